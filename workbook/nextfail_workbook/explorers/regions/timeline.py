"""The test as a timeline, with the belief about θ and the prediction of one failure."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import stats

from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import counted, number, span
from nextfail_workbook.explorers.common import count_ticks, level_control, outcome, spread_over
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Slider, Toggle
from nextfail_workbook.widgets.explorer import Explorer

from .shared import Design

_MOST_ROWS = 60


def timeline(data: Data = None) -> Explorer:
    """One future failure of a running test. `data` is a Sample or a complete test's times."""
    test = Design(data)

    def compute(
        m: int, r: int, reveal: bool, alpha: float, beta: float, lam: float, n: int | None = None
    ) -> SimpleNamespace:
        result = test.fit(n, m, alpha, beta)
        result.future = result.posterior.predict(r)
        result.interval = result.future.interval(1 - lam)
        result.r, result.level, result.prior = r, 1 - lam, (alpha, beta)
        result.rows = test.last_rank(SimpleNamespace(n=n, m=m))
        result.later = result.later if reveal else result.later[:0]
        result.actual = result.later[r - m - 1] if r - m <= len(result.later) else None
        return result

    rank = 10**9 if test.own else 25
    controls = [
        *test.size_controls(ahead=1),
        Slider("r", "rank to predict", rank, lambda v: v.m + 1, test.last_rank, colour=style.PREDICTION),
        Toggle("reveal", "show what happened later", False),
        level_control(main=True),
        *test.prior_controls(main=True),
    ]
    return Explorer(
        "When will failure r come?",
        controls,
        compute,
        _draw,
        _summary,
        panels=(2, 1),
        height=4.6,
        alt="Left: one line for each unit, ending at its failure or at now, and the predictive density and "
        "interval of a later failure. Right: the prior and the posterior of the failure rate.",
    )


def _summary(result: SimpleNamespace) -> str:
    text = (
        f"{result.opening} {counted(result.sample.m, 'failure')}, failure {result.r} has a "
        f"{result.level:.0%} chance of coming from {span(result.interval)}"
    )
    return text + ("." if result.actual is None else f"; it came at {number(result.actual)}.")


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    _draw_units(result, left)
    _draw_prediction(result, left)
    _draw_belief(result, right)


def _draw_units(result: SimpleNamespace, panel: Panel) -> None:
    sample, rows = result.sample, result.rows
    # A heavy tail, or a far later failure, runs off the page.
    upper = min(result.interval.upper, 10 * result.future.median())
    latest = max(1.03 * upper, min(1.02 * result.later.max(initial=0), 1.5 * upper), result.actual or 0)
    title = result.source.capitalize() or "The test"
    panel.axes((0, latest), (0, 1.3 * rows), "time", "rank", title, yticks=count_ticks(rows), exact="y")
    ranks = spread_over(rows, _MOST_ROWS)
    look: dict[str, Any] = {"lw": 2.2 if len(ranks) <= 35 else 1.2}
    seen = ranks[(ranks >= sample.first) & (ranks <= sample.m)]
    times = sample.values[seen - sample.first]
    panel.segments(0, seen, times, seen, style.DATA, **look)
    panel.points(times, seen, style.DATA, "failures seen", ms=2 * look["lw"] + 0.5)
    running = ranks[ranks > sample.m]
    panel.segments(0, running, sample.end, running, style.GUIDE, "still running", **look)
    panel.vline(sample.end, style.DATA, lw=1, ls=":")
    panel.text(sample.end, 1.29 * rows, " now", ha="left", va="top")
    if len(shown := running[running - sample.m <= len(result.later)]):
        times = result.later[shown - sample.m - 1]
        panel.segments(sample.end, shown, times, shown, style.TRUTH, alpha=0.3, **look)
        panel.points(times, shown, style.TRUTH, "what happened", ms=2 * look["lw"] + 0.5)


def _draw_prediction(result: SimpleNamespace, panel: Panel) -> None:
    (lower, upper), r, now = result.interval, result.r, result.sample.end
    last = min(result.future.ppf(0.998), panel.xlim[1])
    t = np.union1d(now + (last - now) * np.linspace(0, 1, 120) ** 1.5, np.linspace(lower, upper, 30))
    density = result.future.pdf(t)
    height, inside = r + 0.2 * result.rows * density / density.max(), (t >= lower) & (t <= upper)
    panel.fill(t[inside], r, height[inside], style.PREDICTION)
    panel.line(t, height, style.PREDICTION, "predictive density")
    panel.segments(lower, r, upper, r, style.PREDICTION, lw=4)
    if result.actual is not None:
        outcome(panel, result.actual, r)


def _draw_belief(result: SimpleNamespace, panel: Panel) -> None:
    theta, (alpha, beta) = result.posterior.theta, result.prior
    low, high = theta.interval(0.995)
    proper = alpha > 0 and beta > 0
    reach = max(high, min(1.5 * alpha / beta, 5 * high)) if proper else high
    peak = theta.pdf(np.linspace(max(low, high / 50), high, 40)).max()
    panel.axes((0, reach), (0, 1.1 * peak), "failure rate θ", "", "Belief about θ", yticks=[])
    rates = np.union1d(np.linspace(0, panel.xlim[1], 120)[1:], np.linspace(max(low, high / 200), high, 60))
    if proper:
        prior = stats.gamma.pdf(rates, alpha, scale=1 / beta)
    else:  # an improper prior has a shape but no scale
        ratio = rates / theta.mean()
        prior = peak / 8 * ratio ** (alpha - 1) * np.exp(-beta * (rates - theta.mean()))
    ceiling, density = 2 * panel.ylim[1], theta.pdf(rates)
    panel.line(rates, np.minimum(prior, ceiling), style.PRIOR, "prior", ls="--")
    panel.fill(rates, 0, np.minimum(density, ceiling), style.POSTERIOR)
    panel.line(rates, np.minimum(density, ceiling), style.POSTERIOR, "posterior")
