"""The median of a future sample, of odd or even size."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import span
from nextfail_workbook.explorers.common import level_control
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Slider
from nextfail_workbook.widgets.explorer import Explorer, Simulation

from .experiment import FUTURES, Experiment, covered, like

_SHOWN = 12


def mixture_median(data: Data = None, unit: float | None = None, model: nf.Mixture | None = None) -> Explorer:
    """The interval for the median of N new values, over some new samples from the true or fitted law."""
    experiment = Experiment(data, unit, model)

    def compute(N: int, lam: float, **values: Any) -> SimpleNamespace:
        posterior, _, truth = experiment.run(**values)
        new, life = like(posterior.sample.scheme, N), truth or posterior.estimate()
        return SimpleNamespace(
            new=new,
            life=life,
            source="true" if truth else "estimated",
            level=1 - lam,
            interval=posterior.predict_median(new=new).interval(1 - lam),
            batches=life.simulate(new, size=_SHOWN, rng=0),
        )

    def summary(result: SimpleNamespace) -> str:
        N = result.new.n
        return (
            f"At {result.level:.0%}, the median of N = {N} new values, which is {_middle(N)}, "
            f"comes at {span(result.interval)}.{experiment.caveat}"
        )

    controls = [
        Slider("N", "size of a new sample", 5, 1, 25),
        level_control(main=True),
        *experiment.controls(["m", "m_tilde"], to_come=0),
        *experiment.belief_controls(),
    ]
    return Explorer(
        "Where will the median of a new sample lie?",
        controls,
        compute,
        _draw,
        summary,
        alt="Twelve new samples in rows with their medians marked, over the band of the prediction interval.",
        simulation=Simulation(f"Draw {FUTURES:,} new samples", _futures, _draw_futures, _describe_futures),
    )


def _middle(N: int) -> str:
    return f"rank {N // 2 + 1}" if N % 2 else f"the midpoint of ranks {N // 2} and {N // 2 + 1}"


def _draw(result: SimpleNamespace, panel: Panel) -> None:
    batches, (lower, upper), N = result.batches, result.interval, result.new.n
    rows, medians = np.arange(1, _SHOWN + 1), np.median(batches, axis=1)
    title = f"The median of {N} is {_middle(N)}"
    limits = (0, max(np.quantile(batches, 0.9), medians.max(), 1.2 * upper)), (0.3, _SHOWN + 0.7)
    panel.axes(*limits, "age", "new samples", title, yticks=[], exact="y")
    panel.fill([lower, upper], *panel.ylim, style.PREDICTION, "prediction interval", alpha=0.18)
    panel.points(
        batches.ravel(), np.repeat(rows, N), style.GUIDE, f"value from the {result.source} law", ms=5
    )
    panel.segments(
        batches[:, (N - 1) // 2], rows, batches[:, N // 2], rows, style.DATA, marker="o", ms=5, lw=1.5
    )
    inside = (lower <= medians) & (medians <= upper)
    panel.points(medians[inside], rows[inside], style.TRUTH, "median: inside", marker="D", ms=8)
    panel.points(medians[~inside], rows[~inside], style.MISS, "outside", marker="X", ms=11)


def _futures(
    result: SimpleNamespace, rng: np.random.Generator, progress: Callable[[float], None]
) -> SimpleNamespace:
    medians = []
    for tenth in range(1, 11):
        medians.append(np.median(result.life.simulate(result.new, size=FUTURES // 10, rng=rng), axis=1))
        progress(tenth / 10)
    return SimpleNamespace(medians=np.concatenate(medians), interval=result.interval, source=result.source)


def _draw_futures(futures: SimpleNamespace, panel: Panel) -> None:
    counts, edges = np.histogram(futures.medians, 40)
    bottom, top = panel.ylim
    heights = bottom + 0.95 * (top - bottom) * np.r_[0, np.repeat(counts, 2), 0] / counts.max()
    panel.line(np.repeat(edges, 2), heights, style.TRUTH, f"{FUTURES:,} medians", lw=1.5)


def _describe_futures(futures: SimpleNamespace) -> str:
    share = covered(futures.medians, futures.interval)
    return f"It holds {share} of {FUTURES:,} medians from the {futures.source} law."
