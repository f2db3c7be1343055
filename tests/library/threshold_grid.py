"""The shifted exponential by brute force: the textbook likelihood on a fixed grid of (mu, theta).

Nothing here calls the library. The grid of mu is cut at every time where an integrand has a kink.
"""

import numpy as np
from scipy import special, stats


class ThresholdGrid:
    def __init__(self, samples, cuts=(), rates=130):
        self.sample = samples[0]
        top = min(each.end if each.scheme.lower else each.values.min(initial=np.inf) for each in samples)
        width = np.ptp(np.concatenate([each.values for each in samples]))
        kinks = {t for each in samples for t in (*each.withdrawn, each.end, *cuts) if t < top}
        ends = np.unique([0, *(top - t for t in kinks)])
        # Between two kinks, and past the last, the nodes crowd geometrically towards the kink above.
        x, w = special.roots_legendre(8)
        ladder = width * np.exp(np.arange(-18.0, 17))
        edges = np.unique(
            [*ends, *ladder, *(end + step for end in ends for step in ladder[ladder < 3 * end])]
        )
        half = np.diff(edges)[:, None] / 2
        self.mu = top - (edges[:-1, None] + half * (1 + x)).reshape(-1, 1)
        self.theta = np.exp(np.linspace(-19, 5, rates)) / width
        log = np.log(half * w).reshape(-1, 1) + sum(map(self._log_likelihood, samples))
        kept = log > log.max() - 27
        self.mu, self.theta = (np.broadcast_to(part, log.shape)[kept] for part in (self.mu, self.theta))
        self.weights = special.softmax(log[kept])

    def hazard(self, t, lower=False):
        upper = self.theta * np.maximum(t - self.mu, 0)
        return -np.log(-np.expm1(-upper) + 1e-300) if lower else upper

    def _log_likelihood(self, sample):
        scheme, log, before = sample.scheme, 0, 0
        for rank, t in enumerate(sample.values, sample.first):
            now = self.hazard(t, scheme.lower)
            log_hazard = np.log(self.theta) + (now - self.hazard(t) if scheme.lower else 0)
            log, before = log + log_hazard - scheme.rate(rank) * (now - before), now
        log = log - scheme.rate(sample.m + 1) * (self.hazard(sample.end, scheme.lower) - before)
        if sample.first > 1:
            first = self.hazard(sample.values[0], scheme.lower)
            unseen = -np.expm1(-scheme.fall * first) if scheme.fall else first
            log = log + (sample.first - 1) * np.log(np.maximum(unseen, 1e-300))
        return log - sum(map(self.hazard, sample.withdrawn))

    def cdf(self, t, rank, new=None, tilt=False):
        scheme, seen = (new, 0) if new else (self.sample.scheme, self.sample.m)
        gap = self.hazard(t, scheme.lower) - (0 if new else self.hazard(self.sample.end, scheme.lower))
        if scheme.fall:
            share = -np.expm1(-scheme.fall * gap)
            reached = special.betainc(rank - seen, scheme.rate(rank) / scheme.fall, share)
        else:
            reached = special.gammainc(rank - seen, scheme.rate(rank) * gap)
        reached = np.average(reached, weights=self.weights * self.theta**tilt)
        return 1 - reached if scheme.lower else reached

    def count_pmf(self, counts, by, after=None, new=None):
        start = 0.0 if new else self.hazard(self.sample.end)
        opening = start if after is None else self.hazard(after)
        chance = np.exp(start - opening) - np.exp(start - self.hazard(by))
        return [self.weights @ stats.binom.pmf(k, new or self.sample.running, chance) for k in counts]
