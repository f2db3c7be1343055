"""A prediction region, in the plane of its first and its last failure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

import nextfail as nf

from .axes import Options, figures, framed, legend, letter, percent


def draw_region(region: Any, ax: Axes, options: Options) -> None:
    """Of a region with more than two failures this is the shadow, which holds more than the level."""
    ranks = region.ranks
    if len(ranks) < 2:
        raise nf.NoAnswer("a region of one failure is an interval", f"plot predict({ranks[0]})")
    label = f"{percent(region.level)} region"
    if len(ranks) > 2:
        label = f"shadow of the {label} of {len(ranks):,} failures"
    elif np.isinf(region.volume):
        label += ", endless and cut off here"
    else:
        label += f", area {figures(region.volume)[0]}"
    look: dict[str, Any] = {"facecolor": to_rgba(options.color, 0.22), "edgecolor": options.color, "lw": 1.6}
    x, y = region.outline().T
    across, up = np.ptp(x), np.ptp(y)
    # The legend goes above the region.
    with framed(
        ax, (x.min() - 0.04 * across, x.max() + 0.04 * across), (y.min() - 0.04 * up, y.max() + 0.22 * up)
    ):
        ax.fill(x, y, label=options.named(label), gid="region", **look)
    letter(ax, f"time of failure {ranks[0]:,}", f"time of failure {ranks[-1]:,}")
    legend(ax, "upper left")
