"""The law of one future time, as the numerical code sees it, and its quantiles."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from nextfail.lives import Life
from nextfail.numerics.tools import Array, newton, normal_density

_NUMBERS_AT_ONCE = 100_000


class Law:
    """A continuous law. A subclass supplies `support`, `typical` and `_evaluate`."""

    support: tuple[float, float]
    typical: Any  # rough 16% and 84% points, from which searches start
    has_mean = True
    size: Any = 1  # how many nodes one evaluation takes

    def _evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        """Return the tail probabilities and the densities at a flat array of times inside the support.

        A tail is the upper one where `upper` is true. With None only the densities matter.
        """
        raise NotImplementedError

    def crossing(self, t: Array) -> tuple[Life, Array]:
        """Split the density at each time over parameter values, one row of weights for each time."""
        raise NotImplementedError

    def exact_mean(self) -> float | None:
        """Return the mean where it has a closed form."""
        return None

    def evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        """Run `_evaluate` on any flat array of times, in pieces of bounded memory."""
        low, high = self.support
        inside = (t > low) & (t < high)
        if inside.all() and 0 < len(t) * self.size <= _NUMBERS_AT_ONCE:
            return self._evaluate(t, upper)
        tail = np.zeros(len(t)) if upper is None else ((t <= low) == upper).astype(float)
        density = np.zeros(len(t))
        for rows in self._pieces(np.flatnonzero(inside)):
            tail[rows], density[rows] = self._evaluate(t[rows], None if upper is None else upper[rows])
        return tail, density

    def _pieces(self, rows: Array) -> Iterator[Array]:
        length = max(1, _NUMBERS_AT_ONCE // self.size)
        return (rows[start : start + length] for start in range(0, len(rows), length))

    @cached_property
    def ruler(self) -> "Ruler":
        """A coordinate in which this law is not far from normal."""
        return Ruler(self.support, self.typical)

    def quantiles(self, scores: Array) -> Array:
        """Return the quantiles that have the given normal scores."""
        x, finite = np.array(scores), np.isfinite(scores)
        x[finite] = self.locate(x[finite])
        x[abs(x) >= Ruler.limits[1]] *= np.inf  # past the range of floats
        return self.ruler.time(x)[0]

    def locate(self, scores: Array, tolerance: float = 1e-5) -> Array:
        """Return the ruler's coordinates of those quantiles. Newton's last step squares the tolerance."""
        ruler = self.ruler

        def advise(x: Array, rows: Array) -> tuple[Array, Array, Array]:
            (t, stretch), wanted = ruler.time(x[rows]), scores[rows]
            tail, density = self.evaluate(t, wanted > 0)
            reached = special.ndtri(np.minimum(tail, 1)) * (1 - 2 * (wanted > 0))
            miss, slope = wanted - reached, density * stretch / normal_density(reached)
            return miss > 0, miss / slope, abs(miss) < tolerance

        return newton(advise, ruler.centre + ruler.width * scores, 4 * ruler.width)


class Ruler:
    """A map from the whole line onto a support, which straightens the tails at both ends."""

    limits = (-708.0, 708.0)

    def __init__(self, support: tuple[float, float], typical: tuple[float, float]) -> None:
        self.low, self.high = support
        self.middle, self.unit = (typical[0] + typical[1]) / 2, abs(typical[1] - typical[0]) or 1.0
        early, late = np.clip(self.coordinate(np.array(typical)), *self.limits).tolist()
        self.centre, self.width = (early + late) / 2, min(max(abs(late - early) / 2, 1e-9), 5.0)

    def coordinate(self, t: Array) -> Array:
        """Return the coordinates of times in the support."""
        if math.isinf(self.low) and math.isinf(self.high):
            return np.arcsinh((t - self.middle) / self.unit)
        from_low = 0.0 if math.isinf(self.low) else np.log(np.maximum(t - self.low, 0))
        to_high = 0.0 if math.isinf(self.high) else np.log(np.maximum(self.high - t, 0))
        return np.asarray(from_low - to_high)

    def time(self, x: Array) -> tuple[Array, Array]:
        """Return the times at the coordinates x, and their derivatives."""
        if math.isinf(self.low) and math.isinf(self.high):
            return self.middle + self.unit * np.sinh(x), self.unit * np.cosh(x)
        if math.isinf(self.high):
            return self.low + np.exp(x), np.exp(x)
        if math.isinf(self.low):
            return self.high - np.exp(-x), np.exp(-x)
        from_low = (self.high - self.low) * special.expit(x)
        return self.low + from_low, from_low * special.expit(-x)


def support_after(start: float | None, lower: bool, least: float) -> tuple[float, float]:
    """Return the times that can follow `start`, for lives that are not below `least`."""
    if start is None:
        return least, math.inf
    return (least, start) if lower else (start, math.inf)
