"""What a prior on the Weibull shape buys, and what a wrong one costs."""

import math
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import stats

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.widgets.controls import Slider, Steps
from nextfail_workbook.widgets.explorer import Explorer

from .shared import Field, count_bars, horizon_control, interval_bar, whole_span

_SHAPES = np.linspace(0.05, 5, 150)


def shape_prior(data: nf.Sample | None = None, use: float | None = None) -> Explorer:
    """The forecast for the survivors of `data`, which age by `use` a month, with and without a prior."""
    field = Field(data, use)
    data_alone = field.posterior.parameter("shape").pdf(_SHAPES)

    @lru_cache(maxsize=16)
    def informed(centre: float, factor: float) -> tuple[Any, Any, Any]:
        prior = stats.lognorm(math.log(factor) / stats.norm.ppf(0.975), scale=centre)
        posterior = nf.Weibull(shape=prior).fit(field.sample)
        return posterior.forecast(), prior.pdf(_SHAPES), posterior.parameter("shape").pdf(_SHAPES)

    @lru_cache(maxsize=16)
    def interval(centre: float, factor: float, horizon: int) -> Any:
        return informed(centre, factor)[0].count(horizon * field.use).interval()

    @lru_cache(maxsize=16)
    def knowing(shape: float, horizon: int) -> Any:
        return nf.Weibull(shape=shape).fit(field.sample).forecast().count(horizon * field.use)

    def compute(centre: float, factor: float, shape: float, horizon: int) -> SimpleNamespace:
        real, densities = knowing(shape, horizon), informed(centre, factor)[1:]
        ends = field.count(horizon * field.use).interval(), interval(centre, factor, horizon)
        last = round_up(max(real.ppf(0.99), ends[0].upper, ends[1].upper, 5))
        return SimpleNamespace(
            densities=(data_alone, *densities), shape=shape, horizon=horizon, ends=ends, last=last,
            bars=count_bars(real, last), exceeded=[real.sf(each.upper) for each in ends],
        )  # fmt: skip

    controls = [
        Slider("centre", "prior median of the shape", 2.0, 0.75, 4.0, 0.25, colour=style.PRIOR),
        Steps("factor", "95% sure within a factor of", 1.5, [1.1, 1.25, 1.5, 2.0, 3.0], colour=style.PRIOR),
        Slider("shape", "true shape", 2.0, 0.75, 4.0, 0.25, symbol="κ", colour=style.TRUTH),
        horizon_control(36, main=False),
    ]
    return Explorer(
        "What does a prior on the shape buy, and what does a wrong one cost?",
        controls,
        compute,
        _draw,
        _summary,
        panels=2,
        alt="Left, the prior of the Weibull shape and its posterior with and without that prior. Right, the "
        "two intervals for the count, above the law that the count has if the true shape is known.",
    )


def _summary(result: SimpleNamespace) -> str:
    (plain, informed), (plain_risk, informed_risk) = result.ends, result.exceeded
    return (
        f"The 95% interval for {result.horizon} months is {whole_span(plain)} from the data alone, and "
        f"{whole_span(informed)} with the prior. If the shape is really {result.shape:g}, the count exceeds "
        f"them with chances of {plain_risk:.1%} and {informed_risk:.1%}."
    )


def _draw(result: SimpleNamespace, shapes: Panel, counts: Panel) -> None:
    data_alone, prior, posterior = result.densities
    shapes.axes(
        (0, _SHAPES[-1]), (0, 1.05 * np.max(result.densities)), "Weibull shape κ", "density", "The shape"
    )
    shapes.fill(_SHAPES, 0, prior, style.PRIOR, "prior")
    shapes.line(_SHAPES, data_alone, style.SECOND, "data alone")
    shapes.line(_SHAPES, posterior, style.POSTERIOR, "data and prior")
    shapes.vline(result.shape, style.TRUTH, ls="--")

    middles, heights, width = result.bars
    title = f"The next {result.horizon} months"
    counts.axes(
        (-0.5, 1.02 * result.last), (0, 1.6 * heights.max()), "failures", "probability", title, exact="x"
    )
    counts.bars(middles, heights, style.TRUTH, "given the true shape", width, alpha=0.5)
    rows = zip(result.ends, result.exceeded, (style.SECOND, style.POSTERIOR), (0.88, 0.72), strict=True)
    for ends, risk, colour, y in rows:
        interval_bar(counts, ends, y * counts.ylim[1], colour, f"{whole_span(ends)}, exceeded {risk:.1%}")
