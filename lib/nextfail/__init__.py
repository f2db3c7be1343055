"""Predict the next failures of a life test: scheme, sample, fit, posterior, predictive, interval."""

from nextfail import datasets
from nextfail.advice import NoAnswer
from nextfail.assessment.coverage import simulate_coverage
from nextfail.assessment.divergence import kl_risk, pair_kl_risk
from nextfail.assessment.nonparametric import nonparametric
from nextfail.extraction import records
from nextfail.field_data import durations, inspections
from nextfail.losses import Loss
from nextfail.mixtures.components import Component
from nextfail.mixtures.ladder import AccuracyWarning
from nextfail.mixtures.model import Mixture
from nextfail.models.location_scale import LocationScale, Lognormal, Normal, Weibull
from nextfail.models.rate import Exponential, Gamma, GeneralizedExponential
from nextfail.priors import GammaPrior, PriorMixture
from nextfail.samples import Sample, censored, life_data
from nextfail.schemes import GeneralizedOrderStatistics, OrderStatistics, Records
from nextfail.shifted.model import ShiftedExponential

__version__ = "0.2.0"
__all__ = [
    "AccuracyWarning",
    "Component",
    "Exponential",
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
