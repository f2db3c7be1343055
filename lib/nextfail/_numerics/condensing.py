"""Many weighted points as a few that give smooth functions the same sum, so that large data cost little."""

import numpy as np
from numpy.polynomial import chebyshev

from nextfail.arrays import Array

_BLOCK = 2**15  # points; a block this small stays in the cache
_DEGREE = 5  # of the polynomials whose sums are kept in the plane; on a unit cell the rest is about 1e-6


def condense(points: Array, weights: Array, bins: int = 32, order: int = 4) -> tuple[Array, Array]:
    """Condense flat points and their weights to at most `bins` · `order`.

    Each bin gets the Gauss rule of its own points, by the Golub-Welsch algorithm.
    """
    if len(points) <= bins * order:
        return points, weights
    untied = np.flatnonzero(np.diff(points, prepend=np.nan))  # ties come in runs
    if len(untied) < len(points):
        return condense(points[untied], np.add.reduceat(weights, untied), bins, order)
    if len(points) > _BLOCK:
        blocks = (slice(start, start + _BLOCK) for start in range(0, len(points), _BLOCK))
        points, weights = np.hstack([condense(points[each], weights[each], bins, order) for each in blocks])
    low, width = points.min(), (np.ptp(points) or 1.0) / bins
    index = np.minimum((points - low) / width, bins - 1).astype(int)
    x = (points - low) / width - index
    totals = np.bincount(index, weights, bins)
    jacobi = np.zeros((bins, order + 1, order + 1))
    previous, current = np.zeros_like(x), np.sqrt(weights / totals[index])
    for k in range(order):
        jacobi[:, k, k] = np.bincount(index, x * current**2, bins)
        residual = (x - jacobi[:, k, k][index]) * current - jacobi[:, k, k - 1][index] * previous
        norm = np.sqrt(np.bincount(index, residual**2, bins))
        jacobi[:, k + 1, k] = norm = np.where(norm > 1e-7, norm, 0.0)  # a bin may hold few distinct points
        previous, current = current, residual / np.where(norm > 0, norm, np.inf)[index]
    nodes, vectors = np.linalg.eigh(jacobi[:, :order, :order])
    masses = totals[:, None] * vectors[:, 0, :] ** 2
    return (low + width * (nodes + np.arange(bins)[:, None]))[masses > 0], masses[masses > 0]


def thin_plane(x: Array, y: Array, weights: Array) -> tuple[Array, Array]:
    """Choose a few of many points in the plane, and give them new weights. Return their indices and those.

    Each unit cell keeps its polynomial moments, for which Carathéodory's theorem needs one point each.
    """
    from scipy.optimize import nnls

    powers = np.add.outer(np.arange(_DEGREE + 1), np.arange(_DEGREE + 1)).ravel() <= _DEGREE
    cells = np.floor(x) + 1j * np.floor(y)
    order = np.argsort(cells)
    kept = weights.astype(float)
    for cell in np.split(order, np.flatnonzero(np.diff(cells[order])) + 1):
        for block in np.array_split(cell, -(-len(cell) // _BLOCK)):
            if len(block) > powers.sum():
                moments = chebyshev.chebvander2d(
                    2 * (x[block] % 1) - 1, 2 * (y[block] % 1) - 1, [_DEGREE] * 2
                )
                moments = moments[:, powers].T
                kept[block] = nnls(moments, moments @ kept[block], maxiter=100 * len(block))[0]
    return np.flatnonzero(kept), kept[kept > 0]
