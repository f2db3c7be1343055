"""The explorers of chapter 1: joint prediction regions for a life test."""

from .ageing import ageing_regions
from .coverage import coverage
from .divergence import kl_risk
from .pair import pair_regions
from .simplex import simplex
from .timeline import timeline

EXPLORERS = {
    "timeline": timeline,
    "simplex": simplex,
    "pair_regions": pair_regions,
    "coverage": coverage,
    "kl_risk": kl_risk,
    "ageing_regions": ageing_regions,
}
