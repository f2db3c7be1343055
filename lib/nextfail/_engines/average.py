"""The engine of an average of families: each result is the weighted average of theirs."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from nextfail._laws.law import Blend, Law
from nextfail.arrays import Array
from nextfail.engine import Engine, FittedEngine, Function
from nextfail.gaps import Gap
from nextfail.lives import Life


class AverageEngine(FittedEngine):
    """Engines on one axis of time, and their weights, which sum to 1."""

    def __init__(self, parts: Sequence[FittedEngine], weights: Array) -> None:
        self.parts = [part for part, weight in zip(parts, weights, strict=True) if weight > 0]
        self.weights, self.heaviest = weights[weights > 0], parts[int(weights.argmax())]
        self.least, self.log_time = self.heaviest.least, self.heaviest.log_time

    def time_after(self, gap: Gap, start: float | None, lower: bool) -> Law:
        return Blend([part.time_after(gap, start, lower) for part in self.parts], self.weights)

    def midpoint(self, first: Gap, second: Gap, lower: bool) -> Law:
        return Blend([part.midpoint(first, second, lower) for part in self.parts], self.weights)

    def law_of(self, function: Function) -> Law:
        return Blend([part.law_of(function) for part in self.parts], self.weights)

    def nodes(self, place: Function | None = None) -> tuple[Life, Array]:
        lives, weights = zip(*(part.nodes(place) for part in self.parts), strict=True)
        return Either(lives, [len(each) for each in weights]), self._joined(weights)

    def values(self, function: Function, scale: Callable[[Array], Array]) -> tuple[Array, Array]:
        values, weights = zip(*(part.values(function, scale) for part in self.parts), strict=True)
        return np.concatenate(values), self._joined(weights)

    def mean_gain(self, start: float | None, end: float, lower: bool) -> float:
        return float(self.weights @ [part.mean_gain(start, end, lower) for part in self.parts])

    def reweighted(self) -> tuple[Engine, float]:
        parts, factors = zip(*(part.reweighted() for part in self.parts), strict=True)
        weights = self.weights * factors
        return AverageEngine(parts, weights / weights.sum()), float(weights.sum())

    def centre(self) -> Life:
        return self.heaviest.centre()

    def most_likely(self) -> Life:
        return self.heaviest.most_likely()

    def _joined(self, weights: Sequence[Array]) -> Array:
        return np.concatenate([share * each for share, each in zip(self.weights, weights, strict=True)])


class Either(Life):
    """The nodes of several lives, one after another."""

    def __init__(self, lives: Sequence[Life], sizes: Sequence[int]) -> None:
        # Each life is spread over all nodes, and `family` says whose result counts at each.
        self.family, self.least = np.repeat(np.arange(len(sizes)), sizes), lives[0].least
        within = np.concatenate([np.arange(size) for size in sizes])
        self.lives = [life.take(within * (self.family == i)) for i, life in enumerate(lives)]

    def hazards(self, t: Array, lower: bool = False) -> tuple[Array, Array]:
        cumulative, log_hazard = np.choose(self.family, [life.hazards(t, lower) for life in self.lives])
        return cumulative, log_hazard

    def age_at(self, hazard: Array, lower: bool = False, log: bool = False) -> Array:
        return np.choose(self.family, [life.age_at(hazard, lower, log) for life in self.lives])

    def mean(self, log: bool = False) -> Array:
        return np.choose(self.family, [life.mean(log) for life in self.lives])

    def take(self, nodes: Array | slice) -> Self:
        chosen = super().take(nodes)
        chosen.lives = [life.take(nodes) for life in self.lives]
        return chosen
