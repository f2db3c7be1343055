"""The law of one unit's life, as its cumulative hazard H(t) = -log(1 - F(t)) and its hazard h = dH/dt."""

import copy
from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from nextfail._numerics.roots import newton
from nextfail._numerics.special import mirror
from nextfail.arrays import Array


class Life(ABC):
    """One life, or many at once: parameters may be arrays, whose last axis runs over a posterior's nodes.

    They broadcast against the times, so times of shape (times, 1) give results of shape (times, nodes).
    """

    least = 0.0  # the lower end of the support: 0, or minus infinity

    @abstractmethod
    def hazards(self, t: Array, lower: bool = False) -> tuple[Array, Array]:
        """Return H and log h, at times that are not below `least`.

        A `lower` scheme runs downwards, and gets their mirror images, -log F and log(f / F).
        """

    @abstractmethod
    def mean(self, log: bool = False) -> Array:
        """Return the mean life, or its logarithm."""

    def age_at(self, hazard: Array, lower: bool = False, log: bool = False) -> Array:
        """Return the age, or its logarithm, at which the cumulative hazard has the given values."""
        shape = np.broadcast_shapes(np.shape(hazard), np.shape(self.hazards(np.ones(()), lower)[0]))

        def advise(logs: Array, rows: Array) -> tuple[Array, Array, Array]:
            """Follow log H against log t, which is nearly straight."""
            x = logs.reshape(shape)
            reached, log_hazard = self.hazards(np.exp(x), lower)
            step = np.ravel(np.log(hazard / reached) * reached * np.exp(-log_hazard - x))[rows]
            return np.ravel((reached < hazard) != lower)[rows], -step if lower else step, abs(step) < 1e-7

        logs = newton(advise, np.zeros(shape).ravel(), reach=3).reshape(shape)
        return logs if log else np.exp(logs)

    def take(self, nodes: Array | slice) -> Self:
        """Return the lives at some of the nodes. Indices of shape (times, any) choose anew for each time."""
        chosen = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, Life):
                setattr(chosen, name, value.take(nodes))
            elif isinstance(value, np.ndarray) and value.ndim == 1:
                setattr(chosen, name, value[nodes])
            elif isinstance(value, np.ndarray) and value.ndim:
                setattr(chosen, name, np.take_along_axis(value, np.asarray(nodes), axis=1))
        return chosen


def oriented_hazards(cumulative: Array, log_hazard: Array, lower: bool) -> tuple[Array, Array]:
    """Return H and log h as they are, or if `lower` their mirror images -log F and log(f / F)."""
    if not lower:
        return cumulative, log_hazard
    mirrored = mirror(np.maximum(cumulative, 1e-305))  # keeps the logarithm finite
    return mirrored, np.fmax(log_hazard - cumulative + mirrored, -np.inf)
