"""What the report holds. The template escapes all text."""

import base64
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

import jinja2
import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.answering import MODELS, Answer, figures, percent
from nextfail_workbook.answering.pictures import Fan, draw_check, draw_fan
from nextfail_workbook.canvas import Canvas, encode_png
from nextfail_workbook.panel import Panel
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
        region=_region(answer),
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
        question = replace(question, model=model, prior=None, shape=None, rate=None, costs=None, by=None)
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


def _region(answer: Answer) -> dict[str, Any] | None:
    """The joint region of the last rank asked for and the first, or else the next."""
    first, last = answer.predictions[0], answer.predictions[-1]
    if answer.question.model != "exponential" or answer.new or last.rank == answer.ranks_to_come[0]:
        return None
    if first is last:
        first = answer.predict(answer.ranks_to_come[0])
    try:
        region = answer.posterior.predict_pair(first.rank, last.rank).hpd(answer.question.level)
        outline = region.outline()
    except ValueError as error:
        return {"first": first, "last": last, "refusal": str(error)}
    box = np.array(
        [[first.lower, first.upper, first.upper, first.lower], [last.lower] * 2 + [last.upper] * 2]
    ).T
    low, high = np.vstack([outline, box]).min(axis=0), np.vstack([outline, box]).max(axis=0)
    panel, title = Panel(), f"{percent(answer.question.level)} for both at once"
    labels = (f"time of failure {one.rank:,}" for one in (first, last))
    panel.axes((low[0], high[0]), (low[1], high[1]), *labels, title)
    panel.polygon(outline, style.PREDICTION, "joint region")
    panel.line(*np.vstack([box, box[0]]).T, style.ALTERNATIVE, "the two separate intervals", ls="--", lw=1.6)
    return {
        "first": first,
        "last": last,
        "picture": _picture(panel, 6.5, 4),
        "area": figures(region.volume)[0],
    }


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
