"""What every fitted model can be asked."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.counts import Count, count_scale
from nextfail.gaps import Gap
from nextfail.laws.law import Law
from nextfail.laws.medians import MidpointLaw
from nextfail.lives import Life
from nextfail.numerics.tools import Array, quiet
from nextfail.predictive import Predictive
from nextfail.samples import Sample
from nextfail.schemes import Scheme, as_scheme
from nextfail.validation import number, whole

if TYPE_CHECKING:
    from nextfail.assessment.checks import Check


class Posterior:
    """A model fitted to data. A model's `fit` returns one.

    A subclass supplies `estimate`, `_law` and `_resolved`, and `_costed` if the model has a scale.
    """

    _log_time = False  # whether `_law` describes the logarithm of the time

    def __init__(self, model: Any, samples: Sequence[Sample]) -> None:
        self._model, self._samples = model, tuple(samples)

    @property
    def model(self) -> Any:
        """The model that was fitted."""
        return self._model

    @property
    def sample(self) -> Sample:
        """The first sample fitted, for which predictions are made unless `new` is given."""
        return self._samples[0]

    def estimate(self) -> Life:
        """Return the law of one life at a central value of the parameters."""
        raise NotImplementedError

    def predict(self, rank: int, new: Scheme | int | None = None) -> Predictive:
        """Predict the time of one rank.

        Parameters
        ----------
        rank : int
            Which failure or record, counted from 1.
        new : Scheme or int, optional
            A new sample's scheme, or its number of units. By default the first sample fitted goes on.
        """
        rank = whole(rank, "the rank")
        scheme, seen, start = self._future(new)
        if rank <= seen:
            raise NoAnswer(f"rank {rank} has already failed ({self._progress()})", f"{self._way_out()}")
        if rank > scheme.n:
            way_out = self._way_out() if new is None else f"ask for 1 to {scheme.n}"
            raise NoAnswer(f"rank {rank} is past the last rank, {scheme.n}", f"{way_out}")
        gap = scheme.gap(seen, rank)
        name = f"rank {rank} of {'' if new is None else 'new '}{scheme!r}"
        return self._predictive(lambda posterior: posterior._law(gap, start, scheme.lower), name)

    def predict_median(self, new: Scheme | int) -> Predictive:
        """Predict the median of a new sample: its middle rank, or the midpoint of its two middle ranks."""
        scheme = as_scheme(new)
        if math.isinf(scheme.n):
            raise NoAnswer(
                "records never end, so they have no median",
                "for the first N upper k-records pass new=GeneralizedOrderStatistics(N, -1, k)",
            )
        half = scheme.n // 2

        def law(posterior: Posterior) -> Law:
            gap = scheme.gap(0, half + 1)
            second = posterior._law(gap, None, scheme.lower)
            if scheme.n % 2:
                return second
            first = posterior._law(scheme.gap(0, half), None, scheme.lower)
            return posterior._midpoint(first, second, gap, scheme.lower)

        return self._predictive(law, f"the median of new {scheme!r}")

    @quiet
    def predict_count(self, by: float, after: float | None = None, new: Scheme | int | None = None) -> Count:
        """Predict how many failures, or records, come later than `after` and no later than `by`.

        Parameters
        ----------
        by : float
            The age at which the counting ends.
        after : float, optional
            The age at which it starts: by default now, or the start of a new sample.
        new : Scheme or int, optional
            A new sample's scheme, or its number of units. By default the running units are counted.
        """
        scheme, seen, start = self._future(new)
        if seen == scheme.n:
            raise NoAnswer(f"no unit is still running ({self._progress()})", "pass $new")
        ends = self._counting_window(scheme, start, after, by)

        def hazard(life: Life) -> Array:
            spent, opening, closing = (
                0.0 if t is None else life._along(np.array(max(t, life._least)), scheme.lower)[0]
                for t in ends
            )
            within = np.fmax(np.subtract(closing, opening), 0)
            if after is None or scheme.fall == 0:
                return within
            chance = np.exp(-scheme.fall * np.subtract(opening, spent)) * -np.expm1(-scheme.fall * within)
            return -np.log1p(-np.fmax(chance, 0)) / scheme.fall

        return Count(*self._resolved(hazard, lambda gain: count_scale(gain, scheme, seen)), scheme, seen)

    def predict_next(self, N: int) -> Any:
        """Predict the next N failures jointly. Only exponential lives have this."""
        raise NoAnswer(self._no_joint_law())

    def predict_pair(self, r: int, s: int) -> Any:
        """Predict the failures of ranks r < s jointly. Only exponential lives have this."""
        raise NoAnswer(self._no_joint_law())

    def check(self, level: float = 0.95) -> "Check":
        """Check the model against the first sample: a probability plot and a goodness-of-fit test."""
        from nextfail.assessment.checks import check

        return check(self, level)

    def __repr__(self) -> str:
        earlier = len(self._samples) - 1
        more = f" and {earlier} earlier sample{'s' * (earlier > 1)}" if earlier else ""
        return f"Posterior({self.model!r} given {self.sample!r}{more})"

    def _law(self, gap: Gap, start: float | None, lower: bool) -> Law:
        """Return the law of the time that lies one gap after `start`, which is None in a new sample."""
        raise NotImplementedError

    def _midpoint(self, first: Law, second: Law, gap: Gap, lower: bool) -> Law:
        """Return the law of the midpoint of two neighbouring ranks of a new sample."""
        return MidpointLaw(first, second, gap, lower, self._log_time)

    def _resolved(
        self, value: Callable[[Life], Array], scale: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        """Return weighted values of a function of the parameters, less than 1 apart on the given scale."""
        raise NotImplementedError

    def _costed(self) -> tuple["Posterior", float]:
        """Return this posterior reweighted by 1/σ, and E[1/σ]."""
        return self, 1.0

    @quiet
    def _predictive(self, law: Callable[["Posterior"], Law], name: str) -> Predictive:
        def costed() -> tuple[Law, float]:
            posterior, factor = self._costed()
            return law(posterior), factor

        return Predictive(law(self), name, costed, self._log_time)

    def _future(self, new: Scheme | int | None) -> tuple[Scheme, int, float | None]:
        """Return the scheme to predict, how many of its ranks are seen, and until when."""
        if new is None:
            return self.sample.scheme, self.sample.m, self.sample.end
        return as_scheme(new), 0, None

    def _counting_window(
        self, scheme: Scheme, start: float | None, after: float | None, by: float
    ) -> list[float | None]:
        by, opening = number(by, "by"), start if after is None else number(after, "after")
        forward, side = (-1, "above") if scheme.lower else (1, "before")
        for name, t in (("after", opening), ("by", by)):
            if t is not None and start is not None and forward * (t - start) < 0:
                raise NoAnswer(
                    f"{name} = {t:g} is {side} {start:g}, which the test has already reached",
                    "times are ages since its start, not waits from now",
                )
            if t is not None and t < self.estimate()._least:
                raise NoAnswer(f"{name} = {t:g} is negative", "times are ages since the start of the test")
        if opening is not None and forward * (by - opening) < 0:
            raise NoAnswer(f"by = {by:g} is {side} after = {opening:g}", "swap them")
        independent = math.isinf(scheme.n) or scheme.rate(scheme.n) == scheme.fall
        if after is not None and not independent:
            raise NoAnswer("after= needs order statistics or Records", "for this scheme count from its start")
        return [start, opening, by]

    def _no_joint_law(self) -> str:
        name = type(self.model).__name__
        return (
            f"joint prediction needs Exponential lives, not {name}: ask for one rank at a time, with predict"
        )

    def _progress(self) -> str:
        total = "" if math.isinf(self.sample.n) else f" of {self.sample.scheme.n}"
        return f"{self.sample.m}{total} seen"

    def _way_out(self) -> str:
        sample = self.sample
        if not sample.running:
            return "no unit is still running, so pass $new"
        last = "or later" if math.isinf(sample.n) else f"to {sample.scheme.n}"
        return f"ask for {sample.m + 1} {last}, or pass $new"


def checked_samples(model: Any, samples: Sequence[Sample], least: str) -> Sequence[Sample]:
    """Refuse what is not a sample, and times outside the support: `least` is "any", "zero" or "positive"."""
    for sample in samples:
        if not isinstance(sample, Sample):
            raise NoAnswer("fit takes samples, not bare times", "wrap them, as in censored(times, n)")
        if least == "any":
            continue
        name = type(model).__name__
        smallest = min(sample.values.min(initial=sample.end), sample.withdrawn.min(initial=sample.end))
        if smallest < 0:
            raise NoAnswer(
                f"a time is negative ({smallest:g}), but {name} lives are positive",
                "give ages since the start of the test, or use $normal",
            )
        needs_positive = least == "positive" or sample.first > 1 or sample.scheme.lower
        if needs_positive and sample.values.min(initial=sample.end) == 0:
            raise NoAnswer(
                f"a time is zero, but {name} needs positive times here",
                "give the true small time, or leave out a unit that was dead on arrival",
            )
    return samples
