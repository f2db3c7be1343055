"""The law of one future time as the numerical code sees it, behind a `Predictive`."""
