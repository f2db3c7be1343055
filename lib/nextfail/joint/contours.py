"""The level sets of a pair's density, and its exact HPD region.

The two log waits are log G₁ - log θ and log G₂ - log θ, from three independent variables. Take the
narrowest as the pivot and measure the other two from it. In those coordinates the law is nearly round,
however thin its ridge in the waits, and its density on a grid is one matrix product.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from nextfail._numerics.conditionals import Conditionals, Rule
from nextfail.advice import NoAnswer
from nextfail.arrays import Array
from nextfail.gaps import Gap
from nextfail.joint.regions import TOO_VAGUE, Region

_RULE = Rule(0.6, 0.3, 36)  # for the pivot: finer than the grid needs, and out to the last digit of a float
_ROWS, _COLUMNS = 12, 64  # between two cuts. They give a region's probability to about five digits.
_SMOOTH = 200  # an outline of so many corners misses about 0.1% of the area, and needs no finer grid


class _Variable(NamedTuple):
    """log θ or the logarithm of a gap. The arrays have an entry for each part of a mixed prior."""

    density: Callable[[Array], Array]
    centres: Array
    spreads: Array
    low: Array
    high: Array
    log_waits: Array  # what one unit of it adds to the two log waits


class DensityTable:
    """The density of two waits, on grids whose rows and columns are two variables less the pivot."""

    def __init__(self, theta: Conditionals, first: Gap, second: Gap) -> None:
        variables = [_log_gap(first, [1, 0]), _log_gap(second, [0, 1]), _log_rate(theta)]
        narrowest = min(range(3), key=lambda i: variables[i].spreads.max())
        step = _RULE.step(min(variable.spreads.min() for variable in variables))
        if narrowest == 2:
            nodes, weights = theta.nodes(max(1, (theta.high - theta.low).max() / (theta.count - 1) / step))
            self.nodes, self.weights = nodes.ravel(), (weights * theta.masses).ravel()
        else:
            gaps, self.weights = (first, second)[narrowest].nodes(step, _RULE.drop)
            self.nodes = np.log(gaps)
        pivot = variables.pop(narrowest)
        self.across, self.along = variables
        self.row_cuts, self.column_cuts = _cuts(self.across, pivot), _cuts(self.along, pivot)

    def solve(self, level: float) -> tuple[float, "_Grid"]:
        """Return the log density above which the probability is `level`, and a grid that resolves that set.

        Each round finds the height on a grid, and then cuts a new grid where that set starts and ends.
        """
        from scipy.optimize import brentq

        grid, height, depth = self._coarse_grid, math.inf, -math.log1p(-level)

        @cache
        def excess(height: float, grid: _Grid) -> float:
            return math.log(max(1 - grid.mass(height), 1e-17)) + depth

        for _ in range(12):
            peak, reach, previous = grid.log_density.max(), 2 * depth, height
            while excess(peak - reach, grid) > 0:
                reach *= 3
            height = brentq(excess, peak - reach, peak + reach * 1e-3, (grid,), xtol=1e-7 * min(reach, 1))
            if abs(height - previous) < 1e-3 * (peak - height):
                break
            grid = _Grid(self, *grid.cuts(height), _ROWS, _COLUMNS)
        return height, grid

    def outline(self, height: float, grid: "_Grid | None" = None) -> Array:
        """Return the waits around the set whose log density is above `height`, starting from a grid."""
        grid = grid or self._coarse_grid
        for _ in range(8):  # close in, until the set is many cells wide
            wide = (grid.log_density >= height).any(axis=1).sum() >= _ROWS // 2
            grid = _Grid(self, *grid.cuts(height), 2 * _ROWS, _COLUMNS // 2)
            if wide:
                break
        return grid.outline(height)

    @cached_property
    def _coarse_grid(self) -> "_Grid":
        return _Grid(self, self.row_cuts, self.column_cuts, _ROWS // 2, _COLUMNS // 4)

    def factor(self, variable: _Variable, x: Array) -> Array:
        """Return the variable's density at x plus each node of the pivot."""
        return variable.density(x[:, None] + self.nodes)


class _Grid:
    """The density on Gauss rules across the rows, and on even steps along them."""

    def __init__(
        self, table: DensityTable, row_cuts: Array, column_cuts: Array, rows: int, columns: int
    ) -> None:
        fractions, weights = _end_heavy_rule(rows)
        self.table, self.rows = table, _between(row_cuts, fractions)
        self.weights = np.outer(np.diff(row_cuts), weights).ravel()
        self.columns = _between(column_cuts, np.arange(columns) / columns)
        self.column_factor = table.factor(table.along, self.columns).T * table.weights[:, None]
        self.density, self.log_density = self._evaluate(self.rows)

    def mass(self, height: float) -> float:
        """Return the probability that the log density is above `height`."""
        row, column, share, x = self._crossings(height)
        left, right = self.density[row, column], self.density[row, column + 1]
        below = self._below[row, column] + (x - self.columns[column]) * (left + (right - left) * share / 2)
        return float(
            self.weights[row[::2]] @ (below[1::2] - below[::2]) / (self.weights @ self._below[:, -1])
        )

    def area(self, height: float) -> float:
        """Return the area, in the waits, where the log density is above `height`."""
        row, _, _, x = self._crossings(height)
        primitive = self._waits(row, x).prod(axis=1) / self.table.along.log_waits.sum()
        return float(self.weights[row[::2]] @ (primitive[1::2] - primitive[::2]))

    def outline(self, height: float) -> Array:
        """Return one polygon of waits. Separate pieces are joined by lines that enclose nothing."""
        row, _, _, x = self._crossings(height)
        counts = np.bincount(row, minlength=len(self.rows))[row]
        breaks = np.flatnonzero((np.diff(counts) != 0) | (np.diff(row) > 1)) + 1
        pieces = []
        for band, count in zip(np.split(self._waits(row, x), breaks), np.split(counts, breaks), strict=True):
            edges = band.reshape(-1, count.max(initial=1), 2).swapaxes(0, 1)
            pieces += [np.vstack([a, b[::-1], a[:1]]) for a, b in zip(edges[::2], edges[1::2], strict=False)]
        return np.vstack([np.empty((0, 2)), *pieces, *(piece[:1] for piece in pieces[::-1])])

    def cuts(self, height: float) -> tuple[Array, Array]:
        """Return the table's cuts, and more where the set above `height` starts and ends."""
        height = min(height, self.log_density.max() - 1e-9)  # a tiny set may lie between the nodes
        counts = _crossed(self.log_density, height).sum(axis=1)
        ends = []
        for last in np.flatnonzero(np.diff(counts)):
            finer = np.linspace(self.rows[last], self.rows[last + 1], 65)
            unchanged = _crossed(self._evaluate(finer)[1], height).sum(axis=1) == counts[last]
            ends.append(finer[max(unchanged.argmin(), 1) - 1 :][:2].mean())
        row, column = self._crossings(height)[:2]
        sides = self.columns[np.clip([column.min() - 1, column.max() + 2], 0, len(self.columns) - 1)]
        beyond = np.clip(sides + np.array([-3, 3]), *self.table.column_cuts[[0, -1]])  # for heavy tails
        return (
            np.unique(np.r_[self.table.row_cuts, ends, self.rows[row[[0, -1]]].mean()]),
            np.unique(np.r_[self.table.column_cuts, sides, sides.mean(), beyond]),
        )

    @cached_property
    def _below(self) -> Array:
        """The integral of the density along each row, up to each column."""
        cells = (self.density[:, 1:] + self.density[:, :-1]) * (np.diff(self.columns) / 2)
        return np.cumsum(np.c_[np.zeros(len(cells)), cells], axis=1)

    def _evaluate(self, rows: Array) -> tuple[Array, Array]:
        across, along = self.table.across, self.table.along
        density = self.table.factor(across, rows) @ self.column_factor
        log_density = np.log(density) - (across.log_waits.sum() * rows)[:, None]
        log_density -= along.log_waits.sum() * self.columns
        log_density[:, [0, -1]] = -np.inf  # so that every slice has two ends
        return density, log_density

    def _crossings(self, height: float) -> tuple[Array, Array, Array, Array]:
        """Return where rows go into the set and out again: row, cell, share of the cell, and position."""
        row, column = np.divmod(np.flatnonzero(_crossed(self.log_density, height)), len(self.columns) - 1)
        left, right = self.log_density[row, column], self.log_density[row, column + 1]
        share = np.fmin((height - left) / (right - left), 1)
        return row, column, share, self.columns[column] + share * np.diff(self.columns)[column]

    def _waits(self, row: Array, x: Array) -> Array:
        return np.exp(
            np.outer(self.rows[row], self.table.across.log_waits) + np.outer(x, self.table.along.log_waits)
        )


@dataclass(eq=False, repr=False)
class HighestDensity(Region):
    """The smallest region for a pair: all points whose density reaches a threshold.

    It is one piece under a Gamma prior. Under a mixed prior it may have several, which the outline
    joins by lines that enclose nothing.

    Attributes
    ----------
    threshold : float
        The density on the region's edge.
    """

    _table: DensityTable
    _log_density: Callable[[Array, Array], Array]  # of the two waits

    def __post_init__(self) -> None:
        self._height, self._grid = self._table.solve(self.level)
        self.threshold, self._area = float(np.exp(self._height)), self._grid.area(self._height)
        if not math.isfinite(self._area):
            raise NoAnswer(*TOO_VAGUE)

    @property
    def volume(self) -> float:
        """The area."""
        return self._area

    def contains_spacings(self, spacings: Array) -> Array:
        return self._log_density(*spacings.T) >= self._height

    def outline_spacings(self) -> Array:
        polygon = self._grid.outline(self._height)
        return polygon if len(polygon) > _SMOOTH else self._table.outline(self._height, self._grid)


def _log_gap(gap: Gap, log_waits: list[int]) -> _Variable:
    low, high = np.log(gap.nodes(gap.spread / 4, _RULE.drop)[0][[0, -1], None])
    density = partial(_log_gap_density, gap)
    return _Variable(density, np.log([gap.mean]), np.array([gap.spread]), low, high, np.array(log_waits))


def _log_gap_density(gap: Gap, x: Array) -> Array:
    return np.exp(x + gap.logpdf(np.exp(x)))


def _log_rate(theta: Conditionals) -> _Variable:
    parts = np.c_[theta.centre, theta.spread, theta.low, theta.high][theta.masses[:, 0] > 1e-12]
    centres, spreads, low, high = parts.T
    return _Variable(partial(_log_rate_density, theta), centres, spreads, low, high, np.array([-1, -1]))


def _log_rate_density(theta: Conditionals, v: Array) -> Array:
    return (theta.masses.T @ np.exp(theta.log_density(v.reshape(1, -1)))).reshape(v.shape)


def _cuts(variable: _Variable, pivot: _Variable) -> Array:
    """Cut the range of the variable less the pivot into parts that widen away from each centre."""
    unit = np.minimum(np.hypot(variable.spreads, pivot.spreads), 1)
    # The cuts start about a spread apart, and reach out a thousand, as the tail of a vague θ can.
    cuts = variable.centres - pivot.centres + unit * 1.8 * np.sinh(0.6 * np.arange(-12, 13))[:, None]
    return np.unique(np.clip(cuts, variable.low - pivot.high, variable.high - pivot.low))


def _crossed(log_density: Array, height: float) -> Array:
    return np.diff(log_density >= height, axis=1)


def _between(cuts: Array, fractions: Array) -> Array:
    return (cuts[:-1, None] + np.diff(cuts)[:, None] * fractions).ravel()


@cache
def _end_heavy_rule(count: int) -> tuple[Array, Array]:
    """Return a rule on (0, 1) that copes with the square root in a slice's width at a set's ends."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (1 + np.sin(points * np.pi / 2)) / 2, weights * np.cos(points * np.pi / 2) * np.pi / 4
