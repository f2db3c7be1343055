"""A rectangle and the two-step region for a pair, each over the exact HPD region."""

import math
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from nextfail import NoAnswer
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_range
from nextfail_workbook.drawing.phrases import counted, number
from nextfail_workbook.explorers.common import level_control, outcome
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Choice, Slider, Toggle
from nextfail_workbook.widgets.explorer import Explorer

from .shared import Design, in_view, symbol, view_control

_FORMS = {"centred on the mean": "centred", "upper bound": "upper", "lower bound": "lower"}
_FUTURES = 150


def pair_regions(data: Data = None) -> Explorer:
    """Three regions for failures r and s. `data` is a Sample or a complete test's times."""
    test = Design(data)

    @lru_cache(maxsize=1)  # the form of the two-step region and the view leave all this as it is
    def exact(n: int | None, m: int, alpha: float, beta: float, r: int, s: int, lam: float) -> dict[str, Any]:
        fit = test.fit(n, m, alpha, beta)
        pair = fit.posterior.predict_pair(r, s)
        hpd = pair.hpd(1 - lam)
        sides = [_narrowest(fit.posterior.predict(rank), lam / 2) for rank in (r, s)]
        found = {"pair": pair, "hpd": hpd, "outline": hpd.outline(), "rectangle": _rectangle(*sides)}
        return vars(fit) | found | {"futures": pair.rvs(_FUTURES, rng=3)}

    def compute(m: int, r: int, s: int, lam: float, n: int | None = None, **more: Any) -> SimpleNamespace:
        level, forms = 1 - lam, {step: _FORMS[more[step]] for step in ("first", "second")}
        result = SimpleNamespace(**exact(n, m, more["alpha"], more["beta"], r, s, lam))
        try:
            result.two_step = result.pair.two_step(level, first_level=level ** more["split"], **forms)
        except NoAnswer as reason:
            result.two_step, result.reason = None, str(reason).partition(":")[0]
        known = more["reveal"] and s - m <= len(result.later)
        result.actual = result.later[None, [r - m - 1, s - m - 1]] if known else None
        result.view = more["view"]
        return result

    controls = [
        *test.size_controls(),
        Slider("r", "first rank", 1, lambda v: v.m + 1, lambda v: test.last_rank(v) - 1),
        Slider("s", "second rank", 10**9, lambda v: v.r + 1, test.last_rank),
        level_control(main=True),
        view_control("failure times", main=True),
        Toggle("reveal", "show what happened later", False),
        Choice("first", "first step", "centred on the mean", list(_FORMS), main=False),
        Choice("second", "second step", "centred on the mean", list(_FORMS), main=False),
        Slider("split", "first step's share of λ", 0.5, 0.05, 0.95, 0.05, main=False),
        *test.prior_controls(),
    ]
    return Explorer(
        "Where will failures r and s lie, taken together?",
        controls,
        compute,
        _draw,
        _summary,
        panels=2,
        height=4.6,
        alt="Simulated futures and the rounded HPD region, twice: under a rectangle of two shortest "
        "intervals on the left, and under the slanted two-step region on the right.",
    )


def _narrowest(future: Any, miss: float) -> NDArray[Any]:
    """The shortest interval, to the digits of a picture. The exact `shortest` would slow the sliders."""
    roots = np.linspace(0, 1, 14)
    early = miss / 2 * roots**2  # a law that leans right has most of its misses late
    ends = CubicSpline(roots, future.ppf([early, 1 - miss + early]), axis=1)(np.linspace(0, 1, 500))
    return np.asarray(ends[:, np.argmin(ends[1] - ends[0])])


def _rectangle(first: NDArray[Any], second: NDArray[Any]) -> SimpleNamespace:
    """Two intervals as a polygon, less the corner where the second failure would come before the first."""
    (left, right), (bottom, top) = first, second
    x = np.clip([left, bottom, right], left, min(right, top))
    floor = np.maximum(x, bottom)
    corners = np.vstack([np.c_[x, floor], [(x[-1], top), (x[0], top)]])
    return SimpleNamespace(corners=corners, volume=float(np.trapezoid(top - floor, x)))


def _area(region: Any) -> str:
    return "infinite" if math.isinf(region.volume) else number(region.volume)


def _summary(result: SimpleNamespace) -> str:
    hpd, two_step = result.hpd, result.two_step
    r, s = hpd.ranks
    text = (
        f"{result.opening} {counted(result.sample.m, 'failure')}, the {hpd.level:.0%} HPD region for "
        f"failures {r} and {s} has area {_area(hpd)}; the rectangle's is {_area(result.rectangle)}; "
    )
    return text + (
        f"{result.reason}." if two_step is None else f"the two-step region's is {_area(two_step)}."
    )


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    start, (r, s), spacings = result.sample.end, result.hpd.ranks, result.view == "spacings"

    def shown(times: NDArray[Any]) -> NDArray[Any]:
        return in_view(times, start, result.view)

    hpd, rectangle = shown(result.outline), shown(result.rectangle.corners)
    two_step = hpd if result.two_step is None else shown(result.two_step.outline())
    endless = result.two_step is None or math.isinf(result.two_step.volume)  # it runs off the page
    framed = np.vstack([hpd, rectangle] if endless else [hpd, rectangle, two_step])
    x, y = (_limits(framed[:, axis], 0 if spacings else start) for axis in (0, 1))
    now, first, second = (
        "now" if result.sample.until else symbol("T", result.sample.m),
        symbol("T", r),
        symbol("T", s),
    )
    labels = (f"{first} − {now}", f"{second} − {first}") if spacings else (first, second)
    title = "Two-step region" + ("" if result.two_step is None else f": area {_area(result.two_step)}")
    left.axes(x, y, *labels, f"Rectangle: area {_area(result.rectangle)}", exact="xy")
    right.axes(x, y, *labels, title, exact="xy")

    futures = shown(result.futures)
    for panel in (left, right):
        panel.polygon(hpd, style.PREDICTION, "HPD region", alpha=0.15, lw=1.2)
        panel.points(futures[:, 0], futures[:, 1], style.PREDICTION, "simulated future", ms=3, mew=0)
    left.polygon(rectangle, style.ALTERNATIVE, alpha=0, lw=2.6)
    left.note(f"HPD region: area {_area(result.hpd)}", colour=style.PREDICTION)
    if result.two_step is None:
        right.note(f"No region: {result.reason}.", "center", colour=style.MISS)
    else:
        right.polygon(two_step, style.ALTERNATIVE, alpha=0, lw=2.6)
        earliest, latest = np.clip(result.two_step.first, start, x[1] + start * spacings)
        x_r = np.linspace(earliest, latest, 12)
        curve = shown(np.c_[x_r, result.pair.regression(x_r)])
        right.line(curve[:, 0], curve[:, 1], style.DATA, "mean of second, given first", ls="--", lw=1.8)
    if result.actual is not None:
        ((x_r, x_s),) = shown(result.actual)
        for panel in (left, right):
            outcome(panel, x_r, x_s)
    if result.source:
        right.note("simulated test", "lower right")


def _limits(values: NDArray[Any], origin: float) -> tuple[float, float]:
    """A range around the values, from the origin unless they are far from it."""
    low, high = values.min(), values.max()
    return round_range(origin if low - origin < high - low else low, high + 0.1 * (high - low), parts=3)
