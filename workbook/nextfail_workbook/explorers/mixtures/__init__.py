"""The explorers of chapter 4: predictions when the units come from two populations."""

from .intervals import mixture_intervals
from .medians import mixture_median
from .populations import mixture_populations
from .posterior import mixture_posterior
from .schemes import mixture_schemes

EXPLORERS = {
    "mixture_populations": mixture_populations,
    "mixture_schemes": mixture_schemes,
    "mixture_posterior": mixture_posterior,
    "mixture_intervals": mixture_intervals,
    "mixture_median": mixture_median,
}
