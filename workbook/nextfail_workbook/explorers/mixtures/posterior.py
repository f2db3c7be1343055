"""The posterior of (w, ν₁, ν₂): what a sample can tell, and what it cannot."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import counted
from nextfail_workbook.explorers.common import rug, seed_control
from nextfail_workbook.explorers.life_test import Data
from nextfail_workbook.widgets.controls import Control, Slider, Steps
from nextfail_workbook.widgets.explorer import Explorer

from .experiment import Experiment, scheme_controls

_DOTS, _CURVES = 200, 8
_ENDS = [0.05, 0.95]
_SHARES = np.linspace(0, 1, 101)


def mixture_posterior(data: Data = None, unit: float | None = None) -> Explorer:
    """Prior and posterior of the paper's three parameters, and of the law of one life."""
    experiment = Experiment(data, unit)

    def compute(**values: Any) -> SimpleNamespace:
        if "seen" in values:
            values["m"] = max(round(values.pop("seen") * values["n"]), values["first"])
        posterior, _, truth = experiment.run(**values)
        return SimpleNamespace(
            posterior=posterior,
            draws=posterior.draw(_DOTS, rng=0),
            truth=truth,
            true={name: values.get(name) for name in ("p", "a1", "a2")},
            unit=experiment.unit,
        )

    def summary(result: SimpleNamespace) -> str:
        posterior = result.posterior
        before, after = _share_prior(posterior.model.weight)[1], posterior.quantile("p", _ENDS)
        return (
            f"Before the test, w lay between {before[0]:.2f} and {before[1]:.2f} with probability 90%. "
            f"After {counted(len(posterior.sample.values), 'observed value')} it lies between "
            f"{after[0]:.2f} and {after[1]:.2f}.{experiment.caveat}"
        )

    simulated: list[Control] = [
        Steps("n", "units on test", 20, [5, 10, 20, 30, 50, 100, 200]),
        Slider("seen", "share of ranks seen", 0.75, 0.25, 1, 0.05),
        seed_control(main=True),
        Slider("first", "first rank seen", 2, 1, 5, main=False),
        *scheme_controls(0.0),
    ]
    sampling = simulated if experiment.sample is None else experiment.controls(["m"], to_come=0)
    return Explorer(
        "What can a sample tell about the two kinds?",
        [*sampling, *experiment.belief_controls(["a2", "d2"])],
        compute,
        _draw,
        summary,
        panels=3,
        alt="Prior and posterior of the share w, of the two wear parameters, and of the cumulative hazard.",
    )


@lru_cache(maxsize=4)
def _share_prior(prior: Any) -> tuple[Any, Any]:
    return prior.pdf(_SHARES), prior.ppf(_ENDS)


@lru_cache(maxsize=4)
def _prior(model: Any) -> tuple[dict[str, Any], list[Any]]:
    draws = model.draw(_DOTS, rng=0)
    return draws, _lives(model, draws)


def _lives(model: Any, draws: dict[str, Any]) -> list[Any]:
    return [model.given(**{name: x[row] for name, x in draws.items()}) for row in range(_CURVES)]


def _draw(result: SimpleNamespace, share: Panel, wear: Panel, law: Panel) -> None:
    posterior, unit, true = result.posterior, result.unit, result.true
    prior_density = _share_prior(posterior.model.weight)[0]
    prior_draws, prior_lives = _prior(posterior.model)

    p, density = posterior.marginal("p")
    share.axes((0, 1), (0, max(density.max(), prior_density.max(), 2.5)), "w", "density", "Share of kind 1")
    share.line(_SHARES, prior_density, style.PRIOR, "prior", ls="--")
    share.fill(p, 0, density, style.POSTERIOR)
    share.line(p, density, style.POSTERIOR, "posterior")

    reach = (0, max(10, 1.2 * unit * max(np.median(result.draws[name]) for name in ("a1", "a2"))))
    wear.axes(reach, reach, "ν₁", "ν₂", "Wear of each kind")
    for draws, colour in ((prior_draws, style.GUIDE), (result.draws, style.POSTERIOR)):
        wear.points(unit * draws["a1"], unit * draws["a2"], colour, ms=3.5, mew=0)

    lives, last = _lives(posterior.model, result.draws), posterior.sample.end
    limits = (0, max(1.5 * unit, last)), (0, max(5, lives[0].cumulative_hazard(last)))
    law.axes(*limits, "age", "cumulative hazard", "The law of a life")
    t = np.linspace(*law.xlim, 40)
    for some, colour in ((prior_lives, style.GUIDE), (lives, style.POSTERIOR)):
        curves = np.array(
            [np.r_[life.cumulative_hazard(t).clip(max=2 * law.ylim[1]), np.nan] for life in some]
        )
        law.line(np.tile(np.r_[t, np.nan], _CURVES), curves.ravel(), colour, lw=1.1)
    rug(law, posterior.sample.values)

    if result.truth:
        share.vline(true["p"], style.TRUTH, "truth", lw=2.2)
        wear.points(true["a1"], true["a2"], style.TRUTH, marker="P", ms=13, mec="white")
        law.line(t, result.truth.cumulative_hazard(t).clip(max=2 * law.ylim[1]), style.TRUTH)
