"""The explorers of chapter 5: a user's own data, and what a model check can see."""

from .forecast import own_forecast
from .power import check_power

EXPLORERS = {"own_forecast": own_forecast, "check_power": check_power}
