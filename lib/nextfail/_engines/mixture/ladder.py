"""Choose nodes that are fine enough for a question, and say so when none are."""

import math
import warnings
from collections.abc import Callable

import numpy as np
from scipy import special

from nextfail._engines.mixture.blur import best_blur, spread
from nextfail._engines.mixture.quadrature import Importance, Lattice, Nodes, Target
from nextfail._numerics.special import probing, weighted_quantiles
from nextfail.advice import AccuracyWarning, NoAnswer
from nextfail.arrays import Array
from nextfail.gaps import Gap

PROBES = [0.01, 0.16, 0.5, 0.84, 0.99]  # the quantiles at which accuracy is checked
_MOST_NODES = 600_000
_MOST_TERMS = 100_000_000  # nodes times observations


class Ladder:
    """Ever finer rules for a posterior. `nodes` is the first that agrees with the one before, to `error`."""

    def __init__(self, target: Target, digits: int, observations: int) -> None:
        self.digits, self.tolerance = digits, 10.0**-digits * (1 if target.dimension <= 3 else 0.5)
        self._most = max(min(_MOST_NODES, _MOST_TERMS // (observations + 1)), 30_000)
        self._rungs, self._level, self.error = [Nodes(np.empty((1, 0)), np.ones(1), 0.0)] * 2, 1, 0.0
        self._maker: Lattice | Importance | None = None
        if target.dimension:
            self._maker = Lattice(target, self.tolerance) if target.dimension <= 3 else Importance(target)
            self._rungs, self._level, self.error = [], 0, math.inf
        while self.error > self.tolerance and self._reaches(self._level + 1):
            self._level += 1
            self.error = self._rungs[self._level - 1].distance(self._rungs[self._level])
        if not self._level:
            raise NoAnswer(
                "the posterior cannot be integrated",
                "check that the priors suit the data's unit of time, fix a parameter, or narrow the priors",
            )
        self.nodes = self._rungs[self._level]
        self._warn_if_short(self.error, "the posterior")

    def resolve(self, gains: Callable[[Nodes], Array], gap: Gap, leeway: float = 1) -> tuple[Nodes, float]:
        """Return a rule and the width of a blur, with which P(gap ≤ gain) is right for each row of gains.

        The error is that of the chance's normal score, and may be `leeway` times the tolerance.
        """
        level, best = self._level, (math.inf, self.nodes, 0.0)
        coarse = gains(self._rungs[level - 1]), self._rungs[level - 1].weights
        while True:
            fine = gains(self._rungs[level]), self._rungs[level].weights
            error, width = best_blur(gap, coarse, fine, self.tolerance * leeway)
            if error <= best[0]:
                best = error, self._rungs[level], width
            if error <= self.tolerance * leeway or not self._reaches(level + 1):
                break
            level, coarse = level + 1, fine
        if self.error <= self.tolerance:
            self._warn_if_short(best[0] / leeway, "this result")
        return best[1:]

    def resolving(self, place: Callable[[Nodes], Array]) -> Nodes:
        """Return the first rule that agrees with the one before on steps half a unit of `place` wide."""
        probes = probing(place(self.nodes), self.nodes.weights)[:, None]

        def chances(nodes: Nodes) -> Array:
            return special.ndtr(2 * np.nan_to_num(place(nodes) - probes)) @ nodes.weights

        level, coarse = self._level, chances(self._rungs[self._level - 1])
        while True:
            fine = chances(self._rungs[level])
            error = float(abs(fine - coarse).max())
            if error <= self.tolerance or not self._reaches(level + 1):
                break
            level, coarse = level + 1, fine
        if self.error <= self.tolerance:
            self._warn_if_short(error, "this result")
        return self._rungs[level]

    def smoothed(self, value: Callable[[Nodes], Array], steps: int) -> tuple[Array, Array]:
        """Return weighted values of a function, with no staircase against the log of a gap of `steps`."""
        probes = weighted_quantiles(value(self.nodes), self.nodes.weights, PROBES)[:, None]
        nodes, width = self.resolve(lambda nodes: np.exp(value(nodes) - probes), Gap(steps, steps, 0.0))
        if not width:
            return value(nodes), nodes.weights
        values, weights = spread(value(nodes), nodes.weights, width, min(width / 8, steps**-0.5 / 2))
        return values[weights > 0], weights[weights > 0]

    def histogram(self, value: Callable[[Nodes], Array]) -> tuple[Array, Array]:
        """Return an even grid of a function's values and their masses, accurate enough to draw."""
        level = self._level
        while len(self._rungs[level].weights) < 1500 and level < self._level + 3 and self._reaches(level + 1):
            level += 1
        coarse, fine = ((value(nodes), nodes.weights) for nodes in self._rungs[level - 1 : level + 1])
        reach = np.ptp(weighted_quantiles(*fine, PROBES))
        width = reach / 6

        def density(values: Array, weights: Array, width: float) -> tuple[Array, Array]:
            grid, masses = spread(values, weights, width, min(width / 8, reach / 150))
            return grid, masses / (grid[1] - grid[0])

        wider = density(*fine, width)
        for _ in range(20):  # narrow the kernel for as long as it uncovers more shape than noise
            width /= 1.25
            values, heights = density(*fine, width)
            noise = abs(heights - np.interp(values, *density(*coarse, width))).max()
            if noise > 4 * abs(heights - np.interp(values, *wider)).max():
                break
            wider = values, heights
        return wider[0], wider[1] / wider[1].sum()

    def _reaches(self, level: int) -> bool:
        while self._maker and level >= len(self._rungs):
            if nodes := self._maker.nodes(len(self._rungs), self._most):
                self._rungs.append(nodes)
            else:
                self._maker = None
        return level < len(self._rungs)

    def _warn_if_short(self, error: float, what: str) -> None:
        if error > 2 * self.tolerance:
            warnings.warn(
                f"{what} has a numerical error of about {error:.0e}, short of {self.digits} digits: fix a "
                "parameter, use narrower or smoother priors, or accept fewer with Mixture(..., digits=)",
                AccuracyWarning,
                stacklevel=2,
            )
