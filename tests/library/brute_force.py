"""Predictions by brute force: the textbook likelihood on a fine rectangular grid.

Nothing here comes from the library. A node is (log sigma, z), where z is the standardized value of the
last failure: in those coordinates the posterior stays in a box however few the failures are.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats


@dataclass(frozen=True)
class Design:
    """Generalized order statistics (n, step, k): step 0 is a life test and step -1 gives records."""

    n: int
    step: float = 0.0
    k: float = 1.0
    lower: bool = False

    def rate(self, rank):
        return self.k + (self.n - rank) * (self.step + 1)

    def gap_cdf(self, start, rank, gap):
        fall, gap = self.step + 1, np.maximum(gap, 0)
        if fall == 0:
            return special.gammainc(rank - start, self.k * gap)
        return special.betainc(rank - start, self.rate(rank) / fall, -np.expm1(-fall * gap))


@dataclass(frozen=True)
class Data:
    """Ranks first.. of a design. The design's n does not count the withdrawn units."""

    values: np.ndarray
    design: Design
    first: int = 1
    until: float | None = None
    withdrawn: tuple = ()

    @property
    def m(self):
        return self.first + len(self.values) - 1

    @property
    def end(self):
        return self.values[-1] if self.until is None else self.until


class WeibullGrid:
    axis, time = staticmethod(np.log), staticmethod(np.exp)
    box = ((-14.0, 14.0), (-30.0, 8.0))

    def log_tail(self, y, v, z, anchor, lower):
        hazard = np.exp(np.minimum(z + (y - anchor) * np.exp(-v), 600))
        return np.log(-np.expm1(-hazard) + 1e-300) if lower else -hazard

    def log_densities(self, values, v, z, anchor):
        y = np.log(values) - anchor
        total = np.array([[special.logsumexp(y * np.exp(-one))] for one in v[:, 0]])
        return len(y) * (z - v) + y.sum() * np.exp(-v) - np.exp(np.minimum(z + total, 600))

    def log_prior(self, v):
        return v  # d(mu) d(sigma) / sigma = sigma dz dv


class NormalGrid(WeibullGrid):
    axis = time = staticmethod(np.asarray)
    box = ((-14.0, 14.0), (-14.0, 14.0))

    def log_tail(self, y, v, z, anchor, lower):
        standard = z + (y - anchor) * np.exp(-v)
        return special.log_ndtr(standard if lower else -standard)

    def log_densities(self, values, v, z, anchor):
        y = self.axis(values) - anchor
        return -len(y) * (v + ((z + y.mean() * np.exp(-v)) ** 2 + y.var() * np.exp(-2 * v)) / 2)


class LognormalGrid(NormalGrid):
    axis, time = staticmethod(np.log), staticmethod(np.exp)


class GammaGrid:
    """A scale family: z plays no part."""

    axis = time = staticmethod(np.asarray)
    box = ((-14.0, 30.0), (0.0, 0.0))

    def __init__(self, shape):
        self.shape = shape

    def log_tail(self, y, v, z, anchor, lower):
        x = np.maximum(y, 0) * np.exp(-v)
        tail = (special.gammainc if lower else special.gammaincc)(self.shape, x)
        return np.where(x > 600, 0 if lower else -x, np.log(tail + 1e-300))

    def log_densities(self, values, v, z, anchor):
        return -len(values) * self.shape * v - np.sum(values) * np.exp(-v)

    def log_prior(self, v):
        return 0.0


class BruteForce:
    """The posterior under the prior 1/sigma, and the predictions that follow from it."""

    def __init__(self, family, *data, nodes=(160, 160)):
        self.family, self.data = family, data
        self.anchor = family.axis(data[0].values[-1])
        box = family.box
        for _ in range(6):
            v, z, log = self._grid(box, (51, 51))
            kept = log > log.max() - 22
            box = (_span(v[:, 0], kept.any(axis=1)), _span(z[0], kept.any(axis=0)))
        v, z, log = self._grid(box, nodes if box[1][0] < box[1][1] else (nodes[0] * 10, 1))
        kept = log > log.max() - 24
        self.v, self.z = np.broadcast_to(v, log.shape)[kept], np.broadcast_to(z, log.shape)[kept]
        self.weights = special.softmax(log[kept])

    def _grid(self, box, nodes):
        v = np.linspace(*box[0], nodes[0])[:, None]
        z = np.linspace(*box[1], nodes[1])[None, :]
        log = self.family.log_prior(v) + sum(self._log_likelihood(one, v, z) for one in self.data)
        return v, z, log + 0 * z

    def _log_likelihood(self, data, v, z):
        design = data.design

        def tail(t):
            return self.family.log_tail(self.family.axis(t), v, z, self.anchor, design.lower)

        log = self.family.log_densities(data.values, v, z, self.anchor)
        if design.step:
            log = log + design.step * sum(map(tail, data.values))
        log = log + design.rate(data.m + 1) * tail(data.end) + sum(map(tail, data.withdrawn))
        if data.first > 1:
            fall, hazard = design.step + 1, -tail(data.values[0])
            unseen = -np.expm1(-fall * hazard) if fall else hazard
            log = log + (data.first - 1) * (np.log(unseen + 1e-300))
        return log

    def hazard(self, t, lower=False):
        return self._hazard_on_axis(self.family.axis(t), lower)

    def _hazard_on_axis(self, y, lower):
        return -self.family.log_tail(y, self.v, self.z, self.anchor, lower)

    def cdf(self, t, rank, new=None, tilt=False):
        """The paper's H, or with tilt its Q."""
        return self._cdf_on_axis(self.family.axis(t), rank, new, tilt)

    def _cdf_on_axis(self, y, rank, new, tilt):
        data = self.data[0]
        design = new or data.design
        gap = self._hazard_on_axis(y, design.lower) - (0 if new else self.hazard(data.end, design.lower))
        given = design.gap_cdf(0 if new else data.m, rank, gap)
        weights = self.weights * np.exp(-self.v) if tilt else self.weights
        reached = weights @ given / weights.sum()
        return 1 - reached if design.lower else reached

    def risk(self, lower, upper, costs, rank, new=None, floor=-np.inf):
        """E[loss / sigma] on the family's axis. The future value cannot come before the time `floor`."""
        width, early, late = costs
        d1, d2 = self.family.axis(lower), self.family.axis(upper)
        spread = np.exp(self.weights @ self.v)
        x, w = special.roots_legendre(48)
        x, w = (x + 1) / 2, w / 2
        reach, stretch = spread * x / (1 - x), spread * w / (1 - x) ** 2

        def tilted(points):
            return np.array([self._cdf_on_axis(y, rank, new, tilt=True) for y in points])

        above = stretch @ (1 - tilted(d2 + reach))
        if np.isfinite(floor):
            room = d1 - self.family.axis(floor)
            below = room * w @ tilted(d1 - room * x)
        else:
            below = stretch @ tilted(d1 - reach)
        return self.weights @ np.exp(-self.v) * (width * (d2 - d1) + early * below + late * above)

    def count_pmf(self, counts, by, after=None, new=None):
        data = self.data[0]
        start = 0.0 if new else self.hazard(data.end)
        opening = start if after is None else self.hazard(after)
        chance = np.exp(start - opening) - np.exp(start - self.hazard(by))
        units = new or data.design.n - data.m
        return np.array([self.weights @ stats.binom.pmf(k, units, chance) for k in counts])


def _span(nodes, kept):
    inside = np.flatnonzero(kept)
    return nodes[max(inside[0] - 1, 0)], nodes[min(inside[-1] + 1, len(nodes) - 1)]
