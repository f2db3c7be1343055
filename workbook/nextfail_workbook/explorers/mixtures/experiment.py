"""The life test behind an explorer, and the paper's model for it: two Gompertz populations."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.explorers.common import seed_control
from nextfail_workbook.explorers.life_test import Data, LifeTest
from nextfail_workbook.widgets.controls import Control, Slider

Times = NDArray[np.float64]

PRIOR = {"b1": 1.5, "b2": 2.0, "d1": 1.0, "d2": 2.0}
TRUTH = {"p": 0.52, "a1": 1.5, "a2": 3.2}
FUTURES = 10_000
_DIGITS = 2  # enough for a picture, and quick enough for a slider


@lru_cache(maxsize=8)
def gompertz_model(b1: float, b2: float, d1: float, d2: float, unit: float) -> nf.Mixture:
    """The paper's model, with its unit of time stretched to `unit`."""
    return nf.Mixture(_component(d1, unit), _component(d2, unit), weight=_beta(b1, b2), digits=_DIGITS)


@lru_cache(maxsize=32)
def _component(d: float, unit: float) -> nf.Component:
    return nf.Component("gompertz", theta=1 / unit, a=stats.expon(loc=1 / unit, scale=d / unit))


_beta = lru_cache(maxsize=32)(stats.beta)


def known_model(p: float, a1: float, a2: float) -> nf.Mixture:
    """The mixture with no parameter free. Its predictions are the true laws, whatever it is fitted to."""
    return nf.Mixture(nf.Component("gompertz", a=a1), nf.Component("gompertz", a=a2), weight=p)


class Run(NamedTuple):
    """A fitted sample, the values that came after it, and the true law if it was simulated."""

    posterior: Any
    later: Times
    truth: Any


class Experiment:
    """The user's sample, or with no data one that is simulated at the true parameters.

    The paper's prior is for lives of about 1, so for a user's sample it is stretched to a `unit` of time.
    If none is given it is guessed from the last time, and `caveat` says so. The user's own `model`
    takes the place of the paper's, and of the sliders for its prior.
    """

    def __init__(self, data: Data, unit: float | None = None, model: nf.Mixture | None = None) -> None:
        if model is not None and (data is None or unit is not None or not isinstance(model, nf.Mixture)):
            raise ValueError(
                "model= takes a Mixture with priors in the unit of your data: pass data, no unit="
            )
        self.model = model and replace(model, digits=_DIGITS)
        self.test = None if data is None else LifeTest(data, any_scheme=True)
        self.sample = self.test.whole if self.test else None
        self.unit, self.caveat = unit or 1.0, ""
        if unit is not None and not 0 < unit < np.inf:
            raise ValueError(f"unit must be a positive time, about twice a typical life, not {unit}")
        if self.sample is not None:
            if not self.sample.values.any():
                raise ValueError("these explorers need at least one failure at a positive time")
            if unit is None and model is None:
                usual = known_model(**TRUTH).fit(self.sample).predict(self.sample.m, new=self.sample.scheme)
                self.unit = float(f"{self.sample.values[-1] / usual.median():.2g}")
                self.caveat = (
                    f" The prior's unit of time, {self.unit:g}, is only a guess: pass unit= to set it."
                )
        self.run: Callable[..., Run] = lru_cache(maxsize=8)(self._run)

    def controls(self, main: Collection[str] = (), to_come: int = 1) -> list[Control]:
        """Sliders for the sample, which leave `to_come` ranks unseen. All but the `main` ones are folded."""
        controls: list[Control]
        if self.test is None:
            controls = [
                Slider("n", "units on test", 20, 3, 60),
                Slider("m", "last rank seen", 15, 1, lambda v: v.n - to_come, colour=style.DATA),
                Slider("first", "first rank seen", 2, 1, lambda v: v.m),
                *scheme_controls(0.0),
                seed_control(),
            ]
        else:
            controls = [self.test.seen_control(to_come)]
        return [replace(control, main=control.name in main) for control in controls]

    def belief_controls(self, main: Collection[str] = ()) -> list[Control]:
        """Sliders for the prior and, in a simulation, for the truth."""
        if self.model:
            return []
        controls: list[Control] = [
            Slider("b1", "prior count for kind 1", PRIOR["b1"], 1, 10, 0.5, colour=style.PRIOR),
            Slider("b2", "prior count for kind 2", PRIOR["b2"], 1, 10, 0.5, colour=style.PRIOR),
            Slider("d1", "prior mean of ν₁ − 1", PRIOR["d1"], 0.25, 4, 0.25, colour=style.PRIOR),
            Slider("d2", "prior mean of ν₂ − 1", PRIOR["d2"], 0.25, 4, 0.25, colour=style.PRIOR),
        ]
        if self.sample is None:
            controls += truth_controls()
        return [replace(control, main=control.name in main) for control in controls]

    def _run(self, m: int, **values: Any) -> Run:
        model = self.model or gompertz_model(*(values.pop(name) for name in PRIOR), self.unit)
        test, truth = (self.test, None) if self.test else _simulate(**values)
        return Run(model.fit(test.seen(m)), test.later(m), truth)


@lru_cache(maxsize=2)
def _simulate(
    n: int, first: int, m_tilde: float, k: float, seed: int, **truth: float
) -> tuple[LifeTest, Any]:
    scheme, life = nf.GeneralizedOrderStatistics(n, m_tilde, k), known_model(**truth).given()
    return LifeTest(
        nf.Sample(life.simulate(scheme, rng=seed)[first - 1 :], scheme, first), any_scheme=True
    ), life


def scheme_controls(m_tilde: float, main: bool = False) -> list[Control]:
    """Sliders for m̃ and k."""
    return [
        Slider("m_tilde", "units withdrawn per failure", m_tilde, -1, 1, 0.05, main=main),
        Slider("k", "rate of the last spacing", 1, 0.5, 5, 0.5, main=main),
    ]


def truth_controls() -> list[Control]:
    """Folded sliders for the true parameters. A wear rate below 1 is one that the prior rules out."""
    look: dict[str, Any] = {"main": False, "colour": style.TRUTH}
    return [
        Slider("p", "true share of kind 1", TRUTH["p"], 0, 1, 0.02, symbol="w", **look),
        Slider(
            "a1",
            "true wear of kind 1",
            TRUTH["a1"],
            0.2,
            8,
            0.1,
            symbol="ν₁",
            active=lambda v: v.p > 0,
            **look,
        ),
        Slider(
            "a2",
            "true wear of kind 2",
            TRUTH["a2"],
            0.2,
            8,
            0.1,
            symbol="ν₂",
            active=lambda v: v.p < 1,
            **look,
        ),
    ]


def like(scheme: Any, N: int) -> nf.GeneralizedOrderStatistics:
    """The scheme of N new values with the same m̃ and k as `scheme`."""
    k = scheme.k if hasattr(scheme, "k") else 1
    return nf.GeneralizedOrderStatistics(N, scheme.fall - 1, k)


def covered(times: Times, interval: tuple[float, float]) -> str:
    """The share of the times that lie in the interval, as a percentage."""
    return f"{np.mean((interval[0] <= times) & (times <= interval[1])):.1%}"
