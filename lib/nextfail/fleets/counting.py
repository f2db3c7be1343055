"""A fleet's count of failures between two waits, averaged over the nodes of a posterior."""

import bisect
import math
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nextfail._numerics.special import normalized, resample, weighted_quantiles
from nextfail.arrays import Array, quiet
from nextfail.counts import Count
from nextfail.engine import Engine
from nextfail.fleets.binomials import NEGLIGIBLE, Stretch, Sums, batches
from nextfail.fleets.condensing import condensed
from nextfail.fleets.fleet import Groups
from nextfail.lives import Life
from nextfail.validation import probabilities

_SHORTEST = 16  # counts in a stretch
_FAR = 5.0  # units of place, beyond which a node has no say in a stretch
_MOST_KEPT = 100_000  # chances; more are computed again when they are needed
_FEW_QUANTILES = 8  # more are quicker found together


class FleetCount(Count):
    """The number of a fleet's failures later than the wait `after` and up to `within`.

    The counts are cut into stretches. Each gets nodes of its own, once a count in it is asked about.
    With `rates` it has `flow` too.
    """

    @quiet
    def __init__(
        self, engine: Engine, groups: Groups, after: float, within: float, rates: bool = False
    ) -> None:
        self.most = int(groups.counts @ groups.exposed(after, within))
        self._engine, self._waits, self._rates = engine, (after, within), rates
        life, self._weights = engine.nodes()
        self._groups = condensed(groups, partial(_probes, life, self._weights), after, within, rates)
        self._stretches: dict[tuple[int, int, float], Stretch] = {}
        self._remembered: list[tuple[Life, Array, Array | None]] = []
        self._means, self._variances = self._moments(life)
        # The spread of the log odds, from their range at ±5 deviations. A wider law is skewed, not smoother.
        log_odds = np.log((self._means + 1) / (self.most - self._means + 1))
        self._doubt = min(np.ptp(weighted_quantiles(log_odds, self._weights, [3e-7, 1 - 3e-7])) / 10, 0.5)

    def tail(self, k: int, upper: bool) -> float:
        return max(0.0, self._stretch(k).tail(k, upper))

    def mass(self, k: int) -> float:
        return self._stretch(k).mass_and_flow(k)[0]

    def flow(self, k: int) -> float:
        """Return the derivative of P(K > k) in `within`."""
        return self._stretch(k).mass_and_flow(k)[1]

    def mean(self) -> float:
        """Return the expected number of failures."""
        return self._mean

    @quiet
    def ppf(self, q: ArrayLike) -> Any:
        """Return the least count that is not exceeded with probability q."""
        if (chances := probabilities(q)).size > _FEW_QUANTILES:
            return super().ppf(q)
        return np.reshape([self._quantile(chance) for chance in chances.ravel()], chances.shape).astype(int)[
            ()
        ]

    @cached_property
    @quiet
    def _mean(self) -> float:
        def place(life: Life) -> Array:
            return mean_place(self._moments(life)[0], self._weights @ self._means, self.most)

        sums = self._sums(*self._engine.nodes(place))
        return float(sums.weights @ sums.means)

    def _quantile(self, chance: float) -> int:
        """Bracket it from a guess, so that few stretches are built."""
        if chance in (0, 1):
            return int(chance) * self.most
        shifted = self._means + special.ndtri(chance) * np.sqrt(self._variances) / 2
        enough = int(np.clip(weighted_quantiles(shifted, self._weights, chance), 0, self.most))
        short, step = enough - 1, 1 + math.isqrt(min(enough, self.most - enough)) // 2
        while self.tail_at(short, False) >= chance:
            short, enough, step = max(short - step, -1), short, 2 * step
        while self.tail_at(enough, False) < chance:
            short, enough, step = enough, min(enough + step, self.most), 2 * step
        return bisect.bisect_left(range(enough), chance, short + 1, key=partial(self.tail, upper=False))

    @quiet
    def _stretch(self, k: int) -> Stretch:
        """Return the stretch that holds k, with the widest blur that does it no harm."""
        variance = k * (self.most - k) / max(self.most, 1)  # at most; also the count's slope in the log odds
        blur = 2.0 ** math.floor(math.log2(self._doubt * variance / 2.5 + NEGLIGIBLE))
        while True:
            blur *= blur**2 > variance + 1  # a blur narrower than the count itself would save nothing
            length = 2 ** math.ceil(math.log2(max(_SHORTEST, 4 * blur, 3 * math.sqrt(variance))))
            key = (k - k % length, min(k - k % length + length - 1, self.most), blur)
            if key not in self._stretches:
                sums = self._sums(*self._engine.nodes(partial(self._place, *key)))
                self._stretches[key] = Stretch(sums, *key)
            if not blur or self._stretches[key].bias(k) < self._engine.tolerance:
                return self._stretches[key]
            blur /= 2

    def _place(self, low: int, high: int, blur: float, life: Life) -> Array:
        """Return how far each node's count is from the stretch, in a unit that its tails need resolved."""
        means, variances = self._moments(life)
        # The last term keeps a node with a sure count, far from the middle, from looking sharp.
        spread = np.sqrt(variances + blur**2 / 2 + (high - low + 1) / 4)
        return _FAR * np.tanh(0.6 * (means - (low + high) / 2) / spread / _FAR)

    def _sums(self, life: Life, weights: Array) -> Sums:
        _, moments, p = self._evaluated(life)
        del self._remembered[1:]

        def chances(nodes: Array) -> Array:
            if p is None:
                return self._groups.chances(life.take(nodes), *self._waits, self._rates)
            return p.take(nodes, axis=2)

        return Sums(self._groups.counts, chances, weights, *moments)

    def _moments(self, life: Life) -> Array:
        """Return the count's mean and variance at each node."""
        return self._evaluated(life)[1]

    def _evaluated(self, life: Life) -> tuple[Life, Array, Array | None]:
        """Return a life with its moments, and its chances if few. The first and the latest are kept."""
        for known in self._remembered:
            if known[0] is life:
                return known
        counts, nodes = self._groups.counts, life.hazards(np.ones(1))[0].size
        few, moments, kept = nodes * len(counts) < _MOST_KEPT, [], []
        for batch in batches(nodes, len(counts)):
            p = self._groups.chances(life.take(batch), *self._waits, self._rates and few)
            moments.append([counts @ p[0], counts @ (p[0] - p[0] ** 2)])
            kept += [p] * few
        self._remembered[1:] = [
            (life, np.clip(np.hstack(moments), 0, self.most), np.concatenate(kept, axis=2) if few else None)
        ]
        return self._remembered[-1]


def mean_place(means: Array, typical: Any, most: float) -> Array:
    """Return a place on which to resolve a mean: its log odds, as far as they matter to the average."""
    return np.log((means + typical / 10 + 1e-300) / (1.1 * most - means + 1e-300))


def _probes(life: Life, weights: Array) -> Life:
    """Return a few nodes from all over the posterior. The root of the weights lets in its outskirts."""
    return life.take(np.unique(resample(normalized(0.4 * np.log(abs(weights))), 30)))
