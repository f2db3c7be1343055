"""The report's pictures, each as a data URI."""

import base64
import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.answering import Answer, Outlook, Study, figures, percent
from nextfail_workbook.answering.pictures import Fan, draw_check, draw_fan, draw_region
from nextfail_workbook.answering.words import IN_OPTIONS
from nextfail_workbook.drawing.canvas import Canvas
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.png import encode_png
from nextfail_workbook.plots import plot

_DPI = 200
_WIDTH, _HEIGHT = 6.5, 4.0  # inches
MOST_OVERLAID = 6  # as many as there are colours


@dataclass(frozen=True)
class Joint:
    """The joint region of two ranks as a picture, or the reason why there is none."""

    first: int
    last: int
    is_smallest: bool
    picture: str | None = None
    area: str = ""
    refusal: str = ""


def rank_fan(answer: Answer) -> str:
    panel = Panel()
    draw_fan(Fan.of(answer, 25), answer.predictions, panel)
    return _painted(panel)


def forecast_fan(outlook: Outlook) -> str:
    def draw(ax: Axes) -> None:
        plot(outlook.forecast, ax, level=outlook.question.level, until=outlook.question.next)

    return _plotted(draw)


def probability_plot(study: Study) -> str | None:
    """The fit over the data, or those of the first few groups. With no failure there is nothing to plot."""
    fits = {label: one.fit for label, one in study.results.items() if one.fit.sample.m}

    def draw(ax: Axes) -> None:
        for label, fit in list(fits.items())[:MOST_OVERLAID]:
            name = study.title(label) if study.reading.groups else None
            plot(fit.posterior, ax, level=study.question.level, label=name)
        if study.reading.unit:
            ax.set_xlabel(f"age in {study.reading.unit}", parse_math=False)

    return _plotted(draw, 4.4) if fits else None


def check_plot(check: Any) -> str:
    panel = Panel()
    draw_check(check, panel, legend=False)
    panel.title = ""
    return _painted(panel, 4, 3.7)


def group_intervals(study: Study) -> str:
    """Each group's main interval, one above the other."""
    limits = {label: next(iter(result.limits().items())) for label, result in study.results.items()}
    lower, centre, upper = np.clip(
        np.array([ends for _, ends in limits.values()], dtype=float).T, -1e150, 1e150
    )
    names = [name for name, _ in limits.values()]
    is_alike, places = len(set(names)) == 1, np.arange(len(limits))

    def draw(ax: Axes) -> None:
        ax.hlines(places, lower, upper, style.PREDICTION, lw=4.5)
        ax.plot(centre, places, "o", color=style.PREDICTION, mfc="white", mew=2, ms=8)
        labels = [
            study.title(label)[:40] + f"\n{name}" * (not is_alike) for label, (name, _) in limits.items()
        ]
        ax.set_yticks(places, labels, parse_math=False)
        ax.set_ylim(len(places) - 0.5, -0.5)
        if lower.min() > 0 and upper.max() > 100 * lower.min():
            ax.set_xscale("log")
        is_count = isinstance(next(iter(limits.values()))[1][0], int)
        ax.set_xlabel("failures" if is_count else "age at failure")
        ax.set_title(f"{percent(study.question.level)} intervals" + f": {names[0]}" * is_alike)

    return _plotted(draw, 1.2 + 0.5 * len(places))


def joint_region(answer: Answer) -> Joint | None:
    """The joint region of the last rank asked for and the first, or else the next."""
    first, last, question = answer.predictions[0], answer.predictions[-1], answer.question
    is_smallest = question.model == "exponential"
    if question.family.needs or answer.new or last.rank == answer.ranks_to_come[0]:
        return None
    if first is last:
        first = answer.predict(answer.ranks_to_come[0])
    panel = Panel()
    try:
        pair = answer.fit.posterior.predict_pair(first.rank, last.rank)
        region = pair.hpd(question.level) if is_smallest else pair.two_step(question.level)
        draw_region(region, first, last, panel)
    except nf.NoAnswer as refusal:
        return Joint(first.rank, last.rank, is_smallest, refusal=refusal.worded(**IN_OPTIONS))
    area = figures(region.volume)[0] if is_smallest else ""
    return Joint(first.rank, last.rank, is_smallest, _painted(panel), area)


def _painted(panel: Panel, width: float = _WIDTH, height: float = _HEIGHT) -> str:
    return _uri(encode_png(Canvas((1,), height, _DPI, width).paint([panel])))


def _plotted(draw: Callable[[Axes], None], height: float = _HEIGHT) -> str:
    png = io.BytesIO()
    with style.look():
        figure = Figure(figsize=(_WIDTH, height), dpi=_DPI, layout="constrained")
        draw(figure.subplots())
        FigureCanvasAgg(figure).print_png(png, metadata={"Software": None})
    return _uri(png.getvalue())


def _uri(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
