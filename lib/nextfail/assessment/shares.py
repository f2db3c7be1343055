"""The share of the total time on test that has passed at each failure, in the data and in simulations.

For exponential lives these shares are ordered uniforms. A location-scale family gets the same from its
normalized spacings, as Lockhart, O'Reilly and Stephens' test does. Either way the parameters cancel, so
one fixed simulation stands for the whole family.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nextfail.arrays import Array
from nextfail.assessment.rounding import distinct
from nextfail.lives import Life
from nextfail.model import Fitted
from nextfail.samples import Sample
from nextfail.schemes import OrderStatistics
from nextfail.standards import StandardLife, oriented

SIMULATIONS = 1999  # with the sample itself 2,000, of which every usual level is a whole number
_MOST_POINTS = 61  # more cannot be told apart in a plot


class Shares(NamedTuple):
    """Some ages, the share at each, and a column of shares for each simulation."""

    times: Array
    observed: Array
    simulated: Array


def failure_shares(posterior: Fitted) -> Shares:
    """Return the shares at some of the timed failures of the first sample."""
    sample, life = posterior.sample, posterior.engine.centre()
    times = _untied(sample, life.least)
    rates = _rates(sample, life, times)
    kept = _thinned(len(times))
    ranks = sample.first + kept
    mean, variance = (np.add.reduceat(rates**-power, np.append(0, ranks[:-1])) for power in (1, 2))
    hazards = _simulate(mean, variance)

    # On a scale y(t) the parameters only shift, or shift and stretch, the whole law. A table of y against
    # the log cumulative hazard saves inverting a life at every draw.
    logs, lower = np.linspace(np.log(hazards.min()), np.log(hazards.max()), 1024), sample.scheme.lower
    stretches = posterior.model.stretches
    if isinstance(life, StandardLife):
        standard, sign = oriented(life.standard, life.axis, lower)
        seen, table = sign * life.slope * life.axis.forward(times[kept]), standard.inverse(np.exp(logs))
    elif stretches:  # the shifted exponential
        member, sign = posterior.model.given(0, 1).life, -1 if lower else 1
        seen, table = sign * times[kept], sign * member.age_at(np.exp(logs), lower)
    else:  # A mixture has no such scale. Its fitted hazard stands in, which makes its test conservative.
        seen, table = np.log(life.hazards(times[kept], lower)[0]), logs
    y = np.column_stack([seen, np.interp(np.log(hazards), logs, table)])

    if stretches:
        steps, counts, kept = np.diff(y, axis=0), np.diff(ranks), kept[1:]
        mean = steps[:, 1:].mean(axis=1)
    else:  # the one parameter shifts y, so move every sample's last value to the same place
        clock = np.exp(np.interp(y - y[-1] + y[-1, 1:].mean(), table, logs))
        steps, counts = np.diff(clock, axis=0, prepend=0), np.diff(ranks, prepend=0)
    totals = (steps * (counts / mean)[:, None]).cumsum(axis=0)
    parts = np.clip(np.nan_to_num(totals[:-1] / totals[-1]), 0, 1)
    return Shares(sample.values[kept[:-1]], parts[:, 0], parts[:, 1:])


def _untied(sample: Sample, least: float) -> Array:
    """Spread equal times over the interval that rounds to them, and add any stopping time as one more."""
    values, tied = distinct(sample.values, np.ones(len(sample.values)))
    counts = tied.astype(int)
    resolution = np.diff(np.union1d(values, 0)).min() if len(values) > 2 else 0.0  # two marks show no grid
    # Times kept to a few figures are coarser as they grow, so a tie takes the least of the six nearest gaps.
    nearby = sliding_window_view(np.pad(np.diff(values), 3, constant_values=np.inf), 6)
    widths = np.full(len(values), resolution)
    widths[counts > 1] = nearby[counts > 1].min(axis=1) if resolution else 0
    # A heap on the first mark after 0 shows that times were rounded up, as at inspections.
    high = (
        values if counts[0] > 1 and math.isclose(values[0], resolution, rel_tol=1e-6) else values + widths / 2
    )
    low = np.maximum(high - widths, least)
    if sample.until is not None and not sample.scheme.lower:
        high = np.minimum(high, sample.until)
    place = np.arange(len(sample.values)) - np.repeat(counts.cumsum() - counts, counts) + 0.5
    times = np.sort(np.repeat(low, counts) + place * np.repeat((high - low) / counts, counts), kind="stable")
    times = times[::-1] if sample.scheme.lower else times
    return times if sample.until is None else np.append(times, sample.until)


def _rates(sample: Sample, life: Life, times: Array) -> Array:
    """Return the rate of every step from rank 1: the mean number at risk, withdrawn units included."""
    rates = np.array(sample.scheme.rate(np.arange(1, sample.first + len(times))), dtype=float)
    if sample.n == sample.scheme.n:
        return rates
    if isinstance(sample.scheme, OrderStatistics):  # a count may stand for more units than memory holds
        ages, counts = sample.survivors
        counts = counts - sample.running * (ages == sample.end)
    else:
        ages, counts = sample.withdrawn, np.ones(len(sample.withdrawn))
    reached, left = (life.hazards(each, sample.scheme.lower)[0] for each in (times, ages))
    ends = np.append(0, reached)
    # A unit is at risk in all steps before the one in which it left, and in a part of that one.
    step = np.searchsorted(ends[1:], left)
    part = np.nan_to_num((left - ends[step]) / np.diff(ends, append=np.inf)[step])
    leaving, partly = (np.bincount(step, weights, len(ends))[:-1] for weights in (counts, counts * part))
    rates[sample.first - 1 :] += counts.sum() - leaving.cumsum() + partly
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
