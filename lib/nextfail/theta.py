"""The posterior law of a rate θ."""

import math
from functools import cached_property
from operator import methodcaller
from typing import Any

import numpy as np

from nextfail._engines.rate import RateEngine
from nextfail._laws.law import Law
from nextfail._numerics.axes import LOG
from nextfail._numerics.conditionals import Conditionals, GammaConditionals
from nextfail._numerics.special import by_side
from nextfail.arrays import Array, Seed, quiet
from nextfail.distribution import Distribution
from nextfail.gaps import Gap
from nextfail.predictive import Predictive
from nextfail.validation import generator

_DRAWING_FINENESS = 50  # times the nodes of a sum, for a table that is inverted by straight lines


class Rate(Distribution):
    """The law of θ: a Gamma law, a mixture of them, or one computed numerically. `rows` are those of log θ.

    Examples
    --------
    >>> theta = nf.Exponential().fit(nf.censored([1, 2, 4], n=10)).theta
    >>> theta, theta.interval(0.9)
    (Rate(Gamma(3, 35), mean 0.085714), (0.023363, 0.17988))
    """

    def __init__(self, rows: Conditionals) -> None:
        super().__init__(_LogRate(rows), "theta", LOG)
        self.rows = rows

    @property
    @quiet
    def gamma(self) -> tuple[float, float] | None:
        """The shape and the rate if this is one Gamma law, and otherwise None."""
        return self.rows.gamma

    def pdf(self, theta: Any) -> Any:
        """Return the density."""
        return super().pdf(theta)

    def cdf(self, theta: Any) -> Any:
        """Return the probability of at most `theta`."""
        return super().cdf(theta)

    @quiet
    def mean(self, power: float = 1) -> float:
        """Return E[θ^power], or infinity if there is none."""
        return self.rows.moment(power)

    @quiet
    def rvs(
        self, size: int | tuple[int, ...] | None = None, *, rng: Seed = None, random_state: Any = None
    ) -> Any:
        """Draw rates. `rng`, or scipy's `random_state`, is a numpy Generator or a seed."""
        source, rows = generator(rng, random_state), self.rows
        if isinstance(rows, GammaConditionals):
            row = source.choice(len(rows.masses), size, p=rows.masses[:, 0])
            return source.standard_gamma(rows.shape[row, 0], size) * np.exp(-rows.log_rate[row, 0])
        v = np.sort(rows.nodes(_DRAWING_FINENESS)[0], axis=None)
        return np.exp(np.interp(source.random(size), self.cdf(np.exp(v)), v))

    def wait(self, gap: Gap, start: float, name: str) -> Predictive:
        """Return the law of start + G/θ, the time one gap later in an exponential test."""
        return Predictive.of(RateEngine(self.rows), methodcaller("time_after", gap, start, False), name)

    def __repr__(self) -> str:
        law = "Gamma({:.5g}, {:.5g}), ".format(*self.gamma) if self.gamma else ""
        return f"Rate({law}mean {self.mean():.5g})"


class _LogRate(Law):
    support = (-math.inf, math.inf)

    def __init__(self, rows: Conditionals) -> None:
        self.rows = rows

    @cached_property
    def typical(self) -> Array:
        return self.rows.masses[:, 0] @ (self.rows.centre + self.rows.spread * np.array([-1, 1]))

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        rows, v = self.rows, t[:, None, None] + np.zeros_like(self.rows.centre)
        density = np.fmax(np.exp(rows.log_density(v)), 0)[..., 0] @ rows.masses[:, 0]
        return density if upper is None else by_side(upper, rows.above, rows.below, v)[..., 0] @ rows.masses[
            :, 0
        ], density
