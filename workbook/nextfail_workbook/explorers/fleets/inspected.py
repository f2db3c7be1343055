"""What is lost when failures are only found at inspections, and what goes wrong if that is ignored."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import number, span
from nextfail_workbook.explorers.common import seed_control
from nextfail_workbook.widgets.controls import Choice, Slider, Steps
from nextfail_workbook.widgets.explorer import Explorer

from .shared import interval_bar, whole_span

_UNITS, _AGE, _AHEAD = 2000, 1200, 600  # units that started together, their age now, and the horizon
_FAILED = 0.1  # the share that should have failed by now
_WAYS = {"the inspection": 1.0, "the midpoint": 0.5}  # how far into its interval a failure is put
_COLOURS = {"true ages": style.DATA, "intervals": style.PREDICTION, "rounded": style.ALTERNATIVE}


def inspection_loss() -> Explorer:
    """One simulated fleet, fitted from its true ages, from its inspections, and from rounded ages."""

    @lru_cache(maxsize=4)
    def history(shape: float, seed: int) -> tuple[Any, Any, float]:
        life = nf.Weibull().given(shape, _AGE / (-np.log1p(-_FAILED)) ** (1 / shape))
        lives = life.simulate(_UNITS, rng=seed)
        ages = lives[lives <= _AGE]
        expected = life.forecast(nf.Fleet(_AGE, _UNITS - len(ages))).count(_AHEAD).mean()
        return ages, _fitted(ages, ages), expected

    @lru_cache(maxsize=32)
    def noted(shape: float, seed: int, every: int, first: float, last: float) -> Any:
        before = history(shape, seed)[0] // every
        return _fitted(every * (before + first), every * (before + last))

    def compute(every: int, way: str, shape: float, seed: int) -> SimpleNamespace:
        ages, timed, expected = history(shape, seed)
        fits = timed, noted(shape, seed, every, 0, 1), noted(shape, seed, every, _WAYS[way], _WAYS[way])
        return SimpleNamespace(failures=len(ages), fits=fits, shape=shape, expected=expected, way=way)

    controls = [
        Steps("every", "hours between inspections", 300, [25, 50, 100, 200, 300, 400, 600]),
        Choice("way", "a rounded age is put at", "the inspection", list(_WAYS), colour=style.ALTERNATIVE),
        Slider("shape", "true shape", 1.5, 0.75, 3.0, 0.25, symbol="κ", colour=style.TRUTH),
        seed_control(),
    ]
    return Explorer(
        "What do inspections lose?",
        controls,
        compute,
        _draw,
        _summary,
        panels=2,
        height=3.8,
        alt="Three 95% intervals for the Weibull shape, and three for the coming count, against the true "
        "values: from the true ages, from the intervals between inspections, and from rounded ages.",
    )


def _fitted(lower: Any, upper: Any) -> tuple[Any, Any]:
    """The intervals for the shape and for the count."""
    counts = np.append(np.ones(len(lower)), _UNITS - len(lower))
    sample = nf.inspections(np.append(lower, _AGE), np.append(upper, np.inf), counts)
    posterior = nf.Weibull(stopped="time").fit(sample)
    return posterior.parameter("shape").interval(), posterior.forecast().count(_AHEAD).interval()


def _summary(result: SimpleNamespace) -> str:
    timed, inspected, rounded = (whole_span(count) for _, count in result.fits)
    return (
        f"After {result.failures} failures the next {_AHEAD} hours should bring {number(result.expected)}. "
        f"The 95% interval is {timed} from the true ages, {inspected} from the intervals, and {rounded} "
        f"from ages put at {result.way}."
    )


def _draw(result: SimpleNamespace, shapes: Panel, counts: Panel) -> None:
    sides = (
        (shapes, span, result.shape, "Weibull shape κ", "The shape"),
        (counts, whole_span, result.expected, "failures", f"The next {_AHEAD} hours"),
    )
    for (panel, worded, truth, label, title), intervals in zip(
        sides, zip(*result.fits, strict=True), strict=True
    ):
        reach = max(1.02 * np.max(intervals), 2 * truth)
        panel.axes((0, reach), (-2.4, 0.7), label, "", title, yticks=[], exact="y")
        for row, (ends, (name, colour)) in enumerate(zip(intervals, _COLOURS.items(), strict=True)):
            interval_bar(panel, ends, -row, colour, f"{name}: {worded(ends)}")
        panel.points(
            truth,
            [0, -1, -2],
            style.TRUTH,
            "the true shape, and the true mean count",
            marker="D",
            ms=9,
            mec="white",
        )
