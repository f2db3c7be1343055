"""The probabilities of a count, with those of its interval picked out."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

import nextfail as nf

from .axes import Options, figures, framed, legend, letter, whole_numbers

_TAIL = 0.001  # of the probability may lie beyond each side of the plot
_MOST_BARS = 80  # more would be thinner than their gaps, so a curve joins that many counts


def draw_count(count: Any, ax: Axes, options: Options) -> None:
    """Bars, or for a wide range of counts their outline."""
    lower, _, upper = count.ppf(options.chances)
    if not np.isfinite(upper):
        raise nf.NoAnswer("this count's interval has no upper end to plot", "count over a shorter time")
    tail = min(_TAIL, options.chances[0])
    first, last = count.ppf([tail, 1 - tail])
    last = min(last, upper + max(3, (upper - lower) // 2))  # a heavy tail would squeeze the interval
    counts = np.arange(first, last + 1) if last - first < _MOST_BARS else _spread(first, last)
    counts = np.union1d(counts, [lower, upper])
    chances, inside = count.pmf(counts), (counts >= lower) & (counts <= upper)
    mean = count.mean()

    ends = f"{lower:,.0f}" if lower == upper else f"{lower:,.0f} to {upper:,.0f}"
    label = options.named(f"{options.percent} interval, {ends}")
    room = max(0.02 * (last - first), 0.7 if last - first > 2 else 1.5)
    with framed(ax, (max(first - room, -0.7), last + room), (0, 1.3 * chances.max())):
        look: dict[str, Any] = {"color": options.color, "lw": 0}
        if last - first < _MOST_BARS:
            ax.bar(counts[inside], chances[inside], alpha=0.65, label=label, gid="interval", **look)
            ax.bar(counts[~inside], chances[~inside], alpha=0.2, gid="tails", **look)
        else:
            ax.plot(counts, chances, color=options.color, gid="probabilities")
            ax.fill_between(counts[inside], chances[inside], alpha=0.25, label=label, gid="interval", **look)
        label = options.named(f"mean {figures(mean)[0]}")
        ax.plot(
            [mean] * 2,
            [0, 1.04 * chances.max()],
            color=options.color,
            ls="--",
            lw=1.3,
            label=label,
            gid="mean",
        )
    whole_numbers(ax.xaxis, last)
    letter(ax, "count", "probability")
    legend(ax, "upper right" if counts[chances.argmax()] - first <= 0.6 * (last - first) else "upper left")


def _spread(first: float, last: float) -> np.ndarray:
    """Whole numbers over a range, and more of them at its start, where a skewed count has its peak."""
    early = first - 1 + np.geomspace(1, last - first + 1, _MOST_BARS // 2)
    return np.round(np.append(np.linspace(first, last, _MOST_BARS), early))
