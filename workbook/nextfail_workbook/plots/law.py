"""The density of a future time or of a parameter, with its interval and its median."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

import nextfail as nf

from .axes import Limits, Options, figures, framed, legend, letter, logarithmic

_TAIL = 0.002  # of the probability may lie beyond each side of the plot
_FAR = 1e150  # a value beyond this is as good as never
_LOPSIDED = 12  # a law that reaches this many times farther above its median than below needs logarithms


def draw_law(law: Any, ax: Axes, options: Options) -> None:
    """On a logarithmic axis the curve is t · f(t), so that areas are still probabilities."""
    ends = law.ppf(options.chances)
    reach = -special.ndtri(min(_TAIL, options.chances[0] / 2))
    quantiles = law.ppf(special.ndtr(np.linspace(-reach, reach, 41)))
    quantiles = quantiles[abs(quantiles) < _FAR]
    if not len(quantiles):
        raise nf.NoAnswer("this time almost surely never comes, so it has no density to plot", "plot a count")
    if not ax.has_data() and _is_lopsided(law):
        logarithmic(ax)
    in_logs = ax.get_xscale() == "log"
    if in_logs:
        quantiles = quantiles[quantiles > 1 / _FAR]
        if not len(quantiles):
            raise nf.NoAnswer("these values have no place on a logarithmic axis", "plot them on other axes")
    corner = "upper right"
    if quantiles[0] < quantiles[-1]:
        corner = _draw_density(law, ends, quantiles, in_logs, ax, options)
    if np.isinf(ends[-1]) and (never := law.sf(np.inf)) > 0:
        ax.plot([], [], " ", label=options.named(f"never comes, with probability {never:.3g}"))
    for value in _atoms(quantiles):
        chance = law.cdf(value) - law.cdf(np.nextafter(value, -np.inf))
        label = options.named(f"exactly {figures(value)[0]}, with probability {chance:.3g}")
        ax.axvline(value, color=options.color, lw=3, label=label, gid="atom")
    letter(ax, getattr(law, "name", "value"), "density of the logarithm" if in_logs else "density")
    legend(ax, corner)


def _atoms(quantiles: np.ndarray) -> np.ndarray:
    """Values with a probability of their own, such as a reliability of 1 before a guaranteed life ends."""
    return np.unique(quantiles[1:][np.diff(quantiles) == 0])


def _is_lopsided(law: Any) -> bool:
    lower, median, upper = law.ppf([0.025, 0.5, 0.975])
    return bool(lower > 0 and np.isfinite(upper) and upper - median > _LOPSIDED * (median - lower))


def _draw_density(
    law: Any, ends: np.ndarray, quantiles: np.ndarray, in_logs: bool, ax: Axes, options: Options
) -> str:
    """Draw the curve, the interval and the median, and return the corner that is free for the legend."""
    lower, median, upper = ends
    place, value = (np.log, np.exp) if in_logs else (np.asarray, np.asarray)
    left, right = _range(place(np.clip(ends, quantiles[0], quantiles[-1])), place(quantiles))
    x = np.unique(np.r_[value(np.linspace(left, right, 200)), quantiles, ends])
    x = x[(x >= max(value(left), quantiles[0])) & (x <= min(value(right), quantiles[-1]))]
    density = law.pdf(x) * (x if in_logs else 1)
    # A density may rise without end at either side, and then its top is cut.
    central = (x >= quantiles[len(quantiles) // 3]) & (x <= quantiles[-len(quantiles) // 3])
    top = min(density.max(), 3 * density[central].max())

    room, inside, texts = 0.02 * (right - left), (x >= lower) & (x <= upper), figures(*ends)
    look: dict[str, Any] = {"color": options.color}
    with framed(ax, (float(value(left - room)), float(value(right + room))), (0, 1.3 * top)):
        ax.plot(x, density, gid="density", **look)
        label = options.named(f"{options.percent} interval, {texts[0]} to {texts[2]}")
        ax.fill_between(x[inside], density[inside], alpha=0.25, lw=0, label=label, gid="interval", **look)
        if x[0] <= median <= x[-1]:
            height, label = np.interp(median, x, density), options.named(f"median {texts[1]}")
            ax.plot([median] * 2, [0, height], ls="--", lw=1.3, label=label, gid="median", **look)
    return "upper right" if place(x[density.argmax()]) < left + 0.55 * (right - left) else "upper left"


def _range(ends: np.ndarray, quantiles: np.ndarray) -> Limits:
    """The interval and the bulk of the law, and no more of a heavy tail than leaves them room."""
    sixth = len(quantiles) // 6
    low, high = min(ends[0], quantiles[sixth]), max(ends[-1], quantiles[-1 - sixth])
    return max(low - 0.3 * (high - low), quantiles[0]), min(high + 0.3 * (high - low), quantiles[-1])
