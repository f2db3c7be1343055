"""Let a few of a large fleet's groups stand for all.

A unit's chance of failing is smooth in the logarithms of its age and of how much it ages. In a small enough
cell of those it is a polynomial, and so is its term in the logarithm of the count's generating function. So a
cell needs only as many groups as there are polynomials: to interpolate between, or to reweight so that the
sum of each polynomial is kept.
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
_DEGREES = (0, 11, 8, 6)  # of the polynomials, by the number of coordinates that vary
_TRIED = 300  # groups of a cell, among which its few are chosen and on which they are tested
_TOLERANCE = 3e-6  # of a chance, relatively. In a sum the errors cancel to a tenth or less.
_MAGNIFIED = 12  # a group at which the polynomials magnify an error more lies apart from those tried

# Takes rows, and the share of the fleet in their cell. Returns values by row, which may err by `_TOLERANCE`.
Values = Callable[[Array, float], Array]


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


def condensed(groups: Groups, probes: Callable[[], Life], after: float, within: float, rates: bool) -> Groups:
    """Return a few groups with the same count of failures. `probes` gives the nodes to test them on."""
    exposed = np.flatnonzero(groups.exposed(after, within))
    if len(exposed) <= _FEW_GROUPS:
        return groups.take(exposed)
    life, some, units = (
        probes(),
        groups.take(exposed[spread_rows(len(exposed))]),
        groups.counts[exposed].sum(),
    )
    # An error must be small beside the count's mean, and beside its standard deviation.
    p, counts = some.chances(life, after, within)[0], some.counts * units / some.counts.sum()
    scale = np.minimum(counts @ p, 30 * np.sqrt(counts @ (p - p**2) + 1)) / units + 1e-20

    def values(rows: Array, share: float) -> Array:
        """The errors of the cells are independent, so a small one may err more."""
        return groups.take(rows).chances(life, after, within)[0] * (np.sqrt(share) / scale)

    before = groups.ageing(after)
    third = groups.pace(within) if rates else before
    cells = _cells([groups.ages, groups.ageing(within) - before, third], groups.counts, exposed, values)
    rows, counts = map(np.concatenate, zip(*((cell.chosen, cell.counts) for cell in cells), strict=True))
    return groups.take(rows)._replace(counts=counts)


def interpolated(groups: Groups, chances: Callable[[Array], Array], within: float) -> Array:
    """Return every group's chance of failing by a wait. `chances(rows)` is called for a few of them."""
    if len(groups.ages) <= _TRIED:
        return chances(np.arange(len(groups.ages)))

    def values(rows: Array, share: float) -> Array:
        return np.log(chances(rows) + 1e-300)[:, None]

    logs, ageing = np.full(len(groups.ages), -np.inf), groups.ageing(within)
    for cell in _cells([groups.ages, ageing], np.ones(len(logs)), np.flatnonzero(ageing), values):
        if cell.solver is None:
            logs[cell.chosen] = cell.values[:, 0]
            continue
        for block in batches(len(cell.rows), len(cell.points) + 2):
            basis = cell.solver @ _polynomials(cell.points[:, block])
            inside = abs(basis).sum(axis=0) < _MAGNIFIED
            logs[cell.rows[block]] = np.where(inside, cell.values[:, 0] @ basis, np.nan)
    if len(apart := np.flatnonzero(np.isnan(logs))):
        logs[apart] = values(apart, 1)[:, 0]
    return np.exp(np.minimum(logs, 0))


def spread_rows(length: int, most: int = _TRIED) -> Array:
    """Return `most` positions at most. Steps of the golden ratio fall in with no period of the data."""
    if length <= most:
        return np.arange(length)
    return (np.arange(most) * 0.618033988749895 % 1 * length).astype(int)


def _cells(columns: list[Array], counts: Array, rows: Array, values: Values) -> Iterator[_Cell]:
    """Part the rows into cells in which the values are polynomials in the logarithms of the columns."""
    kinds = sum(3**i * np.digitize(column[rows], [1e-300, 1e300]) for i, column in enumerate(columns))
    pieces = (rows[kinds == kind] for kind in np.flatnonzero(np.bincount(kinds)))  # 0 and infinity lie apart
    waiting = [
        (each, np.log(np.clip([column[each] for column in columns], 1e-300, 1e300))) for each in pieces
    ]
    units = counts[rows].sum()
    while waiting:
        rows, points = waiting.pop()
        points = points[np.ptp(points, axis=1) > 1e-12]  # the others differ only by rounding
        low, widths = points.min(axis=1, keepdims=True), np.ptp(points, axis=1, keepdims=True)
        if cell := _fitted(rows, (points - low) * (2 / widths) - 1, counts[rows], units, values):
            yield cell
        else:  # halve the cell where it is widest
            left = points[widths.argmax()] < (low + widths / 2)[widths.argmax()]
            waiting += [(rows[half], points.compress(half, axis=1)) for half in (left, ~left)]


def _fitted(rows: Array, points: Array, counts: Array, units: float, values: Values) -> _Cell | None:
    """Choose a cell's few groups, or return None if the cell is too large for polynomials."""
    tried = np.unique([*spread_rows(len(rows)), *points.argmin(axis=1), *points.argmax(axis=1)])
    # Pivoting puts first the groups whose polynomials span those of the others.
    q, r, order = linalg.qr(_polynomials(points[:, tried]), mode="economic", pivoting=True)
    rank, share = np.count_nonzero(abs(r.diagonal()) > 1e-10 * abs(r[0, 0])), counts.sum() / units
    if 2 * rank > len(rows):
        return _Cell(rows, points, rows, values(rows, share), counts)
    q, r, tried = q[:, :rank], r[:rank], rows[tried[order]]
    found = values(tried, share)
    errors = linalg.solve_triangular(r[:, :rank], r).T @ found[:rank] - found
    if abs(errors).max() > _TOLERANCE:
        return None
    sums = sum(
        _polynomials(points[:, block]) @ counts[block] for block in batches(len(rows), len(points) + 2)
    )
    solver = linalg.solve_triangular(r[:, :rank], q.T)
    # Groups that lie apart from those tried either miss their span, or need large weights of both signs.
    weights, missed = solver @ sums, abs(q @ (q.T @ sums) - sums).max()
    if missed > 1e-8 * counts.sum() or abs(weights).sum() > 3 * counts.sum():
        return None
    return _Cell(rows, points, tried[:rank], found[:rank], weights, solver)


def _polynomials(points: Array) -> Array:
    """Return the products of Chebyshev polynomials up to a total degree, by polynomial and point."""
    degree = _DEGREES[len(points)]
    products, degrees = np.ones((1, points.shape[1])), np.zeros(1, dtype=int)
    for x in points:
        earlier, power = np.nonzero(degrees[:, None] + np.arange(degree + 1) <= degree)
        products, degrees = products[earlier] * chebvander(x, degree).T[power], degrees[earlier] + power
    return products
