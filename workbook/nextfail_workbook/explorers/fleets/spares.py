"""The cheapest stock of spares: chapter 2's three costs, applied to a count."""

from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.drawing.phrases import number
from nextfail_workbook.widgets.controls import Steps, Toggle
from nextfail_workbook.widgets.explorer import Explorer

from .shared import Field, count_bars, horizon_control


def spares(data: nf.Sample | None = None, use: float | None = None) -> Explorer:
    """The spares to buy, and to reserve, for the survivors of `data`, which age by `use` a month."""
    field = Field(data, use)

    def compute(c1: float, c2: float, reserve: bool, c: float, horizon: int) -> SimpleNamespace:
        # A reservation that costs as much as a shortage is never made.
        count, loss = field.count(horizon * field.use), nf.Loss(c if reserve else c2, c1, c2)
        best, plug_in = count.optimal(loss), field.plug_in.count(horizon * field.use).optimal(loss)
        last = round_up(max(1.3 * best.upper, count.ppf(0.99), 5))
        stocks = np.unique(np.linspace(0, last, 80).round())
        bought = stocks if best.lower == best.upper else np.minimum(stocks, best.lower)
        return SimpleNamespace(
            best=best, plug_in=plug_in, plug_in_cost=count.risk(*plug_in, loss), short=count.sf(best.upper),
            last=last, bars=count_bars(count, last), stocks=stocks, costs=count.risk(bought, stocks, loss),
        )  # fmt: skip

    controls = [
        Steps("c1", "cost of a spare left over", 1, [1, 2, 5, 10], colour=style.MISS),
        Steps("c2", "cost of a spare too few", 20, [1, 2, 5, 10, 20, 50, 100], colour=style.MISS),
        Toggle("reserve", "spares can be reserved", False),
        Steps("c", "fee to reserve one", 0.2, [0.1, 0.2, 0.5, 1.0, 2.0], active=lambda v: v.reserve),
        horizon_control(main=False),
    ]
    return Explorer(
        "How many spares cost least?",
        controls,
        compute,
        _draw,
        _summary,
        panels=2,
        alt="Left, the predictive law of the count, coloured by whether the spares suffice. Right, the "
        "expected cost against the number of spares: a valley, with the plug-in's order on its left side.",
    )


def _order(best: Any) -> str:
    lower, upper = best
    return f"buy {lower:,}" + (f" and reserve {upper - lower:,} more" if upper > lower else "")


def _summary(result: SimpleNamespace) -> str:
    return (
        f"It is cheapest to {_order(result.best)}: the expected cost is {number(result.best.risk)}, and the "
        f"chance of running short {result.short:.1%}. The plug-in would {_order(result.plug_in)}, at an "
        f"expected cost of {number(result.plug_in_cost)}."
    )


def _draw(result: SimpleNamespace, law: Panel, costs: Panel) -> None:
    (middles, heights, width), best, limits = result.bars, result.best, (-0.5, result.last + 0.5)
    law.axes(limits, (0, heights.max()), "failures", "probability", _order(best).capitalize(), exact="x")
    for part, colour, label in (
        (middles <= best.lower, style.PREDICTION, "met from stock"),
        ((middles > best.lower) & (middles <= best.upper), style.SECOND, "met from the reserve"),
        (middles > best.upper, style.MISS, "short"),
    ):
        if part.any():
            law.bars(middles[part], heights[part], colour, label, 0.85 * width)
    law.note(f"short {result.short:.1%}")

    top = max(2.5 * best.risk, 1.15 * result.plug_in_cost)
    label = "spares bought" if best.lower == best.upper else "spares bought or reserved"
    costs.axes(limits, (0, top), label, "expected cost", f"The least is {number(best.risk)}", exact="x")
    costs.line(result.stocks, result.costs, style.DATA)
    costs.points(
        result.plug_in.upper, result.plug_in_cost, style.ALTERNATIVE, "the plug-in's order", ms=13, marker="s"
    )
    costs.points(best.upper, best.risk, style.PREDICTION, "the cheapest", ms=10)
