"""MSPE and width against k and m, beside what the full series would give."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.explorer import Explorer, may_have_no_answer
from nextfail_workbook.explorers.common import count_ticks, level_control, prior_controls, spread_over
from nextfail_workbook.panel import Panel
from nextfail_workbook.phrases import counted, number

from .series import Series, rank_controls

_ORDERS_COMPARED = (1, 2, 3, 4)


def record_accuracy(series: ArrayLike | None = None, rate: float | None = None) -> Explorer:
    """What is lost by keeping only the records? The default series is the steel data."""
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
            with may_have_no_answer():
                return errors(fit(alpha, beta, kept), r, N, lam)

        totals = {order: len(data.records(order).values) for order in (*_ORDERS_COMPARED, k) if order <= size}
        counts = np.union1d(spread_over(totals[k], 8), [m]).tolist()
        return SimpleNamespace(
            k=k, m=m, r=r, N=N, level=1 - lam, chosen=at((k, m)), full=at(None), totals=totals, counts=counts,
            path=np.array([at((k, count)) for count in counts]), ends=np.array([at(end) for end in totals.items()]),
        )  # fmt: skip

    def summary(result: SimpleNamespace) -> str:
        (mspe, width), (full_mspe, full_width) = result.chosen, result.full
        return (
            f"For life {result.r} of {result.N}, with {counted(result.m, f'lower {result.k}-record')} the MSPE "
            f"is {number(mspe)} and the {result.level:.0%} interval is {number(width)} wide; the full series "
            f"of {size:,} gives {number(full_mspe)} and {number(full_width)}.{data.caveat}"
        )

    controls = [
        *data.record_controls(4),
        *rank_controls(4, 10, main=False),
        level_control(),
        *prior_controls(0, 0),
    ]
    alt = "The MSPE and the interval's width against the number of records, with a level line for the full series."
    return Explorer(
        "What is lost by keeping only the records?", controls, compute, _draw, summary, panels=2, alt=alt
    )


def _draw(result: SimpleNamespace, *panels: Panel) -> None:
    most = max(result.totals.values())
    titles = ("Mean squared prediction error", f"Width of the {result.level:.0%} interval")
    for column, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        path, ends, full = result.path[:, column], result.ends[:, column], result.full[column]
        top = 1.1 * max(path.max(), ends.max(), full)
        limits = (0.5, 1.05 * most + 0.5), (0, top)
        panel.axes(*limits, "records used, m", "", title, xticks=count_ticks(most), exact="x")
        panel.hline(full, style.ALTERNATIVE, "full series", ls="--", lw=2.2)
        panel.line(result.counts, path, style.PREDICTION, "the first m, for this k", marker=".")
        panel.points(
            list(result.totals.values()), ends, style.SECOND, "all records, for each k", marker="s", ms=8
        )
        panel.points(result.m, result.chosen[column], style.PREDICTION, "chosen", mfc="none", mew=2, ms=16)
        for count in set(result.totals.values()):
            alike = [place for place, total in enumerate(result.totals.values()) if total == count]
            alike.sort(key=lambda place: -ends[place])
            names = ",".join(str(list(result.totals)[place]) for place in alike)
            panel.text(count, ends[alike].max() + 0.05 * panel.ylim[1], f"k={names}", size=10)
