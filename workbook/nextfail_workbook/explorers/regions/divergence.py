"""Kullback-Leibler risk against the true rate, and against the number of failures seen."""

import math
from types import SimpleNamespace

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import counted, number
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Control, Slider
from nextfail_workbook.widgets.explorer import Explorer

from .shared import Design

_MOST_M = 50


def kl_risk(data: Data = None) -> Explorer:
    """The risk of three predictive densities. `data` only sets m and the unit of time."""
    test = Design(data)
    rates = np.geomspace(0.1, 10, 61) / test.unit
    seen = max(test.whole.m, 1) if test.own else 5
    sizes = np.unique(np.geomspace(1, max(seen, _MOST_M), 16).round().astype(int))

    def compute(m: int, N: int, alpha: float, beta: float) -> SimpleNamespace:
        return SimpleNamespace(
            m=m,
            N=N,
            guess=alpha / beta if alpha and beta else None,
            rates=rates,
            jeffreys=nf.kl_risk(m, N),
            plug_in=nf.kl_risk(m, N, plug_in=True),
            gamma=nf.kl_risk(m, N, prior=nf.GammaPrior(alpha, beta), theta=rates),
            sizes=sizes,
            by_size=np.array([[nf.kl_risk(size, N, plug_in) for size in sizes] for plug_in in (False, True)]),
        )

    controls: list[Control] = [
        Slider("m", "failures seen", seen, 1, max(seen, _MOST_M), colour=style.DATA),
        *test.prior_controls(4, 4, main=True),
        Slider("N", "failures ahead", 3, 1, 20),
    ]
    return Explorer(
        "How far is the predictive density from the true one?",
        controls,
        compute,
        _draw,
        _summary,
        panels=(3, 2),
        alt="Left: risk against the true rate. It is level for the prior 1/θ, higher for the plug-in, "
        "and a valley for a Gamma prior. Right: the two level risks fall as more failures are seen.",
    )


def _summary(result: SimpleNamespace) -> str:
    plug_in = "infinite" if math.isinf(result.plug_in) else number(result.plug_in)
    return (
        f"For the next {result.N} after {counted(result.m, 'failure')}, the risk is "
        f"{number(result.jeffreys)} under 1/θ and {plug_in} for the plug-in; under the Gamma prior it runs "
        f"from {number(result.gamma.min())} to {number(result.gamma.max())} over these rates."
    )


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    rates, finite = result.rates, math.isfinite(result.plug_in)
    top = max(2.5 * result.jeffreys, 1.15 * result.plug_in if finite else 0, 1.3 * result.gamma.min())
    left.axes((rates[0], rates[-1]), (0, top), "true rate θ", "risk (nats)", "Against the truth", xlog=True)
    gamma = np.minimum(result.gamma, 3 * left.ylim[1])
    left.fill(rates, np.minimum(gamma, result.jeffreys), result.jeffreys, style.SECOND, alpha=0.2)
    left.line(rates, gamma, style.SECOND, "Gamma prior", lw=4)
    left.hline(result.jeffreys, style.PREDICTION, "prior 1/θ", lw=2.2)
    if finite:
        left.hline(result.plug_in, style.ALTERNATIVE, "plug-in", lw=2.2, ls="--")
    else:
        left.note("the plug-in's risk is infinite", "upper left", style.MISS)
    left.label_curves()
    if result.guess:
        left.vline(result.guess, style.PRIOR, "prior mean α/β", ls=":")

    sizes, (jeffreys, plug_in) = result.sizes, result.by_size
    limits = (1, sizes[-1]), (jeffreys[-1], plug_in[1])
    right.axes(*limits, "failures seen, m", "", "Against the data", xlog=True, ylog=True)
    right.line(sizes, jeffreys, style.PREDICTION, "prior 1/θ")
    right.line(sizes[1:], plug_in[1:], style.ALTERNATIVE, "plug-in", ls="--")
    right.label_curves()
    right.points(result.m, result.jeffreys, style.PREDICTION, ms=8)
    if finite:
        right.points(result.m, result.plug_in, style.ALTERNATIVE, ms=8)
