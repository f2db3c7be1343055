"""The explorers of chapter 3: predictions from the k-records of a series."""

from .accuracy import record_accuracy
from .arrivals import record_arrivals
from .density import record_density
from .fan import record_fan
from .priors import record_priors

EXPLORERS = {
    "record_arrivals": record_arrivals,
    "record_density": record_density,
    "record_fan": record_fan,
    "record_priors": record_priors,
    "record_accuracy": record_accuracy,
}
