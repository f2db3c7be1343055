"""Two-step regions from an exponential and from a Weibull fit, when the true lives are Weibull."""

from collections.abc import Callable
from functools import cache, lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.explorers.common import outcome, seed_control
from nextfail_workbook.widgets.controls import Control, Steps
from nextfail_workbook.widgets.explorer import Explorer, Simulation

_N, _M, _RANKS = 30, 20, (21, 30)  # the paper's test
_SHAPES = (0.5, 0.7, 1, 1.25, 1.5, 2, 2.5, 3)
_TESTS, _FRESH_TESTS = 1000, 100
_MODELS: dict[str, Any] = {"exponential fit": nf.Exponential(), "Weibull fit": nf.Weibull()}
_COLOURS = {"exponential fit": style.ALTERNATIVE, "Weibull fit": style.PREDICTION}


def ageing_regions() -> Explorer:
    """Both regions in one simulated test, and how often each holds, against the true shape."""

    def compute(shape: float, lam: float, seed: int) -> SimpleNamespace:
        level, times = 1 - lam, _tests(shape, 1, seed)[0]
        return SimpleNamespace(
            shape=shape,
            level=level,
            actual=times[np.subtract(_RANKS, 1)],
            outlines={name: _outline(_region(_pair(model, times), level)) for name, model in _MODELS.items()},
            coverage=dict(zip(_MODELS, _coverages(level), strict=True)),
        )

    controls: list[Control] = [
        Steps("shape", "true shape", 3, _SHAPES, symbol="κ", colour=style.TRUTH),
        Steps("lam", "chance of a miss", 0.05, (0.05, 0.1, 0.2, 0.5), colour=style.MISS),
        seed_control(main=True),
    ]
    return Explorer(
        "Which region holds its level when units age?",
        controls,
        compute,
        _draw,
        _summary,
        panels=2,
        height=4.6,
        alt="Left, the two-step regions from an exponential and a Weibull fit to one simulated test. Right, "
        "their coverage against the true shape: a hill for the exponential, a level line for the Weibull.",
        simulation=Simulation(
            f"Fit {_FRESH_TESTS} new tests at this shape", _refit, _note_refits, _describe_refits
        ),
    )


def _tests(shape: float, size: int, rng: Any) -> NDArray[Any]:
    return np.asarray(nf.Weibull().given(shape=shape, scale=1).simulate(_N, size=size, rng=rng))


def _pair(model: Any, times: NDArray[Any]) -> Any:
    return model.fit(nf.censored(times[:_M], _N)).predict_pair(*_RANKS)


def _region(pair: Any, level: float) -> Any:
    return pair.two_step(level, first="equal-tailed", second="equal-tailed")


def _outline(region: Any) -> NDArray[Any]:
    """The edges are nearly straight, so four slices draw them. The region's own outline is slower."""
    firsts = np.linspace(region.first.lower, region.first.upper, 4)
    lower, upper = np.transpose([region.second(first) for first in firsts])
    return np.c_[np.r_[firsts, firsts[::-1]], np.r_[lower, upper[::-1]]]


def _chances(model: Any, tests: NDArray[Any]) -> NDArray[Any]:
    """Where each test's two failures fell in the laws of the two steps, as probabilities: (tests, 2)."""
    rows = []
    for times in tests:
        pair, (first, second) = _pair(model, times), times[np.subtract(_RANKS, 1)]
        rows.append((pair.first.cdf(first), pair.second_given(first).cdf(second)))
    return np.array(rows)


def _held(chances: NDArray[Any], level: float) -> float:
    """The share of tests in which both fell in the middle √level of their law."""
    return float((abs(chances - 0.5) <= np.sqrt(level) / 2).all(axis=1).mean())


@cache
def _weibull_chances() -> NDArray[Any]:
    # Another shape raises a test's times and its Weibull region to the same power, so the hits are the same.
    return _chances(nf.Weibull(), _tests(1, _TESTS, 0))


@lru_cache(maxsize=4)
def _coverages(level: float) -> tuple[list[float], list[float]]:
    """At each shape, for the exponential fit and for the Weibull fit."""

    def rule(posterior: Any) -> Any:
        return _region(posterior.predict_pair(*_RANKS), level)

    truths = (nf.Weibull().given(shape=shape, scale=1) for shape in _SHAPES)
    exponential = [
        nf.simulate_coverage(rule, _N, _M, truth=life, trials=_TESTS, rng=0).rate for life in truths
    ]
    return exponential, [_held(_weibull_chances(), level)] * len(_SHAPES)


def _shares(shares: dict[str, float]) -> str:
    return " and ".join(f"{share:.0%} with the {name}" for name, share in shares.items())


def _summary(result: SimpleNamespace) -> str:
    here = {name: shares[_SHAPES.index(result.shape)] for name, shares in result.coverage.items()}
    return (
        f"In {_TESTS:,} tests at shape {result.shape:g}, the {result.level:.0%} region held {_shares(here)}."
    )


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    corners = np.vstack([*result.outlines.values(), result.actual])
    (low, bottom), (high, top) = corners.min(axis=0), corners.max(axis=0)
    ages = 1 / round_up(1.1 / bottom), round_up(1.1 * top)
    marked = [age for age in np.outer(10.0 ** np.arange(-2, 6), [1, 3]).flat if ages[0] <= age <= ages[1]]
    words = "T₂₁", "T₃₀, on a log scale", "One simulated test"
    left.axes((low, high), ages, *words, ylog=True, yticks=marked, exact="y")
    for name, outline in result.outlines.items():
        left.polygon(outline, _COLOURS[name], name, alpha=0.2)
    outcome(left, *result.actual)

    limits, ticks = ((0.45, 3.3), (0, 1.12)), {share: f"{share:.0%}" for share in (0, 0.25, 0.5, 0.75, 1)}
    words = "true shape κ", "coverage", f"{_TESTS:,} simulated tests"
    right.axes(*limits, *words, xlog=True, xticks=[0.5, 1, 2, 3], yticks=ticks, exact="xy")
    right.hline(result.level, style.GUIDE, "level promised", ls="--")
    for name, shares in result.coverage.items():
        right.line(_SHAPES, shares, _COLOURS[name])
        right.points(result.shape, shares[_SHAPES.index(result.shape)], _COLOURS[name], ms=10)


def _refit(
    result: SimpleNamespace, rng: np.random.Generator, progress: Callable[[float], None]
) -> dict[str, float]:
    tests, shares = _tests(result.shape, _FRESH_TESTS, rng), {}
    for name, model in _MODELS.items():
        shares[name] = _held(_chances(model, tests), result.level)
        progress(len(shares) / len(_MODELS))
    return shares


def _note_refits(shares: dict[str, float], _: Panel, right: Panel) -> None:
    lines = (f"{name} {share:.0%}" for name, share in shares.items())
    right.note("\n".join([f"{_FRESH_TESTS} new tests:", *lines]), "lower center")


def _describe_refits(shares: dict[str, float]) -> str:
    return f"In {_FRESH_TESTS} new tests it held {_shares(shares)}."
