"""At each age, how many failed and how many left unfailed: `time,failed,censored`."""

import numpy as np

from nextfail_workbook.reading.ages import Ages
from nextfail_workbook.reading.columns import has_others, outcome_pair
from nextfail_workbook.reading.reader import Reader, Units, tallied

from .tallies import TAKES, is_total


def read(reader: Reader, ages: Ages) -> Units | None:
    columns = [c for c in reader.free(ages.first, ages.time) if not is_total(c) or c.role == "count"]
    pair = None if reader.given("state", "count", "failed") else outcome_pair(columns)
    if not pair or any(column.role == "time" for column in pair) or has_others(columns, pair):
        return None
    reader.takes_only("a life table", *TAKES)
    failed, left = (reader.counts(column, blank=0) for column in pair)
    lower, upper = ages.spans
    unbounded = ages.marked | (upper == np.inf)
    reader.refuse(unbounded & (failed > 0), "failures are counted at an age with no end. Give it one")
    where = "" if ages.are_points else ", taken to be at the end of each interval"
    reader.notes.insert(0, f"{ages}; {pair[0]} counts failures, {pair[1]} suspensions{where}.")
    return tallied(lower, upper, failed, left, [ages.first, ages.time, *pair])
