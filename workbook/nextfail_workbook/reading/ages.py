"""When: each row's age, or the two bounds on it, from one column or from two."""

import re
from dataclasses import dataclass

import numpy as np

from nextfail import NoAnswer

from .columns import check_one_unit, find_time, is_calendar, time_candidates
from .grid import HEAD_ROWS, Cell, Flags, Floats, text_of
from .numbers import range_ends, rough_values
from .reader import Reader
from .table import Column, choices
from .vocabulary import BEGIN, BLANK, FAILED, LOWER, STARTED, UPPER, code

# As R's Surv and others call the two ages.
_PAIRS = [("time", "time 2"), ("time 1", "time 2"), ("t 1", "t 2"), ("time 0", "time 1"), ("t 0", "t 1")]
_DATE_WORDS = {"date", "datum", "timestamp"}


@dataclass(frozen=True)
class Ages:
    """For each row, the bounds as written: equal for one age, and NaN for an open end.

    `time` is the column of the age or of the upper bound, and `first` that of the lower bound.
    `marked` says that the age is written as in 12+.
    """

    lower: Floats
    upper: Floats
    marked: Flags
    time: Column
    first: Column | None = None

    @property
    def are_points(self) -> bool:
        return bool((self.lower == self.upper).all())

    @property
    def spans(self) -> tuple[Floats, Floats]:
        """The bounds with 0 and inf for the open ends."""
        return np.nan_to_num(self.lower), np.where(np.isnan(self.upper), np.inf, self.upper)

    def __str__(self) -> str:
        return f"Bounds from {self.first} and {self.time}" if self.first else f"Times from {self.time}"


def find_ages(reader: Reader) -> Ages:
    first, time = _bounds(reader) or (None, find_time(reader))
    check_one_unit(reader.free(first, time))
    check_not_calendar(reader, time, first)
    cells = reader.table.cells(time)
    if first:
        (lower, marked), (upper, also_marked) = reader.times([reader.table.cells(first), cells], blanks=True)
        ages = Ages(lower, upper, marked | also_marked, time, first)
    elif ranges := _ranges(time):
        ends = [ranges.get(cell) or (cell, cell) for cell in cells]
        (lower, marked), (upper, _) = reader.times(list(zip(*ends, strict=True)), blanks=True)
        ages = Ages(lower, upper, marked, time)
    else:
        ((age, marked),) = reader.times([cells])
        return Ages(age, age, marked, time)
    reader.refuse(
        np.isnan(ages.lower) & np.isnan(ages.upper), "there is neither bound of the age. Fill one in"
    )
    _open_the_far_end(reader, ages)
    _close_gaps(reader, ages)
    return ages


def _ranges(column: Column) -> dict[Cell, tuple[str, str]]:
    likely = (
        cell for cell in column.distinct if isinstance(cell, str) and not cell.replace(".", "").isdigit()
    )
    return {cell: ends for cell in likely if (ends := range_ends(cell))}


def _bounds(reader: Reader) -> tuple[Column, Column] | None:
    """The two ends of an interval, as in 'left, right' or 'last inspected, time'."""
    first, last, time = (reader.named[option] for option in ("lower", "upper", "time"))
    if first and last and time:
        raise NoAnswer("--lower and --upper give the times, so leave out --time")
    if first and (last or time):
        return first, last or time  # type: ignore[return-value]
    if last and time:
        return time, last
    if reader.given("lower", "upper") and not (first or last):
        return None
    named = [column for column in (first, last, time) if column]
    pair = _named_as_bounds(reader.free() + named)
    if first or last:
        if not pair or first not in (None, pair[0]) or last not in (None, pair[1]):
            raise NoAnswer("--lower and --upper go together: name both columns")
        return pair
    if not pair or (time and time not in pair):
        return None
    # Names such as t1 and t2 may be those of two lives; and --time says as much of 'left' and 'right'.
    is_numbered = (code(pair[0].name), code(pair[1].name)) in _PAIRS
    if (is_numbered and time is pair[0]) or ((is_numbered or time) and not _are_in_order(reader, *pair)):
        return None
    rivals = [c for c in time_candidates(reader, reader.free(*pair)) if c.role == "time" and c.is_numeric]
    if rivals and not time:
        raise NoAnswer(
            f"which column holds the times? Pass --time with one of {choices(rivals)}, or "
            f"--lower {pair[0].typed} --upper {pair[1].typed} if the failures lie between those"
        )
    return pair


def _are_in_order(reader: Reader, first: Column, last: Column) -> bool:
    rows = reader.table.rows[:HEAD_ROWS]
    lower, upper = (rough_values([text_of(row.at(c.index)) for row in rows]) for c in (first, last))
    return not ((upper < lower) & (upper > 0)).any()


def _named_as_bounds(columns: list[Column]) -> tuple[Column, Column] | None:
    usable = [c for c in columns if (c.is_numeric or c.codes <= BLANK) and _may_be_bound(c)]
    by_name = {code(c.name): c for c in usable}
    lettered = [(name, f"{name[:-1]}u") for name in by_name if name.endswith("l")]  # HOURSL, HOURSU
    for first, last in _PAIRS + lettered:
        if first in by_name and last in by_name:
            return by_name[first], by_name[last]
    lower = [c for c in usable if _is_lower(c, usable)]
    rest = [c for c in usable if c not in lower]
    upper = [c for c in rest if c.words & UPPER and not c.words >= {"time", "to"}]
    # A start beside a duration is a moment on some clock, and no bound.
    if not upper and not any(c.words & BEGIN for c in lower):
        upper = [c for c in rest if c.role == "time"]
    return (lower[0], upper[0]) if len(lower) == len(upper) == 1 else None


def _may_be_bound(column: Column) -> bool:
    if column.role != "state":
        return column.role in ("time", "") and not column.words & {"units", "number"}
    holds_flags = column.codes <= {*"012"} and column.words != {"right"}
    # As 'right', 'last ok' or 'first failed', but not 'right censored'.
    return bool(column.words & (LOWER | UPPER)) and not holds_flags and "censored" not in column.words


def _is_lower(column: Column, columns: list[Column]) -> bool:
    name = column.words
    if "min" in name and not any("max" in other.words for other in columns):
        name = name - {"min"}  # minutes
    is_a_span = name & {"since", "after", "from"} and len(name) > 2
    return bool(name & (LOWER | BEGIN)) and not is_a_span and not name & FAILED - {"f"}


def check_not_calendar(reader: Reader, time: Column, first: Column | None = None) -> None:
    """Years and dates are no ages. `--start none` says that these are."""
    is_a_date = time.is_dated or (time.words & _DATE_WORDS and time.role == "other")
    if reader.given("start") or not (is_a_date or is_calendar(time)):
        return
    others = [c for c in reader.free(time) if c.is_years or c.is_dated or c.words & _DATE_WORDS]
    starts = [c for c in others if c is first or c.words & STARTED] or others
    what, began = ("dates", "date") if is_a_date else ("calendar years", "year")
    if len(starts) == 1 and not time.words & STARTED - {"service"}:
        way_out = f"pass --time {time.typed} --start {starts[0].typed} if the units started then"
    else:
        way_out = (
            f"pass --start with the column of the {began} at which each unit started, and --time with its end"
        )
    plainly = is_a_date or others or time.words & {"year", "yr"}
    raise NoAnswer(
        f"{time} holds {what}, not ages: {way_out}" + "; or --start none if they are ages" * (not plainly)
    )


def _open_the_far_end(reader: Reader, ages: Ages) -> None:
    """A bound such as 99999, far beyond all others, stands for infinity."""
    far = float(np.nanmax(ages.upper, initial=0))
    others = np.append(ages.lower, ages.upper[ages.upper < far])
    if re.fullmatch("999+", text_of(far)) and far > 2 * np.nanmax(others, initial=0):
        ages.upper[ages.upper == far] = np.nan
        reader.notes.append(f"Read the upper bound {text_of(far)} as an open end.")


def _close_gaps(reader: Reader, ages: Ages) -> None:
    """Classes of whole numbers, as 1-10, 11-20 or 0-9, 10-19, leave no age out."""
    between = ages.lower < ages.upper
    starts, ends = np.unique(ages.lower[between]), np.unique(ages.upper[between])
    if not 3 <= len(starts) == len(ends) or (starts[1:] != ends[:-1] + 1).any() or (starts % 1).any():
        return
    if starts[0] == 0 and (ends[0] + 1) % 5 == 0:
        ages.upper[between] += 1
    else:
        ages.lower[between | (ages.lower == ends[-1] + 1) & np.isnan(ages.upper)] -= 1
        ages.lower[ages.lower < 0] = 0
    at = int(np.flatnonzero(between)[1])
    reader.notes.append(
        f"The classes were joined end to end: line {reader.line(at)} is ({ages.lower[at]:g}, "
        f"{ages.upper[at]:g}]."
    )
