"""Lives that come from one of two populations: F = p F₁ + (1 - p) F₂."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nextfail._engines.mixture.engine import MixtureEngine
from nextfail._engines.mixture.prior import MixturePrior
from nextfail._numerics.axes import LINEAR, Axis
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, Seed, quiet
from nextfail.known import KnownLife
from nextfail.model import Model, checked_samples
from nextfail.models.components import Component
from nextfail.models.posteriors import MixturePosterior
from nextfail.priors import checked_parameter, describe, known
from nextfail.samples import Sample
from nextfail.validation import whole


@dataclass(frozen=True, repr=False)
class Mixture(Model):
    """A share p of the units belongs to one component, and the rest to the other.

    Its parameters are called p, theta1, theta2, a1 and a2.

    Parameters
    ----------
    one, other : Component
        The two populations. Their families may differ.
    weight : float or frozen scipy distribution
        The share p of `one`, or its prior.
    log_factor : callable, optional
        The logarithm of a joint factor on the independent priors, as a function of arrays,
        `log_factor(p, theta1, theta2, a1, a2)`. An `a` that a family lacks is None.
    digits : int, optional
        How many digits must be right: by default 4, or 2 with more than three free parameters.

    Examples
    --------
    >>> weak, sound = nf.Component("exponential", theta=2), nf.Component("rayleigh", theta=stats.gamma(1))
    >>> mixed = nf.Mixture(weak, sound, weight=stats.beta(1, 3)).fit(nf.censored([0.1, 0.2, 1.1, 1.5], n=8))
    >>> print(f"{mixed.predict(8).median():.2f}")
    3.35
    """

    one: Component
    other: Component
    weight: Any
    _: KW_ONLY
    log_factor: Callable[..., Array] | None = None
    digits: int | None = None

    def __post_init__(self) -> None:
        for part in (self.one, self.other):
            if not isinstance(part, Component):
                raise NoAnswer(f"{part!r} is not a component", "pass Component(family, theta=..., a=...)")
        object.__setattr__(self, "weight", checked_parameter(self.weight, "the weight", most=1))
        if self.log_factor is not None and not callable(self.log_factor):
            raise NoAnswer("log_factor must be a function of (p, theta1, theta2, a1, a2)")
        if self.digits is not None and whole(self.digits, "digits") > 6:
            raise NoAnswer(f"digits must be from 1 to 6, not {self.digits}")

    def fit(self, sample: Sample, *earlier_samples: Sample) -> MixturePosterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        start_failing = all(
            part.family in ("exponential", "gompertz", "lomax") for part in self._prior.present
        )
        samples = checked_samples(self, (sample, *earlier_samples), "zero" if start_failing else "positive")
        digits = self.digits or (4 if len(self._prior.free) <= 3 else 2)
        return MixturePosterior(self, samples, MixtureEngine(self._prior, samples, digits))

    def given(
        self,
        p: float | None = None,
        theta1: float | None = None,
        theta2: float | None = None,
        a1: float | None = None,
        a2: float | None = None,
    ) -> "KnownMixture":
        """Return the law of one life. Give a value for each parameter that has a prior."""
        values = {"p": p, "theta1": theta1, "theta2": theta2, "a1": a1, "a2": a2}
        for name, prior in self._prior.free.items():
            known(values[name], prior, name)
        weight = checked_parameter(known(p, self.weight, "p"), "p", most=1)
        one, other = self.one.given(theta1, a1), self.other.given(theta2, a2)
        return self.known(self._prior.life(_by_name(weight, one.life, other.life)))

    @quiet
    def draw(self, size: int | None = None, *, rng: Seed = None) -> dict[str, Any]:
        """Draw the free parameters from their prior, by name, so that `given(**draw())` is a life.

        Under a joint factor they are resampled from a large pool of independent draws.
        """
        rng, count = np.random.default_rng(rng), 1 if size is None else whole(size, "size")
        pool = count if self.log_factor is None else 20 * count + 20_000
        values = {name: prior.rvs(pool, random_state=rng) for name, prior in self._prior.free.items()}
        chosen = np.arange(count)
        if self.log_factor is not None:
            logs = np.broadcast_to(self._prior.log_factor(values), pool)
            if logs.max() == -np.inf:
                raise NoAnswer("the joint factor is 0 wherever the priors have mass", "check log_factor")
            weights = np.exp(logs - logs.max())
            chosen = rng.choice(pool, count, p=weights / weights.sum())
        return {name: float(x[chosen[0]]) if size is None else x[chosen] for name, x in values.items()}

    def __repr__(self) -> str:
        factor = "" if self.log_factor is None else ", with a joint factor"
        return f"Mixture({self.one!r}, {self.other!r}, weight={describe(self.weight)}{factor})"

    @property
    def unknowns(self) -> dict[str, Axis]:
        axes = {name: each.opened.axis for name, each in self._prior.coordinates.items()}
        return {
            name: axis if axis.low > -np.inf or axis.high < np.inf else LINEAR for name, axis in axes.items()
        }

    @property
    def prior_in_words(self) -> str:
        priors = ", ".join(f"{name} ~ {describe(prior)}" for name, prior in self._prior.free.items())
        return (priors or "every parameter is known") + ", with a joint factor" * (
            self.log_factor is not None
        )

    def parameters_of(self, life: Any) -> dict[str, Any]:
        return _by_name(life.weight, life.one, life.other)

    def known(self, life: Any) -> "KnownMixture":
        one, other = (
            self.one.given(life.one.theta, life.one.a),
            self.other.given(life.other.theta, life.other.a),
        )
        return KnownMixture(life, self.parameters_of(life), one, other)

    @cached_property
    def _prior(self) -> MixturePrior:
        parameters = _by_name(self.weight, self.one, self.other)
        return MixturePrior((self.one.family, self.other.family), parameters, self.log_factor)


class KnownMixture(KnownLife):
    """A mixture with known parameters: the lives `one` and `other`, and the share `weight` of the first."""

    def __init__(self, life: Any, parameters: dict[str, Any], one: KnownLife, other: KnownLife) -> None:
        super().__init__(life, "Mixture", parameters)
        self.one, self.other, self.weight = one, other, life.weight

    def __repr__(self) -> str:
        return f"Mixture life: {self.weight:.5g} of {self.one!r}, the rest {self.other!r}"


def _by_name(weight: Any, one: Any, other: Any) -> dict[str, Any]:
    return {"p": weight, "theta1": one.theta, "theta2": other.theta, "a1": one.a, "a2": other.a}
