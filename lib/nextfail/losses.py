"""The cost of stating an interval, and the integrals that its risk needs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from .laws import Law
from .numerics import Array
from .validation import positive

_NODES, _WEIGHTS = legendre.leggauss(10)
_TO_COEFFICIENTS = legendre.legvander(_NODES, 9) * _WEIGHTS[:, None] * (np.arange(10) + 0.5)


@dataclass(frozen=True)
class Loss:
    """The loss of stating (d₁, d₂) when Y comes: [width (d₂ - d₁) + early (d₁ - Y)₊ + late (Y - d₂)₊] / σ.

    σ is the model's scale, or 1 if it has none. Weibull and lognormal losses are measured in log time.
    """

    width: float
    early: float
    late: float

    def __post_init__(self) -> None:
        for name in ("width", "early", "late"):
            positive(getattr(self, name), f"the cost `{name}`")


@dataclass(frozen=True)
class Optimum:
    """The cheapest interval, its probability and its expected loss. It unpacks as (lower, upper)."""

    lower: float
    upper: float
    confidence: float
    risk: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value:.5g}" for name, value in vars(self).items())
        return f"Optimum({shown})"


class TailAreas:
    """The area under a law's cdf left of its median, and under its survival function right of it.

    They give the mean and the expected misses. With `exponentiate` they are those of exp(Y).
    """

    def __init__(self, law: Law, exponentiate: bool = False) -> None:
        self.law, self.exponentiate = law, exponentiate
        edges = np.sort(law.locate(np.array([-8.5, -7, *range(-5, 6), 7, 8.5]), tolerance=0.05))
        self.middle = edges[len(edges) // 2]
        self.edges, coefficients = self._panels(edges[:-1], edges[1:])
        self.partial = legendre.legint(coefficients.T, lbnd=-1)
        areas = 2 * coefficients[:, 0]
        below, above = self._beyond(edges[[0, -1]])
        self.before = below + np.cumsum(areas) - areas
        self.after = above + np.cumsum(areas[::-1])[::-1]
        split = np.searchsorted(self.edges, self.middle)
        middle = law.ruler.time(np.array(self.middle))[0]
        self.mean = float(
            (np.exp(middle) if exponentiate else middle) - self.before[split] + self.after[split]
        )

    def misses(self, d: Array) -> tuple[Array, Array]:
        """Return E(d - Y)₊ and E(Y - d)₊."""
        x = np.clip(self.law.ruler.coordinate(d), self.edges[0], self.edges[-1])
        panel = np.clip(np.searchsorted(self.edges, x, side="right") - 1, 0, len(self.edges) - 2)
        position = 2 * (x - self.edges[panel]) / np.maximum(np.diff(self.edges)[panel], 1e-300) - 1
        part = legendre.legval(position, self.partial[:, panel], tensor=False)
        left = x < self.middle
        smaller = np.maximum(np.where(left, self.before[panel] + part, self.after[panel] - part), 0)
        return smaller + np.where(left, 0, d - self.mean), smaller + np.where(left, self.mean - d, 0)

    def _panels(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Fit the integrand by polynomials, halving each panel until its last coefficients are negligible."""
        last, scale, kept = ends[-1], 0.0, []
        for halvings_left in range(6, -1, -1):
            half = (ends - starts)[:, None] / 2
            x = (starts[:, None] + half * (1 + _NODES)).ravel()
            y, stretch = self.law.ruler.time(x)
            heights = (
                self.law.evaluate(y, x > self.middle)[0] * stretch * np.exp(y if self.exponentiate else 0)
            )
            coefficients = half * np.fmax(heights, 0).reshape(-1, len(_NODES)) @ _TO_COEFFICIENTS
            scale = scale or coefficients[:, 0].sum()
            rough = (abs(coefficients[:, -2:]).max(axis=1) > 3e-7 * scale) & (halvings_left > 0)
            kept.append(np.column_stack([starts, coefficients])[~rough])
            if not rough.any():
                break
            cuts = (starts + ends)[rough] / 2
            starts, ends = np.append(starts[rough], cuts), np.append(cuts, ends[rough])
        panels = np.concatenate(kept)
        panels = panels[np.argsort(panels[:, 0], kind="stable")]
        return np.append(panels[:, 0], last), panels[:, 1:]

    def _beyond(self, ends: Array) -> Array:
        """Return the areas past the outermost panels, where an endless tail falls as a power."""
        y, stretch = self.law.ruler.time(ends)
        tail, density = self.law.evaluate(y, np.array([False, True]))
        power = density * stretch / tail
        heavy = np.isinf(self.law.support) & (power > 1) & (not self.exponentiate)
        return np.where(heavy, tail * stretch / (power - 1), 0.0)
