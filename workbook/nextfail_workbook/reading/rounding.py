"""--rounded: each failure came somewhere in an interval. Survivors keep their ages."""

import numpy as np
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail.assessment.rounding import bounds, common_step, rounding
from nextfail.observations import Rows

_SPANS = {"up": "the {} before it", "down": "the {} after it", "nearest": "the {} around it"}


def likely_step(sample: nf.Sample) -> float | None:
    """The step to which the timed failures seem to be rounded."""
    look, rows = rounding(sample), sample.rows
    return (look and look.step) or common_step(rows.lower[rows.lower == rows.upper])


def widened(rows: Rows, how: str, step: float | None, readouts: ArrayLike) -> Rows:
    """Put in place of each timed failure the interval in which it came."""
    timed = (rows.lower == rows.upper) & (rows.count > 0)
    lower, upper = rows.lower.copy(), rows.upper.copy()
    if how == "before":
        lower[timed] = 0
    elif timed.any():
        lower[timed], upper[timed] = bounds(lower[timed], how, step, listed=readouts)
    lower[timed] = np.maximum(lower, rows.entry)[timed]
    return Rows(lower, upper, rows.count, rows.entry)


def described(how: str, step: float | None, guessed: bool) -> str:
    if how == "readout":
        return "Each failure came since the previous time listed."
    if how == "before":
        return "Each failure came at some time before its age."
    why = " (the ages suggest that step; --step gives another)" * guessed
    span = _SPANS[how].format(f"step of {step:.6g}")
    return f"Each failure came not at its age but in {span}{why}. Survivors keep their ages."
