"""The engine of a mixture. It is the same on every run, and warns if it misses its digits."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from nextfail._engines.mixture.ladder import PROBES, Ladder
from nextfail._engines.mixture.law import KernelLaw, MixtureLaw
from nextfail._engines.mixture.prior import MixturePrior
from nextfail._engines.mixture.quadrature import Importance, Lattice, Nodes, Target
from nextfail._engines.mixture.tails import tail_index
from nextfail._laws.law import Law
from nextfail._numerics.roots import maximize
from nextfail._numerics.special import resample, weighted_quantiles
from nextfail.arrays import Array, quiet
from nextfail.engine import FittedEngine, Function
from nextfail.gaps import Gap
from nextfail.likelihood import log_likelihood
from nextfail.lives import Life
from nextfail.observations import Observations
from nextfail.samples import Sample

_TERMS_AT_ONCE = 8_000  # arrays of this size stay in the cache
_PARTNERS = {"p": "p", "theta1": "theta2", "theta2": "theta1", "a1": "a2", "a2": "a1"}
_FEWEST_BINS = 8  # of a condensed sample; enough to find the posterior, if not to weigh it
_WITNESSES = 12  # points of the posterior at which a condensed likelihood is held against the exact one
_ASTRAY = 16  # a misfit in log likelihood that may move the posterior by four standard deviations


class MixtureEngine(FittedEngine):
    """The posterior on a `ladder` of ever finer rules, in the prior's coordinates."""

    @quiet
    def __init__(self, prior: MixturePrior, samples: Sequence[Sample], digits: int) -> None:
        self.prior, self.samples = prior, samples
        self.target = Target(self._logs, self._swapped, len(prior.free))
        self._lives: dict[Nodes, Life] = {}
        self._seen = [sample.observations for sample in samples]
        maker = self._explore(10.0**-digits) if prior.free else None
        self.ladder = Ladder(maker, digits, _size(self._seen))
        self.tolerance = self.ladder.tolerance / 2

    def time_after(self, gap: Gap, start: float | None, lower: bool) -> Law:
        moments = partial(tail_index, self.prior, self.samples, gap.steps if lower else gap.last_rate)
        return MixtureLaw(self.ladder, self._life, gap, start, lower, moments)

    def nodes(self, place: Function | None = None) -> tuple[Life, Array]:
        nodes = self.ladder.resolving(partial(self._at, place)) if place else self.ladder.nodes
        return self._life(nodes), nodes.weights

    def values(self, function: Function, scale: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Values that are too sharp for any rule are blurred."""

        def logs(nodes: Nodes) -> Array:
            return np.log(np.clip(self._at(function, nodes), 1e-300, 1e300))

        # The result is as sharp as a gap of (d scale / d log value)² steps.
        probes = np.exp(weighted_quantiles(logs(self.ladder.nodes), self.ladder.nodes.weights, PROBES))
        steepest = min((scale(probes * 1.01) - scale(probes)).max() / 0.01, 1e5)
        found, weights = self.ladder.smoothed(logs, steps=1 + int(steepest**2))
        return np.where(found > np.log(1e-299), np.exp(found), 0), weights

    def law_of(self, function: Function) -> Law:
        return KernelLaw(self.ladder, partial(self._at, function))

    def centre(self) -> Life:
        """Return a life near the highest mode. A mean could lie between two modes."""
        return self._life_at(self._mode)

    def most_likely(self) -> Life:
        """Return the life at the likelihood's peak, within the priors' supports and near the posterior."""
        nodes = self.ladder.nodes
        if not self.prior.free:
            return self.centre()
        return self._life_at(
            maximize(lambda x: self._log_likelihood(self.prior.values(x)), nodes.points, nodes.weights)
        )

    def log_fit(self, values: dict[str, Array]) -> Array:
        """Return the log likelihood plus the joint factor, at flat arrays of the free parameters."""
        return self._log_likelihood(values) + self.prior.log_factor(values)

    def _explore(self, tolerance: float) -> Lattice | Importance:
        """Find the posterior. Large samples are condensed, and more finely for as long as it can tell."""
        exact, bins, misfit = self._seen, _FEWEST_BINS, np.inf
        while True:
            self._seen = [_condensed(seen, bins) for seen in exact]
            if misfit > _ASTRAY:
                small = self.target.dimension <= 3
                maker = Lattice(self.target, tolerance) if small else Importance(self.target)
                values = self.prior.values(maker.typical[:: len(maker.typical) // _WITNESSES])
                wanted = self._log_likelihood(values, exact)
            misfit = np.nan_to_num(np.ptp(wanted - self._log_likelihood(values)), nan=np.inf)
            if misfit < tolerance or _size(self._seen) == _size(exact):
                return maker
            bins *= 2

    @cached_property
    def _mode(self) -> Array:
        nodes = self.ladder.nodes
        points = np.vstack([nodes.moments()[0], nodes.points[resample(nodes.weights, 200)]])
        return points[self.target.log_density(points).argmax() if points.size else 0]

    def _life(self, nodes: Nodes) -> Life:
        if nodes not in self._lives:
            self._lives[nodes] = self.prior.life(self.prior.values(nodes.points))
        return self._lives[nodes]

    def _life_at(self, point: Array) -> Life:
        return self.prior.life({name: float(x) for name, x in self.prior.values(point).items()})

    def _at(self, function: Function, nodes: Nodes) -> Array:
        return np.broadcast_to(function(self._life(nodes)), nodes.weights.shape)

    def _logs(self, points: Array) -> tuple[Array, Array]:
        values, log_prior = {}, np.zeros(len(points))
        for (name, coordinate), scores in zip(self.prior.coordinates.items(), points.T, strict=True):
            values[name], log_density = coordinate.locate(scores)
            log_prior += log_density
        return log_prior, self.log_fit(values)

    def _log_likelihood(self, values: dict[str, Array], seen: Sequence[Observations] = ()) -> Array:
        seen, total = seen or self._seen, np.empty(len(next(iter(values.values()))))
        length = max(16, _TERMS_AT_ONCE // (_size(seen) + 1))
        for start in range(0, len(total), length):
            life = self.prior.life({name: x[start : start + length, None] for name, x in values.items()})
            total[start : start + length] = sum(log_likelihood(life, each) for each in seen)
        return total

    def _swapped(self, points: Array) -> Array:
        """Swap the components' labels, as far as the priors allow."""
        values, swapped = self.prior.values(points), points.copy()
        for i, (name, coordinate) in enumerate(self.prior.coordinates.items()):
            if _PARTNERS[name] in values:
                scores = coordinate.score(1 - values["p"] if name == "p" else values[_PARTNERS[name]])
                swapped[:, i] = np.where(abs(scores) < 1e3, scores, points[:, i])
        return swapped


def _size(seen: Sequence[Observations]) -> int:
    """Return about how many ages a likelihood looks at."""
    return sum(
        len(part.counts)
        for each in seen
        for part in (each.exposures, each.entries, each.left_censored, each.intervals)
    )


def _condensed(seen: Observations, bins: int) -> Observations:
    """Condense in log time, unless that would save little."""
    if _size([seen]) <= 16 * bins:  # twice what it would leave: 4 ages a bin, of two kinds
        return seen
    unit = float(np.median(seen.failed_by.ages if len(seen.failed_by.ages) else seen.exposures.ages)) or 1.0
    return seen.mapped(lambda t: np.log(t / unit)).condensed(bins).mapped(lambda y: unit * np.exp(y))
