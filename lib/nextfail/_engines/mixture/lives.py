"""The life of one population, with the cumulative hazard θ Λ(t; a), and that of a mixture of two."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from nextfail.arrays import Array
from nextfail.lives import Life, oriented_hazards

Family = str | Callable[..., Array]

_NUDGE = 1e-5  # of a central difference, whose error is then about 1e-10
_LARGEST = 1e305  # a hazard whose logarithm and products stay finite


def _weibull(t: Array, a: Any) -> tuple[Array, Array]:
    power = np.exp(a * np.log(t))
    return power, a * power / t


def _gompertz(t: Array, a: Any) -> tuple[Array, Array]:
    grown = np.expm1(a * t)
    return grown / a, grown + 1


def _burr(t: Array, a: Any) -> tuple[Array, Array]:
    log_power = a * np.log(t)
    return np.logaddexp(0, log_power), a * special.expit(log_power) / t


FAMILIES: dict[str, Callable[[Array, Any], tuple[Array, Array]]] = {
    "exponential": lambda t, a: (t, np.ones_like(t)),
    "rayleigh": lambda t, a: (t**2, 2 * t),
    "weibull": _weibull,
    "gompertz": _gompertz,
    "lomax": lambda t, a: (np.log1p(t / a), 1 / (a + t)),
    "burr12": _burr,
}


def _gompertz_mean(theta: Any, a: Any) -> Array:
    z = theta / a  # past 500, exp z nears overflow and three terms of the series give seven digits
    scaled = np.where(z < 500, np.exp(z) * special.exp1(z), (1 - (1 - 2 / z) / z) / z)
    return np.where(a > 0, scaled / a, np.inf)


_MEANS: dict[Family, Callable[[Any, Any], Array]] = {
    "exponential": lambda theta, a: 1 / theta,
    "rayleigh": lambda theta, a: np.sqrt(np.pi / 4 / theta),
    "weibull": lambda theta, a: np.exp(special.gammaln(1 + 1 / a) - np.log(theta) / a),
    "gompertz": _gompertz_mean,
    "lomax": lambda theta, a: a / np.maximum(theta - 1, 0),
    "burr12": lambda theta, a: special.beta(np.maximum(theta - 1 / a, 0), 1 / a) / a,
}


def growth(family: Family, t: Array, a: Any) -> tuple[Array, Array]:
    """Return Λ(t; a) and its derivative in t."""
    if isinstance(family, str):
        return FAMILIES[family](t, a)
    shape = () if a is None else (a,)
    before, now, after = (family(t * factor, *shape) for factor in (1 - _NUDGE, 1, 1 + _NUDGE))
    return np.where(t == 0, 0, np.fmin(now, np.inf)), (after - before) / (2 * _NUDGE * t)


class ComponentLife(Life):
    """One population."""

    def __init__(self, family: Family, theta: Any, a: Any) -> None:
        self.family, self.theta, self.a = family, theta, a

    def rates(self, t: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard and the hazard, which may be NaN where the first is 0 or infinite."""
        grown, slope = growth(self.family, t, self.a)
        return self.theta * grown, self.theta * slope

    def hazards(self, t: Array, lower: bool = False) -> tuple[Array, Array]:
        cumulative, hazard = self.rates(t)
        return oriented_hazards(cumulative, np.log(np.minimum(np.fmax(hazard, 0), _LARGEST)), lower)

    def mean(self, log: bool = False) -> Array:
        known = _MEANS.get(self.family)
        mean = known(np.asarray(self.theta), self.a) if known else self._summed_mean()
        return np.log(mean) if log else mean

    def _summed_mean(self) -> Array:
        """Sum t f(t) dt over log t = centre + unit · sinh x, which reaches any tail in a few steps."""
        centre, late = (self.age_at(np.array(hazard), log=True) for hazard in (1.0, np.e))
        unit, total, last = np.clip(late - centre, 1e-9, 1), np.zeros(()), np.zeros(())
        places, step = np.linspace(-5, 7.3, 155, retstep=True)  # out to log t = 700
        for x in places:
            log_t = centre + unit * np.sinh(x)
            cumulative, log_hazard = self.hazards(np.exp(np.minimum(log_t, 700)))
            term = np.fmax(np.exp(2 * log_t + log_hazard - cumulative) * unit * np.cosh(x) * step, 0)
            usable = (log_t < 700) & (cumulative < np.inf)
            total, last = total + np.where(usable, term, 0), np.where(usable, term, last * (log_t >= 700))
        return np.where(last > 1e-4 * total, np.inf, total)  # the sum has not settled within the floats


class MixtureLife(Life):
    """F = p F₁ + (1 - p) F₂, where p is the `weight` of `one`."""

    def __init__(self, one: ComponentLife, other: ComponentLife, weight: Any) -> None:
        self.one, self.other, self.weight = one, other, weight

    def hazards(self, t: Array, lower: bool = False) -> tuple[Array, Array]:
        p = self.weight
        if isinstance(p, float) and p in (0, 1):
            return (self.one if p else self.other).hazards(t, lower)
        (first, first_rate), (second, second_rate) = self.one.rates(t), self.other.rates(t)
        # Survival is measured against that of the hardier component, so that it cannot underflow.
        first_behind, second_behind = np.fmin(second - first, 0), np.fmin(first - second, 0)
        first_alive, second_alive = p * np.exp(first_behind), (1 - p) * np.exp(second_behind)
        alive = first_alive + second_alive
        lost = np.where(first > second, p, 1 - p) * np.expm1(first_behind + second_behind)
        cumulative = np.minimum(first, second) - np.where(alive > 0.5, np.log1p(lost), np.log(alive))
        failing = np.fmax(first_alive * first_rate, 0) + np.fmax(second_alive * second_rate, 0)
        return oriented_hazards(cumulative, np.log(np.minimum(failing / alive, _LARGEST)), lower)

    def mean(self, log: bool = False) -> Array:
        mean = np.fmax(self.weight * self.one.mean(), 0) + np.fmax((1 - self.weight) * self.other.mean(), 0)
        return np.log(mean) if log else mean
