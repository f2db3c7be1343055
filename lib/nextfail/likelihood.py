"""The likelihood of every model, for every kind of data.

With the hazard h and the cumulative hazard H, a unit watched from the age e contributes

    h(t) exp(-H(t))                          if it failed at t,
    exp(-H(t))                               if it still worked at t,
    exp(-H(a)) (1 - exp(-(H(b) - H(a))))     if it failed in (a, b],

divided by exp(-H(e)). Other schemes differ only in their weights, which `Sample.observations` works out.
"""

import numpy as np

from nextfail.arrays import Array
from nextfail.gaps import failed_share
from nextfail.lives import Life
from nextfail.observations import Observations

_UNDERFLOW = 1e-290  # a smaller gain in cumulative hazard has lost its digits


def log_likelihood(life: Life, seen: Observations) -> Array:
    """Return the log likelihood of one sample, without the constant that counts the units' orderings.

    The life's parameters have the shape (..., 1), and the result has the shape (...).
    """
    failures, exposures, entries = seen.failures, seen.exposures, seen.entries
    left_censored, intervals = seen.left_censored, seen.intervals
    total = np.zeros(())
    if len(failures.ages) or len(exposures.ages):
        # Σ log h(t) over the timed failures, less Σ H(t) over all units, for as long as they worked.
        cumulative, log_hazard = life.hazards(failures.ages, seen.lower)
        if not np.array_equal(exposures.ages, failures.ages):
            cumulative = life.hazards(exposures.ages, seen.lower)[0]
        total = log_hazard @ failures.counts - cumulative @ exposures.counts
    if len(entries.ages):
        total = total + life.hazards(entries.ages, seen.lower)[0] @ entries.counts
    if len(left_censored.ages):
        total = total + _log_chance(life, None, left_censored.ages, seen) @ left_censored.counts
    if len(intervals.counts):
        total = total + _log_chance(life, intervals.starts, intervals.ends, seen) @ intervals.counts
    return np.fmax(total, -np.inf)


def _log_chance(life: Life, starts: Array | None, ends: Array, seen: Observations) -> Array:
    """Return log(1 - exp(-(H(end) - H(start)))): that a unit which works at the start fails by the end."""
    gained, log_hazard = life.hazards(ends, seen.lower)
    if starts is not None:
        gained = gained - life.hazards(starts, seen.lower)[0]
    # Past an underflow the log hazard falls about as log H would, which shows a search the way back.
    beyond = np.minimum(log_hazard, np.log(_UNDERFLOW))
    return np.where(gained < _UNDERFLOW, beyond, np.log(failed_share(gained, seen.fall)))
