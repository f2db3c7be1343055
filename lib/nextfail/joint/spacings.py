"""The next N failures together. Under a Gamma posterior their spacings are multivariate Pareto.

Given θ, spacing i is exponential with the rate γᵢ θ. So the density is Π γᵢ · E[θ^N exp(-θ Σ γᵢ zᵢ)].
"""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, Seed, quiet
from nextfail.gaps import Gap
from nextfail.joint.regions import Simplex, joint_future, rows_of
from nextfail.joint.waits import log_average
from nextfail.predictive import Predictive
from nextfail.samples import Sample
from nextfail.theta import Rate
from nextfail.validation import generator, number, probability_level, whole


class NextFailures:
    """The joint law of the next N failure times. An exponential posterior's `predict_next` returns one.

    Spacing i is the wait from the failure before it, or for i = 1 from the end of the observed test.
    Only the methods with "spacing" in their name take or give waits. All other times are ages.

    Attributes
    ----------
    ranks : range
        The ranks predicted, m + 1 to m + N.

    Examples
    --------
    >>> coming = nf.Exponential().fit(nf.censored([1, 2, 4], n=10)).predict_next(2)
    >>> coming.pareto
    (3.0, array([0.2       , 0.17142857]))
    >>> coming.hpd(0.95).contains([5, 9])
    True
    """

    def __init__(self, sample: Sample, theta: Rate, N: int) -> None:
        N, future = whole(N, "N, the number of failures to predict,"), joint_future(sample)
        self._theta, self._scheme, self._start = theta, sample.scheme, sample.end
        if sample.running < N:
            raise NoAnswer(
                f"N = {N} is more than the failures still to come ({future.progress})",
                f"ask for at most {sample.running}",
            )
        self.ranks = range(sample.m + 1, sample.m + N + 1)
        self._rates = np.asarray(sample.scheme.rate(sample.m + np.arange(1, N + 1)), dtype=float)

    @property
    def pareto(self) -> tuple[float, Array] | None:
        """The spacings' Pareto II parameters (a, h), or None if the posterior is not one Gamma law."""
        gamma = self._theta.gamma
        return None if gamma is None else (gamma[0], self._rates / gamma[1])

    @property
    def time_on_test(self) -> Predictive:
        """The law of Σ γᵢ Zᵢ, the further time on test until the last of the N failures."""
        return self._theta.wait(Gap(len(self.ranks), 1.0, 0.0), 0.0, "the further time on test")

    @quiet
    def pdf(self, times: ArrayLike) -> Any:
        """Return the joint density at the N failure times, or at each row of them."""
        spacings = np.diff(rows_of(times, len(self.ranks)), prepend=self._start)
        log_density = np.log(self._rates).sum() + self._log_transform(spacings, len(self.ranks))
        return np.where((spacings >= 0).all(axis=-1), np.exp(log_density), 0)[()]

    @quiet
    def rvs(self, size: int | None = None, *, rng: Seed = None, random_state: Any = None) -> Array:
        """Draw the N failure times, in `size` rows. `rng`, or `random_state`, is a Generator or a seed."""
        source, shape = generator(rng, random_state), () if size is None else (whole(size, "size", 0),)
        theta = self._theta.rvs((*shape, 1), rng=source)
        steps = source.standard_exponential((*shape, len(self.ranks))) / self._rates
        return self._start + steps.cumsum(axis=-1) / theta

    def mean(self) -> Array:
        """Return the mean of each failure time, or infinities if there is none."""
        return self._start + (1 / self._rates).cumsum() * self._theta.mean(-1)

    @quiet
    def spacing(self, i: int, given: Mapping[int, float] | None = None) -> Predictive:
        """Predict spacing i, from 1 to N.

        Parameters
        ----------
        i : int
            Which spacing.
        given : dict, optional
            Other spacings that are known, as in ``{1: 0.5}``. The mean is then the regression on them.
        """
        theta, rate, known = self._theta, self._rate(i), dict(given or {})
        if i in known:
            raise NoAnswer(f"spacing {i} is both asked for and given", "leave it out of given")
        if any(number(wait, "a given spacing") < 0 for wait in known.values()):
            raise NoAnswer("a given spacing is negative", "it is the wait between two failures")
        if known:
            exposure = sum(self._rate(j) * wait for j, wait in known.items())
            theta = Rate(theta.rows.reweighted(partial(_log_factor, len(known), exposure=exposure)))
        name = f"spacing {i}" + (f" given {known}" if known else "")
        return theta.wait(Gap(1, rate, 0.0), 0.0, name)

    @quiet
    def spacings_sf(self, waits: ArrayLike) -> Any:
        """Return the probability that every spacing exceeds its entry of `waits`, or of each row."""
        return np.minimum(np.exp(self._log_transform(rows_of(waits, len(self.ranks)), 0)), 1)[()]

    def spacing_correlation(self) -> float:
        """Return the correlation of any two spacings, which is 1/a under a Gamma posterior."""
        theta = self._theta
        if theta.rows.order_at_zero <= 2:
            raise NoAnswer(
                "the spacings have no variance, and so no correlation, unless m + α > 2",
                "observe more failures, or raise the prior's alpha",
            )
        if theta.gamma:
            return 1 / theta.gamma[0]
        ratio = theta.mean(-2) / theta.mean(-1) ** 2
        return (ratio - 1) / (2 * ratio - 1)

    @quiet
    def hpd(self, level: float = 0.95) -> Simplex:
        """Return the smallest region of probability `level`: a cap on the further time on test."""
        theta, level = self._theta, probability_level(level)
        # Any other posterior takes the rate b of the Gamma law with its mean and variance.
        b = theta.gamma[1] if theta.gamma else 1 / (theta.mean(2) / theta.mean() - theta.mean())
        budget = self.time_on_test.upper_bound(level)
        return Simplex(self.ranks, level, self._start, budget, budget / b, self._rates)

    def __repr__(self) -> str:
        return f"NextFailures(ranks {self.ranks[0]} to {self.ranks[-1]} of {self._scheme!r})"

    def _rate(self, i: int) -> float:
        if whole(i, "a spacing's number") > len(self.ranks):
            raise NoAnswer(
                f"there is no spacing {i}", f"they count from 1 to N = {len(self.ranks)}, not by rank"
            )
        return float(self._rates[int(i) - 1])

    def _log_transform(self, spacings: Array, power: int) -> Array:
        """Return log E[θ^power exp(-θ Σ γᵢ zᵢ)]."""
        theta, exposure = self._theta, np.asarray(np.fmax(spacings, 0) @ self._rates)
        if theta.gamma:
            a, b = theta.gamma
            rising = special.gammaln(a + power) - special.gammaln(a)
            return rising - power * math.log(b) - (a + power) * np.log1p(exposure / b)
        logs, finite = np.full(exposure.shape, -np.inf), exposure * theta.mean() < 1e200
        logs[finite] = log_average(theta.rows, partial(_log_factor, power), exposure[finite])
        return logs


def _log_factor(failures: int, log_theta: Array, exposure: Array | float) -> Array:
    """Return the log likelihood of so many failures in that time on test."""
    return failures * log_theta - np.exp(log_theta) * exposure
