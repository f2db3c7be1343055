"""The predictive distribution of a number of future failures."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import Caution, NoAnswer, NoMean
from nextfail.arrays import Array, Seed, quiet
from nextfail.distribution import Interval
from nextfail.engine import Engine, hazard_gained
from nextfail.futures import Future
from nextfail.gaps import Gap, failed_share
from nextfail.lives import Life
from nextfail.losses import Loss, Optimum, checked_loss
from nextfail.validation import generator, numbers, probabilities, probability_level

_WINDOW = 14  # standard deviations; nodes farther from a count add 0 or their whole weight
_TERMS = 2000  # of a sum of probabilities; a longer one is interpolated between so many
_COUNTLESS = 2**62  # more than an integer holds


class Count(ABC):
    """The law of a count K, which is at `most` some number. A posterior's `predict_count` returns one.

    Examples
    --------
    >>> count = nf.Exponential().fit(nf.censored([1, 2, 4], n=10)).predict_count(by=10)
    >>> count
    Count(mean 2.645, 95% in 0 to 6)
    >>> count.median(), count.upper_bound(0.9)
    (3, 5)
    """

    most: Any
    cautions: tuple[Caution, ...] = ()

    @abstractmethod
    def tail(self, k: int, upper: bool) -> float:
        """Return P(K > k) if `upper`, and otherwise P(K ≤ k), for 0 ≤ k < most."""

    @abstractmethod
    def mass(self, k: int) -> float:
        """Return P(K = k), for 0 ≤ k ≤ most."""

    @abstractmethod
    def mean(self) -> float:
        """Return the expected number of failures, or infinity if there is none."""

    def pmf(self, k: ArrayLike) -> Any:
        """Return the probability of exactly k failures."""
        return _each(
            lambda count: self.mass(int(count)) if count % 1 == 0 and 0 <= count <= self.most else 0, k
        )

    def cdf(self, k: ArrayLike) -> Any:
        """Return the probability of at most k failures."""
        return _each(partial(self.tail_at, upper=False), k)

    def sf(self, k: ArrayLike) -> Any:
        """Return the probability of more than k failures."""
        return _each(partial(self.tail_at, upper=True), k)

    @quiet
    def ppf(self, q: ArrayLike) -> Any:
        """Return the least count that is not exceeded with probability q."""
        chances = probabilities(q)
        wanted, which = np.unique(chances, return_inverse=True)
        counts = np.full(len(wanted), float(self.most))
        short, enough, done = -1, 0, 0
        while done < np.sum(wanted < 1) and enough < _COUNTLESS:
            reached = int(
                np.searchsorted(wanted[wanted < 1], self.tail_at(enough, upper=False), side="right")
            )
            self._bisect(wanted[done:reached], counts[done:reached], short, enough)
            short, enough, done = enough, 4 * enough + 1, max(done, reached)
        found = counts.astype(int) if np.all(counts < _COUNTLESS) else counts
        return found[which.ravel()].reshape(chances.shape)[()]

    def median(self) -> int:
        """Return the least count that is not exceeded half of the time."""
        return self.upper_bound(0.5)

    def interval(self, level: float = 0.95, *, confidence: float | None = None) -> Interval:
        """Return the equal-tailed range of counts. Being whole numbers, they hold at least `level`."""
        miss = (1 - probability_level(level if confidence is None else confidence)) / 2
        return Interval(*self.ppf([miss, 1 - miss]).tolist())

    def lower_bound(self, level: float = 0.95) -> int:
        """Return the greatest count that is reached with more than the probability `level`."""
        return self.ppf(1 - probability_level(level)).item()

    def upper_bound(self, level: float = 0.95) -> int:
        """Return the least count that is not exceeded with probability `level`."""
        return self.ppf(probability_level(level)).item()

    def rvs(
        self, size: int | tuple[int, ...] | None = None, *, rng: Seed = None, random_state: Any = None
    ) -> Any:
        """Draw counts. `rng`, or scipy's `random_state`, is a numpy Generator or a seed."""
        return self.ppf(generator(rng, random_state).random(size))

    def optimal(self, loss: Loss) -> Optimum:
        """Return the cheapest stock: `lower` units to buy, and the right to call for more, up to `upper`.

        Each such right costs `width`, each unit bought in vain `early`, and each one short `late`. Once
        width/early + width/late reaches 1 none is worth its price, which leaves the newsvendor's quantile.
        """
        chances = [checked_loss(loss).width / loss.early, 1 - loss.width / loss.late]
        if chances[0] >= chances[1]:
            chances = [loss.late / (loss.early + loss.late)] * 2
        lower, upper = self.ppf(chances).tolist()
        confidence = float(self.cdf(upper) - self.cdf(lower - 1))
        return Optimum(lower, upper, confidence, float(self.risk(lower, upper, loss)))

    def risk(self, lower: ArrayLike, upper: ArrayLike, loss: Loss) -> Any:
        """Return E[width (upper - lower) + early (lower - K)₊ + late (K - upper)₊], also for arrays."""
        low, high = ends = np.array(
            np.broadcast_arrays(*(numbers(end, "the stocks") for end in (lower, upper)))
        )
        if np.any(low > high) or np.any(low < 0) or np.isinf(high).any():
            raise NoAnswer("a stock needs finite ends with 0 ≤ lower ≤ upper", "give (lower, upper, loss)")
        # E(d - K)₊ = Σ P(K ≤ k) over k < d, of which only the middle terms differ from 0 and 1.
        first, last = (0, high.max()) if high.max() <= _TERMS else self.ppf([1e-9, 1 - 1e-9])
        k = np.union1d(
            np.linspace(min(first, high.max()), min(last, high.max()), _TERMS + 1).round(),
            [np.floor(ends), np.ceil(ends)],
        )
        below, steps = self.cdf(k), np.diff(k)
        unused = np.interp(
            ends, k, np.append(0, np.cumsum(steps * below[:-1] + (steps - 1) * np.diff(below) / 2))
        )
        short = np.maximum(self.mean() - high + unused[1], 0)
        return (checked_loss(loss).width * (high - low) + loss.early * unused[0] + loss.late * short)[()]

    def __repr__(self) -> str:
        mean = self.mean()
        shown = "Count(mean {:.4g}, 95% in {} to {})".format(mean, *self.interval(0.95))
        return "\n".join(
            [shown, *[NoMean.WHY] * math.isinf(mean), *(each.sentence for each in self.cautions)]
        )

    def tail_at(self, count: float, upper: bool) -> float:
        """Return `tail` at any number."""
        if count < 0 or count >= self.most:
            return float((count < 0) == upper)
        return min(1.0, self.tail(int(count), upper))

    def _bisect(self, chances: Array, counts: Array, short: int, enough: int) -> None:
        """Fill `counts` with the quantiles of sorted chances, which all lie in (short, enough]."""
        if enough - short == 1:
            counts[:] = enough
        elif len(chances):
            middle = (short + enough) // 2
            split = np.searchsorted(chances, self.tail_at(middle, upper=False), side="right")
            self._bisect(chances[:split], counts[:split], short, middle)
            self._bisect(chances[split:], counts[split:], middle, enough)


class RankCount(Count):
    """The number of a scheme's ranks that come later than the age `after` and no later than `by`.

    Given the parameters, K > k if the gap G of k + 1 more ranks is at most the hazard gained, x:

        P(K > k | data) = E[ P(G ≤ x) ].
    """

    @quiet
    def __init__(self, engine: Engine, future: Future, after: float | None, by: float) -> None:
        self._engine, self._future, self._ages = (
            engine,
            future,
            (future.start if after is None else after, by),
        )
        self.most = future.scheme.n - future.seen
        gains, weights = engine.values(self._gain, self._place)
        order = np.argsort(gains)
        self._gains, self._weights = gains[order], weights[order] / weights.sum()
        self._places = self._place(self._gains)
        self._below = np.append(0, self._weights.cumsum())
        self._above = np.append(self._weights[::-1].cumsum()[::-1], 0)

    def tail(self, k: int, upper: bool) -> float:
        gap, near = self._near(k)
        chances = (gap.cdf if upper else gap.sf)(self._gains[near])
        return self._weights[near] @ chances + (self._above[near.stop] if upper else self._below[near.start])

    def mass(self, k: int) -> float:
        if k == self.most:
            return self.tail(k - 1, upper=True)
        gap, near = self._near(k)
        return float(self._weights[near] @ np.exp(gap.logpdf(self._gains[near])) / gap.last_rate)

    @quiet
    def mean(self) -> float:
        scheme, seen, _ = self._future
        rate = scheme.rate(seen + 1)
        if math.isinf(self.most):  # records are a Poisson process in the hazard
            mean = rate * self._engine.mean_gain(*self._ages, scheme.lower)
            return NoMean(mean) if math.isinf(mean) else mean
        # With N ranks to come, E[K | x] = γ (1 - exp(-δx))/δ · P(G₂..N > x) + N · P(G₁..N ≤ x).
        means = self.most * scheme.gap(seen, scheme.n).cdf(self._gains)
        if self.most > 1:
            unfinished = scheme.gap(seen + 1, scheme.n).sf(self._gains)
            means = means + np.fmax(rate * failed_share(self._gains, scheme.fall) * unfinished, 0)
        return float(self._weights @ means)

    def _gain(self, life: Life) -> Array:
        """Return x. For a later window, it is the gain that gives a unit the same chance from now."""
        (scheme, _, start), (after, by) = self._future, self._ages
        within = hazard_gained(life, after, by, scheme.lower)
        if after == start or scheme.fall == 0:
            return within
        alive = np.exp(-scheme.fall * hazard_gained(life, start, after, scheme.lower))
        return -np.log1p(alive * np.expm1(-scheme.fall * within)) / scheme.fall

    def _place(self, gain: Array) -> Array:
        """Map a gain to the scale on which the count has a standard deviation of 1."""
        scheme = self._future.scheme
        rate, fall = scheme.rate(self._future.seen + 1), scheme.fall
        if fall == 0:
            return 2 * np.sqrt(rate * gain)
        return 2 * np.sqrt(rate / fall) * np.arcsin(np.sqrt(-np.expm1(-fall * gain)))

    def _near(self, k: int) -> tuple[Gap, slice]:
        """Return the gap that takes the count past k, and the nodes at which that is in doubt."""
        scheme, seen, _ = self._future
        gap = scheme.gap(seen, seen + k + 1)
        place = self._place(np.array(gap.mean))
        return gap, slice(*np.searchsorted(self._places, [place - _WINDOW, place + _WINDOW]))


@quiet
def _each(function: Callable[[float], float], k: ArrayLike) -> Any:
    counts = numbers(k, "the counts")
    return np.array([function(count) for count in counts.ravel()], dtype=float).reshape(counts.shape)[()]
