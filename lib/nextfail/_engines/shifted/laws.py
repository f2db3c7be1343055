"""Laws averaged over an exponential life's threshold μ = origin - δ and its rate θ = exp(v)."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from nextfail._engines.function_law import FunctionLaw, by_row
from nextfail._engines.shifted.thresholds import RULE, ShiftedLife, Threshold
from nextfail._laws.law import Law, support_after
from nextfail._numerics.conditionals import Conditionals, GammaConditionals, NumericConditionals, Rule
from nextfail._numerics.narrower import NarrowerAverage
from nextfail._numerics.panels import integrate
from nextfail.arrays import Array
from nextfail.gaps import Gap

_FIRST_EDGES = np.array([-30.0, -12, -4, 0, 4])  # about a typical wait, in spreads of its logarithm
_FOR_TABLES = Rule(RULE.step_per_spread / 4, 0.1, RULE.drop)  # small steps keep a spline from ringing
_NODES = 5000  # about as many as one evaluation takes


class ThresholdLaw(Law):
    """A time after the threshold. Each time gets its own leads, since μ must come before it."""

    size = _NODES
    rule = RULE  # for the rows of v
    log_wait: tuple[float, float]  # the rough centre and spread of log(time - μ)

    def __init__(self, threshold: Threshold, start: float | None, lower: bool, moments: float) -> None:
        self.threshold, self.moments = threshold, moments
        self.support = support_after(start, lower, -math.inf)

    @abstractmethod
    def given(self, rows: Conditionals, age: Array, t: Array) -> Array:
        """Return the cdf, the survival function and the density in each row, where t is `age` past μ."""

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        threshold, unit = self.threshold, self.axis.unit
        least, past = np.maximum(threshold.origin - t, 0), np.maximum(t - threshold.origin, 0)

        def integrands(which: Array, u: Array) -> Array:
            rows = threshold.rows(least[which] + np.exp(u), u - threshold.log_total, self.rule)
            return (
                np.exp(rows.log_mass.T)
                * self.given(rows, past[which] + np.exp(u), t[which])
                * [[1], [1], [unit]]
            )

        below, above, density = integrate(integrands, self._edges(least[:, None]))[0]
        if upper is None:
            return density / unit, density / unit
        if np.any(upper & (least > 0)):
            above += threshold.tail(least, upper=False)
        return np.where(upper, above, below), density / unit

    def _edges(self, least: Array) -> Array:
        """Return the first panels in log(δ - least), where `least` is the lead that puts μ at the time."""
        edges, (centre, spread) = self.threshold.edges, self.log_wait
        near = np.where(least > 0, np.minimum(centre + max(spread, 1) * _FIRST_EDGES, edges[-1]), edges[0])
        moved = np.where(np.exp(edges) > least, np.log(np.exp(edges) - least), near[:, :1])
        return np.sort(np.column_stack([near, moved]))


class ScaledLaw(ThresholdLaw):
    """The law of max(start, μ) + X/θ, where X is the same future for standard exponential lives."""

    def __init__(self, threshold: Threshold, standard: Law, start: float | None, moments: float) -> None:
        super().__init__(threshold, start, False, moments)
        self._future = future = Tabulated(standard)
        lead, row = threshold.typical
        # Sum over v while four times the nodes resolve X, since a row's distribution function is costly.
        self._margin = 0 if future.spread < RULE.step(row.spread.item()) / 2 else np.inf
        self.rule = _resolving(future.spread) if self._margin else RULE
        self._row = threshold.rows(np.array([lead]), rule=self.rule)
        centre = (future.logs.centre - self._row.centre).item()
        spread = math.hypot(future.spread, self._row.spread.item())
        self.log_wait = (centre, spread)
        base = np.maximum(threshold.origin - lead * np.array([2, 0.2]), self.support[0])
        self.typical = tuple(base + np.exp([centre - spread, centre + spread]))

    def given(self, rows: Conditionals, age: Array, t: Array) -> Array:
        wait = np.minimum(age, t - self.support[0])
        if isinstance(rows, GammaConditionals):  # they differ by a shift only, so one table serves them all
            u, table = np.log(wait) + (rows.centre - self._row.centre).T, self._table
            parts = np.vstack([table.below(u), table.above(u), np.exp(table.log_density(u))])
        else:
            average = NarrowerAverage(rows, self._future, rows.spread, self._margin)
            log_wait = np.broadcast_to(np.log(wait)[:, None], (2, len(wait), 1))
            tails, densities = average.of_wait(log_wait, np.array([False, True]))
            parts = np.vstack([tails, densities[0]])
        parts[2] /= wait
        return parts

    @cached_property
    def _table(self) -> Conditionals:
        """The law of log(X/θ) in the typical row."""
        logs = self._future.logs
        return _tabulate(self._density_in_row, logs.low - self._row.high, logs.high - self._row.low)

    def _density_in_row(self, u: Array) -> Array:
        average = NarrowerAverage(self._row, self._future, self._row.spread, self._margin)
        return average.of_wait(u[:, None, None], None)[1][:, 0]


class DescentLaw(ThresholdLaw):
    """The law of the lower record that lies one gap below `start`."""

    def __init__(self, threshold: Threshold, gap: Gap, start: float, moments: float) -> None:
        super().__init__(threshold, start, True, moments)
        room = start - threshold.origin + threshold.typical[0]
        self.gap, self.rule = gap, _resolving(gap.spread)
        self.log_wait = (math.log(room) - gap.mean, gap.mean * gap.spread)
        self.typical = tuple(start + room * math.expm1(-gap.mean) * np.array([2, 0.3]))

    def given(self, rows: Conditionals, age: Array, t: Array) -> Array:
        v, weights = rows.nodes()
        theta = np.exp(v)
        odds = 1 / np.expm1(theta * age[:, None])  # of outliving t
        gained = np.log1p(-np.expm1(-theta * (self.support[1] - t)[:, None]) * odds)
        density = np.fmax(np.exp(self.gap.logpdf(gained)) * theta * odds, 0)
        return (np.array([self.gap.sf(gained), self.gap.cdf(gained), density]) * weights).sum(axis=2)


class LocationLaw(Law):
    """The law of μ."""

    size = _NODES

    def __init__(self, threshold: Threshold, typical: tuple[float, float]) -> None:
        self.threshold, self.support, self.typical = threshold, (-math.inf, threshold.origin), typical

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        threshold, lead = self.threshold, self.threshold.origin - t
        density = np.exp(threshold.log_density(np.log(lead)) - threshold.log_total) / lead
        return density if upper is None else threshold.tail(lead, ~upper), density


class ShiftedFunctionLaw(Law):
    """The law of a function of μ and θ. `rough` is the same on fixed leads, which miss its kinks."""

    size = _NODES

    def __init__(self, threshold: Threshold, rough: FunctionLaw) -> None:
        self.threshold, self.function = threshold, rough.function
        self.support, self.typical = rough.support, rough.typical

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        threshold, unit = self.threshold, self.axis.unit

        def integrands(which: Array, u: Array) -> Array:
            rows, life = (
                threshold.rows(np.exp(u), u - threshold.log_total),
                partial(ShiftedLife, threshold.origin),
            )
            parts = by_row(rows, lambda v: self.function(life(np.exp(u)[:, None], v)), t[which, None])
            return np.exp(rows.log_mass.T) * parts[..., 0] * [[1], [1], [unit]]

        below, above, density = integrate(integrands, np.tile(threshold.edges, (len(t), 1)))[0]
        return density if upper is None else np.where(upper, above, below), density / unit


class Tabulated:
    """A positive variable as a table of its logarithm, with what an average needs of a gap."""

    def __init__(self, law: Law) -> None:
        low, high = np.log(np.sort(law.typical))[:, None, None]
        self.logs = _tabulate(partial(_density_of_log, law), low - 1, high + 1)
        self.spread = self.logs.spread.item()

    def cdf(self, x: Array) -> Array:
        return self.logs.below(np.log(x))

    def sf(self, x: Array) -> Array:
        return self.logs.above(np.log(x))

    def logpdf(self, x: Array) -> Array:
        return self.logs.log_density(np.log(x)) - np.log(x)

    def nodes(self, step: float, drop: float) -> tuple[Array, Array]:
        u = np.arange(self.logs.low.item(), self.logs.high.item(), step)
        weights = np.exp(self.logs.log_density(u[None])[0])
        return np.exp(u), weights / weights.sum()


def _resolving(spread: float) -> Rule:
    """Return the rule whose steps also resolve a law of the given spread."""
    return RULE._replace(largest_step=RULE.step(spread))


def _density_of_log(law: Law, u: Array) -> Array:
    return np.exp(u) * law.evaluate(np.exp(u), None)[1]


def _tabulate(density: Callable[[Array], Array], low: Array, high: Array) -> Conditionals:
    return NumericConditionals(partial(_floored_log, density), low, high, _FOR_TABLES)


def _floored_log(density: Callable[[Array], Array], u: Array) -> Array:
    return np.log(density(u[0])[None] + 1e-30)  # where the density underflows, a spline would ring
