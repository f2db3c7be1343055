"""The confidence that each pair of costs implies, and the costs that a given level implies."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import optimize

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import number
from nextfail_workbook.explorers.common import level_control
from nextfail_workbook.explorers.life_test import Data, LifeTest
from nextfail_workbook.widgets.explorer import Explorer

from .shared import caveat, cost_controls, question_controls, target

RATIOS = np.geomspace(1.001, 1000, 60)  # the cost of a miss over the cost of width
LIMITS, TICKS = (1, 1000), (1, 3, 10, 30, 100, 300, 1000)
CHANCES = {0.001: "0.1%", 0.01: "1%", 0.05: "5%", 0.2: "20%", 1: "100%"}
GUIDES = (0.5, 0.8, 0.9, 0.99)


def costs_to_confidence(data: Data = None) -> Explorer:
    """The cheapest interval's confidence, for exponential lives. The default is the repairable items."""
    test = LifeTest(data)

    @lru_cache(maxsize=1)
    def levels(m: int, n: int, N: int, s: int) -> tuple[Any, Any]:
        # Weighting by the time on test is a prior of shape 1, which gives the ends for all costs at once.
        future, weighted = (
            nf.Exponential(nf.GammaPrior(shape, 0)).fit(test.seen(m, n)).predict(s, new=N or None)
            for shape in (0, 1)
        )
        early, late = future.cdf(weighted.ppf(1 / RATIOS)), future.sf(weighted.isf(1 / RATIOS))
        return future, 1 - early - late[:, None]

    def compute(
        c: float, c1: float, c2: float, lam: float, m: int, n: int, N: int, s: int
    ) -> SimpleNamespace:
        sample = test.seen(m, n)
        future, plane = levels(m, n, N, s)
        return SimpleNamespace(
            sample=sample, target=target(sample, N, s), level=1 - lam,
            early=max(c1 / c, 1), late=max(c2 / c, 1),
            confidence=future.optimal(nf.Loss(c, c1, c2)).confidence,
            plane=plane, needed=_ratio_for(future, 1 - lam),
        )  # fmt: skip

    return Explorer(
        "Which costs make 95% the right level?",
        [*cost_controls("c1", "c2"), *question_controls(test, "m"), level_control(main=True)],
        compute,
        _draw,
        _summary,
        panels=2,
        height=4.6,
        alt="Left, curves of equal level over the costs of an early and of a late failure. Right, the "
        "chance of a miss against their common cost when they are equal, with the scale known and estimated.",
    )


def _ratio_for(future: Any, level: float) -> float:
    """The common cost of both misses, per unit of width, at which the cheapest interval has this level."""

    def excess(log_ratio: float) -> float:
        return future.optimal(nf.Loss(np.exp(-log_ratio), 1, 1)).confidence - level

    plain = np.log(2 / (1 - level))
    return float(np.exp(optimize.brentq(excess, plain - 0.5, plain + 5, xtol=1e-5)))


def _summary(result: SimpleNamespace) -> str:
    return (
        f"For {result.target} these costs ask for the level {result.confidence:.1%}; {result.level:.0%} "
        f"is right when both misses cost {number(result.needed)} times the width.{caveat(result.sample)}"
    )


def _draw(result: SimpleNamespace, plane: Panel, diagonal: Panel) -> None:
    _draw_plane(result, plane)
    miss, needed = 1 - result.level, result.needed
    title = f"{result.level:.0%} needs a ratio of {number(needed)}"
    diagonal.axes(
        LIMITS,
        (0.001, 1),
        "c₁/c = c₂/c",
        "chance of a miss",
        title,
        yticks=CHANCES,
        ylog=True,
        xlog=True,
        xticks=TICKS,
    )
    diagonal.segments([1, needed], [miss, 0.001], needed, miss, style.GUIDE, lw=1.5)
    diagonal.line(RATIOS, np.minimum(1 - np.diag(result.plane), 1), style.PREDICTION, "σ estimated")
    diagonal.line(RATIOS, np.minimum(2 / RATIOS, 1), style.TRUTH, "σ known", ls="--")
    diagonal.label_curves()
    diagonal.points(needed, miss, style.PREDICTION, ms=9)


def _draw_plane(result: SimpleNamespace, panel: Panel) -> None:
    level, plane = result.level, result.plane
    words = "c₁/c, an early failure", "c₂/c, a late failure", "Level of the cheapest interval"
    panel.axes(LIMITS, LIMITS, *words, ylog=True, yticks=TICKS, xlog=True, xticks=TICKS)
    panel.fill(RATIOS, 1, RATIOS / (RATIOS - 1), style.GUIDE, "a point is cheapest", alpha=0.5)
    guides = [guide for guide in GUIDES if abs(np.log((1 - guide) / (1 - level))) > 0.45]
    panel.contour(RATIOS, RATIOS, plane, guides, style.SECOND)
    panel.contour(RATIOS, RATIOS, plane, level, style.PREDICTION, lw=3)
    for guide in (*guides, level):
        if guide < plane[-1, -1]:
            height = np.exp(np.interp(guide, plane[:, -1], np.log(RATIOS)))
            panel.text(900, height * 1.08, f"{guide:.0%}", style.PREDICTION, ha="right")
    panel.points(result.needed, result.needed, style.PREDICTION, ms=9)
    panel.points(result.early, result.late, style.DATA, "your costs", ms=12, marker="P")
