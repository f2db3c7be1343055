"""The answers to chapter 1's exercises: joint promises, the simplex, and coverage."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import nextfail as nf

from .answer import Answer
from .rig import PLUG_IN, plug_in, rig

_PROMISED = "That is the level promised. The coverage is what is delivered over repeated tests."


def _five_bookings() -> Answer:
    level, bookings = 0.8, 5
    mistakes = {
        "That would do for independent bookings, but you do not know that they are.": level ** (1 / bookings),
        "That is the level of the whole plan. Each booking must be safer.": level,
        "That is each booking's chance of a miss. Give its level.": (1 - level) / bookings,
    }
    return Answer("level of each interval", 1 - (1 - level) / bookings, mistakes, within=0.001)


def _triangle() -> Answer:
    test = rig()
    area = nf.Exponential().fit(test).predict_next(2).hpd(0.9).volume
    mistakes = {
        PLUG_IN: plug_in(test).predict_next(2).hpd(0.9).volume,
        "That is the 95% triangle.": nf.Exponential().fit(test).predict_next(2).hpd(0.95).volume,
        "That is the rectangle around the triangle.": 2 * area,
        "Only nine units run during the second spacing.": area * 9 / 10,
        "The budget is c₀ times b, not c₀ alone.": area / test.time_on_test**2,
    }
    return Answer("area of the triangle", area, mistakes)


def _long_spacing() -> Answer:
    test = rig()
    spacings = nf.Exponential().fit(test).predict_next(2)
    longer = nf.censored([*test.values, test.end + 1], n=30)
    quiet = nf.censored(test.values, n=30, until=test.end + 1)
    mistakes = {
        "That is the mean before the long spacing was seen, which is news about θ.": spacings.spacing(
            2
        ).mean(),
        PLUG_IN: plug_in(longer).predict(22).mean() - longer.end,
        "That adds the week to b, but not the failure to a.": nf.Exponential()
        .fit(quiet)
        .predict(1, new=9)
        .mean(),
    }
    return Answer("mean spacing in weeks", spacings.spacing(2, given={1: 1.0}).mean(), mistakes)


def _deadlines() -> Answer:
    test, level, first = rig(), 0.95, 0.96
    week, miss = nf.Exponential().fit(test).predict(21).upper_bound(first), 1 - level / first
    mistakes = {
        "The two steps' probabilities multiply. Adding their misses is Bonferroni's rule.": (
            week,
            first - level,
        ),
        "The first number is the wait. Add the age of the last failure.": (week - test.end, miss),
        PLUG_IN: (plug_in(test).predict(21).upper_bound(first), miss),
    }
    return Answer(["week", "second step's chance of a miss"], (week, miss), mistakes, tolerance=0.005)


def _coverage(fit: Callable[[nf.Sample], Any], m: int, theta: float) -> float:
    """How often a 95% upper bound holds the next failure, when one unit is left."""

    def wait(x: float) -> float:
        test = nf.censored(np.full(m, x / (m + 1)), n=m + 1)
        return float(fit(test).predict(m + 1).upper_bound(0.95) - test.end)

    at_one, slope = wait(1), wait(2) - wait(1)  # the bound is a straight line in the time on test
    on_test = stats.gamma(m, scale=1 / theta)
    return float(on_test.expect(lambda x: -np.expm1(-theta * (at_one + slope * (x - 1)))))


def _plug_in_coverage() -> Answer:
    right = _coverage(plug_in, 5, 1)
    mistakes = {_PROMISED: 0.95, "That is the chance of a miss.": 1 - right}
    return Answer("coverage", right, mistakes, within=0.002)


def _wrong_prior() -> Answer:
    fit = nf.Exponential(nf.GammaPrior(10, 10)).fit
    right = _coverage(fit, 5, 0.25)
    mistakes = {
        _PROMISED: 0.95,
        "That is the chance of a miss.": 1 - right,
        "That is for a true rate of 4. A rate of 0.25 is a mean life of 4.": _coverage(fit, 5, 4),
        "That leaves β out of the bound.": _coverage(nf.Exponential(nf.GammaPrior(10, 0)).fit, 5, 0.25),
    }
    return Answer("coverage", right, mistakes, within=0.01)  # wide enough for a simulation


EXERCISES = {
    "1.1": _five_bookings,
    "1.2": _triangle,
    "1.3": _long_spacing,
    "1.4": _deadlines,
    "1.5": _plug_in_coverage,
    "1.6": _wrong_prior,
}
