"""The answers to the exercises of chapter 5."""

from typing import Any

import numpy as np

import nextfail as nf

from .answer import Answer

_PARTS = nf.Weibull(), nf.Lognormal()


def _bearings(failures: int = 15) -> nf.Sample:
    return nf.censored(nf.datasets.ball_bearings()[:failures], n=23)


def _mean_life(sample: nf.Sample) -> float:
    return float(nf.Exponential().fit(sample).mle().mean())


def _forgotten_units() -> Answer:
    sample = _bearings()
    forgetful = _mean_life(nf.life_data(sample.values))
    mistakes = {"Divide by the failures, not by the units.": [forgetful, sample.time_on_test / sample.n]}
    return Answer(["mean life of the fifteen", "mean life of all"], [forgetful, _mean_life(sample)], mistakes)


def _warranty_table() -> Answer:
    shipped, returns = np.array([400, 500, 600]), np.array([[2, 9, 17], [4, 12, 0], [3, 0, 0]])
    ages, by_month = np.arange(1, 4), returns.sum(axis=0)
    survivors = (shipped - returns.sum(axis=1))[::-1]
    sample = nf.durations(np.r_[ages, ages], [1, 1, 1, 0, 0, 0], np.r_[by_month, survivors])
    mistakes = {
        "That is the share returned so far, but most units have not served three months.": sample.m
        / sample.n,
        "That uses January's units alone. The others tell about the first two months.": returns[0].sum()
        / shipped[0],
    }
    return Answer("share failed", nf.nonparametric(sample).cdf[-1], mistakes, tolerance=0.005)


def _late_entry() -> Answer:
    entries, ages, failures = np.array([0, 12, 20, 31]), np.array([10, 19, 30, 35]), 2
    mistakes = {
        "That counts the years before the records began, when no failure could be seen.": failures
        / ages.sum(),
        "The two that failed were not watched for all ten years.": failures / (10 * len(ages)),
    }
    return Answer("failures per year", failures / (ages - entries).sum(), mistakes)


def _one_more_failure() -> Answer:
    before, after = (nf.Average(*_PARTS).fit(_bearings(failures)) for failures in (15, 16))
    densities = [part.fit(_bearings()).predict(16).pdf(after.sample.end) for part in _PARTS]
    mistakes = {
        "That starts from even odds, and forgets the first fifteen failures.": densities[0] / sum(densities),
        "That is the weight before the sixteenth failure.": before.weights[0],
    }
    return Answer("the Weibull's weight", after.weights[0], mistakes)


def _safe_booking() -> Answer:
    def bound(model: Any, level: float = 0.95) -> float:
        return float(model.fit(_bearings()).predict(23).ppf(level))

    average, own = nf.Average(*_PARTS), [bound(part) for part in _PARTS]
    mistakes = {
        "That is the colleague's average of the bounds.": np.dot(average.fit(_bearings()).weights, own),
        "That is the lognormal's bound alone.": own[1],
        "That is the end of a two-sided interval, which leaves only 2.5% above it.": bound(average, 0.975),
    }
    return Answer("upper bound", bound(average), mistakes)


def _no_failure() -> Answer:
    units, hours, alpha, beta = 12, 1000, 2, 5000

    def wait(b: float, among: int = units) -> float:
        return b / among * (0.9 ** (-1 / alpha) - 1)

    b = beta + units * hours
    mistakes = {
        "That is the wait from now. Add the age that the pumps have reached.": wait(b),
        "That uses the prior alone. The 12,000 hours with no failure are evidence too.": hours + wait(beta),
        "That is for one pump. The first of twelve fails sooner.": hours + wait(b, 1),
    }
    return Answer("age in hours", hours + wait(b), mistakes, tolerance=0.002)


def _separate_intervals() -> Answer:
    points, miss = 14, 0.05
    totals = np.random.default_rng(0).exponential(size=(100_000, points + 1)).cumsum(axis=1)
    shares = totals[:, :-1] / totals[:, -1:]
    low, high = np.quantile(shares, [miss / 2, 1 - miss / 2], axis=0)
    mistakes = {
        "That is the chance for one share. Any of the fourteen may stray.": miss,
        "That takes the shares as independent, but neighbours move together.": 1 - (1 - miss) ** points,
    }
    return Answer(
        "share rejected", ((shares < low) | (shares > high)).any(axis=1).mean(), mistakes, within=0.02
    )


EXERCISES = {
    "5.1": _forgotten_units,
    "5.2": _warranty_table,
    "5.3": _late_entry,
    "5.4": _one_more_failure,
    "5.5": _safe_booking,
    "5.6": _no_failure,
    "5.7": _separate_intervals,
}
