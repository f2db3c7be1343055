"""The share of the total time on test that has passed at each failure, in the data and in simulations.

For exponential lives these shares are ordered uniforms. A location-scale family gets the same from its
normalized spacings, as Lockhart, O'Reilly and Stephens' test does. Either way the parameters cancel, so
one fixed simulation stands for the whole family.
"""

import math
from collections.abc import Callable

import numpy as np

from nextfail.arrays import Array
from nextfail.lives import Life
from nextfail.model import Fitted
from nextfail.samples import Sample
from nextfail.standards import StandardLife

SIMULATIONS = 1999
_MOST_POINTS = 61


def shares(posterior: Fitted) -> tuple[Array, Array, Array]:
    """Return some of the failure times, their shares, and a column of shares for each simulation."""
    sample, life = posterior.sample, posterior.estimate().life
    times = _untied(sample, life)
    rates = _rates(sample, life, times)
    kept = _thinned(len(times))
    ranks = sample.first + kept
    mean, variance = (np.add.reduceat(rates**-power, np.append(0, ranks[:-1])) for power in (1, 2))
    hazards = _simulate(mean, variance)

    # A table between y and the cumulative hazard, which saves inverting a life at every draw.
    stretches = posterior.model.stretches
    axis, member = _axis(posterior, life), posterior.model.given(1, 1).life if stretches else life
    logs = np.linspace(np.log(hazards.min()), np.log(hazards.max()), 1024)
    table = axis(member.age_at(np.exp(logs), sample.scheme.lower))
    sign = np.sign(table[-1] - table[0])
    y = np.column_stack([sign * axis(times[kept]), np.interp(np.log(hazards), logs, sign * table)])

    if stretches:
        steps, counts, kept = np.diff(y, axis=0), np.diff(ranks), kept[1:]
        mean = steps[:, 1:].mean(axis=1)
    else:  # the one parameter shifts y, so move every sample's last value to the same place
        clock = np.exp(np.interp(y - y[-1] + y[-1, 1:].mean(), sign * table, logs))
        steps, counts = np.diff(clock, axis=0, prepend=0), np.diff(ranks, prepend=0)
    totals = (steps * (counts / mean)[:, None]).cumsum(axis=0)
    parts = np.clip(np.nan_to_num(totals[:-1] / totals[-1]), 0, 1)
    return sample.values[kept[:-1]], parts[:, 0], parts[:, 1:]


def _axis(posterior: Fitted, life: Life) -> Callable[[Array], Array]:
    """Return the scale of time y on which the parameters shift, or shift and stretch, the whole law.

    A mixture has none. Its fitted hazard stands in, which makes its test conservative.
    """
    if posterior.model.stretches:
        return np.log if posterior.engine.log_time else np.asarray
    if isinstance(life, StandardLife):
        return life.axis.forward
    return lambda t: np.log(life.hazards(t, posterior.sample.scheme.lower)[0])


def _untied(sample: Sample, life: Life) -> Array:
    """Spread equal times over the interval that rounds to them, and add any stopping time as one more."""
    values, counts = np.unique(sample.values, return_counts=True)
    resolution = np.diff(np.union1d(values, 0)).min() if len(values) > 2 else 0.0  # two marks show no grid
    # A heap on the first mark after 0 shows that times were rounded up, as at inspections.
    rounded_up = counts[0] > 1 and math.isclose(values[0], resolution)
    high = values if rounded_up else values + resolution / 2
    low = np.maximum(high - resolution, life.least)
    if sample.until is not None and not sample.scheme.lower:
        high = np.minimum(high, sample.until)
    place = np.arange(len(sample.values)) - np.repeat(counts.cumsum() - counts, counts) + 0.5
    times = np.repeat(low, counts) + place * np.repeat((high - low) / counts, counts)
    times = times[::-1] if sample.scheme.lower else times
    return times if sample.until is None else np.append(times, sample.until)


def _rates(sample: Sample, life: Life, times: Array) -> Array:
    """Return the rate of every step from rank 1: the mean number at risk, withdrawn units included."""
    rates = np.array(sample.scheme.rate(np.arange(1, sample.first + len(times))), dtype=float)
    if len(sample.withdrawn):
        lower = sample.scheme.lower
        ends = np.append(0, life.hazards(times, lower)[0])
        left = np.sort(life.hazards(sample.withdrawn, lower)[0])
        gone = np.searchsorted(left, ends, side="right")
        step = np.searchsorted(ends, left) - 1  # the step during which each unit left
        inside = (step >= 0) & (step < len(times))
        partial = (left[inside] - ends[step[inside]]) / np.diff(ends)[step[inside]]
        rates[sample.first - 1 :] += len(left) - gone[1:] + np.bincount(step[inside], partial, len(times))
    return rates


def _thinned(count: int) -> Array:
    """Return the positions to plot: all of a few, or a selection that is denser at both ends."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    return np.unique(np.round((count - 1) * np.sin(np.linspace(0, np.pi / 2, _MOST_POINTS)) ** 2)).astype(int)


def _simulate(mean: Array, variance: Array) -> Array:
    """Draw cumulative hazards as sums of Gamma gains: exact for single steps, close for runs of them."""
    rng = np.random.default_rng(0)
    draws = np.array([rng.standard_gamma(shape, SIMULATIONS) for shape in (mean**2 / variance).round(9)])
    return (draws * (variance / mean)[:, None]).cumsum(axis=0)
