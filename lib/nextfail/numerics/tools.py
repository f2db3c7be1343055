"""Types and small numerical tools that every step shares."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nextfail.advice import NoAnswer

Array = NDArray[Any]
Seed = np.random.Generator | int | None
Advice = Callable[[Array, Array], tuple[Array, Array, Array]]

# Tails are meant to overflow to infinity or underflow to zero, so entry points run without numpy's warnings.
quiet = np.errstate(all="ignore")

_BLOCK = 2**15  # points; a block this small stays in the cache


def mirror(x: Array) -> Array:
    """Return τ(x) = -log(1 - exp(-x)), which turns -log(1 - F) into -log F, and back."""
    return np.where(x > 0.7, -np.log1p(-np.exp(-x)), -np.log(-np.expm1(-x)))


def normal_density(x: Any) -> Any:
    """Return the standard normal density."""
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def by_side(
    upper: Array, above: Callable[[Array], Array], below: Callable[[Array], Array], x: Array
) -> Array:
    """Apply `above` to the rows of x that `upper` marks, and `below` to the others."""
    result = np.empty(x.shape)
    result[upper] = above(x[upper])
    result[~upper] = below(x[~upper])
    return result


def span(log_density: Callable[[Array], Array], low: Array, high: Array, drop: float) -> tuple[Array, Array]:
    """Find where each of several unimodal log densities is within `drop` of its peak.

    The first guesses `low` and `high` are columns, one row for each density, and may miss the peak.
    """
    cells = 20
    fractions = np.linspace(0, 1, cells + 1)
    for _ in range(200):
        width = high - low
        values = np.fmax(log_density(low + width * fractions), -np.inf)
        inside = values >= values.max(axis=1, keepdims=True) - drop
        first = inside.argmax(axis=1, keepdims=True)
        last = cells - inside[:, ::-1].argmax(axis=1, keepdims=True)
        # A peak beyond an end is sought by doubling. A tail beyond one needs only what is inside again.
        missed = values.argmax(axis=1, keepdims=True) % cells == 0
        outwards = width * np.where(missed, 2, (last - first) / cells)
        low, high = (
            np.where(first == 0, low - outwards, low + (first - 1) * width / cells),
            np.where(last == cells, high + outwards, low + (last + 1) * width / cells),
        )
        if np.all((first > 0) & (last < cells) & (last - first >= cells / 2)):
            return low, high
    raise NoAnswer("these data do not fix the model's parameters", "add failures, or choose a simpler model")


def newton(advise: Advice, x: Array, reach: float, limit: float = 708) -> Array:
    """Solve many monotone equations at once by Newton's method. A bracket catches the steps that go astray.

    `advise(x, rows)` answers for the rows still unsolved: whether the root lies above x, Newton's step,
    and whether that step is the last one needed. The first step goes no farther than `reach`.
    """
    x, rows = np.clip(x, -limit, limit), np.arange(len(x))
    low, high = np.full(len(x), -np.inf), np.full(len(x), np.inf)
    for attempt in range(200):
        above, step, done = advise(x, rows)
        now = x[rows]
        low, high, moved = np.where(above, now, low), np.where(above, high, now), now + step
        sound = (moved >= low) & (moved <= high) & (abs(step) < reach)
        if attempt > 10 and attempt % 2:  # Newton's method is only creeping
            sound &= done
        if not sound.all():
            halved = np.where(high - low < np.inf, (low + high) / 2, now + np.where(above, reach, -reach))
            moved = np.clip(np.where(sound, moved, np.where(done, now, halved)), -limit, limit)
        if attempt > 10:  # floats cannot resolve the root any further
            done |= abs(moved - now) <= 1e-14 * (1 + abs(now))
        x[rows], reach = moved, 2 * reach
        if done.all():
            break
        rows, low, high = rows[~done], low[~done], high[~done]
    return x


def condense(points: Array, weights: Array, bins: int = 32, order: int = 4) -> tuple[Array, Array]:
    """Replace many weighted points by a few that give smooth functions the same sum.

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
