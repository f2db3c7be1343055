"""Which columns hold the times, the states and the counts. In doubt, ask."""

import re
from dataclasses import dataclass

from .grid import listed, quoted, text_of
from .numbers import is_number
from .options import Options
from .table import Column, Table
from .vocabulary import (
    CENSORED,
    COUNT,
    FAILED,
    INTERVAL,
    LOWER,
    MISSING,
    NO,
    STATE,
    SUSPENDED,
    TIME_UNITS,
    UPPER,
    WEAK_COUNT,
    WEAK_STATE,
    WEAK_TIME,
    YES,
    code,
)


@dataclass(frozen=True)
class Part:
    """A source of units. `failed` is their state when the column's name gives it."""

    time: Column
    state: Column | None = None
    count: Column | None = None
    failed: bool | None = None
    upper: Column | None = None


def find_parts(table: Table, options: Options) -> list[Part]:
    """One part for most files; two when failures and suspensions have a column each."""
    time = None if options.time == "all" else _named(table, options.time, "--time")
    state = _named(table, options.state, "--state")
    count = _named(table, options.count, "--count")
    named = [column for column in (time, state, count) if column]
    if len(set(named)) < len(named):
        raise ValueError("--time, --state and --count must name different columns")
    free = [column for column in table.columns if column not in named]
    upper = None
    if time is None:
        if not named and (parts := _side_by_side(free)):
            return parts
        time, upper = _bounds(free) or (_time(free, table), None)
        free = [column for column in free if column not in (time, upper)]
    _check_one_unit(free)
    pair = None if options.state or options.count or options.failed else _pair(free)
    if pair and all(column.role != "time" for column in pair) and not _has_others(free, pair):
        return [Part(time, count=pair[0], failed=True), Part(time, count=pair[1], failed=False)]
    if options.count is None:
        count = _count(free, table)
    if options.state is None:
        state = _state([column for column in free if column is not count], options)
    only_suspensions = any(c and c.words & CENSORED and not c.words & FAILED for c in (time, count))
    return [Part(time, state, count, False if only_suspensions and not state else None, upper)]


def _choices(columns: list[Column]) -> str:
    return listed(quoted(c.name) if c.name else f"{c.index + 1} (by position)" for c in columns)


def _named(table: Table, name: str | None, option: str) -> Column | None:
    if name is None:
        return None
    found = (
        [c for c in table.columns if c.name == name]
        or [c for c in table.columns if c.name and code(c.name) == code(name)]
        or [c for c in table.columns if str(c.index + 1) == name]
    )
    if len(found) > 1:
        positions = listed(column.index + 1 for column in found)
        raise ValueError(f"several columns are called {quoted(name)}: give {option} a position ({positions})")
    if not found and (name.casefold() != "none" or option == "--time"):
        raise ValueError(f"{option} {quoted(name)} is not a column; there are {_choices(table.columns)}")
    return found[0] if found else None


def _pair(columns: list[Column]) -> tuple[Column, Column] | None:
    """A column of numbers for the failures beside one for the suspensions."""
    usable = [c for c in columns if c.role != "other" and (c.is_numeric or c.codes <= MISSING)]
    suspension_words = SUSPENDED - {"s", "c", "right", "operating"}
    failures, suspensions = [], []
    for column in usable:
        name = code(column.name)
        suspends = column.words & suspension_words or (column.role == "time" and "censoring" in column.words)
        if name in SUSPENDED - {"right"} or (suspends and not column.words & FAILED):
            suspensions.append(column)
        elif column.words & FAILED and not column.words & suspension_words:
            failures.append(column)
    return (failures[0], suspensions[0]) if len(failures) == len(suspensions) == 1 else None


def _side_by_side(columns: list[Column]) -> list[Part]:
    """Failure times beside suspension times, each perhaps with its own counts."""
    counts = _pair([c for c in columns if c.role == "count"]) or (None, None)
    rest = [c for c in columns if c not in counts]
    times = _pair(rest)
    if not times or _has_others(rest, times):
        return []
    return [Part(times[0], count=counts[0], failed=True), Part(times[1], count=counts[1], failed=False)]


def _has_others(columns: list[Column], pair: tuple[Column, Column]) -> bool:
    """Whether some other column, or codes in the pair itself, call for another reading."""
    rest = [column for column in columns if column not in pair]
    if any((c.role == "count" and not _is_numbering(c)) or c.role == "time" or _is_state(c) for c in rest):
        return True
    return any(c.is_numeric and c.role == "" for c in rest) and pair[0].codes | pair[1].codes <= {"0", "1"}


def _bounds(columns: list[Column]) -> tuple[Column, Column] | None:
    """The two ends of an interval, as in 'left, right' or 'last inspected, time'."""
    usable = [c for c in columns if c.role in ("time", "") and c.is_numeric]
    by_name = {c.name: c for c in usable}
    if {"time", "time2"} <= by_name.keys():  # as R's Surv calls them
        return by_name["time"], by_name["time2"]
    lower = [c for c in usable if c.words & LOWER and not c.words & {"since", "failure"}]
    rest = [c for c in usable if c not in lower]
    upper = [c for c in rest if c.words & UPPER] or [c for c in rest if c.role == "time"]
    if len(lower) == 1 and lower[0].words >= {"time", "from"} and len(lower[0].words) > 2:
        return None
    return (lower[0], upper[0]) if len(lower) == len(upper) == 1 else None


def _time(columns: list[Column], table: Table) -> Column:
    headerless = not any(column.name for column in table.columns)
    named = [c for c in columns if c.role == "time" and not _is_calendar(c)]
    numeric = [c for c in columns if c.is_numeric and (c.name or headerless or not _is_numbering(c))]
    candidates = [c for c in named if c.is_numeric] or named
    if candidates and all(c.words <= WEAK_TIME or c.words & {"start", "entry"} for c in candidates):
        candidates += [c for c in numeric if c.role == "" and not c.codes <= {*"012"}]
    if not candidates and len(table.columns) == 1:
        candidates = [c for c in columns if c.role in ("", "state")]
    if not candidates and len(numeric) == 1:
        candidates = [c for c in numeric if c.role == "" or (c.role == "state" and not c.codes <= {*"012"})]
    if len(candidates) == 1:
        return candidates[0]
    if not numeric and not candidates:
        line, cells = table.rows[0]
        raise ValueError(
            f"no column holds times: line {line} begins with {quoted(cells[0] or cells[-1])}. "
            "Give each unit's age as a plain number, not as dates or an interval"
        )
    raise ValueError(
        f"which column holds the times? Pass --time with one of {_choices(candidates or numeric)}"
        + ", and --state or --count for the others; or --time all if every number is a time" * headerless
    )


def _is_calendar(column: Column) -> bool:
    return "year" in column.words and all(re.fullmatch(r"(19|20)\d\d", year) for year in column.codes)


def _is_numbering(column: Column) -> bool:
    cells = [text_of(cell) for cell in column.distinct]
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 16 for cell in cells):
        return False
    numbers = [int(cell) for cell in cells]
    return max(numbers) - min(numbers) + 1 == len(numbers)


def _count(columns: list[Column], table: Table) -> Column | None:
    candidates = [c for c in columns if c.role == "count"]
    strong = [c for c in candidates if not c.words <= WEAK_COUNT]
    candidates = strong or [c for c in candidates if c.is_numeric]
    if not candidates:
        plural = [c for c in columns if code(c.name) in ("failures", "deaths") and c.is_numeric]
        return plural[0] if plural and "0" not in plural[0].codes and plural[0].codes - {*"12"} else None
    if len(candidates) > 1:
        raise ValueError(f"which column counts the units? Pass --count with one of {_choices(candidates)}")
    column = candidates[0]
    if strong and (column.words & (COUNT | FAILED | CENSORED) or column.words & {"of", "in", "units"}):
        return column
    repeats = len(column.distinct) < len(table.rows)
    if not repeats and _is_numbering(column):
        if column.words & {"number", "num"}:
            return None
    elif column.words & {"n", "units", "items"} or (
        "1" in column.codes and (repeats or "number" not in column.words)
    ):
        return column
    raise ValueError(
        f"does {column} say how many units each row stands for? "
        f"Pass --count {quoted(column.name)} if so, or --count none to ignore it"
    )


def _has_state_words(column: Column) -> bool:
    """Whether the cells alone show a column of states, whatever its name."""
    codes = column.codes
    return codes <= FAILED | SUSPENDED | INTERVAL and bool(codes & FAILED) and bool(codes & SUSPENDED)


def _is_state(column: Column) -> bool:
    if column.role != "state":
        return column.role != "other" and _has_state_words(column)
    if column.words & (STATE - WEAK_STATE | FAILED | SUSPENDED) and not column.words & {
        "mode",
        "cause",
        "type",
    }:
        return True
    codes = column.codes
    return bool(codes) and (codes <= YES | NO or codes <= FAILED | SUSPENDED | INTERVAL)


def _may_be_state(column: Column) -> bool:
    """Whether ignoring the column might turn suspensions into failures."""
    codes = column.codes
    if any(len(word) > 2 for word in codes & (SUSPENDED | INTERVAL) - {"left", "right"}):
        return True
    if any(phrase in text for text in codes for phrase in ("still running", "censored", "suspended")):
        return True
    if column.role in ("other", "time", "count") or not codes:
        return _has_state_words(column)
    if column.words & (FAILED | SUSPENDED | {"censor", "cens", "censoring"}):
        return True
    two_words = len(codes) == 2 and not any(map(is_number, column.distinct)) and not column.name.isascii()
    coded = codes <= YES | NO or (codes == {"1", "2"} and column.role == "state")
    return coded or two_words or (len(codes) <= 3 and bool(codes & (FAILED | {"s", "+", "*", "x"})))


def _state(columns: list[Column], options: Options) -> Column | None:
    candidates = [c for c in columns if _is_state(c)]
    if len(candidates) > 1:
        known = FAILED | SUSPENDED | INTERVAL | YES | NO | {"2"}
        candidates = [c for c in candidates if c.codes & known] or candidates
    if not candidates and options.failed is not None:
        candidates = [c for c in columns if code(options.failed) in c.codes and len(c.codes) <= 10]
    if len(candidates) == 1:
        return candidates[0]
    doubtful = candidates or [c for c in columns if _may_be_state(c)]
    if doubtful:
        raise ValueError(
            f"which column says whether a unit failed? Pass --state with {_choices(doubtful)}, "
            "or --state none if every row is a failure"
        )
    return None


def _check_one_unit(columns: list[Column]) -> None:
    for column in columns:
        codes = column.codes
        if codes <= TIME_UNITS and len({unit[0] for unit in codes}) > 1 and max(map(len, codes)) > 1:
            raise ValueError(f"{column} mixes units of time ({listed(sorted(codes))}): convert them to one")
