"""Finds a clear place beside each curve for its name. Everything here is in pixels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_hex, to_rgb
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

Points = NDArray[np.float64]  # one row a point; NaN breaks a curve

_CELLS = 80  # across the panel, in the map of where there is ink
_TRIES = 40  # places along a curve
# Where a name's lower left corner may go, from a point of its curve, in widths and heights of the name.
_SIDES = np.array([(0, 0), (-1, 0), (0, -1), (-1, -1), (-0.5, 0), (-0.5, -1), (0, -0.5), (-1, -0.5)])


def legible(colour: Any) -> str:
    """A curve's colour, darkened if it is too pale for letters."""
    rgb = np.array(to_rgb(colour))
    return to_hex(tuple(rgb * min(1, 0.48 / max(rgb @ [0.3, 0.59, 0.11], 0.48))))


def place_names(
    curves: Sequence[Points], sizes: Sequence[Any], others: Sequence[Points], box: Bbox
) -> list[Points | None]:
    """The lower left corner of each curve's name, of size (width, height); None if the curve is out of view.

    A name keeps off all ink, and as far as it can from `others` and the other curves, lest it seem theirs.
    """
    cell = box.width / _CELLS
    shape = (np.divide(box.size, cell)).astype(int) + 1
    traces = [_trace((curve - box.p0) / cell, shape) for curve in curves]
    maps = [_ink(trace, shape) for trace in traces]
    rest = _ink(_trace((_joined(others) - box.p0) / cell, shape), shape)
    corners: list[Points | None] = []
    for place, (trace, pixels) in enumerate(zip(traces, sizes, strict=True)):
        if not len(trace):
            corners.append(None)
            continue
        size, along = np.divide(pixels, cell), np.linspace(0, 1, _TRIES)
        points = trace[(along * (len(trace) - 1)).astype(int)]
        wanted = (points[:, None] + _SIDES * size + 2 * _SIDES + 1).reshape(-1, 2)  # a cell clear of it
        tries = np.clip(wanted, 0.5, np.maximum(np.divide(box.size, cell) - size, 0.5))
        own, foreign = _summed(maps[place]), _summed(sum(maps) - maps[place] + rest)
        cost = 20 * (_count(own, tries, size, 0) + 2 * _count(foreign, tries, size, 0))
        cost = cost + _count(foreign, tries, size, 2) + 0.2 * _count(foreign, tries, size, 5)
        cost += 3 * abs(tries - wanted).sum(axis=1) + abs(along - 0.6).repeat(len(_SIDES))
        best = tries[np.argmin(cost)]
        (left, bottom), (right, top) = best.astype(int), (best + size).astype(int) + 1
        rest[left:right, bottom:top] += 3
        corners.append(box.p0 + cell * best)
    return corners


def _joined(curves: Sequence[Points]) -> Points:
    pause = np.full((1, 2), np.nan)
    return np.vstack([pause, *(part for curve in curves for part in (curve, pause))])


def _trace(curve: Points, shape: Any) -> Points:
    """Points of a curve that are in view, at most a cell apart."""
    curve = np.clip(curve, -5 * shape, 6 * shape)
    steps = np.nan_to_num(np.diff(curve, axis=0, append=curve[-1:]))
    counts = abs(steps).max(axis=1, initial=0).astype(int) + 1
    shares = (np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)) / counts.repeat(counts)
    points: Points = curve.repeat(counts, axis=0) + shares[:, None] * steps.repeat(counts, axis=0)
    return points[((points >= 0) & (points < shape)).all(axis=1)]


def _ink(points: Points, shape: Any) -> NDArray[np.int64]:
    ink = np.zeros(shape, dtype=np.int64)
    ink[tuple(points.astype(int).T)] = 1
    return ink


def _summed(ink: Any) -> NDArray[np.int64]:
    """A summed-area table, from which the ink in any rectangle is four look-ups."""
    table = np.zeros(np.add(ink.shape, 1), dtype=np.int64)
    table[1:, 1:] = ink.cumsum(axis=0).cumsum(axis=1)
    return table


def _count(table: Any, corners: Points, size: Points, margin: int) -> Any:
    last = np.subtract(table.shape, 1)
    x0, y0 = np.minimum(np.maximum(corners - margin, 0), last).astype(int).T
    x1, y1 = np.minimum(corners + size + margin + 1, last).astype(int).T
    return table[x1, y1] - table[x0, y1] - table[x1, y0] + table[x0, y0]
