"""Shared by the warranty tables: which column counts the shipments, and how long each was watched."""

from collections.abc import Sequence

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading import periods
from nextfail_workbook.reading.grid import Cell, Flags, Floats, Indices
from nextfail_workbook.reading.reader import Reader
from nextfail_workbook.reading.table import Column
from nextfail_workbook.reading.vocabulary import FAILED, RETURNED, SHIPPED, STARTED, TIME

LAYOUT = "a warranty table of shipments and returns"
SAME_PERIOD = "Returns begin in the period of shipping, which counts as the first of service."
_QUANTITY = {"qty", "quantity", "units", "n", "number", "count", "volume", "size", "total", "sales"}
_WHEN = TIME | {"date", "period", "quarter", "lot", "batch", "cohort", "id", "no"}
_COHORT = SHIPPED | STARTED - {"service"} | {"cohort", "lot", "batch"}
# Zeros where this many returns were to be expected come by chance 1 time in 20.
_SURELY_EMPTY = 3


def is_shipped(column: Column) -> bool:
    """Whether a column is named as the number shipped, and not as the time of shipping."""
    name = column.words
    if not (name & SHIPPED - {"volume"} or name == {"volume"}) or not column.is_numeric:
        return False
    if name & (FAILED | RETURNED | {"price", "cost", "value"}) or (
        name & _WHEN and not name & _QUANTITY - {"sales"}
    ):
        return False
    is_counter = column.is_numbering and "1" in column.codes
    holds_periods = is_counter or (column.is_years and not name & (_QUANTITY | {"shipped"}))
    return not holds_periods or bool(name & _QUANTITY)


def is_cohort(column: Column) -> bool:
    """Whether a column is named as the time or the lot of shipping."""
    return bool(column.words & _COHORT) and not is_shipped(column)


def holds_calendar(column: Column) -> bool:
    return bool(column.values) and all(map(periods.is_calendar, column.values))


def filled_down(reader: Reader, column: Column) -> list[Cell]:
    """A shipment's label may stand on its first row only."""
    cells = reader.table.cells(column)
    for at in range(1, len(cells)):
        cells[at] = cells[at - 1] if cells[at] == "" else cells[at]
    return cells


def numbered(reader: Reader, labels: Sequence[Cell]) -> periods.Periods | None:
    """Labels as periods of the calendar, or else as the numbers in them."""
    if found := periods.of_calendar(labels, reader.options.dates):
        return found
    numbers = {label: periods.of_service([label]) or [] for label in set(labels)}
    return periods.Periods([numbers[label][0] for label in labels], "") if all(numbers.values()) else None


def without_zeros(reader: Reader, returns: Floats, unseen: Flags) -> Floats:
    """Empty the cells that may be of periods not seen, if they hold more zeros than chance would give."""
    zeros, seen = unseen & (returns == 0), returns[~unseen & ~np.isnan(returns)]
    if (returns[unseen] > 0).any() or not len(seen) or seen.mean() * zeros.sum() < _SURELY_EMPTY:
        return returns
    reader.notes.append(f"{zeros.sum():,} zeros were read as periods that their shipments have not seen.")
    return np.where(zeros, np.nan, returns)


def without_future(reader: Reader, returns: Floats, ends: Floats, last_start: float) -> Floats:
    """A sheet may write 0 for periods still to come. `ends` is when each cell's period ends."""
    today = max(ends[returns > 0].max(initial=0), last_start + 1)
    return without_zeros(reader, returns, ends > today)


def watched(reader: Reader, last: Floats, reach: Floats | None, has_holes: bool, has_zeros: bool) -> Floats:
    """Each shipment's age at the table's end.

    `last` is the age of its last entry, and `reach` its age by the calendar, if that is known. They differ
    if the warranty has ended, or if the table leaves out the periods with no return.
    """
    if has_holes:
        reader.notes.append("A period with no entry, before one with an entry, had no return.")
    elif has_zeros or reach is None or (np.clip(reach, 0, last.max()) == last).all():
        return last
    elif np.diff(np.unique(last)).min(initial=2) > 1 and len(np.unique(last)) > 2:
        return last  # the shipments are several periods apart
    if reach is None:
        raise NoAnswer(
            "a period with no entry may have had no return, or be still to come: write 0 where nothing "
            "came back"
        )
    reader.notes.append("Every shipment was watched until the table's last period.")
    return np.maximum(reach, last)


def survivors(reader: Reader, shipped: Floats, returned: Floats, rows: Indices) -> Floats:
    if (over := returned > shipped).any():
        at = int(over.argmax())
        raise NoAnswer(
            f"line {reader.line(rows[at])}: {returned[at]:,.0f} units came back, but only "
            f"{shipped[at]:,.0f} were shipped. If the returns are running totals, put 'cumulative' in their "
            "name or above the table; if units came back more than once, those are repairs, not lives"
        )
    return shipped - returned


def served(ages: Floats) -> str:
    span = f"{ages.min():g}" + f" to {ages.max():g}" * bool(np.ptp(ages))
    return f"The shipments have reached the age {span}."
