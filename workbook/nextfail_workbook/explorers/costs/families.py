"""The same prediction under each family of lives."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail import NoAnswer
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import span
from nextfail_workbook.explorers.common import level_control, outcome, spread_over
from nextfail_workbook.explorers.life_test import Data, LifeTest
from nextfail_workbook.widgets.controls import Slider
from nextfail_workbook.widgets.explorer import Explorer

from .shared import caveat, happened, interval_row, question_controls, row_name, target, time_range

LOOKS = [(colour, ls) for colour in (style.PREDICTION, style.ALTERNATIVE, style.SECOND) for ls in ("-", "--")]


def family_intervals(data: Data = None) -> Explorer:
    """Equal-tailed intervals under six families. The default is the repairable items."""
    test = LifeTest(data)

    @lru_cache(maxsize=8)
    def fit(model: Any, m: int, n: int) -> Any:
        return model.fit(test.seen(m, n))

    def compute(m: int, n: int, N: int, s: int, lam: float, shape: float) -> SimpleNamespace:
        models = {
            "exponential": nf.Exponential(),
            "shifted exponential": nf.ShiftedExponential(),
            f"gamma (shape {shape:g})": nf.Gamma(shape),
            "Weibull": nf.Weibull(),
            "lognormal": nf.Lognormal(),
            "normal": nf.Normal(),
        }
        sample, intervals, lives = test.seen(m, n), {}, {}
        for name, model in models.items():
            try:
                intervals[name] = fit(model, m, n).predict(s, new=N or None).interval(1 - lam)
            except NoAnswer:
                if not intervals:
                    raise
            else:
                lives[name] = fit(model, m, n).estimate()
        later = test.later(m) if n == test.whole.n else np.empty(0)
        return SimpleNamespace(
            sample=sample, later=later, names=list(models), intervals=intervals, lives=lives,
            level=1 - lam, target=target(sample, N, s), outcome=happened(test, m, n, N, s),
        )  # fmt: skip

    shape = Slider("shape", "shape of the gamma", 2, 0.5, 10, 0.5, main=False, colour=style.ALTERNATIVE)
    return Explorer(
        "How much does the answer depend on the family?",
        [*question_controls(test, "m", "s"), level_control(main=True), shape],
        compute,
        _draw,
        _summary,
        panels=2,
        height=4.8,
        alt="Left, six fitted distribution functions, which agree over the failures seen and part beyond "
        "them. Right, the prediction interval that each family gives.",
    )


def _summary(result: SimpleNamespace) -> str:
    spans = ", ".join(f"{name} {span(interval)}" for name, interval in result.intervals.items())
    return f"For {result.target} at {result.level:.0%}: {spans}.{caveat(result.sample)}"


def _draw(result: SimpleNamespace, fits: Panel, intervals: Panel) -> None:
    sample = result.sample
    reach = max(3 * sample.end, result.later.max(initial=0))
    fits.axes((0, reach), (0, 1), "time", "share failed", "The fitted lives", exact="y")
    fits.fill([0, sample.end], 0, 1, style.GUIDE, "watched so far", alpha=0.25)
    t = np.linspace(*fits.xlim, 120)

    lower, upper = np.transpose(list(result.intervals.values()))
    # One heavy tail must not squeeze the other intervals out of sight.
    latest = min(upper.max(), 1.5 * np.median(upper))
    times = time_range(max(lower.min(), -latest), max(latest, result.outcome or 0))
    title = f"{result.target.capitalize()}, at {result.level:.0%}"
    intervals.axes(times, (-5.4, 0.9), "time", "", title, yticks=[], exact="y")
    for row, (name, (colour, dashes)) in enumerate(zip(result.names, LOOKS, strict=True)):
        if name not in result.intervals:
            row_name(intervals, -row, f"{name}: these data cannot fit it")
            continue
        fits.line(t, result.lives[name].cdf(t), colour, name.partition(" (")[0], ls=dashes, lw=1.8)
        interval_row(intervals, -row, name, result.intervals[name], colour)
        if result.outcome is not None:
            outcome(intervals, result.outcome, -row)
    if not len(sample.withdrawn):  # with withdrawals, ranks are not shares of all units
        _draw_failures(fits, sample.values, sample.first, sample.n, style.DATA, "failures seen", "o")
        _draw_failures(fits, result.later, sample.m + 1, sample.n, style.TRUTH, "what happened", "D")


def _draw_failures(
    panel: Panel, times: Any, first: int, n: int, colour: str, label: str, marker: str
) -> None:
    if len(times):
        shown = spread_over(len(times), 100) - 1
        panel.points(times[shown], (first + shown - 0.5) / n, colour, label, marker=marker, ms=5)
