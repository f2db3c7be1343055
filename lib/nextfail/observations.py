"""What was observed, in the one form that the likelihood reads."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nextfail.numerics.tools import Array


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
