"""The law of one quantity, as the numerical code sees it, and its quantiles."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from nextfail._numerics.axes import SupportAxis
from nextfail._numerics.roots import LARGEST_LOG, newton
from nextfail._numerics.special import normal_density
from nextfail.arrays import Array
from nextfail.lives import Life

_NUMBERS_AT_ONCE = 100_000  # bounds the memory of one evaluation
_WIDEST = 5.0  # a first guess of a law's width in its coordinate; a search may start no farther out


class Law(ABC):
    """A continuous law.

    Attributes
    ----------
    support : (float, float)
        Its lower and its upper end.
    typical : (float, float)
        Rough 16% and 84% points, from which searches start.
    moments, exp_moments : float
        E[|T|^k] is finite for k < `moments`, and E[exp(k T)] for k < `exp_moments`.
    size : int
        How many nodes one evaluation takes.
    exact_tails : bool
        Whether its tails keep their digits beyond 1e-17.
    """

    support: tuple[float, float]
    typical: Any
    moments: Any = math.inf
    exp_moments = 0.0
    size: Any = 1
    exact_tails = False

    @abstractmethod
    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        """Return the tail probabilities and the densities at a flat array of values inside the support.

        A tail is the upper one where `upper` is true. With None only the densities matter.
        """

    def crossing(self, t: Array) -> tuple[Life, Array]:
        """Split the density at each time over parameter values, with weights of shape (times, nodes)."""
        raise TypeError(f"{type(self).__name__} is not the law of a rank")

    def exact_mean(self) -> float | None:
        """Return the mean where it has a closed form."""
        return None

    def good_for(self, scores: Array) -> "Law":
        """Return this law with its digits made good at the quantiles of these normal scores, or warn.

        The result is not checked again. Most laws need no check.
        """
        return self

    def evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        """Run `inside` on any flat array of values, in pieces of bounded memory."""
        low, high = self.support
        inside = (t > low) & (t < high)
        if inside.all() and 0 < len(t) * self.size <= _NUMBERS_AT_ONCE:
            return self.inside(t, upper)
        tail = np.zeros(len(t)) if upper is None else ((t <= low) == upper).astype(float)
        density = np.zeros(len(t))
        todo, length = np.flatnonzero(inside), max(1, _NUMBERS_AT_ONCE // self.size)
        for rows in (todo[start : start + length] for start in range(0, len(todo), length)):
            tail[rows], density[rows] = self.inside(t[rows], None if upper is None else upper[rows])
        return tail, density

    @cached_property
    def axis(self) -> SupportAxis:
        """A coordinate in which this law is not far from normal."""
        early, late = self.typical
        return SupportAxis(*self.support, (early + late) / 2, abs(late - early) or 1.0)

    @cached_property
    def place(self) -> tuple[float, float]:
        """The rough centre and spread of that coordinate."""
        early, late = np.clip(self.axis.forward(np.array(self.typical)), -LARGEST_LOG, LARGEST_LOG).tolist()
        return (early + late) / 2, min(max(abs(late - early) / 2, 1e-9), _WIDEST)

    def quantiles(self, scores: Array) -> Array:
        """Return the quantiles that have the given normal scores."""
        x, finite = np.array(scores), np.isfinite(scores)
        x[finite] = self.locate(x[finite])
        x[abs(x) >= LARGEST_LOG] *= np.inf  # past the range of floats
        return self.axis.inverse(x)

    def locate(self, scores: Array, tolerance: float = 1e-5) -> Array:
        """Return the coordinates of those quantiles. Newton's last step squares the tolerance."""
        axis, (centre, spread) = self.axis, self.place

        def advise(x: Array, rows: Array) -> tuple[Array, Array, Array]:
            """Follow the normal score of the tail against the coordinate, which is nearly straight."""
            x, wanted = x[rows], scores[rows]
            tail, density = self.evaluate(axis.inverse(x), wanted > 0)
            reached = special.ndtri(np.minimum(tail, 1)) * (1 - 2 * (wanted > 0))
            miss, slope = wanted - reached, density * np.exp(axis.log_derivative(x)) / normal_density(reached)
            return miss > 0, miss / slope, abs(miss) < tolerance

        return newton(advise, centre + spread * scores, 4 * spread)

    def interpolated(self, scores: Array) -> Array:
        """Return many quantiles at once, from a monotone spline through a few hundred."""
        from scipy.interpolate import PchipInterpolator

        x = np.unique(self.locate(np.linspace(scores.min() - 0.1, scores.max() + 0.1, 20), tolerance=0.05))
        if len(x) == 1:  # all lie in an atom at the end
            return self.quantiles(scores.ravel()[:1]) + np.zeros(scores.shape)
        x = np.interp(np.arange(0, len(x) - 0.95, 0.1), np.arange(len(x)), x)  # these also fill any valley
        upper = x > np.median(x)
        reached = special.ndtri(self.evaluate(self.axis.inverse(x), upper)[0]) * (1 - 2 * upper)
        reached, first = np.unique(np.maximum.accumulate(np.clip(reached, -40, 40)), return_index=True)
        found = PchipInterpolator(reached, x[first])(np.clip(scores, reached[0], reached[-1]))
        if x[-1] >= LARGEST_LOG - 1:  # the law has mass at infinity, or beyond the floats
            found = np.where(scores > reached[-1], np.inf, found)
        return self.axis.inverse(found)


class Exponentiated(Law):
    """The law of exp(Y), from that of Y."""

    def __init__(self, law: Law) -> None:
        self.law, self.size, self.typical = law, law.size, np.exp(np.clip(law.typical, -700, 700))
        self.support = tuple(np.exp(law.support).tolist())
        self.moments = law.exp_moments if math.isinf(law.support[1]) else math.inf

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        tail, density = self.law.evaluate(np.log(t), upper)
        return tail, density / t


class Blend(Law):
    """A weighted average of laws on one support."""

    def __init__(self, laws: list[Law], weights: Array) -> None:
        self.laws, self.weights, heaviest = laws, weights, laws[int(np.argmax(weights))]
        self.support, self.typical, self.size = heaviest.support, heaviest.typical, heaviest.size
        self.moments = min(law.moments for law in laws)
        self.exp_moments = min(law.exp_moments for law in laws)

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        tail, density = np.tensordot(self.weights, [law.evaluate(t, upper) for law in self.laws], 1)
        return tail, density


def support_after(start: float | None, lower: bool, least: float) -> tuple[float, float]:
    """Return the times that can follow `start`, for lives that are not below `least`."""
    if start is None:
        return least, math.inf
    return (least, start) if lower else (start, math.inf)
