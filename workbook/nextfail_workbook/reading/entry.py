"""Late entry, which is read, and right truncation, which is refused."""

import re

import numpy as np

from nextfail import NoAnswer

from .grid import Floats, text_of
from .reader import Reader, Units
from .table import Column, choices
from .vocabulary import ENTRY, TIME, TIME_UNITS, code

_RIGHT_TRUNCATED = (
    "the data are right-truncated ({}): a unit is listed only if it failed by some age, and a fit to those "
    "would make the lives far too short. If the number of all units is known, add the others as survivors "
    "and remove what speaks of truncation"
)
_PLAIN = TIME | ENTRY | {"at", "of", "in", "left", "late", "delayed"}


def find_entry(reader: Reader) -> Column | None:
    """The column of ages at entry. It and the columns on truncation are set aside."""
    if re.search(r"(?<!not )(?<!no )right[- _]?truncat", reader.table.title, re.IGNORECASE):
        raise NoAnswer(_RIGHT_TRUNCATED.format("as the text above them says"))
    truncations = [c for c in reader.table.columns if _is_truncation(c)]
    for column in truncations:
        kinds = {code(cell) for cell in set(reader.table.cells(column))} if not column.is_numeric else set()
        is_upper = column.words & {"right", "tr", "rtrunc"} and column.values and column.codes != {"0"}
        if is_upper or kinds & {"right", "interval", "r"}:
            raise NoAnswer(_RIGHT_TRUNCATED.format(f"see {column}"))
    is_kind = {"code", "type", "event", "kind", "upper", "flag"}
    ages = [c for c in truncations if c.is_numeric and not c.words & is_kind]
    ages += [c for c in reader.free() if _is_entry(reader, c)]
    ages = [c for c in ages if c in reader.free()]
    reader.aside += [c for c in truncations + ages if c in reader.free()]
    if reader.given("entry"):
        return reader.named["entry"]
    if len(ages) > 1:
        raise NoAnswer(f"at what age did watching begin? Pass --entry with one of {choices(ages)}")
    return ages[0] if ages else None


def _is_truncation(column: Column) -> bool:
    named = any(re.fullmatch(r"[lr]?trun(c\w*|time|type|code)?", word) for word in column.words)
    return named or column.name == "tr"  # surpyval's name


def _is_entry(reader: Reader, column: Column) -> bool:
    numbers_rows = (
        column.is_numbering and len(column.distinct) == len(reader.whole.rows) and not column.words & TIME
    )
    named = column.words & ENTRY and column.words <= _PLAIN
    return bool(named) and column.is_numeric and not column.is_years and not numbers_rows


def entry_ages(reader: Reader, column: Column | None, units: Units) -> Floats:
    """The age at which the watching of each of the units began, checked against its later ages."""
    if units.entry is not None or column is None:
        entry = np.zeros(len(units.lower)) if units.entry is None else units.entry
    else:
        entry = _read(reader, column, units)
    first_seen = np.where((units.lower == 0) & (units.upper < np.inf), units.upper, units.lower)
    entry = np.where(units.count > 0, entry, 0)
    late = entry > first_seen
    if not late.any():
        return entry
    at = int(late.argmax())
    if column and _is_truncation(column) and 2 * late.sum() > len(late) and "left" not in column.words:
        raise NoAnswer(_RIGHT_TRUNCATED.format(f"{column} lies beyond the failures"))
    is_guess = column and units.entry is None and not reader.given("entry")
    raise NoAnswer(
        f"line {reader.line(units.row[at])}: watching began at {entry[at]:g}, after the unit's age "
        f"{first_seen[at]:g}. Both must be ages since new: if the times count from entry, add the entry "
        "ages to them" + f"; or pass --entry none if the lives themselves begin at {column}" * bool(is_guess)
    )


def _read(reader: Reader, column: Column, units: Units) -> Floats:
    own = {word.rstrip("s")[:2] for word in column.words & TIME_UNITS if len(word) > 3}
    names = (word for other in units.columns if other for word in other.words & TIME_UNITS)
    theirs = {word.rstrip("s")[:2] for word in [*names, units.unit] if len(word) > 3}
    if own and theirs and not own & theirs:
        raise NoAnswer(f"{column} is in another unit than the times: convert it, and rename it")
    cells = reader.table.cells(column)
    ((ages, _),) = reader.times([cells], blanks=True)
    unknown = np.isnan(ages) & [text_of(cell).casefold() not in ("", "-", "*", "-inf") for cell in cells]
    reader.refuse(
        unknown, "the age at entry is {}. Give it, or 0 for a unit that was watched from new", column
    )
    unless = "; an empty cell is 0" * bool(np.isnan(ages).any())
    reader.notes.append(f"Watching began at the age under {column}{unless}.")
    return np.nan_to_num(ages)[units.row]
