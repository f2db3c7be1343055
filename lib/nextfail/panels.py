"""Adaptive quadrature for integrands with kinks and steps, on which the trapezoid rule is slow."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from .numerics import Array

# Lobatto's rule includes a panel's ends, so no step can hide between two panels.
_NODES = np.concatenate([[-1], legendre.Legendre.basis(10).deriv().roots(), [1]])
_TO_COEFFICIENTS = np.linalg.inv(legendre.legvander(_NODES, 10)).T
_HALVINGS = 12
_TOLERANCE = 3e-6  # of a panel's last coefficients; a smooth integrand's error is about the square of it


def integrate(integrands: Callable[[Array, Array], Array], edges: Array) -> tuple[Array, Array, Array]:
    """Integrate several positive functions between the sorted edges in each row, halving the rough panels.

    `integrands(rows, x)` takes flat arrays, and returns one row of values for each function.

    Returns
    -------
    The integrals by function and row, then all the nodes that were kept, and their weights.
    """
    rows, places = np.nonzero(np.diff(edges) > 0)
    starts, ends = edges[rows, places], edges[rows, places + 1]
    totals, nodes, weights = np.zeros(1), [], []
    for halvings_left in range(_HALVINGS, -1, -1):
        half = (ends - starts)[:, None] / 2
        x = starts[:, None] + half * (1 + _NODES)
        values = integrands(np.repeat(rows, len(_NODES)), x.ravel())
        coefficients = half * np.fmax(values, 0).reshape(-1, *x.shape) @ _TO_COEFFICIENTS
        areas, in_row = 2 * coefficients[..., 0], np.eye(len(edges))[rows]
        allowed = _TOLERANCE * (totals + areas @ in_row)[:, rows] + 1e-18
        rough = (abs(coefficients[..., -2:]).max(axis=2) > allowed).any(axis=0) & (halvings_left > 0)
        totals = totals + areas[:, ~rough] @ in_row[~rough]
        nodes.append(x[~rough])
        weights.append(2 * half[~rough] * _TO_COEFFICIENTS[:, 0])
        if not rough.any():
            break
        cuts = (starts + ends)[rough] / 2
        rows, starts, ends = (
            np.tile(rows[rough], 2),
            np.append(starts[rough], cuts),
            np.append(cuts, ends[rough]),
        )
    return totals, np.concatenate(nodes).ravel(), np.concatenate(weights).ravel()
