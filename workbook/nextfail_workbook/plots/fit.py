"""The probability plot: a fitted distribution with its band, over the sample's points."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special
from scipy.interpolate import PchipInterpolator

import nextfail as nf

from ..families import FAMILIES
from .axes import Limits, Options, figures, framed, ink, legend, note
from .paper import EDGE, NORMAL, WEIBULL, Paper, lay, paper_for
from .points import Points, age_limits, has_units, share_label, share_limits

_QUANTILES = 25  # each is an integral over the posterior; a monotone spline joins them
_DRAWN = 193  # eight steps from one quantile to the next


def draw_posterior(posterior: Any, ax: Axes, options: Options) -> None:
    """The posterior median of each quantile of life, and its interval.

    F(t) ≥ p exactly when the p-quantile is at most t, so the band reads both across and up.
    """
    sample, life, first = posterior.sample, posterior.estimate(), not ax.has_data()
    paper = lay(ax, paper_for(posterior), share_label(sample))
    points = Points.of(sample, paper, life)
    oldest = max(sample.end, *points.ages[-1:], *points.survivors[-1:], -np.inf)
    view = share_limits(_shares_in_view(points, sample, life, oldest, options.until), paper, above=1.5)
    shares, (lower, median, upper) = _band(posterior, paper, view, options)
    seen = (shares >= view[0]) & (shares <= view[1])
    # With few failures the band may span many decades, so only its waist is sure of a place.
    waist = np.argmin(
        np.where(seen, upper / np.fmax(lower, 1e-150) if paper.log_time else upper - lower, np.inf)
    )
    ages = np.r_[points.ages, oldest, median[seen], lower[waist], upper[waist], options.until or []]

    name = options.label or _name(posterior.model)
    with framed(ax, age_limits(ages, paper), view):
        if not _drawn_already(ax, points):
            points.draw(ax, paper, options.color if options.label else ink(ax))
        look: dict[str, Any] = {"color": options.color, "zorder": 2.6, "lw": 1.6}
        reach = np.interp(oldest, median, shares)
        within, beyond = median <= oldest, median > oldest
        line = np.r_[median[within], oldest], np.r_[shares[within], reach]
        ax.plot(*line, label=f"{name}, with its {options.percent} band", gid="fit", **look)
        ax.plot(np.r_[oldest, median[beyond]], np.r_[reach, shares[beyond]], ls="--", gid="beyond", **look)
        if first and (seen & beyond).sum() > seen.sum() / 20:
            ax.lines[-1].set_label("beyond the data")
        ax.fill_betweenx(shares, lower, upper, color=options.color, alpha=0.18, lw=0, gid="band")
    if first and not options.label:
        note(ax, _estimates(posterior, options))
    legend(ax, "upper left")


def draw_life(life: Any, ax: Axes, options: Options) -> None:
    """A life with known parameters: one line, which leaves the view of an earlier plot as it is."""
    shares = special.expit(np.linspace(-20, 20, 2 * _DRAWN))
    ages, alone = life.ppf(shares), not ax.has_data()
    paper = lay(ax, NORMAL if ages[0] < 0 else WEIBULL)
    view = (0.001, 0.999) if alone else ax.get_ylim()
    across = age_limits(np.r_[life.ppf(view), options.until or []], paper) if alone else ax.get_xlim()
    shown = ages > (0 if paper.log_time else -np.inf)
    with framed(ax, across, view):
        ax.plot(
            ages[shown], shares[shown], color=options.color, label=options.label or repr(life), gid="life"
        )
    legend(ax, "upper left")


def _shares_in_view(
    points: Points, sample: nf.Sample, life: Any, oldest: float, until: float | None
) -> np.ndarray:
    """All the points, and the fit as far as the data reach, or the user asks."""
    one_unit = 0.5 / sample.n if has_units(sample) else 0.01
    # A family that fits badly may put the oldest unit at 99.9999%.
    reached = np.clip(life.cdf(oldest), one_unit, 1 - one_unit)
    shares = np.r_[points.shares, reached, [] if until is None else np.clip(life.cdf(until), 1e-9, 1 - 1e-6)]
    if len(points.shares) < 2:
        shares = np.r_[shares, shares.min() / 5]
    return shares


def _band(posterior: Any, paper: Paper, view: Limits, options: Options) -> tuple[np.ndarray, np.ndarray]:
    """Shares, and the lower ends, medians and upper ends of the ages by which they fail, one row each."""
    # It runs on past the view, which a second plot or the user may widen.
    ends = special.logit([view[0] if view[0] > 0 else 1e-3, view[1]]) + np.array([-2, 2])
    shares = special.expit(np.linspace(*np.clip(ends, *special.logit([EDGE, 1 - EDGE])), _DRAWN))
    knots = shares[:: (_DRAWN - 1) // (_QUANTILES - 1)]
    ages = np.array([posterior.life_quantile(share).ppf(options.chances) for share in knots])
    ages = np.clip(ages, 1e-200 if paper.log_time else -1e200, 1e200)
    spline = PchipInterpolator(paper.height(knots), np.log(ages) if paper.log_time else ages)
    smooth = spline(paper.height(shares)).T
    return shares, np.exp(smooth) if paper.log_time else smooth


def _drawn_already(ax: Axes, points: Points) -> bool:
    """Whether another fit to the same data has put these points there."""
    ends = [np.asarray(line.get_xydata())[[0, -1]] for line in ax.lines if line.get_gid() == "points"]
    mine = np.c_[points.ages, points.shares]
    return bool(len(mine)) and any(np.array_equal(each, mine[[0, -1]]) for each in ends)


def _name(model: Any) -> str:
    if isinstance(model, nf.Average):
        return " or ".join(_name(part) for part in model.models)
    names = {family.class_name: family.name for family in FAMILIES.values()} | {"Mixture": "mixture"}
    return names.get(type(model).__name__, type(model).__name__)


def _estimates(posterior: Any, options: Options) -> list[str]:
    """The median and the interval of each parameter and of B10. An average has weights for parameters."""
    model, laws = posterior.model, {}
    lines = [f"{_name(model)}: median ({options.percent} interval)"]
    if isinstance(model, nf.Average):
        weights = zip(model.models, posterior.weights, strict=True)
        lines.insert(0, "weights: " + ", ".join(f"{_name(part)} {weight:.0%}" for part, weight in weights))
    elif not isinstance(model, nf.Mixture):  # its five would cover the plot
        laws = {name: posterior.parameter(name) for name in model.unknowns}
    if has_units(posterior.sample):
        laws["B10"] = posterior.life_quantile(0.1)
    for name, law in laws.items():
        lower, median, upper = figures(*law.ppf(options.chances))
        lines.append(f"{name} {median} ({lower} to {upper})")
    return lines if laws else []
