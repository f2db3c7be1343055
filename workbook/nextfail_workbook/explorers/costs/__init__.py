"""The explorers of chapter 2: intervals chosen by their cost, and the family behind them."""

from .cheapest import cheapest_interval
from .confidence import costs_to_confidence
from .families import family_intervals
from .surface import risk_surface
from .worth import worth_of_data

EXPLORERS = {
    "cheapest_interval": cheapest_interval,
    "risk_surface": risk_surface,
    "costs_to_confidence": costs_to_confidence,
    "worth_of_data": worth_of_data,
    "family_intervals": family_intervals,
}
