"""The life test behind an explorer, and the controls and wording that the five have in common."""

from collections.abc import Iterable

import numpy as np
from matplotlib.markers import CARETLEFT, CARETRIGHT
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.controls import Control, Slider, Steps
from nextfail_workbook.panel import Panel
from nextfail_workbook.phrases import counted, number, span

Data = nf.Sample | ArrayLike | None
MISS_COSTS = (1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 40, 50, 70, 100)


class LifeTest:
    """A life test that sliders can wind back. Plain times are a test that ran to its end."""

    def __init__(self, data: Data) -> None:
        if not isinstance(data, nf.Sample):
            data = nf.life_data(nf.datasets.repairable_items() if data is None else data)
        if not isinstance(data.scheme, nf.OrderStatistics):
            raise ValueError("this explorer needs a life test: pass times, censored(...) or life_data(...)")
        self.whole, self.n = data, data.scheme.n
        self.life = nf.Exponential().fit(data).estimate()

    def seen(self, m: int, n: int) -> nf.Sample:
        """The test at its m-th failure, as if n units had been on it."""
        whole = self.whole
        values = whole.values[: m - whole.first + 1]
        until = whole.end if m == whole.m else values[-1]
        withdrawn = np.minimum(whole.withdrawn, until)
        return nf.Sample(values, nf.OrderStatistics(n), whole.first, until=until, withdrawn=withdrawn)

    def outcome(self, n: int, N: int, s: int) -> float | None:
        """When failure s really came, if the data say so."""
        known = n == self.n and not N and s <= self.whole.m and not len(self.whole.withdrawn)
        return float(self.whole.values[s - self.whole.first]) if known else None

    def controls(self, *main: str) -> list[Control]:
        """Sliders for m, n, N and s. Those not named in `main` are folded."""
        first, last = self.whole.first, self.whole.m
        m = last if self.whole.running else 2 * last // 3
        return [
            Slider("m", "failures seen", m, first, max(first, min(last, self.n - 1)), main="m" in main),
            Slider("n", "units on test", self.n, lambda v: v.m + 1, max(100, 2 * self.n), main="n" in main),
            Slider("N", "new units (0: this test)", 0, 0, 100, main="N" in main),
            Slider(
                "s", "failure to predict", self.n, lambda v: 1 if v.N else v.m + 1, lambda v: v.N or v.n,
                main="s" in main,
            ),
        ]  # fmt: skip


def cost_controls(*main: str) -> list[Control]:
    return [
        Slider("c", "cost of width", 1, 0.5, 10, 0.5, main="c" in main, colour=style.PREDICTION),
        Steps("c1", "cost of an early failure", 5, MISS_COSTS, main="c1" in main, colour=style.MISS),
        Steps("c2", "cost of a late failure", 20, MISS_COSTS, main="c2" in main, colour=style.MISS),
    ]


def time_range(earliest: float, latest: float) -> tuple[float, float]:
    """Start at zero, unless that would squeeze the picture into its right half."""
    return (0 if 0 <= earliest < latest / 2 else earliest), latest


def interval_row(panel: Panel, row: float, name: str, interval: Iterable[float], colour: str) -> None:
    """One named interval, with arrows where it leaves the panel."""
    ends = np.array(tuple(interval))
    shown = np.clip(ends, *panel.xlim)
    panel.line(shown, [row, row], colour, lw=7)
    for end, at in zip(ends, shown, strict=True):
        marker = "|" if end == at else CARETLEFT if end < at else CARETRIGHT
        panel.points(at, row, colour, marker=marker, ms=13 if end == at else 18, mew=2)
    row_name(panel, row, f"{name}: {stated(ends)}")


def row_name(panel: Panel, row: float, name: str) -> None:
    low, high = panel.xlim
    panel.text(low + (high - low) / 50, row + 0.2, name, ha="left")


def target(n: int, N: int, s: int) -> str:
    return f"failure {s:,} of " + (counted(N, "new unit") if N else f"{n:,}")


def caveat(sample: nf.Sample) -> str:
    return "" if sample.exact_coverage else " With a stopping time or withdrawals, coverage is approximate."


def stated(interval: Iterable[float]) -> str:
    lower, upper = interval
    return span(interval) if lower < upper else f"the point {number(lower)}"
