"""What a fleet's future can be asked. Its times are waits from now, since the units share no age."""

import itertools
import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import Caution, NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.counts import Count
from nextfail.engine import Engine
from nextfail.fleets.binomials import batches
from nextfail.fleets.condensing import interpolated, spread_rows
from nextfail.fleets.counting import FleetCount, mean_place
from nextfail.fleets.fleet import Fleet, checked_wait
from nextfail.fleets.waiting import WaitLaw
from nextfail.lives import Life
from nextfail.predictive import Predictive
from nextfail.samples import Sample
from nextfail.schemes import OrderStatistics
from nextfail.tables import Table
from nextfail.validation import probability_level, times, whole

_FEW_FAILURES = 50  # with fewer, 1/σ lets about 4% of the counts or more exceed a 95% interval


class Forecast:
    """The failures to come in a `fleet`, with any `cautions`. A posterior's `forecast` returns one.

    Examples
    --------
    >>> forecast = nf.Weibull(stopped="time").fit(nf.datasets.bearing_cages()).forecast()
    >>> forecast.count(within=300)
    Count(mean 5.043, 95% in 0 to 13)
    >>> forecast.wait(1).interval(0.9)
    (3.8265, 259.99)
    >>> print(f"{forecast.chance(300)[-1]:.2%}")  # of the oldest
    1.15%
    """

    def __init__(self, engine: Engine, fleet: Fleet, cautions: Iterable[Caution] = ()) -> None:
        if not isinstance(fleet, Fleet):
            raise NoAnswer(
                f"a forecast needs a Fleet, not a {type(fleet).__name__}", "pass Fleet(ages, counts)"
            )
        self._engine, self.fleet, self.cautions = engine, fleet, tuple(cautions)

    def count(self, within: float, after: float = 0) -> Count:
        """Predict how many units fail later than the wait `after`, and up to the wait `within`."""
        within, after = checked_wait(within, "within"), checked_wait(after, "after")
        if within < after:
            raise NoAnswer(f"within = {within:g} is before after = {after:g}", "both are waits from now")
        count = FleetCount(self._engine, self.fleet.groups, after, within)
        count.cautions = self.cautions
        return count

    @quiet
    def wait(self, k: int = 1) -> Predictive:
        """Predict the wait from now to the k-th next failure.

        If limits may end the counting first, the wait is infinite with the chance `sf(inf)`.
        """
        k, groups = whole(k, "k"), self.fleet.groups
        if k > (most := int(groups.counts @ groups.exposed(0, math.inf))):
            way_out = f"ask for 1 to {most}" if most else "every unit is idle or past its limit"
            raise NoAnswer(f"failure {k} never comes, since {most} of the fleet's units can fail", way_out)
        law = WaitLaw(self._engine, groups, k)
        wait = Predictive(law, f"the wait for failure {k} from now")
        never = [Caution(f"with a chance of {law.never:.3g} it never comes before the limits")] * (
            law.never > 0
        )
        wait.cautions = (*never, *self.cautions)
        return wait

    @quiet
    def chance(self, within: float) -> Array:
        """Return, for each group, one unit's chance of failing by the wait `within`."""
        within, groups = checked_wait(within, "within"), self.fleet.groups

        def averages(life: Life, weights: Array, rows: Array) -> Array:
            chosen = groups.take(rows)
            parts = batches(len(weights), len(rows))
            return np.sum(
                [chosen.chances(life.take(part), 0, within)[0] @ weights[part] for part in parts], axis=0
            )

        # The nodes resolve the least and the most endangered of the groups that can fail.
        exposed = np.flatnonzero(groups._replace(counts=1 + groups.counts).exposed(0, within))
        if not len(exposed):
            return np.zeros(len(groups.ages))
        some = exposed[spread_rows(len(exposed), 30)]
        rough = averages(*self._engine.nodes(), some)
        extremes = [rough.argmin(), rough.argmax()]

        def place(life: Life) -> Array:
            p = groups.take(some[extremes]).chances(life, 0, within)[0]
            return mean_place(p, rough[extremes, None], 1).mean(axis=0)

        return interpolated(groups, partial(averages, *self._engine.nodes(place)), within)

    def table(self, ends: ArrayLike, level: float = 0.95) -> Table:
        """Return the failures of the periods that end at these waits: in each, and in `total` from now."""
        level, edges = probability_level(level), [0.0, *times(ends, "the periods' ends").tolist()]
        if len(edges) < 2 or (np.diff(edges) <= 0).any():
            raise NoAnswer("the periods' ends must be positive and rise", "give waits from now")

        def figures(within: float, after: float = 0) -> list[float]:
            count = self.count(within, after)
            lower, upper = count.interval(level)
            return [lower, count.mean(), upper]

        rows = []
        for after, within in itertools.pairwise(edges):
            total = figures(within)
            rows.append([after, within, *(figures(within, after) if after else total), *total])
        names = ["after", "within", "lower", "mean", "upper", "total_lower", "total_mean", "total_upper"]
        title = f"Failures among {self.fleet.size:,} units, with {100 * level:g}% intervals"
        return Table(names, rows, [title], [each.sentence for each in self.cautions])

    def __repr__(self) -> str:
        return "\n".join([f"Forecast({self.fleet!r})", *(each.sentence for each in self.cautions)])


def survivors(sample: Sample) -> Fleet:
    """Return all of a sample's survivors, the withdrawn ones too, as a fleet in service."""
    if not isinstance(sample.scheme, OrderStatistics) or not sample.in_service:
        raise NoAnswer("the sample has no units in service", "pass a Fleet(ages, counts) to forecast")
    return Fleet(*sample.survivors)


def errs_low(samples: Sequence[Sample]) -> tuple[Caution, ...]:
    """Return the caution that these samples call for under the prior 1/σ, if any."""
    failures = sum(sample.m for sample in samples)
    if failures >= _FEW_FAILURES or all(sample.exact_coverage for sample in samples):
        return ()
    reason = (
        f"with only {failures} failures, watched until a fixed time, a forecast under the prior 1/σ errs low"
    )
    return (Caution(reason, "fit with $stopped_time"),)
