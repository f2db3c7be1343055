"""The predictive distribution of the number of failures in a future interval."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail.numerics.tools import Array, quiet
from nextfail.predictive import Interval
from nextfail.schemes import Scheme
from nextfail.validation import numbers, probabilities, probability_level

_WINDOW = 14  # standard deviations; nodes farther from a count add 0 or their whole weight


def count_scale(hazard: Array, scheme: Scheme, seen: int) -> Array:
    """Map a gain in cumulative hazard to a scale on which the count has a standard deviation of 1."""
    rate, fall = scheme.rate(seen + 1), scheme.fall
    if fall == 0:
        return 2 * np.sqrt(rate * hazard)
    return 2 * np.sqrt(rate / fall) * np.arcsin(np.sqrt(-np.expm1(-fall * hazard)))


class Count:
    """The law of a number of future failures. A posterior's `predict_count` returns one."""

    def __init__(self, hazards: Array, weights: Array, scheme: Scheme, seen: int) -> None:
        # Given the parameters, the count reaches j if the gap of j more ranks is below that node's hazard.
        order = np.argsort(hazards)
        self._hazards, self._weights = hazards[order], weights[order] / weights.sum()
        self._scheme, self._seen, self._most = scheme, seen, scheme.n - seen
        self._places = count_scale(self._hazards, scheme, seen)
        self._below = np.append(0, self._weights.cumsum())
        self._above = np.append(self._weights[::-1].cumsum()[::-1], 0)

    def pmf(self, k: ArrayLike) -> Any:
        """Return the probability of exactly k failures."""
        return _each(self._exactly, numbers(k, "the counts"))

    def cdf(self, k: ArrayLike) -> Any:
        """Return the probability of at most k failures."""
        return _each(lambda count: self._tail(count, upper=False), numbers(k, "the counts"))

    def sf(self, k: ArrayLike) -> Any:
        """Return the probability of more than k failures."""
        return _each(lambda count: self._tail(count, upper=True), numbers(k, "the counts"))

    def ppf(self, q: ArrayLike) -> Any:
        """Return the least count that is not exceeded with probability q."""
        counts = _each(self._quantile, probabilities(q))
        return counts.astype(int) if np.all(counts < 2**62) else counts

    @quiet
    def mean(self) -> float:
        """Return the expected number of failures."""
        scheme, rate = self._scheme, self._scheme.rate(self._seen + 1)
        if math.isinf(self._most):
            terms = rate * self._hazards * self._weights
            # When the least likely nodes carry the sum, it grows without end as the grid does.
            return (
                math.inf if terms[self._above[:-1] < 1e-13].sum() > terms.sum() / 100 else float(terms.sum())
            )
        if rate == self._most * scheme.fall:
            return float(self._most * self._weights @ -np.expm1(-scheme.fall * self._hazards))
        return float(np.sum(self.sf(np.arange(self._most))))

    def interval(self, level: float = 0.95) -> Interval:
        """Return the equal-tailed range of counts. Being whole numbers, they hold at least `level`."""
        miss = (1 - probability_level(level)) / 2
        return Interval(*self.ppf([miss, 1 - miss]).tolist())

    def __repr__(self) -> str:
        return "Count(mean {:.4g}, 95% in {} to {})".format(self.mean(), *self.interval(0.95))

    def _near(self, count: int) -> tuple[Any, slice]:
        """Return the gap that takes the count past `count`, and the nodes at which that is in doubt."""
        gap = self._scheme.gap(self._seen, self._seen + count + 1)
        place = count_scale(np.array(gap.mean), self._scheme, self._seen)
        return gap, slice(*np.searchsorted(self._places, [place - _WINDOW, place + _WINDOW]))

    def _tail(self, count: float, upper: bool) -> float:
        if count < 0 or count >= self._most:
            return float((count < 0) == upper)
        gap, near = self._near(int(count))
        chances = (gap.cdf if upper else gap.sf)(self._hazards[near])
        return min(
            1.0,
            self._weights[near] @ chances + (self._above[near.stop] if upper else self._below[near.start]),
        )

    def _exactly(self, count: float) -> float:
        if count % 1 != 0 or not 0 <= count <= self._most:
            return 0.0
        if count == self._most:
            return self._tail(count - 1, upper=True)
        gap, near = self._near(int(count))
        return float(self._weights[near] @ np.exp(gap.logpdf(self._hazards[near])) / gap.last_rate)

    def _quantile(self, chance: float) -> float:
        if chance == 1:
            return float(self._most)
        short, enough = -1, 0
        while self._tail(enough, upper=False) < chance:
            short, enough = enough, 4 * enough + 1
            if enough > 2**62:
                return math.inf
        while enough - short > 1:
            middle = (short + enough) // 2
            short, enough = (middle, enough) if self._tail(middle, upper=False) < chance else (short, middle)
        return enough


@quiet
def _each(function: Any, values: Array) -> Any:
    return np.array([function(value) for value in values.ravel()], dtype=float).reshape(values.shape)[()]
