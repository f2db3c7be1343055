"""The engine of exponential lives that begin at an unknown threshold."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from nextfail._engines.function_law import FunctionLaw
from nextfail._engines.grid import Grid
from nextfail._engines.known import KnownEngine
from nextfail._engines.rate import RateEngine
from nextfail._engines.shifted.laws import DescentLaw, LocationLaw, ScaledLaw, ShiftedFunctionLaw
from nextfail._engines.shifted.thresholds import ShiftedLife, Threshold
from nextfail._laws.law import Law
from nextfail._numerics.axes import LOG, LogAxis
from nextfail._numerics.conditionals import FINE, GammaConditionals
from nextfail._numerics.roots import maximize
from nextfail.arrays import Array, quiet
from nextfail.engine import FittedEngine, Function
from nextfail.gaps import Gap
from nextfail.lives import Life
from nextfail.samples import Sample
from nextfail.standards import SMALLEST_EXTREME, StandardLife

_STANDARD = KnownEngine(StandardLife(SMALLEST_EXTREME, LOG, 1.0, 0.0))


class ShiftedEngine(FittedEngine):
    """The posterior under the prior 1/σ, times θ^`power`."""

    least = -math.inf

    @quiet
    def __init__(self, samples: Sequence[Sample], power: int = 0) -> None:
        self.samples, self.threshold = samples, Threshold(samples, power)
        # P(δ > 1/x) falls as x to the first of these powers, and P(θ < x) as x to the second.
        self._lead_order = sum(each.observations.bracketed for each in samples) + power - 1
        ranks = sum(each.scheme.rate(1) if each.scheme.lower else each.m for each in samples)
        self._rate_order = min(self._lead_order, ranks + power)

    def time_after(self, gap: Gap, start: float | None, lower: bool) -> Law:
        if start is not None and lower:
            return DescentLaw(self.threshold, gap, start, self._lead_order)
        if start is not None and self._rate_is_gamma:
            shape, rate = np.array([self._lead_order, self.threshold.exposures[0]]).reshape(2, 1, 1)
            rows = GammaConditionals(shape, np.log(rate), 0 * rate, FINE)
            return RateEngine(rows, axis=LogAxis(least=start)).time_after(gap, None, False)
        return ScaledLaw(self.threshold, _STANDARD.time_after(gap, None, lower), start, self._rate_order)

    def midpoint(self, first: Gap, second: Gap, lower: bool) -> Law:
        return ScaledLaw(self.threshold, _STANDARD.midpoint(first, second, lower), None, self._rate_order)

    def nodes(self, place: Function | None = None) -> tuple[Life, Array]:
        return self._grid(place).nodes(place)

    def law_of(self, function: Function) -> Law:
        rough = FunctionLaw(self._grid(), function)
        if rough.ignores_v:  # μ is the one quantity of interest that does
            return LocationLaw(self.threshold, rough.typical)
        return ShiftedFunctionLaw(self.threshold, rough)

    def reweighted(self) -> tuple["ShiftedEngine", float]:
        return self._reweighted, math.exp(self._reweighted.threshold.log_total - self.threshold.log_total)

    def centre(self) -> Life:
        """Return the life at the posterior means of 1/σ and μ/σ."""
        reweighted, theta = self.reweighted()
        return ShiftedLife(self.threshold.origin, reweighted.threshold.mean_lead, math.log(theta))

    def most_likely(self) -> Life:
        """The peak is mostly at the edge, δ = 0, so the search is in a square root of δ."""
        threshold, grid = self.threshold, self._grid()
        unit, (v, weights) = threshold.typical[0], grid.rows.nodes()
        points = np.column_stack([np.sqrt(grid.outer / unit).repeat(v.shape[1]), v.ravel()])

        def height(x: Array) -> Array:
            return threshold.log_joint(unit * x[:, :1] ** 2, x[:, 1:])[:, 0]

        root, peak = maximize(height, points, (weights * grid.rows.masses).ravel()).tolist()
        return ShiftedLife(threshold.origin, unit * round(root**2, 10), peak)

    def _grid(self, place: Function | None = None) -> Grid:
        leads, log_weights, _ = self.threshold.nodes(place)
        life = partial(ShiftedLife, self.threshold.origin)
        return Grid(self.threshold.rows(leads, log_weights), leads[:, None], life)

    @cached_property
    def _reweighted(self) -> "ShiftedEngine":
        return ShiftedEngine(self.samples, power=1)

    @property
    def _rate_is_gamma(self) -> bool:
        """Whether θ is independent of the hazard spent before the origin, and so has a Gamma law."""
        threshold = self.threshold
        return len(threshold.kinks) == 1 and all(
            not (
                seen.lower or len(seen.intervals.counts) or np.any(seen.left_censored.ages > threshold.origin)
            )
            for seen in threshold.rest
        )
