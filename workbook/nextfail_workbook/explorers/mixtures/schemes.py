"""From order statistics to records: one set of random numbers, under every scheme between them."""

from types import SimpleNamespace

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import number
from nextfail_workbook.explorers.common import count_ticks, seed_control
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Slider
from nextfail_workbook.widgets.explorer import Explorer

from .experiment import PRIOR, Experiment, known_model, scheme_controls, truth_controls


def mixture_schemes(data: Data = None, unit: float | None = None) -> Explorer:
    """A simulated sample of generalized order statistics. With data, the life is the one fitted to them."""
    experiment = Experiment(data, unit)
    fitted = experiment.sample and experiment.run(m=experiment.sample.m, **PRIOR).posterior.estimate()

    def compute(m_tilde: float, k: float, n: int, seed: int, **truth: float) -> SimpleNamespace:
        life, scheme = fitted or known_model(**truth).given(), nf.GeneralizedOrderStatistics(n, m_tilde, k)
        # The same random numbers as records reach furthest, so axes that hold them stay still as m̃ moves.
        furthest = life.simulate(nf.GeneralizedOrderStatistics(n, -1, k), rng=seed)[-1]
        return SimpleNamespace(life=life, scheme=scheme, times=life.simulate(scheme, rng=seed), end=furthest)

    def summary(result: SimpleNamespace) -> str:
        scheme, last = result.scheme, result.times[-1]
        height = result.life.cumulative_hazard(last)
        rates = f"fall from {scheme.rate(1):g} to" if scheme.fall else "all equal"
        return (
            f"{_name(scheme)}: the rates {rates} {scheme.k:g}. Rank {scheme.n} comes at age {number(last)}, "
            f"where the cumulative hazard is {number(height)}.{experiment.caveat}"
        )

    controls = [*scheme_controls(0.0, main=True), Slider("n", "ranks", 6, 2, 30), seed_control(main=True)]
    return Explorer(
        "What lies between order statistics and records?",
        controls if fitted else controls + truth_controls(),
        compute,
        _draw,
        summary,
        panels=(2, 3),
        alt="Bars for a scheme's rates, and its spacings climbing the cumulative hazard curve, "
        "which turns them into ages.",
    )


def _name(scheme: nf.GeneralizedOrderStatistics) -> str:
    if scheme.m == -1 and scheme.k % 1 == 0:
        return "Upper records" if scheme.k == 1 else f"Upper {scheme.k:g}-records"
    return "Order statistics" if (scheme.m, scheme.k) == (0, 1) else "Generalized order statistics"


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    life, scheme, times = result.life, result.scheme, result.times
    ranks = np.arange(1, scheme.n + 1)
    tallest = max(scheme.rate(1), scheme.k + scheme.n - 1)
    ticks = count_ticks(scheme.n)
    left.axes(
        (0.3, scheme.n + 0.7), (0, tallest), "rank j", "rate γⱼ", _name(scheme), xticks=ticks, exact="x"
    )
    left.bars(ranks, scheme.rate(ranks), style.PREDICTION, "rate of a standard spacing")

    limits = (0, 1.04 * result.end), (0, 1.1 * life.cumulative_hazard(result.end))
    right.axes(*limits, "age", "cumulative hazard H", "Each spacing on H is Exp(γⱼ)")
    t, heights = np.linspace(0, right.xlim[1], 200), life.cumulative_hazard(times)
    right.segments(0, heights, times, heights, style.GUIDE, lw=1)
    right.segments(times, heights, times, 0, style.GUIDE, lw=1)
    right.line(t, life.cumulative_hazard(t).clip(max=2 * right.ylim[1]), style.TRUTH, "cumulative hazard H")
    right.points(0, heights, style.PREDICTION, "sum of the spacings", marker="s", ms=6)
    right.points(times, 0, style.DATA, "ordered values", ms=7)
