"""Priors on the slope, which is 1/σ in the data's own unit. Each is seen in a coordinate w on the line."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from nextfail._engines.opened import OpenedPrior
from nextfail._numerics.axes import SupportAxis
from nextfail._numerics.conditionals import PLAIN, gamma_reach
from nextfail.arrays import Array


class SlopePrior(ABC):
    """A prior that is flat in μ.

    Attributes
    ----------
    guess : array
        Two values of w between which the posterior may lie.
    ripple : float
        The ripple of the rows' masses, at which their sum has five digits.
    """

    guess: Array
    ripple = 1e-3

    @abstractmethod
    def locate(self, w: Array) -> tuple[Array, Array]:
        """Return the log slope, and the prior's log density as a law of w."""


class FlatSlope(SlopePrior):
    """The prior 1/σ, which is flat in w = log slope. The posterior falls as slope^`order` toward 0."""

    def __init__(self, order: float) -> None:
        left, right = gamma_reach(np.array(order), PLAIN.drop)
        self.guess = np.array([-0.5 - left, 0.3 + right])  # censoring widens it beyond a Gamma law's range

    def locate(self, w: Array) -> tuple[Array, Array]:
        return w, np.zeros_like(w)


class BoundedSlope(SlopePrior):
    """The prior 1/σ between two slopes, of whose logarithms w is the logit."""

    guess = np.array([-10.0, 10.0])

    def __init__(self, low: float, high: float) -> None:
        self.axis = SupportAxis(math.log(low), math.log(high))

    def locate(self, w: Array) -> tuple[Array, Array]:
        return self.axis.inverse(w), self.axis.log_derivative(w)


class GivenSlope(SlopePrior):
    """A scipy distribution of a parameter x, where slope = unit · x^power."""

    ripple = 1e-5  # a kink in the density leaves an error as large as the ripple itself

    def __init__(self, prior: Any, power: int, unit: float) -> None:
        self.prior, self.power, self.log_unit = OpenedPrior(prior), power, math.log(unit)
        self.guess = np.clip(self.prior.axis.forward(prior.ppf([1e-9, 1 - 1e-9])), *self.prior.limits)

    def locate(self, w: Array) -> tuple[Array, Array]:
        value, log_density = self.prior.locate(w)
        return self.log_unit + self.power * np.log(value), log_density
