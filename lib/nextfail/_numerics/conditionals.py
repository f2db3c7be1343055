"""A posterior as a few conditional laws of one parameter v, a row for each value of any other parameter.

Each law is smooth and has one mode, so the trapezoid rule converges faster than any power of its step.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from nextfail._numerics.roots import NOT_FIXED, effective_range
from nextfail._numerics.special import log_sum, normalized
from nextfail.advice import NoAnswer
from nextfail.arrays import Array

LogDensity = Callable[[Array], Array]

_PIECES = 4  # cubic pieces of a table to each step of the grid
_MOST_NODES = 1_000_000  # in a row; a law that needs more is flat over all the floats
_FAR = 30.0  # this far below its centre, a log density of log θ has become a straight line


class Rule(NamedTuple):
    """How fine a trapezoid rule is, and how far it reaches."""

    step_per_spread: float
    largest_step: float  # a wide law of a logarithm still has a sharp upper edge
    drop: float  # the log density's fall from its peak to the grid's ends

    def step(self, spread: float) -> float:
        """Return the step for a law of the given spread."""
        return min(self.step_per_spread * spread, self.largest_step)

    def count(self, width: Array) -> int:
        """Return how many nodes cover the widest of some effective ranges."""
        widest = float(np.max(width))
        # A normal law falls by `drop` over ±√(2 drop) spreads, and a range is found up to a fifth too wide.
        return math.ceil(widest / self.step(widest / (2.4 * math.sqrt(2 * self.drop)))) + 1


FINE = Rule(0.25, 0.2, 60)  # one parameter: seven digits, and six far in a tail
PLAIN = Rule(0.6, 0.3, 36)  # two parameters: five digits


class Conditionals(ABC):
    """Laws of v, one in each row. Attributes have the shape (rows, 1), and arguments (..., rows, any)."""

    rule: Rule
    count: int  # of the nodes in a row
    low: Array
    high: Array
    centre: Array
    spread: Array
    log_mass: Array  # not normalized

    @abstractmethod
    def log_density(self, v: Array) -> Array:
        """Return the log density of v given its row."""

    @abstractmethod
    def below(self, v: Array) -> Array:
        """Return the distribution function of v given its row."""

    @abstractmethod
    def above(self, v: Array) -> Array:
        """Return the survival function of v given its row."""

    def log_joint(self, v: Array) -> Array:
        """Return the log density times the row's mass, also outside the row's range."""
        return self.log_mass + self.log_density(v)

    def reweighted(self, log_factor: LogDensity) -> "Conditionals":
        """Multiply the density by a log-concave factor. The nodes move to where the product lies."""
        return NumericConditionals(partial(_sum, self.log_joint, log_factor), self.low, self.high, self.rule)

    def tilted(self, power: float) -> "Conditionals":
        """Multiply the density by exp(power v)."""
        return self.reweighted(partial(np.multiply, power))

    def nodes(self, fineness: float = 1) -> tuple[Array, Array]:
        """Return a grid of v, and weights that sum to 1 in each row."""
        v = self.low + (self.high - self.low) * np.linspace(0, 1, math.ceil(self.count * fineness))
        weights = np.exp(self.log_density(v))
        return v, weights / weights.sum(axis=1, keepdims=True)

    def moment(self, power: float) -> float:
        """Return E[exp(power v)] over all rows, or infinity if there is none."""
        if power < 0 and self.order_at_zero <= -power:
            return math.inf
        return float(np.exp(self.tilted(power).log_total - self.log_total))

    @cached_property
    def masses(self) -> Array:
        """The rows' probabilities."""
        return normalized(self.log_mass)

    @cached_property
    def log_total(self) -> float:
        """The logarithm of the mass of all rows."""
        return float(np.logaddexp.reduce(self.log_mass[:, 0]))

    @cached_property
    def order_at_zero(self) -> float:
        """The power a for which P(exp(v) < x) falls as x^a. Moments E[exp(-p v)] exist for p < a."""
        slopes = np.diff(self.log_joint(self.centre - _FAR + np.array([-1, 0]))).round(6)
        return float(np.fmin(slopes, np.inf)[self.log_mass > -np.inf].min())

    @property
    def gamma(self) -> tuple[float, float] | None:
        """The shape and the rate if exp(v) has one Gamma law, and otherwise None."""
        return None


class GammaConditionals(Conditionals):
    """Rows with the density exp(offset + shape v - exp(log_rate + v)), in which exp(v) is Gamma."""

    def __init__(self, shape: Array, log_rate: Array, offset: Array, rule: Rule) -> None:
        self.shape, self.log_rate, self.offset, self.rule = shape, log_rate, offset, rule
        self.centre = np.log(shape) - log_rate
        self.spread = shape**-0.5
        self.log_mass = offset + special.gammaln(shape) - shape * log_rate
        left, right = gamma_reach(shape, rule.drop)
        self.low, self.high = self.centre - left, self.centre + right
        steps = np.minimum(rule.step_per_spread * self.spread, rule.largest_step)
        self.count = math.ceil(((left + right) / steps).max()) + 1

    def log_density(self, v: Array) -> Array:
        x = v - self.centre
        peak = self.shape * (np.log(self.shape) - 1) - special.gammaln(self.shape)
        return peak + self.shape * (x - np.expm1(x))

    def below(self, v: Array) -> Array:
        return special.gammainc(self.shape, np.exp(v + self.log_rate))

    def above(self, v: Array) -> Array:
        return special.gammaincc(self.shape, np.exp(v + self.log_rate))

    def tilted(self, power: float) -> Conditionals:
        return GammaConditionals(self.shape + power, self.log_rate, self.offset, self.rule)

    def moment(self, power: float) -> float:
        if self.order_at_zero <= -power:
            return math.inf
        moments = special.poch(self.shape, power) * np.exp(-power * self.log_rate)
        return float(self.masses[self.masses > 0] @ moments[self.masses > 0])

    @cached_property
    def order_at_zero(self) -> float:
        return float(self.shape.min())

    @property
    def gamma(self) -> tuple[float, float] | None:
        return (self.shape.item(), float(np.exp(self.log_rate.item()))) if len(self.shape) == 1 else None


class NumericConditionals(Conditionals):
    """Rows with any log density of one mode, tabulated.

    `low` and `high` are first guesses of their ranges. With a `count` of nodes, they are the ranges.
    """

    def __init__(self, joint: LogDensity, low: Array, high: Array, rule: Rule, count: int = 0) -> None:
        self.joint, self.rule = joint, rule
        self.low, self.high = (low, high) if count else effective_range(joint, low, high, rule.drop)
        self.count = count or rule.count(self.high - self.low)
        if self.count > _MOST_NODES:
            raise NoAnswer(*NOT_FIXED)
        self.step = (self.high - self.low) / (self.count - 1)
        v = self.low + self.step * np.arange(self.count)
        values = np.fmax(joint(v), -np.inf)
        self.log_mass = log_sum(values) + np.log(self.step)
        self.values = np.maximum(values - self.log_mass, -1e4)  # a spline cannot pass through infinity
        weights = np.exp(self.values) * self.step
        self.centre = (weights * v).sum(axis=1, keepdims=True)
        self.spread = np.sqrt((weights * (v - self.centre) ** 2).sum(axis=1, keepdims=True))

    def log_density(self, v: Array) -> Array:
        return self._look_up(self._tables[0], v, -np.inf, -np.inf)

    def below(self, v: Array) -> Array:
        return special.expit(self._look_up(self._tables[1], v, -np.inf, np.inf))

    def above(self, v: Array) -> Array:
        return special.expit(-self._look_up(self._tables[1], v, -np.inf, np.inf))

    def log_joint(self, v: Array) -> Array:
        return self.joint(v)

    def nodes(self, fineness: float = 1) -> tuple[Array, Array]:
        if fineness > 1:
            return super().nodes(fineness)
        return self.low + self.step * np.arange(self.count), np.exp(self.values) * self.step

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """Return cubic pieces of the log density and of the log odds."""
        from scipy.interpolate import CubicSpline, make_interp_spline

        smooth = make_interp_spline(np.arange(self.count) * _PIECES, self.values.T, k=7)
        knots = np.arange(_PIECES * (self.count - 1) + 1)
        points, weights = np.polynomial.legendre.leggauss(3)
        inner = smooth(knots[:-1, None] + (1 + points) / 2) + np.log(weights)[:, None]
        cells = np.logaddexp.reduce(inner, axis=1)
        below = np.logaddexp.accumulate(np.vstack([cells[:1], cells]))
        above = np.logaddexp.accumulate(np.vstack([cells[-1:], cells[::-1]]))[::-1]
        return CubicSpline(knots, smooth(knots)).c, CubicSpline(knots, below - above).c

    def _look_up(self, pieces: Array, v: Array, before: float, after: float) -> Any:
        position = _PIECES * (v - self.low) / self.step
        index = np.fmin(np.fmax(position, 0), pieces.shape[1] - 1).astype(int)
        cubic, square, linear, constant = pieces[:, index, np.arange(len(self.low))[:, None]]
        x = position - index
        inside = ((cubic * x + square) * x + linear) * x + constant
        return np.where(position < 0, before, np.where(position > pieces.shape[1], after, inside))


def gamma_reach(shape: Array, drop: float) -> tuple[Array, Array]:
    """Return how far left and right of its peak shape · (x - exp(x)) has surely fallen by `drop`."""
    fall = drop / shape
    reach = fall + np.sqrt(2 * fall)
    return np.minimum(reach, fall + 1), np.log1p(reach)


def _sum(one: LogDensity, other: LogDensity, v: Array) -> Array:
    return one(v) + other(v)
