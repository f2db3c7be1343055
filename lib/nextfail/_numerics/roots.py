"""Searches: for the roots of monotone functions, for where a density has its mass, and for a maximum."""

from collections.abc import Callable

import numpy as np

from nextfail._numerics.special import resample
from nextfail.advice import NoAnswer
from nextfail.arrays import Array

Advice = Callable[[Array, Array], tuple[Array, Array, Array]]

LARGEST_LOG = 708.0  # exp of more than this overflows
NO_MAXIMUM = (
    "the likelihood has no maximum, since it keeps rising toward the edge of a parameter's range",
    "use the posterior, or estimate() for a single life",
)
NOT_FIXED = "these data do not fix the model's parameters", "add failures, or choose a simpler model"


def newton(advise: Advice, x: Array, reach: float, limit: float = LARGEST_LOG) -> Array:
    """Solve many monotone equations at once by Newton's method. A bracket catches the steps that go astray.

    `advise(x, rows)` answers for the rows still unsolved: whether the root lies above x, Newton's step,
    and whether that step is the last one needed. The first step goes no farther than `reach`.
    A root beyond ±`limit` is given as that limit.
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
        done |= np.where(above, now, -now) >= limit
        if attempt > 10:  # floats cannot resolve the root any further
            done |= abs(moved - now) <= 1e-14 * (1 + abs(now))
        x[rows], reach = moved, 2 * reach
        if done.all():
            break
        rows, low, high = rows[~done], low[~done], high[~done]
    return x


def effective_range(
    log_density: Callable[[Array], Array], low: Array, high: Array, drop: float
) -> tuple[Array, Array]:
    """Find where each of several unimodal log densities is within `drop` of its peak.

    The first guesses `low` and `high` are columns, one row for each density, and may miss the peak.
    """
    cells = 20  # each round narrows a range up to tenfold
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
    raise NoAnswer(*NOT_FIXED)


def maximize(function: Callable[[Array], Array], points: Array, weights: Array) -> Array:
    """Return the peak of a function of points (one a row), near weighted points that show its scale."""
    from scipy.optimize import minimize

    dimension = points.shape[1]
    offsets = points - weights @ points
    covariance = offsets.T @ (weights[:, None] * offsets)
    root = np.linalg.cholesky(covariance + 1e-9 * np.diag(np.diag(covariance)) + 1e-24 * np.eye(dimension))
    tried = points[resample(weights, 200)]
    start = tried[function(tried).argmax()]
    simplex = np.vstack([np.zeros(dimension), 0.3 * np.eye(dimension)])
    found = minimize(
        lambda u: -function((start + root @ u)[None])[0],
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": 1e-7, "fatol": np.inf, "maxfev": 1000 * dimension},
    )
    peak, strides = start + root @ found.x, np.diag(np.sqrt(np.diag(covariance)) + 0.01)
    # A search that ran out toward an edge ends on a plateau, where some stride costs nothing.
    if not found.success or (function(peak + np.vstack([strides, -strides])) > -found.fun - 1e-9).any():
        raise NoAnswer(*NO_MAXIMUM)
    return peak
