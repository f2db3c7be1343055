"""Location-scale families: the Weibull, the lognormal and the normal."""

import math
from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from nextfail._engines.location_scale import free_scale, given_scale, known_scale
from nextfail._numerics.axes import LINEAR, LOG, Axis, LinearAxis, LogAxis, SupportAxis
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.known import KnownLife
from nextfail.model import Model, checked_samples
from nextfail.posterior import Posterior
from nextfail.priors import (
    JEFFREYS,
    GammaPrior,
    PriorMixture,
    checked_parameter,
    checked_prior,
    describe,
    known,
)
from nextfail.samples import Sample
from nextfail.standards import NORMAL, SMALLEST_EXTREME, Standard, StandardLife
from nextfail.validation import number, positive


@dataclass(frozen=True, repr=False)
class LocationScale(Model):
    """Lives for which z = (t - μ)/σ, or (log t - μ)/σ, has a known law. The prior is flat in μ.

    To add a family, subclass this, set `log_time`, and define `hazards`. The hazard of z must not fall.

    Parameters
    ----------
    sigma : float or frozen scipy distribution, optional
        A known σ, or its prior.
    stopped : {"failure", "time"}
        How the watching ended, which chooses the prior if `sigma` is not given: 1/σ, exact for a test
        stopped at a failure, or 1/σ², for data watched until a date.

    Examples
    --------
    >>> class Logistic(nf.LocationScale):
    ...     def hazards(self, z):
    ...         return np.logaddexp(0, z), -np.logaddexp(0, -z)
    >>> Logistic().fit(nf.censored([11, 12, 14], n=10)).predict(4).interval(0.9)
    (14.052, 20.454)
    """

    log_time: ClassVar[bool] = False
    # The parameter that sets the spread, and the power of it that is 1/σ.
    spread: ClassVar[tuple[str, int]] = ("sigma", -1)

    _: KW_ONLY
    sigma: Any = field(default=None, repr=False)
    stopped: str = field(default="failure", repr=False)

    def __post_init__(self) -> None:
        if self.stopped not in ("failure", "time"):
            raise NoAnswer(f'stopped must be "failure" or "time", not {self.stopped!r}')
        if self._assumed is not None:
            object.__setattr__(self, self.spread[0], checked_parameter(self._assumed, self.spread[0]))

    @abstractmethod
    def hazards(self, z: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard of z and the logarithm of its hazard."""

    @cached_property
    def standard(self) -> Standard:
        """The law of z."""
        return Standard(self.hazards)

    @quiet
    def fit(self, sample: Sample, *earlier_samples: Sample) -> Posterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = checked_samples(self, (sample, *earlier_samples), "positive" if self.log_time else "any")
        family, assumed, power = (self.standard, self.log_time, samples), self._assumed, self.spread[1]
        if assumed is None:
            return Posterior(self, samples, *free_scale(*family, self.stopped == "time", type(self).__name__))
        if isinstance(assumed, float):
            return Posterior(self, samples, known_scale(*family, assumed**-power, self._rate_prior))
        return Posterior(self, samples, given_scale(*family, assumed, power))

    def given(self, mu: float, sigma: float | None = None) -> KnownLife:
        """Return the law of one life when the location and the scale, of t or of log t, are known."""
        sigma = positive(known(sigma, self.sigma, "sigma"), "sigma")
        return self._given(number(mu, "mu"), sigma, {"mu": mu, "sigma": sigma})

    @property
    def unknowns(self) -> dict[str, Axis]:
        return {"mu": LINEAR} | self._unknown_spread

    @property
    def stretches(self) -> bool:
        return bool(self._unknown_spread)

    @property
    def has_flat_prior(self) -> bool:
        """Whether nothing is assumed of σ."""
        return self._assumed is None

    @property
    def assumes_failure_stop(self) -> bool:
        return self.has_flat_prior and self.stopped == "failure"

    @property
    def prior_in_words(self) -> str:
        name, assumed = self.spread[0], self._assumed
        if assumed is None:
            return "1/σ, flat in μ" if self.stopped == "failure" else "1/σ², flat in μ"
        rest = (
            "flat in μ" if self._rate_prior == JEFFREYS else f"{self._rate_prior!r} on the rate scale^-shape"
        )
        return f"{name} {'=' if isinstance(assumed, float) else '~'} {describe(assumed)}, {rest}"

    def parameters_of(self, life: Any) -> dict[str, Any]:
        return dict(zip(("mu", "sigma"), life.location_and_scale, strict=True))

    def __repr__(self) -> str:
        options = [
            f"{self.spread[0]}={describe(self._assumed)}" if self._assumed is not None else "",
            f"prior={self._rate_prior!r}" if self._rate_prior != JEFFREYS else "",
            "stopped='time'" if self.stopped == "time" else "",
        ]
        return f"{type(self).__name__}({', '.join(filter(None, options))})"

    @property
    def _assumed(self) -> Any:
        return getattr(self, self.spread[0])

    @property
    def _rate_prior(self) -> GammaPrior | PriorMixture:
        return JEFFREYS

    @property
    def _unknown_spread(self) -> dict[str, Axis]:
        assumed = self._assumed
        if isinstance(assumed, float):
            return {}
        return {self.spread[0]: LOG if assumed is None else SupportAxis(*map(float, assumed.support()))}

    def _given(self, mu: float, sigma: float, parameters: dict[str, float]) -> KnownLife:
        axis = LogAxis(mu, sigma) if self.log_time else LinearAxis(mu, sigma)
        return KnownLife(StandardLife(self.standard, axis, 1.0, 0.0), type(self).__name__, parameters)


@dataclass(frozen=True, repr=False)
class Weibull(LocationScale):
    """Lives with the cumulative hazard (t / scale)^shape. Their log has μ = log scale and σ = 1/shape.

    Parameters
    ----------
    shape : float or frozen scipy distribution, optional
        A known shape, or its prior.
    prior : GammaPrior or PriorMixture
        With a known shape, the prior of the rate scale^-shape.
    stopped : {"failure", "time"}
        As in `LocationScale`.

    Examples
    --------
    >>> no_failure = nf.durations([1000], [False], counts=[12])
    >>> demonstrated = nf.Weibull(shape=2, prior=nf.GammaPrior(1, 0)).fit(no_failure)
    >>> print(f"{demonstrated.reliability(500).lower_bound(0.9):.4f}")
    0.9532
    """

    log_time = True
    spread = ("shape", 1)
    standard = SMALLEST_EXTREME

    _: KW_ONLY
    shape: Any = field(default=None, repr=False)
    prior: GammaPrior | PriorMixture = field(default=JEFFREYS, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sigma is not None:
            raise NoAnswer("a Weibull has a shape in place of sigma", "pass shape=, which is 1/sigma")
        if checked_prior(self.prior) != JEFFREYS and not isinstance(self.shape, float):
            raise NoAnswer("a prior on the rate scale^-shape needs a known shape", "pass a number as shape=")

    def hazards(self, z: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard of z and the logarithm of its hazard."""
        return SMALLEST_EXTREME.hazards(z)

    def given(self, shape: float | None = None, scale: float | None = None) -> KnownLife:
        """Return the law of one life when the shape and the scale are known."""
        shape, scale = positive(known(shape, self.shape, "shape"), "the shape"), positive(scale, "the scale")
        return self._given(math.log(scale), 1 / shape, {"shape": shape, "scale": scale})

    @property
    def unknowns(self) -> dict[str, Axis]:
        return self._unknown_spread | {"scale": LOG}

    def parameters_of(self, life: Any) -> dict[str, Any]:
        mu, sigma = life.location_and_scale
        return {"shape": 1 / sigma, "scale": np.exp(mu)}

    def opened(self, name: str, life: Any) -> Array:
        # The scale itself overflows at shapes near 0.
        return life.location_and_scale[0] if name == "scale" else super().opened(name, life)

    @property
    def _rate_prior(self) -> GammaPrior | PriorMixture:
        return self.prior


class Normal(LocationScale):
    """Normal lives. A prediction for a new unit can reach below zero. The options are `LocationScale`'s.

    Examples
    --------
    >>> nf.Normal().fit(nf.censored([9, 10, 11], n=3)).parameter("mu").interval(0.95)  # Student's interval
    (7.5159, 12.484)
    """

    standard = NORMAL

    def hazards(self, z: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard of z and the logarithm of its hazard."""
        return NORMAL.hazards(z)


class Lognormal(LocationScale):
    """Lives whose logarithm is normal. The options are `LocationScale`'s.

    Examples
    --------
    >>> nf.Lognormal().fit(nf.datasets.turbine_wheels()).parameter("sigma").interval(0.95)
    (0.58785, 0.97108)
    """

    log_time = True
    standard = NORMAL

    def hazards(self, z: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard of z and the logarithm of its hazard."""
        return NORMAL.hazards(z)
