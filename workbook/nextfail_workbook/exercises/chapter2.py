"""The answers to chapter 2's exercises: intervals, dates and stocks chosen by their cost."""

import numpy as np
from scipy import stats

import nextfail as nf

from .answer import Answer
from .rig import PLUG_IN, plug_in, rig

_LOSS = nf.Loss(width=1, early=5, late=20)


def _level() -> Answer:
    known = plug_in(rig()).predict(30)  # any known law gives the same level

    def level(width: float) -> float:
        return float(known.optimal(nf.Loss(width, early=8, late=40)).confidence)

    mistakes = {
        "That takes the cost of width to be 1. Here it is 2.": level(1),
        "That is the chance of a miss.": 1 - level(2),
        "That is the quantile for a single date, when no width may be bought.": 40 / (8 + 40),
    }
    return Answer("level", level(2), mistakes)


def _next_failure() -> Answer:
    test = rig()
    future = nf.Exponential().fit(test).predict(21)
    ages = np.array([*future.optimal(_LOSS)])
    mistakes = {
        "Those are the plain quantiles. Weighting by x adds one to the shape.": future.ppf([0.2, 0.95])
        - test.end,
        PLUG_IN: plug_in(test).predict(21).ppf([0.2, 0.95]) - test.end,
        "Those are ages. Subtract the age of the last failure.": ages,
    }
    return Answer(["shorter wait", "longer wait"], ages - test.end, mistakes)


def _habit() -> Answer:
    test = rig(2)
    bound = nf.Exponential().fit(test).predict(3).upper_bound(0.9)
    beyond = nf.Exponential(nf.GammaPrior(1, 0)).fit(test).predict(3).sf(bound)
    mistakes = {
        "That is the ratio for a known rate. Read the tail under Q.": 0.9 / 0.1,
        "That is (c₁ + c₂)/c₁.": 1 / beyond,
        "That is c₁/c₂.": beyond / (1 - beyond),
    }
    return Answer("ratio of the late cost to the early one", (1 - beyond) / beyond, mistakes)


def _quiet_spell() -> Answer:
    test, week = rig(), 3
    before, after = (
        np.array([*nf.Exponential().fit(sample).predict(30).optimal(_LOSS)])
        for sample in (test, nf.censored(test.values, n=30, until=week))
    )
    passed = week - test.end
    mistakes = {
        "That only shifts the interval. The quiet spell has also added to the time on test.": before + passed,
        "The waits are right, but they start from week 3.": after - passed,
        "Those are waits. Give weeks since the start.": after - week,
    }
    return Answer(["lower end", "upper end"], after, mistakes)


def _second_period() -> Answer:
    sample = nf.life_data(nf.datasets.ball_bearings())
    weibull, exponential = nf.Weibull().fit(sample), nf.Exponential().fit(sample)
    count, level = weibull.predict_count(after=40, by=80, new=100), 49 / (1 + 49)
    chance = np.diff(weibull.mle().cdf([40, 80])).item()
    mistakes = {
        PLUG_IN: stats.binom(100, chance).ppf(level),
        "That is for the earlier cost of 9.": count.ppf(0.9),
        "That covers both periods together.": weibull.predict_count(by=80, new=100).ppf(level),
        "That is the exponential fit's stock.": exponential.predict_count(after=40, by=80, new=100).ppf(
            level
        ),
        "That is the mean demand, which runs out about half the time.": round(count.mean()),
    }
    return Answer("number of spares", int(count.ppf(level)), mistakes)


def _old_report() -> Answer:
    young, report, mean_life = rig(5), nf.life_data(np.arange(1, 21)), 2
    without, with_it, known = (
        fit.predict(30).optimal(_LOSS).risk
        for fit in (nf.Exponential().fit(young), nf.Exponential().fit(young, report), plug_in(young))
    )
    mistakes = {
        "That is in units of σ. Multiply by the mean life.": without - with_it,
        "That is the bill that remains with the report, not the saving.": mean_life * with_it,
        "That is the worth of knowing σ exactly. Twenty failures do less.": mean_life * (without - known),
    }
    return Answer("highest price", mean_life * (without - with_it), mistakes)


EXERCISES = {
    "2.1": _level,
    "2.2": _next_failure,
    "2.3": _habit,
    "2.4": _quiet_spell,
    "2.5": _second_period,
    "2.6": _old_report,
}
