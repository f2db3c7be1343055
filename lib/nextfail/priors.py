"""Priors: Gamma laws for a rate θ, and scipy's distributions for any other parameter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.validation import number, positive


@dataclass(frozen=True)
class GammaPrior:
    """The prior with density proportional to θ^(alpha - 1) exp(-beta θ).

    It is worth `alpha` failures in a time on test of `beta`. The default (0, 0) is Jeffreys' prior 1/θ.

    Examples
    --------
    >>> nf.Exponential(nf.GammaPrior(2, 15)).fit(nf.censored([1, 2, 4], n=10)).theta
    Rate(Gamma(5, 50), mean 0.1)
    """

    alpha: float = 0
    beta: float = 0

    def __post_init__(self) -> None:
        for name, value in (("alpha", self.alpha), ("beta", self.beta)):
            if number(value, f"the prior's {name}") < 0:
                raise NoAnswer(f"the prior's {name} must not be negative, but is {value}", "(0, 0) is 1/θ")
        if self.alpha > 1e10:
            raise NoAnswer(
                f"the prior's alpha must be at most 1e10, not {self.alpha:g}", "that already fixes θ"
            )

    @property
    def parts(self) -> list[tuple[float, float, float]]:
        """Its alpha, its beta and the weight 1, as the only part of a mixture."""
        return [(self.alpha, self.beta, 1.0)]


JEFFREYS = GammaPrior(0, 0)


@dataclass(frozen=True, init=False)
class PriorMixture:
    """A weighted average of proper Gamma priors. The weights are equal by default, and scaled to sum to 1.

    Examples
    --------
    >>> nf.PriorMixture([nf.GammaPrior(2, 1), nf.GammaPrior(2, 9)], weights=[3, 1]).weights
    (0.75, 0.25)
    """

    priors: tuple[GammaPrior, ...]
    weights: tuple[float, ...]

    def __init__(self, priors: Sequence[GammaPrior], weights: Sequence[float] | None = None) -> None:
        parts = () if isinstance(priors, GammaPrior) else tuple(priors)
        if not parts or not all(isinstance(prior, GammaPrior) for prior in parts):
            raise NoAnswer("a PriorMixture takes a list of one or more GammaPrior")
        if not all(prior.alpha > 0 and prior.beta > 0 for prior in parts):
            raise NoAnswer(
                "an improper prior has no weight in a mixture", "make every alpha and beta positive"
            )
        shares = [1.0] * len(parts) if weights is None else [number(w, "a weight") for w in weights]
        if len(shares) != len(parts):
            raise NoAnswer(f"there are {len(parts)} priors but {len(shares)} weights", "give one for each")
        if min(shares) < 0:
            raise NoAnswer(f"a weight must not be negative, but one is {min(shares):g}")
        total = positive(sum(shares), "the sum of the weights")
        object.__setattr__(self, "priors", parts)
        object.__setattr__(self, "weights", tuple(share / total for share in shares))

    @property
    def parts(self) -> list[tuple[float, float, float]]:
        """The alpha, the beta and the weight of each prior."""
        return [
            (part.alpha, part.beta, weight) for part, weight in zip(self.priors, self.weights, strict=True)
        ]


def checked_prior(prior: GammaPrior | PriorMixture) -> GammaPrior | PriorMixture:
    """Refuse what is not a prior on a rate."""
    if not isinstance(prior, GammaPrior | PriorMixture):
        raise NoAnswer(f"{prior!r} is not a prior", "pass GammaPrior(alpha, beta) or a PriorMixture")
    return prior


def checked_parameter(value: Any, name: str, least: float = 0.0, most: float = math.inf) -> Any:
    """Return a float, or a prior whose support lies between `least` and `most`."""
    if isinstance(value, GammaPrior):
        from scipy import stats

        if not value.alpha * value.beta:
            raise NoAnswer(f"the prior of {name} is improper, which leaves no posterior", "make it proper")
        return stats.gamma(value.alpha, scale=1 / value.beta)
    allowed = "positive" if math.isinf(most) else f"between {least:g} and {most:g}"
    if not hasattr(value, "rvs"):
        fixed = number(value, f"{name}, unless it is a frozen scipy distribution,")
        if not least <= fixed <= most or (fixed == least and math.isinf(most)):
            raise NoAnswer(f"{name} must be {allowed}, not {fixed:g}")
        return fixed
    if callable(value) or not all(hasattr(value, method) for method in ("logpdf", "ppf", "support")):
        raise NoAnswer(f"the prior of {name} must be continuous and frozen, as stats.beta(2, 3) is")
    low, high = value.support()
    if np.ndim(low) or not low < high:
        raise NoAnswer(f"the prior of {name}, {describe(value)}, is no single law", "check its parameters")
    if low < least or high > most:
        raise NoAnswer(
            f"{name} must be {allowed}, but its prior allows {'negative ' * int(low < 0)}values from "
            f"{low:g} to {high:g}",
            f"use one such as stats.{('gamma(2)' if math.isinf(most) else 'beta(2, 2)')}",
        )
    return value


def known(value: float | None, parameter: Any, name: str) -> float:
    """Return the value given for a parameter, or else its fixed one."""
    if value is None and not isinstance(parameter, float):
        raise NoAnswer(
            f"{name} {'is missing' if parameter is None else 'has a prior, not a known value'}",
            f"pass {name}=",
        )
    return number(parameter if value is None else value, name)


def typical(parameter: Any) -> float:
    """Return a parameter's fixed value, or its prior's median."""
    return parameter if isinstance(parameter, float) else float(parameter.ppf(0.5))


def describe(parameter: Any) -> str:
    """Write a parameter as the user would."""
    if isinstance(parameter, float):
        return f"{parameter:g}"
    parts = [
        *map(_short, parameter.args),
        *(f"{key}={_short(value)}" for key, value in parameter.kwds.items()),
    ]
    return f"{parameter.dist.name}({', '.join(parts)})"


def _short(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
