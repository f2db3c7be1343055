"""The explorers of chapter 6: a fleet's coming failures, and the spares to order for them."""

from .fan import fleet_fan
from .inspected import inspection_loss
from .plug_in import plug_in_forecast
from .prior import shape_prior
from .spares import spares

EXPLORERS = {
    "fleet_fan": fleet_fan,
    "plug_in_forecast": plug_in_forecast,
    "shape_prior": shape_prior,
    "inspection_loss": inspection_loss,
    "spares": spares,
}
