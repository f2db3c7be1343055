"""A model check: it fails exactly when a point leaves the band."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import style
from .axes import Options, framed, ink, is_wide, legend, letter, note, percent


def draw_check(check: Any, ax: Axes, options: Options) -> None:
    """The observed shares of the time on test against those that the family expects."""
    with framed(ax, (0, 1), (0, 1)):
        ax.plot([0, 1], [0, 1], color=style.PRIOR, lw=1)
        if check.passed is not None:
            x, lower, upper = (np.r_[0, part, 1] for part in (check.expected, check.lower, check.upper))
            p = "p < 0.001" if check.p_value < 0.001 else f"p = {check.p_value:.2g}"
            label = options.named(f"{percent(check.level)} band; {p}")
            ax.fill_between(x, lower, upper, color=options.color, alpha=0.18, lw=0, label=label, gid="band")
            outside = (check.observed < check.lower) | (check.observed > check.upper)
            points = np.array([check.expected, check.observed])
            ax.plot(*points[:, ~outside], "o", color=ink(ax), ms=4, mew=0, gid="inside")
            if outside.any():
                ax.plot(
                    *points[:, outside], "X", color=style.MISS, ms=7, mew=0, label="outside", gid="outside"
                )
    if check.passed is None:
        title = f"{check.family}: not checked"
        note(ax, textwrap.wrap(check.finding, 32))
    else:
        title = f"{check.family} {'passes' if check.passed else 'fails'}"
    letter(ax, "expected share" + " of time on test" * is_wide(ax), "observed share", title)
    legend(ax, "lower right" if np.sum(check.observed - check.expected) > 0 else "upper left")
