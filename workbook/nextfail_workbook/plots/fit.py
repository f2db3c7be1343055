"""The probability plot: a fitted distribution with its band, over the sample's points."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy import special

import nextfail as nf

from ..families import FAMILIES
from .axes import Options, figures, framed, ink, legend, table
from .band import Band, band_of
from .paper import NORMAL, WEIBULL, Paper, lay, paper_for
from .points import Points, age_limits, has_units, share_label, share_limits


def draw_posterior(posterior: Any, ax: Axes, options: Options) -> None:
    """The posterior median of each quantile of life, and its interval."""
    sample, life, first = posterior.sample, posterior.estimate(), not ax.has_data()
    paper = lay(ax, paper_for(posterior), share_label(sample))
    points = Points.of(sample, paper, life)
    oldest = max(sample.end, *points.ages[-1:], *points.survivors[-1:], -np.inf)
    view = share_limits(_shares_in_view(points, sample, life, oldest, options.until), paper, above=1.5)
    band = band_of(posterior, paper, view, options.chances)
    seen = Band(*np.array(band)[:, (band.shares >= view[0]) & (band.shares <= view[1])])
    # With few failures the band may span many decades, so only its waist is sure of a place.
    waist = np.argmin(paper.across(seen.upper) - paper.across(seen.lower))
    observed = np.r_[points.ages, oldest]
    fitted = _near(np.r_[seen.median, seen.lower[waist], seen.upper[waist]], observed, paper)
    ages = np.r_[observed, fitted, options.until or []]

    with framed(ax, age_limits(ages, paper), view):
        if not _drawn_already(ax, points):
            points.draw(ax, paper, ink(ax) if first and not options.label else options.color)
        dashed = _draw_line(band, oldest, paper, ax, options.color, options.label or _name(posterior.model))
        look: dict[str, Any] = {"color": options.color, "alpha": 0.18, "lw": 0, "gid": "band"}
        ax.fill_betweenx(band.shares, band.lower, band.upper, label=f"{options.percent} band", **look)
    if first and np.mean(seen.median > oldest) > 0.05:
        dashed.set_label("extrapolated")
    # Beside a second fit, nobody could tell whose figures these are.
    table(ax, _estimates(posterior, options) if first else [])
    legend(ax, "upper left")


def _near(ages: np.ndarray, observed: np.ndarray, paper: Paper) -> np.ndarray:
    """Keep the fit's ages from squeezing the data: on logarithmic paper they may span hundreds of decades."""
    if not paper.log_time or observed.min() <= 0:
        return ages
    factor = max(observed.max() / observed.min(), 30)
    return np.clip(ages, observed.min() / factor, observed.max() * factor)


def _draw_line(band: Band, oldest: float, paper: Paper, ax: Axes, color: Any, label: str) -> Line2D:
    """Draw the median, solid as far as the data reach. Return the dashed rest."""
    shares, _, ages, _ = band
    joint = np.clip(oldest, ages[0], ages[-1])
    reach = paper.share(np.interp(paper.across(joint), paper.across(ages), paper.height(shares)))
    before, after = ages < joint, ages > joint
    look: dict[str, Any] = {"color": color, "zorder": 2.6, "lw": 1.6}
    ax.plot(np.r_[ages[before], joint], np.r_[shares[before], reach], label=label, gid="fit", **look)
    return ax.plot(np.r_[joint, ages[after]], np.r_[reach, shares[after]], ls="--", gid="beyond", **look)[0]


def draw_life(life: Any, ax: Axes, options: Options) -> None:
    """A life with known parameters: one line, which leaves the view of an earlier plot as it is."""
    shares = special.expit(np.linspace(-20, 20, 401))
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


def _drawn_already(ax: Axes, points: Points) -> bool:
    """Whether another fit to the same data has put these points there."""
    ends = [np.asarray(line.get_xydata())[[0, -1]] for line in ax.lines if line.get_gid() == "points"]
    mine = np.c_[points.ages, points.shares]
    return bool(len(mine)) and any(np.array_equal(each, mine[[0, -1]]) for each in ends)


def _name(model: Any) -> str:
    names = {family.class_name: family.name for family in FAMILIES.values()}
    names |= {"Average": "average", "Mixture": "mixture"}
    return names.get(type(model).__name__, type(model).__name__)


def _estimates(posterior: Any, options: Options) -> list[str]:
    """The median and the interval of each parameter and of B10. An average has weights for parameters."""
    model, lines = posterior.model, [f"median ({options.percent} interval)"]
    if isinstance(model, nf.Mixture):  # its five parameters would cover the plot, and take seconds each
        return []
    laws = [] if isinstance(model, nf.Average) else [posterior.parameter(name) for name in model.unknowns]
    for law in laws + ([posterior.life_quantile(0.1)] if has_units(posterior.sample) else []):
        lower, median, upper = figures(*law.ppf(options.chances))
        lines.append(f"{law.name} {median} ({lower} to {upper})")
    if isinstance(model, nf.Average):
        weights = zip(model.models, posterior.weights, strict=True)
        return [
            *(f"{_name(part)} weight {weight:.2f}" for part, weight in weights),
            *lines * (len(lines) > 1),
        ]
    return lines
