"""A unit on each row, with its age at failure if it has one, and its age now: `failed at,current hours`."""

import numpy as np

from nextfail_workbook.reading.ages import check_not_calendar
from nextfail_workbook.reading.columns import find_count, is_like_entry
from nextfail_workbook.reading.reader import Reader, Units
from nextfail_workbook.reading.state_column import find_state
from nextfail_workbook.reading.states import State, read_states
from nextfail_workbook.reading.table import Column
from nextfail_workbook.reading.vocabulary import FAILING, IDENTITY, SUSPENDED, is_blank

from .durations import TAKES, check_no_failed

_NOW = {"current", "now", "present", "today", "latest", "aktuell"}
_LAST_SEEN = SUSPENDED - {"s", "c", "right"} | {"censoring", "total"}


def read(reader: Reader) -> Units | None:
    if reader.given("lower", "upper") or not (columns := _columns(reader)):
        return None
    reader.takes_only("a table of ages at failure and now", *TAKES)
    failure, now = columns
    check_not_calendar(reader, failure)
    (failed_at, marked), (reached, _) = reader.times([reader.table.cells(c) for c in columns], blanks=True)
    reader.refuse(marked, "{} is marked both as a failure and as a suspension", failure)
    failed = ~np.isnan(failed_at)
    reader.refuse(~failed & np.isnan(reached), "there is no age in either column. Fill one in")
    later = "the unit fails at {}, after it was last seen at {}. Correct one, or leave the failure out"
    reader.refuse(failed_at > reached, later, failure, now)
    reader.notes.insert(0, f"Failure times from {failure}. A unit with none survives at its {now}.")
    count = find_count(reader, reader.free(*columns))
    if state := find_state(reader, reader.free(*columns, count), None):
        disagrees = read_states(reader, state) != np.where(failed, State.FAILED, State.SUSPENDED)
        reader.refuse(disagrees, f"the state {{}} does not go with {failure}. Correct one of them", state)
    else:
        check_no_failed(reader)
    age = np.where(failed, failed_at, reached)
    counts = reader.counts(count) if count else np.ones(len(age))
    return Units(age, np.where(failed, age, np.inf), counts, np.arange(len(age)), [*columns, state, count])


def _columns(reader: Reader) -> tuple[Column, Column] | None:
    """The ages at failure and now, unless they may be two lists side by side, or the bounds of a failure."""
    ages = [c for c in reader.free() if c.role == "time" and c.is_numeric and not is_like_entry(c)]
    ages += [c for c in [reader.named["time"]] if c]
    failures = [c for c in ages if c.words & FAILING]
    others = [
        c for c in ages if c not in failures and c.words & (_NOW | _LAST_SEEN) and "last" not in c.words
    ]
    if not len(failures) == len(others) == 1 or reader.named["time"] not in (None, *failures):
        return None
    (failure,), (now,) = failures, others
    has_failed, has_age = (
        ~np.array([is_blank(c) for c in reader.table.cells(one)]) for one in (failure, now)
    )
    if now.words & _NOW:
        return (failure, now) if has_age.any() else None
    # A list has no gaps, and its rows have no names.
    has_gap = (has_failed[1:] > has_failed[:-1]).any()
    is_named = any(c.words & IDENTITY and c.role == "other" for c in reader.free(failure, now))
    return (failure, now) if (has_failed & has_age).any() and (has_gap or is_named) else None
