"""Nodes turn a future that is far sharper than the posterior into a staircase. A blur takes the steps away.

Its kernel's first five moments vanish, so the smooth answer under the steps stays as it is.
"""

from functools import cached_property

import numpy as np
from scipy import special

from nextfail._numerics.special import normal_density, weighted_quantiles
from nextfail.arrays import Array
from nextfail.gaps import Gap


class Blur:
    """A gap whose logarithm is blurred by a kernel of the given width. Its density dips below zero."""

    def __init__(self, gap: Gap, width: float) -> None:
        centres, self._weights = gap.nodes(min(gap.spread / 2, width / 1.5, 0.25), drop=25)
        low, high = np.log(centres[[0, -1]])
        self._logs = np.arange(low - 8 * width, high + 8 * width, max(width, gap.spread) / 40)
        self._scores, self._width = (self._logs[:, None] - np.log(centres)) / width, width

    def cdf(self, g: Array) -> Array:
        """Return P(G ≤ g)."""
        return self._look_up(self._tables[0], g)

    def sf(self, g: Array) -> Array:
        """Return P(G > g)."""
        return self._look_up(self._tables[1], g)

    def pdf(self, g: Array) -> Array:
        """Return the density."""
        return self._look_up(self._tables[2], g) / g

    @cached_property
    def _tables(self) -> list[Array]:
        x = self._scores
        correction = normal_density(x) * x * (7 - x**2) / 8
        parts = special.ndtr(x) + correction, special.ndtr(-x) - correction, _kernel(x) / self._width
        tables = [part @ self._weights for part in parts]
        for table in tables:  # linear interpolation blurs as well, which this undoes
            table[1:-1] -= np.diff(table, 2) / 12
        for table, ends in zip(tables, [(0, 1), (1, 0), (0, 0)], strict=True):
            table[[0, -1]] = ends
        return tables

    def _look_up(self, table: Array, g: Array) -> Array:
        return np.interp(np.log(g), self._logs, table)


def _kernel(x: Array) -> Array:
    """Return the Gaussian kernel of the sixth order."""
    return normal_density(x) * (15 + x**2 * (x**2 - 10)) / 8


def spread(values: Array, weights: Array, width: float, step: float) -> tuple[Array, Array]:
    """Spread weighted values by the kernel over an even grid, which is at most `step` fine."""
    low, high = weighted_quantiles(values, weights, [1e-9, 1 - 1e-9])
    coarse = width / 16
    places = (np.clip(values, low, high) - low) / coarse
    cells, parts = places.astype(int), places % 1
    size = cells.max() + 2
    binned = np.bincount(cells, weights * (1 - parts), size) + np.bincount(cells + 1, weights * parts, size)
    taps = _kernel(np.arange(-128, 129) / 16)
    taps[1:-1] -= np.diff(taps, 2) / 6  # the binning and the interpolation blur as well, which this undoes
    heights = np.maximum(np.convolve(binned, taps), 0)
    places = np.arange(0, len(heights) - 1, max(step / coarse, len(heights) / 1e6))
    masses = np.interp(places, np.arange(len(heights)), heights)
    return low + (places - 128) * coarse, masses / masses.sum()


def best_blur(
    gap: Gap, coarse: tuple[Array, Array], fine: tuple[Array, Array], enough: float
) -> tuple[float, float]:
    """Return the least error that a blur achieves between two rules of gains and weights, and its width."""

    def scores(law: Gap | Blur, gains: Array, weights: Array) -> Array:
        return special.ndtri(np.clip(law.cdf(gains) @ weights, 1e-4, 1 - 1e-4))

    best = float(abs(scores(gap, *fine) - scores(gap, *coarse)).max()), 0.0
    if best[0] <= enough and gap.spread > 0.1:
        return best
    gains, weights = fine
    low, high = weighted_quantiles(
        np.log(np.clip(gains[len(gains) // 2], 1e-300, 1e300)), weights, [0.16, 0.84]
    )
    width, wider = (high - low) / 3, None
    for _ in range(14):
        if width < gap.spread / 2:
            break
        blur = Blur(gap, width)
        found = scores(blur, *fine)
        if wider is not None:  # the bias goes as the sixth power of the width
            error = float((abs(found - scores(blur, *coarse)) + abs(found - wider) / 3).max())
            if error <= enough:
                return error, width
            best = min(best, (error, width))
        width, wider = width / 1.4, found
    return best
