"""The pictures of an answer, for the explorers and the report alike."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel

from .answer import Answer, Prediction
from .words import percent

_MOST_STEPS = 300


@dataclass(frozen=True)
class Fan:
    """Intervals for ranks spread over all that are to come."""

    answer: Answer
    ranks: np.ndarray
    limits: np.ndarray  # one row each for the lower ends, the medians and the upper ends

    @classmethod
    def of(cls, answer: Answer, most: int) -> "Fan":
        first, last, level = answer.ranks_to_come[0], answer.ranks_to_come[-1], answer.question.level
        # The intervals change fastest at both ends, so the ranks crowd there.
        places = (1 - np.cos(np.linspace(0, np.pi, most))) / 2
        ranks = np.union1d(np.round(first + places * (last - first)).astype(int), [max(first, last - 1)])
        if last - first < most:
            ranks = np.arange(first, last + 1)
        chances = [(1 - level) / 2, 0.5, (1 + level) / 2]
        limits = [answer.fit.posterior.predict(rank, new=answer.new).ppf(chances) for rank in ranks]
        return cls(answer, ranks, np.clip(np.transpose(limits), -1e150, 1e150))


def draw_fan(fan: Fan, marked: list[Prediction], panel: Panel) -> None:
    """The number failed against time: a staircase so far, and a fan from there on."""
    answer, ranks, (lower, median, upper) = fan.answer, fan.ranks, fan.limits
    # A heavy tail would squeeze everything else into a corner.
    left, right = max(min(lower[0], 0), -3 * abs(median[-1])), min(upper[-1], 5 * abs(median[-1]))
    top = ranks[-1] + max(0.6, 0.05 * ranks[-1])
    counts = MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]).tick_values(0, top)
    ticks = {count: f"{count:,.0f}" for count in counts if count <= ranks[-1]}
    title = f"{percent(answer.question.level)} intervals, {answer.question.family.name} lives"
    ylabel = "new units failed" if answer.new else "units failed"
    panel.axes((left, right), (0, top), "time", ylabel, title, yticks=ticks, exact="y")
    margin = panel.xlim[1] - panel.xlim[0]
    edges = panel.xlim[0] - margin, panel.xlim[1] + margin
    lower, median, upper = np.clip(fan.limits, *edges)
    if len(ranks) > 1:
        outline = np.c_[np.r_[lower, upper[::-1]], np.r_[ranks, ranks[::-1]]]
        panel.polygon(outline, style.PREDICTION, "interval, rank by rank", alpha=0.2, lw=0)
        panel.line(median, ranks, style.PREDICTION, lw=1.2)
    if not answer.new:
        _draw_staircase(answer.fit.sample, panel)
    for one in marked:
        ends = np.clip([one.lower, one.upper], *edges)
        panel.line(ends, [one.rank] * 2, style.PREDICTION, lw=4.5)
        panel.points(one.median, one.rank, style.PREDICTION, "median", mfc="white", mew=2, ms=8)
    if upper[-1] > panel.xlim[1]:
        panel.note(f"the last interval\nreaches {answer.predict(int(ranks[-1])).figures[2]}", "lower right")


def _draw_staircase(sample: nf.Sample, panel: Panel) -> None:
    """A failure that was not timed is counted at the age by which it was found."""
    rows = sample.rows
    order = np.argsort(rows.upper)[: np.isfinite(rows.upper).sum()]
    shown = np.unique(np.linspace(0, len(order) - 1, min(len(order), _MOST_STEPS)).astype(int))
    times = np.r_[0, np.minimum(rows.upper[order][shown], sample.end), sample.end]
    failed = np.r_[0, np.cumsum(rows.count[order])[shown], sample.m]
    panel.line(times, failed, style.DATA, "seen so far", drawstyle="steps-post", lw=1.8)
    panel.points(sample.end, sample.m, style.DATA, ms=5)


def draw_check(check: Any, panel: Panel, legend: bool = True) -> None:
    """A check's probability plot. It fails exactly when a point leaves the band."""
    title = {True: "The check passes", False: "The check fails", None: "No check"}[check.passed]
    ticks = [0, 0.5, 1]
    labels = "expected share of time on test", "observed share"
    panel.axes((0, 1.02), (0, 1.03), *labels, title, xticks=ticks, yticks=ticks, exact="xy")
    if check.passed is None:
        panel.note("too few failures\nto check the model", "center")
        return
    x, lower, upper = (np.r_[0, part, 1] for part in (check.expected, check.lower, check.upper))
    panel.fill(x, lower, upper, style.GUIDE, "where a true model stays" * legend, alpha=0.4)
    panel.line([0, 1], [0, 1], style.PRIOR, lw=1)
    outside = (check.observed < check.lower) | (check.observed > check.upper)
    panel.points(check.expected[~outside], check.observed[~outside], style.DATA, ms=4.5)
    if outside.any():
        points = check.expected[outside], check.observed[outside]
        panel.points(*points, style.MISS, "outside" * legend, marker="X", ms=8, mew=0)


def draw_region(region: Any, first: Prediction, last: Prediction, panel: Panel) -> None:
    """A joint region for two failures, with the box that their separate intervals make."""
    x, y = region.outline().T
    box_x = np.array([first.lower, first.upper])[[0, 1, 1, 0, 0]]
    box_y = np.array([last.lower, last.upper])[[0, 0, 1, 1, 0]]
    across, up = np.r_[x, box_x], np.r_[y, box_y]
    xlabel, ylabel = (f"time of failure {one.rank:,}" for one in (first, last))
    title = f"{percent(region.level)} for both at once"
    panel.axes((across.min(), across.max()), (up.min(), up.max()), xlabel, ylabel, title)
    panel.polygon(np.c_[x, y], style.PREDICTION, "joint region")
    panel.line(box_x, box_y, style.ALTERNATIVE, "the two separate intervals", ls="--", lw=1.6)
