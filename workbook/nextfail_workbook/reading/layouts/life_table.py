"""At each age, how many failed and how many left unfailed: `time,failed,censored`."""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading.ages import Ages
from nextfail_workbook.reading.columns import has_others, outcome_pair
from nextfail_workbook.reading.grid import Floats, text_of
from nextfail_workbook.reading.numbers import rough_values
from nextfail_workbook.reading.reader import Reader, Units, tallied
from nextfail_workbook.reading.table import Column

from .tallies import TAKES, Tally, is_at_risk, is_total


def read(reader: Reader, ages: Ages) -> Units | None:
    free = reader.free(ages.first, ages.time)
    columns = [c for c in free if not is_total(c) or (c.role == "count" and c.words != {"n"})]
    columns = [c for c in columns if not is_at_risk(c)]
    pair = None if reader.given("state", "count", "failed") else outcome_pair(columns)
    if not pair or any(column.role == "time" for column in pair) or has_others(columns, pair):
        return None
    failed, left = (reader.counts(column, blank=0) for column in pair)
    others = [c for c in free if c not in (*pair, *reader.parts) and c.is_numeric]
    tally = _followed(reader, ages, others, pair[0], failed, left)
    if not tally and any(c.words == {"n"} for c in others):
        return None
    reader.takes_only("a life table", *TAKES)
    lower, upper = ages.spans
    unbounded = ages.marked | (upper == np.inf)
    reader.refuse(unbounded & (failed > 0), "failures are counted at an age with no end. Give it one")
    where = "" if ages.are_points else ", taken to be at the end of each interval"
    reader.notes.insert(0, f"{ages}; {pair[0]} counts failures, {pair[1]} suspensions{where}.")
    if tally and (remaining := tally.lost.sum() - left.sum()):
        left[tally.order] = tally.lost
        reader.notes.append(f"{tally.column} shows {remaining:,.0f} more, which outlast the last row.")
    return tallied(
        lower, upper, failed, left, [ages.first, ages.time, *pair, tally.column if tally else None]
    )


def _followed(
    reader: Reader, ages: Ages, columns: list[Column], failures: Column, failed: Floats, left: Floats
) -> Tally | None:
    """The column, of any name, that falls by each row's failures and suspensions: the units at risk."""
    for column in columns:
        total = rough_values([text_of(cell) for cell in reader.table.cells(column)])
        tally = Tally.of(total, failed, column, failures, ages)
        surplus = tally.lost - left[tally.order]
        is_shown = is_at_risk(column) or tally.continues.sum() > 1
        if (
            is_shown
            and (surplus >= 0).all()
            and not (surplus % 1).any()
            and not surplus[tally.continues].any()
        ):
            return tally
    for column in filter(is_at_risk, columns):
        if (most := reader.counts(column).max()) > failed.sum() + left.sum():
            raise NoAnswer(
                f"{column} has {most:,.0f} units, but the rows account for {failed.sum() + left.sum():,.0f}. "
                "Add the missing suspensions, or delete their column, so that they follow from those at risk"
            )
    return None
