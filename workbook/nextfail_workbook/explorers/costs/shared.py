"""The controls, marks and wording that the five explorers have in common."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.markers import CARETLEFT, CARETRIGHT
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import counted, number, span
from nextfail_workbook.explorers.life_test import LifeTest
from nextfail_workbook.widgets.controls import Control, Slider, Steps

MISS_COSTS = (1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 40, 50, 70, 100)


def question_controls(test: LifeTest, *main: str) -> list[Control]:
    """Sliders for m, n, N and s. Those not named in `main` are folded."""
    n = test.whole.n

    def fewest_units(v: Any) -> int:
        return test.withdrawn(v.m) + v.m + 1

    def last_rank(v: Any) -> int:
        return v.N or v.n - test.withdrawn(v.m)

    controls = [
        test.seen_control(),
        Slider("n", "units behind these failures", n, fewest_units, max(100, 2 * n)),
        Slider("N", "new units (0: this test)", 0, 0, 100),
        Slider(
            "s", "rank to predict", n, lambda v: 1 if v.N else v.m + 1, last_rank, colour=style.PREDICTION
        ),
    ]
    return [replace(control, main=control.name in main) for control in controls]


def happened(test: LifeTest, m: int, n: int, N: int, s: int) -> float | None:
    """When failure s really came, if the data say so."""
    later = test.later(m)
    return float(later[s - m - 1]) if n == test.whole.n and not N and s - m <= len(later) else None


def cost_controls(*main: str) -> list[Control]:
    return [
        Slider("c", "cost of width", 1, 0.5, 10, 0.5, main="c" in main, colour=style.PREDICTION),
        Steps("c1", "cost of an early failure", 5, MISS_COSTS, main="c1" in main, colour=style.MISS),
        Steps("c2", "cost of a late failure", 20, MISS_COSTS, main="c2" in main, colour=style.MISS),
    ]


def risk_bar(
    panel: Panel, row: float, ends: ArrayLike, colour: str, label: str = "", alpha: float = 1
) -> None:
    """One part of a risk, under the row's name."""
    panel.fill(ends, row - 0.27, row + 0.13, colour, label, alpha)


def time_range(earliest: float, latest: float) -> tuple[float, float]:
    """Start at zero, unless that would squeeze the picture into its right half."""
    return (0 if 0 <= earliest < latest / 2 else earliest), latest


def interval_row(panel: Panel, row: float, name: str, interval: Iterable[float], colour: str) -> None:
    """One named interval, with arrows where it leaves the panel."""
    ends = np.array(tuple(interval))
    shown = np.clip(ends, *panel.xlim)
    panel.line(shown, [row, row], colour, lw=7)
    panel.points(ends, row, colour, marker="|", ms=13, mew=2)
    for end, at in zip(ends, shown, strict=True):
        if end != at:
            panel.points(at, row, colour, marker=CARETLEFT if end < at else CARETRIGHT, ms=18, mew=2)
    row_name(panel, row, f"{name}: {stated(ends)}")


def row_name(panel: Panel, row: float, name: str) -> None:
    low, high = panel.xlim
    panel.text(low + (high - low) / 50, row + 0.22, name, ha="left")


def target(sample: nf.Sample, N: int, s: int) -> str:
    return f"failure {s:,} of " + (counted(N, "new unit") if N else f"{sample.scheme.n:,}")


def caveat(sample: nf.Sample) -> str:
    return "" if sample.exact_coverage else " With a stopping time or withdrawals, coverage is approximate."


def stated(interval: Iterable[float]) -> str:
    lower, upper = interval
    return span(interval) if lower < upper else f"the point {number(lower)}"
