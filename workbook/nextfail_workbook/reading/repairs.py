"""One unit on several rows. Its failures are repairs, and a life ends only once."""

from collections import Counter

import numpy as np

from nextfail import NoAnswer

from .columns import counts_failures
from .grid import Cell, Row, quoted, text_of
from .numbers import rough_values
from .reader import Reader, Units
from .table import Column
from .vocabulary import (
    CUMULATIVE,
    EQUIPMENT,
    FAILED,
    IDENTITY,
    KINDS,
    NO,
    STRESS,
    SUSPENDED,
    TIME_UNITS,
    code,
    is_blank,
)

_CLOSING = SUSPENDED | NO - {"f"} | {"end", "end of observation", "end of history", "e"}
_REPAIR = {"repair", "repaired", "replacement", "replaced", "report"}
# With fewer than these, a column of machines or of unknown name is more likely a factor of the test.
_MANY_UNITS = 5
_MACHINES = EQUIPMENT | {"id"}  # as in transformer_id
_OFTEN_FACTORS = {"machine", "device", "item", "motor", "equipment"}
_MOST_FACTORS = 10
_WAY_OUT = "For the time to first failure, keep one row a unit: its first failure, or else its greatest age"


def check_one_row_each(reader: Reader) -> None:
    """Refuse a table in which a column that names units repeats."""
    if reader.given("id"):
        columns = [column for column in [reader.named["id"]] if column]
    else:
        columns = [
            c for c in reader.free() if 0 < len(c.distinct) < len(reader.whole.rows) and _may_name_units(c)
        ]
    closings = _closings(reader) if columns else []
    for column in columns:
        is_named = reader.given("id") or _names_units(column)
        if not (
            is_named or column.words & _MACHINES or any(len(c) <= len(column.distinct) for c in closings)
        ):
            continue
        cells = [row.at(column.index) for row in reader.table.rows]
        uses = Counter(cell for cell in cells if cell != "")
        if (rows := _first_repeat(reader, cells, uses)) is None:
            continue
        # A history of repairs ends with one row a unit, for the age that it has reached.
        if any(Counter(cells[row] for row in closing) == Counter(uses.keys()) for closing in closings):
            if is_named or column.words & _MACHINES or len(uses) >= _MANY_UNITS:
                raise NoAnswer(_repeated(reader, column, rows, is_named))
        elif reader.given("id") or (
            (is_named or _names_machines(reader, column, cells))
            and not _is_numbered_within_groups(reader, column, cells)
        ):
            raise NoAnswer(_repeated(reader, column, rows, reader.given("id")))


def _names_machines(reader: Reader, column: Column, cells: list[Cell]) -> bool:
    """Whether a column of equipment has many, or a few whose ages run on from row to row."""
    if not column.words & _MACHINES or column in reader.parts:
        return False
    time = next((c for c in reader.table.columns if c.role == "time"), None)
    if len(column.distinct) >= _MANY_UNITS or time is None or column.words & _OFTEN_FACTORS:
        return len(column.distinct) >= _MANY_UNITS
    latest: dict[Cell, float] = {}
    for cell, age in zip(
        cells, rough_values([text_of(r.at(time.index)) for r in reader.table.rows]), strict=True
    ):
        if not age >= latest.get(cell, 0):
            return False
        latest[cell] = age
    return True


def _first_repeat(reader: Reader, cells: list[Cell], uses: Counter[Cell]) -> tuple[Row, Row] | None:
    """Two rows of one unit. Rows that are the same throughout tell no history, and do not count."""
    firsts: dict[Cell, Row] = {}
    for cell, row in zip(cells, reader.table.rows, strict=True):
        if uses[cell] > 1 and firsts.setdefault(cell, row).cells != row.cells and not is_blank(cell):
            return firsts[cell], row
    return None


def _repeated(reader: Reader, column: Column, rows: tuple[Row, Row], is_plain: bool) -> str:
    is_plain = is_plain or any(other.codes & _REPAIR for other in reader.table.columns)
    return (
        f"{quoted(rows[0].at(column.index))} under {column} is on lines {rows[0].line} and {rows[1].line}. "
        "The rows of a unit that was repaired and failed again, or was seen more than once, are not lives. "
        + _WAY_OUT
        + ". Pass --id none if each row is a different unit, or a new part" * (not is_plain)
    )


def check_one_failure_each(reader: Reader, units: Units) -> None:
    """Refuse a table that counts several failures on the row of one unit, or numbers them as time runs on."""
    if reader.given("id") and not reader.named["id"]:
        return
    read = [column for column in units.columns if column]
    numberings = [c for c in reader.free(*read) if c.words & FAILED and c.is_numbering]
    if numberings and read[0].words & CUMULATIVE:
        raise NoAnswer(
            f"{numberings[0]} and {read[0]} look like the history of a system that is repaired and fails "
            "again. Those are not lives. Pass --id none if each row is a different unit"
        )
    machines = [
        c
        for c in reader.free()
        if c.words & _MACHINES and _may_name_units(c) and len(c.distinct) == len(reader.whole.rows)
    ]
    named = reader.named["id"] or next((c for c in reader.free() if _names_units(c) or c in machines), None)
    several = (units.count > 1) & (units.upper < np.inf)
    if named and len(read) == 2 and counts_failures(read[1]) and several.any():
        raise NoAnswer(
            f"line {reader.line(units.row[several.argmax()])}: the unit under {named} failed more than once, "
            f"so these are repairs, not lives. {_WAY_OUT}. Pass --id none if a row stands for several units"
        )


def _may_name_units(column: Column) -> bool:
    is_other = column.words & (KINDS | STRESS | {"mode", "cause", "cost", "price", "status", "state", "per"})
    return (
        not is_other
        and column.role in ("other", "")
        and not column.codes <= TIME_UNITS
        and not column.is_dated
    )


def _names_units(column: Column) -> bool:
    is_of_something_else = column.words & IDENTITY == {"id"} and not column.words <= IDENTITY | EQUIPMENT
    return bool(column.words & IDENTITY) and not is_of_something_else and _may_name_units(column)


def _closings(reader: Reader) -> list[list[int]]:
    """For each column of states, the rows that say that a unit was still working."""
    if any(c.role == "count" and c.codes != {"1"} for c in reader.table.columns):
        return []
    found = []
    for column in reader.table.columns:
        if (column.role == "state" or column is reader.named["state"]) and 1 < len(column.distinct) <= 10:
            marks = {cell for cell in column.distinct if code(cell) in _CLOSING}
            found.append([at for at, row in enumerate(reader.table.rows) if row.at(column.index) in marks])
    return [rows for rows in found if rows]


def _is_numbered_within_groups(reader: Reader, column: Column, cells: list[Cell]) -> bool:
    """Whether the names just start again in each lot, or at each stress."""
    factors = [c for c in reader.free(column) if c.words & (KINDS | STRESS) or c in reader.parts]
    factors = [c for c in factors if len(c.distinct) <= len(reader.whole.rows) / 2][:_MOST_FACTORS]
    return len(set(zip(cells, *(reader.labels(c)[1].tolist() for c in factors), strict=True))) == len(cells)
