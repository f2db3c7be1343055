"""The coming failures of any life test, beside the check of the chosen model."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.answering import Answer, Fit, Question
from nextfail_workbook.answering.pictures import Fan, draw_check, draw_fan
from nextfail_workbook.answering.question import require_life_test
from nextfail_workbook.answering.words import IN_OPTIONS
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.explorers.common import level_control
from nextfail_workbook.families import FAMILIES
from nextfail_workbook.reading import read
from nextfail_workbook.reading.examples import DEFAULT, EXAMPLES
from nextfail_workbook.widgets.controls import Choice, Control, Slider, Steps
from nextfail_workbook.widgets.explorer import Explorer

_NEW_UNITS = (1, 2, 5, 10, 20, 50, 100, 1000)
_FAN_RANKS = 7  # enough for a smooth outline, since they crowd where it bends
_IN_CONTROLS = IN_OPTIONS | {
    "prior": "α and β under More controls",
    "no_failure": "exponential lives, with α and β under More controls",
    "shape_prior": "--shape or --shape-between in nextfail predict",
}


@dataclass(frozen=True)
class _Batch(Steps):
    def text(self, value: int) -> str:
        return f"{value} new" if value else "running"


def question_at(model: str, N: int, r: int, lam: float, alpha: float, beta: float) -> Question:
    """The question that a position of the controls asks."""
    prior = (alpha, beta) if model == "exponential" and (alpha or beta) else None
    return Question(model, rank=(r,), new=N or None, level=round(1 - lam, 10), prior=prior)


def own_forecast(data: nf.Sample | ArrayLike | None = None, *, pooled: bool = False) -> Explorer:
    """Intervals for the coming failures of a life test. Plain times are a test in which all have failed.

    `pooled` says that the sample is known to mix unlike units, so that no other family is suggested.
    """
    sample = read(EXAMPLES[DEFAULT], quiet=True) if data is None else data
    sample = require_life_test(sample if isinstance(sample, nf.Sample) else nf.life_data(sample))

    @lru_cache(maxsize=32)
    def fit_for(model: str, prior: tuple[float, float] | None) -> Fit:
        return Fit(sample, Question(model, prior=prior))

    @lru_cache(maxsize=32)
    def fan_for(question: Question) -> Fan:
        return Fan.of(Answer(fit_for(question.model, question.prior), question), _FAN_RANKS)

    def compute(**values: Any) -> tuple[Fan, Answer]:
        question = question_at(**values)
        try:
            fan = fan_for(replace(question, rank=(question.new or sample.scheme.n,)))
            return fan, Answer(fan.answer.fit, question)
        except nf.NoAnswer as refusal:
            raise nf.NoAnswer(refusal.worded(**_IN_CONTROLS)) from None

    def summary(result: tuple[Fan, Answer]) -> str:
        answer = result[1]
        return " ".join([answer.sentence, answer.fit.verdict(pooled), *answer.caveats])

    return Explorer(
        "When will the coming failures be, and does the model fit?",
        _controls(sample),
        compute,
        _draw,
        summary,
        panels=(3, 2),
        alt="The failures so far as a staircase that opens into a fan of intervals, and the model's check.",
    )


def _controls(sample: nf.Sample) -> list[Control]:
    m, n = sample.m, sample.scheme.n
    exposure = sample.time_on_test or 1.0
    betas = [0.0, *(float(f"{exposure * share:.1g}") for share in np.geomspace(0.01, 10, 19))]
    return [
        Choice(
            "model", "family of lives", "exponential", [key for key, one in FAMILIES.items() if not one.needs]
        ),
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
        Slider("alpha", "prior failures", 0.0, 0, 20, 0.5, main=False, active=_takes_prior),
        Steps("beta", "prior time on test", 0.0, sorted(set(betas)), main=False, active=_takes_prior),
    ]


def _takes_prior(values: Any) -> bool:
    return bool(values.model == "exponential")


def _draw(result: tuple[Fan, Answer], left: Panel, right: Panel) -> None:
    fan, answer = result
    draw_fan(fan, answer.predictions, left)
    draw_check(answer.fit.check, right)
