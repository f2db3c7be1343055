"""The predictive distribution of one future time."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nextfail.advice import NoAnswer
from nextfail.laws.areas import TailAreas
from nextfail.laws.highest_density import hpd, shortest
from nextfail.laws.law import Law
from nextfail.losses import Loss, Optimum
from nextfail.numerics.tools import Array, Seed, quiet
from nextfail.validation import numbers, probabilities, probability_level


class Interval(NamedTuple):
    """Two times. It unpacks as (lower, upper)."""

    lower: float
    upper: float

    def __repr__(self) -> str:
        digits = 5
        while digits < 15 and self.upper - self.lower < abs(self.upper) * 10.0 ** (3 - digits):
            digits += 1
        return f"({self.lower:.{digits}g}, {self.upper:.{digits}g})"


class Predictive:
    """The law of one future time given the data. It behaves like a frozen scipy distribution.

    A posterior's `predict` returns one.
    """

    def __init__(
        self,
        law: Law,
        name: str,
        costed: Callable[[], tuple[Law, float]] | None = None,
        log_time: bool = False,
    ) -> None:
        # `costed` gives the law under the posterior reweighted by 1/σ, and E[1/σ].
        # With `log_time` both laws are those of the time's logarithm.
        self._law, self._name, self._costed, self._log_time = law, name, costed, log_time

    @property
    @quiet
    def support(self) -> Interval:
        """The earliest and the latest possible time."""
        return Interval(*self._to_time(np.array(self._law.support)).tolist())

    @quiet
    def pdf(self, t: ArrayLike) -> Any:
        """Return the density at the times t. At an end of the support it is the limit from inside."""
        times = numbers(t, "the times")
        low, high = self.support
        y = self._from_time(np.where(times == 0, 1e-300, times) if low == 0 else times).ravel()
        possible = (times >= low) & (times <= high) & np.isfinite(times)
        y = np.where(possible, np.clip(y.reshape(times.shape), *self._inside), np.inf)
        density = self._law.evaluate(y.ravel(), None)[1].reshape(times.shape)
        return np.fmax(density * np.exp(-y) if self._log_time else density, 0)[()]

    def cdf(self, t: ArrayLike) -> Any:
        """Return the probability that it comes by the times t."""
        return self._tail(t, upper=False)

    def sf(self, t: ArrayLike) -> Any:
        """Return the probability that it comes after the times t, with full accuracy when that is small."""
        return self._tail(t, upper=True)

    def ppf(self, q: ArrayLike) -> Any:
        """Return the times by which it comes with the probabilities q."""
        return self._quantiles(self._law, _scores(q))[()]

    def isf(self, q: ArrayLike) -> Any:
        """Return the times after which it comes with the probabilities q."""
        return self._quantiles(self._law, -_scores(q))[()]

    def median(self) -> float:
        """Return the median."""
        return float(self.ppf(0.5))

    @quiet
    def mean(self) -> float:
        """Return the mean, or infinity if there is none."""
        endless = math.isinf(self._law.support[1])
        if self._log_time:
            return math.inf if endless else TailAreas(self._law, exponentiate=True).mean
        if not self._law.has_mean:
            return math.inf if endless else -math.inf
        exact = self._law.exact_mean()
        return TailAreas(self._law).mean if exact is None else exact

    @quiet
    def rvs(self, size: int | tuple[int, ...] | None = None, *, rng: Seed = None) -> Any:
        """Draw times. `rng` is a numpy Generator or a seed."""
        scores = np.asarray(np.random.default_rng(rng).standard_normal(size))
        if scores.size <= 200:
            return self._quantiles(self._law, scores)[()]
        return self._to_time(self._law.ruler.time(self._interpolated(scores))[0])

    def interval(self, level: float = 0.95) -> Interval:
        """Return the interval that misses equally often on both sides."""
        score = special.ndtri((1 - probability_level(level)) / 2)
        return Interval(*self._quantiles(self._law, np.array([score, -score])).tolist())

    def lower_bound(self, level: float = 0.95) -> float:
        """Return the time after which it comes with probability `level`."""
        return float(self.isf(probability_level(level)))

    def upper_bound(self, level: float = 0.95) -> float:
        """Return the time by which it comes with probability `level`."""
        return float(self.ppf(probability_level(level)))

    def shortest(self, level: float = 0.95) -> Interval:
        """Return the shortest single interval of probability `level`."""
        return Interval(*map(float, shortest(self, probability_level(level))))

    def hpd(self, level: float = 0.95) -> list[Interval]:
        """Return the set of highest density with probability `level`, as a list of intervals."""
        return [Interval(*map(float, piece)) for piece in hpd(self, probability_level(level))]

    @quiet
    def optimal(self, loss: Loss) -> Optimum:
        """Return the interval of least expected loss.

        It shrinks to a point once width/early + width/late reaches 1.
        """
        _require_loss(loss)
        below, above = loss.width / loss.early, loss.width / loss.late
        law = self._costing[0]
        if below + above < 1:
            lower, upper = self._quantiles(law, special.ndtri([below, above]) * [1, -1]).tolist()
            confidence = max(0.0, float(1 - self.cdf(lower) - self.sf(upper)))
        else:
            lower = upper = float(self._quantiles(law, special.ndtri(loss.late / (loss.early + loss.late))))
            confidence = 0.0
        return Optimum(lower, upper, confidence, float(self.risk(lower, upper, loss)))

    @quiet
    def risk(self, lower: ArrayLike, upper: ArrayLike, loss: Loss) -> Any:
        """Return the expected loss of stating (lower, upper). The ends may be arrays."""
        _require_loss(loss)
        low, high = (self._from_time(numbers(end, "an interval's ends")) for end in (lower, upper))
        if np.any(low > high):
            raise NoAnswer("an interval's lower end is above its upper end", "give (lower, upper, loss)")
        law, factor = self._costing
        if not law.has_mean:
            return np.full(np.broadcast(low, high).shape, np.inf)[()]
        early, late = self._areas.misses(low)[0], self._areas.misses(high)[1]
        total = loss.width * (high - low) + loss.early * early + loss.late * late
        return np.fmin(factor * total, np.inf)[()]

    def __repr__(self) -> str:
        return f"Predictive({self._name}: median {self.median():.5g}, 95% in {self.interval(0.95)!r})"

    @cached_property
    def _costing(self) -> tuple[Law, float]:
        return self._costed() if self._costed else (self._law, 1.0)

    @cached_property
    def _areas(self) -> TailAreas:
        return TailAreas(self._costing[0])

    @property
    def _inside(self) -> Array:
        return np.nextafter(self._law.support, [np.inf, -np.inf])

    def _from_time(self, t: Array) -> Array:
        return np.log(np.maximum(t, 0)) if self._log_time else t

    def _to_time(self, y: Array) -> Array:
        return np.exp(y) if self._log_time else y

    @quiet
    def _tail(self, t: ArrayLike, upper: bool) -> Any:
        y = self._from_time(numbers(t, "the times"))
        return np.clip(self._law.evaluate(y.ravel(), np.full(y.size, upper))[0], 0, 1).reshape(y.shape)[()]

    @quiet
    def _quantiles(self, law: Law, scores: Array) -> Array:
        return self._to_time(law.quantiles(scores))

    def _interpolated(self, scores: Array) -> Array:
        """Return the coordinates of many quantiles, from a monotone spline through a few hundred."""
        from scipy.interpolate import PchipInterpolator

        law = self._law
        x = np.unique(law.locate(np.linspace(scores.min() - 0.1, scores.max() + 0.1, 60), tolerance=0.01))
        x = np.interp(np.arange(0, len(x) - 0.9, 0.2), np.arange(len(x)), x)  # these also fill any valley
        upper = x > np.median(x)
        reached = special.ndtri(law.evaluate(law.ruler.time(x)[0], upper)[0]) * (1 - 2 * upper)
        reached, first = np.unique(np.maximum.accumulate(np.clip(reached, -40, 40)), return_index=True)
        return np.asarray(PchipInterpolator(reached, x[first])(np.clip(scores, reached[0], reached[-1])))


def _scores(q: ArrayLike) -> Array:
    return np.asarray(special.ndtri(probabilities(q)))


def _require_loss(loss: Loss) -> None:
    if not isinstance(loss, Loss):
        raise NoAnswer(f"{loss!r} is not a loss", "pass Loss(width, early, late)")
