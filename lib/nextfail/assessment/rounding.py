"""Ages that were rounded or noted at readouts: how to tell, and the intervals that they stand for."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from nextfail import validation
from nextfail.advice import NoAnswer
from nextfail.arrays import Array
from nextfail.field_data import inspections
from nextfail.samples import Sample
from nextfail.schemes import OrderStatistics

WAYS = ("up", "down", "nearest", "readout")
_NOISE = 1e-7  # ages that differ by this share may be one age, as after end - start in floats
_MOST_READOUTS = 15  # more uneven marks than this may as well come from keeping a few figures
_CLUSTER = 8  # ages this many times closer than those around them make one mark
_MONTH = 365.25 / 12


@dataclass(frozen=True, eq=False)
class Rounding:
    """How a sample's failure ages heap.

    Attributes
    ----------
    marks : array
        The ages at which they do.
    heaps : array
        How many failures each has.
    step : float or None
        The step of the grid that they lie on, or None for uneven readouts.
    ways : tuple of str
        Those of `WAYS` that may have made such marks, the likeliest first.
    """

    marks: Array
    heaps: Array
    step: float | None
    ways: tuple[str, ...]

    @property
    def ties(self) -> float:
        """How many others a failure ties with, on average."""
        return float(self.heaps @ self.heaps / self.heaps.sum()) - 1

    @property
    def patchy(self) -> bool:
        """Whether several heaps tower over both their neighbours, which no one way of rounding gives."""
        return bool(np.sum(self.heaps[1:-1] > 4 * np.maximum(self.heaps[:-2], self.heaps[2:])) > 1)

    def __str__(self) -> str:
        if self.step:
            return f"rounded to steps of {self.step:.4g}"
        shown = [f"{mark:g}" for mark in self.marks[:4]] + ["..."] * (len(self.marks) > 4)
        return f"noted at readouts ({', '.join(shown)})"


def rounding(sample: Sample) -> Rounding | None:
    """Say how the timed failures look rounded, or return None if a failure on average ties with no other.

    Examples
    --------
    >>> from nextfail.assessment.rounding import rounding
    >>> print(rounding(nf.life_data([24, 24, 48, 48, 48, 96, 96, 96, 168, 168, 168, 500, 500, 500])))
    noted at readouts (24, 48, 96, 168, ...)
    """
    if not isinstance(sample.scheme, OrderStatistics):
        return None
    ages, counts = distinct(*sample.observations.failures)
    if not len(ages) or counts @ (counts - 1) < counts.sum():
        return None
    # Calendar months end a day or two apart for different cohorts, and make one mark.
    gaps = np.append(np.diff(ages, prepend=min(0, ages[0])), np.inf)
    marks, heaps = _merged(ages, counts, ~_dwarfed(gaps, _CLUSTER)[:-1])
    # A few failures between far larger heaps, or before them, are off the grid.
    kept = ~_dwarfed(np.append(np.inf, heaps), 4)[1:] | (heaps > max(3, heaps.sum() / 100))
    kept[0] |= heaps[0] > 3  # it may stand for the age 0
    marks, heaps = marks[kept], heaps[kept]
    gaps = np.diff(marks, prepend=0)
    even = np.isclose(gaps[1:], gaps[:-1], rtol=0.15, atol=0)
    # Small heaps leave marks of a grid empty. Large heaps with uneven gaps are readouts.
    sparse = counts @ counts < 4 * counts.sum()
    if len(marks) < 3 or not (sparse or heaps[:-1] @ even > heaps[:-1].sum() / 2):
        return Rounding(marks, heaps, None, ("readout",))
    step = common_step(np.repeat(marks, np.minimum(heaps, 100).astype(int)))
    if step is None or np.median(gaps[1:]) > 4 * step:  # such ties would leave fewer marks empty
        return Rounding(marks, heaps, None, ("readout",))
    return Rounding(marks, heaps, step, ("down", "nearest") if marks[0] == 0 else ("up", "nearest", "down"))


def common_step(ages: ArrayLike) -> float | None:
    """Return the coarsest step of which nine in ten of the ages are multiples, or None.

    Ages in days that all lie at the ends of calendar months have the step 30.44.
    """
    ages, counts = distinct(validation.times(ages), np.ones(np.size(ages)))
    if not ages.any():
        return None
    gaps = np.unique(np.diff(np.union1d(ages, 0)))
    least = gaps[np.diff(gaps, prepend=0) > 1e-4 * gaps][:10]  # the least few: a stray age makes two
    tidy = {float(f"{gap / parts:.9g}") for gap in least for parts in range(1, 11)}
    tidy |= {10.0 ** (np.floor(np.log10(least[0])).item() - digits) for digits in range(4)}
    for step in sorted(tidy, reverse=True):
        if counts @ (abs(ages / step - np.round(ages / step)) < 1e-3) >= 0.9 * counts.sum():
            break
    else:
        step = 0.0
    monthly = len(ages) > 3 and np.all(abs(ages - _MONTH * np.round(ages / _MONTH)) < 3) and ages[0] > 27
    return _MONTH if monthly and step < 28 else step or None


def bounds(
    ages: ArrayLike, way: str, step: float | None = None, listed: ArrayLike = ()
) -> tuple[Array, Array]:
    """Return the intervals (lower, upper] that rounded failure ages stand for.

    With the way "readout" a failure came since the previous age, among these or the others `listed`.

    Examples
    --------
    >>> from nextfail.assessment.rounding import bounds
    >>> print(*bounds([0, 10, 30], "nearest"))
    [ 0.  5. 25.] [ 5. 15. 35.]
    """
    ages = validation.times(ages)
    if way not in WAYS:
        raise NoAnswer(f"{way!r} is no way of rounding", f"choose one of {', '.join(WAYS)}")
    if way in ("up", "readout") and np.any(ages <= 0):
        raise NoAnswer(
            f"a failure has the age {ages.min():g}, so it was neither rounded up nor found at a readout",
            "the ages may have been rounded down, or to the nearest",
        )
    if way == "readout":
        readouts = np.union1d(np.append(ages, 0), validation.times(listed))
        return readouts[np.searchsorted(readouts, ages * (1 - _NOISE)) - 1], ages
    step = common_step(ages) if step is None else validation.positive(step, "the step")
    if step is None:
        raise NoAnswer("the ages are not multiples of one step", "give the step, with $step")
    before = {"up": step, "nearest": step / 2, "down": 0}[way]
    return np.where(ages - before > _NOISE * step, ages - before, 0), ages + (step - before)


def readings(sample: Sample, found: Rounding) -> list[Sample]:
    """Return the sample as each way of rounding would have it, with cells that reach from mark to mark.

    Unlike `bounds` this needs no common step, so it also serves ages kept to two figures.
    """
    marks, rows = found.marks, sample.rows
    gaps = np.diff(marks) if len(marks) > 1 else abs(marks)
    cell = np.searchsorted((marks[1:] + marks[:-1]) / 2, rows.upper)
    on_mark = abs(rows.upper - marks[cell]) <= gaps[np.maximum(cell - 1, 0)] / _CLUSTER
    rounded = on_mark & ((rows.lower == rows.upper) | (sample.first > 1))
    cell = cell[rounded]
    if found.step and 0 < marks[0] < 0.9 * found.step:  # a small age written for 0, which no log scale takes
        marks = np.append(0, marks[1:])
        gaps = np.diff(marks)
    entry = np.where(rows.entry > 0, rows.entry, -np.inf)
    readouts = found.step is None and len(marks) <= _MOST_READOUTS and marks[0] > 0
    samples = []
    for before in (1,) if readouts else (1, 0.5, 0) if marks[0] else (0.5, 0):  # of a cell, before its mark
        edges = np.append(
            marks[0] - before * gaps[0], marks + (1 - before) * np.append(gaps, gaps[-1])[: len(marks)]
        )
        edges[edges == 0] = 1e-300  # a row that starts at 0 would reach back without end
        if marks[0] >= 0 and (readouts or sample.first > 1 or edges[0] < _NOISE * gaps[0]):
            edges[0] = 0
        lower, upper = rows.lower.copy(), rows.upper.copy()
        lower[rounded], upper[rounded] = edges[cell], edges[cell + 1]
        if not readouts and sample.running and abs(sample.end - marks[-1]) <= _NOISE * abs(sample.end):
            # The watching may have stopped anywhere in the last cell, so end it where that cell starts.
            upper[lower >= edges[-2]], lower = np.inf, np.minimum(lower, edges[-2])
        lower = np.maximum(lower, entry)
        samples.append(inspections(lower, np.maximum(upper, lower), rows.count, rows.entry))
    return samples


def distinct(ages: Array, counts: Array) -> tuple[Array, Array]:
    """Return the ages in order and their counts, with those that differ by rounding error merged."""
    order = np.argsort(ages, kind="stable")  # quick where they are in order already
    ages = ages[order]
    # In a large sample, or one far from 0, true ages are as close. Their range tells those apart.
    noise = _NOISE * np.minimum(abs(ages), (ages[-1:] - ages[:1]) / 100)
    return _merged(ages, counts[order].astype(float), np.diff(ages, prepend=-np.inf) > noise)


def _merged(ages: Array, counts: Array, starts: Array) -> tuple[Array, Array]:
    """Return the middle age and the count of each run of ages. `starts` marks the first of a run."""
    if starts.all():
        return ages, counts
    first = np.flatnonzero(starts | (np.arange(len(ages)) == 0))
    return ages[(first + np.append(first[1:], len(ages))[: len(first)]) // 2], np.add.reduceat(counts, first)


def _dwarfed(sizes: Array, factor: float) -> Array:
    """Mark the entries that have one `factor` times as large among their four neighbours on each side."""
    around = sliding_window_view(np.pad(sizes, 4), 9)
    return factor * sizes <= np.minimum(around[:, :4].max(axis=1), around[:, 5:].max(axis=1))
