"""Models with one unknown rate θ: the exponential, the generalized exponential and the gamma."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from nextfail.advice import NoAnswer
from nextfail.gaps import Gap
from nextfail.laws.exponential import ExponentialLaw
from nextfail.laws.law import Law
from nextfail.laws.sheets import Sheet, SheetLaw
from nextfail.lives import Life
from nextfail.models.likelihoods import Likelihood
from nextfail.models.standards import SMALLEST_EXTREME, Axis, Standard, StandardLife, log_axis, mirror_axis
from nextfail.models.theta import Rate
from nextfail.numerics.lines import FINE, Lines
from nextfail.numerics.tools import Array, quiet
from nextfail.posterior import Posterior, checked_samples
from nextfail.predictive import Predictive
from nextfail.priors import JEFFREYS, GammaPrior, PriorMixture
from nextfail.samples import Sample
from nextfail.schemes import Scheme
from nextfail.validation import positive

if TYPE_CHECKING:
    from nextfail.joint.pairs import Pair
    from nextfail.joint.spacings import NextFailures

_LOG_AXIS = log_axis()


class RateModel:
    """Lives for which log θ + y(t) follows a standard law."""

    prior: GammaPrior | PriorMixture = JEFFREYS
    _standard: Standard = SMALLEST_EXTREME
    _axis: Axis = _LOG_AXIS

    def __post_init__(self) -> None:
        if not isinstance(self.prior, GammaPrior | PriorMixture):
            raise NoAnswer(f"{self.prior!r} is not a prior", "pass GammaPrior(alpha, beta) or a PriorMixture")

    def given(self, theta: float) -> Life:
        """Return the law of one life when θ is known."""
        name = f"{type(self).__name__} life (theta={positive(theta, 'theta'):.5g})"
        return StandardLife(self._standard, self._axis, 1.0, math.log(theta), name)

    @property
    def _parts(self) -> list[tuple[float, float, float]]:
        """The alpha, beta and weight of each part of the prior."""
        prior = self.prior
        if isinstance(prior, GammaPrior):
            return [(prior.alpha, prior.beta, 1.0)]
        return [
            (part.alpha, part.beta, weight) for part, weight in zip(prior.priors, prior.weights, strict=True)
        ]

    @quiet
    def _lines(self, samples: Sequence[Sample], least: str) -> Lines:
        likelihood = Likelihood(self._standard, self._axis, checked_samples(self, samples, least))
        alpha, beta, weight = np.array([part for part in self._parts if part[2] > 0], float).T[..., None]
        if not likelihood.ranks and not alpha.all():
            raise NoAnswer(
                "there is no failure yet, so these data cannot fix the rate",
                "use a proper prior, as in $prior",
            )
        if not beta.all() and not likelihood.terms and not len(likelihood.exposed):
            raise NoAnswer(
                "every time is zero, so there is no time on test", "give positive times, or a prior"
            )
        offset = np.zeros_like(alpha)
        if isinstance(self.prior, PriorMixture):
            offset = np.log(weight) + alpha * np.log(beta) - special.gammaln(alpha)
        return likelihood.lines(np.ones_like(alpha), alpha, np.log(beta), offset, FINE)


class RatePosterior(Posterior):
    """A fitted model with one unknown rate."""

    def __init__(self, model: RateModel, samples: Sequence[Sample], lines: Lines) -> None:
        super().__init__(model, samples)
        self._sheet = Sheet(model._standard, model._axis, model._axis, np.ones_like(lines.centre), lines)

    @cached_property
    def theta(self) -> Rate:
        """The posterior law of θ. Its mean is the Bayes estimate."""
        return Rate(self._sheet.lines)

    @property
    def weights(self) -> tuple[float, ...]:
        """The weights of a mixed prior's parts, as the data have moved them."""
        masses = iter(self._sheet.masses[:, 0].tolist())
        return tuple(next(masses) if weight > 0 else 0.0 for *_, weight in self.model._parts)

    def estimate(self) -> Life:
        """Return the law of one life at the posterior mean of θ."""
        if not 0 < (theta := self.theta.mean()) < math.inf:
            raise NoAnswer(
                "θ is beyond the range of floats", f"check that {self.model!r} suits the unit of time"
            )
        return self.model.given(theta)

    def _law(self, gap: Gap, start: float | None, lower: bool) -> Law:
        bounded = lower and start is not None
        return SheetLaw(self._sheet, gap, start, lower, has_mean=bounded or self.theta._order_at_zero > 1)

    def _resolved(
        self, value: Callable[[Life], Array], scale: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        return self._sheet.resolved(value, scale)

    def _costed(self) -> tuple[Posterior, float]:
        return type(self)(self.model, self._samples, self._sheet.lines.tilted(1)), self.theta.mean()


class ExponentialPosterior(RatePosterior):
    """A fitted exponential model, which also predicts several failures jointly."""

    def predict_next(self, N: int) -> "NextFailures":
        """Predict the next N failures jointly."""
        from nextfail.joint.spacings import NextFailures

        return NextFailures(self, N)

    def predict_pair(self, r: int, s: int) -> "Pair":
        """Predict the failures of ranks r < s jointly."""
        from nextfail.joint.pairs import Pair

        return Pair(self, r, s)

    def _law(self, gap: Gap, start: float | None, lower: bool) -> Law:
        if lower:
            return super()._law(gap, start, lower)
        return ExponentialLaw(self._sheet, gap, start or None, lower, has_mean=self.theta._order_at_zero > 1)

    def _wait(self, theta: Rate, gap: Gap, start: float, name: str) -> Predictive:
        """Return the law of start + G/θ, for any law of θ."""
        posterior = ExponentialPosterior(self.model, self._samples, theta._lines)
        return posterior._predictive(lambda each: each._law(gap, start, False), name)


class GeneralizedExponentialPosterior(RatePosterior):
    """A fitted generalized exponential model."""

    def mspe(self, rank: int, new: Scheme | int) -> float:
        """Return the predictive mean's mean squared error over repeated samples, at the estimate of θ."""
        from nextfail.assessment.squared_error import mspe

        return mspe(self, rank, new)

    def _law(self, gap: Gap, start: float | None, lower: bool) -> Law:
        if start is None and not lower and gap.fall == 1 and gap.last_rate % 1 == 0:
            # Counted from the top, new units have proportional hazards.
            gap, lower = Gap(int(gap.last_rate), gap.steps, 1.0), True
        return SheetLaw(self._sheet, gap, start, lower)

    def _costed(self) -> tuple[Posterior, float]:
        return self, 1.0  # θ is a shape, so the loss has no σ


@dataclass(frozen=True)
class Exponential(RateModel):
    """Lives with a constant failure rate θ, under a Gamma prior or a mixture of them."""

    prior: GammaPrior | PriorMixture = JEFFREYS

    def fit(self, sample: Sample, *earlier_samples: Sample) -> ExponentialPosterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = (sample, *earlier_samples)
        return ExponentialPosterior(self, samples, self._lines(samples, "zero"))


@dataclass(frozen=True)
class GeneralizedExponential(RateModel):
    """Lives with F(t) = (1 - exp(-rate · t))^θ, for a known rate and a prior on the shape θ."""

    prior: GammaPrior | PriorMixture = JEFFREYS
    rate: float = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        positive(self.rate, "the rate")

    @property
    def _axis(self) -> Axis:  # type: ignore[override]
        return mirror_axis(self.rate)

    def fit(self, sample: Sample, *earlier_samples: Sample) -> GeneralizedExponentialPosterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = (sample, *earlier_samples)
        return GeneralizedExponentialPosterior(self, samples, self._lines(samples, "positive"))


@dataclass(frozen=True)
class Gamma(RateModel):
    """Gamma lives with a known shape and an unknown rate θ, under the prior 1/θ."""

    shape: float
    _standard: Any = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        positive(self.shape, "the shape")
        object.__setattr__(self, "_standard", Standard(self._hazards))

    def fit(self, sample: Sample, *earlier_samples: Sample) -> RatePosterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = (sample, *earlier_samples)
        return RatePosterior(self, samples, self._lines(samples, "positive"))

    def _hazards(self, z: Array) -> tuple[Array, Array]:
        a, x = self.shape, np.exp(z)
        log_kernel = a * z - math.lgamma(a)
        below, above = (
            np.where(z < -40, np.exp(log_kernel) / a, special.gammainc(a, x)),
            special.gammaincc(a, x),
        )
        cumulative = np.where(below < 0.5, -np.log1p(-below), -np.log(above))
        # Where the survival function underflows, Legendre's continued fraction gives the hazard.
        far_hazard = np.log(x + 1 - a - (1 - a) / (x + 3 - a - 2 * (2 - a) / (x + 5 - a)))
        far = above < 1e-290
        return (
            np.where(far, np.fmin(x - log_kernel + far_hazard, np.inf), cumulative),
            np.where(far, far_hazard, log_kernel - x + cumulative),
        )
