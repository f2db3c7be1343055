"""A fan of intervals for all ranks of a new sample."""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.drawing.phrases import counted, span
from nextfail_workbook.explorers.common import count_ticks, level_control
from nextfail_workbook.widgets.controls import Slider
from nextfail_workbook.widgets.explorer import Explorer, Simulation

from .series import Series, prior_controls


def record_fan(series: ArrayLike | None = None, rate: float | None = None) -> Explorer:
    """Equal-tailed intervals for every rank of a new sample. The default series is the steel data."""
    data = Series(series, rate)

    def compute(k: int, m: int, N: int, lam: float, alpha: float, beta: float) -> SimpleNamespace:
        ranks = np.arange(1, N + 1)
        posterior = data.fit(nf.GammaPrior(alpha, beta), k, m)
        limits = [posterior.predict(r, new=N).ppf([lam / 2, 0.5, 1 - lam / 2]) for r in range(1, N + 1)]
        lower, median, upper = np.transpose(limits)
        source = counted(m, f"lower {k}-record")
        return SimpleNamespace(
            posterior=posterior,
            source=source,
            level=1 - lam,
            ranks=ranks,
            lower=lower,
            median=median,
            upper=upper,
        )

    def summary(result: SimpleNamespace) -> str:
        first, last = (span((result.lower[end], result.upper[end])) for end in (0, -1))
        return (
            f"From {result.source}, at {result.level:.0%} each: the first of {result.ranks.size} new lives "
            f"is {first}, and the last is {last}.{data.caveat}"
        )

    controls = [
        *data.record_controls(2),
        Slider("N", "new lives", 10, 1, 30),
        level_control(),
        *prior_controls(0, 0),
    ]
    return Explorer(
        "How will a whole new batch fail?",
        controls,
        compute,
        _draw,
        summary,
        alt="One prediction interval for each rank of a new sample; they rise and widen with the rank.",
        simulation=Simulation("Test a batch at the estimated θ", _new_batch, _draw_batch, _describe_batch),
    )


def _draw(result: SimpleNamespace, panel: Panel) -> None:
    ranks, N = result.ranks, int(round_up(result.ranks.size))
    limits = (0.4, N + 0.6), (0, 1.05 * result.upper[-1])
    panel.axes(*limits, "rank r", "life", f"From {result.source}", xticks=count_ticks(N), exact="x")
    panel.fill(ranks, result.lower, result.upper, style.PREDICTION, alpha=0.12)
    panel.segments(ranks, result.lower, ranks, result.upper, style.PREDICTION, "prediction interval", lw=4)
    panel.points(ranks, result.median, style.PREDICTION, "median", mfc="white", mew=2, ms=8)


def _new_batch(
    result: SimpleNamespace, rng: np.random.Generator, progress: Callable[[float], None]
) -> SimpleNamespace:
    lives = result.posterior.estimate().simulate(result.ranks.size, rng=rng)
    return SimpleNamespace(
        ranks=result.ranks, lives=lives, inside=(result.lower <= lives) & (lives <= result.upper)
    )


def _draw_batch(batch: SimpleNamespace, panel: Panel) -> None:
    lives, inside = np.minimum(batch.lives, panel.ylim[1]), batch.inside
    panel.points(batch.ranks[inside], lives[inside], style.TRUTH, "new life: inside", marker="D", ms=8)
    panel.points(batch.ranks[~inside], lives[~inside], style.MISS, "outside", marker="X", ms=11)


def _describe_batch(batch: SimpleNamespace) -> str:
    return f"In a simulated batch, {batch.inside.sum()} of {batch.inside.size} fell inside."
