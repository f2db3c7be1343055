"""The wait for a fleet's k-th next failure: P(wait ≤ x) = P(count by x ≥ k)."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from nextfail._laws.law import Law
from nextfail._numerics.roots import LARGEST_LOG, newton
from nextfail._numerics.special import resample
from nextfail.arrays import Array, quiet
from nextfail.engine import Engine
from nextfail.fleets.condensing import spread_rows
from nextfail.fleets.counting import FleetCount
from nextfail.fleets.fleet import Groups
from nextfail.schemes import OrderStatistics

_DRAWS = 25  # rough waits, from which the searches start


class WaitLaw(Law):
    """The wait for failure k, where at least k units can fail. With the chance `never` it is infinite."""

    @quiet
    def __init__(self, engine: Engine, groups: Groups, k: int) -> None:
        self.engine, self.k = engine, k
        self.groups = groups = groups.take(np.flatnonzero(groups.exposed(0, math.inf)))
        order = np.argsort(groups.start)  # nothing can come until k units are in service
        self.support = float(groups.start[order[np.searchsorted(groups.counts[order].cumsum(), k)]]), math.inf
        self.unlimited = int(groups.counts @ np.isinf(groups.until))
        self.never = (
            0.0 if self.unlimited >= k else FleetCount(engine, groups, 0, math.inf).tail(k - 1, False)
        )

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        tail, density = np.zeros((2, len(t)))
        for i, wait in enumerate(t):
            count = FleetCount(self.engine, self.groups, 0, wait, rates=True)
            tail[i], density[i] = (
                count.tail(self.k - 1, upper is None or not upper[i]),
                count.flow(self.k - 1),
            )
        return tail, density

    def evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        tail, density = super().evaluate(t, upper)
        return np.where(t < np.inf, tail, np.where(upper, self.never, 1 - self.never)), density  # type: ignore[arg-type]

    def locate(self, scores: Array, tolerance: float = 1e-5) -> Array:
        comes = special.ndtr(-scores) > self.never
        found = np.full(len(scores), LARGEST_LOG)
        found[comes] = super().locate(scores[comes], tolerance)
        return found

    @cached_property
    def moments(self) -> float:
        """The tail is that of the same rank among as many new units as have no limit."""
        if self.unlimited < self.k:
            return 0.0
        law = self.engine.time_after(OrderStatistics(self.unlimited).gap(0, self.k), None, False)
        return float(law.exp_moments if self.engine.log_time else law.moments)

    @cached_property
    def typical(self) -> list[float]:
        """Pair a few nodes with quantiles of the k-th share to fail, and see when their means get there."""
        (life, weights), low = self.engine.nodes(), self.support[0]
        life, units = life.take(resample(weights, _DRAWS)), self.groups.counts.sum()
        groups = self.groups.take(spread_rows(len(self.groups.ages)))
        levels = (np.arange(_DRAWS) * 7 % _DRAWS + 0.5) / _DRAWS  # shuffled, to be independent of the nodes
        wanted = special.betaincinv(self.k, units - self.k + 1, levels) * groups.counts.sum()

        def advise(logs: Array, rows: Array) -> tuple[Array, Array, Array]:
            means, rates = groups.counts @ groups.chances(life, 0, low + np.exp(logs), rates=True)
            step = (np.log(wanted / means) * means / rates / np.exp(logs))[rows]
            return (means < wanted)[rows], step, abs(step) < 1e-3

        logs = newton(advise, np.full(_DRAWS, math.log(groups.ages.max() or 1)), reach=4)
        reached = logs[abs(logs) < LARGEST_LOG]
        if len(reached) < 2:  # it is unlikely to come before the limits
            ends = np.fmin(groups.start + (groups.until - groups.ages) / groups.use - low, 1e300)
            reached = np.log(max(ends.max(), 1e-300)) - np.array([0.1, 1])
        return (low + np.exp(np.quantile(reached, [0.16, 0.84]))).tolist()
