"""What a posterior asks of the numerical code that integrates over its parameters."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from nextfail._laws.law import Law
from nextfail._laws.midpoint import MidpointLaw
from nextfail.arrays import Array
from nextfail.gaps import Gap
from nextfail.lives import Life

Function = Callable[[Life], Array]  # of the parameters: one value for each node of a life


class Engine(ABC):
    """A law of a model's parameters, and the averages over it. Call its methods under `quiet`.

    Attributes
    ----------
    log_time : bool
        Whether `time_after` and `midpoint` give the law of the time's logarithm.
    least : float
        The least possible life: 0, or minus infinity.
    tolerance : float
        The error that a probability may have.
    """

    log_time = False
    least = 0.0
    tolerance = 3e-6

    @abstractmethod
    def time_after(self, gap: Gap, start: float | None, lower: bool) -> Law:
        """Return the law of the time T that lies one gap G after `start`, which is None in a new sample.

            P(T ≤ t | data) = E[ P(G ≤ H(t) - H(start)) ]

        In a `lower` scheme time runs downwards, and -log F takes the place of H.
        """

    @abstractmethod
    def nodes(self, place: Function | None = None) -> tuple[Life, Array]:
        """Return a life with flat arrays of parameters, and flat weights that sum to 1.

        The nodes are close enough to average anything that varies smoothly over one unit of `place`.
        """

    def reweighted(self) -> tuple["Engine", float]:
        """Return the engine reweighted by 1/σ, as a loss needs it, and E[1/σ]. Without a scale, σ = 1."""
        return self, 1.0

    def midpoint(self, first: Gap, second: Gap, lower: bool) -> Law:
        """Return the law of the midpoint of two neighbouring ranks of a new sample."""
        laws = self.time_after(first, None, lower), self.time_after(second, None, lower)
        return MidpointLaw(*laws, second, lower, self.log_time)

    def values(self, function: Function, scale: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Return weighted values of a positive function, close enough on the scale of a `place`."""
        life, weights = self.nodes(lambda life: scale(function(life)))
        return np.broadcast_to(function(life), weights.shape), weights

    def mean_gain(self, start: float | None, end: float, lower: bool) -> float:
        """Return E[H(end) - H(start)], or infinity if there is none."""
        life, weights = self.nodes()
        terms = weights * hazard_gained(life, start, end, lower)
        # When the least likely nodes carry the sum, it grows without end as the rule reaches farther.
        unlikely = weights < 1e-7 * weights.max()
        return math.inf if terms[unlikely].sum() > terms.sum() / 100 else float(terms.sum())


class FittedEngine(Engine):
    """An engine whose parameters are unknown, and have been fitted to data."""

    @abstractmethod
    def law_of(self, function: Function) -> Law:
        """Return the law, on the whole line, of a function that is monotone in the location or the rate."""

    @abstractmethod
    def centre(self) -> Life:
        """Return the life at a central value of the parameters."""

    @abstractmethod
    def most_likely(self) -> Life:
        """Return the life at the maximum of the likelihood, or raise `NoAnswer`."""


def hazard_gained(life: Life, start: float | None, end: float | None, lower: bool) -> Array:
    """Return H(end) - H(start) at each node. None stands for the beginning of the scheme."""
    before, after = (0.0 if t is None else life.hazards(np.array(t), lower)[0] for t in (start, end))
    return np.fmax(np.subtract(after, before), 0)
