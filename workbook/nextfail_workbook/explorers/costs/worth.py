"""One question answered from four amounts of data."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import number
from nextfail_workbook.explorers.life_test import Data, LifeTest
from nextfail_workbook.widgets.controls import Slider
from nextfail_workbook.widgets.explorer import Explorer

from .shared import (
    caveat,
    cost_controls,
    interval_row,
    question_controls,
    risk_bar,
    row_name,
    target,
    time_range,
)

LARGEST_EARLIER = 100
COLOURS = (style.ALTERNATIVE, style.PREDICTION, style.ALTERNATIVE, style.SECOND)


def worth_of_data(data: Data = None) -> Explorer:
    """The least risk from the last failure, this test, an earlier test and both, for exponential lives.

    The earlier test is simulated. That moves its intervals, but no risk depends on the times.
    """
    test = LifeTest(data)
    life, rng = nf.Exponential().fit(test.whole).estimate(), np.random.default_rng(3)
    lives = rng.permutation(life.simulate(LARGEST_EARLIER, rng=rng))

    # A prediction keeps the table that prices its intervals, so a move of the costs finds it ready.
    @lru_cache(maxsize=1)
    def from_this_test(m: int, n: int, N: int, s: int) -> list[Any]:
        sample = test.seen(m, n)
        last = nf.Sample(sample.values[-1:], sample.scheme, m, until=sample.until, withdrawn=sample.withdrawn)
        certain = nf.GammaPrior(1e9, 1e9 / float(life.hazard(sample.end)))
        fits = nf.Exponential().fit(last), nf.Exponential().fit(sample), nf.Exponential(certain).fit(sample)
        return [fit.predict(s, new=N or None) for fit in fits]

    @lru_cache(maxsize=1)
    def from_earlier_test(earlier: int, new: Any, s: int) -> Any:
        return nf.Exponential().fit(nf.life_data(lives[:earlier])).predict(s, new=new)

    @lru_cache(maxsize=1)
    def from_both(earlier: int, m: int, n: int, N: int, s: int) -> Any:
        return nf.Exponential().fit(test.seen(m, n), nf.life_data(lives[:earlier])).predict(s, new=N or None)

    def compute(
        earlier: int, m: int, n: int, N: int, s: int, c: float, c1: float, c2: float
    ) -> SimpleNamespace:
        sample, loss = test.seen(m, n), nf.Loss(c, c1, c2)
        last, this, known = from_this_test(m, n, N, s)
        futures = {
            "failure m alone": last,
            "this test": this,
            "an earlier test alone": from_earlier_test(earlier, N or sample.scheme, s),
            "both tests": from_both(earlier, m, n, N, s),
        }
        return SimpleNamespace(
            sample=sample, target=target(sample, N, s), floor=known.optimal(loss).risk,
            best={name: future.optimal(loss) for name, future in futures.items()},
        )  # fmt: skip

    earlier = Slider("earlier", "size of an earlier test", 10, 1, LARGEST_EARLIER, colour=style.ALTERNATIVE)
    return Explorer(
        "What is each piece of data worth?",
        [earlier, *question_controls(test, "m", "s"), *cost_controls()],
        compute,
        _draw,
        _summary,
        panels=2,
        alt="Left, the cheapest interval from failure m alone, this test, an earlier test, and both. "
        "Right, their risks as bars, against the risk that would remain if the scale were known.",
    )


def _summary(result: SimpleNamespace) -> str:
    risks = ", ".join(f"{number(best.risk)} from {name}" for name, best in result.best.items())
    known = f"{number(result.floor)} with σ known"
    return f"For {result.target} the risk is {risks}, and {known}.{caveat(result.sample)}"


def _draw(result: SimpleNamespace, intervals: Panel, risks: Panel) -> None:
    ends, rows = np.array([tuple(best) for best in result.best.values()]), (-3.5, 0.8)
    times = time_range(ends.min(), 1.02 * ends.max())
    intervals.axes(times, rows, "time", "", result.target.capitalize(), yticks=[], exact="y")
    highest = max(best.risk for best in result.best.values())
    risks.axes((0, highest), rows, "risk, in units of σ", "", "Its risk", yticks=[], exact="y")
    for row, ((name, best), colour) in enumerate(zip(result.best.items(), COLOURS, strict=True)):
        interval_row(intervals, -row, name, best, colour)
        risk_bar(risks, -row, [0, result.floor], style.GUIDE, "the floor: this test, with σ known", 0.7)
        risk_bar(risks, -row, [result.floor, best.risk], colour)
        row_name(risks, -row, f"{number(best.risk)}: {abs(best.risk / result.floor - 1):.0%} above the floor")
