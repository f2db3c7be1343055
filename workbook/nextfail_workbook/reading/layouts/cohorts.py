"""Shared by the warranty tables: from each shipment's returns to its survivors, and how old they are."""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading.grid import Floats, Indices
from nextfail_workbook.reading.reader import Reader
from nextfail_workbook.reading.table import Column
from nextfail_workbook.reading.vocabulary import FAILED, RETURNED, SHIPPED, STARTED, TIME

_QUANTITY = {"qty", "quantity", "units", "n", "number", "count", "volume", "size", "total"}
_WHEN = TIME | {"date", "period", "quarter", "lot", "batch", "cohort", "id", "no"}


def is_shipped(column: Column) -> bool:
    """Whether a column is named as the number shipped, and not as the time of shipping."""
    name = column.words
    is_other = name & (FAILED | RETURNED | {"price", "cost", "value"}) or (
        name & _WHEN and not name & _QUANTITY
    )
    named = name & SHIPPED - {"volume"} or name == {"volume"}
    return (
        bool(named)
        and not is_other
        and column.is_numeric
        and not (column.is_years and len(column.codes) > 2 and column.is_numbering)
    )


def is_cohort(column: Column) -> bool:
    """Whether a column is named as the time or the lot of shipping."""
    return bool(
        column.words & (SHIPPED | STARTED - {"service"} | {"cohort", "lot", "batch"})
    ) and not is_shipped(column)


def is_staircase(lengths: Floats) -> bool:
    """Whether shipments have been watched for evenly shorter times, from some longest time on."""
    below = np.sort(lengths[lengths < lengths.max()])
    steps = np.diff(np.append(below, lengths.max()))
    in_order = (np.diff(lengths) <= 0).all() or (np.diff(lengths) >= 0).all()
    # Months of weeks are 4 or 5 long; and the step up to a warranty's limit may be short.
    is_even = len(steps) < 2 or (
        np.ptp(steps[:-1]) <= (steps[:-1].min() >= 3) and steps[-1] <= steps[:-1].max() + (steps[-1] >= 4)
    )
    return bool(in_order and is_even and steps.all())


def survivors(reader: Reader, shipped: Floats, returned: Floats, rows: Indices) -> Floats:
    if (over := returned > shipped).any():
        at = int(over.argmax())
        raise NoAnswer(
            f"line {reader.line(rows[at])}: {returned[at]:,.0f} units came back, but only "
            f"{shipped[at]:,.0f} were shipped. If the returns are running totals, put 'cumulative' in their "
            "name or above the table; if units came back more than once, those are repairs, not lives"
        )
    return shipped - returned
