"""The HPD simplex of the next N failures."""

from itertools import combinations
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.drawing.phrases import counted, number
from nextfail_workbook.explorers.common import count_ticks, level_control
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Slider, Toggle
from nextfail_workbook.widgets.explorer import Explorer

from .shared import Design, in_view, symbol, view_control

_FUTURES = 80
_MOST_N = 30
_PROJECTION = np.array([[1.0, -0.14], [-0.52, -0.42], [0.0, 1.0]])  # where three axes point on the page


def simplex(data: Data = None) -> Explorer:
    """The smallest region for the next N failures. `data` is a Sample or a complete test's times."""
    test = Design(data)

    def compute(
        m: int, N: int, view: str, lam: float, reveal: bool, alpha: float, beta: float, n: int | None = None
    ) -> SimpleNamespace:
        result = test.fit(n, m, alpha, beta)
        future = result.posterior.predict_next(N)
        result.region = future.hpd(1 - lam)
        result.N, result.view, result.futures = N, view, future.rvs(_FUTURES, rng=3)
        result.inside = result.region.contains(result.futures)
        result.actual = result.later[None, :N] if reveal and len(result.later) >= N else np.empty((0, N))
        return result

    controls = [
        *test.size_controls(),
        Slider("N", "failures ahead", 2, 2, lambda v: min(test.last_rank(v) - v.m, _MOST_N)),
        view_control("spacings", main=True),
        level_control(main=True),
        Toggle("reveal", "show what happened later", False, main=False),
        *test.prior_controls(),
    ]
    return Explorer(
        "Where will the next N failures lie, taken together?",
        controls,
        compute,
        _draw,
        _summary,
        panels=2,
        height=4.6,
        alt="Left: the region, a triangle for two failures and a tetrahedron for three, with simulated "
        "futures in and around it. Right: the time on test that each adds, against the region's budget.",
    )


def _summary(result: SimpleNamespace) -> str:
    region = result.region
    text = (
        f"{result.opening} {counted(result.sample.m, 'failure')}, the next {result.N} have a "
        f"{region.level:.0%} chance of adding at most {number(region.budget)} to the time on test: "
        f"c₀ = {region.constant:.4g}, {'area' if result.N == 2 else 'volume'} {number(region.volume)}"
    )
    if len(result.actual):
        text += f"; the real ones fell {'inside' if region.contains(result.actual[0]) else 'outside'}"
    return text + "."


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    start, ranks = result.sample.end, result.region.ranks
    corners, futures, actual = (
        in_view(times, start, result.view)
        for times in (result.region.vertices, result.futures, result.actual)
    )
    spacings = result.view == "spacings"
    names = [symbol("Z" if spacings else "T", rank) for rank in ranks]
    groups = [
        (futures[result.inside], style.PREDICTION, "simulated future, inside"),
        (futures[~result.inside], style.MISS, "outside"),
        (actual, style.TRUTH, "what happened" if len(actual) else ""),
    ]
    {2: _draw_triangle, 3: _draw_tetrahedron}.get(result.N, _draw_reaches)(left, corners, groups, names)
    _draw_budget(result, right)


Groups = list[tuple[NDArray[Any], str, str]]


def _dots(panel: Panel, groups: Groups) -> None:
    looks: list[dict[str, Any]] = [
        {"ms": 4, "alpha": 0.7},
        {"ms": 7, "marker": "X", "mew": 0},
        {"ms": 10, "marker": "D", "mec": "white"},
    ]
    for (points, colour, label), look in zip(groups, looks, strict=True):
        panel.points(points[:, 0], points[:, 1], colour, label, **look)


def _paths(panel: Panel, x: NDArray[Any], groups: Groups) -> None:
    looks: list[dict[str, Any]] = [{"lw": 0.7, "alpha": 0.3}, {"lw": 1.1}, {"lw": 3}]
    for (rows, colour, label), look in zip(groups, looks, strict=True):
        broken = np.c_[rows, np.full(len(rows), np.nan)]
        panel.line(np.tile(np.r_[x, np.nan], len(broken)), broken.ravel(), colour, label, **look)


def _draw_triangle(panel: Panel, corners: NDArray[Any], groups: Groups, names: list[str]) -> None:
    origin = corners[0, 0]
    limits = (origin, origin + 1.2 * (corners.max() - origin))
    panel.axes(limits, limits, names[0], names[1], "A triangle")
    panel.polygon(corners, style.PREDICTION, "HPD region", alpha=0.18)
    _dots(panel, groups)


def _draw_tetrahedron(panel: Panel, corners: NDArray[Any], groups: Groups, names: list[str]) -> None:
    origin = corners[0, 0]
    reach = round_up(corners.max() - origin)

    def flat(points: NDArray[Any]) -> NDArray[Any]:
        return (points - origin) / reach @ _PROJECTION

    panel.axes((-0.85, 1.25), (-0.6, 1.15), title="A tetrahedron", exact="xy", frame=False)
    panel.segments(0, 0, _PROJECTION[:, 0], _PROJECTION[:, 1], style.GUIDE, lw=1.5)
    for (x, y), name, side in zip(_PROJECTION, names, ("top", "top", "bottom"), strict=True):
        panel.text(x, y - 0.04 * (side == "top"), f"{name} = {number(origin + reach)}", va=side)
    faces = flat(corners)[list(map(list, combinations(range(4), 3)))]
    panel.polygon(faces, style.PREDICTION, "HPD region", alpha=0.1, lw=1.6)
    _dots(panel, [(flat(points), colour, label) for points, colour, label in groups])


def _draw_reaches(panel: Panel, corners: NDArray[Any], groups: Groups, names: list[str]) -> None:
    origin, reaches, steps = corners[0, 0], corners.max(axis=0), np.arange(1, len(names) + 1)
    ticks = {i: names[i - 1] for i in (1, (len(names) + 1) // 2, len(names))}
    limits = (0.4, len(names) + 0.6), (origin, reaches.max())
    panel.axes(*limits, title="How far the region reaches", xticks=ticks, exact="x")
    panel.bars(steps, reaches - origin, style.PREDICTION, "HPD region", bottom=origin, alpha=0.18)
    _paths(panel, steps, [(rows, colour, "") for rows, colour, _ in groups])


def _draw_budget(result: SimpleNamespace, panel: Panel) -> None:
    sample, region, steps = result.sample, result.region, np.arange(result.N + 1)
    rates = sample.scheme.rate(np.array(region.ranks))

    def spent(times: NDArray[Any]) -> NDArray[Any]:
        return np.c_[np.zeros(len(times)), (in_view(times, sample.end, "spacings") * rates).cumsum(axis=1)]

    limits = (0, result.N), (0, 1.25 * region.budget)
    labels = (
        "failures from now",
        "further time on test",
        f"Inside: within a budget of {number(region.budget)}",
    )
    panel.axes(*limits, *labels, xticks=count_ticks(result.N, 0), exact="x")
    panel.fill([0, result.N], 0, region.budget, style.PREDICTION, alpha=0.08)
    panel.hline(region.budget, style.PREDICTION, lw=2)
    named = result.N > 3  # otherwise the dots on the left have the legend
    groups = [
        (spent(result.futures[result.inside]), style.PREDICTION, "simulated future, inside" * named),
        (spent(result.futures[~result.inside]), style.MISS, "outside" * named),
        (spent(result.actual), style.TRUTH, "what happened" * (named and len(result.actual) > 0)),
    ]
    _paths(panel, steps, groups)
    if result.source:
        panel.note("simulated test", "upper left")
