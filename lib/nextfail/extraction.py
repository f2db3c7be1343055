"""The k-records of a raw series."""

import heapq

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .samples import Sample
from .schemes import Records


def records(series: ArrayLike, k: int = 1, lower: bool = False) -> Sample:
    """The k-records of a series: the successive new values of its k-th largest element.

    The first record is known once k observations are in. Equal observations each count towards the
    k largest, but equalling a record does not break it: a new record needs a strict change.

    Parameters
    ----------
    series
        Positive observations, in the order in which they arrived.
    k
        The order of the records; 1 gives ordinary records.
    lower
        Follow the k-th smallest element instead.

    Returns
    -------
    Sample
        Its `positions`, counted from 1, say which observation set each record. For k > 1 the
        record's value may be that of an earlier observation.
    """
    observations = _observations(series)
    if isinstance(k, bool) or not isinstance(k, int | float | np.number) or k < 1 or float(k) % 1 != 0:
        raise ValueError(f"k must be a whole number, 1 or more, not {k!r}: k=1 gives ordinary records")
    if k > observations.size:
        raise ValueError(
            f"k = {k} is larger than the series ({observations.size} values): "
            f"choose k from 1 to {observations.size}"
        )
    k, sign = int(k), -1.0 if lower else 1.0
    values, positions = _upper_records((sign * observations).tolist(), k)
    return Sample(sign * np.array(values), Records(k, lower), positions=positions)


def _observations(series: ArrayLike) -> NDArray[np.float64]:
    try:
        observations = np.asarray(series, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("the series must be a list of numbers, in the order of their arrival") from None
    if observations.ndim != 1 or observations.size == 0:
        raise ValueError(
            f"the series must be a flat list of one or more numbers, but its shape is {observations.shape}"
        )
    bad = np.flatnonzero(~(np.isfinite(observations) & (observations > 0)))
    if bad.size:
        raise ValueError(
            f"value {bad[0] + 1} of the series is {observations[bad[0]]:g}, but a life must be positive "
            "and finite: correct it or leave it out"
        )
    return observations


def _upper_records(series: list[float], k: int) -> tuple[list[float], list[int]]:
    leaders = series[:k]  # a heap of the k largest so far, with the standing record on top
    heapq.heapify(leaders)
    record = leaders[0]
    values, positions = [record], [k]
    for position, value in enumerate(series[k:], start=k + 1):
        if value > record:
            heapq.heapreplace(leaders, value)
            if leaders[0] > record:
                record = leaders[0]
                values.append(record)
                positions.append(position)
    return values, positions
