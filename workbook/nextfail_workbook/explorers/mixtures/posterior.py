"""The posterior of (p, a₁, a₂): what a sample can tell, and what it cannot."""

from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from nextfail_workbook import style
from nextfail_workbook.controls import Control, Slider, Steps
from nextfail_workbook.explorer import Explorer
from nextfail_workbook.panel import Panel
from nextfail_workbook.phrases import counted

from .experiment import Data, Experiment, rug, scheme_controls, seed_control

_DOTS, _SLICES, _CURVES = 300, 40, 15
_SHARES = np.sin(np.linspace(0.02, np.pi / 2 - 0.02, 45)) ** 2  # closer at the ends, where a Beta is steep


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
        units = {"p": 1, "a1": result.unit, "a2": result.unit}
        p, a1, a2 = (
            "{:.1f} to {:.1f}".format(*unit * np.quantile(result.draws[name], [0.05, 0.95]))
            for name, unit in units.items()
        )
        return (
            f"After {counted(len(result.posterior.sample.values), 'observed value')}, 90% of the posterior "
            f"draws have p from {p}, a₁ from {a1}, and a₂ from {a2}.{experiment.caveat}"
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
        alt="Prior and posterior of the share p, of the two wear parameters, and of the cumulative hazard.",
    )


@lru_cache(maxsize=4)
def _prior(model: Any) -> tuple[Any, dict[str, Any], list[Any]]:
    draws = model.draw(_DOTS, rng=0)
    return model.weight.pdf(_SHARES), draws, _lives(model, draws)


def _lives(model: Any, draws: dict[str, Any]) -> list[Any]:
    return [model.given(**{name: x[row] for name, x in draws.items()}) for row in range(_CURVES)]


def _share_density(posterior: Any, draws: dict[str, Any]) -> Any:
    """Slices through some of the draws, averaged: rougher than `marginal`, but quick enough for a slider."""
    logs = posterior.logpdf(p=_SHARES, a1=draws["a1"][:_SLICES, None], a2=draws["a2"][:_SLICES, None])
    slices = np.exp(logs - logs.max(axis=1, keepdims=True))
    return np.mean(slices / np.trapezoid(slices, _SHARES)[:, None], axis=0)


def _draw(result: SimpleNamespace, share: Panel, wear: Panel, law: Panel) -> None:
    posterior, unit, true = result.posterior, result.unit, result.true
    prior_density, prior_draws, prior_lives = _prior(posterior.model)

    density = _share_density(posterior, result.draws)
    share.axes((0, 1), (0, max(density.max(), prior_density.max(), 2.5)), "p", "density", "Share of kind 1")
    share.line(_SHARES, prior_density, style.PRIOR, "prior")
    share.fill(_SHARES, 0, density, style.POSTERIOR)
    share.line(_SHARES, density, style.POSTERIOR, "posterior")

    wear.axes((0, 10), (0, 10), "a₁", "a₂", "Wear of each kind")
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
    rug(law, posterior.sample.values, "observed")

    if result.truth:
        share.vline(true["p"], style.TRUTH, "truth", lw=2.2)
        wear.points(true["a1"], true["a2"], style.TRUTH, marker="P", ms=13, mec="white")
        law.line(t, result.truth.cumulative_hazard(t).clip(max=2 * law.ylim[1]), style.TRUTH)
