"""The law of the lives with no family assumed: the estimates of Kaplan and Meier, and of Turnbull.

The likelihood is greatest for a law that rises on a few short intervals only, the steps. With λⱼ the
cumulative hazard gained on step j, a row adds count · log(1 - exp(-Σ λ)) over the steps in which it
may have failed, less count · Σ λ over those that it was seen to survive.
"""

from dataclasses import dataclass

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.observations import Rows
from nextfail.samples import Sample
from nextfail.schemes import OrderStatistics

_SETTLED = 1e-8  # a round that moves no cumulative hazard by more than this is the last
_MOST_ROUNDS = 2000  # the slowest data that were tried took a tenth of this


@dataclass(frozen=True, eq=False)
class Nonparametric:
    """A distribution function that rises in steps. Each array has one entry a step.

    Attributes
    ----------
    method : str
        "Kaplan-Meier"; "Turnbull" if a failure is known only to lie in an interval; "Nelson-Aalen" for
        records and generalized order statistics.
    lower, times : array
        Each step lies somewhere between these ages. They are equal for a timed failure.
    cdf : array
        The share that has failed by each of the `times`.
    positions : array
        The heights at which to plot the `times`: the middle of a timed step, or of one that reaches 1,
        and otherwise the top.
    since : float
        The earliest age of entry. The shares are of the units that lived so long.
    """

    method: str
    lower: Array
    times: Array
    cdf: Array
    positions: Array
    since: float

    def __repr__(self) -> str:
        reach = f", to {self.cdf[-1]:.4g} at {self.times[-1]:g}" if len(self.times) else ""
        return f"{self.method} estimate ({len(self.times)} steps{reach})"


@quiet
def nonparametric(sample: Sample) -> Nonparametric:
    """Estimate the share that has failed by each age, with no family assumed.

    Examples
    --------
    >>> estimate = nf.nonparametric(nf.life_data([2, 5, 7], suspensions=[3, 9]))
    >>> estimate
    Kaplan-Meier estimate (3 steps, to 0.7333 at 7)
    >>> print(estimate.positions.round(3))
    [0.1   0.333 0.6  ]
    """
    if not isinstance(sample, Sample):
        raise NoAnswer("nonparametric takes a sample, not bare times", "wrap them, as in life_data(times)")
    if not isinstance(sample.scheme, OrderStatistics):
        # The cumulative hazard at rank j has the mean Σ 1/γ over the ranks up to j.
        hazard = np.cumsum(1 / sample.scheme.rate(np.arange(1, sample.m + 1)))[sample.first - 1 :]
        cdf = np.exp(-hazard) if sample.scheme.lower else -np.expm1(-hazard)
        order = slice(None, None, -1 if sample.scheme.lower else 1)
        times, cdf = sample.values[order], cdf[order]
        return Nonparametric("Nelson-Aalen", times, times, cdf, np.clip(cdf, 1e-300, 1 - 1e-16), 0.0)
    rows = sample.rows
    if sample.first > 1:  # the missed failures came strictly before the first one seen
        missed = (rows.lower < rows.upper) & (rows.upper < np.inf)
        rows = rows._replace(upper=np.where(missed, np.nextafter(rows.upper, -np.inf), rows.upper))
    lower, upper, gains = steps(rows)
    cdf = -np.expm1(-gains.cumsum())
    jumps = np.diff(cdf, prepend=0)
    positions = np.where((lower == upper) | (cdf == 1), cdf - jumps / 2, cdf)
    rising = jumps > _SETTLED * cdf
    columns = np.array([lower, upper, cdf, positions])[:, rising]
    columns.flags.writeable = False
    lower, upper, cdf, positions = columns
    method = "Kaplan-Meier" if sample.timed and sample.first == 1 else "Turnbull"
    return Nonparametric(method, lower, upper, cdf, positions, since=float(sample.rows.entry.min()))


def steps(rows: Rows) -> tuple[Array, Array, Array]:
    """Return the two ends of each step, and its gain λ at the maximum of the likelihood.

    A step is one of Turnbull's innermost intervals: it opens at a row's lower end, and closes at the next
    upper end. An entry closes one too (Frydman, 1994).
    """
    entry, lower, upper = _ends(rows)
    opening, closing = np.unique(lower), np.unique(np.append(upper[upper < np.inf], entry))
    before = np.searchsorted(opening, closing) - 1
    innermost = np.diff(before, prepend=-1) > 0
    opens, closes = opening[before[innermost]], closing[innermost]

    spans = Spans.of(rows, closes)
    possible = spans.failing(spans.count) > 0
    fatal = possible & (spans.surviving() == 0)  # nobody is seen to survive these, so λ is infinite
    # A row that may have failed in a fatal step did so for sure, and only tells that it lived until then.
    doomed = np.diff(np.searchsorted(closes[fatal], [lower, upper], side="right"), axis=0)[0] > 0
    rest = Rows(np.where(doomed, lower, rows.lower), np.where(doomed, np.inf, upper), rows.count, rows.entry)
    gains = np.where(fatal, np.inf, 0)
    gains[possible & ~fatal] = _maximize(Spans.of(rest, closes[possible & ~fatal]))
    opens = np.where(np.nextafter(opens, np.inf) == closes, closes, opens)
    return opens[gains > 0], closes[gains > 0], gains[gains > 0]


@dataclass(frozen=True)
class Spans:
    """Rows counted in steps: each survived the steps `entry:lower`, and failed in `lower:upper`, if any."""

    entry: Array
    lower: Array
    upper: Array
    count: Array
    size: int

    @classmethod
    def of(cls, rows: Rows, closes: Array) -> "Spans":
        """Place the rows among the steps that close at the given ages."""
        entry, lower, upper = (np.searchsorted(closes, ages, side="right") for ages in _ends(rows))
        return cls(entry, lower, np.where(rows.upper < np.inf, upper, lower), rows.count, len(closes))

    def surviving(self) -> Array:
        """Return how many units are seen to survive each step."""
        return self._covering(self.entry, self.lower, self.count)

    def failing(self, weights: Array) -> Array:
        """Return, for each step, the sum of the weights of the rows that may have failed in it."""
        return self._covering(self.lower, self.upper, np.where(self.upper > self.lower, weights, 0))

    def gained(self, gains: Array) -> Array:
        """Return Σ λ over the steps in which each row may have failed, or infinity for a survivor."""
        cumulative = np.append(0, gains.cumsum())
        return np.where(self.upper > self.lower, cumulative[self.upper] - cumulative[self.lower], np.inf)

    def _covering(self, start: Array, stop: Array, weights: Array) -> Array:
        changes = np.bincount(start, weights, self.size + 1) - np.bincount(stop, weights, self.size + 1)
        return changes.cumsum()[:-1]


def _ends(rows: Rows) -> tuple[Array, Array, Array]:
    """Return the entries and the intervals (lower, upper]. A timed failure's is one float wide."""
    lower = np.where(rows.lower == rows.upper, np.nextafter(rows.lower, -np.inf), rows.lower)
    return np.where(rows.entry > 0, np.minimum(rows.entry, lower), -np.inf), lower, rows.upper


def _maximize(spans: Spans) -> Array:
    """Alternate the EM algorithm with the iterative convex minorant, as Wellner and Zhan (1997) do."""
    from scipy.optimize import isotonic_regression

    count, surviving = spans.count, spans.surviving()
    # With each failure in a single step, this start is the answer: exp(-λ) = survivors / units at risk.
    gains = np.log1p(spans.failing(count / (spans.upper - spans.lower)) / surviving)
    if not np.any(spans.upper - spans.lower > 1):
        return np.where(spans.failing(count) > 0, gains, 0)

    def log_likelihood(gains: Array) -> float:
        return float(count @ np.log(-np.expm1(-spans.gained(gains))) - surviving @ gains)

    at_risk = surviving + spans.failing(count)
    for _ in range(_MOST_ROUNDS):
        before = gains.cumsum()
        gains = np.maximum(gains * spans.failing(count / -np.expm1(-spans.gained(gains))) / at_risk, 0)
        # Newton's step in the cumulative hazards, with the Hessian's diagonal, kept from falling.
        odds = 1 / np.expm1(spans.gained(gains))
        slope = -np.diff(spans.failing(count * odds) - surviving, append=0)
        bends = count * odds * (1 + odds)
        curvature = np.bincount(np.r_[spans.lower, spans.upper], np.r_[bends, bends], spans.size + 1)[1:]
        bend = curvature + 1e-3  # a step at which only survivors end has no curvature
        rising = np.maximum(isotonic_regression(gains.cumsum() + slope / bend, weights=bend).x, 0)
        move, reached = np.diff(rising, prepend=0) - gains, log_likelihood(gains)
        trials = (gains + move / 2**halvings for halvings in range(12))
        gains = next((trial for trial in trials if log_likelihood(trial) > reached), gains)
        if abs(gains.cumsum() - before).max() < _SETTLED:
            return gains
    raise NoAnswer("Turnbull's estimate does not settle on these data", "round the intervals' ends")
