"""When each unit started and when it failed, as dates or years: `installed,failed_on`."""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading.clock import Clock
from nextfail_workbook.reading.columns import find_count, time_candidates
from nextfail_workbook.reading.dates import day_number
from nextfail_workbook.reading.grid import Flags, Floats
from nextfail_workbook.reading.reader import Reader, Units
from nextfail_workbook.reading.state_column import dates_failures, find_state, is_state
from nextfail_workbook.reading.states import State, UnclearStates, read_states
from nextfail_workbook.reading.table import Column, choices
from nextfail_workbook.reading.vocabulary import (
    BLANK,
    ENDED,
    ENTRY,
    FAILING,
    RETURNED,
    STARTED,
    SUSPENDED,
    TIME,
    WEAK_TIME,
)

from .durations import check_no_failed

_TAKES = "time", "state", "count", "failed", "rounded", "entry", "start", "as_of", "lower", "upper"
_FAILURE = FAILING - {"observed", "exact"}
_END = _FAILURE | ENDED | SUSPENDED - {"c", "s"} | {"censor", "censoring"}


def read(reader: Reader) -> Units | None:
    if not _is_dated(reader):
        return None
    reader.takes_only("a table of dates", *_TAKES)
    start = _start(reader)
    end = _end(reader, start)
    seen = reader.named["lower"] or _only(reader, _END - _FAILURE, start, end)
    entry = _entry(reader, start, end, seen)
    clock = Clock(reader, [c for c in (start, end, seen, entry) if c])
    started, ended, last_seen, entered = (clock.read(c) for c in (start, end, seen, entry))
    reader.refuse(np.isnan(started), f"there is no start under {start}. Fill it in")
    count = find_count(reader, reader.free(start, end, seen, entry))
    state, failed = _failed(reader, end, ended, [start, seen, entry, count])
    reader.refuse(failed & np.isnan(ended), f"the unit has failed, but {end} does not say when. Fill it in")
    ended = _with_survivors(reader, clock, np.where(np.isnan(ended), last_seen, ended), failed)
    early = f"the unit ends before its start, {{}}. Correct it{clock.doubt}"
    reader.refuse(ended < started, early, start)
    age = clock.span(started, ended)
    lower = np.where(failed, _last_worked(reader, end, seen, clock.span(started, last_seen), age), age)
    _describe(reader, clock, start, end, seen, entry, count)
    if (failed & (age == 0)).any() and not reader.given("rounded"):
        reader.notes.append("Some units failed at age 0. --rounded down puts each failure within its period.")
    return Units(
        lower,
        np.where(failed, age, np.inf),
        reader.counts(count) if count else np.ones(len(age)),
        np.arange(len(age)),
        [end, seen, state, count, entry],
        labels=[start],
        entry=np.fmax(clock.span(started, entered), 0) if entry else None,
        unit=clock.unit,
    )


def _is_dated(reader: Reader) -> bool:
    """Whether the ages are to come from dates. A column of ages with its states goes first."""
    time = reader.named["time"] or reader.named["upper"]
    if reader.given("start") or time:
        return bool(reader.named["start"] or (time and time.is_dated))
    dated = [c for c in reader.free() if c.is_dated]
    ages = [c for c in time_candidates(reader, reader.free()) if c.is_numeric and not _holds_starts(c)]
    if len(dated) < 2 or reader.given("as_of"):
        return bool(dated) and (not ages or reader.given("as_of"))
    ages = [c for c in ages if c.role == "time"]
    if len(ages) != 1:
        return not ages
    if "" in reader.table.cells(ages[0]):  # a sheet may work out the ages of the failures only
        return True
    has_states = reader.given("state") or any(map(is_state, reader.free()))
    is_weak = ages[0].words & TIME <= WEAK_TIME and not ages[0].words & _END
    if is_weak or (not has_states and any(dates_failures(reader, c) for c in dated)):
        start = next((c for c in dated if c.words & STARTED), dated[0])
        raise NoAnswer(
            f"which column holds the times? Pass --time {ages[0].typed} if that is each unit's life, or "
            f"--start {start.typed} to work the lives out from the dates"
        )
    return False


def _holds_starts(column: Column) -> bool:
    """Whether a column of numbers is one of start dates that have lost their format."""
    return (
        bool(column.words & STARTED)
        and column.role != "time"
        and all(map(day_number, column.values or [0.0]))
    )


def _entry(reader: Reader, start: Column, *taken: Column | None) -> Column | None:
    """The column that dates the beginning of the watch. One of ages is not read here."""
    entry = reader.named["entry"] if reader.given("entry") else _only(reader, ENTRY, start, *taken)
    is_an_age = entry and (start.is_dated or start.is_years) and not (entry.is_dated or entry.is_years)
    return None if is_an_age else entry


def _last_worked(reader: Reader, end: Column, seen: Column | None, seen_at: Floats, age: Floats) -> Floats:
    """The failures' lower bounds: their ages, unless they were found at inspections."""
    if seen and (reader.named["lower"] or end.words & {"found", "first", "detected"}):
        reader.refuse(seen_at > age, "the unit was seen working, {}, after it had failed. Correct it", seen)
        reader.notes.append(f"Each failure came between {seen} and {end}.")
        return np.fmax(seen_at, 0)
    if seen and (seen_at < age).any():
        reader.notes.append(f"If the failures were only found on those dates, pass --lower {seen.typed}.")
    return age


def _like(reader: Reader, start: Column, *taken: Column | None) -> list[Column]:
    """The other columns that are written as the start is, or hold no date since nothing has failed."""
    columns = reader.free(start, *taken)
    if start.is_dated or start.is_years or any(c.is_dated for c in columns):
        undated = BLANK | SUSPENDED
        return [c for c in columns if c.is_dated or c.is_years or (c.words & _END and c.codes <= undated)]
    return [c for c in columns if c.is_numeric and c.words & (_END | ENTRY) and not c.codes <= {*"012"}]


def _only(reader: Reader, names: frozenset[str], start: Column, *taken: Column | None) -> Column | None:
    found = [c for c in _like(reader, start, *taken) if c.words & names and c.values]
    if len(found) > 1:
        raise NoAnswer(f"{choices(found)} may each date the same thing: join them in one column")
    return found[0] if found else None


def _start(reader: Reader) -> Column:
    if start := reader.named["start"]:
        return start
    dated = [c for c in reader.free() if c.is_dated and not c.words & _END]
    dated = dated or [c for c in reader.free() if _holds_starts(c)]
    named = [c for c in dated if c.words & STARTED] or [c for c in dated if c.words & ENTRY]
    if len(named) == 1:
        return named[0]
    if not dated or sum(c.is_dated for c in reader.table.columns) == 1:
        only = next(c for c in reader.table.columns if c.is_dated)
        raise NoAnswer(
            f"line {reader.line(0)}: {only} holds dates, but no column says when each unit started. "
            "Add one, and name it with --start"
        )
    raise NoAnswer(f"when did each unit start? Pass --start with one of {choices(named or dated)}")


def _end(reader: Reader, start: Column) -> Column:
    if end := reader.named["time"] or reader.named["upper"]:
        return end
    columns = [c for c in _like(reader, start) if not c.words & (STARTED | ENTRY) or c.words & _END]
    found = [c for c in columns if c.words & _FAILURE] or [c for c in columns if c.words & _END] or columns
    if len(found) == 1:
        return found[0]
    if not found:
        raise NoAnswer(f"{start} gives the starts, but no column dates the failures: name it with --time")
    raise NoAnswer(f"when did each unit fail? Pass --time with one of {choices(found)}")


def _failed(
    reader: Reader, end: Column, ended: Floats, taken: list[Column | None]
) -> tuple[Column | None, Flags]:
    """The column of states, if one is needed and found, and which units failed."""
    has_end, says_failure = ~np.isnan(ended), bool(end.words & _FAILURE)
    state = find_state(
        reader, reader.free(end, *taken), None if says_failure and not has_end.all() else ended
    )
    if state:
        try:
            states = read_states(reader, state)
        except UnclearStates:
            # States such as 'returned' and 'active' add nothing where they just go with the dates.
            cells = reader.table.cells(state)
            sides = [
                {cell for cell, has in zip(cells, has_end, strict=True) if has == side} for side in (0, 1)
            ]
            if reader.given("state", "failed") or not sides[0] or sides[0] & sides[1] or len(sides[1]) > 1:
                raise
        else:
            problem = "the state {} needs the date of the last inspection: name its column with --lower"
            reader.refuse((states > State.FAILED) & (not reader.named["lower"]), problem, state)
            return state, states != State.SUSPENDED
    check_no_failed(reader)
    if (
        end.words & (SUSPENDED | {"last", "seen"}) - {"c", "s"}
        and not says_failure
        and not reader.given("state")
    ):
        raise NoAnswer(
            f"{end} does not say which units failed: add a column of states, or one of failure dates"
        )
    if has_end.all() and end.words & RETURNED and reader.table is reader.whole and not reader.given("state"):
        raise NoAnswer(
            f"every unit has a date under {end}, so these look like the returns alone. Such data are "
            "right-truncated, and the lives would come out far too short: add the units that did not come "
            "back, with no end. Pass --state none if there are none"
        )
    if has_end.all():
        reader.notes.append(
            "Every unit listed has failed. If others are still in service, add them with no end: "
            "without them the lives come out far too short."
        )
    return state, has_end


def _with_survivors(reader: Reader, clock: Clock, ended: Floats, failed: Flags) -> Floats:
    """Give --as-of to the survivors that have no date of their own."""
    undated = np.isnan(ended)
    if not reader.given("as_of"):
        way_out = f"pass --as-of with the {clock.moment} up to which the failures are known"
        reader.refuse(undated, f"the unit has no end, so it is still working: {way_out}")
        return ended
    now = clock.as_of()
    reader.refuse(
        np.floor(ended) > now, f"the unit ends after --as-of {reader.options.as_of}. Correct one of them"
    )
    if undated.any():
        reader.notes.append(f"Units with no end were still working at {clock.shown(now)}.")
    return np.where(undated, now, ended)


def _describe(reader: Reader, clock: Clock, start: Column, end: Column, *others: Column | None) -> None:
    uses = "when last seen working", "when watching began", "counts"
    more = "".join(f"; {use} from {column}" for use, column in zip(uses, others, strict=True) if column)
    reader.notes.insert(0, f"Ages{f' in {clock.unit}' * bool(clock.unit)} from {start} to {end}{more}.")
