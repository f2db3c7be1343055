"""What was observed, in the one form that the likelihood reads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nextfail._numerics.condensing import condense, thin_plane
from nextfail.arrays import Array


class Tally(NamedTuple):
    """Ages, and how many units each stands for. Both are flat arrays."""

    ages: Array
    counts: Array


class Intervals(NamedTuple):
    """How many failures came in each (start, end]. All are flat arrays."""

    starts: Array
    ends: Array
    counts: Array


class Rows(NamedTuple):
    """A life test as a table of flat arrays, in order of age: `count` units watched from the age `entry`.

    They failed at lower = upper, or in (lower, upper], or survive if upper is infinite.
    """

    lower: Array
    upper: Array
    count: Array  # type: ignore[assignment]
    entry: Array


_FEW_INTERVALS = 600  # about as many as thinning leaves

NOBODY = Tally(np.empty(0), np.empty(0))
NO_INTERVALS = Intervals(np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Observations:
    """One sample, as the five kinds of factor in its likelihood.

    Attributes
    ----------
    failures : Tally
        Failures whose time is known.
    exposures : Tally
        The ages up to which units, failed or not, are known to have worked.
    entries : Tally
        The ages at which units came under watch, if not at birth.
    left_censored : Tally
        Failures that came at some time before these ages.
    intervals : Intervals
        Failures that came between two ages.
    fall, lower : float, bool
        As in the sample's scheme: 1 and False for a life test.
    """

    failures: Tally = NOBODY
    exposures: Tally = NOBODY
    entries: Tally = NOBODY
    left_censored: Tally = NOBODY
    intervals: Intervals = NO_INTERVALS
    fall: float = 1.0
    lower: bool = False

    @classmethod
    def of_rows(cls, rows: Rows) -> "Observations":
        """Sort a life test's rows by the factors that they give."""
        lower, upper, count, entry = rows
        timed, late = lower == upper, entry > 0
        untimed = ~timed & (upper < np.inf)
        left = untimed & (lower == 0)
        between = untimed & ~left
        return cls(
            Tally(lower[timed], count[timed]),
            Tally(lower[~left], count[~left]),
            Tally(entry[late], count[late]),
            Tally(upper[left], count[left]),
            Intervals(lower[between], upper[between], count[between]),
        )

    @property
    def all_timed(self) -> bool:
        """Whether every failure's time is known."""
        return not (len(self.left_censored.ages) or len(self.intervals.counts))

    @property
    def failed_by(self) -> Tally:
        """For all failures, the ages by which they had come."""
        if self.all_timed:
            return self.failures
        parts = self.failures, self.left_censored, self.intervals[1:]
        return Tally(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def bracketed(self) -> float:
        """How many failures are known from both sides: timed, or between two ages."""
        return float(self.failures.counts.sum() + self.intervals.counts.sum())

    def mapped(self, function: Callable[[Array], Array]) -> "Observations":
        """Return the same on another axis of time."""
        starts, ends, counts = self.intervals
        intervals = Intervals(function(starts), function(ends), counts) if len(counts) else self.intervals
        tallies = self.failures, self.exposures, self.entries, self.left_censored
        failures, exposures, entries, left = (
            Tally(function(each.ages), each.counts) if len(each.ages) else each for each in tallies
        )
        return Observations(failures, exposures, entries, left, intervals, self.fall, self.lower)

    def condensed(self, bins: int = 32) -> "Observations":
        """Return a few hundred ages that give any smooth life the same likelihood.

        The ages should be on an axis on which lives change over about one unit, and lie near 0.
        """

        def few(tally: Tally) -> Tally:
            if len(tally.ages) <= 4 * bins:
                return tally
            # Bins widen away from the middle, so that an outlier takes no accuracy from the rest.
            finite = np.isfinite(tally.ages)
            places, counts = condense(np.arcsinh(tally.ages[finite] / 3), tally.counts[finite], bins)
            ages, inverse = np.unique(tally.ages[~finite], return_inverse=True)
            outside = np.bincount(inverse, tally.counts[~finite])
            return Tally(np.append(3 * np.sinh(places), ages), np.append(counts, outside))

        starts, ends, counts = intervals = self.intervals
        if len(counts) > _FEW_INTERVALS:
            kept, counts = thin_plane(ends * bins / 32, np.log(ends - starts) * bins / 32, counts)
            intervals = Intervals(starts[kept], ends[kept], counts)
        failures, exposures = self.failures, self.exposures
        if len(failures.ages) > 4 * bins and _differ_only_at_the_end(failures, exposures):
            # They are condensed once and keep the same ages, which also halves the likelihood's work.
            ages, counts = few(Tally(failures.ages[:-1], failures.counts[:-1]))
            ages = np.append(ages, failures.ages[-1])
            failures = Tally(ages, np.append(counts, failures.counts[-1]))
            exposures = Tally(ages, np.append(counts, exposures.counts[-1]))
        else:
            failures, exposures = few(failures), few(exposures)
        entries, left = few(self.entries), few(self.left_censored)
        return Observations(failures, exposures, entries, left, intervals, self.fall, self.lower)


def _differ_only_at_the_end(failures: Tally, exposures: Tally) -> bool:
    """Return whether only the last age has survivors, as in a test that was stopped at a failure."""
    same_ages = np.array_equal(failures.ages, exposures.ages)
    return same_ages and np.array_equal(failures.counts[:-1], exposures.counts[:-1])


def merged_rows(lower: Array, upper: Array, count: Array, entry: Array) -> Rows:
    """Sort rows, add up the counts of equal ones, and drop those that count nobody."""
    keys = np.array([lower, upper, entry])
    order = np.lexsort(keys[::-1])
    order = order[count[order] > 0]
    keys = keys[:, order]
    firsts = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
    rows = Rows(keys[0, firsts], keys[1, firsts], np.add.reduceat(count[order], firsts), keys[2, firsts])
    for column in rows:
        column.flags.writeable = False
    return rows


def fit_one_instant(seen: Sequence[Observations]) -> bool:
    """Return whether all lives could have ended at one and the same age, which leaves no spread to see."""
    worked = np.concatenate([np.append(each.exposures.ages, each.failures.ages) for each in seen])
    failed = np.concatenate([each.failed_by.ages for each in seen])
    return bool(worked.max(initial=-np.inf) <= failed.min(initial=np.inf))


def all_entered_late(seen: Sequence[Observations]) -> bool:
    """Return whether no unit is known to have worked from new, so that early lives are wholly unseen."""
    entered = sum(each.entries.counts.sum() for each in seen)
    return bool(
        entered and entered >= sum(each.exposures.counts @ (each.exposures.ages > 0) for each in seen)
    )
