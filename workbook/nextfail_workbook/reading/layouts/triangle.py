"""The returns of a wide warranty table, brought to one form: shipments by periods of service.

Arrays of returns are (shipments, periods), with NaN for an empty cell.
"""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading import periods
from nextfail_workbook.reading.grid import Floats, Indices
from nextfail_workbook.reading.reader import Reader
from nextfail_workbook.reading.table import Column

from . import cohorts


def from_numbered(
    reader: Reader, returns: Floats, cohort: Column | None, is_dense: bool
) -> tuple[Floats, Indices]:
    """The returns by age, and how many periods each shipment has seen.

    Numbered periods are of service, unless the rows begin ever later, as Minitab's do. `is_dense` says that
    the numbers rise by one.
    """
    width = returns.shape[1]
    offsets = _offsets(reader, returns, cohort) if is_dense else None
    if offsets is None:
        if not np.isnan(returns).any():
            reader.notes.append("No cell is empty, so every shipment has served every period.")
        return returns, _watched(reader, returns, None)
    before = np.arange(width) < offsets[:, None]
    if not np.isnan(returns[before]).any() and returns[offsets > 0, -1].any():
        returns = cohorts.without_zeros(reader, returns, before)
    if np.isnan(returns[before]).all() and not np.isnan(returns[offsets > 0]).all():
        if (offsets + _lengths(returns))[_lengths(returns) > 0].max() <= width:
            raise NoAnswer(
                "the periods may be of service or of the calendar: write 0 where nothing came back"
            )
        return _from_starts(reader, returns, offsets)
    returns = cohorts.without_future(
        reader, returns, offsets[:, None] + np.arange(1, width + 1), offsets.max()
    )
    lengths = _lengths(returns)
    return returns, _watched(reader, returns, (lengths + offsets)[lengths > 0].max(initial=0) - offsets)


def from_calendar(
    reader: Reader, returns: Floats, cohort: Column | None, heads: periods.Periods
) -> tuple[Floats, Indices]:
    """The same for a Nevada chart, whose columns are the periods `heads`."""
    filled, places = ~np.isnan(returns), np.arange(returns.shape[1])
    starts = _shipping_periods(reader, cohort, heads)
    if starts is None:
        starts = np.where(filled.any(axis=1), filled.argmax(axis=1), len(places)).astype(float)
        if len(starts) < 2 or (np.diff(starts) != 1).any():
            raise NoAnswer(
                "when was each row shipped? Add a column with its period, written as the returns' are"
            )
        reader.notes.append("Each shipment's first filled cell is its first period of service.")
        return _from_starts(reader, returns, starts)
    own, before = places == starts[:, None], places < starts[:, None]
    reader.refuse(((returns > 0) & before).any(axis=1), "there are returns before the period of shipping")
    begins_at_own = before.any() and own.any() and filled[own].all() and not filled[before].any()
    if begins_at_own or (returns[own] > 0).any():
        reader.notes.append(cohorts.SAME_PERIOD)
    else:
        starts = starts + 1
    reader.refuse(starts < 0, "the returns of this shipment's first periods are not in the table. Add them")
    return _from_starts(reader, returns, starts)


def _offsets(reader: Reader, returns: Floats, cohort: Column | None) -> Floats | None:
    """How many periods after the first shipment each one came, if its label or its place tells."""
    if found := cohort and cohorts.numbered(reader, cohorts.filled_down(reader, cohort)):
        numbers = np.array(periods.unwrapped(found.numbers, found.cycle), dtype=float)
        return numbers - numbers.min()
    if len(returns) != returns.shape[1]:
        return None
    places, lengths = np.arange(len(returns), dtype=float), _lengths(returns)
    is_newest_first = lengths[-1] > lengths[0] and not np.isnan(returns[-1, 0])
    return places[::-1] if is_newest_first else places


def _shipping_periods(reader: Reader, cohort: Column | None, heads: periods.Periods) -> Floats | None:
    """Each shipment's period, counted from the first column's."""
    found = cohort and periods.of_calendar(cohorts.filled_down(reader, cohort), reader.options.dates)
    if not found or found.unit != heads.unit:
        return None
    starts = np.array(periods.unwrapped(found.numbers, found.cycle), dtype=float) - heads.numbers[0]
    if cycle := found.cycle or heads.cycle:  # with no year, the first shipment is not after the first column
        starts -= cycle * np.ceil(starts.min() / cycle)
    return starts


def _from_starts(reader: Reader, returns: Floats, starts: Floats) -> tuple[Floats, Indices]:
    """Move each row left, so that its first period of service, in the column `start`, comes first."""
    width = returns.shape[1]
    at = np.minimum(np.arange(width) + starts.astype(int)[:, None], width)
    by_age = np.take_along_axis(np.column_stack([returns, np.full(len(returns), np.nan)]), at, axis=1)
    by_age = cohorts.without_future(reader, by_age, at + 1.0, starts.max())
    lengths = _lengths(by_age)
    return by_age, _watched(reader, by_age, (lengths + starts)[lengths > 0].max(initial=0) - starts)


def _lengths(returns: Floats) -> Floats:
    """How far each row is filled."""
    filled = ~np.isnan(returns)
    return np.where(filled.any(axis=1), filled.shape[1] - filled[:, ::-1].argmax(axis=1), 0).astype(float)


def _watched(reader: Reader, returns: Floats, reach: Floats | None) -> Indices:
    lengths = _lengths(returns)
    has_holes = bool(((~np.isnan(returns)).sum(axis=1) < lengths).any())
    seen = cohorts.watched(reader, lengths, reach, has_holes, has_zeros=bool((returns == 0).any()))
    return np.minimum(seen, returns.shape[1]).astype(np.intp)
