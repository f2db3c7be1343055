"""The same units followed from row to row: `time,at risk,failed`, or `time,failed,surviving`."""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading.ages import Ages
from nextfail_workbook.reading.grid import Floats
from nextfail_workbook.reading.reader import Reader, Units, tallied

from .tallies import TAKES, Tally, find_tally


def read(reader: Reader, ages: Ages) -> Units | None:
    tally = find_tally(reader, ages)
    if not tally or not _is_followed(reader, ages, tally):
        return None
    reader.takes_only("a life table", *TAKES, "count", "state")
    left = np.empty(len(tally.total))
    left[tally.order] = tally.lost
    rises = (
        f"the next row has more units under {tally.column} than remain after this one. If units entered late"
    )
    reader.refuse(left < 0, f"{rises}, give each a row, with its age at entry")
    lower, upper = ages.spans
    said = f"{ages}; {tally.failures} counts the failures among the units that {tally.column} follows."
    if ages.are_points and not (tally.is_at_risk or tally.is_remaining or reader.given("rounded")):
        lower, said = _previous(upper, tally), f"{said} Each came since the previous inspection."
    if tally.lost[tally.continues].any():
        said += " Units that are missing from the next row were suspended at this one."
    reader.notes.insert(0, said)
    reader.refuse((upper == np.inf) & (tally.failed > 0), "failures are counted at an age with no end")
    return tallied(lower, upper, tally.failed, left, [ages.first, ages.time, tally.column, tally.failures])


def _is_followed(reader: Reader, ages: Ages, tally: Tally) -> bool:
    """Whether each row's units are those left from the row before. Asks if they may or may not be."""
    lost = tally.lost[tally.continues]
    adds_up = not lost.any() and tally.failed[tally.order][tally.continues].any()
    if tally.is_at_risk or adds_up or not (ages.are_points or tally.is_remaining):
        return True
    if not len(lost) or (lost < 0).any() or reader.named["count"] is tally.column:
        return False
    if reader.options.rounded == "readout" or (tally.is_remaining and reader.named["count"]):
        return True
    if tally.is_remaining and tally.total[tally.order][0] > 2:
        raise NoAnswer(
            f"{tally.column} may count all the units still on test. If so, pass --count "
            f"{tally.failures.typed}; if it counts those taken off at each time, call it 'suspended'"
        )
    if len(lost) > 1 and not tally.is_remaining:
        raise NoAnswer(
            f"does {tally.column} follow the same units from row to row? Pass --rounded readout if so, or "
            f"--count {tally.column.typed} if each unit was inspected only once"
        )
    return False


def _previous(ages: Floats, tally: Tally) -> Floats:
    previous = np.empty(len(ages))
    previous[tally.order] = np.roll(np.where(tally.continues, ages[tally.order], 0), 1)
    return previous
