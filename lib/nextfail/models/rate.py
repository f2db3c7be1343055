"""Models with one unknown rate θ: the exponential, the generalized exponential and the gamma.

For exponential lives, m failures in a total time on test x turn the prior Gamma(α, β) into the posterior
Gamma(α + m, β + x).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from nextfail._engines.rate import RateEngine, fitted_rows
from nextfail._engines.standardized import StandardLikelihood
from nextfail._numerics.axes import LOG, Axis, MirrorAxis
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.known import KnownLife
from nextfail.model import Model, checked_samples
from nextfail.models.posteriors import ExponentialPosterior, GeneralizedExponentialPosterior, RatePosterior
from nextfail.observations import all_entered_late
from nextfail.priors import JEFFREYS, GammaPrior, PriorMixture, checked_prior
from nextfail.samples import Sample
from nextfail.standards import SMALLEST_EXTREME, Standard, StandardLife, gamma_hazards
from nextfail.validation import positive


class RateModel(Model):
    """Lives for which log θ + y(t) follows a `standard` law, where y is the `axis`."""

    prior: GammaPrior | PriorMixture = JEFFREYS
    standard: Standard = SMALLEST_EXTREME
    axis: Axis = LOG

    def __post_init__(self) -> None:
        checked_prior(self.prior)

    @quiet
    def given(self, theta: float) -> KnownLife:
        """Return the law of one life when θ is known."""
        life = StandardLife(self.standard, self.axis, 1.0, math.log(positive(theta, "theta")))
        return KnownLife(life, type(self).__name__, {"theta": theta})

    @property
    def unknowns(self) -> dict[str, Axis]:
        return {"theta": LOG}

    @property
    def prior_in_words(self) -> str:
        return "1/θ" if self.prior == JEFFREYS else f"{self.prior!r} on θ"

    def parameters_of(self, life: Any) -> dict[str, Any]:
        return {"theta": np.exp(life.v)}

    def opened(self, name: str, life: Any) -> Array:
        return life.v

    @quiet
    def _engine(self, samples: Sequence[Sample], sigma: float | None = None) -> RateEngine:
        likelihood = StandardLikelihood(self.standard, self.axis, samples)
        return RateEngine(fitted_rows(likelihood, self.prior), self.standard, self.axis, likelihood, sigma)


@dataclass(frozen=True)
class Exponential(RateModel):
    """Lives with a constant failure rate θ, under a Gamma prior or a mixture of them.

    Examples
    --------
    >>> nf.Exponential().fit(nf.censored([1, 2, 4], n=10)).predict(4).interval(0.9)
    (4.0862, 12.572)
    """

    prior: GammaPrior | PriorMixture = JEFFREYS

    def fit(self, sample: Sample, *earlier_samples: Sample) -> ExponentialPosterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = checked_samples(self, (sample, *earlier_samples), "zero")
        return ExponentialPosterior(self, samples, self._engine(samples))


@dataclass(frozen=True)
class GeneralizedExponential(RateModel):
    """Lives with F(t) = (1 - exp(-rate · t))^θ, for a known rate and a prior on the shape θ.

    Examples
    --------
    >>> lows = nf.records([2.1, 2.6, 1.2, 1.9, 0.7], lower=True)
    >>> nf.GeneralizedExponential().fit(lows).theta
    Rate(Gamma(3, 0.68634), mean 4.371)
    """

    prior: GammaPrior | PriorMixture = JEFFREYS
    rate: float = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "axis", MirrorAxis(positive(self.rate, "the rate")))

    def fit(self, sample: Sample, *earlier_samples: Sample) -> GeneralizedExponentialPosterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = checked_samples(self, (sample, *earlier_samples), "positive")
        if not self.prior.parts[0][0] and all_entered_late([each.observations for each in samples]):
            raise NoAnswer(
                "every unit entered late, so these data cannot rule out any small θ", "pass a proper prior"
            )
        # θ is a shape, so a loss has no scale to be divided by.
        return GeneralizedExponentialPosterior(self, samples, self._engine(samples, sigma=1.0))


@dataclass(frozen=True)
class Gamma(RateModel):
    """Gamma lives with a known shape and an unknown rate θ, under the prior 1/θ.

    Examples
    --------
    >>> nf.Gamma(shape=2).fit(nf.censored([1, 2, 4], n=10)).predict(4).interval(0.9)
    (4.0503, 7.7639)
    """

    shape: float

    def __post_init__(self) -> None:
        positive(self.shape, "the shape")

    @cached_property
    def standard(self) -> Standard:  # type: ignore[override]
        """The law of the logarithm of a life at θ = 1."""
        return Standard(partial(gamma_hazards, self.shape))

    def fit(self, sample: Sample, *earlier_samples: Sample) -> RatePosterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = checked_samples(self, (sample, *earlier_samples), "positive")
        return RatePosterior(self, samples, self._engine(samples))
