"""The integrals behind a mean, a variance and an expected loss. With c the median,

E[(c - T)₊^k] = ∫ k (c - t)^(k-1) P(T ≤ t) dt,    E[(T - c)₊^k] = ∫ k (t - c)^(k-1) P(T > t) dt.
"""

import numpy as np
from numpy.polynomial import legendre

from nextfail._laws.law import Law
from nextfail._numerics.panels import fit_panels
from nextfail.arrays import Array

_SCORES = np.array([-8.5, -7, -5, -3.5, -2, -1, 0, 1, 2, 3.5, 5, 7, 8.5])  # of the first panels' edges
_FAR_SCORES = np.array([-25, -17, -12, 12, 17, 25])  # a wide lognormal has its variance out there


class TailAreas:
    """Those two integrals for k = `power`, as `left` and `right`, on panels in the law's coordinate."""

    def __init__(self, law: Law, power: int = 1) -> None:
        self.law, self.power = law, power
        scores = np.append(_SCORES, _FAR_SCORES) if law.exact_tails else _SCORES
        edges = np.sort(law.locate(scores, tolerance=0.05))
        centre = len(edges) // 2
        self.middle, self.median = edges[centre], float(law.axis.inverse(edges[centre]))
        self.edges, coefficients = self._panels(np.array([edges[: centre + 1], edges[centre:]]))
        self.partial = legendre.legint(coefficients.T, lbnd=-1)
        areas = 2 * coefficients[:, 0]
        below, above = self._beyond(edges[[0, -1]])
        self.before = below + np.cumsum(areas) - areas
        self.after = above + np.cumsum(areas[::-1])[::-1]
        split = np.searchsorted(self.edges, self.middle)
        self.left, self.right = float(self.before[split]), float(self.after[split])

    @property
    def mean(self) -> float:
        """E[T], if the power is 1."""
        return self.median - self.left + self.right

    def misses(self, d: Array) -> tuple[Array, Array]:
        """Return E(d - T)₊ and E(T - d)₊, if the power is 1."""
        x = np.clip(self.law.axis.forward(d), self.edges[0], self.edges[-1])
        panel = np.clip(np.searchsorted(self.edges, x, side="right") - 1, 0, len(self.edges) - 2)
        position = 2 * (x - self.edges[panel]) / np.maximum(np.diff(self.edges)[panel], 1e-300) - 1
        part = legendre.legval(position, self.partial[:, panel], tensor=False)
        left = x < self.middle
        smaller = np.maximum(np.where(left, self.before[panel] + part, self.after[panel] - part), 0)
        return smaller + np.where(left, 0, d - self.mean), smaller + np.where(left, self.mean - d, 0)

    def _factor(self, x: Array) -> Array:
        """Return k |t - c|^(k-1) dt/dx."""
        axis = self.law.axis
        distance = abs(axis.inverse(x) - self.median)
        return self.power * distance ** (self.power - 1) * np.exp(axis.log_derivative(x))

    def _panels(self, sides: Array) -> tuple[Array, Array]:
        """Fit the left integrand between the edges of the first row, and the right between the others."""
        unit = self._factor(sides[1, self.power - 1])  # keeps the integrands near 1

        def heights(rows: Array, x: Array) -> Array:
            return self.law.evaluate(self.law.axis.inverse(x), rows == 1)[0] * self._factor(x) / unit

        panels = fit_panels(heights, sides, tolerance=3e-7, halvings=6)
        order = np.argsort(panels.starts)
        return np.append(panels.starts[order], sides[1, -1]), unit * panels.coefficients[order, 0]

    def _beyond(self, ends: Array) -> Array:
        """Return the areas past the outermost panels, where an endless tail falls as a power."""
        axis = self.law.axis
        tail, density = self.law.evaluate(axis.inverse(ends), np.array([False, True]))
        index = density * np.exp(axis.log_derivative(ends)) / tail
        heavy = np.isinf(self.law.support) & (index > self.power)
        return np.where(heavy, tail * self._factor(ends) / (index - self.power), 0.0)
