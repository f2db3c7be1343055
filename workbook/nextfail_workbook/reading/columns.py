"""Which columns hold the times and the counts. In doubt, ask."""

from nextfail import NoAnswer

from .grid import listed, quoted
from .numbers import is_range
from .reader import Reader
from .state_column import is_state
from .table import Column, choices
from .vocabulary import (
    BLANK,
    CENSORED,
    COUNT,
    CUMULATIVE,
    ENDED,
    FAILED,
    FAILING,
    INSPECTED,
    LIKE_ENTRY,
    SUSPENDED,
    TIME,
    TIME_UNITS,
    WEAK_COUNT,
    WEAK_TIME,
    code,
)

_FLAGS = {*"012"}
PLURALS = {"failures", "deaths", "events", "returns", "claims"}


def is_like_entry(column: Column) -> bool:
    """Whether a column is named like the age at which watching began: tl, t0, age_at_study_start."""
    named = bool(column.words & LIKE_ENTRY) or code(column.name) in (
        "t 0",
        "time 0",
        "age 0",
        "time in",
        "age in",
    )
    is_other = column.words & {"since", "from", "after", "units", "number", "n", "count"}
    is_an_age = column.role in ("time", "") and not column.is_years
    return named and not is_other and is_an_age and column.is_numeric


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
        # Beside years, a column of failures counts them.
        may_be_times = not numeric[0].codes <= _FLAGS and not any(map(is_calendar, columns))
        candidates = [c for c in numeric if c.role == "" or (c.role == "state" and may_be_times)]
        # Beside a calendar, 1, 2, 3 numbers the units; and between two years lies the life.
        calendars = sum(is_calendar(c) or c.is_dated for c in reader.table.columns if c not in reader.parts)
        if (calendars and numeric[0].is_numbering) or sum(map(is_calendar, columns)) > 1:
            candidates = []
    candidates = candidates or [c for c in numeric if c.role == "" and all(map(is_range, c.values))]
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
        rivals = [c for c in numeric if c.role == "" and not (c.codes <= _FLAGS or c.is_numbering)]
        if not candidates and (len(years) > 1 or not rivals):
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
    if not column.words & FAILING or column.role in ("time", "other") or not column.is_numeric:
        return False
    if column.role == "count":
        return True
    flags = {*"01"} if column.words & (PLURALS | CUMULATIVE) else _FLAGS
    may_be_codes = column.words & {"event", "mode", "cause", "type", "code", "status"}
    return not may_be_codes and bool(column.codes - BLANK - flags)


def find_count(reader: Reader, columns: list[Column]) -> Column | None:
    if reader.given("count"):
        return reader.named["count"]
    candidates = [c for c in columns if c.role == "count" and c not in reader.parts]
    strong = [c for c in candidates if not c.words <= WEAK_COUNT]
    candidates = strong or [c for c in candidates if c.is_numeric]
    if not candidates:
        plural = [c for c in columns if c.words & PLURALS and counts_failures(c) and c.codes - {*"12"}]
        return plural[0] if len(plural) == 1 and not reader.given("failed") else None
    if len(candidates) > 1:
        raise NoAnswer(f"which column counts the units? Pass --count with one of {choices(candidates)}")
    column = candidates[0]
    if strong and (column.words & (COUNT | FAILED | CENSORED) or column.words & {"of", "in", "units"}):
        return column
    repeats = len(column.distinct) < len(reader.whole.rows)
    has_singles = "1" in column.codes and (repeats or "number" not in column.words)
    if not repeats and column.is_numbering:
        if column.words & {"number", "num"}:
            return None
    elif column.words & {"n", "units", "items"} or has_singles or _is_frequency(reader, column):
        return column
    raise NoAnswer(
        f"does {column} say how many units each row stands for? "
        f"Pass --count {column.typed} if so, or --count none to ignore it"
    )


def _is_frequency(reader: Reader, column: Column) -> bool:
    """Beside a start and an end, a frequency is a count, as Minitab writes it."""
    names = {word for other in reader.table.columns for word in other.words}
    has_bounds = names & {"start", "lower", "from"} and names & {"end", "upper", "to"}
    return bool(has_bounds and column.words & {"freq", "frequency", "frequencies"})


def check_one_unit(columns: list[Column]) -> None:
    for column in columns:
        codes = column.codes
        if codes <= TIME_UNITS and len({unit[0] for unit in codes}) > 1 and max(map(len, codes)) > 1:
            raise NoAnswer(f"{column} mixes units of time ({listed(sorted(codes))}): convert them to one")
