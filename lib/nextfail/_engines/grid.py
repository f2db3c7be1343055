"""A posterior on a grid: each row fixes an outer parameter, such as the slope, and has a law of v."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from nextfail._laws.law import Law
from nextfail._numerics.conditionals import Conditionals
from nextfail._numerics.special import probing
from nextfail.arrays import Array
from nextfail.engine import Function
from nextfail.lives import Life

MOST_ROWS = 2000
_MOST_NODES = 2_000_000
_SPARED = 3  # until the rows are settled, a mesh has so many times fewer
_STEP = 0.6  # in a place; the trapezoid rule then has about six digits for a law of spread 1
_NEGLIGIBLE = 1e-7  # a weight
# Just below the highest frequency of a grid, at which a symmetric peak between two nodes would not show.
_FREQUENCY = 0.94 * np.pi
_WAVE = np.exp(1j * _FREQUENCY * np.arange(2 * MOST_ROWS))


@dataclass(frozen=True)
class Grid:
    """The rows, their `outer` parameters as a column, and the `life` at (outer, v).

    Where the outer parameters are evenly spaced, `refine` halves their step.
    """

    rows: Conditionals
    outer: Array
    life: Callable[[Array, Array], Life]
    refine: Callable[[], "Grid"] | None = None

    @cached_property
    def finer(self) -> "Grid | None":
        """The same posterior on twice as many rows, if it can have them."""
        return self.refine() if self.refine and len(self.outer) < MOST_ROWS else None

    @cached_property
    def wave(self) -> Array:
        """The rows' masses times the wave of `ripple`."""
        return self.rows.masses[:, 0] * _WAVE[: len(self.outer)]

    def flat_life(self, v: Array) -> Life:
        """Return the life at values of v, with their last two axes, rows and nodes, made one."""
        return self.life(np.broadcast_to(self.outer, v.shape[-2:]).ravel(), v.reshape(*v.shape[:-2], -1))

    def nodes(self, place: Function | None = None, fineness: float = 1) -> tuple[Life, Array]:
        """Return a life and its weights, on nodes between which `place` moves little."""
        life, weights, rows = self._plain_mesh if fineness == 1 else self._mesh(fineness)
        if place is None:
            return life, weights
        places, room = np.nan_to_num(place(life)), _MOST_NODES / len(weights)
        steps = abs(np.diff(places))[(weights[1:] > _NEGLIGIBLE) & (rows[1:] == rows[:-1])]
        along = min(steps[steps < 1e300].max(initial=0) / _STEP, room)
        if min(along, room / _SPARED) > 1.1:
            return self.nodes(place, fineness * min(along, room / _SPARED))
        # Along a row the steps have been averaged away, so the rows need only follow each row's sum.
        if self.refine:
            terms = special.ndtr(places - probing(places, weights)[:, None]) * weights
            terms = np.where(terms.sum(axis=1, keepdims=True) < 0.5, terms, weights - terms)
            sums = np.add.reduceat(terms, np.flatnonzero(np.diff(rows, prepend=-1)), axis=1)
            if (ripple(sums) > 1e-3 * sums.sum(axis=1) + 1e-6).any() and self.finer:
                return self.finer.nodes(place, fineness if room > 2 * _SPARED else max(1, fineness / 2))
        return self._mesh(fineness * along)[:2] if along > 1.1 else (life, weights)

    @cached_property
    def _plain_mesh(self) -> tuple[Life, Array, Array]:
        return self._mesh(1)

    def _mesh(self, fineness: float) -> tuple[Life, Array, Array]:
        """Return a life, its weights and their rows, without corners that weigh less than the rows' ends."""
        v, weights = self.rows.nodes(fineness)
        weights = weights * self.rows.masses
        kept = weights > weights.max() * np.exp(-self.rows.rule.drop)
        rows = np.nonzero(kept)[0]
        return self.life(self.outer[rows, 0], v[kept]), weights[kept], rows


def ripple(terms: Array) -> Array:
    """Return how much evenly spaced terms, along the last axis, change from one to the next.

    It is a Fourier coefficient near the grid's limit. For smooth terms, the sum's relative error is
    about the square of the ripple's share of the sum.
    """
    return abs(terms @ _WAVE[: terms.shape[-1]])


class RowAverage(Law):
    """A law that averages over the rows of a grid, and turns to a finer grid wherever that is needed."""

    grid: Grid

    @abstractmethod
    def on(self, grid: Grid) -> "RowAverage":
        """Return the same law on another grid."""

    @cached_property
    def refined(self) -> "RowAverage":
        """The same law on the finer grid."""
        return self.on(self.grid.finer or self.grid)

    def averaged(self, t: Array, upper: Array | None, tails: Array, densities: Array) -> tuple[Array, Array]:
        """Average tails and densities of the shape (times, rows) over the rows."""
        masses = self.grid.rows.masses[:, 0]
        tail, density = tails @ masses, densities @ masses
        if self.grid.refine:
            rough = self.rough(densities, density)
            if upper is not None:  # a probability near 1 is only as good as its complement
                large = tail > 0.5
                rough |= self.rough(large[:, None] - tails, abs(large - tail), np.where(large, 1e-6, 1e-10))
            if rough.any() and self.grid.finer:
                sides = None if upper is None else upper[rough]
                tail[rough], density[rough] = self.refined.evaluate(t[rough], sides)
        return tail, density

    def rough(self, values: Array, total: Array, floor: Array | None = None) -> Array:
        """Mark the times at which the `total` over the rows has under six digits, and errs above `floor`."""
        return abs(values @ self.grid.wave) > 1e-3 * total + (
            1e-9 / self.axis.unit if floor is None else floor
        )
