"""Two ages on each row: the bounds of a failure (`lower,upper`), or entry and exit (`start,stop`)."""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading.ages import Ages
from nextfail_workbook.reading.grid import Flags, Indices
from nextfail_workbook.reading.reader import Reader, Units
from nextfail_workbook.reading.state_column import find_state
from nextfail_workbook.reading.states import State, UnclearStates, read_states
from nextfail_workbook.reading.table import Column
from nextfail_workbook.reading.vocabulary import BEGIN, code

from .durations import TAKES, check_no_failed, read_counts

_LAST_SEEN = {"last", "previous"}


def read(reader: Reader, ages: Ages) -> Units | None:
    if not ages.first and ages.are_points:
        return None
    reader.takes_only("a table of intervals", *TAKES, "lower", "upper")
    count, counts = read_counts(reader, ages)
    is_open = np.isnan(ages.upper) | ages.marked
    state, states = _states(reader, ages, is_open, count)
    survived, left = states == State.SUSPENDED, states == State.LEFT
    columns, rows = [ages.first, ages.time, state, count], np.arange(len(counts))
    if _is_entry_and_exit(reader, ages, states, state, count):
        reader.notes[0] = f"Times from {ages.time}, and from {ages.first} the age at which watching began."
        reader.refuse(np.isnan(ages.upper), f"there is no age under {ages.time}. Fill it in")
        exits = np.where(survived, np.inf, ages.upper)
        return Units(ages.upper, exits, counts, rows, columns, entry=ages.spans[0])
    # Where the state makes one age enough, it may stand in either column, or in both.
    one_age = np.where(np.isnan(ages.upper) | (ages.upper == 0), ages.lower, ages.upper)
    needs_one = survived | left | (is_open & (states == State.FAILED))
    swapped = "the upper bound {} is below the lower bound {}. Correct it, or pass --lower and --upper"
    reader.refuse(~needs_one & (ages.upper < ages.lower), swapped, ages.time, ages.first or ages.time)
    reader.refuse(ages.marked & ~survived, "the age is marked with + as a suspension, but the unit failed")
    lower, upper = ages.spans
    lower = np.where(needs_one & ~left, one_age, np.where(left & ~(lower < one_age), 0, lower))
    upper = np.where(survived, np.inf, np.where(needs_one, one_age, upper))
    if reader.options.rounded in (None, "no"):
        no_width = (states == State.INTERVAL) & (lower == upper)
        reader.refuse(no_width, "the state is {}, but the bounds are equal. Correct one of them", state)
    return Units(lower, upper, counts, rows, columns)


def _states(
    reader: Reader, ages: Ages, is_open: Flags, count: Column | None
) -> tuple[Column | None, Indices]:
    """The column of states, if one is needed and found, and each row's state."""
    columns = reader.free(ages.first, ages.time, count)
    state = find_state(reader, columns, None if is_open.any() else ages.upper)
    try:
        if state:
            r_codes = _has_r_codes(reader, ages, state)
            states = read_states(reader, state, r_codes)
            if r_codes:  # R looks at the second time only for an interval
                np.copyto(ages.upper, ages.lower, where=(states != State.INTERVAL) & (ages.lower > 0))
            elif _flags_exact_failures(ages, states):
                reader.notes.append(
                    "That marks the exact failures: other units with two bounds failed between."
                )
                states[~is_open & (ages.lower != ages.upper)] = State.INTERVAL
            return state, states
    except UnclearStates:
        # Open ends show the survivors, so states add nothing unless some row has equal bounds.
        if not is_open.any() or (ages.lower == ages.upper).any() or reader.given("state", "failed"):
            raise
    check_no_failed(reader)
    if not is_open.any():
        reader.notes.append("No upper bound is open, so every unit counts as failed.")
    return None, np.where(is_open, State.SUSPENDED, State.FAILED)


def _flags_exact_failures(ages: Ages, states: Indices) -> bool:
    """Whether 'censored' covers the intervals too, as lifelines has it."""
    is_exact, is_wide = ages.lower == ages.upper, (ages.lower > 0) & (ages.lower < ages.upper)
    are_bounds = ages.first is not None and ages.first.words & {"left", "lower", "l", "lo", "low", "xl"}
    return bool(are_bounds and is_wide.any() and (states == is_exact).all())


def _has_r_codes(reader: Reader, ages: Ages, state: Column) -> bool:
    """Whether the states are 0 to 3, with 3 on just the rows that have an interval."""
    if not {"3"} <= state.codes <= {*"0123"}:
        return False
    threes = {cell for cell in state.distinct if code(cell) == "3"}
    is_three = np.array([cell in threes for cell in reader.table.cells(state)])
    is_wide = ages.lower < ages.upper
    return bool(is_wide[is_three].all() and not (is_wide & (ages.lower > 0))[~is_three].any())


def _is_entry_and_exit(
    reader: Reader, ages: Ages, states: Indices, state: Column | None, count: Column | None
) -> bool:
    """Whether the first age is where watching began. Asks unless the names or the survivors show it."""
    first, time, is_wide = ages.first, ages.time, ages.lower < ages.upper
    wide_survivors = is_wide & (states == State.SUSPENDED) & ~ages.marked
    if not first or first.words & _LAST_SEEN:  # as Weibull++ has it, a suspension is at the end time
        return False
    if reader.given("lower", "upper") or (states > State.FAILED).any():
        problem = (
            "the unit has not failed, but has two ages, {} and {}. Leave only the one that it has reached"
        )
        reader.refuse(wide_survivors & (ages.lower > 0), problem, first, time)
        return False
    is_numbered = code(first.name) in ("time", "time 0", "time 1", "t 0", "t 1")
    if not wide_survivors.any():
        # Open ends, survivors with one age, or counts with no states are the marks of intervals.
        are_bounds = np.isnan(ages.lower + ages.upper).any() or not states.all() or (count and not state)
        if are_bounds or not is_wide.any() or not (is_numbered or first.words & BEGIN):
            return False
    elif is_numbered or not ages.lower.any():
        return True
    if state and time.words & {"stop", "tstop", "exit"}:
        return True
    ways = [
        f"--time {time.typed} --entry {first.typed} if it is the age at which watching began",
        f"--time {time.typed} --start {first.typed} if the unit was new then",
        f"--lower {first.typed} --upper {time.typed} if the failure came between the two",
    ]
    raise NoAnswer(f"what is {first}? Pass {'; or '.join(ways[: 2 if wide_survivors.any() else 3])}")
