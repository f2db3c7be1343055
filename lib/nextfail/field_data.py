"""Samples from the field: rows with counts, failures found at inspections, and late entry."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail import validation
from nextfail.advice import NoAnswer
from nextfail.arrays import Array
from nextfail.observations import Observations, Rows, merged_rows
from nextfail.samples import Sample
from nextfail.schemes import OrderStatistics

_MOST_UNITS = 2**53  # floats count exactly up to here


def durations(
    times: ArrayLike, failed: ArrayLike, counts: ArrayLike | None = None, entry: ArrayLike | None = None
) -> Sample:
    """Describe units by their ages, each with a flag for whether it failed then or was still working.

    Parameters
    ----------
    times : array_like
        The ages.
    failed : array_like
        True or 1 for a failure, and false or 0 for a survivor.
    counts : array_like, optional
        How many units each row stands for.
    entry : array_like, optional
        The age at which the watching began. Units that failed before it are unknown.

    Examples
    --------
    >>> nf.durations([230, 50, 450], [True, False, False], counts=[1, 288, 106]).describe()
    '1 failure of 395 units; 394 survived at ages 50 to 450'
    """
    ages = validation.times(times)
    flags = _column(failed, "the flags in failed", len(ages))
    if not ((flags == 0) | (flags == 1)).all():
        raise NoAnswer(
            f"failed must be true or 1 for a failure and false or 0 for a survivor, not {_odd_flag(flags):g}",
            "pass a comparison, as in status == 2",
        )
    return _field_sample(ages, np.where(flags == 1, ages, np.inf), counts, entry)


def inspections(
    lower: ArrayLike, upper: ArrayLike, counts: ArrayLike | None = None, entry: ArrayLike | None = None
) -> Sample:
    """Describe units by the last age at which each worked, and the first at which it was found failed.

    Parameters
    ----------
    lower : array_like
        The last age seen working, or 0 for a unit that had failed by its first inspection.
    upper : array_like
        The first age seen failed: equal to `lower` for a timed failure, and inf or NaN for a survivor.
    counts, entry : array_like, optional
        As in `durations`.

    Examples
    --------
    >>> nf.inspections([0, 24, 48], [24, 48, np.inf], counts=[2, 5, 93])
    Sample(7 failures of 100 units; 7 of them not timed exactly; 93 survived at age 48)
    """
    starts = validation.times(lower, "the lower ages (0 where there is none)")
    ends = _column(upper, "the upper ages", len(starts), missing=np.inf)
    if (wrong := ends < starts).any():
        row = wrong.argmax()
        raise NoAnswer(
            f"row {row + 1} has the upper age {ends[row]:g} below its lower age {starts[row]:g}",
            "give (lower, upper) in that order, with inf or NaN as a survivor's upper age",
        )
    return _field_sample(starts, ends, counts, entry)


def as_sample(data: Any) -> Sample:
    """Return a sample as it is, or make one of a `scipy.stats.CensoredData`."""
    if isinstance(data, Sample):
        return data
    if not hasattr(data, "num_censored"):
        raise NoAnswer("fit takes samples, not bare times", "wrap them, as in censored(times, n)")
    # CensoredData has no public way to read its values.
    timed, left, right, between = (
        vars(data)[f"_{kind}"] for kind in ("uncensored", "left", "right", "interval")
    )
    if (left <= 0).any():
        raise NoAnswer("a left-censored value is not positive", "shift the data so that all are")
    lower = np.concatenate([timed, np.zeros(len(left)), right, between[:, 0]])
    return inspections(lower, np.concatenate([timed, left, np.full(len(right), np.inf), between[:, 1]]))


class FieldSample(Sample):
    """A life test kept as rows, so that it costs no more than they do, however many units they count.

    Survivors of the greatest age in the data are running, and the others withdrawn, as in `life_data`.
    A failure's interval may end past them, as it does when ages are rounded, if it begins no later.
    """

    def __init__(self, rows: Rows) -> None:
        alive = rows.upper == np.inf
        oldest = rows.lower[alive].max(initial=-np.inf)
        end = float(oldest if oldest == rows.lower.max() else np.where(alive, rows.lower, rows.upper).max())
        failures, running = int(rows.count[~alive].sum()), int(rows.count[alive & (rows.lower == end)].sum())
        at_a_failure = not running or bool((~alive & (rows.lower == end)).any())
        vars(self).update(
            rows=rows,
            scheme=OrderStatistics(failures + running),
            first=1,
            until=None if at_a_failure else end,
            positions=None,
            _totals=(int(rows.count.sum()), failures, end),
        )

    _totals: tuple[int, int, float]

    @property
    def n(self) -> int:
        """The number of units."""
        return self._totals[0]

    @property
    def m(self) -> int:
        """The number of failures, timed or not."""
        return self._totals[1]

    @property
    def end(self) -> float:
        """The age of the running units, or else the greatest in the data."""
        return self._totals[2]

    @property
    def timed(self) -> bool:
        """Whether no failure was found at an inspection."""
        return self.observations.all_timed

    @cached_property
    def observations(self) -> Observations:
        """The sample as its likelihood sees it."""
        return Observations.of_rows(self.rows)

    @cached_property
    def values(self) -> Array:
        """The times of the timed failures, one for each unit."""
        return _expanded(*self.observations.failures)

    @cached_property
    def withdrawn(self) -> Array:
        """The ages of the withdrawn units, one for each."""
        ages, counts = self.survivors
        return _expanded(ages[ages < self.end], counts[ages < self.end])


def _field_sample(lower: Array, upper: Array, counts: ArrayLike | None, entry: ArrayLike | None) -> Sample:
    count = _column(1 if counts is None else counts, "the counts", len(lower))
    entered = _column(0 if entry is None else entry, "the entry ages", len(lower))
    if (wrong := (count < 0) | (count != np.floor(count)) | (count > _MOST_UNITS / max(len(count), 1))).any():
        raise NoAnswer(
            f"row {wrong.argmax() + 1} has the count {count[wrong][0]:g}",
            "a count is a whole number of units, 0 or more",
        )
    if not count.any():
        raise NoAnswer("there are no units", "give at least one failure or survivor")
    if (entered < 0).any():
        raise NoAnswer(f"an entry age is negative ({entered.min():g})", "give 0 for a unit watched from new")
    # A unit that had failed by its first inspection still worked when it entered.
    lower = np.where((lower == 0) & (entered < upper) & (upper < np.inf), entered, lower)
    if (wrong := (entered > 0) & (entered > lower)).any():
        row = wrong.argmax()
        raise NoAnswer(
            f"row {row + 1} enters at {entered[row]:g}, after its age {lower[row]:g}",
            "give every time as an age since new, not as the time since entry",
        )
    return FieldSample(merged_rows(lower, upper, count.astype(int), entered))


def _column(values: Any, name: str, length: int, missing: float | None = None) -> Array:
    """Return one number for each row. A single number stands for all rows."""
    column = validation.times(values, name, missing)
    if np.ndim(values) and len(column) != length:
        raise NoAnswer(f"there are {length} times, but {name} number {len(column)}", "give one for each row")
    return np.broadcast_to(column, length)


def _odd_flag(flags: Array) -> float:
    return float(flags[(flags != 0) & (flags != 1)][0])


def _expanded(ages: Array, counts: Array) -> Array:
    units = np.repeat(ages, counts)
    units.flags.writeable = False
    return units
