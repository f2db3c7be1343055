"""Rounded ages: each failure came somewhere in an interval. Survivors keep their ages."""

from collections.abc import Sequence

import numpy as np

import nextfail as nf
from nextfail.observations import Rows

# The share of a step by which the interval begins before the age that is listed.
_BEFORE = {"up": 1.0, "nearest": 0.5, "down": 0.0}
# An age with more digits than these is a measurement, or the noise of a float.
_DIGITS = 9


def common_step(rows: Rows) -> float | None:
    """The greatest common divisor of the timed failures' ages."""
    ages = rows.lower[(rows.lower == rows.upper) & (rows.lower > 0)]
    if not len(ages):
        return None
    decimals = _DIGITS - 1 - int(np.floor(np.log10(ages.max())))
    whole = ages * 10.0**decimals
    if np.abs(whole - np.rint(whole)).max() > 1e-4:
        return None
    return float(f"{np.gcd.reduce(np.rint(whole).astype(np.int64))}e{-decimals}")


def widened(rows: Rows, how: str, step: float | None, readouts: Sequence[float]) -> Rows:
    """Put in place of each timed failure the interval in which it came."""
    timed = (rows.lower == rows.upper) & (rows.count > 0)
    ages = rows.lower[timed]
    if not len(ages):
        return rows
    if how == "readout":
        listed = np.unique(np.concatenate([[0], readouts, rows.lower]))
        starts, ends = listed[np.maximum(np.searchsorted(listed, ages) - 1, 0)], ages
    elif step is None:
        raise nf.NoAnswer("the ages have no common step", "pass --step with the one they were rounded to")
    else:
        starts, ends = ages - _BEFORE[how] * step, ages + (1 - _BEFORE[how]) * step
    if ends.min() <= 0:
        raise nf.NoAnswer(
            "a failure is listed at age 0, and no age is rounded up to that",
            "pass --rounded down or nearest if the ages were rounded so, or delete the units dead on arrival",
        )
    lower, upper = rows.lower.copy(), rows.upper.copy()
    lower[timed], upper[timed] = np.maximum(starts, rows.entry[timed]), ends
    return Rows(lower, upper, rows.count, rows.entry)
