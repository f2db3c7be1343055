"""What has been seen of a scheme."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail import validation
from nextfail.advice import NoAnswer
from nextfail.arrays import Array
from nextfail.observations import NOBODY, Observations, Rows, Tally, merged_rows
from nextfail.schemes import OrderStatistics, Records, Scheme


@dataclass(frozen=True, init=False, eq=False)
class Sample:
    """Consecutive observed ranks of a scheme.

    Parameters
    ----------
    values : array_like
        The observed times. They are sorted, except records, which must come in their order.
    scheme : Scheme
        `OrderStatistics`, `Records` or `GeneralizedOrderStatistics`.
    first : int
        The rank of the first value. Earlier ranks happened, but their times are unknown.
    until : float, optional
        The time up to which no further value came, if later than the last one.
    withdrawn : array_like
        The times at which other units, which the scheme does not count, left the test unfailed.
    positions : array_like, optional
        For records, where each stood in its series, counted from 1.

    Examples
    --------
    >>> nf.Sample([2.1, 3.4], nf.OrderStatistics(10), first=3)
    Sample(ranks 3 to 4 of OrderStatistics(n=10): 2.1, 3.4)
    """

    values: Array
    scheme: Scheme
    first: int
    until: float | None
    withdrawn: Array
    positions: Array | None = field(repr=False)

    def __init__(
        self,
        values: ArrayLike,
        scheme: Scheme,
        first: int = 1,
        *,
        until: float | None = None,
        withdrawn: ArrayLike = (),
        positions: ArrayLike | None = None,
    ) -> None:
        if not isinstance(scheme, Scheme):
            raise NoAnswer(f"{scheme!r} is not a scheme", "pass OrderStatistics(n) or Records(), say")
        fields = {
            "values": _in_order(validation.times(values), scheme),
            "scheme": scheme,
            "first": validation.whole(first, "first, the rank of the first time,"),
            "withdrawn": np.sort(validation.times(withdrawn, "the suspension times")),
            "positions": None if positions is None else np.array(positions, dtype=int),
        }
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, name, value)
        if self.m > scheme.n:
            raise NoAnswer(
                f"the times reach rank m = {self.m}, but n is only {scheme.n}",
                "n counts all units on test, failed or not",
            )
        if self.first > 1 and not len(self.values):
            raise NoAnswer(f"first = {first} needs the time of that rank", "give at least one time")
        object.__setattr__(self, "until", self._stopping_time(until))

    @property
    def n(self) -> Any:
        """The number of units put on test, withdrawn ones included. Infinite for records."""
        return self.scheme.n + len(self.withdrawn)

    @property
    def m(self) -> int:
        """The last rank observed."""
        return self.first - 1 + len(self.values)

    @property
    def running(self) -> Any:
        """The number of ranks still to come. Infinite for records."""
        return self.scheme.n - self.m

    @property
    def end(self) -> float:
        """The time up to which the sample was watched."""
        return float(self.values[-1]) if self.until is None else self.until

    @property
    def in_service(self) -> Any:
        """The number of survivors: the running units and the withdrawn ones."""
        return self.n - self.m

    @property
    def timed(self) -> bool:
        """Whether no failure was found at an inspection."""
        return True

    @property
    def late_entry(self) -> bool:
        """Whether some units were watched only from an age above 0."""
        return bool(len(self.observations.entries.ages))

    @property
    def time_on_test(self) -> float:
        """The total time for which units were seen to work, which leaves out the ranks before `first`."""
        exposures, entries = self.observations.exposures, self.observations.entries
        return float(exposures.ages @ exposures.counts - entries.ages @ entries.counts)

    @property
    def exact_coverage(self) -> bool:
        """Whether units left only at failures, the end of the test included, as exact coverage requires."""
        if self.until is not None or not self.timed or self.late_entry:
            return False
        if not self.in_service > self.running:
            return True
        return bool(np.isin(self.survivors.ages, self.observations.failures.ages).all())

    @cached_property
    def observations(self) -> Observations:
        """The sample as its likelihood sees it.

        The steps' factors exp(-γⱼ (H(tⱼ) - H(tⱼ₋₁))) give each value the weight γⱼ - γⱼ₊₁, the scheme's
        fall. The last one keeps its whole rate.
        """
        stop = [] if self.until is None else [self.until]
        ages = np.concatenate([self.withdrawn, self.values, stop])
        weights = np.full(len(ages), self.scheme.fall)
        weights[: len(self.withdrawn)] = 1
        weights[-1] = self.scheme.rate(self.m + len(stop))
        unseen = Tally(self.values[:1], np.array([self.first - 1])) if self.first > 1 else NOBODY
        return Observations(
            failures=Tally(self.values, np.ones(len(self.values))),
            exposures=Tally(ages[weights > 0], weights[weights > 0]),
            left_censored=unseen,
            fall=self.scheme.fall,
            lower=self.scheme.lower,
        )

    @cached_property
    def rows(self) -> Rows:
        """A life test as a table of (lower, upper, count, entry)."""
        if not isinstance(self.scheme, OrderStatistics):
            raise NoAnswer(f"{self.scheme!r} has ranks, but no units", "this needs a life test")
        # The first row has the ranks before `first`, and the last one the running units.
        lower = np.concatenate([[0], self.values, self.withdrawn, [self.end]])
        upper, count = np.full(len(lower), np.inf), np.ones(len(lower), dtype=int)
        upper[1 : len(self.values) + 1] = self.values
        upper[0], count[0], count[-1] = upper[1], self.first - 1, self.running
        return merged_rows(lower, upper, count, np.zeros(len(lower)))

    @cached_property
    def survivors(self) -> Tally:
        """The distinct ages of all units that have not failed, and how many have each."""
        alive = self.rows.upper == np.inf
        ages, firsts = np.unique(self.rows.lower[alive], return_index=True)
        return Tally(ages, np.add.reduceat(self.rows.count[alive], firsts))

    def describe(self) -> str:
        """Say in a line what the data are."""
        if not isinstance(self.scheme, OrderStatistics):
            return f"{self._seen()} of {self.scheme!r}"
        parts = [f"{self.m:,} failure{'s' * (self.m != 1)} of {self.n:,} unit{'s' * (self.n != 1)}"]
        if untimed := self.m - int(self.observations.failures.counts.sum()):
            parts.append(f"{untimed:,} of them not timed exactly")
        ages = self.survivors.ages
        if len(ages):
            where = f"age {ages[0]:g}" if len(ages) == 1 else f"ages {ages[0]:g} to {ages[-1]:g}"
            parts.append(f"{self.in_service:,} survived at {where}")
        if self.late_entry:
            parts.append(f"{self.observations.entries.counts.sum():,} entered late")
        return "; ".join(parts)

    def __repr__(self) -> str:
        if not self.timed or self.late_entry:
            return f"Sample({self.describe()})"
        count = len(self.values)
        shown = [f"{value:g}" for value in (self.values if count <= 6 else self.values[[0, 1, 2, -1]])]
        if count > 6:
            shown.insert(3, "...")
        parts = [f"{self._seen()} of {self.scheme!r}" + (f": {', '.join(shown)}" if count else "")]
        if self.until is not None:
            parts.append(f"watched until {self.until:g}")
        if self.in_service > self.running:
            parts.append(f"{self.in_service - self.running} more withdrawn")
        return f"Sample({'; '.join(parts)})"

    def _seen(self) -> str:
        if self.m > self.first:
            return f"ranks {self.first} to {self.m}"
        return f"rank {self.m}" if self.m else "no failure"

    def _stopping_time(self, until: float | None) -> float | None:
        if until is None:
            if not len(self.values):
                raise NoAnswer("there are no times", "give the failures, or until= for a test without any")
            return None
        until = validation.number(until, "until")
        if len(self.values):
            last = self.values[-1]
            if until > last if self.scheme.lower else until < last:
                raise NoAnswer(
                    f"until = {until:g} comes before the last time seen, {last:g}",
                    "give the time at which the watching stopped, or leave it out",
                )
            if until == last or not self.running:
                return None
        return until


def _in_order(values: Array, scheme: Scheme) -> Array:
    if not isinstance(scheme, Records):
        return np.sort(values)
    wrong = np.diff(values) > 0 if scheme.lower else np.diff(values) < 0
    if wrong.any():
        kind, way = ("lower", "decrease") if scheme.lower else ("upper", "increase")
        before, after = values[wrong.argmax() :][:2]
        raise NoAnswer(
            "the records are out of order",
            f"{kind} records must {way}, but {after:g} follows {before:g}. Check lower=, or extract "
            "them from the raw series with records(series)",
        )
    return values


def censored(times: ArrayLike, n: int, first: int = 1, until: float | None = None) -> Sample:
    """Describe the first failures of `n` units that started together.

    Parameters
    ----------
    times : array_like
        The failure times, in any order.
    n : int
        The number of units on test.
    first : int
        The rank of the earliest time given, if earlier failures were missed.
    until : float, optional
        The time at which the test was stopped, if not at its last failure.

    Examples
    --------
    >>> nf.censored([0.4, 0.1, 0.7], n=10)
    Sample(ranks 1 to 3 of OrderStatistics(n=10): 0.1, 0.4, 0.7)
    """
    return Sample(times, OrderStatistics(n), first, until=until)


def life_data(failures: ArrayLike, suspensions: ArrayLike = ()) -> Sample:
    """Describe a test by its failure times and the times at which units were last seen working.

    Units suspended at the latest time in the data are still running. Earlier ones were withdrawn,
    and ranks then count failures.

    Examples
    --------
    >>> nf.life_data([3, 8], [5, 9, 9])
    Sample(ranks 1 to 2 of OrderStatistics(n=4): 3, 8; watched until 9; 1 more withdrawn)
    """
    failed = validation.times(failures, "the failure times")
    suspended = validation.times(suspensions, "the suspension times")
    if _are_flags(failures, failed, suspended) or _are_flags(suspensions, suspended, failed):
        raise NoAnswer(
            "life_data takes the failure times and the suspension times, but these look like flags",
            "for times with a flag each, use durations(times, failed)",
        )
    if not len(failed) + len(suspended):
        raise NoAnswer("there are no times", "give at least one failure or suspension")
    latest = float(np.concatenate([failed, suspended]).max())
    scheme = OrderStatistics(len(failed) + int(np.sum(suspended == latest)))
    return Sample(failed, scheme, until=latest, withdrawn=suspended[suspended < latest])


def _are_flags(given: ArrayLike, values: Array, others: Array) -> bool:
    if not len(values) or not ((values == 0) | (values == 1)).all():
        return False
    booleans = all(isinstance(each, bool | np.bool_) for each in np.ravel(given))
    return booleans or (len(values) == len(others) and not values.all())
