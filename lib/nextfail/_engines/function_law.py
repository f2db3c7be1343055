"""The law of a function u of the parameters, such as a quantile of life. Where u rises with v,

P(u ≤ x | data) = Σ mass(row) · P(v ≤ u⁻¹(x) | row).
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from nextfail._engines.grid import Grid, RowAverage
from nextfail._numerics.conditionals import Conditionals
from nextfail._numerics.roots import newton
from nextfail._numerics.special import weighted_quantiles
from nextfail.arrays import Array
from nextfail.engine import Function


class FunctionLaw(RowAverage):
    """That law on a grid."""

    support = (-math.inf, math.inf)

    def __init__(self, grid: Grid, function: Function) -> None:
        self.grid, self.function, self.size = grid, function, len(grid.outer)

    def on(self, grid: Grid) -> "FunctionLaw":
        return FunctionLaw(grid, self.function)

    @cached_property
    def typical(self) -> tuple[float, float]:
        v, weights = self.grid.rows.nodes()
        values = np.broadcast_to(self.at(v), v.shape).ravel()
        weights = (weights * self.grid.rows.masses).ravel() * np.isfinite(values)
        early, late = weighted_quantiles(values, weights / weights.sum(), [0.16, 0.84])
        return (early, late) if weights.any() else (0.0, 1.0)

    def at(self, v: Array) -> Array:
        """Return u."""
        return self.function(self.grid.life(self.grid.outer, v))

    @property
    def ignores_v(self) -> bool:
        """Whether u depends on the outer parameter alone."""
        rows = self.grid.rows
        changes = self.at(rows.high) - self.at(rows.low)
        return bool(np.all(changes == 0))

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        below, above, densities = by_row(self.grid.rows, self.at, t[:, None, None])[..., 0]
        tails = densities if upper is None else np.where(upper[:, None], above, below)
        return self.averaged(t, upper, tails, densities)


def by_row(rows: Conditionals, function: Callable[[Array], Array], x: Array) -> Array:
    """Return P(u ≤ x), P(u > x) and the density of u = function(v), for x of the shape (..., rows, 1)."""
    middle, half, nudge = (rows.low + rows.high) / 2, (rows.high - rows.low) / 2, 1e-4 * rows.spread
    first, last = function(rows.low), function(rows.high)
    rising, within = last > first, (x > np.minimum(first, last)) & (x < np.maximum(first, last))

    def slope(v: Array) -> Array:
        return (function(v + nudge) - function(v - nudge)) / (2 * nudge)

    def advise(place: Array, todo: Array) -> tuple[Array, Array, Array]:
        v = middle + half * place.reshape(within.shape)
        miss = x - function(v)
        step = miss / (slope(v) * half)
        done = ~within | (abs(step) < 1e-7)
        return ((miss > 0) == rising).ravel()[todo], step.ravel()[todo], done.ravel()[todo]

    guess = np.nan_to_num(2 * (x - first) / (last - first) - 1)  # exact, if u is linear in v
    v = middle + half * newton(advise, guess.ravel(), reach=1, limit=1).reshape(within.shape)
    below, above, passed = rows.below(v), rows.above(v), x >= np.maximum(first, last)
    density = np.exp(rows.log_density(v)) / abs(slope(v))
    return np.array(
        [
            np.where(within, np.where(rising, below, above), passed),
            np.where(within, np.where(rising, above, below), ~passed),
            np.where(within & (density < np.inf), density, 0),
        ]
    )
