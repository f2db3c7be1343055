"""Prediction from a posterior on lines, for standard lives."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nextfail.gaps import Gap
from nextfail.laws.law import Law, support_after
from nextfail.lives import Life
from nextfail.models.standards import Axis, Standard, StandardLife, oriented
from nextfail.numerics.lines import GammaLines, Lines
from nextfail.numerics.tools import Array, by_side, span

_MOST_LINES = 2000
_MOST_NODES = 2_000_000


@dataclass(frozen=True)
class Sheet:
    """The posterior of z = slope · y(t) + v: a slope and a mass for each line of v.

    Where the slopes are a grid, `refine` halves its step. A family in log time predicts log t, on
    `working_axis`; for the others that is `axis` itself.
    """

    standard: Standard
    axis: Axis
    working_axis: Axis
    slopes: Array
    lines: Lines
    refine: Callable[[], "Sheet"] | None = None

    @cached_property
    def masses(self) -> Array:
        """The lines' probabilities, as a column."""
        masses = np.exp(self.lines.log_mass - self.lines.log_mass.max())
        return masses / masses.sum()

    @cached_property
    def finer(self) -> "Sheet | None":
        """The same posterior on twice as many lines, if it can have them."""
        return self.refine() if self.refine and len(self.slopes) < _MOST_LINES else None

    def life(self, v: Array) -> Life:
        """Return the life at a grid of v, with its last two axes made one."""
        flat = (*v.shape[:-2], -1)
        slopes = np.broadcast_to(self.slopes, v.shape[-2:]).ravel()
        return StandardLife(self.standard, self.axis, slopes, v.reshape(flat))

    def resolved(
        self, value: Callable[[Life], Array], scale: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        """Return weighted values of a function of the parameters, less than 1 apart on the given scale."""
        v, weights = self.lines.nodes()
        places, weights = scale(value(self.life(v))).reshape(v.shape), weights * self.masses

        def roughness(axis: int) -> float:
            matters = np.delete(weights, 0, axis) > 1e-7
            return (
                float(np.nan_to_num(abs(np.diff(places, axis=axis)), posinf=0)[matters].max(initial=0)) / 0.6
            )

        along = max(roughness(1), 1)
        # If the nodes cannot resolve both directions, they leave both equally rough.
        if len(self.slopes) < 400 and roughness(0) > max(1, 2 * along * v.size / _MOST_NODES) and self.finer:
            return self.finer.resolved(value, scale)
        v, weights = self.lines.nodes(max(1, min(along, _MOST_NODES / v.size)))
        return value(self.life(v)), (weights * self.masses).ravel()


class SheetLaw(Law):
    """The time that lies one gap after `start`, averaged over a sheet.

    On each line the average runs over the narrower of v and the gap, against the distribution function of
    the other. So a future that is far sharper than the posterior does not turn into a staircase.
    """

    def __init__(
        self, sheet: Sheet, gap: Gap, start: float | None, lower: bool, has_mean: bool = True
    ) -> None:
        self.sheet, self.gap, self.start, self.lower, self.has_mean = sheet, gap, start, lower, has_mean
        self.axis, lines = sheet.working_axis, sheet.lines
        self.standard, self.sign = oriented(sheet.standard, self.axis, lower)
        self.support = support_after(start, lower, self.axis.least)
        steepness = 1.0 if self.standard.proportional else self._steepness()
        self.spreads = lines.spread[sheet.masses > 1e-7] * steepness
        self.sharpness = self.spreads.max() / gap.spread
        # Solving for v is costly, and less smooth, unless hazards are proportional.
        self.over_gaps = self.sharpness > (1.0 if self.standard.proportional else 6.0)

    @cached_property
    def grid(self) -> tuple[Array, Array]:
        """The nodes, of the gap or else of v, and their weights."""
        lines = self.sheet.lines
        if self.over_gaps:
            return self.gap.nodes(lines.rule.step(min(self.gap.spread, self.spreads.min())), lines.rule.drop)
        return lines.nodes(max(1, self.sharpness * (1 if self.standard.proportional else 1.3)))

    @cached_property
    def size(self) -> int:
        """How many nodes one evaluation takes."""
        return len(self.sheet.slopes) * self.grid[1].shape[-1]

    def crossing(self, t: Array) -> tuple[Life, Array]:
        """Split the density at each time over the nodes."""
        v, _, shares = self._nodes(t)
        if self._finer(self._unresolved(shares.sum(axis=2), self._density_floor)):
            return self.refined.crossing(t)
        return self.sheet.life(v), (shares * self.sheet.masses).reshape(len(t), -1)

    @cached_property
    def refined(self) -> "SheetLaw":
        """The same law on the finer sheet."""
        return SheetLaw(self.sheet.finer or self.sheet, self.gap, self.start, self.lower)

    def _evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        v, gained, shares = self._nodes(t)
        lines, masses = self.sheet.lines, self.sheet.masses[:, 0]
        densities = tails = shares.sum(axis=2)
        if upper is not None:
            waiting = upper != self.lower
            if self.over_gaps:
                tails = by_side(waiting == (self.sign < 0), lines.above, lines.below, v) @ self.grid[1]
            else:
                tails = (by_side(waiting, self.gap.sf, self.gap.cdf, gained) * self.grid[1]).sum(axis=2)
        tail, density = tails @ masses, densities @ masses
        if self.sheet.refine:
            if upper is None:
                rough = self._unresolved(densities, self._density_floor)
            else:  # a probability near 1 is only as good as its complement
                large = tail > 0.5
                rough = self._unresolved(abs(large[:, None] - tails), np.where(large, 1e-6, 1e-10))
            if self._finer(rough):
                sides = None if upper is None else upper[rough]
                tail[rough], density[rough] = self.refined.evaluate(t[rough], sides)
        elif self.standard.proportional and isinstance(lines, GammaLines):
            far = shares[..., -1 if self.over_gaps else 0] @ masses >= 1e-10 * density
            if far.any():  # in the heavy tail, the answer comes from beyond the last node
                far &= t < min(self.typical) if self.lower else t > max(self.typical)
                density[far] = self._far(t[far], tail=False)
                if upper is not None:
                    tail[far & waiting] = self._far(t[far & waiting], tail=True)
        return tail, density

    def _far(self, t: Array, tail: bool) -> Array:
        """Return the density or the heavy tail of a conjugate sheet, on nodes that move with the time."""
        if not len(t):
            return t
        t, lines = t[:, None, None], self.sheet.lines
        level = self.axis.forward(t) + np.zeros_like(lines.centre)
        step = np.inf if self.start is None else self.axis.distance(t, self.start)
        log_gain = level + np.log(-np.expm1(-step))

        def log_share(v: Array) -> Array:
            v = v.reshape(*level.shape[:2], -1)
            gained = np.exp(v + log_gain)
            given = np.log(self.gap.sf(gained)) if tail else self.gap.logpdf(gained) + v + level
            return (lines.log_density(v) + given).reshape(level.size, -1)

        guess = np.minimum(lines.centre, math.log(self.gap.mean) - log_gain).reshape(-1, 1)
        low, high = span(log_share, guess - 3, guess + 3, 30)
        v, spacing = np.linspace(low[:, 0], high[:, 0], 100, retstep=True, axis=1)
        logs = log_share(v).reshape(*level.shape[:2], -1) + (0 if tail else self.axis.log_stretch(t))
        return (np.exp(logs).sum(axis=2) * spacing.reshape(level.shape[:2])) @ self.sheet.masses[:, 0]

    def _nodes(self, t: Array) -> tuple[Array, Array, Array]:
        """Return v, the hazard gained, and the share of its line's density, by time, line and node."""
        t, slopes = t[:, None, None], self.sheet.slopes
        level = slopes * self.axis.forward(t)
        step = np.array(np.inf) if self.start is None else slopes * self.axis.distance(t, self.start)
        v = self._solve(level, step) if self.over_gaps else self.grid[0]
        gained, log_hazard, growth = self.standard.gain(self.sign * (level + v), step)
        log_density = (
            self.sheet.lines.log_density(v) - np.log(growth) if self.over_gaps else self.gap.logpdf(gained)
        )
        shares = np.exp(log_density + log_hazard + (np.log(slopes) + self.axis.log_stretch(t)))
        return v, gained, np.where(shares < np.inf, shares, 0) * self.grid[1]

    def _solve(self, level: Array, step: Array) -> Array:
        """Return the v at which the hazard gained equals each of the gap's nodes."""
        gains = self.grid[0]
        if self.standard.proportional:
            return np.log(gains) - (np.log(-np.expm1(-step)) + level)
        if self.start is None:
            return self.sign * self.standard.inverse(gains) - level
        lines = self.sheet.lines
        width = (lines.high - lines.low) * 0.6  # past the line's ends, where its density is 0
        middle = z = self.sign * (level + (lines.low + lines.high) / 2)
        for halving in range(1, 13):
            z = z + np.where(self.standard.gain(z, step)[0] < self.gap.mean, width, -width) / 2**halving
        for _ in range(5):
            gained, _, growth = self.standard.gain(z, step)
            move = np.nan_to_num(np.log(gains / gained) * gained / np.maximum(growth, 1e-300))
            z = np.clip(z + move, middle - width, middle + width)
        return self.sign * z - level

    def _spent(self, slope: Array, v: Array) -> Array:
        """Return the cumulative hazard at the start."""
        if self.start is None:
            return np.zeros(np.shape(v))
        return self.standard.hazards(self.sign * (slope * self.axis.forward(np.array(self.start)) + v))[0]

    def _steepness(self) -> float:
        """Return how fast the logarithm of the hazard gained changes with v, where it matches the gap."""
        sheet = self.sheet
        spent = self._spent(sheet.slopes, sheet.lines.centre + sheet.lines.spread * np.array([-3.0, 0, 3]))
        spent = spent[sheet.masses[:, 0] > 1e-5]
        gained = np.maximum(self.gap.mean * math.exp(-2 * self.gap.spread), 1e-6 * spent)
        before, after = (
            np.exp(self.standard.hazards(self.standard.inverse(x))[1]) for x in (spent, spent + gained)
        )
        return float(np.nanmax(abs(after - np.where(spent > 0, before, 0)) / gained))

    @cached_property
    def typical(self) -> tuple[float, float]:
        """Rough 16% and 84% points."""
        sheet, line = self.sheet, self.sheet.masses.argmax()
        slope, spread = sheet.slopes[line], sheet.lines.spread[line]
        # Move v and the gap together, each by its share of one standard deviation.
        sides = np.array([-1.0, 1.0]) / np.hypot(spread, self.gap.spread)
        v = sheet.lines.centre[line] - self.sign * sides * spread**2
        gains = self.gap.mean * np.exp((sides - 0.4) * self.gap.spread**2)
        z = self.sign * self.standard.inverse(self._spent(slope, v) + gains)
        early, late = self.axis.inverse((z - v) / slope).tolist()
        return early, late

    @property
    def _density_floor(self) -> float:
        return 1e-9 / self.ruler.unit

    def _unresolved(self, values: Array, floor: Array | float) -> Array:
        """Mark the times at which the values change too fast from line to line.

        The measure is a Fourier coefficient near the grid's limit. The sum's error is about its square.
        """
        terms = values * self.sheet.masses[:, 0]
        ripple = terms @ np.exp(0.94j * np.pi * np.arange(terms.shape[1]))
        return abs(ripple) > 1e-3 * terms.sum(axis=1) + floor

    def _finer(self, rough: Array) -> bool:
        return bool(rough.any()) and self.sheet.finer is not None
