"""Lives for which z = slope · y(t) + v has a fixed standard law. All models but two are of this kind."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nextfail.lives import Life, mirrored_hazards
from nextfail.numerics.tools import Array, mirror

Hazards = Callable[[Array], tuple[Array, Array]]


class Standard:
    """A law on the whole line, given by a function for its cumulative hazard and its log hazard."""

    proportional = False  # whether a shift of z multiplies the hazard, which makes posteriors Gamma

    def __init__(self, hazards: Hazards) -> None:
        self.hazards = hazards

    @cached_property
    def mirrored(self) -> "Standard":
        """The law of -Z, which turns a scheme that runs downwards into one that runs upwards."""
        return Standard(lambda z: mirrored_hazards(*self.hazards(-z)))

    def inverse(self, cumulative: Array) -> Array:
        """Return the z at which the cumulative hazard has the given values."""
        target = np.log(cumulative)
        z = np.interp(target, *self._table)
        for _ in range(4):
            reached, log_hazard = self.hazards(z)
            z = z + np.nan_to_num(
                (target - np.log(reached)) * reached * np.exp(-log_hazard), posinf=0, neginf=0
            )
        return z

    def gain(self, z: Array, step: Array) -> tuple[Array, Array, Array]:
        """Return H(z) - H(z - step), the log hazard at z, and the gain's derivative in z."""
        cumulative, log_hazard = self.hazards(z)
        if np.all(step == np.inf):
            return cumulative, log_hazard, np.exp(log_hazard)
        earlier, log_earlier = self.hazards(z - step)
        hazard, earlier_hazard = np.exp(log_hazard), np.exp(log_earlier)
        gained = np.where(step < 1e-5, step * (hazard + earlier_hazard) / 2, cumulative - earlier)
        return np.where(cumulative == np.inf, np.inf, np.fmax(gained, 0)), log_hazard, hazard - earlier_hazard

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        z = np.sinh(np.linspace(-10, 10, 4001))
        logs = np.log(self.hazards(z)[0])
        usable = np.isfinite(logs) & (np.gradient(logs) > 0)
        return logs[usable], z[usable]


class SmallestExtreme(Standard):
    """The law of the logarithm of an exponential life: H(z) = exp(z)."""

    proportional = True

    def __init__(self) -> None:
        super().__init__(lambda z: (np.exp(z), z))

    def inverse(self, cumulative: Array) -> Array:
        """Return the z at which the cumulative hazard has the given values."""
        return np.log(cumulative)

    def gain(self, z: Array, step: Array) -> tuple[Array, Array, Array]:
        """Return H(z) - H(z - step), the log hazard at z, and the gain's derivative in z."""
        gained = np.exp(z + np.log(-np.expm1(-step)))
        return gained, z, gained


SMALLEST_EXTREME = SmallestExtreme()


@dataclass(frozen=True)
class Axis:
    """A monotone change of time, y(t), with its inverse and the logarithm of |dy/dt|."""

    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    log_stretch: Callable[[Array], Array]
    least: float = 0.0
    falling: bool = False

    def distance(self, t: Array, start: float) -> Array:
        """Return |y(t) - y(start)|, without cancellation when the two are close."""
        far = abs(self.forward(t) - self.forward(np.array(start)))
        if far.min() > 1e-5:
            return far
        return np.where(far < 1e-5, abs(t - start) * np.exp(self.log_stretch((t + start) / 2)), far)


def linear_axis(centre: float = 0.0, unit: float = 1.0) -> Axis:
    """Return y = (t - centre) / unit."""
    log_stretch = -np.log(unit)
    return Axis(
        lambda t: (t - centre) / unit, lambda y: centre + unit * y, lambda t: 0 * t + log_stretch, -np.inf
    )


def log_axis(centre: float = 0.0, unit: float = 1.0) -> Axis:
    """Return y = (log t - centre) / unit."""
    return Axis(
        lambda t: (np.log(t) - centre) / unit,
        lambda y: np.exp(centre + unit * y),
        lambda t: -np.log(t) - np.log(unit),
    )


def mirror_axis(rate: float) -> Axis:
    """Return y = log τ(rate · t), which falls as t grows."""

    def depth(t: Array) -> Array:
        """Return τ(rate · t), also where the product underflows."""
        return np.where(rate * t < 1e-20, -np.log(rate) - np.log(t), mirror(rate * t))

    def forward(t: Array) -> Array:
        return np.where(rate * t > 40, -rate * t, np.log(depth(t)))

    def inverse(y: Array) -> Array:
        return np.where(
            y > 4, np.exp(-np.exp(y) - np.log(rate)), np.where(y < -40, -y, mirror(np.exp(y))) / rate
        )

    return Axis(forward, inverse, lambda t: np.log(rate) - rate * t + depth(t) - forward(t), falling=True)


def oriented(standard: Standard, axis: Axis, lower: bool) -> tuple[Standard, int]:
    """Return the law of sign · z, and the sign with which it grows as a scheme goes on."""
    return (standard, 1) if lower == axis.falling else (standard.mirrored, -1)


class StandardLife(Life):
    """A life for which slope · y(t) + v follows a standard law."""

    def __init__(
        self, standard: Standard, axis: Axis, slope: Array | float, v: Array | float, name: str = "Life"
    ) -> None:
        self._standard, self._axis, self._slope, self._v, self._name = standard, axis, slope, v, name
        self._least = axis.least

    def __repr__(self) -> str:
        return self._name

    def _hazards(self, t: Array) -> tuple[Array, Array]:
        return self._along(t, lower=False)

    def _along(self, t: Array, lower: bool) -> tuple[Array, Array]:
        standard, sign = oriented(self._standard, self._axis, lower)
        cumulative, log_hazard = standard.hazards(sign * (self._slope * self._axis.forward(t) + self._v))
        return cumulative, log_hazard + np.log(self._slope) + self._axis.log_stretch(t)

    def _time_at(self, hazard: Array, lower: bool) -> Array:
        standard, sign = oriented(self._standard, self._axis, lower)
        return self._axis.inverse((sign * standard.inverse(hazard) - self._v) / self._slope)
