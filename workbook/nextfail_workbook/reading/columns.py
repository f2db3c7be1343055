"""Which columns hold the times, the states and the counts. In doubt, ask."""

import re

import numpy as np

from nextfail import NoAnswer

from .grid import Floats, listed, quoted
from .numbers import is_number
from .options import shell_word
from .reader import Reader
from .table import Column, choices
from .vocabulary import (
    BLANK,
    CENSORED,
    COUNT,
    CUMULATIVE,
    ENDED,
    FAILED,
    INSPECTED,
    INTERVAL,
    LIKE_ENTRY,
    NO,
    STATE,
    STRESS,
    SUSPENDED,
    TIME,
    TIME_UNITS,
    WEAK_COUNT,
    WEAK_STATE,
    WEAK_TIME,
    YES,
    code,
)

_STATE_WORDS = FAILED | SUSPENDED | INTERVAL
_FLAGS = {*"012"}


def is_like_entry(column: Column) -> bool:
    """Whether a column is named like the age at which watching began: tl, t0, age_at_study_start."""
    named = bool(column.words & LIKE_ENTRY) or code(column.name) in ("t 0", "time 0", "age 0")
    measures_from_it = column.words & {"since", "from", "after"}
    is_an_age = column.role in ("time", "") and not column.is_years
    return named and not measures_from_it and is_an_age and column.is_numeric


def is_calendar(column: Column) -> bool:
    """Whether numbers that could be ages are years of the calendar."""
    named = column.words & {"year", "yr", "jahr", "baujahr", "annee", "date", "calendar"}
    other_unit = column.words & TIME_UNITS - {"year", "years", "yr", "yrs"}
    return column.is_years and not other_unit and (bool(named) or len(column.codes) > 2)


def time_candidates(reader: Reader, columns: list[Column]) -> list[Column]:
    columns = [c for c in columns if c not in reader.parts and not c.is_dated]
    named = [c for c in columns if c.role == "time" and not is_calendar(c)]
    numeric = [c for c in _numeric(reader, columns) if not is_calendar(c)]
    candidates = [c for c in named if c.is_numeric] or named
    if candidates and all(_is_weak(c) or is_like_entry(c) for c in candidates):
        rivals = [c for c in numeric if c.role == "" and not c.words & (INSPECTED | {"risk", "total"})]
        candidates += [c for c in rivals if not c.codes <= _FLAGS]
    elif candidates:
        candidates += [c for c in numeric if c.words == {"survival"} and not c.codes <= _FLAGS]
    if not candidates and len(reader.table.columns) == 1:
        candidates = [c for c in columns if c.role in ("", "state")]
    if not candidates and len(numeric) == 1:
        candidates = [c for c in numeric if c.role == "" or (c.role == "state" and not c.codes <= _FLAGS)]
    return [c for c in candidates if not is_like_entry(c)] or candidates


def _numeric(reader: Reader, columns: list[Column]) -> list[Column]:
    headerless = not any(column.name for column in reader.table.columns)
    return [
        c
        for c in columns
        if c.is_numeric and not (c.is_numbering and (c.role == "other" or not (c.name or headerless)))
    ]


def _is_weak(column: Column) -> bool:
    """Whether the name may be that of a covariate, as 'Tire age', and not of the life."""
    return (
        column.words & TIME <= WEAK_TIME and not column.words & (FAILED | ENDED) and bool(column.words & TIME)
    )


def find_time(reader: Reader) -> Column:
    if named := reader.named["time"]:
        return named
    candidates = time_candidates(reader, reader.free())
    if len(candidates) == 1:
        return candidates[0]
    numeric = [c for c in _numeric(reader, reader.free()) if c not in reader.parts]
    if years := [c for c in numeric if is_calendar(c)]:
        numeric = [c for c in numeric if c not in years]
        if not candidates and not any(c.role == "" and not c.codes <= _FLAGS for c in numeric):
            return years[-1]  # to be refused as years, with the way out
    if not numeric and not candidates:
        line, cells = reader.table.rows[0]
        raise NoAnswer(
            f"no column holds times: line {line} begins with {quoted(cells[0] or cells[-1])}. Give each "
            "unit's age as a plain number, or its dates; if text stands above the table, pass --skip with "
            "its lines"
        )
    offered = candidates or [c for c in numeric if c.role == "" and not c.codes <= {*"01"}] or numeric
    hint = ""
    if not any(column.name for column in reader.table.columns):
        hint = ", and --state or --count for the others, or --lower and --upper for the bounds of an interval"
        # A column with few values holds states or counts, and not more times.
        if all(
            c.is_numeric and 2 * len(c.distinct) > min(len(reader.table.rows), 200) for c in reader.free()
        ):
            hint += "; or --time all if every number is a time" * all(not c.codes <= _FLAGS for c in numeric)
    raise NoAnswer(f"which column holds the times? Pass --time with one of {choices(offered)}{hint}")


def outcome_pair(columns: list[Column]) -> tuple[Column, Column] | None:
    """A column of numbers for the failures beside one for the suspensions."""
    usable = [c for c in columns if c.role != "other" and (c.is_numeric or c.codes <= BLANK)]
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


def has_others(columns: list[Column], pair: tuple[Column, Column]) -> bool:
    """Whether some other column, or codes in the pair itself, call for another reading."""
    rest = [column for column in columns if column not in pair]
    if any((c.role == "count" and not c.is_numbering) or c.role == "time" or is_state(c) for c in rest):
        return True
    return any(c.is_numeric and c.role == "" for c in rest) and pair[0].codes | pair[1].codes <= {"0", "1"}


def counts_failures(column: Column) -> bool:
    """Whether a column holds numbers of failures, and not flags."""
    if not column.words & FAILED - {"f"} or column.role in ("time", "other") or not column.is_numeric:
        return False
    says_so = column.role == "count" or column.words & (CUMULATIVE | {"failures", "deaths", "events"})
    may_be_codes = column.words & {"event", "mode", "cause", "type", "code", "status"}
    return column.role == "count" or (
        not may_be_codes and bool(column.codes - BLANK - (_FLAGS if not says_so else {*"01"}))
    )


def find_count(reader: Reader, columns: list[Column]) -> Column | None:
    if reader.given("count"):
        return reader.named["count"]
    candidates = [c for c in columns if c.role == "count" and c not in reader.parts]
    strong = [c for c in candidates if not c.words <= WEAK_COUNT]
    candidates = strong or [c for c in candidates if c.is_numeric]
    if not candidates:
        plural = [c for c in columns if c.words & {"failures", "deaths"} and counts_failures(c)]
        return (
            plural[0]
            if len(plural) == 1 and plural[0].codes - {*"12"} and not reader.given("failed")
            else None
        )
    if len(candidates) > 1:
        raise NoAnswer(f"which column counts the units? Pass --count with one of {choices(candidates)}")
    column = candidates[0]
    if strong and (column.words & (COUNT | FAILED | CENSORED) or column.words & {"of", "in", "units"}):
        return column
    repeats = len(column.distinct) < len(reader.whole.rows)
    if not repeats and column.is_numbering:
        if column.words & {"number", "num"}:
            return None
    elif (
        column.words & {"n", "units", "items"}
        or ("1" in column.codes and (repeats or "number" not in column.words))
        or (
            column.words & {"freq", "frequency", "frequencies"}
            and not column.words & STRESS
            and _is_binned(reader)
        )
    ):
        return column
    raise NoAnswer(
        f"does {column} say how many units each row stands for? "
        f"Pass --count {column.typed} if so, or --count none to ignore it"
    )


def _is_binned(reader: Reader) -> bool:
    """Beside a start and an end, a frequency is a count, as Minitab writes it."""
    names = [column.words for column in reader.table.columns]
    return any(name & {"start", "lower", "from"} for name in names) and any(
        name & {"end", "upper", "to"} for name in names
    )


def _has_state_words(column: Column) -> bool:
    """Whether the cells alone show a column of states, whatever its name."""
    codes = column.codes
    failures = codes & (FAILED | INTERVAL) - ({"left"} if codes == {"left", "right"} else set())
    return codes <= _STATE_WORDS and bool(failures) and bool(codes & SUSPENDED)


def is_state(column: Column) -> bool:
    if column.role != "state":
        return column.role != "other" and _has_state_words(column)
    plainly_named = column.words & (STATE - WEAK_STATE | FAILED | SUSPENDED)
    if plainly_named and not column.words & {"mode", "cause", "type"}:
        return not column.is_dated
    codes = column.codes
    return bool(codes) and (codes <= YES | NO or codes <= _STATE_WORDS | {"r", "e"})


def names_survivors(column: Column) -> bool:
    """Whether some cell says in words that its unit did not fail at its time."""
    codes = column.codes
    if any(len(word) > 2 for word in codes & (SUSPENDED | INTERVAL) - {"left", "right"}):
        return True
    return any(re.search("still running|censored|suspended", text) for text in codes)


def _may_be_state(reader: Reader, column: Column, ages: Floats) -> bool:
    """Whether ignoring the column might turn suspensions into failures."""
    codes = column.codes
    if names_survivors(column):
        return True
    if column.role in ("other", "time", "count") or not codes or column in reader.parts or column.is_dated:
        return _has_state_words(column)
    if column.words & (FAILED | SUSPENDED | {"censor", "cens", "censoring"}) or codes == {"left", "right"}:
        return "side" not in column.words
    two_words = len(codes) == 2 and not any(map(is_number, column.distinct)) and not column.name.isascii()
    coded = codes <= YES | NO or (codes <= {*"0123"} and column.role == "state")
    marks = len(codes) <= 3 and bool(codes & (FAILED | {"s", "+", "*", "x"}))
    return coded or two_words or marks or _marks_the_end(reader, column, ages)


def _marks_the_end(reader: Reader, column: Column, ages: Floats) -> bool:
    """Whether one value stands only beside the greatest age, as the survivors' does in a stopped test."""
    if len(column.distinct) > 10 or not np.isfinite(ages).all():
        return False
    at_end = ages == ages.max()
    cells = [row.at(column.index) for row in reader.table.rows]
    last = [cell for cell, is_last in zip(cells, at_end, strict=True) if is_last]
    only_last = set(last) - {cell for cell, is_last in zip(cells, at_end, strict=True) if not is_last}
    return not at_end.all() and any(last.count(cell) > 1 for cell in only_last)


def find_state(reader: Reader, columns: list[Column], ages: Floats | None) -> Column | None:
    """The column of states. With no `ages`, the layout shows its survivors itself, and needs none."""
    if reader.given("state"):
        return reader.named["state"]
    failed = reader.options.failed
    candidates = [c for c in columns if is_state(c)]
    if len(candidates) > 1:
        candidates = [c for c in candidates if c.codes & (_STATE_WORDS | YES | NO | {"2"})] or candidates
    if not candidates and failed is not None:
        wanted = {code(value) for value in [failed, *failed.split(",")]}
        candidates = [c for c in columns if wanted & c.codes and len(c.codes) <= 20]
    if len(candidates) == 1:
        return candidates[0]
    doubtful = candidates or [
        c for c in columns if (names_survivors(c) if ages is None else _may_be_state(reader, c, ages))
    ]
    if doubtful:
        raise NoAnswer(f"which column says whether a unit failed? Pass {_state_options(doubtful)}")
    return None


def _state_options(columns: list[Column]) -> str:
    """`--state none` is offered only where no cell speaks against it."""
    survivors = (SUSPENDED | {"none"}) - {"left", "right"}
    if len(columns) == 1 and columns[0].codes & survivors and len(columns[0].codes) <= 8:
        modes = [str(cell) for cell in columns[0].values if code(cell) not in survivors]
        if modes and not any(map(is_number, columns[0].values)) and not columns[0].codes & INTERVAL:
            return (
                f"--state {columns[0].typed} --failed {shell_word(','.join(modes))} if all those are failures"
            )
    is_plain = any(names_survivors(column) or is_state(column) for column in columns)
    return f"--state with {choices(columns)}" + ", or --state none if every row is a failure" * (not is_plain)


def check_one_unit(columns: list[Column]) -> None:
    for column in columns:
        codes = column.codes
        if codes <= TIME_UNITS and len({unit[0] for unit in codes}) > 1 and max(map(len, codes)) > 1:
            raise NoAnswer(f"{column} mixes units of time ({listed(sorted(codes))}): convert them to one")
