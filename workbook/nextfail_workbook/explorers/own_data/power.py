"""What the check of the exponential model sees when lives are really Weibull."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.answering.pictures import draw_check
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.widgets.controls import Slider, Steps
from nextfail_workbook.widgets.explorer import Explorer, Simulation

_TESTS = 200


def check_power() -> Explorer:
    """A simulated test of Weibull lives, stopped halfway and analysed as exponential."""
    controls = [
        Slider("shape", "true Weibull shape", 2.0, 0.5, 3, 0.1, colour=style.TRUTH),
        Steps("m", "failures seen", 10, (5, 7, 10, 15, 20, 30, 50, 100)),
        Slider("seed", "simulated test", 7, 1, 20),
    ]
    return Explorer(
        "Will the check notice a wrong model before the prediction goes wrong?",
        controls,
        _compute,
        _draw,
        _summary,
        panels=(3, 2),
        alt="A simulated test's failures with the exponential interval for the last, and the model's check.",
        simulation=Simulation(f"Run {_TESTS} such tests", _repeat, _draw_rates, _describe_rates),
    )


def _compute(shape: float, m: int, seed: int) -> SimpleNamespace:
    life = nf.Weibull().given(shape, 1)
    return _analyse(life, life.simulate(2 * m, rng=seed))


def _analyse(life: Any, times: np.ndarray) -> SimpleNamespace:
    n, m = len(times), len(times) // 2
    posterior = nf.Exponential().fit(nf.censored(times[:m], n))
    return SimpleNamespace(
        life=life, times=times, m=m, n=n, check=posterior.check(), last=posterior.predict(n)
    )


def _draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
    m, n, times, (lower, upper) = result.m, result.n, result.times, result.last.interval(0.95)
    title = f"{m} of {n} have failed: when is the last?"
    left.axes((0, max(upper, times[-1])), (0, 1.08 * n), "time", "units failed", title, exact="y")
    left.line([lower, upper], [n, n], style.PREDICTION, "exponential 95% interval", lw=4.5)
    left.line(times[m - 1 :], np.arange(m, n + 1), style.TRUTH, "what came later", drawstyle="steps-post")
    left.line(np.r_[0, times[:m]], np.arange(m + 1), style.DATA, "seen so far", drawstyle="steps-post")
    left.points(times[-1], n, style.TRUTH, marker="D", ms=9, mec="white")
    draw_check(result.check, right)


def _summary(result: SimpleNamespace) -> str:
    (lower, upper), last = result.last.interval(0.95), result.times[-1]
    return (
        f"The exponential model {'passes' if result.check.passed else 'fails'} its check. It puts the last "
        f"failure between {lower:.2f} and {upper:.2f}, and it came at {last:.2f}, "
        f"{'inside' if lower <= last <= upper else 'outside'}."
    )


def _repeat(
    result: SimpleNamespace, rng: np.random.Generator, progress: Callable[[float], None]
) -> np.ndarray:
    outcomes = []
    for times in result.life.simulate(result.n, size=_TESTS, rng=rng):
        test = _analyse(result.life, times)
        outcomes.append([not test.check.passed, 0.025 <= test.last.cdf(times[-1]) <= 0.975])
        progress(len(outcomes) / _TESTS)
    return np.mean(outcomes, axis=0)


def _draw_rates(rates: np.ndarray, left: Panel, right: Panel) -> None:
    left.note(f"holds the last failure\nin {rates[1]:.0%} of tests", "lower right", style.PREDICTION)
    right.note(f"fails in\n{rates[0]:.0%} of tests", "lower right", style.MISS)


def _describe_rates(rates: np.ndarray) -> str:
    return f"In {_TESTS} tests the check failed in {rates[0]:.0%}, and the interval held in {rates[1]:.0%}."
