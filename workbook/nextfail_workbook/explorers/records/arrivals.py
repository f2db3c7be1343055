"""A series with its k-records marked, as the observations arrive."""

from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import counted, number
from nextfail_workbook.explorers.common import count_ticks, spread_over
from nextfail_workbook.widgets.controls import Slider, Toggle
from nextfail_workbook.widgets.explorer import Explorer, NoAnswer

from .series import Series

_MOST_POINTS = 400
_LONG = 200  # in a longer series the records crowd at the start, unless the axis is logarithmic


def record_arrivals(series: ArrayLike | None = None) -> Explorer:
    """Which observations of a series set a record? The default series is the steel data."""
    data = Series(series)
    size = data.values.size
    long = size > _LONG
    shown = (
        np.unique(np.geomspace(1, size, _MOST_POINTS).round()).astype(int) if long else np.arange(1, size + 1)
    )

    def compute(n: int, k: int, lower: bool) -> SimpleNamespace:
        if n < k:
            raise NoAnswer(f"the first {k}-record needs {k} observations: raise n, or lower k")
        values, positions = data.records(k, lower).values, np.asarray(data.records(k, lower).positions)
        m = np.searchsorted(positions, n, side="right")
        kind = f"{'lower' if lower else 'upper'} {k}-record"
        return SimpleNamespace(n=n, kind=kind, values=values[:m], positions=positions[:m])

    def draw(result: SimpleNamespace, panel: Panel) -> None:
        ends = data.values.min(), data.values.max()
        panel.axes(
            (0.9, 1.2 * size) if long else (0.5, size + 0.5),
            (ends[0] / 1.25, ends[1] * 1.25),
            "observation, in order of arrival" + (" (a selection)" if long else ""),
            "life (log scale)",
            f"{counted(result.values.size, result.kind)} in {counted(result.n, 'observation')}",
            xlog=long,
            ylog=True,
            xticks=None if long else count_ticks(size),
            yticks=_life_ticks(*ends),
            exact="xy",
        )
        seen, waiting = shown[shown <= result.n], shown[shown > result.n]
        kept = spread_over(result.values.size, _MOST_POINTS) - 1
        positions, values = result.positions[kept], result.values[kept]
        if len(waiting):
            panel.points(waiting, data.values[waiting - 1], style.GUIDE, "still to come", mfc="white", ms=5)
        standing = np.r_[positions, result.n + 0.4], np.r_[values, values[-1]]
        panel.line(*standing, style.DATA, "standing record", drawstyle="steps-post", lw=1.5)
        panel.segments(positions, data.values[positions - 1], positions, values, style.GUIDE, lw=1, ls=":")
        seen = np.union1d(seen, positions)
        panel.points(seen, data.values[seen - 1], style.TRUTH, "observation", ms=3 if long else 6)
        panel.points(positions, values, style.DATA, "new record", mfc="none", mew=2, ms=13)

    def summary(result: SimpleNamespace) -> str:
        values = [number(value) for value in result.values[-8:]]
        return (
            f"After {counted(result.n, 'observation')} the logbook has "
            f"{counted(result.values.size, result.kind)}: {'…, ' * (result.values.size > 8)}"
            f"{', '.join(values)}; the last was set by observation {result.positions[-1]:,}."
        )

    controls = [
        Slider("n", "observations so far", size, 1, size),
        data.order_control(1),
        Toggle("lower", "lower records", True),
    ]
    alt = "A series of lives in order of arrival, with a staircase for the standing record."
    return Explorer("Which observations set a record?", controls, compute, draw, summary, alt=alt)


def _life_ticks(low: float, high: float) -> list[float] | None:
    """Ticks at 1, 2 and 5 where powers of ten alone would be too few."""
    if high > 300 * low:
        return None
    ticks = np.outer(10.0 ** (np.floor(np.log10(low)) + np.arange(4)), [1, 2, 5]).ravel()
    return ticks.tolist() if high > 4 * low else [float(f"{tick:.3g}") for tick in (low, high)]
