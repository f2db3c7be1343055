"""``wb.plot``: the library's results on ordinary matplotlib axes. Each kind of result has a module."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

from matplotlib.axes import Axes

import nextfail as nf
from nextfail.assessment.checks import Check
from nextfail.fleets.forecast import Forecast
from nextfail.joint.regions import Region
from nextfail.known import KnownLife
from nextfail.posterior import Posterior

from .axes import Options, caution, next_color
from .check import draw_check
from .count import draw_count
from .fit import draw_life, draw_posterior
from .forecast import draw_forecast
from .law import draw_law
from .paper import is_paper
from .points import draw_sample
from .region import draw_region

Drawer = Callable[[Any, Axes, Options], None]

_DRAWERS: dict[type, Drawer] = {
    Posterior: draw_posterior,
    nf.Sample: draw_sample,
    KnownLife: draw_life,
    Check: draw_check,
    Region: draw_region,
    Forecast: draw_forecast,
}
_KINDS = "a posterior, a sample, a life, a predictive, a parameter, a count, a check, a region or a forecast"
_ON_PAPER = (draw_posterior, draw_sample, draw_life)
_TAKE_UNTIL = (*_ON_PAPER, draw_forecast)
# What is one call away from something to plot, known by a method that it has.
_NEXT_STEPS = {
    "freeze": "give it its parameters, as in stats.gamma(2)",
    "fit": "fit it first, and plot model.fit(sample)",
    "two_step": "plot one of its regions, such as pair.two_step(0.95)",
    "hpd": "plot its region, hpd(0.95)",
}


def plot(
    thing: Any,
    ax: Axes | None = None,
    *,
    level: float | None = None,
    label: str | None = None,
    color: Any = None,
    until: float | None = None,
) -> Axes:
    """Draw a result of the library, and return the axes.

    Parameters
    ----------
    thing
        A posterior, a sample or a known life, which go on probability paper; a predictive, a parameter's
        law or a frozen scipy distribution; a count; a check; a region; or a forecast.
    ax
        By default pyplot's current axes if they are empty, and otherwise a new figure. Labels and limits
        that are set already stand, and a second plot is laid over the first.
    level
        The probability of the band or the interval: 0.95 by default. A check and a region have their own.
    label, color
        Its name in the legend, and its colour: by default the next of the axes.
    until
        The age up to which the paper reaches, or the wait up to which a forecast's fan does.
    """
    draw = _drawer(thing)
    if ax is not None and not isinstance(ax, Axes):
        way_out = "pass one of the axes that plt.subplots() returns; the other options go by name"
        raise TypeError(f"ax must be matplotlib axes, not {type(ax).__name__}: {way_out}")
    level = _checked_level(thing, level)
    if until is not None and draw not in _TAKE_UNTIL:
        raise nf.NoAnswer("until= is for probability paper and forecasts", "use ax.set_xlim on the result")
    if until is not None and not (isinstance(until, Real) and 0 < until < math.inf):
        raise nf.NoAnswer(f"until must be a positive number, not {until!r}")
    ax = ax or _empty_axes()
    if is_paper(ax) and draw not in _ON_PAPER:
        raise nf.NoAnswer(
            "these axes are probability paper, on which this has no place", "give it other axes"
        )
    # matplotlib leaves a label that begins with an underscore out of the legend.
    label = None if label is None else f"{' ' * str(label).startswith('_')}{label}"
    draw(thing, ax, Options(level, label, next_color(ax) if color is None else color, until))
    if draw not in _ON_PAPER:  # a fit's own cautions are about its prior, and change nothing that shows
        caution(ax, [each.reason for each in getattr(thing, "cautions", ())])
    return ax


def _drawer(thing: Any) -> Drawer:
    for kind, draw in _DRAWERS.items():
        if isinstance(thing, kind):
            return draw
    if hasattr(thing, "ppf") and not callable(thing):
        # A frozen scipy distribution has both pmf and pdf, and its family only the one that works.
        return draw_count if hasattr(getattr(thing, "dist", thing), "pmf") else draw_law
    steps = (step for method, step in _NEXT_STEPS.items() if hasattr(thing, method))
    raise TypeError(f"cannot plot this {_kind(thing)}: {next(steps, f'give {_KINDS}')}")


def _kind(thing: Any) -> str:
    return f"class {thing.__name__}" if isinstance(thing, type) else type(thing).__name__


def _checked_level(thing: Any, level: float | None) -> float:
    if level is None:
        return 0.95
    if not (isinstance(level, Real) and 0 < level < 1):
        raise nf.NoAnswer(f"the level must lie between 0 and 1, not {level!r}", "for 95% write 0.95")
    if isinstance(thing, Check | Region) and level != thing.level:
        raise nf.NoAnswer(
            f"this was computed at the level {thing.level:g}", f"ask for a new one at {level:g}"
        )
    return level


def _empty_axes() -> Axes:
    import matplotlib.pyplot as plt  # it chooses a backend, which a caller with axes has no need of

    if plt.get_fignums() and not plt.gca().has_data():
        return plt.gca()
    return plt.subplots(layout="constrained")[1]
