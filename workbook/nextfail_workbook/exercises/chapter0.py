"""The answers to chapter 0's exercises: censoring, the hazard, and a first prediction."""

import math

import numpy as np

import nextfail as nf

from .answer import Answer
from .rig import PLUG_IN, plug_in, rig

_FAILURES, _WITHDRAWN, _RUNNING = [2, 5, 7], [3], [9] * 4


def _small_test() -> Answer:
    def mean_life(failures: list[int], survivors: list[int]) -> float:
        return 1 / nf.Exponential().fit(nf.life_data(failures, survivors)).theta.mean()

    right = mean_life(_FAILURES, _WITHDRAWN + _RUNNING)
    mistakes = {
        "That is the mean of the failures alone. The other five units have run too.": mean_life(
            _FAILURES, []
        ),
        "That counts all eight units as failures. Only three failed.": mean_life(
            _FAILURES + _WITHDRAWN + _RUNNING, []
        ),
        "That leaves out the withdrawn unit, which ran for 3 weeks.": mean_life(_FAILURES, _RUNNING),
        "That counts the withdrawn unit as a failure.": mean_life(_FAILURES + _WITHDRAWN, _RUNNING),
        "That is the rate. The mean life is its reciprocal.": 1 / right,
    }
    return Answer("mean life", right, mistakes)


def _no_model() -> Answer:
    def surviving(failures: list[int], survivors: list[int]) -> float:
        return float(1 - nf.nonparametric(nf.life_data(failures, survivors)).cdf[-1])

    right = surviving(_FAILURES, _WITHDRAWN + _RUNNING)
    mistakes = {
        "That leaves out the withdrawn unit, which was running at week 2.": surviving(_FAILURES, _RUNNING),
        "That counts the withdrawn unit as a failure.": surviving(_FAILURES + _WITHDRAWN, _RUNNING),
        "That keeps the withdrawn unit on test to the end.": surviving(_FAILURES, [*_RUNNING, 9]),
        "That is the chance of failing by then.": 1 - right,
    }
    return Answer("chance of outlasting 8 weeks", right, mistakes)


def _used_unit() -> Answer:
    life = nf.Weibull().given(shape=2, scale=10)
    right = life.sf(12) / life.sf(8)
    mistakes = {
        "That is a new pump's chance. Only an exponential life forgets its age.": life.sf(4),
        "That is the chance of 12 years from new. This pump has already survived 8.": life.sf(12),
        "That keeps the hazard at its value at 8 years, but it goes on rising.": math.exp(
            -4 * life.hazard(8)
        ),
        "That is the chance that it fails.": 1 - right,
    }
    return Answer("chance of lasting 4 more years", right, mistakes)


def _stopped_early() -> Answer:
    means = 1 / nf.OrderStatistics(30).rate(np.arange(1, 31))
    shares = means / means.sum()
    mistakes = {
        "That is the share of the failures. Spacings grow as the rig empties.": 10 / 30,
        "That is the share before the twentieth failure.": shares[:20].sum(),
        "That has one spacing too many: ten units run after the twentieth failure.": shares[19:].sum(),
    }
    return Answer("share of the expected length", shares[20:].sum(), mistakes)


def _next_failure() -> Answer:
    test = rig()
    posterior = nf.Exponential().fit(test)
    right = posterior.predict(21).sf(test.end + 0.5)
    mistakes = {
        PLUG_IN: plug_in(test).predict(21).sf(test.end + 0.5),
        "That is for one unit. Any of ten may be the next to fail.": posterior.predict(1, new=1).sf(0.5),
        "That is the chance that it comes within half a week.": 1 - right,
    }
    return Answer("chance of a longer wait", right, mistakes)


def _one_failure() -> Answer:
    test = nf.censored([3], n=10)
    right = nf.Exponential().fit(test).predict(2).upper_bound(0.9)
    mistakes = {
        PLUG_IN: plug_in(test).predict(2).upper_bound(0.9),
        "That is the wait. Add the age of the first failure.": right - test.end,
        "All ten units ran for 3 hours, and all count in the time on test.": test.end
        + (right - test.end) / test.n,
    }
    return Answer("age in hours", right, mistakes)


def _second_rig() -> Answer:
    test = rig()
    weibull = nf.Weibull().fit(test)
    mistakes = {
        "That is the age at which the old rig ends. New units start from H = 0.": weibull.predict(
            30
        ).median(),
        "That is the wait on the old rig, whose units are worn.": weibull.predict(30).median() - test.end,
        "That is the exponential model's answer.": nf.Exponential().fit(test).predict(10, new=10).median(),
    }
    return Answer("median time in weeks", weibull.predict(10, new=10).median(), mistakes, tolerance=0.02)


EXERCISES = {
    "0.1": _small_test,
    "0.2": _no_model,
    "0.3": _used_unit,
    "0.4": _stopped_early,
    "0.5": _next_failure,
    "0.6": _one_failure,
    "0.7": _second_rig,
}
