"""Nodes turn a future that is far sharper than the posterior into a staircase. A blur takes the steps away.

Its kernel's first five moments vanish, so the smooth answer under the steps stays as it is.
"""

from functools import cached_property

import numpy as np
from scipy import special

from nextfail._numerics.special import normal_density, weighted_quantiles
from nextfail.arrays import Array
from nextfail.gaps import Gap

_REACH = 8  # of the kernel, in widths; beyond it lies less than 1e-11
_CELLS = 16  # to a width, where values are binned
_SHARP = 0.1  # with a smaller relative spread, a gap's density may be steps although its chances agree
_NARROWING, _WIDTHS = 1.4, 14  # the widths that are tried span a factor of 80


class Blur:
    """A gap whose logarithm is blurred by a kernel of the given width. Its density dips below zero."""

    def __init__(self, gap: Gap, width: float) -> None:
        centres, self._weights = gap.nodes(min(gap.spread / 2, width / 1.5, 0.25), drop=25)
        step = max(width, gap.spread) / 40  # fine enough for linear interpolation
        low, high = np.log(centres[[0, -1]])
        self._logs = np.arange(low - _REACH * width, high + _REACH * width, step)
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
    coarse, half = width / _CELLS, _REACH * _CELLS
    places = (np.clip(values, low, high) - low) / coarse
    cells, parts = places.astype(int), places % 1
    size = cells.max() + 2
    binned = np.bincount(cells, weights * (1 - parts), size) + np.bincount(cells + 1, weights * parts, size)
    taps = _kernel(np.arange(-half, half + 1) / _CELLS)
    taps[1:-1] -= np.diff(taps, 2) / 6  # the binning and the interpolation blur as well, which this undoes
    heights = np.maximum(np.convolve(binned, taps), 0)
    places = np.arange(0, len(heights) - 1, max(step / coarse, len(heights) / 1e6))
    masses = np.interp(places, np.arange(len(heights)), heights)
    return low + (places - half) * coarse, masses / masses.sum()


def best_blur(
    gap: Gap, coarse: tuple[Array, Array], fine: tuple[Array, Array], leverage: Array, enough: float
) -> tuple[float, float]:
    """Return the least error that a blur achieves between two rules of gains and weights, and its width.

    For each row of gains, `leverage` turns the error of a chance into that of the result.
    """

    def results(law: Gap | Blur, gains: Array, weights: Array) -> Array:
        return law.cdf(gains) @ weights * leverage

    best = float(abs(results(gap, *fine) - results(gap, *coarse)).max()), 0.0
    if best[0] <= enough and gap.spread > _SHARP:
        return best
    gains, weights = fine
    logs = np.log(np.clip(gains[1], 1e-300, 1e300))
    width, wider = np.ptp(weighted_quantiles(logs, weights, [0.16, 0.84])) / 3, None
    for _ in range(_WIDTHS):
        if width < gap.spread / 2:
            break
        blur = Blur(gap, width)
        found = results(blur, *fine)
        if wider is not None:
            # The bias goes as the sixth power of the width, so it is a sixth of the change. Allow twice that.
            noise, bias = abs(found - results(blur, *coarse)), abs(found - wider) / 3
            error = float((noise + bias).max())
            if error <= enough:
                return error, width
            best = min(best, (error, width))
            if noise.max() > 3 * best[0]:  # a narrower blur only leaves more of the staircase
                break
        width, wider = width / _NARROWING, found
    return best
