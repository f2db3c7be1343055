"""The loss beside the predictive density, with the interval that they choose together."""

from types import SimpleNamespace

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_range
from nextfail_workbook.drawing.phrases import number
from nextfail_workbook.explorers.common import outcome, rug
from nextfail_workbook.explorers.life_test import Data, LifeTest
from nextfail_workbook.widgets.explorer import Explorer

from .shared import caveat, cost_controls, happened, question_controls, stated, target, time_range


def cheapest_interval(data: Data = None) -> Explorer:
    """The interval of least expected loss, for exponential lives. The default is the repairable items."""
    test = LifeTest(data)

    def compute(c: float, c1: float, c2: float, m: int, n: int, N: int, s: int) -> SimpleNamespace:
        sample, loss = test.seen(m, n), nf.Loss(c, c1, c2)
        future = nf.Exponential().fit(sample).predict(s, new=N or None)
        best = future.optimal(loss)
        earliest, latest = future.ppf([0.001, 0.99 if m > 4 else 0.9])
        came = happened(test, m, n, N, s)
        shown = [earliest, latest, best.upper, *([] if came is None else [came])]
        low, high = round_range(*time_range(min(shown), max(shown)))
        start = max(low, future.support.lower)
        t = np.union1d(start + (high - start) * np.linspace(0, 1, 160) ** 2, tuple(best))
        return SimpleNamespace(
            sample=sample, loss=loss, best=best, limits=(low, high), t=t, density=future.pdf(t),
            early=future.cdf(best.lower), late=future.sf(best.upper), new=N > 0,
            target=target(sample, N, s), outcome=came,
        )  # fmt: skip

    return Explorer(
        "Which interval costs least?",
        [*cost_controls("c", "c1", "c2"), *question_controls(test, "m", "s")],
        compute,
        _draw,
        _summary,
        panels=2,
        alt="Left, the loss against the time of the failure: level inside the interval and rising on both "
        "sides. Right, the predictive density, shaded over the interval and over the two ways to miss.",
    )


def _summary(result: SimpleNamespace) -> str:
    best = result.best
    return (
        f"For {result.target} the cheapest interval is {stated(best)}, "
        f"with level {best.confidence:.1%} and risk {number(best.risk)}.{caveat(result.sample)}"
    )


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    _draw_loss(result, left)
    _draw_density(result, right)


def _draw_loss(result: SimpleNamespace, panel: Panel) -> None:
    loss, (lower, upper), (low, high) = result.loss, result.best, result.limits
    floor = loss.width * (upper - lower)
    early, late = floor + loss.early * (lower - low), floor + loss.late * (high - upper)
    ratio = loss.width / loss.early + loss.width / loss.late
    title = f"c/c₁ + c/c₂ = {ratio:.2f}: {'an interval' if lower < upper else 'a point'}"
    top = max(2.5 * floor, 0.25 * max(loss.early, loss.late) * (high - low))
    panel.axes(result.limits, (0, top), "when the failure comes", "what you pay", title, exact="x")
    panel.fill([low, high], 0, floor, style.PREDICTION)
    panel.fill([low, lower, upper, high], floor, [early, floor, floor, late], style.MISS)
    panel.line([low, lower, np.nan, upper, high], [early, floor, np.nan, floor, late], style.MISS)
    panel.line([lower, upper], [floor, floor], style.PREDICTION, lw=4, marker="o", ms=7)
    if upper - lower > (high - low) / 4:
        panel.text((lower + upper) / 2, floor + 0.03 * panel.ylim[1], "the interval")


def _draw_density(result: SimpleNamespace, panel: Panel) -> None:
    t, density, best = result.t, result.density, result.best
    title = result.target.capitalize()
    panel.axes(result.limits, (0, 1.05 * density.max()), "time", "predictive density", title, exact="x")
    for part, colour, label in (
        ((t >= best.lower) & (t <= best.upper), style.PREDICTION, "prediction interval"),
        (t <= best.lower, style.MISS, "a miss"),
        (t >= best.upper, style.MISS, "a miss"),
    ):
        panel.fill(t[part], 0, density[part], colour, label)
    panel.line(t, density, style.PREDICTION)
    panel.segments(tuple(best), 0, tuple(best), np.interp(tuple(best), t, density), style.PREDICTION)
    if not result.new:
        rug(panel, result.sample.values)
    if result.outcome is not None:
        outcome(panel, result.outcome, 0)
    panel.note(f"too early {result.early:.1%}\ninside {best.confidence:.1%}\ntoo late {result.late:.1%}")
