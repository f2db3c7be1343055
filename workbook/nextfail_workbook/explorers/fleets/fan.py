"""The fleet by age, and the fan of its coming failures."""

import math
from functools import lru_cache
from types import SimpleNamespace

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.drawing.phrases import counted, number
from nextfail_workbook.explorers.common import level_control, rug
from nextfail_workbook.widgets.controls import Slider, Steps
from nextfail_workbook.widgets.explorer import Explorer

from .shared import Field, horizon_control, whole_span

_LONGEST = 36  # months
# The fan depends on the months and the use only through their product. Knots at these many months of the
# usual use are shared by all positions, so that a move computes little but its own last point.
_KNOTS = np.array([1.5, 3, 6, 9, 12, 18, 24, 36, 48, 72])
_CLASS = 4  # months of the usual use in one bar of ages


class _Limits(Steps):
    def text(self, value: float) -> str:
        return "none" if math.isinf(value) else f"{value:g}"


def fleet_fan(data: nf.Sample | None = None, use: float | None = None) -> Explorer:
    """The failures to come among the survivors of `data`, which age by `use` a month."""
    field = Field(data, use)
    usual, ages, units = field.use, field.fleet.ages, field.fleet.counts
    width = max(_CLASS * usual, round_up(ages.max() / 30))
    classes = (ages // width).astype(int)

    @lru_cache(maxsize=512)
    def point(ageing: float, until: float, lam: float) -> tuple[float, ...]:
        count = field.count(ageing, until)
        return ageing, count.mean(), *count.interval(1 - lam)

    def compute(horizon: int, use: float, until: float, lam: float) -> SimpleNamespace:
        ageings = [*(knot for knot in _KNOTS * usual if knot < 0.9 * horizon * use), horizon * use]
        ageing, mean, lower, upper = np.array([(0, 0, 0, 0), *(point(x, until, lam) for x in ageings)]).T
        chances = field.posterior.forecast(nf.Fleet(ages, units, use, until=until)).chance(horizon)
        return SimpleNamespace(
            months=ageing / use, mean=mean, lower=lower, upper=upper, level=1 - lam, until=until, field=field,
            width=width, units=np.bincount(classes, units), failures=np.bincount(classes, units * chances),
        )  # fmt: skip

    limits = [months * usual for months in (20, 40, 60, 80)]
    controls = [
        horizon_control(longest=_LONGEST),
        Slider(
            "use",
            "hours flown a month" if data is None else "ageing in a month",
            usual,
            usual / 5,
            2 * usual,
            usual / 5,
        ),
        _Limits("until", "warranty limit", math.inf, [*limits, math.inf], colour=style.MISS),
        level_control(),
    ]
    return Explorer(
        "How many will fail, and which?",
        controls,
        compute,
        _draw,
        _summary,
        panels=2,
        alt="Left, bars by present age: each class's share of the units in service, and its share of the "
        "failures to come. Right, the count of failures against the months from now, in a widening band.",
    )


def _summary(result: SimpleNamespace) -> str:
    limit = "" if math.isinf(result.until) else f" before the age of {result.until:,g}"
    ends = int(result.lower[-1]), int(result.upper[-1])
    return (
        f"Within {counted(round(result.months[-1]), 'month')}, expect {number(result.mean[-1])} "
        f"failures{limit} among {result.field.fleet.size:,} units; the {result.level:.0%} interval is "
        f"{whole_span(ends)}."
    )


def _draw(result: SimpleNamespace, by_age: Panel, fan: Panel) -> None:
    width, middles = result.width, (np.arange(len(result.units)) + 0.5) * result.width
    units, failures = (100 * part / (part.sum() or 1) for part in (result.units, result.failures))
    top = 1.05 * max(units.max(), failures.max())
    oldest = max(middles[-1] + width / 2, 0 if math.isinf(result.until) else 1.02 * result.until)
    by_age.axes(
        (0, oldest), (0, top), f"{result.field.age_label}, now", "share, %", "The fleet by age", exact="x"
    )
    by_age.bars(middles, units, style.GUIDE, "units in service", 0.9 * width)
    by_age.bars(middles, failures, style.PREDICTION, "failures expected", 0.45 * width, alpha=1)
    rug(by_age, result.field.sample.values)
    if math.isfinite(result.until):
        by_age.vline(result.until, style.MISS, "warranty limit", ls="--")

    months, ends = result.months, (int(result.lower[-1]), int(result.upper[-1]))
    longest = 12 * math.ceil(round(months[-1]) / 12)
    title = f"Mean {number(result.mean[-1])}, interval {whole_span(ends)}"
    fan.axes(
        (0, 1.02 * longest), (0, max(1.02 * ends[1], 5)), "months from now", "failures from now on", title,
        xticks=range(0, longest + 1, longest // 6), exact="x",
    )  # fmt: skip
    fan.fill(months, result.lower, result.upper, style.PREDICTION, "prediction interval")
    fan.line(months, result.mean, style.PREDICTION)
    fan.line(months[[-1, -1]], ends, style.PREDICTION, lw=3)
