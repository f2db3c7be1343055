"""A fitted mixture."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import NoAnswer
from nextfail.gaps import Gap
from nextfail.laws.law import Law
from nextfail.lives import Life, log_likelihood
from nextfail.mixtures.blur import quantiles
from nextfail.mixtures.coordinates import Coordinate
from nextfail.mixtures.ladder import PROBES, Ladder
from nextfail.mixtures.law import MixtureLaw
from nextfail.mixtures.quadrature import Nodes, Target, resample, wander
from nextfail.numerics.tools import Array, Seed, quiet
from nextfail.posterior import Posterior
from nextfail.samples import Sample
from nextfail.validation import numbers, whole

if TYPE_CHECKING:
    from nextfail.mixtures.model import Mixture

_TERMS_AT_ONCE = 8_000  # arrays of this size stay in the cache
_PARTNERS = {"p": "p", "theta1": "theta2", "theta2": "theta1", "a1": "a2", "a2": "a1"}


class MixturePosterior(Posterior):
    """A fitted mixture. It is the same on every run, and warns if it misses the model's `digits`."""

    @quiet
    def __init__(self, model: "Mixture", samples: Sequence[Sample]) -> None:
        super().__init__(model, samples)
        self._coordinates = model._coordinates
        self._observations = sum(len(sample.values) + len(sample.withdrawn) for sample in samples)
        free = len(self._coordinates)
        self._target = Target(self._logs, self._swapped, free)
        self._ladder = Ladder(self._target, model.digits or (4 if free <= 3 else 2), self._observations)

    @property
    def error(self) -> float:
        """The numerical error: how far two rules disagree on the posterior's mass, place and spread."""
        return self._ladder.error

    @quiet
    def logpdf(self, **values: ArrayLike) -> Any:
        """Return the joint log density at arrays of the free parameters, given by name."""
        if set(values) != set(self._coordinates) or not values:
            raise NoAnswer("give each free parameter by name", f"they are {list(self._coordinates)}")
        arrays = np.broadcast_arrays(*(numbers(x, f"the values of {name}") for name, x in values.items()))
        flat = {name: x.ravel() for name, x in zip(values, arrays, strict=True)}
        total = self._fit(flat) + sum(self.model._priors[name].logpdf(x) for name, x in flat.items())
        return np.fmax(total - self._ladder.nodes.log_mass, -np.inf).reshape(arrays[0].shape)[()]

    @quiet
    def quantile(self, name: str, q: ArrayLike) -> Any:
        """Return posterior quantiles of one free parameter, to about two digits."""
        coordinate, scores, masses = self._histogram(name)
        chances = numbers(q, "the probabilities")
        if np.any((chances <= 0) | (chances >= 1)):
            raise NoAnswer("a probability must be strictly between 0 and 1", "for 95% write 0.95")
        return coordinate.value(np.interp(chances, masses.cumsum() - masses / 2, scores))[()]

    @quiet
    def marginal(self, name: str) -> tuple[Array, Array]:
        """Return values over the central 99.8% of one free parameter, and its density there, to draw."""
        coordinate, scores, masses = self._histogram(name)
        density = masses / (scores[1] - scores[0]) * np.exp(-coordinate.log_stretch(scores))
        central = abs(masses.cumsum() - 0.5) < 0.499
        values, first = np.unique(coordinate.value(scores[central]), return_index=True)
        return values, np.minimum(density[central][first], 1e300)

    @quiet
    def draw(self, size: int | None = None, *, rng: Seed = None) -> dict[str, Any]:
        """Draw the free parameters, by name: nodes by their weights, then moved by Metropolis steps."""
        rng, nodes = np.random.default_rng(rng), self._ladder.nodes
        count = 1 if size is None else whole(size, "size")
        points = nodes.points[rng.choice(len(nodes.weights), max(count, 100), p=nodes.weights)]
        values = self._values(wander(self._target.log_density, points, 6, rng)[:count])
        return {name: float(x[0]) if size is None else x for name, x in values.items()}

    def estimate(self) -> Life:
        """Return the law of one life near the highest mode. A mean could lie between two modes."""
        return self._estimate

    @cached_property
    @quiet
    def _estimate(self) -> Life:
        nodes = self._ladder.nodes
        points = np.vstack([nodes.moments()[0], nodes.points[resample(nodes.weights, 200)]])
        best = points[self._target.log_density(points).argmax() if points.size else 0]
        return self.model._life({name: float(x) for name, x in self._values(best).items()})

    def _histogram(self, name: str) -> tuple[Coordinate, Array, Array]:
        if name not in self._coordinates:
            raise NoAnswer(f"{name!r} is not a free parameter", f"those are {list(self._coordinates)}")
        column = list(self._coordinates).index(name)
        return self._coordinates[name], *self._ladder.histogram(lambda nodes: nodes.points[:, column])

    def _values(self, points: Array) -> dict[str, Array]:
        return {name: each.value(points[..., i]) for i, (name, each) in enumerate(self._coordinates.items())}

    def _life(self, points: Array) -> Life:
        return self.model._life(self._values(points))

    def _logs(self, points: Array) -> tuple[Array, Array]:
        values, prior = {}, np.zeros(len(points))
        for (name, coordinate), scores in zip(self._coordinates.items(), points.T, strict=True):
            values[name], log_density = coordinate.locate(scores)
            prior += log_density
        return prior, self._fit(values)

    def _fit(self, values: dict[str, Array]) -> Array:
        """Return the log likelihood plus the joint factor, which particles also meet by degrees."""
        total = np.empty(len(next(iter(values.values()))))
        length = max(16, _TERMS_AT_ONCE // (self._observations + 1))
        for start in range(0, len(total), length):
            life = self.model._life({name: x[start : start + length, None] for name, x in values.items()})
            total[start : start + length] = log_likelihood(life, self._samples)
        return total + self.model._log_factor(values)

    def _swapped(self, points: Array) -> Array:
        """Swap the components' labels, as far as the priors allow."""
        values, swapped = self._values(points), points.copy()
        for i, (name, coordinate) in enumerate(self._coordinates.items()):
            if _PARTNERS[name] in values:
                scores = coordinate.score(1 - values["p"] if name == "p" else values[_PARTNERS[name]])
                swapped[:, i] = np.where(abs(scores) < 1e3, scores, points[:, i])
        return swapped

    def _law(self, gap: Gap, start: float | None, lower: bool) -> Law:
        return MixtureLaw(self, gap, start, lower)

    def _resolved(
        self, value: Callable[[Life], Array], scale: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        def logs(nodes: Nodes) -> Array:
            hazards = np.broadcast_to(value(self._life(nodes.points)), nodes.weights.shape)
            return np.log(np.clip(hazards, 1e-300, 1e300))

        # A count is as sharp as a gap of (d scale / d log hazard)² steps.
        probes = np.exp(quantiles(logs(self._ladder.nodes), self._ladder.nodes.weights, PROBES))
        steepest = min((scale(probes * 1.01) - scale(probes)).max() / 0.01, 1e5)
        found, weights = self._ladder.smoothed(logs, steps=1 + int(steepest**2))
        return np.where(found > -690, np.exp(found), 0), weights
