"""The predictive density, with three sets of the same probability."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.drawing.phrases import counted, number, span
from nextfail_workbook.explorers.common import level_control
from nextfail_workbook.widgets.controls import Toggle
from nextfail_workbook.widgets.explorer import Explorer

from .series import Series, prior_controls, rank_controls


def record_density(series: ArrayLike | None = None, rate: float | None = None) -> Explorer:
    """Equal-tailed, shortest and HPD sets for one rank of a new sample. The default is the steel data."""
    data = Series(series, rate)

    @lru_cache(maxsize=1)  # the level leaves the law, and the tables that it has built, as they are
    def predict(N: int, r: int, k: int, m: int, alpha: float, beta: float) -> Any:
        return data.fit(nf.GammaPrior(alpha, beta), k, m).predict(r, new=N)

    def compute(N: int, r: int, lam: float, centres: bool, **fitted: Any) -> SimpleNamespace:
        future = predict(N, r, **fitted)
        lower, median, upper, far = future.ppf([lam / 2, 0.5, 1 - lam / 2, 0.996])
        pieces = np.array(future.hpd(1 - lam))
        # A set of one piece is also the shortest interval.
        shortest = pieces[0] if len(pieces) == 1 else future.shortest(1 - lam)
        t = _grid(round_up(far), pieces)
        density = future.pdf(t)
        return SimpleNamespace(
            title=f"Life {r} of {N}",
            level=1 - lam,
            t=t,
            density=density,
            threshold=np.interp(pieces[-1, 1], t, density),
            equal=(lower, upper),
            shortest=shortest,
            pieces=pieces,
            centres={"mean": future.mean(), "median": median} if centres else {},
        )

    def summary(result: SimpleNamespace) -> str:
        centres = "".join(f"; {name} {number(point)}" for name, point in result.centres.items())
        return (
            f"{result.title} at {result.level:.0%}: equal-tailed {span(result.equal)}, "
            f"shortest {span(result.shortest)}, HPD {' and '.join(map(span, result.pieces))}"
            f"{centres}.{data.caveat}"
        )

    controls = [
        *rank_controls(4, 10),
        level_control(main=True),
        Toggle("centres", "mark the mean and the median", False),
        *data.record_controls(1, main=False),
        *prior_controls(0.5, 0.5),
    ]
    return Explorer(
        "Where will the r-th of N new lives fall?",
        controls,
        compute,
        _draw,
        summary,
        panels=(2, 1),
        height=4.6,
        alt="A predictive density above three bars: the equal-tailed interval, the shortest interval and the "
        "HPD set. Beside it, the same density on logarithmic axes rises without bound towards zero.",
    )


def _grid(end: float, pieces: NDArray[np.float64]) -> NDArray[np.float64]:
    """Times up to `end`, which reach down a round number of decades to show the first piece."""
    decades = np.log10(end) - np.log10(pieces[0, 1])
    depth = next((depth for depth in (6, 12, 24, 48, 96, 192) if depth > decades + 1), 300)
    start = max(10.0 ** (np.ceil(np.log10(end)) - depth), 1e-300)
    near_zero, rest = np.geomspace(start, end / 100, 40), end * np.linspace(0.001, 1, 150) ** 1.5
    return np.unique(np.r_[near_zero, rest, pieces[pieces > 0]])


def _draw(result: SimpleNamespace, whole: Panel, near_zero: Panel) -> None:
    _draw_sets(result, whole)
    _draw_log_scales(result, near_zero)


def _draw_sets(result: SimpleNamespace, panel: Panel) -> None:
    t, density = result.t, result.density
    top = round_up(1.1 * density[t >= t[-1] / 100].max())
    panel.axes((0, t[-1]), (-0.36 * top, top), "life", "density", result.title, yticks=[], exact="xy")
    panel.hline(0, lw=1)
    curve = np.minimum(density, 2 * top)
    for piece in result.pieces:
        inside = (t >= piece[0]) & (t <= piece[1])
        panel.fill(t[inside], 0, curve[inside], style.PREDICTION)
    panel.line(t, curve, style.PREDICTION)
    for row, (name, pieces, colour) in enumerate(
        [
            ("equal-tailed", np.array([result.equal]), style.ALTERNATIVE),
            ("shortest", np.array([result.shortest]), style.SECOND),
            ("HPD", result.pieces, style.PREDICTION),
        ]
    ):
        y = -top * (0.08 + 0.105 * row)
        panel.segments(pieces[:, 0], y, pieces[:, 1], y, colour, name, lw=7)
        panel.points(pieces.ravel(), y, colour, marker="|", ms=12, mew=2)  # shows even the thinnest piece
        panel.text(t[-1], y, f"width {number(np.diff(pieces).sum())}", ha="right", va="center")
    for (name, point), look in zip(result.centres.items(), ("--", ":"), strict=False):
        panel.segments(point, 0, point, np.interp(point, t, curve), style.DATA, name, ls=look, lw=1.6)


def _draw_log_scales(result: SimpleNamespace, panel: Panel) -> None:
    t, heights = result.t, result.threshold * np.array([3e-3, 3e2])
    title = f"Log scales: {counted(len(result.pieces), 'piece')}"
    decades = np.ceil(np.log10(t[-1]) - np.log10(t[0]) - 1e-9)
    ticks = (t[0] * 10 ** np.round(decades * np.array([1, 3, 5]) / 6)).tolist()
    panel.axes(
        t[[0, -1]], heights, "life", "", title, xlog=True, ylog=True, xticks=ticks, yticks=[], exact="x"
    )
    curve = np.clip(result.density, panel.ylim[0] / 10, panel.ylim[1] * 10)
    for piece in result.pieces:
        inside = (t >= piece[0]) & (t <= piece[1])
        panel.fill(t[inside], panel.ylim[0], curve[inside], style.PREDICTION)
    panel.hline(result.threshold, style.GUIDE, "HPD threshold")
    panel.line(t, curve, style.PREDICTION)
