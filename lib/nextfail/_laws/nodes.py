"""Prediction averaged over fixed nodes of the parameters."""

import numpy as np

from nextfail._laws.law import Law, support_after
from nextfail._numerics.special import by_side
from nextfail.arrays import Array
from nextfail.gaps import Gap
from nextfail.lives import Life

_INSTANT = 1e-8  # over a shorter share of an age, a difference of cumulative hazards has lost its digits


class NodeLaw(Law):
    """The time that lies one gap after `start`: P(T ≤ t) = Σ weight · P(G ≤ H(t) - H(start)).

    `life` has flat arrays of parameters, one entry for each weight.
    """

    def __init__(self, life: Life, weights: Array, gap: Gap, start: float | None, lower: bool) -> None:
        self.life, self.weights, self.size, self.gap, self.lower = life, weights, len(weights), gap, lower
        self.support, self.gain = support_after(start, lower, life.least), Gain(life, start, lower)
        self.tails = gap.sf, gap.cdf

    def crossing(self, t: Array) -> tuple[Life, Array]:
        return self.life, self.shares(*self.gain(t))

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        gained, log_hazard = self.gain(t)
        density = np.maximum(self.shares(gained, log_hazard).sum(axis=1), 0)
        if upper is None:
            return density, density
        return np.maximum(by_side(upper != self.lower, *self.tails, gained) @ self.weights, 0), density

    def shares(self, gained: Array, log_hazard: Array) -> Array:
        """Return each node's share of the density."""
        return self.weights * np.fmax(np.exp(self.gap.logpdf(gained) + log_hazard), 0)


class Gain:
    """The hazard gained since `start`, which is None in a new sample. `spent` is H(start)."""

    def __init__(self, life: Life, start: float | None, lower: bool) -> None:
        self.life, self.start, self.lower = life, start, lower
        self.spent = np.zeros(1) if start is None else life.hazards(np.array([start]), lower)[0]

    def __call__(self, t: Array) -> tuple[Array, Array]:
        """Return H(t) - H(start) and log h(t), with the shape (times, nodes)."""
        cumulative, log_hazard = self.life.hazards(t[:, None], self.lower)
        gained = cumulative - self.spent
        if self.start:
            wait = abs(t - self.start)[:, None]
            if wait.min() < _INSTANT * self.start:
                gained = np.where(wait < _INSTANT * self.start, wait * np.exp(log_hazard), gained)
        return np.fmax(gained, 0), log_hazard
