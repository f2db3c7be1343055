"""Quadrature and root finding that know nothing of lives."""
