"""Which row names the columns."""

import re

from . import periods
from .dates import is_date, is_value
from .grid import MAX_COLUMNS, Cell, Row, text_of
from .numbers import is_number, is_range
from .options import Options
from .vocabulary import FAILED, INTERVAL, MISSING, SHIPPED, SUSPENDED, TIME_UNITS, code, role, words


def names_time(row: Row) -> bool:
    return len(row.filled) <= 6 and sum(role(cell) in ("time", "state", "count") for cell in row.filled) > 1


def is_units_row(row: Row) -> bool:
    def is_unit(cell: Cell) -> bool:
        text = text_of(cell)
        bracketed = re.fullmatch(r"[(\[].*[)\]]", text) and not re.search(r"\d", text)
        return bool(bracketed) or text.casefold() in TIME_UNITS | {"-", "°c", "°f", "%", "pcs", "v", "kg"}

    names_one = any(len(text_of(c)) > 1 or c == "h" for c in row.filled)
    return all(map(is_unit, row.filled)) and (names_one or row.filled.count("-") > 1)


def header_position(rows: list[Row], options: Options) -> int | None:
    """Of the rows of text above the data, the one that names most columns; the later one on a tie."""
    named = options.time, options.state, options.count, options.lower, options.upper, options.start
    asked = {name.casefold() for name in named if name}
    best: tuple[int, int] | None = None
    for at, row in enumerate(rows):
        cells = row.filled[:MAX_COLUMNS]
        if names_periods(rows, at):
            return at
        if is_value(cells[0]):
            if _is_prose(row, rows[-1]):
                continue
            break
        below = rows[at + 1] if at + 1 < len(rows) else Row(0, [])
        if any(map(is_value, cells)):
            if (
                any(code(cell) in FAILED | SUSPENDED for cell in cells[1:])
                and not names_time(row)
                and not _is_prose(row, rows[-1])
            ):
                break
            if not names_time(row) or code(cells[0]) in FAILED | SUSPENDED | INTERVAL:
                continue
        elif _is_damaged_data(row, below):
            break
        if best and best[0] and is_units_row(row) and len(cells) <= len(rows[best[1]].filled):
            continue
        roles = ["time" if text_of(c).casefold() in asked else role(c) for c in row.cells[:MAX_COLUMNS]]
        # A sentence that mentions "life" and "failure" is a title, however it was split.
        spans = len(below.filled) > 1 and len(cells) > 1
        score = len({*roles} - {""}) + ("time" in roles) + spans
        fits = len(row.cells) == len(below.cells) or (spans and len(row.cells) > len(below.cells))
        if (
            fits
            and any(r == "time" and is_number(below.at(i)) for i, r in enumerate(roles))
            and not names_periods(rows, at + 1)
            and not _is_sentence(row, rows[-1])
        ):
            return at
        if (
            best is None
            or score >= best[0]
            or (spans and any(map(is_value, below.filled)) and (score > 1 or _tops_the_data(at, rows)))
        ):
            best = score, at
    return best[1] if best else None


def _is_sentence(row: Row, last: Row) -> bool:
    return len(row.cells) > 2 * len(last.cells) + 2 and any(map(is_number, row.cells[:MAX_COLUMNS]))


def _tops_the_data(at: int, rows: list[Row]) -> bool:
    """Whether a row of names, known or not, is as wide as the rows of values below it."""
    row, below = rows[at], rows[at + 1 : at + 4]
    fits = all(len(one.cells) == len(row.cells) for one in below) and is_value(below[0].filled[0])
    return fits and not any(map(is_value, row.cells[:MAX_COLUMNS]))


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


def _is_prose(row: Row, last: Row) -> bool:
    """Whether a row that begins with a number or a date is text all the same, as in '1 = failed by wear'."""
    if len(row.filled) == 1:
        return not is_number(row.filled[0]) and len(last.filled) > 1
    texts = [text_of(cell) for cell in row.filled[:MAX_COLUMNS] if not is_value(cell)]
    is_longer = len(row.cells) > len(last.cells) + 1 and len(texts) > 2
    return (is_longer or texts[:1] == ["="]) and not any(map(is_value, row.filled[1:2]))


def names_periods(rows: list[Row], at: int) -> bool:
    """Whether a row heads a warranty table: it ends in periods, which may be numbers or dates."""
    if at + 1 >= len(rows):
        return False
    cells, below = rows[at].cells[:MAX_COLUMNS], rows[at + 1].cells
    first = next((index for index, cell in enumerate(cells) if index and _is_period(cell)), len(cells))
    labels = [cell for cell in cells[first:] if _is_period(cell)]
    if len(labels) < 2 or any(map(is_value, cells[:first])):
        return False
    said = [
        {word for cell in row.cells[:first] for word in words(cell)} for row in rows[max(at - 1, 0) : at + 1]
    ]
    # A row of data may end in dates too, but then the next row has dates there, and no number shipped.
    has_sizes = (said[-1] & SHIPPED or any(map(is_number, below[:first]))) and not any(
        map(is_date, below[first:])
    )
    is_named = (
        bool(set().union(*said) & SHIPPED) or role(cells[first - 1]) == "count" or not any(cells[:first])
    )
    numbers = periods.of_service(labels)
    begins_early = numbers is not None and numbers[0] <= numbers[1] - numbers[0]
    return bool(has_sizes and is_named) and (begins_early or all(map(periods.is_calendar, labels)))


def _is_period(cell: Cell) -> bool:
    return periods.is_calendar(cell) or periods.of_service([cell]) is not None
