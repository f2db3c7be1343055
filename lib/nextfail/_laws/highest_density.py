"""The shortest interval and the highest-density set of any law of one future time.

Neither assumes a single mode. The law is tabulated over its whole support, the problem is solved
globally on that table, and the cells that hold the answer are split until they no longer matter.
"""

from typing import Any

import numpy as np
from scipy.special import exprel

from nextfail.arrays import Array, quiet

Frozen = Any  # a law with `support`, `tail_and_pdf`, `ppf` and `isf`, as a prediction has them

_NEAREST, _FARTHEST = 1e-300, 1e300  # how near to an end, and how far out, the table reaches
_FINE = 5e-4  # a finished cell's relative size; interpolation in it errs by about the square of this
_NEGLIGIBLE = 1e-6  # the share of the excluded mass below which a cell is not searched for hidden peaks
_MAX_ROUNDS = 60


@quiet
def shortest(predictive: Frozen, level: float) -> tuple[float, float]:
    """Return the narrowest single interval that holds `level`, among all local minima of the width."""
    return _shortest(_Table(predictive, level))


@quiet
def hpd(predictive: Frozen, level: float) -> list[tuple[float, float]]:
    """Return the set of highest density that holds `level`, as disjoint intervals from left to right.

    A piece that lies wholly within 1e-300 of an end of the support is left out.
    """
    table = _Table(predictive, level)
    if table.out_of_reach:
        return [_shortest(table)]
    for _ in range(_MAX_ROUNDS):
        t, height, mass = table.t, table.height, table.mass
        threshold = _threshold(height, mass, 1 - level - table.below[0] - table.above[-1])
        inside = height >= threshold
        crossed = np.flatnonzero(inside[1:] != inside[:-1])
        if not table.refine(np.concatenate([crossed, _near_misses(height, threshold)])):
            break
    share = (threshold - height[crossed]) / np.diff(height)[crossed]
    held = mass[inside[1:] & inside[:-1]].sum() + mass[crossed] @ np.where(inside[crossed], share, 1 - share)
    if abs(held - level) > 1e-7:  # the density is flat at the threshold, so any part of the flat will do
        return [_shortest(table)]
    ends = np.concatenate([t[:1][inside[:1]], t[crossed] + share * np.diff(t)[crossed], t[-1:][inside[-1:]]])
    return [(lower, upper) for lower, upper in ends.reshape(-1, 2).tolist()]


def _shortest(table: "_Table") -> tuple[float, float]:
    excluded = 1 - table.level
    if table.out_of_reach:
        return table.low, table.high
    for _ in range(_MAX_ROUNDS):
        t, height, below, above = table.t, table.height, table.below, table.above
        # An interval is named by the mass p to its left. Moving it right narrows it for as long as
        # the density is higher at its upper end.
        p = np.unique(np.clip(np.concatenate([below, excluded - above]), below[0], excluded - above[-1]))
        slope = np.interp(p, below, height) - np.interp(p - excluded, -above, height)
        turns = np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0))
        minima = p[turns] - slope[turns] * np.diff(p)[turns] / np.diff(slope)[turns]
        p = np.concatenate([p[[0, -1]], minima])
        lower, upper = np.interp(p, below, t), np.interp(p - excluded, -above, t)
        lower[0], upper[1] = t[0], t[-1]
        left, right = table.cell_of(lower), table.cell_of(upper)
        may_win = t[right] - t[left + 1] <= np.min(t[right + 1] - t[left])
        if not table.refine(np.concatenate([left[may_win], right[may_win]])):
            break
    best = np.argmin(upper - lower)
    return float(lower[best]), float(upper[best])


def _threshold(height: Array, mass: Array, excluded: float) -> float:
    """Return the log density under which the mass `excluded` lies, taking it as linear within each cell."""
    floor, rise = np.minimum(height[:-1], height[1:]), np.maximum(np.abs(np.diff(height)), 1e-300)
    knots = np.unique(height)
    under = np.clip((knots[:, None] - floor) / rise, 0, 1) @ mass
    return float(np.interp(excluded, under, knots))


def _near_misses(height: Array, threshold: float) -> Array:
    """Return the cells beside a peak or a dip that might reach the threshold unseen."""
    step = np.diff(height)
    before, after = step[:-1], step[1:]
    shortfall = (threshold - height[1:-1]) * np.sign(before)
    turning = (before * after <= 0) & (shortfall > 0) & (shortfall < np.abs(before) + np.abs(after))
    return np.concatenate([np.flatnonzero(turning), np.flatnonzero(turning) + 1])


class _Table:
    """A law at increasing points `t`: its log density `height`, and its mass `below` and `above` each."""

    def __init__(self, law: Frozen, level: float) -> None:
        self.law, self.level = law, level
        low, high = self.low, self.high = float(law.support[0]), float(law.support[1])
        negligible = _NEGLIGIBLE * (1 - level)
        tails = np.concatenate([np.geomspace(negligible, 0.05, 7), [0.12, 0.25, 0.37]])
        early, late = law.ppf(np.append(tails, 0.5)), law.isf(tails)
        self.median, self.spread = early[-1], min(late[-2] - early[-3], _FARTHEST)
        first = low + max(4 * np.spacing(abs(low)), _NEAREST) if np.isfinite(low) else -_FARTHEST
        last = high - max(4 * np.spacing(abs(high)), _NEAREST) if np.isfinite(high) else _FARTHEST
        ends = np.array([low, high])
        self.ends = ends[np.isfinite(ends)]
        t = np.unique(np.clip(np.concatenate([early, late, self.ends]), first, last))
        self.points = np.empty((4, 0))
        self._add(np.concatenate([t, self._between(t[:-1], t[1:], parts=5)]))
        for _ in range(8):
            rough = self._rough_cells(negligible)
            if not rough.size or self.t.size > 600:  # a noisy density would never look smooth
                break
            self._add(self._between(self.t[rough], self.t[rough + 1], parts=4))

    @property
    def out_of_reach(self) -> bool:
        """Whether the tails are so heavy that the answer lies beyond the floats."""
        return bool(self.below[0] + self.above[-1] >= 1 - self.level)

    def cell_of(self, t: Array) -> Array:
        return np.clip(np.searchsorted(self.t, t) - 1, 0, self.t.size - 2)

    def refine(self, cells: Array) -> bool:
        """Split those of the cells that are still coarse, and say whether there were any."""
        cells = np.unique(cells)
        left, right = self.t[cells], self.t[cells + 1]
        coarse = (
            (np.abs(np.diff(self.height)[cells]) > _FINE)
            | (self.mass[cells] > _FINE * min(self.level, 0.5))
            | (right - left > _FINE * np.abs(left - self._anchor(left, right)))
        ) & self._divisible(left, right)
        if coarse.any():
            self._add(self._between(left[coarse], right[coarse], parts=8))
        return bool(coarse.any())

    def _add(self, t: Array) -> None:
        t = np.unique(t)
        early = t <= self.median
        tail, density = self.law.tail_and_pdf(t, ~early)
        height = np.log(np.clip(density, 1e-307, 1e307))
        new = [t, height, np.where(early, tail, 1 - tail), np.where(early, 1 - tail, tail)]
        points = np.concatenate([self.points, new], axis=1)
        self.points = points = points[:, np.unique(points[0], return_index=True)[1]]
        # The density may have no value at an end, so an end borrows its neighbour's.
        start = [[self.low], points[1, :1], [0], [1]] if np.isfinite(self.low) else points[:, :0]
        stop = [[self.high], points[1, -1:], [1], [0]] if np.isfinite(self.high) else points[:, :0]
        self.t, self.height, below, above = np.concatenate([start, points, stop], axis=1)
        self.below, self.above = np.maximum.accumulate(below), np.minimum.accumulate(above)
        self.mass = np.where(self.t[1:] <= self.median, np.diff(self.below), -np.diff(self.above))

    def _anchor(self, left: Array, right: Array) -> Array:
        """Return the point from which a cell is divided geometrically: the nearer end, if there is one."""
        if self.ends.size:
            return np.where(left - self.low <= self.high - right, self.low, self.high)
        return self.median + np.where(right <= self.median, self.spread, -self.spread)

    def _between(self, left: Array, right: Array, parts: int) -> Array:
        anchor = self._anchor(left, right)
        share = np.arange(1, parts)[:, None] / parts
        distance = np.abs(left - anchor) ** (1 - share) * np.abs(right - anchor) ** share
        return np.clip(anchor + np.sign(left - anchor) * distance, left, right).ravel()

    def _divisible(self, left: Array, right: Array) -> Array:
        return (left > self.low) & (right < self.high) & (right - left > 16 * np.spacing(np.abs(left)))

    def _rough_cells(self, negligible: float) -> Array:
        """Return the cells whose mass is not what their end points suggest: they hide a peak or a valley."""
        cells = np.flatnonzero((self.mass > negligible) & self._divisible(self.t[:-1], self.t[1:]))
        sides = np.array([cells, cells + 1])
        log_distance = np.log(np.abs(self.t[sides] - self._anchor(*self.t[sides])))
        low, high = np.sort(self.height[sides] + log_distance, axis=0)
        suggested = np.ptp(log_distance, axis=0) * np.exp(high) * exprel(low - high)
        return cells[np.abs(suggested - self.mass[cells]) > 0.03 * self.mass[cells] + negligible]
