"""Whether a model fits its data: a probability plot, and a test that is the plot's band."""

import math
from dataclasses import dataclass, field

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.assessment.shares import SIMULATIONS, shares
from nextfail.model import Fitted
from nextfail.samples import Sample
from nextfail.validation import numbers, probability_level

_FEWEST_FAILURES = 5
_FEW_FAILURES = 20  # below this, a pass says little


@dataclass(frozen=True, eq=False)
class Check:
    """A family held against a sample. A posterior's `check` returns one.

    Attributes
    ----------
    family : str
        The model's name.
    level : float
        The probability that a sample from the family passes.
    passed : bool or None
        Whether every point lies in the band. It is None, as is `p_value`, with too few failures to tell.
    p_value : float or None
        The share of the family's samples that stray as far as this one. The least is 0.0005.
    verdict : str
        The result in plain words.
    suggestion : str or None
        After a failed check, the name of a family that passes, if there is one.
    times : array
        The failures that are plotted, thinned to at most 60.
    expected, observed : array
        The share of the total time on test that had passed at each of them, on the family's own clock.
    lower, upper : array
        The band for the observed shares, all at once.
    """

    family: str
    level: float
    passed: bool | None
    p_value: float | None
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

    def __repr__(self) -> str:
        return f"Check({self.verdict})"


@quiet
def check(posterior: Fitted, level: float = 0.95) -> Check:
    """Check a fitted model's family against its first sample, by a test of size 1 - `level`."""
    if probability_level(level) > 0.999:
        raise NoAnswer(f"the check resolves levels up to 0.999, not {level}", "0.95 is usual")
    family, failures = type(posterior.model).__name__, len(posterior.sample.values)
    ages = _ages(posterior.samples)
    if failures < _FEWEST_FAILURES:
        verdict = (
            f"Too few failures to check the {family} model: that takes {_FEWEST_FAILURES} failure times, "
            f"and these data have {failures}. The prediction takes the model on trust."
        )
        none = np.empty(0)
        return Check(family, level, None, None, verdict, None, none, none, none, none, none, ages)

    passed, p_value, plot = _test(posterior, level)
    suggestion = None if passed else _first_to_pass(posterior, level)
    shown = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
    if passed:
        verdict = f"The data are consistent with the {family} model ({shown})."
        if failures < _FEW_FAILURES:
            verdict += f" With only {failures} failures, the check could miss all but a gross misfit."
    else:
        verdict = f"The {family} model does not fit these data ({shown}), so its predictions may mislead. "
        verdict += (
            f"Try the {suggestion} model, which passes."
            if suggestion
            else "No other standard family passes: look for a mix of populations, or for a wrong time."
        )
    return Check(family, level, passed, p_value, verdict, suggestion, *plot, ages)


def _test(posterior: Fitted, level: float) -> tuple[bool, float, tuple[Array, Array, Array, Array, Array]]:
    """Rank the sample's worst point among those of simulated samples.

    The arcsine of a share's root is nearly normal, even at the plot's corners.
    """
    times, observed, simulated = shares(posterior)
    angles = np.arcsin(np.sqrt(np.column_stack([observed, simulated])))
    centre, spread = angles.mean(axis=1), angles.std(axis=1)
    strays = abs((angles.T - centre) / spread).max(axis=1)
    as_far = int(np.sum(strays >= strays[0]))
    allowed = math.floor((1 - level) * (SIMULATIONS + 1) + 1e-9)
    reach = np.sort(strays[1:])[-min(allowed, SIMULATIONS)] * spread
    lower, upper = np.sin(np.clip([centre - reach, centre + reach], 0, np.pi / 2)) ** 2
    plot = (times, simulated.mean(axis=1), observed, lower, upper)
    for part in plot:
        part.flags.writeable = False
    return as_far > allowed, as_far / (SIMULATIONS + 1), plot


def _first_to_pass(posterior: Fitted, level: float) -> str | None:
    for model in posterior.model.rivals:
        if type(model) is type(posterior.model):
            continue
        try:
            fitted = model.fit(posterior.sample)
        except ValueError:  # a zero time on a log scale, say
            continue
        if _test(fitted, level)[0]:
            return type(model).__name__
    return None


def _ages(samples: tuple[Sample, ...]) -> tuple[float, float]:
    """Return the range of ages that the samples cover. A few failures count from age 0."""
    ages = np.concatenate([np.append(sample.values, sample.end) for sample in samples])
    few = sum(len(sample.values) for sample in samples) < _FEWEST_FAILURES or not np.ptp(ages)
    return float(ages.min(initial=0 if few else np.inf)), float(ages.max())
