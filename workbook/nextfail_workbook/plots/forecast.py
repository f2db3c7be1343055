"""A forecast's fan: how many will have failed after each wait from now."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import nextfail as nf

from .axes import Options, figures, framed, legend, letter, percent, whole_numbers

_INNER = 0.5  # the level of the darker band
_FEW = 60  # up to this count, whole numbers show as steps
_WAITS_OF_STEPS, _WAITS_OF_CURVES = 60, 24


def draw_forecast(forecast: Any, ax: Axes, options: Options) -> None:
    """The cumulative count's mean and intervals. Each holds for its own wait, not for the whole path."""
    until = options.until or _horizon(forecast)
    levels = [options.level, _INNER] if options.level > _INNER and not options.label else [options.level]
    chances = [(1 + side * level) / 2 for level in levels for side in (-1, 1)]
    lowest, highest = forecast.count(until).ppf(chances[:2])
    waits = np.linspace(0, until, 1 + (_WAITS_OF_STEPS if highest <= _FEW else _WAITS_OF_CURVES))
    counts = [forecast.count(wait) for wait in waits[1:]]
    # One row for each end of each band. Nothing fails in no time.
    ends = np.transpose([np.zeros(len(chances)), *(count.ppf(chances) for count in counts)])
    means = np.array([0, *(count.mean() for count in counts)])

    with framed(ax, (0, until), (0, 1.06 * max(highest, means[-1], 1))):
        label = options.named(f"mean, {figures(means[-1])[0]} by {figures(until)[0]}")
        ax.plot(waits, means, color=options.color, label=label, gid="mean")
        look: dict[str, Any] = {"color": options.color, "lw": 0, "step": "mid" if highest <= _FEW else None}
        label = options.named(f"{options.percent} interval, {lowest:,.0f} to {highest:,.0f}")
        ax.fill_between(waits, *ends[:2], alpha=0.18, label=label, gid="interval", **look)
        if len(levels) > 1:
            ax.fill_between(
                waits, *ends[2:], alpha=0.3, label=f"{percent(_INNER)} interval", gid="inner", **look
            )
    whole_numbers(ax.yaxis, highest)
    letter(ax, "wait from now", "failures from now on")
    legend(ax, "upper left")


def _horizon(forecast: Any) -> float:
    """A wait in which the units age by their mean age, unless all have failed or left the warranty before."""
    fleet = forecast.fleet
    at_risk = (fleet.counts > 0) & (fleet.use > 0) & (fleet.ages < fleet.until)
    if not at_risk.any():
        raise nf.NoAnswer("no unit of this fleet can fail", "check its use= and until=")
    ages, counts, use, start, until = (
        column[at_risk] for column in (fleet.ages, fleet.counts, fleet.use, fleet.start, fleet.until)
    )
    # New units have no age to go by, so they are followed until half have failed.
    doubled = start.max() + (counts @ ages) / (counts @ use) if ages.any() else math.inf
    units = int(counts.sum())
    spent = forecast.wait(units if ages.any() else math.ceil(units / 2)).ppf(0.9)
    return float(min(doubled, spent, (start + (until - ages) / use).max()))
