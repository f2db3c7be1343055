"""An age on each row, perhaps with a state and a count: `hours,state,quantity`, or just `5, 8, 12+`."""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading.ages import Ages
from nextfail_workbook.reading.columns import counts_failures, find_count, is_calendar
from nextfail_workbook.reading.grid import Floats, listed
from nextfail_workbook.reading.reader import Reader, Units
from nextfail_workbook.reading.state_column import find_state
from nextfail_workbook.reading.states import State, read_states
from nextfail_workbook.reading.table import Column
from nextfail_workbook.reading.vocabulary import CENSORED, CUMULATIVE, EXPOSURE, FAILED

TAKES = "time", "state", "count", "failed", "units", "rounded", "entry"


def read(reader: Reader, ages: Ages) -> Units:
    reader.takes_only("a table of ages", *TAKES)
    time, age = ages.time, ages.lower
    count, counts = read_counts(reader, ages)
    state = find_state(reader, reader.free(time, count), age, has_marks=ages.marked.any())
    if state:
        states = read_states(reader, state)
    else:
        check_no_failed(reader)
        if count and counts_failures(count) and not reader.given("state"):
            _check_failure_counts(reader, time, count, counts)
        only_survivors = any(c and c.words & CENSORED and not c.words & FAILED for c in (time, count))
        states = np.where(ages.marked | only_survivors, State.SUSPENDED, State.FAILED)
        if states.all():
            unlisted = " If other units survived, pass --units N with the number of all." * bool(
                count and count.words & FAILED and not reader.given("units")
            )
            reader.notes.append(f"No state is given, so every time counts as a failure.{unlisted}")
    survived = states == State.SUSPENDED
    reader.refuse(
        ages.marked & ~survived & (counts > 0), "{} is marked both as a failure and as a suspension", time
    )
    if reader.options.rounded in (None, "no"):
        reader.refuse(
            states == State.INTERVAL,
            "the state is {}, but only one column holds ages. Name the two ends with --lower and --upper, "
            "or pass --rounded readout if each failure came since the previous time listed",
            state,
        )
    _check_last_row(reader, age)
    lower, upper = np.where(states == State.LEFT, 0, age), np.where(survived, np.inf, age)
    return Units(lower, upper, counts, np.arange(len(age)), [time, state, count])


def read_counts(reader: Reader, ages: Ages) -> tuple[Column | None, Floats]:
    """The column that counts each row's units, if any, and the counts."""
    count = find_count(reader, reader.free(ages.first, ages.time))
    if ages.time.name or len(reader.table.columns) > 1:
        reader.notes.insert(0, f"{ages}{f', counts from {count}' * bool(count)}.")
    counts = reader.counts(count) if count else np.ones(len(ages.lower))
    if empty := [reader.line(row) for row in np.flatnonzero(counts == 0)]:
        reader.notes.append(f"The count is 0 on line {listed(empty)}.")
    return count, counts


def check_no_failed(reader: Reader) -> None:
    if reader.given("failed"):
        raise NoAnswer(
            f"--failed {reader.options.failed!r} matches no row of a column of states: check it, or name the "
            "column with --state"
        )


def _check_failure_counts(reader: Reader, time: Column, count: Column, counts: Floats) -> None:
    """Beside a number of failures, the time may be no age, and the number may be a running total."""
    if time.words & EXPOSURE or any(map(is_calendar, reader.free(time, count, *reader.parts))):
        raise NoAnswer(
            f"{time} and {count} look like totals for many units, which tell no unit's age. List the ages; "
            "or pass --state none if each row's failures all came at that age"
        )
    if count.words & {"total"} and not count.words & CUMULATIVE and (np.diff(counts) >= 0).all():
        raise NoAnswer(
            f"{count} never falls. If it is a running total, put 'cumulative' in its name; "
            "pass --state none if it counts each row's own failures"
        )


def _check_last_row(reader: Reader, ages: Floats) -> None:
    """A total without a label would pass for a long life."""
    if len(ages) < 3 or not ages[-1] > 0 or not np.isclose(ages[:-1].sum(), ages[-1], rtol=1e-9, atol=0):
        return
    *others, last = reader.table.rows
    doubt = f"{last.line} equals the sum of the others: delete it if it is a total"
    if last.cells[0] == "" and all(row.cells[0] != "" for row in others):
        raise NoAnswer(f"line {doubt}, or else fill in its first cell")
    if len(ages) > 4:
        reader.notes.append(f"Line {doubt}.")
