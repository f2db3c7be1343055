"""What every prediction region offers, and the simplex of the next N failures."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.futures import Future
from nextfail.model import Fitted
from nextfail.validation import numbers

TOO_VAGUE = (
    "the region is too large to compute, as so little is known about θ: "
    "lower the level, raise the prior's alpha, or wait for a failure"
)


class Region:
    """A set of future failure times.

    Attributes
    ----------
    ranks : sequence of int
        The rank of each coordinate.
    level : float
        The region's predictive probability.
    """

    ranks: Sequence[int]
    level: float
    _start: float

    @property
    def volume(self) -> float:
        """The volume, or the area of a region in the plane. It is the same in times and in spacings."""
        raise NotImplementedError

    @quiet
    def contains(self, points: ArrayLike) -> Any:
        """Say whether a point of failure times is inside, or each row of points."""
        times = rows_of(points, len(self.ranks))
        spacings = np.diff(times, prepend=self._start).reshape(-1, len(self.ranks))
        inside = np.asarray(((spacings >= 0) & (spacings < np.inf)).all(axis=1))
        inside[inside] = self._holds(spacings[inside])
        return inside.reshape(times.shape[:-1]) if times.ndim > 1 else bool(inside[0])

    @quiet
    def outline(self) -> Array:
        """Return a closed polygon to draw, one row a point, in the times of the first and last ranks."""
        spacings = self._outline()
        return self._start + np.vstack([spacings, spacings[:1]]).cumsum(axis=1)

    def __repr__(self) -> str:
        link, size = ("and", "area") if len(self.ranks) == 2 else ("to", "volume")
        ranks = f"ranks {self.ranks[0]} {link} {self.ranks[-1]}"
        return f"{type(self).__name__}({ranks}, level {self.level:.10g}, {size} {self.volume:.4g})"

    def _holds(self, spacings: Array) -> Array:
        raise NotImplementedError

    def _outline(self) -> Array:
        raise NotImplementedError


class Simplex(Region):
    """The HPD region of the next N failures: their spacings have Σ γᵢ zᵢ ≤ c₀ b.

    Attributes
    ----------
    budget : float
        The bound c₀ b on the further time on test.
    constant : float
        c₀. If the posterior is not Gamma(a, b), b is that of the Gamma law with its mean and variance.
    """

    def __init__(
        self, ranks: range, level: float, budget: float, constant: float, start: float, rates: Array
    ) -> None:
        self.ranks, self.level, self.budget, self.constant = ranks, level, budget, constant
        self._start, self._rates = start, rates

    @property
    def vertices(self) -> Array:
        """The N + 1 corners in failure times, one in each row. In corner i only spacing i is not zero."""
        spacings = np.vstack([np.zeros(len(self.ranks)), np.diag(self.budget / self._rates)])
        return self._start + spacings.cumsum(axis=1)

    @property
    @quiet
    def volume(self) -> float:
        """(c₀ b)^N / (N! Π γᵢ)."""
        return float(np.exp(np.log(self.budget / self._rates).sum() - math.lgamma(len(self.ranks) + 1)))

    def _holds(self, spacings: Array) -> Array:
        return spacings @ self._rates <= self.budget * (1 + 1e-12)  # the corners are inside, rounded or not

    def _outline(self) -> Array:
        first, last = self.budget / self._rates[[0, -1]]
        return np.array([[0, 0], [first, 0], [0, last if len(self.ranks) > 1 else 0]])


def joint_start(posterior: Fitted) -> float:
    """Return the age from which a joint prediction's spacings count."""
    if posterior.sample.scheme.lower:
        raise NoAnswer(
            "lower records of exponential lives have no independent spacings, and so no joint region",
            "predict one at a time, with predict(rank)",
        )
    if not posterior.sample.running:
        raise NoAnswer(
            f"no unit is still running ({Future.of(posterior.sample).progress})",
            "fit the first failures only, or predict a new test with predict(rank, new=)",
        )
    return posterior.sample.end


def rows_of(points: ArrayLike, count: int) -> Array:
    """Return points that have `count` coordinates each."""
    array = np.atleast_1d(numbers(points, "the times"))
    if array.shape[-1] != count:
        raise NoAnswer(f"a point needs {count} times, not {array.shape[-1]}", "give one row for each point")
    return array
