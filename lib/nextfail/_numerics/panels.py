"""Adaptive quadrature for integrands with kinks and steps, on which the trapezoid rule is slow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from nextfail.arrays import Array

# Lobatto's rule includes a panel's ends, so no step can hide between two panels.
_NODES = np.concatenate([[-1], legendre.Legendre.basis(10).deriv().roots().real, [1]])
_TO_COEFFICIENTS = np.linalg.inv(legendre.legvander(_NODES, 10)).T

Integrands = Callable[[Array, Array], Array]


class Panels(NamedTuple):
    """Legendre series on panels: each panel's row and ends, and its coefficients for each function."""

    rows: Array
    starts: Array
    ends: Array
    coefficients: Array  # scaled, so that twice the first is the panel's integral


def fit_panels(integrands: Integrands, edges: Array, tolerance: float = 3e-6, halvings: int = 12) -> Panels:
    """Fit several positive functions between the sorted edges in each row, halving the rough panels.

    `integrands(rows, x)` takes flat arrays, and returns one row of values for each function. The tolerance
    is that of a panel's last coefficients; a smooth integral's error is about the square of it.
    """
    rows, places = np.nonzero(np.diff(edges) > 0)
    starts, ends = edges[rows, places], edges[rows, places + 1]
    totals, kept = np.zeros(1), []
    for halvings_left in range(halvings, -1, -1):
        half = (ends - starts)[:, None] / 2
        x = starts[:, None] + half * (1 + _NODES)
        values = integrands(np.repeat(rows, len(_NODES)), x.ravel())
        coefficients = half * np.fmax(values, 0).reshape(-1, *x.shape) @ _TO_COEFFICIENTS
        areas, in_row = 2 * coefficients[..., 0], np.eye(len(edges))[rows]
        allowed = tolerance * (totals + areas @ in_row)[:, rows] + 1e-18
        rough = (abs(coefficients[..., -2:]).max(axis=2) > allowed).any(axis=0) & (halvings_left > 0)
        totals = totals + areas[:, ~rough] @ in_row[~rough]
        kept.append([part[~rough] for part in (rows, starts, ends, coefficients.swapaxes(0, 1))])
        if not rough.any():
            break
        rows, cuts = np.tile(rows[rough], 2), (starts + ends)[rough] / 2
        starts, ends = np.append(starts[rough], cuts), np.append(cuts, ends[rough])
    return Panels(*map(np.concatenate, zip(*kept, strict=True)))


def integrate(integrands: Integrands, edges: Array) -> tuple[Array, Array, Array]:
    """Return the integrals of `fit_panels` by function and row, then all its nodes, and their weights."""
    rows, starts, ends, coefficients = fit_panels(integrands, edges)
    widths = (ends - starts)[:, None]
    nodes, weights = starts[:, None] + widths * (1 + _NODES) / 2, widths * _TO_COEFFICIENTS[:, 0]
    return 2 * coefficients[..., 0].T @ np.eye(len(edges))[rows], nodes.ravel(), weights.ravel()
