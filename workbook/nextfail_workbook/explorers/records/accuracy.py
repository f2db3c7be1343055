"""MSPE and width against k and m, beside what the full series would give."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import counted, number
from nextfail_workbook.explorers.common import count_ticks, level_control, spread_over
from nextfail_workbook.widgets.explorer import Explorer

from .series import Series, prior_controls, rank_controls

_ORDERS_COMPARED = (1, 2, 3, 4)


def record_accuracy(series: ArrayLike | None = None, rate: float | None = None) -> Explorer:
    """What is lost by keeping only the records' values? The default series is the steel data."""
    data = Series(series, rate)
    size = data.values.size
    everything = nf.censored(np.sort(data.values), n=size)

    @lru_cache(maxsize=64)
    def fit(alpha: float, beta: float, kept: tuple[int, int] | None) -> Any:
        prior = nf.GammaPrior(alpha, beta)
        return data.fit(prior, *kept) if kept else data.model(prior).fit(everything)

    @lru_cache(maxsize=256)
    def errors(posterior: Any, r: int, N: int, lam: float) -> tuple[float, float]:
        lower, upper = posterior.predict(r, new=N).interval(1 - lam)
        return posterior.mspe(r, new=N), upper - lower

    def compute(k: int, m: int, N: int, r: int, lam: float, alpha: float, beta: float) -> SimpleNamespace:
        def at(kept: tuple[int, int] | None) -> tuple[float, float]:
            return errors(fit(alpha, beta, kept), r, N, lam)

        totals = {order: data.records(order).m for order in (*_ORDERS_COMPARED, k) if order <= size}
        counts = np.union1d(spread_over(totals[k], 8), [m]).tolist()
        return SimpleNamespace(
            question=f"For life {r} of {N}, with {counted(m, f'lower {k}-record')}",
            m=m,
            level=1 - lam,
            chosen=at((k, m)),
            full=at(None),
            counts=counts,
            path=np.array([at((k, count)) for count in counts]),
            totals=totals,
            ends=np.array([at(end) for end in totals.items()]),
        )

    def summary(result: SimpleNamespace) -> str:
        (mspe, width), (full_mspe, full_width) = result.chosen, result.full
        return (
            f"{result.question} the MSPE is {number(mspe)} and the {result.level:.0%} interval is "
            f"{number(width)} wide; the full series of {size:,} gives {number(full_mspe)} and "
            f"{number(full_width)}.{data.caveat}"
        )

    controls = [
        *data.record_controls(4),
        *rank_controls(4, 10, main=False),
        level_control(),
        *prior_controls(0, 0),
    ]
    alt = "The MSPE and the interval's width against the number of records, and for the full series."
    return Explorer(
        "What is lost by keeping only the records' values?",
        controls,
        compute,
        _draw,
        summary,
        panels=2,
        alt=alt,
    )


def _draw(result: SimpleNamespace, *panels: Panel) -> None:
    totals = list(result.totals.values())
    most = max(totals)
    titles = ("Mean squared prediction error", f"Width of the {result.level:.0%} interval")
    for column, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        path, ends, full = result.path[:, column], result.ends[:, column], result.full[column]
        top = 1.1 * max(path.max(), ends.max(), full)
        limits = (0.5, 1.05 * most + 0.5), (0, top)
        panel.axes(*limits, "records used, m", "", title, xticks=count_ticks(most), exact="x")
        panel.hline(full, style.ALTERNATIVE, "full series", ls="--", lw=2.2)
        panel.line(result.counts, path, style.PREDICTION, "first m, this k", marker=".")
        panel.points(totals, ends, style.SECOND, "all records, each k", marker="s", ms=8)
        panel.points(result.m, result.chosen[column], style.PREDICTION, "chosen", mfc="none", mew=2, ms=16)
        for count in set(result.totals.values()):
            orders = ",".join(str(k) for k, total in result.totals.items() if total == count)
            height = max(
                ends[np.equal(totals, count)].max(), np.interp(count - 0.3, result.counts, path, right=0)
            )
            panel.text(count, height + 0.05 * panel.ylim[1], f"k={orders}", size=10)
