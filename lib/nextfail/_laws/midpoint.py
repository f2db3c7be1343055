"""The median of an even number of future values: the midpoint of two neighbouring ranks."""

import math

import numpy as np

from nextfail._laws.law import Law
from nextfail.arrays import Array
from nextfail.gaps import Gap, failed_share
from nextfail.lives import Life

_STEP = 1 / 3  # the first step of a double-exponential rule, for integrands that fall about as exp(-x)
_DISTANCES = (-8 / 3, 6.3)  # of that rule's variable: from 4e-8 to 500 times the usual distance
_NUMBERS_AT_ONCE = 4_000  # small blocks let the sum stop as soon as nothing is left


class MidpointLaw(Law):
    """The law of (A + B)/2, where B is the rank after A, and `gap` leads from the start to B.

    The midpoint has come by t if B has, or if t lies between them and B is the nearer. Given the
    parameters and A ≤ t < B, the two are independent, and the chance that B is nearer varies slowly
    with the parameters. So the nodes that give B's density also serve here, however sharp B is.
    """

    def __init__(self, first: Law, second: Law, gap: Gap, lower: bool, log_time: bool) -> None:
        self.first, self.second, self.gap, self.lower, self.log_time = first, second, gap, lower, log_time
        self.support, self.size = second.support, second.size
        early, late = (np.sort(first.typical) + np.sort(second.typical)) / 2
        self.typical, self.exp_moments = (early, late), min(first.exp_moments, second.exp_moments)

    @property
    def moments(self) -> float:
        """Those that both ranks have."""
        return min(self.first.moments, self.second.moments)

    def good_for(self, scores: Array) -> Law:
        first, second = self.first.good_for(scores), self.second.good_for(scores)
        return MidpointLaw(first, second, self.gap, self.lower, self.log_time)

    def exact_mean(self) -> float | None:
        """Return the average of the two means, where both have closed forms."""
        first, second = self.first.exact_mean(), self.second.exact_mean()
        return None if first is None or second is None else (first + second) / 2

    def inside(self, y: Array, upper: Array | None) -> tuple[Array, Array]:
        t = np.exp(np.clip(y, -690, 690)) if self.log_time else y
        life, shares = self.second.crossing(y)
        between = _Between(life, shares / t[:, None] if self.log_time else shares, t, self.gap, self.lower)
        come, to_come, density = between.integrals(watched=2 if upper is None else 0)
        density = density * t if self.log_time else density
        if upper is None:
            return density, density
        waiting = upper != self.lower
        tail = np.where(waiting, to_come, come)
        for law, rows in ((self.first, waiting), (self.second, ~waiting)):
            tail[rows] += law.evaluate(y[rows], upper[rows])[0]
        return tail, density


class _Between:
    """The event A ≤ t < B, by time and node. `shares` splits B's density at each time over the nodes."""

    def __init__(self, life: Life, shares: Array, t: Array, gap: Gap, lower: bool) -> None:
        self.t, self.lower = t[:, None], lower
        self.rank, self.rate, self.fall = gap.steps - 1, gap.last_rate, gap.fall
        chance = _finite(shares / (self.rate * np.exp(life.hazards(self.t, lower)[1])))
        # At any one time most nodes add nothing, and leaving them out saves most of the work.
        matters = abs(chance) > 1e-11 * abs(chance).max(axis=1, keepdims=True)
        kept = np.argsort(~matters, axis=1, kind="stable")[:, : max(1, matters.sum(axis=1).max())]
        self.life, self.chance = life.take(kept), np.take_along_axis(chance, kept, axis=1)
        self.cumulative, log_hazard = self.life.hazards(self.t, lower)
        self.share = failed_share(self.cumulative, self.fall)
        # The usual distance from t to the nearer of the two.
        self.scale = np.exp(-log_hazard) / (self.rate + self.rank * (1 / self.share - self.fall))
        self.positive = not math.isinf(life.least)
        if self.positive:
            self.scale = np.fmin(self.scale, self.t)
        self.scale = np.broadcast_to(self.scale, self.chance.shape)

    def integrals(self, watched: int) -> tuple[Array, Array, Array]:
        """Return the chances that B is the nearer to t and that A is, and the midpoint's density.

        The step is halved until the `watched` one settles: later, if a valley parts two populations.
        """
        total, step = self.chance.sum(axis=1), _STEP
        coarse = 2 * step * self._sums(2 * step, 0, total)
        for _ in range(7):
            sums = coarse / 2 + step * self._sums(2 * step, step, total)
            change = abs(sums - coarse) / 2e-3  # the error is about the square of the relative change
            settled = (change[watched] <= abs(sums[watched])) & (change[1] <= total)
            if np.all(settled | (total < 1e-30)):
                break
            coarse, step = sums, step / 2
        come, to_come, density = sums
        return come, np.where(come < 0.9 * total, total - come, to_come), np.maximum(density, 0)

    def _sums(self, step: float, shift: float, total: Array) -> Array:
        """Sum the integrands over one grid of distances, outwards, until neither A nor B can lie farther."""
        grid = np.arange(_DISTANCES[0] + shift, _DISTANCES[1], step)[:, None, None]
        sums, length = np.zeros((3, len(total))), max(1, _NUMBERS_AT_ONCE // self.chance.size)
        for start in range(0, len(grid), length):
            u = grid[start : start + length]
            distance = self.scale * np.exp(u - np.exp(-u))
            terms, farther = self._integrands(distance, distance * (1 + np.exp(-u)))
            sums += [np.einsum("ktn,tn->t", _finite(term), self.chance) for term in terms]
            if np.all((_finite(farther[-1]) * abs(self.chance)).sum(axis=1) <= 1e-8 * sums[:2].min(axis=0)):
                break
        return sums

    def _integrands(self, distance: Array, width: Array) -> tuple[list[Array], Array]:
        """Return the three integrands, and the chance that both A and B lie beyond the distance."""
        t = self.t
        if self.positive:  # squeeze the distances, to keep both times positive
            early = t * np.exp(-distance / t)
            late, width = 2 * t - early, width * (early / t)
        else:
            early, late = t - distance, t + distance
        (before, log_before), (after, log_after) = (
            self.life.hazards(time, self.lower) for time in ((late, early) if self.lower else (early, late))
        )
        share = failed_share(before, self.fall)
        farther = np.exp(self.rank * np.log(share / self.share) - self.rate * (after - self.cumulative))
        first_rate = self.rank * np.exp(log_before - self.fall * before) / share
        second_rate, mass = self.rate * np.exp(log_after), farther * width
        first_nearer = mass * first_rate
        return [mass * second_rate, first_nearer, 2 * first_nearer * second_rate], farther


def _finite(x: Array) -> Array:
    return np.where(np.isfinite(x), x, 0)
