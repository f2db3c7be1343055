"""What the report holds. The template escapes all text."""

import base64
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.metadata import version

import jinja2
import numpy as np

import nextfail as nf
from nextfail_workbook.answering import MODELS, Answer, Question, figures, percent
from nextfail_workbook.answering.pictures import Fan, draw_check, draw_fan, draw_region
from nextfail_workbook.drawing.canvas import Canvas
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.png import encode_png
from nextfail_workbook.reading import Reading

from .script import script

_COMPARED = ("exponential", "weibull", "lognormal", "normal")
_MOST_ROWS = 120


@dataclass(frozen=True)
class Family:
    """One family's answer with its check as a picture, or the reason why it has none."""

    name: str
    answer: Answer | None = None
    picture: str | None = None
    refusal: str = ""


@dataclass(frozen=True)
class Joint:
    """The joint region of two ranks as a picture, or the reason why there is none."""

    first: int
    last: int
    picture: str | None = None
    area: str = ""
    refusal: str = ""


def first_answer(sample: nf.Sample, question: Question) -> Answer:
    """The chosen family's answer or, if it has none, that of the first compared family that has."""
    question.build_model()  # a bad prior or shape is the user's to correct
    try:
        return Answer(sample, question)
    except ValueError as error:
        for other in map(question.for_model, _COMPARED):
            why = f"The {question.family} model cannot be fitted: {error}. The {other.family} stands in."
            with suppress(ValueError):
                return Answer(sample, other, why)
        raise


def page(reading: Reading, answer: Answer) -> str:
    fan = Panel()
    draw_fan(Fan.of(answer, 25), answer.predictions, fan)
    loader = jinja2.PackageLoader("nextfail_workbook", "report")
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return templates.get_template("page.html").render(
        reading=reading,
        sample=reading.sample,
        answer=answer,
        question=answer.question,
        level=percent(answer.question.level),
        assumption=MODELS[answer.question.model][1],
        fan=_picture(fan, 6.5, 4),
        families=[_family(model, answer) for model in dict.fromkeys([answer.question.model, *_COMPARED])],
        region=_joint(answer),
        data=_data(reading.sample),
        code=script(reading, answer),
        version=version("nextfail"),
    )


def _picture(panel: Panel, width: float, height: float) -> str:
    png = encode_png(Canvas((1,), height, 200, width).paint([panel]))
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _family(model: str, chosen: Answer) -> Family:
    question, answer = chosen.question, chosen
    if model != question.model:
        question = replace(question.for_model(model), costs=None, by=None)
        try:
            answer = Answer(chosen.sample, question)
        except ValueError as error:
            return Family(question.family, refusal=str(error))
    if answer.check.passed is None:
        return Family(question.family, answer)
    panel = Panel()
    draw_check(answer.check, panel, legend=False)
    panel.title = ""
    return Family(question.family, answer, _picture(panel, 4, 3.7))


def _joint(answer: Answer) -> Joint | None:
    """The joint region of the last rank asked for and the first, or else the next."""
    first, last = answer.predictions[0], answer.predictions[-1]
    if answer.question.model != "exponential" or answer.new or last.rank == answer.ranks_to_come[0]:
        return None
    if first is last:
        first = answer.predict(answer.ranks_to_come[0])
    panel = Panel()
    try:
        region = answer.posterior.predict_pair(first.rank, last.rank).hpd(answer.question.level)
        draw_region(region, first, last, panel)
    except ValueError as error:
        return Joint(first.rank, last.rank, refusal=str(error))
    return Joint(first.rank, last.rank, _picture(panel, 6.5, 4), figures(region.volume)[0])


def _data(sample: nf.Sample) -> dict[str, str]:
    running = _tally(np.full(sample.running, sample.end))
    lists = {"Failed": _tally(sample.values), "Withdrawn": _tally(sample.withdrawn), "Still running": running}
    return {state: ", ".join(times) for state, times in lists.items() if times}


def _tally(times: np.ndarray) -> list[str]:
    """Distinct times with their counts. A long list keeps both ends, and says how many it leaves out."""
    distinct, counts = np.unique(times, return_counts=True)

    def written(part: slice) -> list[str]:
        pairs = zip(distinct[part], counts[part], strict=True)
        return [f"{time:.12g}" + f" (×{count:,})" * int(count > 1) for time, count in pairs]

    if len(distinct) <= _MOST_ROWS:
        return written(slice(None))
    end = _MOST_ROWS // 3
    return [*written(slice(end)), f"… {counts[end:-end].sum():,} more …", *written(slice(-end, None))]
