"""Controls, axes and marks that the explorers of several chapters share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.widgets.controls import Control, Slider


def level_control(main: bool = False) -> Control:
    """The slider for λ, where the level is 1 − λ."""
    return Slider("lam", "chance of a miss", 0.05, 0.01, 0.5, 0.01, main=main, colour=style.MISS)


def seed_control(main: bool = False) -> Control:
    """A slider over seeded samples."""
    return Slider("seed", "sample number", 1, 1, 20, main=main)


def spread_over(count: int, most: int) -> NDArray[np.intp]:
    """The numbers 1 to `count`, or `most` of them from end to end."""
    return np.unique(np.linspace(1, count, min(count, most)).round().astype(np.intp))


def count_ticks(count: int, first: int = 1) -> list[int]:
    """Whole-number ticks from `first` to `count`."""
    step = next(s * 10**power for power in range(12) for s in (1, 2, 5) if count <= 10 * s * 10**power)
    return sorted({first, *range(step, count + 1, step)})


def rug(panel: Panel, times: NDArray[np.float64]) -> None:
    """Mark the failures seen along the axis, or 300 of them."""
    if len(times):
        shown = times[spread_over(len(times), 300) - 1]
        panel.points(shown, 0, style.DATA, "failures seen", marker="|", ms=12, mew=1.3)


def outcome(panel: Panel, x: ArrayLike, y: ArrayLike) -> None:
    """Mark what a prediction was about, as it turned out."""
    panel.points(x, y, style.TRUTH, "what happened", marker="D", ms=10, mec="white")
