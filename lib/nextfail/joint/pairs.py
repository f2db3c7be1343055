"""Any two future failures together."""

from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, Seed, quiet
from nextfail.futures import Future
from nextfail.gaps import Gap
from nextfail.joint.contours import DensityTable, HighestDensity
from nextfail.joint.regions import joint_start
from nextfail.joint.two_step import TwoStep
from nextfail.joint.waits import Waits, log_average, log_wait_density
from nextfail.predictive import Predictive
from nextfail.theta import Rate
from nextfail.validation import number, numbers, positive, probability_level, whole


class Pair:
    """The joint law of failures r < s. An exponential posterior's `predict_pair` returns one.

    Attributes
    ----------
    ranks : tuple of int
        r and s.
    """

    def __init__(self, posterior: Any, r: int, s: int) -> None:
        sample, r, s = posterior.sample, whole(r, "the rank r"), whole(s, "the rank s")
        self._posterior, self._theta, self._start = posterior, posterior.theta, joint_start(posterior)
        if r >= s:
            raise NoAnswer(f"r = {r} must be below s = {s}", "give two different ranks, the earlier first")
        if r <= sample.m:
            raise NoAnswer(
                f"rank {r} has already failed ({Future.of(posterior.sample).progress})",
                f"ask for r > {sample.m}",
            )
        if s > sample.scheme.n:
            raise NoAnswer(f"rank {s} is past the last rank", f"ask for s ≤ {sample.scheme.n}")
        self.ranks = (r, s)
        self._gaps = (sample.scheme.gap(sample.m, r), sample.scheme.gap(r, s))

    @property
    def first(self) -> Predictive:
        """The law of failure r alone."""
        return self._posterior.predict(self.ranks[0])

    @property
    def second(self) -> Predictive:
        """The law of failure s alone."""
        return self._posterior.predict(self.ranks[1])

    @property
    def gap(self) -> Predictive:
        """The law of the wait from failure r to failure s."""
        return self._theta.wait(self._gaps[1], 0.0, "rank {} to {}".format(*self.ranks))

    @quiet
    def pdf(self, x_r: ArrayLike, x_s: ArrayLike) -> Any:
        """Return the joint density at the failure times x_r and x_s, which broadcast."""
        early, late = np.broadcast_arrays(numbers(x_r, "the times x_r"), numbers(x_s, "the times x_s"))
        return np.exp(self._log_density(early - self._start, late - early))[()]

    @quiet
    def rvs(self, size: int | None = None, *, rng: Seed = None) -> Array:
        """Draw the two failure times, in `size` rows. `rng` is a numpy Generator or a seed."""
        generator, shape = np.random.default_rng(rng), () if size is None else (whole(size, "size", 0),)
        theta = self._theta.rvs((*shape, 1), rng=generator)
        gaps = np.stack([gap.draw(shape, generator) for gap in self._gaps], axis=-1)
        return self._start + gaps.cumsum(axis=-1) / theta

    def mean(self) -> Array:
        """Return the means of the two failure times, or infinities if there are none."""
        return self._start + np.cumsum([gap.mean for gap in self._gaps]) * self._theta.mean(-1)

    def second_given(self, x_r: float) -> Predictive:
        """Predict failure s, given that failure r comes at the age x_r."""
        wait = self._first_waits(number(x_r, "x_r"))
        return self._given(0, wait, float(x_r), f"rank {self.ranks[1]} given rank {self.ranks[0]} at {x_r:g}")

    def first_given_gap(self, gap: float) -> Predictive:
        """Predict failure r, given that failure s comes `gap` after it."""
        if number(gap, "the gap") < 0:
            raise NoAnswer(f"the gap x_s − x_r must not be negative, but is {gap:g}")
        return self._given(1, np.array(gap), self._start, f"rank {self.ranks[0]} given a gap of {gap:g}")

    @quiet
    def regression(self, x_r: ArrayLike) -> Any:
        """Return the mean time of failure s, given each time x_r of failure r."""
        waits, (seen, coming) = self._first_waits(x_r), self._gaps
        flat = self._clipped(seen, waits).ravel()

        def log_moment(power: int) -> Array:
            return log_average(self._theta, lambda v, y: power * v + log_wait_density(seen, v, y), flat)

        return self._start + waits + coming.mean * np.exp(log_moment(-1) - log_moment(0)).reshape(waits.shape)

    def two_step(
        self,
        level: float = 0.95,
        *,
        first: str = "centred",
        second: str = "centred",
        first_level: float | None = None,
    ) -> TwoStep:
        """Return an interval for failure r and, for each time in it, an interval for failure s.

        Parameters
        ----------
        level : float
            The probability of the whole region.
        first, second : {"centred", "upper", "lower"}
            Each step's interval: centred on the mean and cut at the earliest possible time, or only an
            upper bound, or only a lower bound.
        first_level : float, optional
            The probability of the first step, by default √level. The second has level / first_level.
        """
        return TwoStep(self, probability_level(level), (first, second), first_level)

    def hpd(self, level: float = 0.95) -> HighestDensity:
        """Return the smallest region of probability `level`."""
        return HighestDensity(self, probability_level(level))

    @quiet
    def contour(self, density: float) -> Array:
        """Return the closed curve on which the joint density is `density`, one row a point.

        It has no points if the density never gets that high.
        """
        spacings = self._table.outline(np.log(positive(density, "the density")))
        return self._start + np.vstack([spacings, spacings[:1]]).cumsum(axis=1)

    def __repr__(self) -> str:
        return "Pair(ranks {} and {} of {!r})".format(*self.ranks, self._posterior.sample.scheme)

    @cached_property
    def _table(self) -> DensityTable:
        return DensityTable(self._theta, *self._gaps)

    def _log_density(self, *waits: Array) -> Array:
        inside = np.full(np.shape(waits[0]), True)
        for gap, wait in zip(self._gaps, waits, strict=True):
            inside &= (wait >= 0 if gap.steps == 1 else wait > 0) & (wait < np.inf)

        def log_factor(v: Array, early: Array, late: Array) -> Array:
            return log_wait_density(self._gaps[0], v, early) + log_wait_density(self._gaps[1], v, late)

        logs = np.full(inside.shape, -np.inf)
        columns = (self._clipped(gap, wait[inside]) for gap, wait in zip(self._gaps, waits, strict=True))
        logs[inside] = log_average(self._theta, log_factor, *columns)
        return logs

    @quiet
    def _given(self, known: int, wait: Array, start: float, name: str) -> Predictive:
        seen, coming = self._gaps[known], self._gaps[1 - known]
        wait = self._clipped(seen, wait)
        theta = Rate(self._theta.rows.reweighted(partial(log_wait_density, seen, wait=wait)))
        return theta.wait(coming, start, name)

    def _second_waits(self, waits: Array) -> Waits:
        """Return the laws of the second wait, given each of the first."""
        seen, coming = self._gaps
        return Waits(
            self._theta, coming, lambda v, y: log_wait_density(seen, v, y), self._clipped(seen, waits)
        )

    def _first_waits(self, x_r: ArrayLike) -> Array:
        waits = np.asarray(numbers(x_r, "the times x_r") - self._start)
        if not np.all((waits >= 0) & (waits < np.inf)):
            raise NoAnswer(
                f"x_r must be finite and not before {self._start:g}, which the test has already reached",
                "times are ages since its start, not waits from now",
            )
        return waits

    def _clipped(self, gap: Gap, waits: Array) -> Array:
        """Keep θ times the wait within floats. A wait of zero so stands for the limit from above."""
        typical = gap.mean / self._theta.mean()
        return np.clip(waits, typical * 1e-100, typical * 1e150)
