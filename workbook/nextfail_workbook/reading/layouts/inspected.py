"""Units inspected once, and how many of them had failed by then: `hours,inspected,failed`."""

import numpy as np

from nextfail_workbook.reading.ages import Ages
from nextfail_workbook.reading.reader import Reader, Units, tallied

from .tallies import find_tally


def read(reader: Reader, ages: Ages) -> Units | None:
    tally = find_tally(reader, ages)
    if not tally or not ages.are_points or (tally.is_remaining and not reader.named["count"]):
        return None
    reader.takes_only("a table of units that were each inspected once", "time", "count", "state", "entry")
    age = ages.upper
    reader.refuse((age == 0) & (tally.failed > 0), "units had failed by age 0, so they had no life to model")
    reader.notes.insert(
        0,
        f"Ages from {ages.time}. Each row is other units ({tally.column}), inspected once: those under "
        f"{tally.failures} had failed at some time before, and the rest were working.",
    )
    columns = [ages.time, tally.column, tally.failures]
    return tallied(np.zeros(len(age)), age, tally.failed, tally.total - tally.failed, columns)
