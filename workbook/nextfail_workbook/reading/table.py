"""Rows to a table: which row is the header, and which rows are not data."""

import re
from collections import defaultdict
from dataclasses import dataclass

from .grid import (
    HEAD_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    Cell,
    Grid,
    Row,
    quoted,
    text_of,
    too_large,
)
from .numbers import is_number, is_range
from .options import Options
from .remarks import joined, shown, without_remarks
from .vocabulary import FAILED, MISSING, SUSPENDED, TIME_UNITS, code, role, words


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    role: str
    distinct: list[Cell]

    def __str__(self) -> str:
        return quoted(self.name) if self.name else f"column {self.index + 1}"

    @property
    def words(self) -> set[str]:
        return set(words(self.name))

    @property
    def is_numeric(self) -> bool:
        """Mostly numbers, so that one bad cell is reported and does not disqualify its column."""
        cells = [cell for cell in self.distinct[:200] if code(cell) not in MISSING | {"-"}]
        return bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)

    @property
    def codes(self) -> set[str]:
        """The distinct cells as states; a column of states has few."""
        return {code(cell) for cell in self.distinct[:200]}


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: list[Row]
    title: str = ""

    def cells(self, column: Column) -> list[tuple[int, Cell]]:
        return [(row.line, row.at(column.index)) for row in self.rows]


def find_table(grid: Grid, options: Options) -> Table:
    if not grid.rows:
        raise ValueError("there is no data: the file is empty")
    at = _header_position(grid.rows[:HEAD_ROWS], options)
    above, header = (grid.rows[:at], grid.rows[at]) if at is not None else ([], None)
    rows = grid.rows[0 if at is None else at + 1 :]
    if header and rows and _is_units_row(rows[0]):
        above.append(rows.pop(0))
    rows = without_remarks(rows, grid.notes)
    if header and not rows:
        raise ValueError(f"there is no data: no row of times follows line {header.line}")
    if header and _has_row_labels(header, rows, grid.separator):
        header = header if header.cells[0] == "" else Row(header.line, ["", *header.cells])
    elif header and _is_title(header, rows, grid.separator, options):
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
        return _is_list(rows, options) or (surplus > 0 and not _names_time(header))
    is_sentence = len(words(header.filled[0])) > 3
    return separator == "," and surplus < -1 and is_sentence and _is_list(rows, options)


def _names_time(row: Row) -> bool:
    return len(row.filled) <= 6 and sum(role(cell) in ("time", "state", "count") for cell in row.filled) > 1


def _is_units_row(row: Row) -> bool:
    def is_unit(cell: Cell) -> bool:
        text = text_of(cell)
        bracketed = re.fullmatch(r"[(\[].*[)\]]", text) and not re.search(r"\d", text)
        return bool(bracketed) or text.casefold() in TIME_UNITS | {"-", "°c", "°f", "%", "pcs", "v", "kg"}

    names_one = any(len(text_of(c)) > 1 or c == "h" for c in row.filled)
    return all(map(is_unit, row.filled)) and (names_one or row.filled.count("-") > 1)


def _header_position(rows: list[Row], options: Options) -> int | None:
    """Of the rows of text above the data, the one that names most columns; the later one on a tie."""
    asked = {name.casefold() for name in (options.time, options.state, options.count) if name}
    best: tuple[int, int] | None = None
    for at, row in enumerate(rows):
        cells = row.filled[:MAX_COLUMNS]
        if is_number(cells[0]):
            break
        below = rows[at + 1] if at + 1 < len(rows) else Row(0, [])
        if any(map(is_number, cells)):
            if any(code(cell) in FAILED | SUSPENDED for cell in cells[1:]) and not _names_time(row):
                break
            if not _names_time(row) or code(cells[0]) in FAILED | SUSPENDED:
                continue
        elif _is_damaged_data(row, below):
            break
        if best and best[0] and _is_units_row(row) and len(cells) <= len(rows[best[1]].filled):
            continue
        roles = ["time" if text_of(c).casefold() in asked else role(c) for c in row.cells[:MAX_COLUMNS]]
        # A sentence that mentions "life" and "failure" is a title, however it was split.
        spans = len(below.filled) > 1 and len(cells) > 1
        score = len({*roles} - {""}) + ("time" in roles) + spans
        fits = len(row.cells) == len(below.cells) or (spans and len(row.cells) > len(below.cells))
        if fits and any(r == "time" and is_number(below.at(i)) for i, r in enumerate(roles)):
            return at
        if best is None or score >= best[0] or (spans and any(map(is_number, below.filled)) and score > 1):
            best = score, at
    return best[1] if best else None


def _is_damaged_data(row: Row, below: Row) -> bool:
    """Whether a row without a number is data all the same, which must not vanish as a header."""
    if any(role(cell) == "time" and not text_of(cell)[0].isdigit() for cell in row.filled[:MAX_COLUMNS]):
        return False
    for index, cell in enumerate(row.cells[:MAX_COLUMNS]):
        text, under = text_of(cell), below.at(index)
        if is_range(text) and is_range(text_of(under)):
            return True
        if is_number(under) and text and (code(text) in MISSING or re.match(r"[<≤~(\[]? ?\d|#[A-Z]", text)):
            return len(text.split()) < 3
        if code(text) in FAILED | SUSPENDED and code(under) in FAILED | SUSPENDED:
            return len(code(text)) == 1 or code(text) == code(under) or row.cells[0] == ""
    return False


def _is_list(rows: list[Row], options: Options) -> bool:
    """Whether cells with no header are all times, as in a list that was wrapped over several lines."""
    if options.time or options.state or options.count:
        return options.time == "all"
    widths = [len(row.filled) for row in rows]
    if not rows or max(widths) == 1:
        return False
    cells = [cell for row in rows[:HEAD_ROWS] for cell in row.filled[:HEAD_ROWS]]
    if any(code(cell) in FAILED | SUSPENDED for cell in cells):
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
            raise ValueError(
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
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells, but line {model.line} has {len(model.cells)}: "
                f"put quotes round any cell that holds a {'comma' if separator == ',' else 'space'}, and "
                "name every column" + ("" if header else "; if every number is a time, pass --time all")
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
    return [
        Column(index, names.get(index, ""), role(names.get(index, "")), list(distinct[index]))
        for index in sorted({*names, *distinct})
    ]
