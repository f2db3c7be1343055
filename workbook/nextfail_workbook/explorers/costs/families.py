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

# The shifted exponential and the gamma would lie on the curves of the exponential and the Weibull.
CURVES = {
    "exponential": style.PRIOR,
    "Weibull": style.ALTERNATIVE,
    "lognormal": style.SECOND,
    "normal": style.POSTERIOR,
}
AVERAGE = "Weibull–lognormal average"


def family_intervals(data: Data = None) -> Explorer:
    """Equal-tailed intervals under six families and an average. The default is the repairable items."""
    test = LifeTest(data)

    @lru_cache(maxsize=8)
    def fit(model: Any, m: int, n: int) -> Any:
        return model.fit(test.seen(m, n))

    @lru_cache(maxsize=8)
    def predict(model: Any, m: int, n: int, N: int, s: int) -> Any:
        return fit(model, m, n).predict(s, new=N or None)

    @lru_cache(maxsize=8)
    def interval(model: Any, level: float, *question: int) -> Any:
        return predict(model, *question).interval(level)

    def compute(m: int, n: int, N: int, s: int, lam: float, shape: float) -> SimpleNamespace:
        models = {
            "exponential": nf.Exponential(),
            "shifted exponential": nf.ShiftedExponential(),
            f"gamma (shape {shape:g})": nf.Gamma(shape),
            "Weibull": nf.Weibull(),
            "lognormal": nf.Lognormal(),
            "normal": nf.Normal(),
            AVERAGE: nf.Average(nf.Weibull(), nf.Lognormal()),
        }
        sample, intervals = test.seen(m, n), {}
        for name, model in models.items():
            try:
                intervals[name] = interval(model, 1 - lam, m, n, N, s)
            except NoAnswer:
                if not intervals:
                    raise
        lives = {name: fit(models[name], m, n).estimate() for name in CURVES if name in intervals}
        scheme = nf.OrderStatistics(N) if N else sample.scheme
        return SimpleNamespace(
            sample=sample, height=np.sum(1 / scheme.rate(np.arange(1, s + 1))),
            names=list(models), intervals=intervals, lives=lives,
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
        height=5.0,
        alt="Left, four fitted cumulative hazards, which agree over the failures seen and part beyond them. "
        "Right, the prediction interval from each of six families and from an average of two.",
    )


def _summary(result: SimpleNamespace) -> str:
    spans = ", ".join(f"{name} {span(interval)}" for name, interval in result.intervals.items())
    return f"For {result.target} at {result.level:.0%}: {spans}.{caveat(result.sample)}"


def _draw(result: SimpleNamespace, hazards: Panel, intervals: Panel) -> None:
    _draw_hazards(result, hazards)
    lower, upper = np.transpose(list(result.intervals.values()))
    # One heavy tail must not squeeze the other intervals out of sight.
    latest = min(upper.max(), 1.5 * np.median(upper))
    times = time_range(max(lower.min(), -latest), max(latest, result.outcome or 0))
    title = f"{result.target.capitalize()}, at {result.level:.0%}"
    intervals.axes(times, (0.6 - len(result.names), 0.9), "time", "", title, yticks=[], exact="y")
    for row, name in enumerate(result.names):
        if name in result.intervals:
            colour = style.PREDICTION if name == AVERAGE else CURVES.get(name, style.GUIDE)
            interval_row(intervals, -row, name, result.intervals[name], colour)
        else:
            row_name(intervals, -row, f"{name}: no fit")
    if result.outcome is not None:
        outcome(
            intervals, result.outcome, -np.flatnonzero([name in result.intervals for name in result.names])
        )


def _draw_hazards(result: SimpleNamespace, panel: Panel) -> None:
    sample, points = result.sample, nf.nonparametric(result.sample)
    shown = spread_over(len(points.times), 100) - 1
    heights = -np.log1p(-points.positions[shown])
    top = 1.25 * max(result.height, heights[-1])
    reach = max(1.5 * sample.end, sample.end * top / heights[-1])
    panel.axes((0, reach), (0, top), "age t", "cumulative hazard H(t)", "The fitted lives")
    t = np.linspace(*panel.xlim, 80)
    for name, life in result.lives.items():
        panel.line(t, np.minimum(life.cumulative_hazard(t), 3 * panel.ylim[1]), CURVES[name], name)
    panel.label_curves()
    panel.hline(result.height, style.DATA, "mean height of the failure predicted", ls=":")
    panel.points(points.times[shown], heights, style.DATA, "failures seen", ms=4)
