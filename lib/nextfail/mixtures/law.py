"""One future time from a mixture, on nodes that are chosen for it."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from nextfail.gaps import Gap
from nextfail.laws.law import support_after
from nextfail.laws.nodes import NodeLaw, gain_after, spent_by
from nextfail.mixtures.blur import Blur
from nextfail.mixtures.ladder import PROBES
from nextfail.mixtures.quadrature import Nodes, resample
from nextfail.mixtures.tails import has_mean
from nextfail.numerics.tools import Array

if TYPE_CHECKING:
    from nextfail.mixtures.posterior import MixturePosterior


class MixtureLaw(NodeLaw):
    """The time that lies one gap after `start`. A gap too sharp for the nodes is blurred."""

    def __init__(self, posterior: "MixturePosterior", gap: Gap, start: float | None, lower: bool) -> None:
        probes = _rough_quantiles(posterior, gap, start, lower)
        self.support, self.typical = support_after(start, lower, 0.0), probes[[1, 3]].tolist()
        # A heavy tail magnifies the error of a chance into that of a time.
        late, latest = np.clip(self.ruler.coordinate(probes[3:]), *self.ruler.limits)
        magnified = min(max(0.3, self.ruler.width, (latest - late) / 1.33), 30)

        def gains(nodes: Nodes) -> Array:
            return gain_after(posterior._life(nodes.points), start, lower)(probes[::2])[0]

        nodes, width = posterior._ladder.resolve(gains, gap, leeway=1 / magnified)
        super().__init__(posterior._life(nodes.points), nodes.weights, gap, start, lower)
        self.posterior, self.blur = posterior, Blur(gap, width) if width else None
        if self.blur:
            self.tails = self.blur.sf, self.blur.cdf

    @cached_property
    def has_mean(self) -> bool:  # type: ignore[override]
        """Whether the time is bounded, or its tail falls fast enough."""
        posterior, power = self.posterior, self.gap.steps if self.lower else self.gap.last_rate
        return math.isfinite(self.support[1]) or has_mean(posterior.model, posterior._samples, power)

    def _shares(self, gained: Array, log_hazard: Array) -> Array:
        if not self.blur:
            return super()._shares(gained, log_hazard)
        shares = self.blur.pdf(gained) * np.exp(log_hazard)
        return self.weights * np.where((abs(shares) < np.inf) & (gained > 0), shares, 0)


def _rough_quantiles(posterior: "MixturePosterior", gap: Gap, start: float | None, lower: bool) -> Array:
    """Return the times at the chances `PROBES`, from a small simulation with a fixed seed."""
    nodes, rng = posterior._ladder.nodes, np.random.default_rng(0)
    life = posterior._life(nodes.points[resample(nodes.weights, 200)])
    times = life._time_at(spent_by(life, start, lower) + gap.draw(200, rng), lower)
    return np.sort(times)[(200 * np.array(PROBES)).astype(int)]
