"""Probability paper: axes on which a family's distribution functions are straight lines.

The vertical coordinate stays the share failed, so `ax.axhline(0.1)` marks B10.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.scale import FuncTransform, ScaleBase
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator
from scipy import special

import nextfail as nf

from .axes import letter, logarithmic

EDGE = 1e-12  # the paper ends this far from 0 and from 1, where a float still has four digits of 1 - p


@dataclass(frozen=True)
class Paper:
    """`height` is the family's standard quantile of a share, and `share` its inverse.

    `least` is the share at the paper's foot. It is negative where 0 has a height, to leave a margin there.
    """

    name: str
    log_time: bool
    height: Callable[[Any], Any]
    share: Callable[[Any], Any]
    least: float = EDGE

    def across(self, age: Any) -> Any:
        """The place of an age along the paper, of which `age` is the inverse."""
        return np.log(age) if self.log_time else np.asarray(age)

    def age(self, across: Any) -> Any:
        return np.exp(across) if self.log_time else np.asarray(across)


def _hazard(share: Any) -> Any:
    return -np.log1p(-share)


def _failed(hazard: Any) -> Any:
    return -np.expm1(-hazard)


def _log_hazard(share: Any) -> Any:
    return np.log(_hazard(share))


def _failed_at_log(log_hazard: Any) -> Any:
    return _failed(np.exp(np.minimum(log_hazard, 700)))


WEIBULL = Paper("Weibull", True, _log_hazard, _failed_at_log)
LOGNORMAL = Paper("Lognormal", True, special.ndtri, special.ndtr)
NORMAL = Paper("Normal", False, special.ndtri, special.ndtr)
EXPONENTIAL = Paper("Exponential", False, _hazard, _failed, least=-10)
_PRINTED: dict[type, Paper] = {
    nf.Weibull: WEIBULL,
    nf.Lognormal: LOGNORMAL,
    nf.Normal: NORMAL,
    nf.ShiftedExponential: EXPONENTIAL,
}


def paper_for(posterior: Any) -> Paper:
    """The family's own paper. An average takes its likeliest family's, and those with none take Weibull's."""
    model = posterior.model
    if isinstance(model, nf.Average):
        model = model.models[int(np.argmax(posterior.weights))]
    if type(model) in _PRINTED:
        return _PRINTED[type(model)]
    if isinstance(model, nf.LocationScale):
        return _ruled_by(nf.LocationScale.given(model, 0, 1), type(model).__name__, model.log_time)
    return _ruled_by(model.given(1), "Gamma", True) if isinstance(model, nf.Gamma) else WEIBULL


def _ruled_by(standard: Any, name: str, log_time: bool) -> Paper:
    """The paper of any family with a location or a scale, from a table of one member's quantiles."""
    shares = special.expit(np.linspace(1, -1, 1001) * special.logit(EDGE))
    times = standard.ppf(shares)
    heights = np.log(np.maximum(times, 1e-300)) if log_time else times
    return Paper(name, log_time, partial(_look_up, shares, heights), partial(_look_back, shares, heights))


def _look_up(shares: Any, heights: Any, share: Any) -> Any:
    return np.interp(special.logit(share), special.logit(shares), heights)


def _look_back(shares: Any, heights: Any, height: Any) -> Any:
    return special.expit(np.interp(height, heights, special.logit(shares)))


def is_paper(ax: Axes) -> bool:
    return isinstance(ax.yaxis.get_transform(), _Ruling)


def lay(ax: Axes, paper: Paper, ylabel: str = "share failed") -> Paper:
    """Rule the axes as this paper, unless they are paper already. Return the paper that they are."""
    present = ax.yaxis.get_transform()
    if isinstance(present, _Ruling):
        paper = present.paper
    else:
        ax.set_yscale(_PaperScale(paper))
    if paper.log_time:
        logarithmic(ax)
    if not ax.has_data():
        ax.grid(True, which="major", linewidth=0.6, alpha=0.45)
        ax.grid(True, which="minor", axis="x", linewidth=0.4, alpha=0.2)
        ax.set_axisbelow(True)
    letter(ax, "age", ylabel, f"{paper.name} paper")
    return paper


class _Ruling(FuncTransform):
    def __init__(self, paper: Paper) -> None:
        super().__init__(self._height, paper.share)
        self.paper = paper

    def _height(self, share: Any) -> Any:
        return self.paper.height(np.clip(share, self.paper.least, 1 - EDGE))


class _PaperScale(ScaleBase):
    name = "probability"

    def __init__(self, paper: Paper) -> None:
        self._ruling = _Ruling(paper)

    def get_transform(self) -> _Ruling:
        return self._ruling

    def set_default_locators_and_formatters(self, axis: Any) -> None:
        axis.set_major_locator(_RoundShares())
        axis.set_major_formatter(FuncFormatter(_tick_label))
        axis.set_minor_locator(NullLocator())

    def limit_range_for_scale(self, vmin: float, vmax: float, minpos: float) -> tuple[float, float]:
        return max(vmin, self._ruling.paper.least), min(vmax, 1 - EDGE)


def _tick_label(share: float, _position: int | None = None) -> str:
    number = f"{100 * share:.10f}".rstrip("0").rstrip(".") if share > 5e-8 else f"{100 * share:.3g}"
    return number + (r"\%" if mpl.rcParams["text.usetex"] else "%")


class _RoundShares(Locator):
    """The roundest shares first, and then any others for which there is room."""

    _TENTHS = 10.0 ** -np.arange(2, 12)
    _BY_ROUNDNESS = np.concatenate(
        [
            [0.1, 0.5, 0.9],
            _TENTHS,
            1 - _TENTHS,
            [0.05, 0.2, 0.3, 0.7, 0.95],
            np.outer([5, 2], _TENTHS / 10).ravel(),
            [0.02, 0.8, 0.4, 0.6, 0.98, 0.03, 0.995],
        ]
    )

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        shares = self._BY_ROUNDNESS[(low <= self._BY_ROUNDNESS) & (high >= self._BY_ROUNDNESS)]
        if np.isin(shares, self._TENTHS).sum() > 3:  # so many decades need no halves
            shares = shares[(shares >= 0.1) | np.isin(shares, self._TENTHS)]
        if len(shares) < 3:  # after a close zoom
            return MaxNLocator(4).tick_values(low, high)
        bottom, top, *heights = axis.get_transform().transform(np.r_[low, high, shares])
        # The axis counts two lines of text to a tick.
        least = 0.7 * (top - bottom) / max(axis.get_tick_space(), 2)
        kept: dict[float, float] = {}
        for share, height in zip(shares, heights, strict=True):
            if all(abs(height - other) >= least for other in kept.values()):
                kept[share] = height
        return sorted(kept)
