"""A posterior's band: for each share of the units, an interval for the age by which that share fails.

F(t) ≥ p exactly when the p-quantile of life is at most t, so the band reads both across and up.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

import nextfail as nf

from .axes import Limits
from .paper import EDGE, Paper, paper_for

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
    low, high = np.clip(ends, *special.logit([EDGE, 1 - EDGE]))
    shares = special.expit(np.linspace(low, high, _SHARES))
    if isinstance(posterior.model, nf.Mixture):
        return _from_draws(posterior, shares, chances)
    knots = shares[::_STRIDE]
    ages = np.array([posterior.life_quantile(share).ppf(chances) for share in knots])
    # The ages are joined where they are nearly straight, which may not be on the paper that is in use.
    own = paper_for(posterior)
    spline = PchipInterpolator(own.height(knots), own.across(_held(ages, own)))
    return Band(shares, *_held(own.age(spline(own.height(shares)).T), paper))


def _held(ages: np.ndarray, paper: Paper) -> np.ndarray:
    """Ages that have no place on a paper go far outside its view."""
    return np.clip(ages, 1 / _FAR if paper.log_time else -_FAR, _FAR)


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
