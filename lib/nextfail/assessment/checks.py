"""Whether a model fits its data: a probability plot, and a test that is the plot's band."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.assessment.periods import period_shares
from nextfail.assessment.rounding import Rounding, readings, rounding
from nextfail.assessment.shares import SIMULATIONS, Shares, failure_shares
from nextfail.known import KnownLife
from nextfail.model import Fitted
from nextfail.samples import Sample
from nextfail.validation import numbers, probability_level

_FEWEST_FAILURES = 5
_FEW_FAILURES = 20  # below this, a pass says little
_FEW_TIES = 3  # others that a failure on a grid ties with on average. So few can be spread out.
_ON_TRUST = "The prediction takes the model on trust."


@dataclass(frozen=True, eq=False)
class Check:
    """A family held against a sample. A posterior's `check` returns one, which is true only if it passed.

    Attributes
    ----------
    family : str
        The model's name.
    level : float
        The probability that a sample from the family passes.
    passed : bool or None
        Whether every point lies in the band. It is None, as is `p_value`, if the data cannot tell.
    p_value : float or None
        The share of the family's samples that stray as far as this one. The least is 0.0005.
    finding, verdict : str
        The result in plain words, and the same followed by any advice.
    suggestion : str or None
        After a failed check, the name of a family that passes, if there is one.
    times : array
        The ages that are plotted: at most 60 failures, or the ends of periods.
    expected, observed : array
        The share of the total time on test that had passed at each of them, on the family's own clock.
    lower, upper : array
        The band for the observed shares, all at once.

    Examples
    --------
    >>> check = nf.Exponential().fit(nf.censored(nf.datasets.ball_bearings(), n=23)).check()
    >>> bool(check), check.suggestion
    (False, 'Weibull')
    >>> nf.Lognormal().fit(nf.datasets.turbine_wheels()).check()
    Check(The data are consistent with the Lognormal model (p = 0.22).)
    """

    family: str
    level: float
    passed: bool | None
    p_value: float | None
    finding: str
    verdict: str
    suggestion: str | None
    times: Array
    expected: Array
    observed: Array
    lower: Array
    upper: Array
    _ages: tuple[float, float] = field(repr=False)

    def extrapolation(self, time: float) -> str | None:
        """Return a warning if `time` lies far outside the ages that the data cover, and otherwise None.

        Far is farther than the width of that range, or under a tenth of the earliest failure time.
        """
        first, last = self._ages
        time = float(numbers(time, "the times"))
        if time - last > last - first:
            where = f"far past {last:.4g}, the greatest age in the data"
        elif first - time > last - first or 0 < time < first / 10:
            where = f"far before {first:.4g}, the earliest failure in the data"
        else:
            return None
        shown = f"{time:.4g}" if math.isfinite(time) else "An endless limit"
        return f"{shown} is {where}: a prediction there rests on the model's tail, which no check can test."

    def __bool__(self) -> bool:
        return bool(self.passed)

    def __repr__(self) -> str:
        return f"Check({self.verdict})"


class _Outcome(NamedTuple):
    passed: bool | None = None
    p_value: float | None = None
    plot: tuple[Array, ...] = (np.empty(0),) * 5


@quiet
def check(posterior: Fitted, level: float = 0.95, parts: Sequence[Fitted] = ()) -> Check:
    """Check a fitted model against its first sample, by a test of size 1 - `level`.

    An average of `parts` is sound if one of their families is, so the one that fits best speaks for it.
    """
    if probability_level(level) > 0.999:
        raise NoAnswer(f"the check resolves levels up to 0.999, not {level}", "0.95 is usual")
    sample, parts = posterior.sample, parts or [posterior]
    failures, rounded, outcome = _failures(sample), _coarse_rounding(sample), _Outcome()
    names = [_name(part.model) for part in parts]
    name = f"average of {' and '.join(names)}" if len(parts) > 1 else f"{names[0]} model"
    if failures >= _FEWEST_FAILURES:
        outcome = _test(parts, rounded, level)
    if outcome.passed is False and rounded and rounded.patchy:
        outcome = _Outcome()
    finding, advice, suggestion = _finding(outcome, name, failures, rounded), "", None
    if outcome.passed is False:
        suggestion, advice = _advice(parts, rounded, level)
    words = finding, finding + advice, suggestion
    family, ages = type(posterior.model).__name__, _ages(posterior.samples)
    return Check(family, level, outcome.passed, outcome.p_value, *words, *outcome.plot, ages)  # type: ignore


def _test(parts: Sequence[Fitted], rounded: Rounding | None, level: float) -> _Outcome:
    """Return the best outcome of any of the models, under any way in which the ages may be read."""
    outcomes = [_ranked(shares, level) for part in parts for shares in _shares(part, rounded)]
    return max(outcomes, key=lambda each: (each.passed is not False, each.p_value or 0))


def _ranked(shares: Shares | None, level: float) -> _Outcome:
    """Rank the sample's worst point among those of simulated samples.

    The arcsine of a share's root is nearly normal, even at the plot's corners.
    """
    if shares is None:
        return _Outcome()
    angles = np.arcsin(np.sqrt(np.column_stack([shares.observed, shares.simulated])))
    centre, spread = angles.mean(axis=1), angles.std(axis=1)
    strays = abs((angles.T - centre) / spread).max(axis=1)
    as_far = int(np.sum(strays >= strays[0]))
    allowed = math.floor((1 - level) * (SIMULATIONS + 1) + 1e-9)
    reach = np.sort(strays[1:])[-min(allowed, SIMULATIONS)] * spread
    lower, upper = np.sin(np.clip([centre - reach, centre + reach], 0, np.pi / 2)) ** 2
    plot = (shares.times, shares.simulated.mean(axis=1), shares.observed, lower, upper)
    for part in plot:
        part.flags.writeable = False
    return _Outcome(as_far > allowed, as_far / (SIMULATIONS + 1), plot)


def _shares(posterior: Fitted, rounded: Rounding | None) -> list[Shares | None]:
    """Return the shares at each failure if all are timed, and otherwise by periods."""
    model, sample = posterior.model, posterior.sample
    if sample.timed and not sample.late_entry and not rounded:
        return [failure_shares(posterior)]
    fits = []
    for reading in readings(sample, rounded) if rounded else [sample]:
        with suppress(NoAnswer):  # read this way, the data may be too coarse for the model
            fitted = posterior if posterior.samples == (reading,) else model.fit(reading)
            fits.append((reading, _best_life(fitted)))
    # The likeliest reading gives the most power. But survivors among the cells make likelihoods incomparable.
    if sample.in_service == sample.running:
        fits = sorted(fits, key=lambda fit: fit[1].log_likelihood(fit[0]))[-1:]
    return [period_shares(reading.rows, model, life) for reading, life in fits] or [None]


def _best_life(posterior: Any) -> KnownLife:
    """Return the life of greatest likelihood. A mixture often has none, and then its estimate serves."""
    try:
        return posterior.mle()
    except NoAnswer:
        if posterior.model.has_location:
            raise
        return posterior.estimate()


def _coarse_rounding(sample: Sample) -> Rounding | None:
    """Return how the ages are rounded, if the check must take them as intervals."""
    found = rounding(sample)
    if not found or (found.step and found.ties < _FEW_TIES):
        return None
    return found if len(found.marks) > 1 or sample.in_service else None  # else all lives were equally long


def _finding(outcome: _Outcome, name: str, failures: int, rounded: Rounding | None) -> str:
    if failures < _FEWEST_FAILURES:
        return (
            f"Too few failures to check the {name}: that takes {_FEWEST_FAILURES} failure times, "
            f"and these data have {failures}. {_ON_TRUST}"
        )
    if outcome.p_value is None:
        why = "its parameters could fit any failures that are timed so coarsely"
        if rounded and rounded.patchy:
            why = "the ages heap at some values, as if only a part of them were rounded"
        return f"The check cannot tell whether the {name} fits: {why}. {_ON_TRUST}"
    shown = "p < 0.001" if outcome.p_value < 0.001 else f"p = {outcome.p_value:.2g}"
    note = f" The ages look {rounded}, and the check took them as intervals." if rounded else ""
    if not outcome.passed:
        return f"The {name} does not fit these data ({shown}), so its predictions may mislead.{note}"
    if failures < _FEW_FAILURES:
        note += f" With only {failures} failures, the check could miss all but a gross misfit."
    return f"The data are consistent with the {name} ({shown}).{note}"


def _advice(parts: Sequence[Fitted], rounded: Rounding | None, level: float) -> tuple[str | None, str]:
    """Return the first other standard family that passes, and a sentence on what to try."""
    tried = {_name(part.model) for part in parts}
    for model in (each for each in parts[0].model.rivals if _name(each) not in tried):
        with suppress(NoAnswer):  # a zero time on a log scale, say
            if _test([model.fit(parts[0].sample)], rounded, level).passed:
                free = " with a free shape" * (type(model) is type(parts[0].model))
                return _name(model), f" Try the {_name(model)} model{free}, which passes."
    return None, " No other standard family passes: look for a mix of populations, or for a wrong time."


def _name(model: Any) -> str:
    """Return the family's name. A known shape is checked too, and so is named."""
    return repr(model) if model.has_location and not model.stretches else type(model).__name__


def _failures(sample: Sample) -> int:
    return sample.m - sample.first + 1


def _ages(samples: Sequence[Sample]) -> tuple[float, float]:
    """Return the range of ages that the samples cover. A few failures count from age 0."""
    ages = np.concatenate([np.append(each.observations.failed_by.ages, each.end) for each in samples])
    few = sum(map(_failures, samples)) < _FEWEST_FAILURES or not np.ptp(ages)
    return float(ages.min(initial=0 if few else np.inf)), float(ages.max())
