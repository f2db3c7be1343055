"""A posterior's band: for each share of the units, an interval for the age by which that share fails.

F(t) ≥ p exactly when the p-quantile of life is at most t, so the band reads both across and up.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

import nextfail as nf

from .axes import Limits
from .paper import EDGE, Paper

_SHARES = 193
_STRIDE = 8  # a quantile is an integral over the posterior, so a monotone spline joins every eighth
_DRAWS = 2000  # which place a 95% band's edge to about 2% of its width
_FAR = 1e200


class Band(NamedTuple):
    """Rising shares, and the ages at each."""

    shares: np.ndarray
    lower: np.ndarray
    median: np.ndarray
    upper: np.ndarray


def band_of(posterior: Any, paper: Paper, view: Limits, chances: list[float]) -> Band:
    """The band over the shares in view, and on past them, since a second plot or the user may widen it."""
    ends = special.logit([view[0] if view[0] > 0 else 1e-3, view[1]]) + np.array([-2, 2])
    shares = special.expit(np.linspace(*np.clip(ends, *special.logit([EDGE, 1 - EDGE])), _SHARES))
    if isinstance(posterior.model, nf.Mixture):
        return _from_draws(posterior, shares, chances)
    knots = shares[::_STRIDE]
    ages = np.array([posterior.life_quantile(share).ppf(chances) for share in knots])
    ages = np.clip(ages, 1 / _FAR if paper.log_time else -_FAR, _FAR)
    spline = PchipInterpolator(paper.height(knots), paper.across(ages))
    return Band(shares, *paper.age(spline(paper.height(shares)).T))


def _from_draws(posterior: Any, shares: np.ndarray, chances: list[float]) -> Band:
    """A mixture's exact quantiles take seconds each, and a few would cut the corners of its curve."""
    likely = posterior.estimate().ppf(shares)
    ages = np.union1d(likely, np.geomspace(likely[0] / 1e4, likely[-1] * 1e4, 300))
    draws = posterior.draw(_DRAWS, rng=0)
    lives = [
        posterior.model.given(**dict(zip(draws, row, strict=True)))
        for row in zip(*draws.values(), strict=True)
    ]
    hazards = [life.cumulative_hazard(ages) for life in lives or [posterior.estimate()]]
    # The greatest hazards give the earliest ages.
    curves = np.quantile(np.log(np.clip(hazards, 1 / _FAR, _FAR)), chances[::-1], axis=0)
    wanted = np.log(-np.log1p(-shares))
    return Band(shares, *(np.exp(np.interp(wanted, curve, np.log(ages))) for curve in curves))
