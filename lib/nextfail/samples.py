"""What has been seen of a scheme."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail import validation
from nextfail.advice import NoAnswer
from nextfail.numerics.tools import Array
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
    def time_on_test(self) -> float:
        """The total time on test, not counting the ranks before `first`."""
        times, weights = self._exposures()
        return float(times @ weights)

    @property
    def exact_coverage(self) -> bool:
        """Whether the test stopped at a failure and lost no unit, as exact coverage requires."""
        return self.until is None and not len(self.withdrawn)

    def __repr__(self) -> str:
        count = len(self.values)
        seen = f"ranks {self.first} to {self.m}" if count > 1 else f"rank {self.m}" if count else "no failure"
        shown = [f"{value:g}" for value in (self.values if count <= 6 else self.values[[0, 1, 2, -1]])]
        if count > 6:
            shown.insert(3, "...")
        parts = [f"{seen} of {self.scheme!r}" + (f": {', '.join(shown)}" if count else "")]
        if self.until is not None:
            parts.append(f"watched until {self.until:g}")
        if len(self.withdrawn):
            parts.append(f"{len(self.withdrawn)} more withdrawn")
        return f"Sample({'; '.join(parts)})"

    def _exposures(self) -> tuple[Array, Array]:
        """Return times t and weights c, for which the likelihood has the factor exp(-Σ c H(t))."""
        stop = [] if self.until is None else [self.until]
        times = np.concatenate([self.withdrawn, self.values, stop])
        weights = np.full(len(times), self.scheme.fall)
        weights[: len(self.withdrawn)] = 1
        weights[-1] = self.scheme.rate(self.m + len(stop))
        return times[weights > 0], weights[weights > 0]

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
    """
    return Sample(times, OrderStatistics(n), first, until=until)


def life_data(failures: ArrayLike, suspensions: ArrayLike = ()) -> Sample:
    """Describe a test by its failure times and the times at which units were last seen working.

    Units suspended at the latest time in the data are still running. Earlier ones were withdrawn,
    and ranks then count failures.
    """
    failed = validation.times(failures, "the failure times")
    suspended = validation.times(suspensions, "the suspension times")
    if not len(failed) + len(suspended):
        raise NoAnswer("there are no times", "give at least one failure or suspension")
    latest = float(np.concatenate([failed, suspended]).max())
    scheme = OrderStatistics(len(failed) + int(np.sum(suspended == latest)))
    return Sample(failed, scheme, until=latest, withdrawn=suspended[suspended < latest])
