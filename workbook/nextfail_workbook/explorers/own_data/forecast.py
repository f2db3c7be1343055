"""The coming failures of any life test, beside the check of the chosen model."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.answering import Answer, Question
from nextfail_workbook.answering.pictures import Fan, draw_check, draw_fan
from nextfail_workbook.answering.question import require_life_test
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.explorers.common import level_control
from nextfail_workbook.reading import read
from nextfail_workbook.reading.examples import DEFAULT, EXAMPLES
from nextfail_workbook.widgets.controls import Choice, Control, Slider, Steps
from nextfail_workbook.widgets.explorer import Explorer

_FAMILIES = ("exponential", "weibull", "lognormal", "normal", "shifted-exponential")
_NEW_UNITS = (1, 2, 5, 10, 20, 50, 100, 1000)


@dataclass(frozen=True)
class _Batch(Steps):
    def text(self, value: int) -> str:
        return f"{value} new" if value else "running"


def question_at(model: str, N: int, r: int, lam: float, alpha: float, beta: float) -> Question:
    """The question that a position of the controls asks."""
    prior = (alpha, beta) if model == "exponential" and (alpha or beta) else None
    return Question(model, rank=(r,), new=N or None, level=round(1 - lam, 10), prior=prior)


def own_forecast(data: nf.Sample | ArrayLike | None = None) -> Explorer:
    """Intervals for the coming failures of a life test. Plain times are a test in which all have failed."""
    sample = read(EXAMPLES[DEFAULT], quiet=True) if data is None else data
    sample = require_life_test(sample if isinstance(sample, nf.Sample) else nf.life_data(sample))

    @lru_cache(maxsize=32)
    def fan_at(model: str, N: int, lam: float, alpha: float, beta: float) -> Fan:
        return Fan.of(Answer(sample, question_at(model, N, N or sample.scheme.n, lam, alpha, beta)), 7)

    def compute(r: int, **others: float) -> tuple[Fan, Answer]:
        fan = fan_at(**others)
        return fan, fan.answer.for_rank(r)

    return Explorer(
        "When will the coming failures be, and does the model fit?",
        _controls(sample),
        compute,
        _draw,
        _summary,
        panels=(3, 2),
        alt="The failures so far as a staircase that opens into a fan of intervals, and the model's check.",
    )


def _controls(sample: nf.Sample) -> list[Control]:
    m, n = sample.m, sample.scheme.n
    exposure = sample.time_on_test or 1.0
    betas = [0.0, *(float(f"{exposure * share:.1g}") for share in np.geomspace(0.01, 10, 19))]
    return [
        Choice("model", "family of lives", "exponential", _FAMILIES),
        _Batch("N", "units to predict", 0 if n > m else 10, (0,) * (n > m) + _NEW_UNITS),
        Slider(
            "r",
            "rank to predict",
            n,
            lambda v: 1 if v.N else m + 1,
            lambda v: v.N or n,
            colour=style.PREDICTION,
        ),
        level_control(main=True),
        Slider("alpha", "prior failures", 0.0, 0, 20, 0.5, main=False),
        Steps("beta", "prior time on test", 0.0, sorted(set(betas)), main=False),
    ]


def _draw(result: tuple[Fan, Answer], left: Panel, right: Panel) -> None:
    fan, answer = result
    draw_fan(fan, answer.predictions, left)
    draw_check(answer.check, right)


def _summary(result: tuple[Fan, Answer]) -> str:
    answer = result[1]
    return " ".join([answer.sentence, answer.check.verdict, *answer.warnings])
