"""A posterior as a few lines: on each, one parameter v has a unimodal law and any other is fixed.

The trapezoid rule on such smooth laws converges faster than any power of its step.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from nextfail.numerics.tools import Array, span

LogDensity = Callable[[Array], Array]


class Rule(NamedTuple):
    """How fine a grid is, and how far it reaches."""

    step_per_spread: float
    largest_step: float
    drop: float  # the log density's fall from its peak to the grid's ends

    def step(self, spread: float) -> float:
        """Return the step for a law of the given spread."""
        return min(self.step_per_spread * spread, self.largest_step)

    def count(self, width: Array) -> int:
        """Return how many nodes cover the widest of the ranges that `span` found."""
        widest = float(np.max(width))
        return math.ceil(widest / self.step(widest / (2.4 * math.sqrt(2 * self.drop)))) + 1


FINE = Rule(0.25, 0.2, 60)  # one parameter: seven digits, and six far in a tail
PLAIN = Rule(0.6, 0.3, 36)  # two parameters: five digits


class Lines:
    """Laws of v, one in each row. Attributes are columns; arguments have rows in their last axis but one."""

    rule: Rule
    low: Array
    high: Array
    centre: Array
    spread: Array
    log_mass: Array  # not normalized
    count: int

    def log_density(self, v: Array) -> Array:
        """Return the log density of v given its line."""
        raise NotImplementedError

    def below(self, v: Array) -> Array:
        """Return the distribution function of v given its line."""
        raise NotImplementedError

    def above(self, v: Array) -> Array:
        """Return the survival function of v given its line."""
        raise NotImplementedError

    def tilted(self, power: float) -> "Lines":
        """Multiply the density by exp(power v)."""
        raise NotImplementedError

    def reweighted(self, log_factor: LogDensity) -> "Lines":
        """Multiply the density by a log-concave factor. The nodes move to where the product lies."""
        joint = self._joint
        return NumericLines(lambda v: joint(v) + log_factor(v), self.low, self.high, self.rule)

    def nodes(self, fineness: float = 1) -> tuple[Array, Array]:
        """Return a grid of v, and weights that sum to 1 on each line."""
        v = self.low + (self.high - self.low) * np.linspace(0, 1, math.ceil(self.count * fineness))
        weights = np.exp(self.log_density(v))
        return v, weights / weights.sum(axis=1, keepdims=True)

    def _joint(self, v: Array) -> Array:
        return self.log_mass + self.log_density(v)


class GammaLines(Lines):
    """Lines with the density exp(offset + shape v - exp(log_rate + v)), on which exp(v) is Gamma."""

    def __init__(self, shape: Array, log_rate: Array, offset: Array, rule: Rule) -> None:
        self.shape, self.log_rate, self.offset, self.rule = shape, log_rate, offset, rule
        self.centre = np.log(shape) - log_rate
        self.spread = shape**-0.5
        self.log_mass = offset + special.gammaln(shape) - shape * log_rate
        fall = rule.drop / shape
        reach = fall + np.sqrt(2 * fall)
        self.low, self.high = self.centre - np.minimum(reach, fall + 1), self.centre + np.log1p(reach)
        steps = np.minimum(rule.step_per_spread * self.spread, rule.largest_step)
        self.count = math.ceil(((self.high - self.low) / steps).max()) + 1

    def log_density(self, v: Array) -> Array:
        """Return the log density of v given its line."""
        x = v - self.centre
        peak = self.shape * (np.log(self.shape) - 1) - special.gammaln(self.shape)
        return peak + self.shape * (x - np.expm1(x))

    def below(self, v: Array) -> Array:
        """Return the distribution function of v given its line."""
        return special.gammainc(self.shape, np.exp(v + self.log_rate))

    def above(self, v: Array) -> Array:
        """Return the survival function of v given its line."""
        return special.gammaincc(self.shape, np.exp(v + self.log_rate))

    def tilted(self, power: float) -> Lines:
        """Multiply the density by exp(power v)."""
        return GammaLines(self.shape + power, self.log_rate, self.offset, self.rule)


class NumericLines(Lines):
    """Lines with any unimodal log density, tabulated. `low` and `high` are first guesses of their ranges."""

    def __init__(self, joint: LogDensity, low: Array, high: Array, rule: Rule) -> None:
        self.joint, self.rule = joint, rule
        self.low, self.high = span(joint, low, high, rule.drop)
        self.count = rule.count(self.high - self.low)
        self.step = (self.high - self.low) / (self.count - 1)
        v = self.low + self.step * np.arange(self.count)
        values = np.fmax(joint(v), -np.inf)
        self.log_mass = special.logsumexp(values, axis=1, keepdims=True) + np.log(self.step)
        self.values = np.maximum(values - self.log_mass, -1e4)
        weights = np.exp(self.values) * self.step
        self.centre = (weights * v).sum(axis=1, keepdims=True)
        self.spread = np.sqrt((weights * (v - self.centre) ** 2).sum(axis=1, keepdims=True))

    def log_density(self, v: Array) -> Array:
        """Return the log density of v given its line."""
        return self._look_up(self._tables[0], v, -np.inf, -np.inf)

    def below(self, v: Array) -> Array:
        """Return the distribution function of v given its line."""
        return special.expit(self._look_up(self._tables[1], v, -np.inf, np.inf))

    def above(self, v: Array) -> Array:
        """Return the survival function of v given its line."""
        return special.expit(-self._look_up(self._tables[1], v, -np.inf, np.inf))

    def tilted(self, power: float) -> Lines:
        """Multiply the density by exp(power v)."""
        return self.reweighted(lambda v: power * v)

    def nodes(self, fineness: float = 1) -> tuple[Array, Array]:
        """Return a grid of v, and weights that sum to 1 on each line."""
        if fineness > 1:
            return super().nodes(fineness)
        return self.low + self.step * np.arange(self.count), np.exp(self.values) * self.step

    def _joint(self, v: Array) -> Array:
        return self.joint(v)

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """Return cubic pieces of the log density and of the log odds, four to each step of the grid."""
        from scipy.interpolate import CubicSpline, make_interp_spline

        smooth = make_interp_spline(np.arange(self.count) * 4, self.values.T, k=7)
        knots = np.arange(4 * self.count - 3)
        points, weights = np.polynomial.legendre.leggauss(3)
        inner = smooth(knots[:-1, None] + (1 + points) / 2) + np.log(weights)[:, None]
        cells = np.logaddexp.reduce(inner, axis=1)
        below = np.logaddexp.accumulate(np.vstack([cells[:1], cells]))
        above = np.logaddexp.accumulate(np.vstack([cells[-1:], cells[::-1]]))[::-1]
        return CubicSpline(knots, smooth(knots)).c, CubicSpline(knots, below - above).c

    def _look_up(self, pieces: Array, v: Array, before: float, after: float) -> Any:
        position = 4 * (v - self.low) / self.step
        index = np.fmin(np.fmax(position, 0), pieces.shape[1] - 1).astype(int)
        cubic, square, linear, constant = pieces[:, index, np.arange(len(self.low))[:, None]]
        x = position - index
        inside = ((cubic * x + square) * x + linear) * x + constant
        return np.where(position < 0, before, np.where(position > pieces.shape[1], after, inside))
