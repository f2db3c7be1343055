"""What the posteriors of some models offer beyond the common questions."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail._engines.mixture.engine import MixtureEngine
from nextfail._engines.mixture.prior import Coordinate
from nextfail._engines.mixture.quadrature import metropolis
from nextfail._engines.rate import RateEngine
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, Seed, quiet
from nextfail.assessment.checks import Check, check
from nextfail.assessment.squared_error import mspe
from nextfail.distribution import Distribution
from nextfail.engine import FittedEngine
from nextfail.joint.exponential_pairs import ExponentialPair
from nextfail.joint.spacings import NextFailures
from nextfail.known import KnownLife
from nextfail.model import Model
from nextfail.posterior import Posterior
from nextfail.schemes import Scheme
from nextfail.tables import Table
from nextfail.theta import Rate
from nextfail.validation import numbers, whole


class RatePosterior(Posterior):
    """A fitted model with one unknown rate."""

    engine: RateEngine

    @cached_property
    def theta(self) -> Rate:
        """The posterior law of θ. Its mean is the Bayes estimate."""
        return Rate(self.engine.rows)

    @property
    def weights(self) -> tuple[float, ...]:
        """The weights of a mixed prior's parts, as the data have moved them."""
        masses = iter(self.engine.rows.masses[:, 0].tolist())
        return tuple(next(masses) if weight > 0 else 0.0 for *_, weight in self.model.prior.parts)

    def estimate(self) -> KnownLife:
        """Return the law of one life at the posterior mean of θ."""
        if not 0 < (theta := self.theta.mean()) < math.inf:
            raise NoAnswer(
                "θ is beyond the range of floats", f"check that {self.model!r} suits the unit of time"
            )
        return self.model.given(theta)


class ExponentialPosterior(RatePosterior):
    """A fitted exponential model, which also predicts several failures jointly."""

    def predict_next(self, N: int) -> NextFailures:
        """Predict the next N failures jointly."""
        return NextFailures(self.sample, self.theta, N)

    def predict_pair(self, r: int, s: int) -> ExponentialPair:
        """Predict the failures of ranks r < s jointly."""
        return ExponentialPair(self, r, s)


class GeneralizedExponentialPosterior(RatePosterior):
    """A fitted generalized exponential model."""

    def mspe(self, rank: int, new: Scheme | int) -> float:
        """Return the predictive mean's mean squared error over repeated samples, at the estimate of θ."""
        return mspe(self, rank, new)


class AveragePosterior(Posterior):
    """A fitted average of families: their posteriors, `parts`, and their `weights`."""

    def __init__(
        self, model: Model, parts: Sequence[Posterior], engine: FittedEngine, weights: Array
    ) -> None:
        cautions = dict.fromkeys(each for part in parts for each in part.cautions)
        super().__init__(model, parts[0].samples, engine, cautions)
        self.parts, self.weights = tuple(parts), tuple(weights.tolist())
        self._heaviest = parts[int(weights.argmax())]

    def parameter(self, name: str) -> Distribution:
        """Return the law of a parameter that only one of the families has, given that family."""
        having = [part for part in self.parts if name in part.model.unknowns]
        if len(having) != 1:
            raise NoAnswer(
                f"{len(having) or 'none'} of the families have a parameter {name!r}",
                "ask one of the posterior's parts",
            )
        law = having[0].parameter(name)
        return Distribution(law.law, f"{type(having[0].model).__name__} {name}", law.axis)

    def estimate(self) -> KnownLife:
        """Return the estimate of the family with the greatest weight."""
        return self._heaviest.estimate()

    def mle(self) -> KnownLife:
        """Return the life with the greatest likelihood in any of the families."""
        lives = [part.mle() for part in self.parts]
        return max(lives, key=lambda life: sum(map(life.log_likelihood, self.samples)))

    def check(self, level: float = 0.95) -> Check:
        """Check the families. The average passes if one of them does."""
        return check(self, level, self.parts)


class MixturePosterior(Posterior):
    """A fitted mixture. It is the same on every run, and warns if it misses the model's `digits`."""

    engine: MixtureEngine

    @property
    def error(self) -> float:
        """The numerical error: how far two rules disagree on the posterior's mass, place and spread."""
        return self.engine.ladder.error

    @quiet
    def logpdf(self, **values: ArrayLike) -> Any:
        """Return the joint log density at arrays of the free parameters, given by name."""
        free = self.engine.prior.free
        if set(values) != set(free) or not values:
            raise NoAnswer("give each free parameter by name", f"they are {list(free)}")
        arrays = np.broadcast_arrays(*(numbers(x, f"the values of {name}") for name, x in values.items()))
        flat = {name: x.ravel() for name, x in zip(values, arrays, strict=True)}
        total = self.engine.log_fit(flat) + sum(free[name].logpdf(x) for name, x in flat.items())
        return np.fmax(total - self.engine.ladder.nodes.log_mass, -np.inf).reshape(arrays[0].shape)[()]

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
        rng, nodes = np.random.default_rng(rng), self.engine.ladder.nodes
        count = 1 if size is None else whole(size, "size")
        # The moves take their strides from a crowd, and four of them part nearly all equal draws.
        points = nodes.points[rng.choice(len(nodes.weights), max(count, 100), p=nodes.weights)]
        values = self.engine.prior.values(metropolis(self.engine.target.log_density, points, 4, rng)[:count])
        return {name: float(x[0]) if size is None else x for name, x in values.items()}

    def _repr_html_(self) -> str:
        """Show the summary to two digits, since four take seconds."""
        table = replace(self.model, digits=min(2, self.engine.ladder.digits)).fit(*self.samples).summary()
        rows = (
            [name, *(x and float(f"{x:.2g}") for x in row)]
            for name, *row in zip(*table.values(), strict=True)
        )
        notes = [*table.notes, "These figures are rounded. For the model's full digits call summary()."]
        return Table(list(table), rows, table.title, notes).to_html()

    def _histogram(self, name: str) -> tuple[Coordinate, Array, Array]:
        coordinates = self.engine.prior.coordinates
        if name not in coordinates:
            raise NoAnswer(f"{name!r} is not a free parameter", f"those are {list(coordinates)}")
        return coordinates[name], *self.engine.ladder.histogram(list(coordinates).index(name))
