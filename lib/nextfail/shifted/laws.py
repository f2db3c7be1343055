"""Prediction averaged over an exponential life's threshold and rate."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from nextfail.gaps import Gap
from nextfail.laws.law import Law, support_after
from nextfail.numerics.lines import GammaLines, Lines, NumericLines, Rule
from nextfail.numerics.panels import integrate
from nextfail.numerics.tools import Array
from nextfail.shifted.thresholds import RULE, Threshold

_LADDER = np.array([-30.0, -12, -4, 0, 4])  # first edges about a typical wait, in spreads of its logarithm
_FINER = 4  # a table's steps to each of a sum's


class ThresholdLaw(Law):
    """A time after the threshold. Each time gets its own leads, since μ must come before it.

    A subclass supplies `_given`, and `_log_wait`: the rough centre and spread of log(time - μ).
    """

    size = 5000
    _rule = RULE  # for the lines of v
    _log_wait: tuple[float, float]

    def __init__(self, threshold: Threshold, start: float | None, lower: bool, has_mean: bool) -> None:
        self.threshold, self.has_mean = threshold, has_mean
        self.support = support_after(start, lower, -math.inf)

    def _given(self, lines: Lines, age: Array, t: Array) -> Array:
        """Return the cdf, the survival function and the density on each line, where t is `age` past μ."""
        raise NotImplementedError

    def _evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        threshold, unit = self.threshold, self.ruler.unit
        least, past = np.maximum(threshold.origin - t, 0), np.maximum(t - threshold.origin, 0)

        def integrands(rows: Array, u: Array) -> Array:
            lines = threshold.lines(least[rows] + np.exp(u), u - threshold.log_total, self._rule)
            parts = self._given(lines, past[rows] + np.exp(u), t[rows])
            return np.exp(lines.log_mass.T) * parts * [[1], [1], [unit]]

        below, above, density = integrate(integrands, self._edges(least[:, None]))[0]
        if upper is None:
            return density / unit, density / unit
        if np.any(upper & (np.log(least) > threshold.edges[0])):
            above += threshold.below(least)
        return np.where(upper, above, below), density / unit

    def _edges(self, least: Array) -> Array:
        """Return the first panels in log(δ - least), where `least` is the lead that puts μ at the time."""
        edges, (centre, spread) = self.threshold.edges, self._log_wait
        ladder = np.where(least > 0, np.minimum(centre + max(spread, 1) * _LADDER, edges[-1]), edges[0])
        moved = np.where(np.exp(edges) > least, np.log(np.exp(edges) - least), ladder[:, :1])
        return np.sort(np.column_stack([ladder, moved]))


class ScaledLaw(ThresholdLaw):
    """The law of max(start, μ) + X/θ, where X is the same future for standard exponential lives."""

    def __init__(self, threshold: Threshold, standard: Law, start: float | None, has_mean: bool) -> None:
        super().__init__(threshold, start, False, has_mean)
        low, high = np.log(np.sort(standard.typical))[:, None, None]
        self.standard = standard
        self._logs = _tabulate(lambda u: np.exp(u) * standard.evaluate(np.exp(u), None)[1], low - 1, high + 1)
        lead, line = threshold.typical
        # Sum over v while a few more nodes resolve X, since a line's distribution function is costly.
        self._sharp = self._logs.spread.item() < 0.5 * RULE.step(line.spread.item())
        self._rule = RULE if self._sharp else _resolving(self._logs.spread.item())
        self._line = threshold.lines(np.array([lead]), rule=self._rule)
        centre = (self._logs.centre - self._line.centre).item()
        spread = np.hypot(self._logs.spread, self._line.spread).item()
        self._log_wait = (centre, spread)
        base = np.maximum(threshold.origin - lead * np.array([2, 0.2]), self.support[0])
        self.typical = tuple(base + np.exp([centre - spread, centre + spread]))

    def _given(self, lines: Lines, age: Array, t: Array) -> Array:
        wait = np.minimum(age, t - self.support[0])
        if isinstance(lines, GammaLines):  # they differ by a shift only, so one table serves them all
            u = np.log(wait) + (lines.centre - self._line.centre).T
            parts = np.vstack(
                [self._table.below(u), self._table.above(u), np.exp(self._table.log_density(u))]
            )
        else:
            parts = self._log_ratio(lines, np.log(wait)[:, None])
        parts[2] /= wait
        return parts

    def _log_ratio(self, lines: Lines, u: Array) -> Array:
        """Return the cdf, the survival function and the density of log X - v, at a column of values."""
        if self._sharp:
            x, weights = (part[:, ::_FINER] for part in self._logs.nodes())
            weights = weights / weights.sum()
            parts = lines.above(x - u), lines.below(x - u), np.exp(lines.log_density(x - u))
        else:
            v, weights = lines.nodes()
            parts = self._logs.below(v + u), self._logs.above(v + u), np.exp(self._logs.log_density(v + u))
        return (np.array(parts) * weights).sum(axis=2)

    @cached_property
    def _table(self) -> Lines:
        """The law of log(X/θ) on the typical line."""
        low, high = self._logs.low - self._line.high, self._logs.high - self._line.low
        return _tabulate(lambda u: self._log_ratio(self._line, u[:, None])[2], low, high)


class DescentLaw(ThresholdLaw):
    """The law of the lower record that lies one gap below `start`."""

    def __init__(self, threshold: Threshold, gap: Gap, start: float, has_mean: bool) -> None:
        super().__init__(threshold, start, True, has_mean)
        room = start - threshold.origin + threshold.typical[0]
        self.gap, self._rule = gap, _resolving(gap.spread)
        self._log_wait = (math.log(room) - gap.mean, gap.mean * gap.spread)
        self.typical = tuple(start + room * math.expm1(-gap.mean) * np.array([2, 0.3]))

    def _given(self, lines: Lines, age: Array, t: Array) -> Array:
        v, weights = lines.nodes()
        theta = np.exp(v)
        odds = 1 / np.expm1(theta * age[:, None])  # of outliving t
        gained = np.log1p(-np.expm1(-theta * (self.support[1] - t)[:, None]) * odds)
        density = np.fmax(np.exp(self.gap.logpdf(gained)) * theta * odds, 0)
        return (np.array([self.gap.sf(gained), self.gap.cdf(gained), density]) * weights).sum(axis=2)


def _resolving(spread: float) -> Rule:
    """Return the rule whose steps also resolve a law of the given spread."""
    return RULE._replace(largest_step=RULE.step(spread))


def _tabulate(density: Callable[[Array], Array], low: Array, high: Array) -> Lines:
    """Tabulate a density. Where it underflows, a floor and small steps keep the spline from ringing."""
    rule = Rule(RULE.step_per_spread / _FINER, 0.1, RULE.drop)
    return NumericLines(lambda u: np.log(density(u[0])[None] + 1e-30), low, high, rule)
