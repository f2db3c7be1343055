"""One-sample and two-sample intervals, and their coverage at the true parameters."""

from collections.abc import Callable
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import span
from nextfail_workbook.explorers.common import level_control, outcome, rug
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Slider, settle
from nextfail_workbook.widgets.explorer import Explorer, Simulation

from .experiment import FUTURES, Experiment, covered, known_model, like

_PLACES = np.r_[np.linspace(0.01, 1, 60) ** 1.5, 1.1, 1.25, 1.5, 3]  # on to the end of a rounded axis


def mixture_intervals(
    data: Data = None, unit: float | None = None, model: nf.Mixture | None = None
) -> Explorer:
    """Intervals for a later rank of the same sample and for a rank of a new one."""
    experiment = Experiment(data, unit, model)
    test = experiment.test

    @lru_cache(maxsize=4)
    def tabulate(posterior: Any, rank: int, new: Any) -> SimpleNamespace:
        future = posterior.predict(rank, new=new)
        now = future.support.lower
        end = now + 1.2 * (future.ppf(0.99) - now)  # a farther quantile would need finer nodes
        t = now + (end - now) * _PLACES
        return SimpleNamespace(future=future, rank=rank, new=new, end=end, t=t, density=future.pdf(t))

    @lru_cache(maxsize=4)
    def predict(posterior: Any, rank: int, new: Any, lam: float) -> SimpleNamespace:
        curve = tabulate(posterior, rank, new)
        return SimpleNamespace(**vars(curve), interval=curve.future.interval(1 - lam))

    def compute(r: int, N: int, s: int, lam: float, **values: Any) -> SimpleNamespace:
        posterior, later, truth = experiment.run(**values)
        seen = posterior.sample
        return SimpleNamespace(
            seen=seen,
            came=later[r - seen.m - 1 : r - seen.m],
            true={name: values[name] for name in ("p", "a1", "a2") if truth},
            level=1 - lam,
            same=predict(posterior, r, None, lam),
            new=predict(posterior, s, like(seen.scheme, N), lam),
        )

    def summary(result: SimpleNamespace) -> str:
        same, new = result.same, result.new
        return (
            f"At {result.level:.0%}, rank {same.rank} of this sample comes at {span(same.interval)}, and "
            f"rank {new.rank} of {new.new.n} new values at {span(new.interval)}.{experiment.caveat}"
        )

    def last_rank(v: Any) -> float:
        return v.n if test is None else min(test.whole.n - test.withdrawn(v.m), test.whole.m + 100)

    sampling = experiment.controls(["m"])
    controls = [
        *sampling,
        Slider("r", "rank in this sample", settle(sampling, {})["m"] + 3, lambda v: v.m + 1, last_rank),
        Slider("N", "size of a new sample", 10, 1, 30),
        Slider("s", "rank in the new sample", 2, 1, lambda v: v.N),
        level_control(),
        *experiment.belief_controls(),
    ]
    button = Simulation(f"Draw {FUTURES:,} futures at the truth", _futures, _draw_futures, _describe_futures)
    return Explorer(
        "When will a given failure come, in this test and in a new one?",
        controls,
        compute,
        _draw,
        summary,
        panels=2,
        alt="Predictive densities with shaded intervals, for a rank of the same sample and of a new one.",
        simulation=None if test else button,
    )


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    same, new = result.same, result.new
    titles = f"Rank {same.rank} of this test", f"Rank {new.rank} of {new.new.n} new units"
    for panel, future, title in zip((left, right), (same, new), titles, strict=True):
        t, density = future.t, future.density
        end = max([future.end, future.interval[1], *(result.came if panel is left else ())])
        # Late in a long test the wait is short, and would be a spike on an axis from 0.
        panel.axes((max(0, t[0] - 3 * (end - t[0])), end), (0, 1.05 * density.max()), "age", "density", title)
        lower, upper = future.interval
        inside = np.r_[lower, t[(lower < t) & (t < upper)], upper]
        panel.fill(inside, 0, np.interp(inside, t, density), style.PREDICTION, "prediction interval")
        panel.line(t, density, style.PREDICTION, "predictive density")
    rug(left, result.seen.values)
    if len(result.came):
        outcome(left, result.came[0], 0)


def _futures(
    result: SimpleNamespace, rng: np.random.Generator, progress: Callable[[float], None]
) -> list[Any]:
    truth, outcomes = known_model(**result.true).fit(result.seen), []
    for future in (result.same, result.new):
        outcomes.append((truth.predict(future.rank, new=future.new).rvs(FUTURES, rng=rng), future.interval))
        progress(len(outcomes) / 2)
    return outcomes


def _draw_futures(outcomes: list[Any], *panels: Panel) -> None:
    for (times, _), panel in zip(outcomes, panels, strict=True):
        heights, edges = np.histogram(times, 30, density=True)
        x, y = np.repeat(edges, 2), np.r_[0, np.repeat(heights, 2), 0]
        panel.line(x, y, style.TRUTH, "futures at the truth", lw=1.5)


def _describe_futures(outcomes: list[Any]) -> str:
    same, new = (covered(*outcome) for outcome in outcomes)
    return f"Of {FUTURES:,} futures at the true parameters, they hold {same} and {new}."
