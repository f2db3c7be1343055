"""The engine of a life whose parameters are known: one node, with all the weight."""

import numpy as np

from nextfail._laws.law import Law
from nextfail._laws.nodes import NodeLaw
from nextfail.arrays import Array
from nextfail.engine import Engine, Function
from nextfail.gaps import Gap
from nextfail.lives import Life

_FAR = 200.0  # a cumulative hazard at which a tail has taken on its final form


class KnownEngine(Engine):
    """What `life` says of the future."""

    def __init__(self, life: Life) -> None:
        self.life, self.least = life, life.least

    def time_after(self, gap: Gap, start: float | None, lower: bool) -> Law:
        law = NodeLaw(self.life, np.ones(1), gap, start, lower)
        law.typical = self.life.age_at(
            law.gain.spent + gap.mean * np.exp([-gap.spread, gap.spread]), lower
        ).tolist()
        # A life's tail falls as t^-(t h(t)), and a rank's as a power of that.
        far = np.minimum(self.life.age_at(np.array(_FAR)), 1e300)
        index = float(abs(far) * np.exp(self.life.hazards(far)[1])) if self.least == 0 else np.inf
        law.moments = round(index * (gap.steps if lower else gap.last_rate), 9)
        law.exact_tails = True
        return law

    def nodes(self, place: Function | None = None) -> tuple[Life, Array]:
        return self.life, np.ones(1)
