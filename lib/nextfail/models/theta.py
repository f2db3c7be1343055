"""The posterior law of a rate θ."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nextfail.laws.law import Law
from nextfail.numerics.lines import GammaLines, Lines
from nextfail.numerics.tools import Array, Seed, by_side, quiet
from nextfail.predictive import Interval, Predictive
from nextfail.validation import numbers


class Rate:
    """The posterior law of θ: a Gamma law, a mixture of them, or one computed numerically."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines  # of log θ

    @property
    def gamma(self) -> tuple[float, float] | None:
        """The shape and the rate if this is one Gamma law, and otherwise None."""
        lines = self._lines
        if isinstance(lines, GammaLines) and len(lines.shape) == 1:
            return lines.shape.item(), math.exp(lines.log_rate.item())
        return None

    @quiet
    def pdf(self, theta: ArrayLike) -> Any:
        """Return the density."""
        values = numbers(theta, "the rates")
        v = np.log(np.maximum(values, 1e-300)).reshape(1, -1)
        density = self._masses @ np.fmax(np.exp(self._lines.log_density(v) - v), 0)
        return np.where(values < 0, 0, density.reshape(values.shape))[()]

    @quiet
    def cdf(self, theta: ArrayLike) -> Any:
        """Return the distribution function."""
        values = numbers(theta, "the rates")
        v = np.log(np.maximum(values, 0)).reshape(1, -1)
        return (self._masses @ self._lines.below(v)).reshape(values.shape)[()]

    @quiet
    def interval(self, level: float = 0.95) -> Interval:
        """Return the equal-tailed credible interval."""
        return Predictive(_RateLaw(self), "θ").interval(level)

    @quiet
    def mean(self, power: float = 1) -> float:
        """Return E[θ^power], or infinity if there is none."""
        if power < 0 and self._order_at_zero <= -power:
            return math.inf
        if isinstance(self._lines, GammaLines):
            moments = special.poch(self._lines.shape, power) * np.exp(-power * self._lines.log_rate)
            return float(self._masses[self._masses > 0] @ moments[self._masses > 0, 0])
        return float(np.exp(Rate(self._lines.tilted(power))._log_total - self._log_total))

    @quiet
    def rvs(self, size: int | tuple[int, ...] | None = None, *, rng: Seed = None) -> Any:
        """Draw rates. `rng` is a numpy Generator or a seed."""
        generator, lines = np.random.default_rng(rng), self._lines
        if isinstance(lines, GammaLines):
            line = generator.choice(len(self._masses), size, p=self._masses)
            return generator.standard_gamma(lines.shape[line, 0], size) * np.exp(-lines.log_rate[line, 0])
        v = np.sort(lines.nodes(50)[0], axis=None)
        return np.exp(np.interp(generator.random(size), self.cdf(np.exp(v)), v))

    def __repr__(self) -> str:
        law = "Gamma({:.5g}, {:.5g}), ".format(*self.gamma) if self.gamma else ""
        return f"Rate({law}mean {self.mean():.5g})"

    @quiet
    def _nodes(self, step: float = math.inf) -> tuple[Array, Array]:
        """Return values of θ and their weights, at most `step` apart in log θ."""
        lines = self._lines
        v, weights = lines.nodes(max(1, float((lines.high - lines.low).max()) / (lines.count - 1) / step))
        return np.exp(v).ravel(), (weights * self._masses[:, None]).ravel()

    @quiet
    def _tilted(self, log_factor: Callable[[Array], Array]) -> "Rate":
        """Reweight by a function of θ, concave in log θ. The ratio of `_log_total` is the factor's mean."""
        return Rate(self._lines.reweighted(lambda v: log_factor(np.exp(v))))

    @cached_property
    def _log_total(self) -> float:
        return float(np.logaddexp.reduce(self._lines.log_mass[:, 0]))

    @cached_property
    def _masses(self) -> Array:
        masses = np.exp(self._lines.log_mass[:, 0] - self._log_total)
        return masses / masses.sum()

    @cached_property
    def _order_at_zero(self) -> float:
        """The power a for which P(θ < x) falls as x^a. Moments E[θ^-p] exist for p < a."""
        lines = self._lines
        if isinstance(lines, GammaLines):
            slopes = lines.shape
        else:
            slopes = np.diff(lines._joint(lines.centre - np.array([31.0, 30.0]))).round(6)
        return float(np.fmin(slopes, np.inf)[lines.log_mass > -np.inf].min())


class _RateLaw(Law):
    support = (0.0, math.inf)

    def __init__(self, rate: Rate) -> None:
        self.rate = rate
        centre, spread = rate._masses @ rate._lines.centre[:, 0], rate._masses @ rate._lines.spread[:, 0]
        self.typical = (np.exp(centre - spread), np.exp(centre + spread))

    def _evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        lines, density = self.rate._lines, self.rate.pdf(t)
        if upper is None:
            return density, density
        v = np.log(t)[:, None, None] + np.zeros_like(lines.centre)
        return by_side(upper, lines.above, lines.below, v)[..., 0] @ self.rate._masses, density
