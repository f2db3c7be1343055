"""The time of a future rank, for lives with a standard z = slope · y(t) + v.

    P(T ≤ t | data) = Σ mass(row) · P(G ≤ H(z(t)) - H(z(start)) | row)

Each row's chance is an average over the narrower of v and the gap G.
"""

import math
from functools import cached_property

import numpy as np

from nextfail._engines.grid import Grid, RowAverage
from nextfail._laws.law import support_after
from nextfail._numerics.axes import Axis
from nextfail._numerics.conditionals import GammaConditionals, NumericConditionals, Rule
from nextfail._numerics.narrower import NarrowerAverage
from nextfail._numerics.roots import newton
from nextfail.arrays import Array
from nextfail.gaps import Gap
from nextfail.lives import Life
from nextfail.standards import Standard, oriented

_FOR_FAR_TAILS = Rule(0.4, 0.25, 30)


class GridLaw(RowAverage):
    """The time that lies one gap after `start`, on a grid whose outer parameters are slopes.

    `clock` is y(t). For a family in log time it is linear, and the times are logarithms.
    """

    def __init__(
        self, grid: Grid, standard: Standard, clock: Axis, gap: Gap, start: float | None, lower: bool
    ) -> None:
        self.grid, self.clock, self.gap, self.start, self.lower = grid, clock, gap, start, lower
        self._unoriented, (self.standard, self.sign) = standard, oriented(standard, clock, lower)
        self.support = support_after(start, lower, clock.least)

    @cached_property
    def average(self) -> NarrowerAverage:
        """The rule within each row."""
        rows = self.grid.rows
        spreads = rows.spread[rows.masses > 1e-7]
        if self.standard.proportional:
            return NarrowerAverage(rows, self.gap, spreads)
        return NarrowerAverage(rows, self.gap, spreads * self._steepness(), margin=6, costly=True)

    def on(self, grid: Grid) -> "GridLaw":
        return GridLaw(grid, self._unoriented, self.clock, self.gap, self.start, self.lower)

    @cached_property
    def size(self) -> int:
        return len(self.grid.outer) * self.average.rule[1].shape[-1]

    @cached_property
    def typical(self) -> tuple[float, float]:
        rows, row = self.grid.rows, self.grid.rows.masses.argmax()
        slope, spread = self.grid.outer[row], rows.spread[row]
        # Move v and the gap together, each by its share of one standard deviation.
        sides = np.array([-1.0, 1.0]) / np.hypot(spread, self.gap.spread)
        v = rows.centre[row] - self.sign * sides * spread**2
        # The median of log G lies about 0.4 variances below the logarithm of its mean.
        gains = self.gap.mean * np.exp((sides - 0.4) * self.gap.spread**2)
        z = self.sign * self.standard.inverse(self._spent(slope, v) + gains)
        early, late = self.clock.inverse((z - v) / slope).tolist()
        return early, late

    def crossing(self, t: Array) -> tuple[Life, Array]:
        v, _, shares = self._nodes(t)
        weighted = (shares * self.grid.rows.masses).reshape(len(t), -1)
        if (
            self.grid.refine
            and self.rough(shares.sum(axis=2), weighted.sum(axis=1)).any()
            and self.grid.finer
        ):
            return self.refined.crossing(t)
        return self.grid.flat_life(v), weighted

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        v, gained, shares = self._nodes(t)
        densities = tails = shares.sum(axis=2)
        if upper is not None:
            waiting = upper != self.lower
            tails = self.average.tail(v, gained, waiting, rising=self.sign > 0)
        tail, density = self.averaged(t, upper, tails, densities)
        rows = self.grid.rows
        if not self.grid.refine and self.standard.proportional and isinstance(rows, GammaConditionals):
            far = shares[..., -1 if self.average.over_gaps else 0] @ rows.masses[:, 0] >= 1e-10 * density
            if far.any():  # in the heavy tail, the answer comes from beyond the last node
                far &= t < min(self.typical) if self.lower else t > max(self.typical)
                density[far] = self._far(t[far], tail=False)
                if upper is not None:
                    tail[far & waiting] = self._far(t[far & waiting], tail=True)
        return tail, density

    def _nodes(self, t: Array) -> tuple[Array, Array, Array]:
        """Return v, the hazard gained, and the share of its row's density, by time, row and node."""
        t, slopes = t[:, None, None], self.grid.outer
        level = slopes * self.clock.forward(t)
        step = np.array(np.inf) if self.start is None else slopes * self.clock.distance(t, self.start)
        v = self._solve(level, step) if self.average.over_gaps else self.average.rule[0]
        gained, log_hazard, growth = self.standard.gain(self.sign * (level + v), step)
        log_rate = log_hazard + (np.log(slopes) + self.clock.log_stretch(t))
        return v, gained, self.average.shares(v, gained, growth, log_rate)

    def _solve(self, level: Array, step: Array) -> Array:
        """Return the v at which the hazard gained equals each of the gap's nodes."""
        gains, rows = self.average.rule[0], self.grid.rows
        if self.standard.proportional:
            return np.log(gains) - self.standard.log_gain(level, step)
        if self.start is None:
            return self.sign * self.standard.inverse(gains) - level
        middle = self.sign * (level + (rows.low + rows.high) / 2)
        reach = (rows.high - rows.low) * 0.6  # past the row's ends, where its density is 0

        def solved(wanted: Array | float, first: Array) -> Array:
            """Return x in z = middle + reach · x, from a first guess."""
            guess, *columns = np.broadcast_arrays(first, wanted, middle, reach, step)
            flat = np.array(columns).reshape(4, -1)

            def advise(x: Array, todo: Array) -> tuple[Array, Array, Array]:
                target, centre, unit, back = flat[:, todo]
                gained, _, growth = self.standard.gain(centre + unit * x[todo], back)
                miss = np.log(target / gained)
                return miss > 0, miss * gained / (growth * unit), abs(miss) < 1e-3 * self.gap.spread

            return newton(advise, guess.ravel(), reach=1, limit=1).reshape(guess.shape)

        return self.sign * (middle + reach * solved(gains, solved(self.gap.mean, np.zeros(1)))) - level

    def _far(self, t: Array, tail: bool) -> Array:
        """Return the density or the heavy tail under Gamma rows, on nodes that move with the time."""
        if not len(t):
            return t
        t, rows = t[:, None, None], self.grid.rows
        level = self.clock.forward(t) + np.zeros_like(rows.centre)
        step = np.array(np.inf) if self.start is None else self.clock.distance(t, self.start)
        log_gain = self.standard.log_gain(level, step)

        def log_share(v: Array) -> Array:
            v = v.reshape(*level.shape[:2], -1)
            gained = np.exp(v + log_gain)
            given = np.log(self.gap.sf(gained)) if tail else self.gap.logpdf(gained) + v + level
            return (rows.log_density(v) + given).reshape(level.size, -1)

        guess = np.minimum(rows.centre, math.log(self.gap.mean) - log_gain).reshape(-1, 1)
        logs = NumericConditionals(log_share, guess - 3, guess + 3, _FOR_FAR_TAILS).log_mass.reshape(
            level.shape
        )
        return np.exp(logs + (0 if tail else self.clock.log_stretch(t)))[..., 0] @ rows.masses[:, 0]

    def _spent(self, slope: Array, v: Array) -> Array:
        """Return the cumulative hazard at the start."""
        if self.start is None:
            return np.zeros(np.shape(v))
        return self.standard.hazards(self.sign * (slope * self.clock.forward(np.array(self.start)) + v))[0]

    def _steepness(self) -> float:
        """Return how fast the logarithm of the hazard gained changes with v, where it matches the gap."""
        rows = self.grid.rows
        spent = self._spent(self.grid.outer, rows.centre + rows.spread * np.array([-3.0, 0, 3]))
        spent = spent[rows.masses[:, 0] > 1e-5]
        gained = np.maximum(self.gap.mean * math.exp(-2 * self.gap.spread), 1e-6 * spent)
        before, after = np.exp(
            self.standard.hazards(self.standard.inverse(np.array([spent, spent + gained])))[1]
        )
        return float(np.nanmax(abs(after - np.where(spent > 0, before, 0)) / gained))
