"""Laws under a mixture's posterior, each on nodes that are chosen for it."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from nextfail._engines.mixture.blur import Blur
from nextfail._engines.mixture.ladder import PROBES, Ladder
from nextfail._engines.mixture.quadrature import Nodes
from nextfail._laws.law import Law, support_after
from nextfail._laws.nodes import Gain, NodeLaw
from nextfail._numerics.roots import LARGEST_LOG
from nextfail._numerics.special import by_side, normal_density, resample, weighted_quantiles
from nextfail.arrays import Array
from nextfail.gaps import Gap
from nextfail.lives import Life

_DRAWS = 200  # of a simulation that finds rough quantiles
_POINT = Gap(10**8, 1e8, 0.0)  # a gap that is 1, to four digits
_SCORES = special.ndtri(PROBES)
_STEEPEST = 30  # change of a logarithm over one unit of score; past it, rough quantiles tell nothing
_NUDGE = 1e-3  # of a difference quotient that needs one digit


class LadderLaw(Law):
    """P(X ≤ t) = Σ weight · P(G ≤ gain(t)), on the first rule that gets the digits of three probes right.

    A chance that is off by e moves its quantile by e / density. That factor, on the scale on which the
    digits are `counted`, is the chance's leverage.
    """

    blur: Any

    def choose(self, ladder: Ladder, gap: Gap, probes: Array) -> None:
        """Choose the rule, from rough quantiles at the chances `PROBES`."""
        self.ladder, self.gap, self._probes, self._checked = ladder, gap, probes[::2], False
        x = self.counted(probes)
        slopes = (x[[1, 3, 4]] - x[[0, 1, 3]]) / (_SCORES[[1, 3, 4]] - _SCORES[[0, 1, 3]])
        # A chance needs its own digits too, so no leverage is below 1.
        self._leverage = np.fmax(np.minimum(slopes, _STEEPEST) / normal_density(_SCORES[::2]), 1)
        self.use(*ladder.resolve(partial(self.gains, self._probes), gap, self._leverage))

    def good_for(self, scores: Array) -> Law:
        scores = scores[np.isfinite(scores)]
        if self._checked or not scores.size:
            return self
        law = copy.copy(self)
        law._checked, scores = True, np.unique(np.quantile(scores, [0, 0.5, 1], method="nearest"))
        x = self.locate(scores, tolerance=1e-4)  # a rougher search could stop beside a valley
        t = self.axis.inverse(x)
        stretch = (self.counted(self.axis.inverse(x + _NUDGE)) - self.counted(t)) / _NUDGE
        leverage = stretch / (self.evaluate(t, None)[1] * np.exp(self.axis.log_derivative(x)))
        # The probes do not speak for a quantile beyond them, or for one in a valley or a heavy tail.
        # Nor do they under a blur, whose bias changes sign between them.
        assured = np.exp(np.interp(scores, _SCORES[::2], np.log(self._leverage)))
        doubtful = (abs(scores) > _SCORES[-1] + 0.01) | (leverage > 2 * assured) | bool(self.blur)
        doubtful &= (abs(x) < LARGEST_LOG) & (t > self.support[0]) & (t < self.support[1])
        if doubtful.any():
            gains = partial(self.gains, np.append(self._probes, t[doubtful]))
            leverage = np.append(self._leverage, np.fmin(leverage[doubtful], 1e100))
            law.use(*self.ladder.resolve(gains, self.gap, leverage, self.size))
        return law

    def counted(self, t: Array) -> Array:
        """Return values on the scale whose error is the relative error that the digits count."""
        return np.clip(self.axis.forward(t), -LARGEST_LOG, LARGEST_LOG)

    @abstractmethod
    def gains(self, t: Array, nodes: Nodes) -> Array:
        """Return the gains, with the shape (times, nodes)."""

    @abstractmethod
    def use(self, nodes: Nodes, width: float) -> None:
        """Take a rule, and the width of the gap's blur."""


class MixtureLaw(NodeLaw, LadderLaw):
    """The time that lies one gap after `start`. A gap too sharp for the nodes is blurred.

    `lives` gives the life at a rule's nodes, and `tail_index` the number of moments of an endless time.
    """

    def __init__(
        self,
        ladder: Ladder,
        lives: Callable[[Nodes], Life],
        gap: Gap,
        start: float | None,
        lower: bool,
        tail_index: Callable[[], float],
    ) -> None:
        self._lives, self._start, self.lower, self._tail_index = lives, start, lower, tail_index
        life = lives(ladder.nodes).take(resample(ladder.nodes.weights, _DRAWS))
        hazards = Gain(life, start, lower).spent + gap.draw(_DRAWS, np.random.default_rng(0))
        probes = np.sort(life.age_at(hazards, lower))[(_DRAWS * np.array(PROBES)).astype(int)]
        self.support, self.typical = support_after(start, lower, 0.0), probes[[1, 3]].tolist()
        self.choose(ladder, gap, probes)

    def gains(self, t: Array, nodes: Nodes) -> Array:
        return Gain(self._lives(nodes), self._start, self.lower)(t)[0]

    def use(self, nodes: Nodes, width: float) -> None:
        NodeLaw.__init__(self, self._lives(nodes), nodes.weights, self.gap, self._start, self.lower)
        self.blur = Blur(self.gap, width) if width else None
        if self.blur:
            self.tails = self.blur.sf, self.blur.cdf

    @cached_property
    def moments(self) -> float:
        return self._tail_index() if math.isinf(self.support[1]) else math.inf

    def shares(self, gained: Array, log_hazard: Array) -> Array:
        if not self.blur:
            return super().shares(gained, log_hazard)
        shares = self.blur.pdf(gained) * np.exp(log_hazard)
        return self.weights * np.where((abs(shares) < np.inf) & (gained > 0), shares, 0)


class KernelLaw(LadderLaw):
    """The law of a function of the parameters: its values at the nodes, blurred just enough to be smooth.

    The function is a logarithm or the like, so that its own error is the relative error of a result.
    """

    support = (-math.inf, math.inf)

    def __init__(self, ladder: Ladder, function: Callable[[Nodes], Array]) -> None:
        values, weights = function(ladder.nodes), ladder.nodes.weights
        finite = np.isfinite(values)
        early, late = (
            weighted_quantiles(values[finite], weights[finite] / weights[finite].sum(), PROBES[1::2])
            if finite.any()
            else (0, 1)
        )
        self.typical = early, max(late, early + 1e-9 * (1 + abs(early)))  # the function may be constant
        self._function, self._known = function, {ladder.nodes: self.axis.forward(values)}
        probes = weighted_quantiles(values, weights, PROBES)
        self.choose(ladder, _POINT, np.where(np.isfinite(probes), probes, late))

    def counted(self, t: Array) -> Array:
        return t

    def gains(self, t: Array, nodes: Nodes) -> Array:
        return np.exp(self.axis.forward(t)[:, None] - self._places(nodes))

    def use(self, nodes: Nodes, width: float) -> None:
        self.nodes, self.size = nodes, len(nodes.weights)
        self.blur = Blur(_POINT, width or 0.01)  # even rules that agree unblurred need a density

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        gains, weights = self.gains(t, self.nodes), self.nodes.weights
        density = np.nan_to_num(self.blur.pdf(gains) * gains) @ weights * np.exp(self.axis.log_stretch(t))
        tail = density if upper is None else by_side(upper, self.blur.sf, self.blur.cdf, gains) @ weights
        return np.maximum(tail, 0), np.maximum(density, 0)

    def _places(self, nodes: Nodes) -> Array:
        if nodes not in self._known:
            self._known[nodes] = self.axis.forward(self._function(nodes))
        return self._known[nodes]
