"""Choose nodes that are fine enough for a question, and say so when none are."""

import math
import warnings
from collections.abc import Callable

import numpy as np
from scipy import special

from nextfail._engines.mixture.blur import best_blur, spread
from nextfail._engines.mixture.quadrature import Importance, Lattice, Nodes
from nextfail._numerics.special import normal_density, probing, weighted_quantiles
from nextfail.advice import AccuracyWarning, NoAnswer
from nextfail.arrays import Array
from nextfail.gaps import Gap

PROBES = [0.01, 0.16, 0.5, 0.84, 0.99]  # the quantiles at which accuracy is checked
_MOST_NODES = 600_000  # a few seconds, and some tens of megabytes
_MOST_TERMS = 100_000_000  # nodes times observations: about ten seconds
_NODES_ALLOWED = 30_000  # however many the observations
_NODES_TO_DRAW = 350  # for each digit; with fewer a marginal density looks lumpy


class Ladder:
    """Ever finer rules for a posterior. `nodes` is the first that agrees with the one before, to `error`."""

    def __init__(self, maker: Lattice | Importance | None, digits: int, observations: int) -> None:
        # A lattice's next rung is far better than the last. A random rule's is only a little better.
        self.digits, self.tolerance = digits, 10.0**-digits * (0.5 if isinstance(maker, Importance) else 1)
        self._most = max(min(_MOST_NODES, _MOST_TERMS // (observations + 1)), _NODES_ALLOWED)
        self._rungs, self._level, self.error = [Nodes(np.empty((1, 0)), np.ones(1), 0.0)] * 2, 1, 0.0
        self._maker = maker
        self._histograms: dict[int, tuple[Array, Array]] = {}
        if maker:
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

    def resolve(
        self, gains: Callable[[Nodes], Array], gap: Gap, leverage: Array, least: int = 0
    ) -> tuple[Nodes, float]:
        """Return a rule and the width of a blur, with which P(gap ≤ gain) is right for each row of gains.

        Each row's error counts `leverage` times. The rule has at least `least` nodes.
        """
        level = max(self._level, sum(len(rung.weights) < least for rung in self._rungs))
        best = math.inf, self._rungs[level], 0.0
        coarse = gains(self._rungs[level - 1]), self._rungs[level - 1].weights
        while True:
            fine = gains(self._rungs[level]), self._rungs[level].weights
            error, width = best_blur(gap, coarse, fine, leverage, self.tolerance)
            if error <= best[0]:
                best = error, self._rungs[level], width
            if error <= self.tolerance or not self._reaches(level + 1):
                break
            level, coarse = level + 1, fine
        if self.error <= self.tolerance:
            self._warn_if_short(best[0], "this result")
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
        gap, leverage = Gap(steps, steps, 0.0), 1 / normal_density(special.ndtri(PROBES))
        nodes, width = self.resolve(lambda nodes: np.exp(value(nodes) - probes), gap, leverage)
        if not width:
            return value(nodes), nodes.weights
        values, weights = spread(value(nodes), nodes.weights, width, min(width / 8, steps**-0.5 / 2))
        return values[weights > 0], weights[weights > 0]

    def histogram(self, column: int) -> tuple[Array, Array]:
        """Return an even grid of one coordinate's values and their masses, accurate enough to draw."""
        if column not in self._histograms:
            self._histograms[column] = self._histogram(column)
        return self._histograms[column]

    def _histogram(self, column: int) -> tuple[Array, Array]:
        level, enough = self._level, _NODES_TO_DRAW * self.digits
        while (
            len(self._rungs[level].weights) < enough and level < self._level + 3 and self._reaches(level + 1)
        ):
            level += 1
        coarse, fine = (
            (nodes.points[:, column], nodes.weights) for nodes in self._rungs[level - 1 : level + 1]
        )
        reach = np.ptp(weighted_quantiles(*fine, PROBES))
        width = reach / 6  # about one standard deviation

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
                f"{what} has a numerical error of about {min(error, 1):.0e}, short of {self.digits} "
                "digits: fix a parameter, use narrower or smoother priors, or accept fewer with "
                "Mixture(..., digits=)",
                AccuracyWarning,
                stacklevel=2,
            )
