"""Laws under a mixture's posterior, each on nodes that are chosen for it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from nextfail._engines.mixture.blur import Blur
from nextfail._engines.mixture.ladder import PROBES, Ladder
from nextfail._engines.mixture.quadrature import Nodes
from nextfail._laws.law import Law, support_after
from nextfail._laws.nodes import Gain, NodeLaw
from nextfail._numerics.roots import LARGEST_LOG
from nextfail._numerics.special import by_side, resample, weighted_quantiles
from nextfail.arrays import Array
from nextfail.gaps import Gap
from nextfail.lives import Life

_DRAWS = 200  # of a simulation that finds rough quantiles
_POINT = Gap(10**8, 1e8, 0.0)  # a gap that is 1, to four digits


class MixtureLaw(NodeLaw):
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
        life = lives(
            replace(ladder.nodes, points=ladder.nodes.points[resample(ladder.nodes.weights, _DRAWS)])
        )
        hazards = Gain(life, start, lower).spent + gap.draw(_DRAWS, np.random.default_rng(0))
        probes = np.sort(life.age_at(hazards, lower))[(_DRAWS * np.array(PROBES)).astype(int)]
        self.support, self.typical = support_after(start, lower, 0.0), probes[[1, 3]].tolist()
        # A heavy tail magnifies the error of a normal score into that of a time. The last two probes'
        # scores are 1.33 apart.
        late, latest = np.clip(self.axis.forward(probes[3:]), -LARGEST_LOG, LARGEST_LOG)
        magnified = min(max(0.3, self.place[1], (latest - late) / 1.33), 30)

        def gains(nodes: Nodes) -> Array:
            return Gain(lives(nodes), start, lower)(probes[::2])[0]

        nodes, width = ladder.resolve(gains, gap, leeway=1 / magnified)
        super().__init__(lives(nodes), nodes.weights, gap, start, lower)
        self._tail_index, self.blur = tail_index, Blur(gap, width) if width else None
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


class KernelLaw(Law):
    """The law of a function of the parameters: its values at the nodes, blurred just enough to be smooth."""

    support = (-math.inf, math.inf)

    def __init__(self, ladder: Ladder, function: Callable[[Nodes], Array]) -> None:
        values, weights = function(ladder.nodes), ladder.nodes.weights
        probes = weighted_quantiles(values, weights, PROBES)
        finite = np.isfinite(values)
        early, late = (
            weighted_quantiles(values[finite], weights[finite] / weights[finite].sum(), PROBES[1::2])
            if finite.any()
            else (0, 1)
        )
        self.typical = early, max(late, early + 1e-9 * (1 + abs(early)))  # the function may be constant
        probes = self.axis.forward(np.where(np.isfinite(probes), probes, late))[::2, None]

        def gains(nodes: Nodes) -> Array:
            return np.exp(probes - self.axis.forward(function(nodes)))

        nodes, width = ladder.resolve(gains, _POINT, leeway=1 / min(max(0.3, self.axis.unit / 2), 3))
        self.places, self.weights, self.size = (
            self.axis.forward(function(nodes)),
            nodes.weights,
            len(nodes.weights),
        )
        self.blur = Blur(_POINT, width or 0.01)

    def inside(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        gains = np.exp(self.axis.forward(t)[:, None] - self.places)
        density = (
            np.nan_to_num(self.blur.pdf(gains) * gains) @ self.weights * np.exp(self.axis.log_stretch(t))
        )
        tail = density if upper is None else by_side(upper, self.blur.sf, self.blur.cdf, gains) @ self.weights
        return np.maximum(tail, 0), np.maximum(density, 0)
