"""Predict the next failures of a life test: scheme, sample, fit, posterior, predictive, interval."""

from nextfail import datasets
from nextfail.advice import AccuracyWarning, NoAnswer
from nextfail.assessment.comparison import compare
from nextfail.assessment.coverage import simulate_coverage
from nextfail.assessment.divergence import kl_risk, pair_kl_risk
from nextfail.assessment.nonparametric import nonparametric
from nextfail.extraction import records
from nextfail.field_data import durations, inspections
from nextfail.fleets.fleet import Fleet
from nextfail.losses import Loss
from nextfail.models.average import Average
from nextfail.models.components import Component
from nextfail.models.location_scale import LocationScale, Lognormal, Normal, Weibull
from nextfail.models.mixture import Mixture
from nextfail.models.rate import Exponential, Gamma, GeneralizedExponential
from nextfail.models.shifted import ShiftedExponential
from nextfail.priors import GammaPrior, PriorMixture
from nextfail.samples import Sample, censored, life_data
from nextfail.schemes import GeneralizedOrderStatistics, OrderStatistics, Records

__version__ = "0.2.0"
__all__ = [
    "AccuracyWarning",
    "Average",
    "Component",
    "Exponential",
    "Fleet",
    "Gamma",
    "GammaPrior",
    "GeneralizedExponential",
    "GeneralizedOrderStatistics",
    "LocationScale",
    "Lognormal",
    "Loss",
    "Mixture",
    "NoAnswer",
    "Normal",
    "OrderStatistics",
    "PriorMixture",
    "Records",
    "Sample",
    "ShiftedExponential",
    "Weibull",
    "censored",
    "compare",
    "datasets",
    "durations",
    "inspections",
    "kl_risk",
    "life_data",
    "nonparametric",
    "pair_kl_risk",
    "records",
    "simulate_coverage",
]


def __dir__() -> list[str]:
    """Offer only the public names for completion, and not the submodules."""
    return [*__all__, "__version__"]
