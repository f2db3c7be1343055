"""Choose nodes that are fine enough for a question, and say so when none are.

A question is the chance that a gap falls short of a gain in hazard, which depends on the parameters.
When the gap is far sharper than the posterior, nodes turn that chance into a staircase. The gap is then
blurred by a kernel whose first five moments vanish: the steps go, and the smooth answer stays.
"""

import math
import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from .gaps import Gap
from .numerics import Array
from .quadrature import Importance, Lattice, Rule, Target

PROBES = [0.01, 0.16, 0.5, 0.84, 0.99]  # the quantiles at which accuracy is checked
_MOST_NODES = 600_000
_MOST_TERMS = 100_000_000  # nodes times observations


class AccuracyWarning(UserWarning):
    """A mixture's posterior or prediction has fewer correct digits than were asked for."""


class Ladder:
    """Ever finer rules for a posterior. `rule` is the first that agrees with the one before, to `error`."""

    def __init__(self, target: Target, digits: int, observations: int) -> None:
        self.digits, self.tolerance = digits, 10.0**-digits * (1 if target.dimension <= 3 else 0.5)
        self._most = max(min(_MOST_NODES, _MOST_TERMS // (observations + 1)), 30_000)
        self._rules, self._level, self.error = [Rule(np.empty((1, 0)), np.ones(1), 0.0)] * 2, 1, 0.0
        self._maker: Lattice | Importance | None = None
        if target.dimension:
            self._maker = Lattice(target, self.tolerance) if target.dimension <= 3 else Importance(target)
            self._rules, self._level, self.error = [], 0, math.inf
        while self.error > self.tolerance and self._reaches(self._level + 1):
            self._level += 1
            self.error = self._rules[self._level - 1].distance(self._rules[self._level])
        if not self._level:
            raise ValueError(
                "the posterior is too intricate to integrate: fix a parameter, or narrow the priors"
            )
        self.rule = self._rules[self._level]
        self._confess(self.error, "the posterior")

    def resolve(self, gains: Callable[[Rule], Array], gap: Gap, leeway: float = 1) -> tuple[Rule, float]:
        """Return a rule and the width of a blur, with which P(gap ≤ gain) is right for each row of gains.

        The error is that of the chance's normal score, and may be `leeway` times the tolerance.
        """
        level, best = self._level, (math.inf, self.rule, 0.0)
        coarse = gains(self._rules[level - 1]), self._rules[level - 1].weights
        while True:
            fine = gains(self._rules[level]), self._rules[level].weights
            error, width = _best_blur(gap, coarse, fine, self.tolerance * leeway)
            if error <= best[0]:
                best = error, self._rules[level], width
            if error <= self.tolerance * leeway or not self._reaches(level + 1):
                break
            level, coarse = level + 1, fine
        if self.error <= self.tolerance:
            self._confess(best[0] / leeway, "this result")
        return best[1:]

    def smoothed(self, value: Callable[[Rule], Array], steps: int) -> tuple[Array, Array]:
        """Return weighted values of a function, with no staircase against the log of a gap of `steps`."""
        probes = quantiles(value(self.rule), self.rule.weights, PROBES)[:, None]
        rule, width = self.resolve(lambda rule: np.exp(value(rule) - probes), Gap(steps, steps, 0.0))
        if not width:
            return value(rule), rule.weights
        values, weights = _spread(value(rule), rule.weights, width, min(width / 8, steps**-0.5 / 2))
        return values[weights > 0], weights[weights > 0]

    def histogram(self, value: Callable[[Rule], Array]) -> tuple[Array, Array]:
        """Return an even grid of a function's values and their masses, accurate enough to draw."""
        probes = quantiles(value(self.rule), self.rule.weights, PROBES)[:, None]
        reach = probes[-1] - probes[0]
        rule, width = self.resolve(
            lambda rule: np.exp((value(rule) - probes) / reach), Gap(10**7, 1e7, 0.0), 0.04 / self.tolerance
        )
        width = max(width, 1e-3) * reach.item()
        values, masses = _spread(value(rule), rule.weights, width, min(width / 8, reach.item() / 150))
        first, last = np.searchsorted(masses.cumsum(), [1e-5, 1 - 1e-5])
        return values[first : last + 1], masses[first : last + 1]

    def _reaches(self, level: int) -> bool:
        while self._maker and level >= len(self._rules):
            if rule := self._maker.rule(len(self._rules), self._most):
                self._rules.append(rule)
            else:
                self._maker = None
        return level < len(self._rules)

    def _confess(self, error: float, what: str) -> None:
        if error > 2 * self.tolerance:
            warnings.warn(
                f"{what} has a numerical error of about {error:.0e}, short of {self.digits} digits: fix a "
                "parameter, use narrower or smoother priors, or accept fewer with Mixture(..., digits=)",
                AccuracyWarning,
                stacklevel=2,
            )


class Blur:
    """A gap whose logarithm is blurred by a kernel of the given width. Its density dips below zero."""

    def __init__(self, gap: Gap, width: float) -> None:
        centres, self._weights = gap.nodes(min(gap.spread / 2, width / 1.5, 0.25), drop=25)
        ends = np.log(centres[[0, -1]]) + np.array([-8, 8]) * width
        self._logs = np.arange(*ends, max(width, gap.spread) / 40)
        self._scores, self._width = (self._logs[:, None] - np.log(centres)) / width, width

    def cdf(self, g: Array) -> Array:
        """Return P(G ≤ g)."""
        return self._look_up(self._tables[0], g)

    def sf(self, g: Array) -> Array:
        """Return P(G > g)."""
        return self._look_up(self._tables[1], g)

    def pdf(self, g: Array) -> Array:
        """Return the density."""
        return self._look_up(self._tables[2], g) / g

    @cached_property
    def _tables(self) -> list[Array]:
        x = self._scores
        correction = _normal(x) * x * (7 - x**2) / 8
        parts = special.ndtr(x) + correction, special.ndtr(-x) - correction, _kernel(x) / self._width
        tables = [part @ self._weights for part in parts]
        for table in tables:  # linear interpolation blurs as well, which this undoes
            table[1:-1] -= np.diff(table, 2) / 12
        for table, ends in zip(tables, [(0, 1), (1, 0), (0, 0)], strict=True):
            table[[0, -1]] = ends
        return tables

    def _look_up(self, table: Array, g: Array) -> Array:
        return np.interp(np.log(g), self._logs, table)


def _kernel(x: Array) -> Array:
    """Return the Gaussian kernel of the sixth order."""
    return _normal(x) * (15 + x**2 * (x**2 - 10)) / 8


def quantiles(values: Array, weights: Array, chances: list[float]) -> Array:
    """Return rough quantiles of weighted values."""
    order = np.argsort(values)
    return values[order][np.searchsorted(weights[order].cumsum()[:-1], chances)]


def _spread(values: Array, weights: Array, width: float, step: float) -> tuple[Array, Array]:
    """Spread weighted values by the kernel over an even grid, which is at most `step` fine."""
    low, high = quantiles(values, weights, [1e-9, 1 - 1e-9])
    coarse = width / 16
    places = (np.clip(values, low, high) - low) / coarse
    cells, parts = places.astype(int), places % 1
    size = cells.max() + 2
    binned = np.bincount(cells, weights * (1 - parts), size) + np.bincount(cells + 1, weights * parts, size)
    taps = _kernel(np.arange(-128, 129) / 16)
    taps[1:-1] -= np.diff(taps, 2) / 6  # the binning and the interpolation blur as well, which this undoes
    heights = np.maximum(np.convolve(binned, taps), 0)
    places = np.arange(0, len(heights) - 1, max(step / coarse, len(heights) / 1e6))
    masses = np.interp(places, np.arange(len(heights)), heights)
    return low + (places - 128) * coarse, masses / masses.sum()


def _normal(x: Array) -> Array:
    return np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi)


def _best_blur(
    gap: Gap, coarse: tuple[Array, Array], fine: tuple[Array, Array], enough: float
) -> tuple[float, float]:
    """Return the least error that a blur achieves between two rules of gains and weights, and its width."""

    def scores(law: Gap | Blur, gains: Array, weights: Array) -> Array:
        return special.ndtri(np.clip(law.cdf(gains) @ weights, 1e-4, 1 - 1e-4))

    best = float(abs(scores(gap, *fine) - scores(gap, *coarse)).max()), 0.0
    if best[0] <= enough and gap.spread > 0.1:
        return best
    gains, weights = fine
    low, high = quantiles(np.log(np.clip(gains[len(gains) // 2], 1e-300, 1e300)), weights, [0.16, 0.84])
    width, wider = (high - low) / 3, None
    for _ in range(14):
        if width < gap.spread / 2:
            break
        blur = Blur(gap, width)
        found = scores(blur, *fine)
        if wider is not None:  # the bias goes as the sixth power of the width
            error = float((abs(found - scores(blur, *coarse)) + abs(found - wider) / 3).max())
            if error <= enough:
                return error, width
            best = min(best, (error, width))
        width, wider = width / 1.4, found
    return best
