"""Prediction averaged over fixed nodes of the parameters."""

from collections.abc import Callable

import numpy as np

from nextfail.gaps import Gap
from nextfail.laws.law import Law, support_after
from nextfail.lives import Life
from nextfail.numerics.tools import Array, by_side


class NodeLaw(Law):
    """The time that lies one gap after `start`, which is None in a new sample.

    `life` has flat arrays of parameters, one entry for each weight.
    """

    def __init__(self, life: Life, weights: Array, gap: Gap, start: float | None, lower: bool) -> None:
        self.life, self.weights, self.size, self.gap, self.lower = life, weights, len(weights), gap, lower
        self.support, self.gain = support_after(start, lower, life._least), gain_after(life, start, lower)
        self.tails = gap.sf, gap.cdf

    def crossing(self, t: Array) -> tuple[Life, Array]:
        """Split the density at each time over the nodes."""
        return self.life, self._shares(*self.gain(t))

    def _evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        gained, log_hazard = self.gain(t)
        density = np.maximum(self._shares(gained, log_hazard).sum(axis=1), 0)
        if upper is None:
            return density, density
        return np.maximum(by_side(upper != self.lower, *self.tails, gained) @ self.weights, 0), density

    def _shares(self, gained: Array, log_hazard: Array) -> Array:
        return self.weights * np.fmax(np.exp(self.gap.logpdf(gained) + log_hazard), 0)


def known_law(life: Life, gap: Gap, lower: bool) -> Law:
    """Return the law of one rank of a new sample, for a life with known parameters."""
    law = NodeLaw(life, np.ones(1), gap, None, lower)
    law.typical = life._time_at(gap.mean * np.exp([-gap.spread, gap.spread]), lower).tolist()
    return law


def spent_by(life: Life, start: float | None, lower: bool) -> Array:
    """Return the cumulative hazard at the start."""
    return np.zeros(1) if start is None else life._along(np.array([start]), lower)[0]


def gain_after(life: Life, start: float | None, lower: bool) -> Callable[[Array], tuple[Array, Array]]:
    """Return a function for the hazard gained since the start and the log hazard, by time and node."""
    spent = spent_by(life, start, lower)

    def gain(t: Array) -> tuple[Array, Array]:
        cumulative, log_hazard = life._along(t[:, None], lower)
        gained = cumulative - spent
        if start:  # right after the start, the difference has lost its digits
            wait = abs(t - start)[:, None]
            if wait.min() < 1e-8 * start:
                gained = np.where(wait < 1e-8 * start, wait * np.exp(log_hazard), gained)
        return np.fmax(gained, 0), log_hazard

    return gain
