"""Small functions of arrays."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nextfail.arrays import Array


def mirror(x: Array) -> Array:
    """Return τ(x) = -log(1 - exp(-x)), which turns -log(1 - F) into -log F, and back."""
    return np.where(x > math.log(2), -np.log1p(-np.exp(-x)), -np.log(-np.expm1(-x)))


def normal_density(x: Any) -> Any:
    """Return the standard normal density."""
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def log_sum(logs: Array) -> Array:
    """Return log Σ exp over the last axis, which is kept. It has a tenth of the overhead of scipy's."""
    peak = logs.max(axis=-1, keepdims=True, initial=-1e300)
    return peak + np.log(np.exp(logs - peak).sum(axis=-1, keepdims=True))


def normalized(log_weights: Array) -> Array:
    """Return weights that sum to 1, from their logarithms."""
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def weighted_quantiles(values: Array, weights: Array, chances: Any) -> Array:
    """Return rough quantiles of flat values, whose weights sum to 1."""
    order = np.argsort(values)
    return values[order][np.searchsorted(weights[order].cumsum()[:-1], chances)]


def probing(values: Array, weights: Array) -> Array:
    """Return a few points at which to test a rule: in the bulk of weighted values, and over their range."""
    values, weights = (each[:: 1 + len(values) // 20_000] for each in (values, weights))  # enough for that
    first, *bulk, last = weighted_quantiles(
        values, weights / weights.sum(), [1e-4, 0.05, 0.5, 0.95, 1 - 1e-4]
    )
    return np.append(bulk, first + (last - first) * np.arange(1, 6, 2) / 6)


def resample(weights: Array, size: int) -> Array:
    """Return `size` indices in proportion to weights that sum to 1, by systematic sampling."""
    return np.searchsorted(np.cumsum(weights), (np.arange(size) + 0.5) / size)


def by_side(
    upper: Array, above: Callable[[Array], Array], below: Callable[[Array], Array], x: Array
) -> Array:
    """Apply `above` to the rows of x that `upper` marks, and `below` to the others."""
    result = np.empty(x.shape)
    result[upper] = above(x[upper])
    result[~upper] = below(x[~upper])
    return result
