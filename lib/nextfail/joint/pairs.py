"""Any two future failures together, for any location-scale family.

    f(x_r, x_s | data) = f(x_r | data) · f(x_s | data, T_r = x_r)

The second factor is an ordinary prediction, from a fit to the data as they would stand at failure r.
"""

import math
from dataclasses import replace
from functools import cached_property, partial
from operator import methodcaller
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, Seed, quiet
from nextfail.engine import hazard_gained
from nextfail.joint.regions import Region, joint_future
from nextfail.joint.two_step import FORMS, Step, TwoStep, first_waits
from nextfail.lives import Life
from nextfail.model import Fitted
from nextfail.observations import Intervals, Tally
from nextfail.predictive import Predictive
from nextfail.samples import Sample
from nextfail.validation import generator, number, numbers, probability_level, whole

_INSTANT = 1e-7  # of the wait for one failure. It stands for a wait of zero, in which nothing could fail.


class Pair:
    """The joint law of failures r < s, its `ranks`. A posterior's `predict_pair` returns one.

    Examples
    --------
    >>> test = nf.censored(nf.datasets.repairable_items()[:20], n=30)
    >>> region = nf.Weibull().fit(test).predict_pair(21, 30).two_step(0.95)
    >>> region.first, region.second(1.995)
    ((1.7413, 2.2855), (2.7608, 11.649))
    >>> region.contains([1.9, 4.7])
    True
    """

    usual_form: ClassVar[str] = "equal-tailed"

    def __init__(self, posterior: Fitted, r: int, s: int) -> None:
        r, s = whole(r, "the rank r"), whole(s, "the rank s")
        scheme, seen, _ = future = joint_future(posterior.sample)
        if r >= s:
            raise NoAnswer(f"r = {r} must be below s = {s}", "give two different ranks, the earlier first")
        if r <= seen:
            raise NoAnswer(f"rank {r} has already failed ({future.progress})", f"ask for r > {seen}")
        if s > scheme.n:
            raise NoAnswer(f"rank {s} is past the last rank", f"ask for s ≤ {scheme.n}")
        self.posterior, self.ranks, self.start = posterior, (r, s), posterior.sample.end
        self.gaps = scheme.gap(seen, r), scheme.gap(r, s)

    @cached_property
    def first(self) -> Predictive:
        """The law of failure r alone."""
        return self.posterior.predict(self.ranks[0])

    @cached_property
    def second(self) -> Predictive:
        """The law of failure s alone."""
        return self.posterior.predict(self.ranks[1])

    @quiet
    def second_given(self, x_r: float) -> Predictive:
        """Predict failure s, given that failure r comes at the age x_r."""
        first_waits(number(x_r, "x_r"), self.start)
        (r, s), (sample, *earlier) = self.ranks, self.posterior.samples
        age = max(x_r, self.start + max(_INSTANT * self.unit, 1e-12 * abs(self.start)))
        engine = self.posterior.model.fit(_Continued(sample, r, age), *earlier).engine
        question = methodcaller("time_after", self.gaps[1], float(x_r), False)
        return Predictive.of(engine, question, f"rank {s} given rank {r} at {x_r:g}")

    @quiet
    def pdf(self, x_r: ArrayLike, x_s: ArrayLike) -> Any:
        """Return the joint density at the failure times x_r and x_s, which broadcast."""
        early, late = np.broadcast_arrays(numbers(x_r, "the times x_r"), numbers(x_s, "the times x_s"))
        density = np.where(late >= early, self.first.pdf(early), 0)
        for age in np.unique(early[density > 0]).tolist():
            density[early == age] *= self.second_given(age).pdf(late[early == age])
        return density[()]

    @quiet
    def rvs(self, size: int | None = None, *, rng: Seed = None, random_state: Any = None) -> Array:
        """Draw the two failure times, in `size` rows. `rng`, or `random_state`, is a Generator or a seed."""
        source, count = generator(rng, random_state), 1 if size is None else whole(size, "size", 0)
        lives = self.draw_lives(count, source)
        gains = np.cumsum([gap.draw(count, source) for gap in self.gaps], axis=0)
        times = np.maximum(lives.age_at(hazard_gained(lives, None, self.start, False) + gains), self.start).T
        return times[0] if size is None else times

    @quiet
    def two_step(
        self,
        level: float = 0.95,
        *,
        first: str | None = None,
        second: str | None = None,
        first_level: float | None = None,
    ) -> TwoStep:
        """Return an interval for failure r and, for each time in it, an interval for failure s.

        Parameters
        ----------
        level : float
            The probability of the whole region.
        first, second : {"equal-tailed", "upper", "lower", "centred"}
            Each step's interval: one that misses equally often on both sides, or only an upper bound, or
            only a lower bound. Exponential lives also have, as their default, one that is centred on the
            mean and cut at the earliest possible time.
        first_level : float, optional
            The probability of the first step, by default √level. The second has level / first_level.
        """
        level = probability_level(level)
        first_level = math.sqrt(level) if first_level is None else probability_level(first_level)
        if first_level <= level:
            raise NoAnswer(
                f"first_level = {first_level:g} leaves the second step no room", f"put it above {level:g}"
            )
        steps = self._step(first, first_level), self._step(second, level / first_level)
        marks = self.first_marks(steps[0]), partial(self.second_marks, steps[1])
        return TwoStep(self.ranks, level, self.start, steps, *marks, self.unit)

    def hpd(self, level: float = 0.95) -> Region:
        """Return the smallest region of probability `level`. Only exponential lives have this."""
        raise NoAnswer("a pair's HPD region needs Exponential lives", "use two_step(level)")

    def __repr__(self) -> str:
        return "Pair(ranks {} and {} of {!r})".format(*self.ranks, self.posterior.sample.scheme)

    # The rest is what a family with closed forms replaces.

    @cached_property
    @quiet
    def unit(self) -> float:
        """A typical wait from one of the first r failures to the next."""
        life, gap = self.posterior.engine.centre(), self.gaps[0]
        spent = hazard_gained(life, None, self.start, lower=False)
        return float(life.age_at(spent + gap.mean / gap.steps) - self.start)

    def first_marks(self, step: Step) -> Array:
        """Return the two waits that fix the first step."""
        return self.first.isf(step.tails) - self.start

    def second_marks(self, step: Step, waits: Array) -> Array:
        """Return the two waits that fix the second step, a row for each first wait."""
        return np.array([self.second_given(age).isf(step.tails) - age for age in self.start + waits])

    def draw_lives(self, count: int, source: np.random.Generator) -> Life:
        """Draw parameters from the posterior, on nodes so close that neither failure's law shows them."""

        def place(life: Life) -> Array:
            """The log gains up to both medians in spreads, added up."""
            early, late = (np.log(hazard_gained(life, self.start, age, False)) for age in medians)
            return early / self.gaps[0].spread + late / self.gaps[1].spread

        medians = self.first.median(), self.second.median()
        life, weights = self.posterior.engine.nodes(place)
        return life.take(source.choice(len(weights), count, p=weights))

    def _step(self, form: str | None, level: float) -> Step:
        if (form := form or self.usual_form) not in FORMS:
            raise NoAnswer(f"a step is 'equal-tailed', 'centred', 'upper' or 'lower', not {form!r}")
        if form == "centred" != self.usual_form:
            raise NoAnswer("a centred step needs a mean, which these lives may lack", "use 'equal-tailed'")
        return Step(form, level)


class _Continued(Sample):
    """A sample as it would stand after failure r at some age x, for a model to fit.

    The ranks between the last one seen and r have failed since, at unknown times, and the γ_r units that
    were at risk of being rank r are exposed up to x.
    """

    def __init__(self, sample: Sample, r: int, age: float) -> None:
        seen, moved = sample.observations, sample.scheme.rate(r)
        past = seen.exposures.ages != sample.end
        ages = np.append(seen.exposures.ages[past], [sample.end, age])
        counts = np.append(seen.exposures.counts[past], [seen.exposures.counts[~past].sum() - moved, moved])
        between = np.column_stack([seen.intervals, [sample.end, age, r - sample.m - 1]])
        observations = replace(
            seen,
            failures=Tally(*np.column_stack([seen.failures, [age, 1]])),
            exposures=Tally(ages[counts > 0], counts[counts > 0]),
            intervals=Intervals(*between[:, between[2] > 0]),
        )
        vars(self).update(observations=observations, scheme=sample.scheme, first=sample.first, until=age)
        self._counts = sample.n, r

    @property
    def n(self) -> Any:
        return self._counts[0]

    @property
    def m(self) -> int:
        return self._counts[1]

    @property
    def timed(self) -> bool:
        return self.observations.all_timed
