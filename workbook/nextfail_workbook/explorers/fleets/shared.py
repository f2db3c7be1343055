"""The field data behind chapter 6's explorers, and how a count is drawn and worded."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.widgets.controls import Control, Slider

_CAGE_USE = 25.0  # flying hours a month
_MOST_BARS = 80


class Field:
    """A life test's survivors, all in service, and its Weibull fit. By default they are the bearing cages.

    `use` is the ageing in a month. By default it is about a hundredth of the oldest survivor's age.
    """

    def __init__(self, data: nf.Sample | None, use: float | None) -> None:
        self.sample = nf.datasets.bearing_cages() if data is None else data
        self.stopped = "failure" if getattr(self.sample, "exact_coverage", False) else "time"
        self.posterior = nf.Weibull(stopped=self.stopped).fit(self.sample)
        self.fleet = self.posterior.forecast().fleet
        self.use = use or (_CAGE_USE if data is None else round_up(self.fleet.ages.max() / 100))
        self.age_label = "age in hours" if data is None else "age"
        self.plug_in = self.posterior.mle().forecast(self.fleet)
        self.count = lru_cache(maxsize=64)(self._count)

    def _count(self, ageing: float, until: float = math.inf) -> Any:
        """The failures while each unit ages by so much, before the age `until`."""
        return self.posterior.forecast(nf.Fleet(self.fleet.ages, self.fleet.counts, until=until)).count(
            ageing
        )


def horizon_control(default: int = 12, longest: int = 36, main: bool = True) -> Control:
    """The slider for Δ, in months."""
    return Slider(
        "horizon", "horizon in months", default, 1, longest, main=main, symbol="Δ", colour=style.PREDICTION
    )


def whole_span(ends: Iterable[int]) -> str:
    """Two counts, as in "0 to 13"."""
    lower, upper = ends
    return f"{lower:,} to {upper:,}"


def count_bars(count: Any, last: float) -> tuple[Any, Any, int]:
    """The middles and the heights of bars over the counts up to `last`, and how many counts each holds."""
    width = math.ceil((last + 1) / _MOST_BARS)
    ends = np.arange(-1, last + width, width)
    return ends[1:] - (width - 1) / 2, np.diff(count.cdf(ends)) / width, width


def interval_bar(panel: Panel, ends: Iterable[float], y: float, colour: str, name: str) -> None:
    """A level interval with its name above it."""
    lower, upper = ends
    panel.line([lower, upper], [y, y], colour, lw=4, marker="|", ms=12, mew=2)
    panel.text(lower, y + 0.025 * (panel.ylim[1] - panel.ylim[0]), name, ha="left")
