"""A sample on probability paper: its Kaplan-Meier or Turnbull points, and the ages of its survivors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

import nextfail as nf

from .axes import Limits, Options, figures, framed, legend, note
from .paper import EDGE, NORMAL, WEIBULL, Paper, lay

_CELLS = 250  # across the plot and up it; points that share a cell would cover each other
_MANY = 60  # more points than this are drawn smaller


@dataclass(frozen=True)
class Points:
    """What a paper can show of a sample, with remarks on the rest."""

    method: str
    ages: np.ndarray
    shares: np.ndarray
    survivors: np.ndarray
    remarks: list[str]

    @classmethod
    def of(cls, sample: nf.Sample, paper: Paper, life: Any = None) -> "Points":
        """Late entry hides the earliest failures. A fitted `life` supplies their share."""
        estimate, remarks = nf.nonparametric(sample), []
        ages, shares = estimate.times, estimate.positions
        if estimate.since > 0:
            (since,) = figures(estimate.since)
            if life is None:
                remarks.append(f"shares of the units that reached age {since}")
            else:
                shares = life.cdf(estimate.since) + life.sf(estimate.since) * shares
                remarks.append(f"the share before age {since} is fitted")
        least = 0 if paper.log_time else -np.inf
        shown = (ages > least) & (shares > EDGE) & (shares < 1 - EDGE)
        if off := int((~shown).sum()):
            where = "at age ≤ 0" if (ages[~shown] <= least).all() else "too near 0 or 100%"
            remarks.append(f"not shown: {off:,} point{'s' * (off > 1)} {where}")
        survivors = sample.survivors.ages if has_units(sample) else np.empty(0)
        return cls(estimate.method, ages[shown], shares[shown], survivors[survivors > least], remarks)

    def draw(self, ax: Axes, paper: Paper, color: Any, options: Options | None = None) -> None:
        """Draw the points, and the survivors as ticks along the foot."""
        named = options.named if options else str
        kept = _thinned(paper.across(self.ages), paper.height(self.shares))
        if len(kept):
            look: dict[str, Any] = {"ms": 5 if len(kept) <= _MANY else 3, "mew": 0, "zorder": 2.5}
            label = named(self.method)
            ax.plot(self.ages[kept], self.shares[kept], "o", color=color, label=label, gid="points", **look)
        ticks = self.survivors[_thinned(paper.across(self.survivors))]
        if len(ticks):
            look = {
                "ms": 7,
                "mew": 1,
                "alpha": 0.6,
                "transform": ax.get_xaxis_transform(),
                "gid": "survivors",
            }
            ax.plot(ticks, np.full(len(ticks), 0.02), "|", color=color, label="survivors", **look)
        note(ax, self.remarks)


def has_units(sample: nf.Sample) -> bool:
    return isinstance(sample.scheme, nf.OrderStatistics)


def share_label(sample: nf.Sample) -> str:
    return "share failed" if has_units(sample) else "share of values below"


def _thinned(*coordinates: np.ndarray) -> np.ndarray:
    """The first of a rising sequence's points in each cell, and the last of all. Lone points all stay."""
    count = len(coordinates[0])
    if count <= _CELLS:
        return np.arange(count)
    cells = sum(np.floor(_CELLS * (each - each[0]) / (np.ptp(each) or 1)) for each in coordinates)
    return np.union1d(np.flatnonzero(np.diff(cells, prepend=-1)), [count - 1])


def share_limits(shares: Any, paper: Paper, above: float = 0.7) -> Limits:
    """A range of shares with room at both ends: in the log of the odds, and on the paper for the ticks."""
    ends = np.array([np.min(shares), np.max(shares)])
    by_odds = special.expit(special.logit(ends) + np.array([-0.5, above]))
    heights = paper.height(ends)
    on_paper = paper.share(heights + np.ptp(heights) * np.array([-0.08, 0.03]))
    return max(min(by_odds[0], on_paper[0]), paper.least), min(max(by_odds[1], on_paper[1]), 1 - EDGE)


def age_limits(ages: Any, paper: Paper) -> Limits:
    """A range of ages with room at both ends."""
    ages = np.asarray(ages)
    ages = ages[(abs(ages) < 1e150) & (ages > (1e-150 if paper.log_time else -np.inf))]
    low, high = paper.across([ages.min(), ages.max()])
    room = 0.04 * (high - low) or (0.5 if paper.log_time else abs(high) / 2 or 1)
    low, high = paper.age([low - room, high + room])
    return low, high


def draw_sample(sample: nf.Sample, ax: Axes, options: Options) -> None:
    """The points alone, on Weibull paper, or on normal paper if a value is negative."""
    if not sample.m:
        raise nf.NoAnswer("this sample has no failure to plot", "plot a fit to it, which needs a prior")
    ages = sample.rows.lower if has_units(sample) else sample.values
    paper = lay(ax, NORMAL if ages.min() < 0 else WEIBULL, share_label(sample))
    points = Points.of(sample, paper)
    if not len(points.ages):
        raise nf.NoAnswer(f"no failure of this sample has a place on {paper.name} paper", "check its times")
    ages = np.r_[points.ages, points.survivors[-1:], options.until or []]
    with framed(ax, age_limits(ages, paper), share_limits(points.shares, paper)):
        points.draw(ax, paper, options.color, options)
    legend(ax, "upper left")
