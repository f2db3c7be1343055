"""The integrals behind a mean and an expected loss."""

import numpy as np
from numpy.polynomial import legendre

from nextfail.laws.law import Law
from nextfail.numerics.panels import fit_panels
from nextfail.numerics.tools import Array

_SCORES = np.array([-8.5, -7, -5, -3.5, -2, -1, 0, 1, 2, 3.5, 5, 7, 8.5])  # of the first panels' edges


class TailAreas:
    """The area under a law's cdf left of its median, and under its survival function right of it.

    They give the mean and the expected misses. With `exponentiate` they are those of exp(Y).
    """

    def __init__(self, law: Law, exponentiate: bool = False) -> None:
        self.law, self.exponentiate = law, exponentiate
        edges = np.sort(law.locate(_SCORES, tolerance=0.05))
        centre = len(edges) // 2
        self.middle = edges[centre]
        self.edges, coefficients = self._panels(np.array([edges[: centre + 1], edges[centre:]]))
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

    def _panels(self, sides: Array) -> tuple[Array, Array]:
        """Fit the cdf between the edges of the first row, and the survival function between the others."""

        def stretch(x: Array) -> Array:
            y, slope = self.law.ruler.time(x)
            return slope * np.exp(y) if self.exponentiate else slope

        def heights(rows: Array, x: Array) -> Array:
            return self.law.evaluate(self.law.ruler.time(x)[0], rows == 1)[0] * stretch(x) / unit

        unit = stretch(self.middle)
        panels = fit_panels(heights, sides, tolerance=3e-7, halvings=6)
        order = np.argsort(panels.starts)
        return np.append(panels.starts[order], sides[1, -1]), unit * panels.coefficients[order, 0]

    def _beyond(self, ends: Array) -> Array:
        """Return the areas past the outermost panels, where an endless tail falls as a power."""
        y, stretch = self.law.ruler.time(ends)
        tail, density = self.law.evaluate(y, np.array([False, True]))
        power = density * stretch / tail
        heavy = np.isinf(self.law.support) & (power > 1) & (not self.exponentiate)
        return np.where(heavy, tail * stretch / (power - 1), 0.0)
