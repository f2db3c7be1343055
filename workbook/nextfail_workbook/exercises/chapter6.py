"""The answers to chapter 6's exercises: forecasts for fleets."""

import math
from typing import Any

import numpy as np
from scipy import stats

import nextfail as nf

from .answer import Answer


def _old_engine() -> Answer:
    life = nf.Weibull().given(2, 12_000)
    mistakes = {
        "That is the chance for a new cage. This one has aged, and its hazard is higher.": life.cdf(3000),
        "That includes the first 2,000 hours, which the cage is known to have survived.": life.cdf(5000),
        "Divide by the chance of reaching 2,000 hours.": life.cdf(5000) - life.cdf(2000),
    }
    return Answer("chance", life.forecast(nf.Fleet(2000)).chance(3000)[0], mistakes, tolerance=0.005)


def _quiet_year() -> Answer:
    posterior = nf.Weibull(shape=2).fit(nf.datasets.bearing_cages())
    forecast = posterior.forecast()
    plug_in = posterior.mle().forecast(forecast.fleet).count(300).pmf(0)
    mistakes = {
        "That is the plug-in's chance. Average over the rate.": plug_in,
        "That is the chance of at least one failure.": forecast.count(300).sf(0),
    }
    return Answer("chance of no failure", forecast.count(300).pmf(0), mistakes, tolerance=0.02)


def _plug_in_limit() -> Answer:
    def held(too_narrow: float) -> float:
        return 2 * stats.norm.cdf(stats.norm.ppf(0.975) / too_narrow) - 1

    mistakes = {
        "That is what it promises. The estimate's error does not shrink beside the count's own.": held(1),
        "That is the ratio of the variances. Take its root.": held(1 + 3),
        "That is the estimate's error alone. Add the count's own variance.": held(math.sqrt(3)),
    }
    return Answer("coverage", held(math.sqrt(1 + 3)), mistakes)


def _warranty() -> Answer:
    cages = nf.datasets.bearing_cages()
    posterior, (ages, counts) = nf.Weibull(stopped="time").fit(cages), cages.survivors

    def claims(starts: Any, until: float) -> float:
        fleets = nf.Fleet(ages, counts, 25, until=until), nf.Fleet(0, 200, 25, starts, until)
        return sum(posterior.forecast(fleet).chance(12) @ fleet.counts for fleet in fleets)

    mistakes = {
        "That counts failures after the warranty has ended. Pass until=.": claims(range(12), math.inf),
        "That puts all new engines into service today. Pass start=.": claims([0] * 12, 1000),
        "That leaves out the new engines.": claims([12], 1000),
    }
    return Answer("expected claims", claims(range(12), 1000), mistakes)


def _second_hand() -> Answer:
    def mean_life(entry: float) -> float:
        sample = nf.durations([3.5, 4, 4, 4.5, 5], [1, 1, 1, 1, 0], [1, 1, 1, 1, 6], [entry] * 5)
        return nf.Exponential().fit(sample).mle().mean()

    mistakes = {
        "That credits the pumps with three years in which no failure could have been seen.": mean_life(0),
        "That leaves out the time of the six survivors.": np.mean([3.5, 4, 4, 4.5]) - 3,
    }
    return Answer("mean life in years", mean_life(3), mistakes)


def _no_failure() -> Answer:
    def quiet(shape: float) -> float:
        posterior = nf.Weibull(shape=shape, prior=nf.GammaPrior(1, 0)).fit(nf.durations([1000], [0], [12]))
        return posterior.forecast(nf.Fleet(0, 100)).count(200).pmf(0)

    mistakes = {
        "That compares plain hours, as if the shape were 1. Square the ages.": quiet(1),
        "That is the chance of at least one failure.": 1 - quiet(2),
    }
    return Answer("chance of no failure", quiet(2), mistakes)


def _last_order() -> Answer:
    def stock(model: Any) -> int:
        return model.fit(nf.datasets.bearing_cages()).forecast().count(1500).upper_bound(20 / 21)

    families = nf.Weibull(stopped="time"), nf.Lognormal(stopped="time")
    weibull, lognormal = map(stock, families)
    mistakes = {
        "That is the Weibull's order.": weibull,
        "That is the lognormal's order.": lognormal,
        "That averages the orders. Average the probabilities.": (weibull + lognormal) // 2,
    }
    return Answer("number of spares", stock(nf.Average(*families)), mistakes)


EXERCISES = {
    "6.1": _old_engine,
    "6.2": _quiet_year,
    "6.3": _plug_in_limit,
    "6.4": _warranty,
    "6.5": _second_hand,
    "6.6": _no_failure,
    "6.7": _last_order,
}
