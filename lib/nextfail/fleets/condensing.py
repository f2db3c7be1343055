"""Let a few of a large fleet's groups stand for all.

A unit's chance of failing is smooth in its age, use, start and limit. In a small enough cell of those it is a
polynomial, and so is its term in the logarithm of the count's characteristic function. So a cell needs only
as many groups as there are polynomials: to interpolate between, or to reweight so as to keep their sums.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import linalg

from nextfail.arrays import Array
from nextfail.fleets.binomials import batches
from nextfail.fleets.fleet import Groups
from nextfail.lives import Life

_FEW_GROUPS = 100  # so few cost less than condensing them
_DEGREES = (0, 11, 7, 5, 4)  # of the polynomials, by the number of columns that vary
_TRIED = 300  # groups of a cell, among which its few are chosen and on which they are tested
_TOLERANCE = 3e-7  # of a unit's chance, relatively


class _Cell(NamedTuple):
    """Groups, their coordinates by column, and the few that stand for them, with their values and counts.

    `values @ solver` gives the coefficients of the polynomials. Without a solver, all stand for themselves.
    """

    rows: Array
    points: Array
    chosen: Array
    values: Array
    counts: Array
    solver: Array | None = None


def condensed(groups: Groups, probes: Callable[[], Life], after: float, within: float) -> Groups:
    """Return a few groups with the same count of failures. `probes` gives the nodes to test them on."""
    exposed = np.flatnonzero(groups.exposed(after, within))
    if len(exposed) <= _FEW_GROUPS:
        return groups.take(exposed)
    life = probes()

    def chances(rows: Array) -> Array:
        return groups.take(rows).chances(life, after, within)[0]

    # An error must be small beside the count's mean, and beside its variance where that exceeds 1.
    some = exposed[spread_rows(len(exposed))]
    p, shares = chances(some), groups.counts[some] / groups.counts[some].sum()
    unit = np.minimum(shares @ p, shares @ (p - p**2) + 1 / groups.counts.sum()) + 1e-20
    cells = _cells(groups, after, within, lambda rows: chances(rows) / unit)
    rows, counts = map(np.concatenate, zip(*((cell.chosen, cell.counts) for cell in cells), strict=True))
    return groups.take(rows)._replace(counts=counts)


def interpolated(groups: Groups, chances: Callable[[Array], Array], within: float) -> Array:
    """Return every group's chance of failing by a wait. `chances(rows)` is called for a few of them."""
    if len(groups.ages) <= _TRIED:
        return chances(np.arange(len(groups.ages)))
    logs, groups = np.full(len(groups.ages), -np.inf), groups._replace(counts=np.ones(len(groups.ages)))
    for cell in _cells(groups, 0, within, lambda rows: np.log(chances(rows) + 1e-300)[:, None]):
        if cell.solver is None:
            logs[cell.chosen] = cell.values[:, 0]
            continue
        for block in batches(len(cell.rows), len(cell.points) + 2):
            logs[cell.rows[block]] = cell.values[:, 0] @ cell.solver @ _polynomials(cell.points[:, block])
    return np.exp(np.minimum(logs, 0))


def _cells(
    groups: Groups, after: float, within: float, function: Callable[[Array], Array]
) -> Iterator[_Cell]:
    """Part the exposed groups into cells in which `function(rows)`, a row for each group, is a polynomial."""
    waiting = _smooth_pieces(groups, after, within)
    while waiting:
        rows, points = waiting.pop()
        low, high = points.min(axis=1, keepdims=True), points.max(axis=1, keepdims=True)
        varying = (high > low)[:, 0]
        points = (points[varying] - low[varying]) * (2 / (high - low)[varying]) - 1
        if cell := _fitted(rows, points, groups.counts[rows], function):
            yield cell
        else:  # halve the cell, along each column in turn
            left, turned = points[0] < 0, np.roll(points, 1, axis=0)
            waiting += [(rows[half], turned.compress(half, axis=1)) for half in (left, ~left)]


def _smooth_pieces(groups: Groups, after: float, within: float) -> list[tuple[Array, Array]]:
    """Part the exposed groups at the kinks of their ageing. Return each piece's rows and coordinates."""
    limited = groups.ageing(within) >= groups.until - groups.ages
    kinds = (groups.ages == 0) + 2 * (groups.start < after) + 4 * limited
    kinds[~groups.exposed(after, within)] = 8
    # Near age 0 a hazard may be singular, but it is smooth in these logarithms.
    served = np.where(groups.start < after, after, within) - groups.start
    columns = groups.ages, groups.use, served, np.where(limited, groups.until, 1.0)
    pieces = (np.flatnonzero(kinds == kind) for kind in np.flatnonzero(np.bincount(kinds)[:8]))
    return [(rows, np.log(np.clip([column[rows] for column in columns], 1e-300, 1e300))) for rows in pieces]


def _fitted(rows: Array, points: Array, counts: Array, function: Callable[[Array], Array]) -> _Cell | None:
    """Choose a cell's few groups, or return None if the cell is too large for polynomials."""
    tried = np.unique([*spread_rows(len(rows)), *points.argmin(axis=1), *points.argmax(axis=1)])
    # Pivoting puts first the groups whose polynomials span those of the others.
    q, r, order = linalg.qr(_polynomials(points[:, tried]), mode="economic", pivoting=True)
    rank = np.count_nonzero(abs(r.diagonal()) > 1e-10 * abs(r[0, 0]))
    if 2 * rank > len(rows):
        return _Cell(rows, points, rows, function(rows), counts)
    q, r, tried = q[:, :rank], r[:rank], rows[tried[order]]
    values = function(tried)
    errors = linalg.solve_triangular(r[:, :rank], r).T @ values[:rank] - values
    if np.sqrt((errors**2).mean(axis=0)).max() > _TOLERANCE:
        return None
    sums = sum(
        _polynomials(points[:, block]) @ counts[block] for block in batches(len(rows), len(points) + 2)
    )
    if abs(q @ (q.T @ sums) - sums).max() > 1e-8 * counts.sum():  # a group that was not tried lies apart
        return None
    solver = linalg.solve_triangular(r[:, :rank], q.T)
    return _Cell(rows, points, tried[:rank], values[:rank], solver @ sums, solver)


def _polynomials(points: Array) -> Array:
    """Return the products of Chebyshev polynomials up to a total degree, by polynomial and point."""
    degree = _DEGREES[len(points)]
    products, degrees = np.ones((1, points.shape[1])), np.zeros(1, dtype=int)
    for x in points:
        earlier, power = np.nonzero(degrees[:, None] + np.arange(degree + 1) <= degree)
        products, degrees = products[earlier] * chebvander(x, degree).T[power], degrees[earlier] + power
    return products


def spread_rows(length: int, most: int = _TRIED) -> Array:
    """Return `most` positions at most. Steps of the golden ratio fall in with no period of the data."""
    if length <= most:
        return np.arange(length)
    return (np.arange(most) * 0.618033988749895 % 1 * length).astype(int)
