"""A mixed prior, and how the records move its weights."""

from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.drawing.phrases import counted, number
from nextfail_workbook.explorers.common import count_ticks, spread_over
from nextfail_workbook.widgets.controls import Slider
from nextfail_workbook.widgets.explorer import Explorer

from .series import Series

_NO_DATA = nf.censored([], n=1, until=0)  # given these, the posterior is the prior


def record_priors(series: ArrayLike | None = None, rate: float | None = None) -> Explorer:
    """Two Gamma priors on θ, reweighted record by record. The default series is the steel data."""
    data = Series(series, rate)

    def compute(
        k: int, m: int, weight: float, alpha: float, beta: float, alpha2: float, beta2: float
    ) -> SimpleNamespace:
        counts = np.union1d(spread_over(data.records(k).m, 20), [m])
        parts = [nf.GammaPrior(alpha, beta), nf.GammaPrior(alpha2, beta2)]
        prior = nf.PriorMixture(parts, weights=[weight, 1 - weight])
        posteriors = {count: data.fit(prior, k, count) for count in counts[counts <= m].tolist()}
        posterior, means = posteriors[m], (alpha / beta, alpha2 / beta2)
        estimate = posterior.theta.mean()
        theta = round_up(2.2 * max(*means, estimate)) * np.linspace(0.002, 1, 300)
        return SimpleNamespace(
            source=counted(m, f"lower {k}-record"),
            available=counts[-1],
            means=means,
            estimate=estimate,
            theta=theta,
            before=nf.Exponential(prior).fit(_NO_DATA).theta.pdf(theta),
            after=posterior.theta.pdf(theta),
            counts=[0, *posteriors],
            weights=np.array([weight, *(each.weights[0] for each in posteriors.values())]),
        )

    def summary(result: SimpleNamespace) -> str:
        return (
            f"With {result.source} the weight of prior A goes from {result.weights[0]:.2f} to "
            f"{result.weights[-1]:.2f}. The posterior mean of θ is {number(result.estimate)}.{data.caveat}"
        )

    controls = [
        *data.record_controls(2),
        Slider("weight", "weight of prior A", 0.3, 0.01, 0.99, 0.01, symbol="w", colour=style.PRIOR),
        Slider("alpha", "shape of prior A", 2, 0.5, 40, 0.5, main=False),
        Slider("beta", "rate of prior A", 2, 0.5, 20, 0.5, main=False),
        Slider("alpha2", "shape of prior B", 12, 0.5, 40, 0.5, main=False, symbol="α"),
        Slider("beta2", "rate of prior B", 3, 0.5, 20, 0.5, main=False, symbol="β"),
    ]
    alt = "A two-humped prior on θ with its posterior, and the weights of the two priors after each record."
    return Explorer(
        "Which prior do the records believe?", controls, compute, _draw, summary, panels=2, alt=alt
    )


def _draw(result: SimpleNamespace, belief: Panel, weights: Panel) -> None:
    theta = result.theta
    top = max(result.before[3:].max(), result.after[3:].max())  # a shape below 1 has a pole at zero
    belief.axes((0, theta[-1]), (0, 1.05 * top), "θ", "density", "Belief about θ")
    belief.line(theta, result.before, style.PRIOR, "prior", ls="--")
    belief.fill(theta, 0, result.after, style.POSTERIOR)
    belief.line(theta, result.after, style.POSTERIOR, "posterior")
    belief.vline(result.estimate, style.POSTERIOR, "posterior mean", ls=":")
    belief.note(f"mean of A: {number(result.means[0])}\nmean of B: {number(result.means[1])}")

    ticks = count_ticks(result.available, first=0)
    limits = (-0.03 * result.available, 1.03 * result.available), (-0.05, 1.05)
    weights.axes(*limits, "records used, m", "weight", "Weights, record by record", xticks=ticks, exact="xy")
    weights.line(result.counts, result.weights, style.POSTERIOR, "weight of A", marker="o", ms=8)
    hollow = {"marker": "s", "ms": 8, "mfc": "white", "ls": "--"}
    weights.line(result.counts, 1 - result.weights, style.POSTERIOR, "weight of B", **hollow)
    weights.label_curves()
