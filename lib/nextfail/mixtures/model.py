"""Lives that come from one of two populations: F = p F₁ + (1 - p) F₂."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.lives import Life
from nextfail.mixtures.components import Component, ComponentLife
from nextfail.mixtures.coordinates import Coordinate, checked_parameter, describe, known
from nextfail.mixtures.posterior import MixturePosterior
from nextfail.numerics.tools import Array, Seed, quiet
from nextfail.posterior import checked_samples
from nextfail.samples import Sample
from nextfail.validation import whole


@dataclass(frozen=True, repr=False)
class Mixture:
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
        start_failing = all(part.family in ("exponential", "gompertz", "lomax") for part in self._present)
        samples = checked_samples(self, (sample, *earlier_samples), "zero" if start_failing else "positive")
        return MixturePosterior(self, samples)

    def given(
        self,
        p: float | None = None,
        theta1: float | None = None,
        theta2: float | None = None,
        a1: float | None = None,
        a2: float | None = None,
    ) -> "MixtureLife":
        """Return the law of one life. Give a value for each parameter that has a prior."""
        values = {"p": p, "theta1": theta1, "theta2": theta2, "a1": a1, "a2": a2}
        for name in self._priors:
            known(values[name], self._priors[name], name)
        weight = checked_parameter(known(p, self.weight, "p"), "p", most=1)
        return MixtureLife(self.one.given(theta1, a1), self.other.given(theta2, a2), weight)

    @quiet
    def draw(self, size: int | None = None, *, rng: Seed = None) -> dict[str, Any]:
        """Draw the free parameters from their prior, by name, so that `given(**draw())` is a life.

        Under a joint factor they are resampled from a large pool of independent draws.
        """
        rng, count = np.random.default_rng(rng), 1 if size is None else whole(size, "size")
        pool = count if self.log_factor is None else 20 * count + 20_000
        values = {name: prior.rvs(pool, random_state=rng) for name, prior in self._priors.items()}
        chosen = np.arange(count)
        if self.log_factor is not None:
            logs = np.broadcast_to(self._log_factor(values), pool)
            if logs.max() == -np.inf:
                raise NoAnswer("the joint factor is 0 wherever the priors have mass", "check log_factor")
            weights = np.exp(logs - logs.max())
            chosen = rng.choice(pool, count, p=weights / weights.sum())
        return {name: float(x[chosen[0]]) if size is None else x[chosen] for name, x in values.items()}

    def __repr__(self) -> str:
        factor = "" if self.log_factor is None else ", with a joint factor"
        return f"Mixture({self.one!r}, {self.other!r}, weight={describe(self.weight)}{factor})"

    @property
    def _parameters(self) -> dict[str, Any]:
        one, other = self.one, self.other
        return {"p": self.weight, "theta1": one.theta, "theta2": other.theta, "a1": one.a, "a2": other.a}

    @property
    def _present(self) -> list[Component]:
        """The components that have a share."""
        return [part for part, never in ((self.one, 0), (self.other, 1)) if self.weight != never]

    @cached_property
    def _priors(self) -> dict[str, Any]:
        return {name: prior for name, prior in self._parameters.items() if hasattr(prior, "rvs")}

    @cached_property
    def _coordinates(self) -> dict[str, Coordinate]:
        return {name: Coordinate(prior) for name, prior in self._priors.items()}

    def _life(self, values: dict[str, Array]) -> "MixtureLife":
        p, theta1, theta2, a1, a2 = (self._parameters | values).values()
        return MixtureLife(ComponentLife(self.one, theta1, a1), ComponentLife(self.other, theta2, a2), p)

    def _log_factor(self, values: dict[str, Array]) -> Array | float:
        if self.log_factor is None:
            return 0.0
        try:
            logs = np.asarray(self.log_factor(*(self._parameters | values).values()))
        except (TypeError, ValueError) as error:
            raise NoAnswer(
                "log_factor must be a function of five arrays (p, theta1, theta2, a1, a2)", f"{error}"
            ) from error
        if logs.dtype == bool:
            raise NoAnswer("log_factor must return a logarithm", "write np.where(condition, 0, -np.inf)")
        return np.where(logs < np.inf, logs, -np.inf)


class MixtureLife(Life):
    """A mixture with known parameters: the lives `one` and `other`, and the share `weight` of the first."""

    def __init__(self, one: Any, other: Any, weight: Any) -> None:
        self.one, self.other, self.weight = one, other, weight

    def __repr__(self) -> str:
        return f"Mixture life: {self.weight:.5g} of {self.one!r}, the rest {self.other!r}"

    def _hazards(self, t: Array) -> tuple[Array, Array]:
        p = self.weight
        if isinstance(p, float) and p in (0, 1):
            return (self.one if p else self.other)._hazards(t)
        (first, first_rate), (second, second_rate) = self.one._rates(t), self.other._rates(t)
        # Survival is measured against that of the hardier component, so that it cannot underflow.
        first_behind, second_behind = np.fmin(second - first, 0), np.fmin(first - second, 0)
        first_alive, second_alive = p * np.exp(first_behind), (1 - p) * np.exp(second_behind)
        alive = first_alive + second_alive
        lost = p * np.expm1(first_behind) + (1 - p) * np.expm1(second_behind)
        cumulative = np.minimum(first, second) - np.where(alive > 0.5, np.log1p(lost), np.log(alive))
        failing = np.fmax(first_alive * first_rate, 0) + np.fmax(second_alive * second_rate, 0)
        return cumulative, np.log(np.minimum(failing / alive, 1e305))
