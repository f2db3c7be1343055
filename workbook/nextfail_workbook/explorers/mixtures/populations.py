"""Two populations: the density and the hazard of their mixture."""

from itertools import groupby
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import number
from nextfail_workbook.explorers.common import rug
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Choice, Slider, Steps
from nextfail_workbook.widgets.explorer import Explorer

from .experiment import Experiment

_FAMILIES = ["exponential", "rayleigh", "weibull", "gompertz", "lomax", "burr12"]
_SHAPELESS = ("exponential", "rayleigh")  # these have no second parameter
_THETAS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0]
_KINDS = (("kind 1", style.SECOND), ("kind 2", style.ALTERNATIVE))


def mixture_populations(data: Data = None, unit: float | None = None) -> Explorer:
    """The density and hazard of a mixture. The user's failure times, if any, are marked under it."""
    experiment = Experiment(data, unit)
    seen = np.empty(0) if experiment.sample is None else experiment.sample.values

    def compute(
        p: float, theta2: float, a2: float, theta1: float, a1: float, family1: str, family2: str
    ) -> SimpleNamespace:
        life = nf.Mixture(_component(family1, theta1, a1), _component(family2, theta2, a2), weight=p).given()
        ages = np.geomspace(1e-3, 20, 300)
        end = ages[min(int(np.searchsorted(life.cdf(ages), 0.99)), len(ages) - 1)]
        return SimpleNamespace(life=life, end=end, seen=seen / experiment.unit)

    def summary(result: SimpleNamespace) -> str:
        t = np.linspace(0, result.end, 400)[1:]
        hazard, life = result.life.hazard(t), result.life
        share = life.weight * life.one.sf(0.5) / life.sf(0.5)
        scale = f" Your times are shown in units of {experiment.unit:g}." if len(seen) else ""
        return (
            f"Up to age {number(result.end)}, the mixture's hazard {_course(hazard)}. "
            f"Kind 1 is {life.weight:.0%} of the new units and {share:.0%} of those aged 0.5.{scale}"
        )

    controls = [
        Slider("p", "share of kind 1", 0.3, 0, 1, 0.02, symbol="w", colour=style.SECOND),
        Steps("theta2", "hazard factor of kind 2", 0.05, _THETAS, colour=style.ALTERNATIVE),
        Slider(
            "a2",
            "wear of kind 2",
            2,
            0.5,
            6,
            0.1,
            symbol="ν₂",
            colour=style.ALTERNATIVE,
            active=lambda v: v.family2 not in _SHAPELESS,
        ),
        Steps("theta1", "hazard factor of kind 1", 2.0, _THETAS, colour=style.SECOND),
        Slider(
            "a1",
            "wear of kind 1",
            1.5,
            0.5,
            6,
            0.1,
            symbol="ν₁",
            colour=style.SECOND,
            main=False,
            active=lambda v: v.family1 not in _SHAPELESS,
        ),
        Choice("family1", "family of kind 1", "gompertz", _FAMILIES, main=False),
        Choice("family2", "family of kind 2", "gompertz", _FAMILIES, main=False),
    ]
    return Explorer(
        "If both kinds wear out, does the mixture?",
        controls,
        compute,
        _draw,
        summary,
        panels=2,
        alt="The density of a mixture as the sum of two parts, and its hazard, which passes from one "
        "population's hazard to the other's.",
    )


def _component(family: str, theta: float, a: float) -> nf.Component:
    return nf.Component(family, theta, None if family in _SHAPELESS else a)


def _course(hazard: Any) -> str:
    """Words such as "rises, then falls"."""
    change = np.diff(np.log(hazard))
    signs = np.sign(change[abs(change) > 1e-9])
    moves = ["rises" if sign > 0 else "falls" for sign, _ in groupby(signs)]
    return ", then ".join(moves) or "is constant"


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    life, span = result.life, (0, max(result.end, result.seen.max(initial=0)))
    # A density or hazard may be unbounded at 0, so the heights are taken a little way in.
    inside = np.linspace(0, result.end, 60)[1:]
    left.axes(span, (0, 1.05 * life.pdf(inside).max()), "age", "density", "The densities add up")
    starts = [part.hazard(inside[0]) for part in (life.one, life.other)]  # so that both kinds are in view
    hazards = np.r_[life.hazard(inside), starts].clip(1e-3)
    limits = (hazards.min() / 1.5, 1.5 * hazards.max())
    right.axes(span, limits, "age", "hazard", "The hazard follows the survivors", ylog=True)
    t = np.linspace(0, left.xlim[1], 300)[1:]
    parts = zip(_KINDS, (life.one, life.other), (life.weight, 1 - life.weight), strict=True)
    for (name, colour), part, share in parts:
        left.fill(t, 0, share * part.pdf(t), colour, name, alpha=0.45)
        right.line(t, part.hazard(t).clip(1e-9, 1e9), colour, lw=5, alpha=0.6)
    left.line(t, life.pdf(t), style.TRUTH, "the mixture")
    right.line(t, life.hazard(t).clip(1e-9, 1e9), style.TRUTH)
    rug(left, result.seen)
