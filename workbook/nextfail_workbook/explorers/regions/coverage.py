"""Hits and misses over many simulated tests, for three ways of predicting."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import counted
from nextfail_workbook.explorers.common import level_control
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Choice, Control, Slider
from nextfail_workbook.widgets.explorer import Explorer, Simulation

from .shared import Design

_NUMBERS_A_MOVE = 40_000
_FEWEST_TESTS, _TESTS_A_MOVE, _MORE_TESTS = 100, 4000, 25
_ROWS, _DOTS = 40, 400
_INTERVAL, _SIMPLEX, _TWO_STEP = "interval for s", "simplex, next two", "two-step, r and s"


def coverage(data: Data = None) -> Explorer:
    """Coverage under 1/θ, a Gamma prior and the plug-in. `data` only sets the design and the unit of time."""
    test = Design(data)

    def compute(
        m: int, s: int, r: int, theta: float, target: str, lam: float, **more: Any
    ) -> SimpleNamespace:
        level, prior = 1 - lam, nf.GammaPrior(more["alpha"], more["beta"])
        rule = {
            _INTERVAL: lambda posterior: posterior.predict(s).interval(level),
            _SIMPLEX: lambda posterior: posterior.predict_next(2).hpd(level),
            _TWO_STEP: lambda posterior: posterior.predict_pair(r, s).two_step(level),
        }[target]
        design = (
            rule,
            more["n"] if "n" in more else test.seen(m).scheme,
            m,
            s if target == _INTERVAL else None,
        )
        methods: dict[str, Any] = {
            "Prior 1/θ": {},
            f"Gamma({prior.alpha:g}, {prior.beta:g})": {"prior": prior},
            "Plug-in": {"plug_in": True},
        }

        def simulate(method: str, trials: int, seed: int) -> Any:
            return nf.simulate_coverage(*design, truth=theta, trials=trials, rng=seed, **methods[method])

        trials = min(_TESTS_A_MOVE, max(_FEWEST_TESTS, _NUMBERS_A_MOVE // max(m, 1)))
        runs = {method: simulate(method, trials, 0) for method in methods}
        subject = {_INTERVAL: f"interval for failure {s}", _SIMPLEX: "simplex", _TWO_STEP: "two-step region"}
        return SimpleNamespace(
            runs=runs, simulate=simulate, trials=trials, m=m, s=s, level=level, subject=subject[target]
        )

    step = 0.1 / test.unit
    controls: list[Control] = [
        *test.size_controls(m=5),
        Slider("theta", "true rate", 10 * step, 2 * step, 50 * step, step, colour=style.TRUTH),
        Choice("target", "prediction", _INTERVAL, [_INTERVAL, _SIMPLEX, _TWO_STEP]),
        Slider(
            "s",
            "rank to predict",
            10**9 if test.own else 20,
            lambda v: v.m + 2,
            test.last_rank,
            active=lambda v: v.target != _SIMPLEX,
        ),
        Slider(
            "r",
            "first rank of the pair",
            10,
            lambda v: v.m + 1,
            lambda v: v.s - 1,
            main=False,
            active=lambda v: v.target == _TWO_STEP,
        ),
        level_control(),
        *test.prior_controls(10, 5),
    ]
    return Explorer(
        "How often is the prediction right?",
        controls,
        compute,
        _draw,
        _summary,
        panels=3,
        height=4.6,
        alt="The same simulated tests in three panels, with hits in green and misses in red: under the prior "
        "1/θ, under a Gamma prior, and with the estimate plugged in.",
        simulation=Simulation(
            f"Run {_MORE_TESTS} times as many tests", _run_more, _draw_more, _describe_more
        ),
    )


def _rates(rates: Any, digits: int) -> str:
    jeffreys, gamma, plug_in = (f"{rate:.{digits}%}" for rate in rates)
    return f"{jeffreys} under 1/θ, {gamma} under the Gamma prior and {plug_in} with the plug-in"


def _summary(result: SimpleNamespace) -> str:
    return (
        f"In {result.trials:,} simulated tests stopped after {counted(result.m, 'failure')}, the "
        f"{result.level:.0%} {result.subject} held {_rates((run.rate for run in result.runs.values()), 0)}."
    )


def _draw(result: SimpleNamespace, *panels: Panel) -> None:
    first = next(iter(result.runs.values()))
    for panel, (method, run) in zip(panels, result.runs.items(), strict=True):
        title = f"{method}: {run.rate:.0%}"
        if run.intervals is None:
            _draw_points(run, panel, title)
        else:
            latest = max(np.quantile(first.intervals[:_ROWS, 1], 0.75), first.actual[:_ROWS].max())
            panel.axes(
                (0, latest), (0, _ROWS + 5), f"time of failure {result.s}", "", title, yticks=[], exact="y"
            )
            _draw_intervals(run, panel)


def _draw_intervals(run: Any, panel: Panel) -> None:
    rows, hits = np.arange(_ROWS, 0, -1), run.hits[:_ROWS]
    lower, upper = np.minimum(run.intervals[:_ROWS], 2 * panel.xlim[1]).T
    label = f"interval, in the first {_ROWS} tests"
    panel.segments(lower[hits], rows[hits], upper[hits], rows[hits], style.SECOND, label, lw=3)
    panel.segments(lower[~hits], rows[~hits], upper[~hits], rows[~hits], style.MISS, lw=3, alpha=0.7)
    _draw_hits(panel, run.actual[:_ROWS, 0], rows, hits)


def _draw_points(run: Any, panel: Panel, title: str) -> None:
    # In units of each test's own time on test, the region under 1/θ is the same in every test.
    pivots = (np.diff(np.c_[run.end, run.actual]) / run.time_on_test[:, None])[:_DOTS]
    x, y = np.quantile(pivots, 0.98, axis=0)
    panel.axes((0, x), (0, 1.1 * y), "wait for the first / x", "first to second / x", title)
    _draw_hits(panel, pivots[:, 0], pivots[:, 1], run.hits[:_DOTS])


def _draw_hits(panel: Panel, x: Any, y: Any, hits: Any) -> None:
    panel.points(x[hits], y[hits], style.TRUTH, "what happened: inside", ms=4.5, mew=0)
    panel.points(x[~hits], y[~hits], style.MISS, "outside", ms=7.5, marker="X", mew=0)


def _run_more(
    result: SimpleNamespace, rng: np.random.Generator, progress: Callable[[float], None]
) -> list[Any]:
    seed, runs = int(rng.integers(2**32)), []
    for method in result.runs:
        runs.append(result.simulate(method, _MORE_TESTS * result.trials, seed))
        progress(len(runs) / len(result.runs))
    return runs


def _draw_more(runs: list[Any], *panels: Panel) -> None:
    for panel, run in zip(panels, runs, strict=True):
        panel.note(f"{run.rate:.1%} of {len(run.hits):,}")


def _describe_more(runs: list[Any]) -> str:
    return f"In {len(runs[0].hits):,} more: {_rates((run.rate for run in runs), 1)}."
