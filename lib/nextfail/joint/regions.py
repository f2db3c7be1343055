"""What every prediction region offers, and the simplex of the next N failures.

A region is worked out in spacings: the wait from now to its first failure, and from each to the next.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.futures import Future
from nextfail.samples import Sample
from nextfail.validation import numbers

TOO_VAGUE = (
    "the region is too large to compute, as so little is known about the parameters",
    "lower the level, give a firmer prior (for θ, a greater alpha), or wait for a failure",
)


@dataclass(eq=False, repr=False)
class Region(ABC):
    """A set of future failure times.

    Attributes
    ----------
    ranks : sequence of int
        The rank of each coordinate.
    level : float
        The region's predictive probability.
    start : float
        The age that the test has reached.
    """

    ranks: Sequence[int]
    level: float
    start: float

    @property
    @abstractmethod
    def volume(self) -> float:
        """The volume, or the area of a region in the plane. It is the same in times and in spacings."""

    @abstractmethod
    def contains_spacings(self, spacings: Array) -> Array:
        """Say which rows of finite spacings, none of them negative, are inside."""

    @abstractmethod
    def outline_spacings(self) -> Array:
        """Return the corners of `outline` as spacings, without the first one again."""

    @quiet
    def contains(self, points: ArrayLike) -> Any:
        """Say whether a point of failure times is inside, or each row of points."""
        times = rows_of(points, len(self.ranks))
        spacings = np.diff(times, prepend=self.start).reshape(-1, len(self.ranks))
        inside = np.asarray(((spacings >= 0) & (spacings < np.inf)).all(axis=1))
        inside[inside] = self.contains_spacings(spacings[inside])
        return inside.reshape(times.shape[:-1]) if times.ndim > 1 else bool(inside[0])

    @quiet
    def outline(self) -> Array:
        """Return a closed polygon to draw, one row a point, in the times of the first and last ranks."""
        return closed_curve(self.start, self.outline_spacings())

    def __repr__(self) -> str:
        link, size = ("and", "area") if len(self.ranks) == 2 else ("to", "volume")
        ranks = f"ranks {self.ranks[0]} {link} {self.ranks[-1]}"
        return f"{type(self).__name__}({ranks}, level {self.level:.10g}, {size} {self.volume:.4g})"


@dataclass(eq=False, repr=False)
class Simplex(Region):
    """The HPD region of the next N failures: their spacings have Σ γᵢ zᵢ ≤ c₀ b.

    Attributes
    ----------
    budget : float
        The bound c₀ b on the further time on test.
    constant : float
        c₀. If the posterior is not Gamma(a, b), b is that of the Gamma law with its mean and variance.
    rates : array
        The γᵢ: in a life test, how many units are at risk in each spacing.
    """

    budget: float
    constant: float
    rates: Array

    @property
    def vertices(self) -> Array:
        """The N + 1 corners in failure times, one in each row. In corner i only spacing i is not zero."""
        spacings = np.vstack([np.zeros(len(self.ranks)), np.diag(self.budget / self.rates)])
        return self.start + spacings.cumsum(axis=1)

    @property
    @quiet
    def volume(self) -> float:
        """(c₀ b)^N / (N! Π γᵢ)."""
        return float(np.exp(np.log(self.budget / self.rates).sum() - math.lgamma(len(self.ranks) + 1)))

    def contains_spacings(self, spacings: Array) -> Array:
        return spacings @ self.rates <= self.budget * (1 + 1e-12)  # the corners are inside, rounded or not

    def outline_spacings(self) -> Array:
        first, last = self.budget / self.rates[[0, -1]]
        return np.array([[0, 0], [first, 0], [0, last if len(self.ranks) > 1 else 0]])


def joint_future(sample: Sample) -> Future:
    """Return the rest of a sample, if it has failures to predict jointly."""
    future = Future.of(sample)
    if sample.scheme.lower:
        raise NoAnswer(
            "lower records have no independent spacings, and so no joint region",
            "predict one at a time, with predict(rank)",
        )
    if not sample.running:
        raise NoAnswer(
            f"no unit is still running ({future.progress})",
            "fit the first failures only, or predict a new test with predict(rank, new=)",
        )
    return future


def closed_curve(start: float, spacings: Array) -> Array:
    """Turn rows of spacings into failure times, and end with the first row again."""
    return start + np.vstack([spacings, spacings[:1]]).cumsum(axis=1)


def rows_of(points: ArrayLike, count: int) -> Array:
    """Return points that have `count` coordinates each."""
    array = np.atleast_1d(numbers(points, "the times"))
    if array.shape[-1] != count:
        raise NoAnswer(f"a point needs {count} times, not {array.shape[-1]}", "give one row for each point")
    return array
