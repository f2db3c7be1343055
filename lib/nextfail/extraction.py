"""The k-records of a raw series."""

import heapq

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import NoAnswer
from nextfail.samples import Sample
from nextfail.schemes import Records
from nextfail.validation import times


def records(series: ArrayLike, k: int = 1, lower: bool = False) -> Sample:
    """Return the k-records of a series: the successive new values of its k-th largest element.

    The first record is known once k observations are in. Equal observations each count towards the
    k largest, but equalling a record does not break it: a new record needs a strict change.

    Parameters
    ----------
    series : array_like
        The observations, in the order in which they arrived. A model of positive lives refuses a
        record that is not positive.
    k : int
        The order of the records; 1 gives ordinary records.
    lower : bool
        Follow the k-th smallest element instead.

    Returns
    -------
    Sample
        Its `positions`, counted from 1, say which observation set each record. For k > 1 the
        record's value may be that of an earlier observation.

    Examples
    --------
    >>> highs = nf.records([3, 1, 4, 1, 5, 9, 2, 6])
    >>> highs.values, highs.positions
    (array([3., 4., 5., 9.]), array([1, 3, 5, 6]))
    """
    observations, scheme = times(series, "the values of the series"), Records(k, lower)
    if not observations.size:
        raise NoAnswer("the series is empty", "give one or more values, in the order of their arrival")
    if scheme.k > observations.size:
        raise NoAnswer(
            f"k = {scheme.k} is larger than the series, of length {observations.size}",
            f"choose k from 1 to {observations.size}",
        )
    sign = -1.0 if lower else 1.0
    values, positions = _upper_records((sign * observations).tolist(), scheme.k)
    return Sample(sign * np.array(values), scheme, positions=positions)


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
