"""Cells to dates. The order of day and month is decided for a whole file, never cell by cell."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime

from nextfail import NoAnswer

from .grid import Cell, quoted, text_of
from .numbers import is_number
from .vocabulary import MONTHS, words

_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9:.]+(Z|[-+][0-9:]+)?)?")
_CLOCK = re.compile(
    r"[T, ]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:\.[0-9]+)?))? ?([ap]m)?(?: ?UTC| ?Z)?$", re.I
)
_IN_DIGITS = re.compile(r"([0-9]{4}|[0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{1,2})\.?")
_YEAR_AND_MONTH = re.compile(r"((?:19|20)[0-9]{2})[-/M]([0-9]{1,2})|([0-9]{1,2})[-/]((?:19|20)[0-9]{2})")
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "mon", "tue", "wed", "thu", "fri", "sat", "sun"}
_FILLERS |= {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
# A spreadsheet counts days from here. These counts span 1954 to 2064, and are no years.
_SPREADSHEET_ZERO = date(1899, 12, 30).toordinal()
_SPREADSHEET_DAYS = 20_000, 60_000
_SECONDS_A_DAY = 86_400


def readings(cell: Cell) -> dict[str, float]:
    """The day that a cell names under each order that fits it. The key "" says that the order is plain."""
    if not isinstance(cell, str) or not 6 <= len(cell) <= 50:
        return {}
    if _ISO.fullmatch(cell):
        return _iso(cell)
    part = 0.0
    if clock := _CLOCK.search(cell):
        hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
        part = (3600 * hour + 60 * int(clock[2]) + float(clock[3] or 0)) / _SECONDS_A_DAY
        cell = cell[: clock.start()]
    days = {order: _day(*triple) for order, triple in _triples(cell).items()}
    return {order: day + part for order, day in days.items() if day}


def _iso(cell: str) -> dict[str, float]:
    try:
        moment = datetime.fromisoformat(cell)
        moment = moment.astimezone(UTC) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        return {}
    return {
        "": moment.toordinal() + (3600 * moment.hour + 60 * moment.minute + moment.second) / _SECONDS_A_DAY
    }


def _triples(text: str) -> dict[str, tuple[str, int, int]]:
    """(year, month, day) under each order."""
    if match := _IN_DIGITS.fullmatch(text):
        a, mark, b, c = match.groups()
        if len(a) == 4:
            return {"": (a, int(b), int(c))}
        triples = {"dmy": (c, int(b), int(a)), "mdy": (c, int(a), int(b))}
        # A short year comes first only between dashes, unless the user says so.
        return triples | (
            {"ymd" if mark == "-" else "ymd if asked": (a, int(b), int(c))} if len(c) < 3 else {}
        )
    parts = [word for word in words(text) if word not in _FILLERS]
    months = [MONTHS[word] for word in parts if word in MONTHS]
    numbers = [word for word in parts if word.isascii() and word.isdigit()]
    if (len(months), len(numbers), len(parts)) != (1, 2, 3):
        return {}
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return {"": (year, months[0], int(day))}


def _day(year: str, month: int, day: int) -> int | None:
    try:
        return date(_year(year), month, day).toordinal() if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None


def _year(text: str) -> int:
    """Two digits stand for 1969 to 2068, as in POSIX."""
    return int(text) if len(text) > 2 else 1969 + (int(text) - 69) % 100


def day_number(cell: Cell) -> float | None:
    """A date written as a number: 20240304, or a spreadsheet's 45355."""
    text = text_of(cell)
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        return readings(f"{text[:4]}-{text[4:6]}-{text[6:]}").get("")
    if (
        re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", text)
        and _SPREADSHEET_DAYS[0] < float(text) < _SPREADSHEET_DAYS[1]
    ):
        return _SPREADSHEET_ZERO + float(text)
    return None


def month_of(cell: Cell) -> int | None:
    """For a month of a year, as in 2024-03 or Mar 24, the months since the year 0."""
    if not isinstance(cell, str) or not 6 <= len(cell) <= 20:
        return None
    if match := _YEAR_AND_MONTH.fullmatch(cell):
        year, month = match[1] or match[4], int(match[2] or match[3])
    elif len(parts := sorted(words(cell))) == 2 and re.fullmatch(r"(19|20)?[0-9]{2}", parts[0]):
        year, month = parts[0], MONTHS.get(parts[1], 0)
    else:
        return None
    return 12 * _year(year) + month - 1 if 1 <= month <= 12 else None


def is_date(cell: Cell) -> bool:
    return bool(readings(cell)) or month_of(cell) is not None


def is_value(cell: Cell) -> bool:
    """Whether a cell holds what a row of data has, and a header lacks."""
    return is_number(cell) or is_date(cell)


def day_order(cells: Iterable[Cell], order: str | None) -> str:
    """The order of day and month that fits all the dates among the cells. Asks if several do."""
    if order:
        return order
    orders, example, open_cells = {"dmy", "mdy", "ymd"}, "", []
    for cell in cells:
        found = {} if isinstance(cell, str) and _ISO.fullmatch(cell) else readings(cell)
        if (
            not found
            or "" in found
            or (orders <= found.keys() - {"ymd if asked"} and len(set(found.values())) < 2)
        ):
            continue
        if not orders & found.keys():
            raise NoAnswer(
                f"{quoted(cell)} fits no order of day and month that {example or 'is usual'}"
                f"{' fits' * bool(example)}: write the dates in one way, best as YYYY-MM-DD"
            )
        if not orders <= found.keys():
            orders, example = orders & found.keys(), quoted(cell)
        if len(orders) > 1:
            open_cells.append((cell, found))
    for cell, found in open_cells:
        if len({found[one] for one in orders}) > 1:
            ways = (f"--dates {one} if it is {shown_day(found[one])}" for one in sorted(orders))
            raise NoAnswer(f"day and month cannot be told apart in {quoted(cell)}: pass {', or '.join(ways)}")
    return min(orders)


def day_of(cell: Cell, order: str) -> float | None:
    """Days since the year 1, with the time of day as a fraction."""
    found = readings(cell)
    return found.get("") or found.get(order) or found.get(f"{order} if asked")


def shown_day(day: float) -> str:
    moment = date.fromordinal(int(day))
    return f"{moment.day} {moment:%B} {moment.year}"
