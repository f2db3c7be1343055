"""Two future failures of exponential lives. Their waits are G₁/θ and G₂/θ, so one wait only reweights θ."""

import math
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail._numerics.axes import LOG
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.gaps import Gap
from nextfail.joint.contours import DensityTable, HighestDensity
from nextfail.joint.pairs import Pair
from nextfail.joint.regions import closed_curve
from nextfail.joint.two_step import Step, first_waits
from nextfail.joint.waits import Waits, log_average, log_wait_density
from nextfail.lives import Life
from nextfail.predictive import Predictive
from nextfail.standards import SMALLEST_EXTREME, StandardLife
from nextfail.theta import Rate
from nextfail.validation import number, numbers, positive, probability_level


class ExponentialPair(Pair):
    """A pair that also has means, contours and an HPD region.

    Examples
    --------
    >>> test = nf.censored(nf.datasets.repairable_items()[:20], n=30)
    >>> pair = nf.Exponential().fit(test).predict_pair(21, 30)
    >>> pair.hpd(0.95)
    HighestDensity(ranks 21 and 30, level 0.95, area 7.098)
    >>> pair.second_given(2).interval(0.95)
    (3.8545, 14.323)
    """

    usual_form = "centred"

    def __init__(self, posterior: Any, r: int, s: int) -> None:
        super().__init__(posterior, r, s)
        self._theta: Rate = posterior.theta

    @property
    def gap(self) -> Predictive:
        """The law of the wait from failure r to failure s."""
        return self._theta.wait(self.gaps[1], 0.0, "rank {} to {}".format(*self.ranks))

    @quiet
    def pdf(self, x_r: ArrayLike, x_s: ArrayLike) -> Any:
        """Return the joint density at the failure times x_r and x_s, which broadcast."""
        early, late = np.broadcast_arrays(numbers(x_r, "the times x_r"), numbers(x_s, "the times x_s"))
        return np.exp(self._log_density(early - self.start, late - early))[()]

    def mean(self) -> Array:
        """Return the means of the two failure times, or infinities if there are none."""
        return self.start + np.cumsum([gap.mean for gap in self.gaps]) * self._theta.mean(-1)

    def second_given(self, x_r: float) -> Predictive:
        """Predict failure s, given that failure r comes at the age x_r."""
        theta = self._given(self.gaps[0], first_waits(number(x_r, "x_r"), self.start))
        return theta.wait(
            self.gaps[1], float(x_r), "rank {1} given rank {0} at {2:g}".format(*self.ranks, x_r)
        )

    def first_given_gap(self, gap: float) -> Predictive:
        """Predict failure r, given that failure s comes `gap` after it."""
        if number(gap, "the gap") < 0:
            raise NoAnswer(f"the gap x_s − x_r must not be negative, but is {gap:g}")
        theta = self._given(self.gaps[1], np.array(gap))
        return theta.wait(self.gaps[0], self.start, f"rank {self.ranks[0]} given a gap of {gap:g}")

    @quiet
    def regression(self, x_r: ArrayLike) -> Any:
        """Return the mean time of failure s, given each time x_r of failure r.

        With f the density of the first wait y given θ, the second has the mean E[G₂] E[f(y)/θ] / E[f(y)].
        """
        waits, (seen, coming) = first_waits(x_r, self.start), self.gaps
        flat = self._clipped(seen, waits).ravel()

        def log_moment(power: int) -> Array:
            return log_average(self._theta.rows, lambda v, y: power * v + log_wait_density(seen, v, y), flat)

        return self.start + waits + coming.mean * np.exp(log_moment(-1) - log_moment(0)).reshape(waits.shape)

    @quiet
    def hpd(self, level: float = 0.95) -> HighestDensity:
        """Return the smallest region of probability `level`."""
        level = probability_level(level)
        return HighestDensity(self.ranks, level, self.start, self._table, self._log_density)

    @quiet
    def contour(self, density: float) -> Array:
        """Return the closed curve on which the joint density is `density`, one row a point.

        It has no points if the density never gets that high.
        """
        return closed_curve(self.start, self._table.outline(np.log(positive(density, "the density"))))

    @cached_property
    def unit(self) -> float:
        return self.gaps[0].mean / self.gaps[0].steps / self._theta.mean()

    def first_marks(self, step: Step) -> Array:
        if step.form == "centred" and math.isinf(self._theta.mean(-1)):
            raise NoAnswer(
                "the two-step region is centred on a mean, and there is none unless m + α > 1",
                "observe a second failure, raise the prior's alpha, or use hpd(level) or equal-tailed steps",
            )
        return Waits(self._theta.rows, self.gaps[0], lambda v, zero: zero, np.zeros(1)).marks(step)[0]

    def second_marks(self, step: Step, waits: Array) -> Array:
        seen, coming = self.gaps
        laws = Waits(self._theta.rows, coming, partial(log_wait_density, seen), self._clipped(seen, waits))
        return laws.marks(step)

    def draw_lives(self, count: int, source: np.random.Generator) -> Life:
        return StandardLife(SMALLEST_EXTREME, LOG, 1.0, np.log(self._theta.rvs(count, rng=source)))

    @cached_property
    def _table(self) -> DensityTable:
        return DensityTable(self._theta.rows, *self.gaps)

    def _log_density(self, *waits: Array) -> Array:
        """Return log E[f₁(first wait | θ) f₂(second wait | θ)]."""
        inside = np.full(np.shape(waits[0]), True)
        for gap, wait in zip(self.gaps, waits, strict=True):
            inside &= (wait >= 0 if gap.steps == 1 else wait > 0) & (wait < np.inf)

        def log_factor(v: Array, early: Array, late: Array) -> Array:
            return log_wait_density(self.gaps[0], v, early) + log_wait_density(self.gaps[1], v, late)

        logs = np.full(inside.shape, -np.inf)
        columns = (self._clipped(gap, wait[inside]) for gap, wait in zip(self.gaps, waits, strict=True))
        logs[inside] = log_average(self._theta.rows, log_factor, *columns)
        return logs

    @quiet
    def _given(self, gap: Gap, wait: Array) -> Rate:
        """Return the law of θ once a gap is known to take that wait."""
        return Rate(
            self._theta.rows.reweighted(partial(log_wait_density, gap, wait=self._clipped(gap, wait)))
        )

    def _clipped(self, gap: Gap, waits: Array) -> Array:
        """Keep θ times the wait within floats. A wait of zero so stands for the limit from above."""
        typical = gap.mean / self._theta.mean()
        return np.clip(waits, typical * 1e-100, typical * 1e150)
