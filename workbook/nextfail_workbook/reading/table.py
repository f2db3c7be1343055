"""Rows to a table: which row is the header, and which rows are not data."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from nextfail import NoAnswer

from .aligned import lined_up
from .dates import day_number, is_date
from .grid import (
    HEAD_ROWS,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Cell,
    Grid,
    Row,
    Unreadable,
    listed,
    quoted,
    text_of,
    too_large,
    trimmed,
)
from .header import header_position, is_units_row, names_periods, names_time
from .numbers import is_number, is_range
from .options import Options, shell_word
from .remarks import joined, shown, without_remarks
from .vocabulary import BLANK, FAILED, SHARES, SHIPPED, SUSPENDED, code, role, words

# A column's kind is judged on this many of its different cells.
_JUDGED = 200
_WIDTH_HINTS = {
    ",": "put quotes round any cell that holds a comma",
    " ": "write NA in an empty cell, put quotes round any that holds a space",
}


@dataclass(frozen=True, eq=False)
class Column:
    """`key` is what an option calls the column: its name, or its position if the name will not do."""

    index: int
    name: str
    key: str
    distinct: list[Cell]

    def __str__(self) -> str:
        return quoted(self.name) if self.name else f"column {self.index + 1}"

    @property
    def typed(self) -> str:
        """The column as it is typed on a command line."""
        return shell_word(self.key)

    @cached_property
    def role(self) -> str:
        return role(self.name)

    @cached_property
    def words(self) -> set[str]:
        return set(words(self.name))

    @cached_property
    def codes(self) -> set[str]:
        """The distinct cells as states; a column of states has few."""
        return {code(cell) for cell in self.distinct[:_JUDGED]}

    @cached_property
    def values(self) -> list[Cell]:
        """The first distinct cells that are not blank."""
        return [cell for cell in self.distinct[:_JUDGED] if code(cell) not in BLANK]

    @cached_property
    def is_numeric(self) -> bool:
        """Mostly numbers, so that one bad cell is reported and does not disqualify its column."""
        numbers = sum(is_number(cell) or is_range(cell) for cell in self.values)
        return 2 * numbers >= len(self.values) > 0 and not self.is_dated

    @cached_property
    def is_dated(self) -> bool:
        if self.words & {"date", "datum", "dt", "on"} and self.values and all(map(day_number, self.values)):
            return True
        return 2 * sum(map(is_date, self.values)) >= len(self.values) > 0

    @cached_property
    def is_years(self) -> bool:
        return bool(self.values) and all(re.fullmatch(r"(1[89]|20)\d\d", code(cell)) for cell in self.values)

    def check_not_shares(self) -> None:
        """Refuse percentages where numbers of units are wanted. In '10% drop' the sign is no unit."""
        if self.words & SHARES or re.search(r"(?<![0-9 ]) *%", self.name):
            raise NoAnswer(
                f"{self} is named as shares. Give the numbers of units, since they decide how wide an "
                "interval is; or rename the column if it holds those"
            )

    @cached_property
    def is_numbering(self) -> bool:
        """Whether the cells are whole numbers with none left out."""
        if len(self.distinct) < 3 or not all(re.fullmatch(r"[0-9]{1,15}", text_of(c)) for c in self.distinct):
            return False
        numbers = [int(cell) for cell in self.distinct]
        return max(numbers) - min(numbers) + 1 == len(numbers)


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: list[Row]
    title: str = ""

    def cells(self, column: Column) -> list[Cell]:
        """A column's cells, for reading."""
        cells = [row.at(column.index) for row in self.rows]
        if Unreadable in set(map(type, cells)):
            at, cell = next((at, cell) for at, cell in enumerate(cells) if isinstance(cell, Unreadable))
            raise NoAnswer(f"line {self.rows[at].line}: the cell under {column} {cell.reason}")
        return cells


def find_column(table: Table, name: str, flag: str) -> Column:
    """The column that an option names, by its name or its position."""
    found = (
        [c for c in table.columns if c.name == name]
        or [c for c in table.columns if c.name and code(c.name) == code(name)]
        or [c for c in table.columns if str(c.index + 1) == name]
    )
    if len(found) > 1:
        positions = listed(column.index + 1 for column in found)
        raise NoAnswer(f"several columns are called {quoted(name)}: give {flag} a position ({positions})")
    if not found:
        raise NoAnswer(f"{flag} {quoted(name)} is not a column; there are {choices(table.columns, 30)}")
    return found[0]


def choices(columns: Iterable[Column], most: int = 8) -> str:
    return listed((quoted(c.key) if c.key == c.name else f"{c.key} (by position)" for c in columns), most)


def find_table(grid: Grid, options: Options) -> Table:
    if not grid.rows:
        raise NoAnswer("there is no data" + (": the file is empty" if not options.skip else " after --skip"))
    _turn_upright(grid)
    if grid.header_line is None:
        at = header_position(grid.rows[:HEAD_ROWS], options)
    else:
        at = next((at for at, row in enumerate(grid.rows[:HEAD_ROWS]) if row.line == grid.header_line), None)
    above, header = (grid.rows[:at], grid.rows[at]) if at is not None else ([], None)
    rows = grid.rows[0 if at is None else at + 1 :]
    if header and rows and is_units_row(rows[0]):
        above.append(rows.pop(0))
    rows = without_remarks(rows, grid.notes)
    if header and rows and grid.separator == "\t":
        header, rows = lined_up(header, rows)
    if header and not rows:
        raise NoAnswer(f"there is no data: no row of times follows line {header.line}")
    if header and _has_row_labels(header, rows, grid.separator):
        header = header if header.cells[0] == "" else Row(header.line, ["", *header.cells])
    elif header and grid.header_line is None and _is_title(header, rows, grid.separator, options):
        above, header = [*above, header], None
    if above:
        grid.notes.append(f"Skipped above the data: {shown(above)}.")
    if header is None and _is_list(rows, options):
        rows = _as_one_column(rows, grid)
    if len(rows) > MAX_ROWS:
        raise too_large("the data", MAX_ROWS, "rows")
    if grid.separator in (",", " "):
        _check_widths(header, rows, grid.separator)
    return Table(_columns(header, rows), rows, " ".join(map(joined, above)))


def _turn_upright(grid: Grid) -> None:
    """A warranty table may have a column for each shipment, with the numbers shipped in its first row."""
    for at, row in enumerate(grid.rows[:10] if len(grid.rows) <= MAX_COLUMNS else []):
        name, *sizes = row.filled[: MAX_COLUMNS + 1]
        is_shipped = set(words(name)) & SHIPPED and not set(words(name)) & {"date", "month", "year", "period"}
        if is_shipped and 2 <= len(sizes) < MAX_COLUMNS and 2 * sum(map(is_number, sizes)) > len(sizes):
            has_labels = at > 0 and len(grid.rows[at - 1].cells) == len(row.cells)
            rows, places = grid.rows[at - has_labels :], range(row.cells.index(name), len(row.cells))
            turned = (trimmed([one.at(place) for one in rows]) for place in places)
            upright = [Row(place + 1, cells) for place, cells in zip(places, turned, strict=True) if cells]
            if names_periods(upright, 0):
                grid.rows, grid.header_line = upright, upright[0].line
                grid.separator = grid.separator and ";"  # the rows may now differ in width
                grid.notes.append("Each column is a shipment, so 'line' counts columns here.")
            return


def _has_row_labels(header: Row, rows: list[Row], separator: str) -> bool:
    """Whether the first column numbers the rows and has no name, as R and pandas write a table."""
    surplus = len(rows[0].cells) - len(header.cells)
    is_short = surplus == 1 and separator == " " and len(header.cells) > 1
    unnamed = surplus == 0 if header.cells[0] == "" else is_short
    labels = [text_of(row.cells[0]) for row in rows[:HEAD_ROWS]]
    numbered = any(labels == [str(first + i) for i in range(len(labels))] for first in (0, 1))
    return unnamed and numbered and len(rows) > 2


def _is_title(header: Row, rows: list[Row], separator: str, options: Options) -> bool:
    """Whether the best candidate for a header is only a title, which names no column."""
    surplus = len(header.cells) - len(rows[0].cells)
    if len(header.filled) == 1 and max(len(row.filled) for row in rows) > 1:
        names_a_later_column = role(header.filled[0]) == "time" and header.cells[0] == ""
        return (
            not names_a_later_column or separator in (",", " ", ", ") or all(map(is_number, rows[0].filled))
        )
    if separator == " " and surplus:
        return _is_list(rows, options) or (surplus > 0 and not names_time(header))
    is_sentence = len(words(header.filled[0])) > 3
    return separator == "," and surplus < -1 and is_sentence and _is_list(rows, options)


def _is_list(rows: list[Row], options: Options) -> bool:
    """Whether cells with no header are all times, as in a list that was wrapped over several lines."""
    if options.time or options.state or options.count or options.lower or options.upper:
        return options.time == "all"
    widths = [len(row.filled) for row in rows]
    if not rows or max(widths) == 1:
        return False
    cells = [cell for row in rows[:HEAD_ROWS] for cell in row.filled[:HEAD_ROWS]]
    if any(code(cell) in FAILED | SUSPENDED or is_date(cell) for cell in cells):
        return False
    if len(rows) == 1:
        return True
    if not all(map(is_number, cells)) or widths[0] < 3:
        return False
    marked = {i for row in rows[:HEAD_ROWS] for i, c in enumerate(row.cells) if text_of(c).endswith("+")}
    try:
        values = [float(text_of(cell).rstrip("+")) for cell in cells]
    except ValueError:
        values = [1, 0]
    wrapped = widths[0] >= 5 and widths[-1] < widths[0] - 1
    return values == sorted(values) or len(marked) > 1 or wrapped


def _as_one_column(rows: list[Row], grid: Grid) -> list[Row]:
    if sum(len(row.cells) for row in rows) > MAX_ROWS:
        raise too_large("the list", MAX_ROWS, "times")
    if len(rows) > 1:
        grid.notes.append(f"Read lines {rows[0].line} to {rows[-1].line} as one list of times.")
    cells = [Row(row.line, [cell]) for row in rows for cell in row.filled]
    for line, (cell,) in cells:
        if grid.separator in (",", " ") and re.fullmatch(r"0\d\d\+?", text_of(cell)):
            raise NoAnswer(
                f"line {line}: {quoted(cell)} looks like the end of a number in thousands: "
                "put each time on a line of its own"
            )
    return cells


def _check_widths(header: Row | None, rows: list[Row], separator: str) -> None:
    """Commas and spaces also occur inside numbers, where they would shift the cells after them."""
    model = header or rows[0]
    for row in rows:
        surplus = len(row.cells) - len(model.cells)
        if (surplus > 0 and (header or len(model.cells) > 1)) or (surplus < 0 and separator == " "):
            raise NoAnswer(
                f"line {row.line} has {len(row.cells)} cells, but line {model.line} has {len(model.cells)}: "
                f"{_WIDTH_HINTS[separator]}, and "
                "name every column; if text stands above the table, pass --skip with its number of lines"
                + ("" if header else "; if every number is a time, pass --time all")
            )


def _columns(header: Row | None, rows: list[Row]) -> list[Column]:
    distinct: dict[int, dict[Cell, None]] = defaultdict(dict)
    for row in rows:
        if len(row.cells) > MAX_COLUMNS:
            raise too_large(f"line {row.line}", MAX_COLUMNS, "columns")
        for index, cell in enumerate(row.cells):
            if cell != "":
                distinct[index][cell] = None
    names = {i: text_of(c) for i, c in enumerate(header.cells[:MAX_COLUMNS] if header else []) if c != ""}
    # Short rows count in full, since a column is read on every row.
    if len(rows) * len({*names, *distinct}) > MAX_CELLS:
        raise too_large("the table", MAX_CELLS, "cells")
    uses = Counter(names.values())
    columns = []
    for index in sorted({*names, *distinct}):
        name = names.get(index, "")
        will_do = uses[name] == 1 and name.isprintable() and len(name) <= 60 and not re.match("-|none$", name)
        columns.append(Column(index, name, name if will_do else str(index + 1), list(distinct[index])))
    return columns
