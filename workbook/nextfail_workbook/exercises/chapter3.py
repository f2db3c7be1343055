"""The answers to the exercises on records."""

import math
from typing import Any

import numpy as np
from scipy import stats

import nextfail as nf

from .answer import Answer

_RATE = 0.0062  # of the steel data, as the paper takes it
_MILLION = 10**6


def _logbook() -> nf.Sample:
    return nf.records(nf.datasets.steel_fatigue(), lower=True)


def _posterior() -> Any:
    return nf.GeneralizedExponential(rate=_RATE).fit(_logbook())


def _plug_in() -> Any:
    """The generalized exponential life at the estimate of θ. It is an exponentiated Weibull of shape 1."""
    return stats.exponweib(_posterior().theta.mean(), 1, scale=1 / _RATE)


def _how_rare() -> Answer:
    specimens = np.arange(1, 21)
    ordinary, fourth = (np.sum(k / specimens[k - 1 :]) for k in (1, 4))
    return Answer(
        ["expected number for k = 1", "expected number for k = 4"],
        [ordinary, fourth],
        {
            "There is no 4-record before specimen 4, and 4/i is no probability there.": [
                ordinary,
                4 * ordinary,
            ],
            "The first record counts too.": [ordinary - 1, fourth - 1],
            "k log n only says how the count grows. Add up the 20 chances.": [math.log(20), 4 * math.log(20)],
        },
    )


def _one_specimen() -> Answer:
    posterior = _posterior()
    life = posterior.predict(1, new=1)
    known = _plug_in()
    return Answer(
        "guaranteed life",
        life.lower_bound(0.9),
        {
            "That is the plug-in's guarantee: it takes θ as known.": known.ppf(0.1),
            "Nine specimens in ten fall short of that. You want p = 0.1.": life.upper_bound(0.9),
            "That is the life times the rate. Divide by 0.0062.": _RATE * life.lower_bound(0.9),
            "That is for the first of ten specimens.": posterior.predict(1, new=10).lower_bound(0.9),
        },
    )


def _no_model() -> Answer:
    third_record = stats.uniform.mean() ** _logbook().m
    least_of = {n: stats.beta(1, n).mean() for n in (3, 19, 20)}  # the mean of F at the least of n lives
    return Answer(
        ["chance after three records", "chance after 20 specimens"],
        [third_record, least_of[20]],
        {
            "Three records are not three ordinary lives: each beat the one before.": [
                least_of[3],
                least_of[20],
            ],
            "Count the new specimen too: there are 21 lives.": [third_record, least_of[19]],
        },
        tolerance=0.02,
    )


def _next_record() -> Answer:
    posterior = _posterior()
    known = _plug_in()
    below = known.cdf(_logbook().values[-1])
    return Answer(
        "median of the fourth record",
        posterior.predict(4).median(),
        {
            "That is the plug-in's median: it takes θ as known.": known.ppf(below / 2),
            "That is the median of a new life. Add the spacing to τ(112).": posterior.predict(
                1, new=1
            ).median(),
        },
    )


def _million_tests() -> Answer:
    def spread(law: Any) -> float:
        return float(law.ppf(0.975) / law.ppf(0.025))

    # The largest of many exponentials has the Gumbel law, to far more digits than are asked for.
    values_only, with_count = spread(stats.gamma(14)), spread(stats.gumbel_r(math.log(_MILLION)))
    return Answer(
        ["ratio from the values", "ratio with the count"],
        [values_only, with_count],
        {
            "That takes all the million lives as known. You know only the shortest.": [
                values_only,
                spread(stats.gamma(_MILLION)),
            ],
            "That takes the shortest life as one ordinary life, and leaves the count unused.": [
                values_only,
                spread(stats.gamma(1)),
            ],
        },
    )


def _which_mill() -> Answer:
    def after(weight: float) -> float:
        prior = nf.PriorMixture([nf.GammaPrior(2, 2), nf.GammaPrior(12, 3)], weights=[weight, 1 - weight])
        return float(nf.GeneralizedExponential(prior, rate=_RATE).fit(_logbook()).weights[0])

    # Even odds become the Bayes factor, so its inverse becomes even odds.
    even = after(0.5)
    return Answer(
        "weight of mill A before the records",
        1 - even,
        {
            "That is the weight of mill B. The records favour B, so A must start ahead.": even,
            "Those are the odds. A weight is odds / (1 + odds).": (1 - even) / even,
        },
    )


EXERCISES = {
    "3.1": _how_rare,
    "3.2": _one_specimen,
    "3.3": _no_model,
    "3.4": _next_record,
    "3.5": _million_tests,
    "3.6": _which_mill,
}
