"""The predictive distribution of one future time: its moments, shortest sets and cheapest interval."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nextfail._laws.areas import TailAreas
from nextfail._laws.highest_density import hpd, shortest
from nextfail._laws.law import Exponentiated, Law
from nextfail._numerics.axes import LINEAR, LOG
from nextfail.advice import Caution, NoAnswer, NoMean
from nextfail.arrays import quiet
from nextfail.distribution import Distribution, Interval
from nextfail.engine import Engine
from nextfail.losses import Loss, Optimum, checked_loss
from nextfail.validation import numbers, probability_level

Question = Callable[[Engine], Law]


class Predictive(Distribution):
    """The law of one future time given the data. A posterior's `predict` returns one.

    With `log_time`, `law` is that of the time's logarithm. `for_loss` returns the same law under the
    posterior reweighted by 1/σ, and E[1/σ].

    Examples
    --------
    >>> last = nf.Exponential().fit(nf.censored(nf.datasets.repairable_items()[:20], n=30)).predict(30)
    >>> last.interval(0.95), last.shortest(0.95)
    ((3.6842, 14.134), (3.1493, 12.669))
    >>> print(f"{last.mean():.2f} ± {last.std():.2f}")
    7.26 ± 2.74
    """

    cautions: tuple[Caution, ...] = ()

    def __init__(
        self,
        law: Law,
        name: str,
        for_loss: Callable[[], tuple[Law, float]] | None = None,
        log_time: bool = False,
    ) -> None:
        super().__init__(law, name, LOG if log_time else LINEAR)
        self._for_loss, self._log_time = for_loss, log_time

    @classmethod
    @quiet
    def of(cls, engine: Engine, question: Question, name: str) -> "Predictive":
        """Return an engine's answer to a question."""
        return cls(question(engine), name, partial(_reweighted, engine, question), engine.log_time)

    @quiet
    def mean(self) -> float:
        """Return the mean, or infinity if there is none."""
        law = self._in_time
        if law.moments <= 1:
            return NoMean(math.inf if math.isinf(law.support[1]) else -math.inf)
        exact = law.exact_mean()
        return TailAreas(law).mean if exact is None else exact

    @quiet
    def var(self) -> float:
        """Return the variance, or infinity if there is none."""
        if self._in_time.moments <= 2:
            return math.inf
        squares = TailAreas(self._in_time, power=2)
        return squares.left + squares.right - (self.mean() - squares.median) ** 2

    def std(self) -> float:
        """Return the standard deviation, or infinity if there is none."""
        return math.sqrt(self.var())

    def shortest(self, level: float = 0.95) -> Interval:
        """Return the shortest single interval of probability `level`."""
        return Interval(*map(float, shortest(*self._good_for(level))))

    def hpd(self, level: float = 0.95) -> list[Interval]:
        """Return the set of highest density with probability `level`, as a list of intervals."""
        return [Interval(*map(float, piece)) for piece in hpd(*self._good_for(level))]

    @quiet
    def optimal(self, loss: Loss) -> Optimum:
        """Return the interval of least expected loss.

        With Q the distribution function reweighted by 1/σ, it is (Q⁻¹(width/early), Q⁻¹(1 - width/late)).
        Once width/early + width/late reaches 1, it shrinks to the point Q⁻¹(late / (early + late)).
        """
        below, above = checked_loss(loss).width / loss.early, loss.width / loss.late
        law = self._loss_law[0]
        if below + above < 1:
            scores = special.ndtri([below, above]) * [1, -1]
            lower, upper = self.axis.inverse(law.good_for(scores).quantiles(scores)).tolist()
            confidence = max(0.0, float(1 - self.cdf(lower) - self.sf(upper)))
        else:
            score = special.ndtri([loss.late / (loss.early + loss.late)])
            lower = upper = self.axis.inverse(law.good_for(score).quantiles(score)).item()
            confidence = 0.0
        return Optimum(lower, upper, confidence, float(self.risk(lower, upper, loss)))

    @quiet
    def risk(self, lower: ArrayLike, upper: ArrayLike, loss: Loss) -> Any:
        """Return the expected loss of stating (lower, upper). The ends may be arrays."""
        checked_loss(loss)
        low, high = (self.on_axis(numbers(end, "an interval's ends")) for end in (lower, upper))
        if np.any(low > high):
            raise NoAnswer("an interval's lower end is above its upper end", "give (lower, upper, loss)")
        law, factor = self._loss_law
        if law.moments <= 1:
            return np.full(np.broadcast(low, high).shape, np.inf)[()]
        early, late = self._areas.misses(low)[0], self._areas.misses(high)[1]
        total = loss.width * (high - low) + loss.early * early + loss.late * late
        return np.fmin(factor * total, np.inf)[()]

    @quiet
    def __repr__(self) -> str:
        no_mean = [NoMean.WHY] if self._in_time.moments <= 1 else []
        return "\n".join([super().__repr__(), *no_mean, *(each.sentence for each in self.cautions)])

    @quiet
    def _good_for(self, level: float) -> tuple[Distribution, float]:
        """Return the law with its digits checked near the ends of a set of that level, and the level."""
        level = probability_level(level)
        scores = special.ndtri((1 - level) / 2) * np.array([1, -1])
        return Distribution(self.law.good_for(scores), self.name, self.axis), level

    @cached_property
    def _in_time(self) -> Law:
        return Exponentiated(self.law) if self._log_time else self.law

    @cached_property
    def _loss_law(self) -> tuple[Law, float]:
        return self._for_loss() if self._for_loss else (self.law, 1.0)

    @cached_property
    def _areas(self) -> TailAreas:
        return TailAreas(self._loss_law[0])


def _reweighted(engine: Engine, question: Question) -> tuple[Law, float]:
    reweighted, factor = engine.reweighted()
    return question(reweighted), factor
