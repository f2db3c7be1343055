"""Predict the next failures of a life test: scheme, sample, fit, posterior, predictive, interval."""

from . import datasets
from .components import Component
from .coverage import simulate_coverage
from .divergence import kl_risk, pair_kl_risk
from .extraction import records
from .families import LocationScale, Lognormal, Normal, Weibull
from .ladder import AccuracyWarning
from .losses import Loss
from .mixtures import Mixture
from .priors import GammaPrior, PriorMixture
from .rate_models import Exponential, Gamma, GeneralizedExponential
from .samples import Sample, censored, life_data
from .schemes import GeneralizedOrderStatistics, OrderStatistics, Records
from .shifted import ShiftedExponential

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
    "Normal",
    "OrderStatistics",
    "PriorMixture",
    "Records",
    "Sample",
    "ShiftedExponential",
    "Weibull",
    "censored",
    "datasets",
    "kl_risk",
    "life_data",
    "pair_kl_risk",
    "records",
    "simulate_coverage",
]
