"""Forecasts for units of different ages: a fleet, its count of failures, and the waits for them."""
