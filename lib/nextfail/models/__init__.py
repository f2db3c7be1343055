"""The families with one rate, and the location-scale families."""
