"""A fitted mixture."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .blur import Blur, quantiles
from .coordinates import Coordinate
from .gaps import Gap
from .ladder import PROBES, Ladder
from .laws import Law, support_after
from .lives import Life, log_likelihood
from .numerics import Array, Seed, by_side, quiet
from .posterior import Posterior
from .quadrature import Rule, Target, resample, wander
from .samples import Sample
from .tails import has_mean
from .validation import numbers, whole

if TYPE_CHECKING:
    from .mixtures import Mixture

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
            raise ValueError(f"give each free parameter by name: they are {list(self._coordinates)}")
        arrays = np.broadcast_arrays(*(numbers(x, f"the values of {name}") for name, x in values.items()))
        flat = {name: x.ravel() for name, x in zip(values, arrays, strict=True)}
        total = self._fit(flat) + sum(self.model._priors[name].logpdf(x) for name, x in flat.items())
        return np.fmax(total - self._ladder.rule.log_mass, -np.inf).reshape(arrays[0].shape)[()]

    @quiet
    def quantile(self, name: str, q: ArrayLike) -> Any:
        """Return posterior quantiles of one free parameter, to about two digits."""
        coordinate, scores, masses = self._histogram(name)
        chances = numbers(q, "the probabilities")
        if np.any((chances <= 0) | (chances >= 1)):
            raise ValueError("a probability must be strictly between 0 and 1: for 95% write 0.95")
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
        rng, rule = np.random.default_rng(rng), self._ladder.rule
        count = 1 if size is None else whole(size, "size")
        points = rule.points[rng.choice(len(rule.weights), max(count, 100), p=rule.weights)]
        values = self._values(wander(self._target.log_density, points, 6, rng)[:count])
        return {name: float(x[0]) if size is None else x for name, x in values.items()}

    def estimate(self) -> Life:
        """Return the law of one life near the highest mode. A mean could lie between two modes."""
        return self._estimate

    @cached_property
    @quiet
    def _estimate(self) -> Life:
        rule = self._ladder.rule
        points = np.vstack([rule.moments()[0], rule.points[resample(rule.weights, 200)]])
        best = points[self._target.log_density(points).argmax() if points.size else 0]
        return self.model._life({name: float(x) for name, x in self._values(best).items()})

    def _histogram(self, name: str) -> tuple[Coordinate, Array, Array]:
        if name not in self._coordinates:
            raise ValueError(f"{name!r} is not a free parameter: those are {list(self._coordinates)}")
        column = list(self._coordinates).index(name)
        return self._coordinates[name], *self._ladder.histogram(lambda rule: rule.points[:, column])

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

    def _nodes(self) -> tuple[Life, Array]:
        return self._life(self._ladder.rule.points), self._ladder.rule.weights

    def _law(self, gap: Gap, start: float | None, lower: bool) -> Law:
        return _MixtureLaw(self, gap, start, lower)

    def _resolved(
        self, value: Callable[[Life], Array], scale: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        def logs(rule: Rule) -> Array:
            hazards = np.broadcast_to(value(self._life(rule.points)), rule.weights.shape)
            return np.log(np.clip(hazards, 1e-300, 1e300))

        # A count is as sharp as a gap of (d scale / d log hazard)² steps.
        probes = np.exp(quantiles(logs(self._ladder.rule), self._ladder.rule.weights, PROBES))
        steepest = min((scale(probes * 1.01) - scale(probes)).max() / 0.01, 1e5)
        found, weights = self._ladder.smoothed(logs, steps=1 + int(steepest**2))
        return np.where(found > -690, np.exp(found), 0), weights


class _MixtureLaw(Law):
    """The time that lies one gap after `start`, on nodes that are chosen for it."""

    def __init__(self, posterior: MixturePosterior, gap: Gap, start: float | None, lower: bool) -> None:
        self.posterior, self.gap, self.start, self.lower = posterior, gap, start, lower
        self.support = support_after(start, lower, 0.0)
        probes = self._probes()
        self.typical = (float(probes[1]), float(probes[3]))
        # A heavy tail magnifies the error of a chance into that of a time.
        late, latest = np.clip(self.ruler.coordinate(probes[3:]), *self.ruler.limits)
        magnified = min(max(0.3, self.ruler.width, (latest - late) / 1.33), 30)
        rule, width = posterior._ladder.resolve(
            lambda rule: self._gain(posterior._life(rule.points))(probes[::2])[0],
            gap,
            leeway=1 / magnified,
        )
        self.life, self.weights, self.size = posterior._life(rule.points), rule.weights, len(rule.weights)
        self.gain, self.blur = self._gain(self.life), Blur(gap, width) if width else None

    @cached_property
    def has_mean(self) -> bool:  # type: ignore[override]
        power = self.gap.steps if self.lower else self.gap.last_rate
        return math.isfinite(self.support[1]) or has_mean(
            self.posterior.model, self.posterior._samples, power
        )

    def crossing(self, t: Array) -> tuple[Life, Array]:
        return self.life, self._shares(*self.gain(t))

    def _evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        gained, log_hazard = self.gain(t)
        density = np.maximum(self._shares(gained, log_hazard).sum(axis=1), 0)
        if upper is None:
            return density, density
        gap = self.blur or self.gap
        return np.maximum(by_side(upper != self.lower, gap.sf, gap.cdf, gained) @ self.weights, 0), density

    def _shares(self, gained: Array, log_hazard: Array) -> Array:
        if self.blur:
            shares = self.blur.pdf(gained) * np.exp(log_hazard)
            return self.weights * np.where((abs(shares) < np.inf) & (gained > 0), shares, 0)
        return self.weights * np.fmax(np.exp(self.gap.logpdf(gained) + log_hazard), 0)

    def _spent(self, life: Life) -> Array:
        return np.zeros(1) if self.start is None else life._along(np.array([self.start]), self.lower)[0]

    def _gain(self, life: Life) -> Callable[[Array], tuple[Array, Array]]:
        """Return a function for the hazard gained and the log hazard, by time and node."""
        spent = self._spent(life)

        def gain(t: Array) -> tuple[Array, Array]:
            cumulative, log_hazard = life._along(t[:, None], self.lower)
            gained = cumulative - spent
            if self.start:  # right after the start, the difference has lost its digits
                wait = abs(t - self.start)[:, None]
                if wait.min() < 1e-8 * self.start:
                    gained = np.where(wait < 1e-8 * self.start, wait * np.exp(log_hazard), gained)
            return np.fmax(gained, 0), log_hazard

        return gain

    def _probes(self) -> Array:
        """Return rough quantiles, from a small simulation with a fixed seed."""
        rule, rng = self.posterior._ladder.rule, np.random.default_rng(0)
        life = self.posterior._life(rule.points[resample(rule.weights, 200)])
        times = life._time_at(self._spent(life) + self.gap.draw(200, rng), self.lower)
        return np.sort(times)[(200 * np.array(PROBES)).astype(int)]
