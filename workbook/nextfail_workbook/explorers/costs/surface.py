"""The risk of every interval, with its minimum and the usual intervals marked."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_range
from nextfail_workbook.drawing.phrases import number
from nextfail_workbook.explorers.life_test import Data, LifeTest
from nextfail_workbook.widgets.explorer import Explorer

from .shared import caveat, cost_controls, question_controls, risk_bar, row_name, stated, target, time_range

LEVELS = 1 + np.array([0.05, 0.2, 0.5, 1])  # as multiples of the least risk
_LABEL_WIDTH, _LABEL_HEIGHT = 0.14, 0.075  # as shares of the panel
PARTS = [("width", style.PREDICTION, 0.6), ("early", style.MISS, 0.4), ("late", style.MISS, 0.9)]
LOOKS = {
    "cheapest": (style.PREDICTION, "*", 17),
    "equal-tailed": (style.ALTERNATIVE, "o", 9),
    "median point": (style.ALTERNATIVE, "o", 9),
    "shortest": (style.SECOND, "s", 8),
    "95% equal-tailed": (style.ALTERNATIVE, "^", 10),
}


def risk_surface(data: Data = None) -> Explorer:
    """The expected loss over both ends, for exponential lives. The default is the repairable items."""
    test = LifeTest(data)

    def compute(c: float, c1: float, c2: float, m: int, n: int, N: int, s: int) -> SimpleNamespace:
        sample, loss = test.seen(m, n), nf.Loss(c, c1, c2)
        future = nf.Exponential().fit(sample).predict(s, new=N or None)
        best = future.optimal(loss)
        rivals = _rivals(future, best)
        lower, upper = np.transpose(list(rivals.values()))
        earliest, middle = future.ppf([0.001, 0.75])
        lowers = np.linspace(*round_range(*time_range(earliest, max(middle, 1.05 * lower.max()))), 60)
        uppers = np.linspace(
            *round_range(
                *time_range(earliest, max(1.05 * upper.max(), earliest + 1.4 * (best.upper - earliest)))
            ),
            70,
        )
        surface = future.risk(np.minimum(lowers, uppers[:, None]), uppers[:, None], loss)
        risks = future.risk(lower, upper, loss)
        # The risk is linear in the costs, so doubling one adds its own share again.
        shares = [
            future.risk(lower, upper, replace(loss, **{name: 2 * cost})) - risks
            for name, cost in vars(loss).items()
        ]
        return SimpleNamespace(
            sample=sample, best=best, rivals=rivals, risks=risks, shares=np.transpose(shares),
            lowers=lowers, uppers=uppers, surface=surface, target=target(sample, N, s),
        )  # fmt: skip

    return Explorer(
        "How much more do the usual intervals cost?",
        [*cost_controls("c", "c1", "c2"), *question_controls(test, "m", "s")],
        compute,
        _draw,
        _summary,
        panels=(5, 4),
        height=4.6,
        alt="Left, contours of the risk over the two ends of the interval, with the cheapest and the usual "
        "intervals marked. Right, each one's risk as a bar, split into width, early and late.",
    )


def _rivals(future: Any, best: Any) -> dict[str, tuple[float, float]]:
    if best.confidence > 1e-6:
        usual = {
            "equal-tailed": future.interval(best.confidence),
            "shortest": future.shortest(best.confidence),
        }
    else:
        usual = {"median point": (future.median(),) * 2}
    return {"cheapest": (best.lower, best.upper), **usual, "95% equal-tailed": future.interval(0.95)}


def _summary(result: SimpleNamespace) -> str:
    best = result.best
    others = zip(list(result.rivals)[1:], result.risks[1:] / best.risk - 1, strict=True)
    dearer = ", ".join(f"the {name} costs {extra:.1%} more" for name, extra in others)
    return (
        f"For {result.target}, {stated(best)} has level {best.confidence:.1%} "
        f"and risk {number(best.risk)}; {dearer}.{caveat(result.sample)}"
    )


def _draw(result: SimpleNamespace, surface: Panel, bars: Panel) -> None:
    lowers, uppers, least = result.lowers, result.uppers, result.best.risk
    x, y = (lowers[0], lowers[-1]), (uppers[0], uppers[-1])
    surface.axes(x, y, "lower end", "upper end", "Risk above the least", exact="xy")
    surface.contour(lowers, uppers, result.surface, least * LEVELS, style.PREDICTION, lw=0.9)
    floor = min(x[0], y[0])
    surface.polygon([(floor, floor), (x[1], x[1]), (x[1], floor)], "#EEEEEE", alpha=1, lw=0)
    surface.line(x, x, style.GUIDE)
    _label_contours(result, surface)
    for name, (lower, upper) in reversed(result.rivals.items()):
        colour, marker, size = LOOKS[name]
        surface.points(lower, upper, colour, name, marker=marker, ms=size, mec=style.DATA, mew=0.9)

    bars.axes(
        (0, 1.2 * result.risks.max()),
        (-3.5, 0.8),
        "risk, in units of σ",
        "",
        "What it pays for",
        yticks=[],
        exact="y",
    )
    for row, (name, shares) in enumerate(zip(result.rivals, result.shares, strict=True)):
        edges = np.append(0, shares.cumsum())
        for part, (label, colour, alpha) in enumerate(PARTS):
            risk_bar(bars, -row, edges[part : part + 2], colour, label, alpha)
        row_name(bars, -row, f"{name}: {number(result.risks[row])}")


def _label_contours(result: SimpleNamespace, panel: Panel) -> None:
    """Name each contour at its top, where it runs level, or else at its right end, if there is room."""
    best, lowers, uppers = result.best, result.lowers, result.uppers
    row, column = abs(uppers - best.upper).argmin(), abs(lowers - best.lower).argmin()
    upwards, rightwards = (
        np.fmax.accumulate(risks) / best.risk
        for risks in (result.surface[row:, column], result.surface[row, column:])
    )
    tops = np.interp(LEVELS, upwards, uppers[row:])
    ends = np.interp(LEVELS, rightwards, lowers[column:])
    room_above = np.diff(tops, append=uppers[-1]) / np.ptp(uppers)
    room_below = np.diff(tops, prepend=best.upper) / np.ptp(uppers)
    room_inside = np.diff(ends, prepend=best.lower) / np.ptp(lowers)
    for at, level in enumerate(LEVELS):
        name = f"+{level - 1:.0%}"
        if room_above[at] > _LABEL_HEIGHT:
            panel.text(best.lower, tops[at], name, style.PREDICTION)
        elif room_above[at] > 0 and room_below[at] > 2 * _LABEL_HEIGHT:
            panel.text(best.lower, tops[at] - np.ptp(uppers) / 50, name, style.PREDICTION, va="top")
        elif room_inside[at] > _LABEL_WIDTH and level < rightwards[-1]:
            panel.text(ends[at], best.upper, f"{name} ", style.PREDICTION, ha="right", va="center")
