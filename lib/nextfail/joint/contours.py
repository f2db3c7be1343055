"""The level sets of a pair's density, and its exact HPD region.

The two log waits are log G₁ - log θ and log G₂ - log θ, from three independent variables. Take the
narrowest as the pivot and measure the other two from it. In those coordinates the law is nearly round,
however thin its ridge in the waits, and its density on a grid is one matrix product.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.gaps import Gap
from nextfail.joint.regions import TOO_VAGUE, Region
from nextfail.theta import Rate

if TYPE_CHECKING:
    from nextfail.joint.pairs import Pair

_DROP = 36
_ROWS, _COLUMNS = 12, 64  # between two cuts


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

    def __init__(self, theta: Rate, first: Gap, second: Gap) -> None:
        variables = [_log_gap(first, [1, 0]), _log_gap(second, [0, 1]), _log_rate(theta)]
        narrowest = min(range(3), key=lambda i: variables[i].spreads.max())
        step = min(0.3, 0.6 * min(variable.spreads.min() for variable in variables))
        nodes, self.weights = (
            _rate_nodes(theta, step) if narrowest == 2 else (first, second)[narrowest].nodes(step, _DROP)
        )
        self.nodes, pivot = np.log(nodes), variables.pop(narrowest)
        self.across, self.along = variables
        self.row_cuts, self.column_cuts = _cuts(self.across, pivot), _cuts(self.along, pivot)

    def solve(self, level: float) -> tuple[float, float]:
        """Return the log density above which the probability is `level`, and the area of that set."""
        from scipy.optimize import brentq

        grid = _Grid(self, self.row_cuts, self.column_cuts, _ROWS // 2, _COLUMNS // 4)
        height, depth = math.inf, -math.log1p(-level)

        def excess(height: float) -> float:
            return math.log(max(1 - grid.mass(height), 1e-17)) + depth

        for _ in range(12):
            peak, reach, previous = grid.log_density.max(), 2 * depth, height
            while excess(peak - reach) > 0:
                reach *= 3
            height = brentq(excess, peak - reach, peak + reach * 1e-3, xtol=1e-7 * min(reach, 1))
            if abs(height - previous) < 1e-3 * (peak - height):
                break
            grid = _Grid(self, *grid.cuts(height), _ROWS, _COLUMNS)
        return height, grid.area(height)

    def outline(self, height: float) -> Array:
        """Return the waits around the set whose log density is above `height`."""
        grid = _Grid(self, self.row_cuts, self.column_cuts, _ROWS // 2, _COLUMNS // 4)
        for _ in range(8):  # close in, until the set is many cells wide
            wide = (grid.log_density >= height).any(axis=1).sum() >= _ROWS // 2
            grid = _Grid(self, *grid.cuts(height), 2 * _ROWS, _COLUMNS // 2)
            if wide:
                break
        return grid.outline(height)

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


class HighestDensity(Region):
    """The smallest region for a pair: all points whose density reaches a threshold.

    It is one piece under a Gamma prior. Under a mixed prior it may have several, which the outline
    joins by lines that enclose nothing.

    Attributes
    ----------
    threshold : float
        The density on the region's edge.
    """

    @quiet
    def __init__(self, pair: "Pair", level: float) -> None:
        self.ranks, self.level, self._start, self._pair = pair.ranks, level, pair._start, pair
        self._height, self._area = pair._table.solve(level)
        if not math.isfinite(self._area):
            raise NoAnswer(TOO_VAGUE)
        self.threshold = float(np.exp(self._height))

    @property
    def volume(self) -> float:
        """The area."""
        return self._area

    def _holds(self, spacings: Array) -> Array:
        return self._pair._log_density(*spacings.T) >= self._height

    def _outline(self) -> Array:
        return self._pair._table.outline(self._height)


def _log_gap(gap: Gap, log_waits: list[int]) -> _Variable:
    def density(x: Array) -> Array:
        return np.exp(x + gap.logpdf(np.exp(x)))

    low, high = np.log(gap.nodes(gap.spread / 4, _DROP)[0][[0, -1], None])
    return _Variable(density, np.log([gap.mean]), np.array([gap.spread]), low, high, np.array(log_waits))


def _rate_nodes(theta: Rate, step: float) -> tuple[Array, Array]:
    """Return values of θ and their weights, at most `step` apart in log θ."""
    rows = theta.rows
    v, weights = rows.nodes(max(1, float((rows.high - rows.low).max()) / (rows.count - 1) / step))
    return np.exp(v).ravel(), (weights * rows.masses).ravel()


def _log_rate(theta: Rate) -> _Variable:
    lines = theta.rows

    def density(v: Array) -> Array:
        return (theta.rows.masses[:, 0] @ np.exp(lines.log_density(v.reshape(1, -1)))).reshape(v.shape)

    centres, spreads, low, high = np.c_[lines.centre, lines.spread, lines.low, lines.high][
        theta.rows.masses[:, 0] > 1e-12
    ].T
    return _Variable(density, centres, spreads, low, high, np.array([-1, -1]))


def _cuts(variable: _Variable, pivot: _Variable) -> Array:
    """Cut the range of the variable less the pivot into parts that widen away from each centre."""
    unit = np.minimum(np.hypot(variable.spreads, pivot.spreads), 1)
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
