"""The labels of a warranty table: periods of service, as in m1, m2, or of the calendar, as in Jan, Feb."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple

from . import dates
from .grid import Cell, text_of
from .numbers import is_number
from .vocabulary import MONTHS, PERIOD, code, words

_LONGEST_MONTH = 31


class Periods(NamedTuple):
    """Labels as numbers in one unit. `cycle` is where they start again if they name no year."""

    numbers: list[int]
    unit: str
    cycle: int = 0


def of_service(labels: Sequence[Cell]) -> list[int] | None:
    """The numbers in labels such as 1, m1, 'Month 1' or '0-3 months', if they rise."""
    stems, numbers = set(), []
    for label in labels:
        label = code(label) if is_number(label) and text_of(label)[-1].isdigit() else label
        parts = words(label)
        digits = [word for word in parts if word.isdecimal()]
        if not 1 <= len(digits) <= 2 or len(digits[-1]) > 3 or re.search(r"\d[.,]\d", text_of(label)):
            return None
        stems |= set(parts) - set(digits)
        numbers.append(int(digits[-1]))
    return numbers if stems <= PERIOD and all(a < b for a, b in pairwise(numbers)) else None


def of_calendar(labels: Sequence[Cell], order: str | None = None) -> Periods | None:
    """Months, quarters, weeks or years, if every label is one. Months with no year keep their order."""
    distinct = list(dict.fromkeys(labels))
    for kind in _months, _quarters, _years:
        if all(kind(label) is not None for label in distinct):
            found = {label: kind(label) or 0 for label in distinct}
            cycle = {_months: 12, _quarters: 4}.get(kind, 0) * (max(found.values(), default=0) < 12)
            return Periods([found[label] for label in labels], kind.__name__[1:], cycle)
    if not all(dates.readings(label) or dates.day_number(label) for label in distinct):
        return None
    order = order or _monthly_order(distinct) or dates.day_order(distinct, None)
    days = {label: int(dates.day_of(label, order) or dates.day_number(label) or 1) for label in distinct}
    in_order = sorted(set(days.values()))
    if len(in_order) > 1 and all((b - a) % 7 == 0 for a, b in pairwise(in_order)) and not _monthly(in_order):
        return Periods([days[label] // 7 for label in labels], "weeks")
    return Periods([_month_of_day(days[label]) for label in labels], "months")


def is_calendar(label: Cell) -> bool:
    is_period = any(kind(label) is not None for kind in (_months, _quarters, _years))
    return is_period or dates.is_date(label) or dates.day_number(label) is not None


def unwrapped(numbers: Sequence[int], cycle: int) -> list[int]:
    """Nov, Dec, Jan as 10, 11, 12. Less than a full year may come in any order."""
    present = sorted(set(numbers))
    if not cycle:
        return list(numbers)
    if len(present) < cycle:
        gaps = {b: (b - a) % cycle for a, b in pairwise([present[-1], *present])}
        first = max(gaps, key=lambda number: gaps[number])
        return [first + (number - first) % cycle for number in numbers]
    way = -1 if (numbers[0] - numbers[1]) % cycle == 1 else 1
    return list(accumulate(numbers, lambda last, number: last + way * (way * (number - last) % cycle)))


def _months(label: Cell) -> int | None:
    parts = [word for word in words(label) if word not in PERIOD]
    if len(parts) == 1 and parts[0] in MONTHS:
        return MONTHS[parts[0]] - 1
    return dates.month_of(label) or dates.month_of(" ".join(parts))


def _quarters(label: Cell) -> int | None:
    match = re.fullmatch(r"(?:(\d{4}) )?q ([1-4])(?: (\d{4}|\d\d))?", " ".join(words(label)))
    return 4 * int(match[1] or match[3] or 0) + int(match[2]) - 1 if match else None


def _years(label: Cell) -> int | None:
    return int(text_of(label)) if re.fullmatch(r"(19|20)\d\d", text_of(label)) else None


def _month_of_day(day: int) -> int:
    moment = date.fromordinal(day)
    return 12 * moment.year + moment.month - 1


def _monthly(days: Sequence[float]) -> bool:
    return all(_LONGEST_MONTH - 3 <= b - a <= _LONGEST_MONTH for a, b in pairwise(days))


def _monthly_order(labels: Sequence[Cell]) -> str | None:
    """1/2/2024, 1/3/2024 and so on are months, and not the first days of January."""
    for order in "dmy", "mdy":
        days = sorted(dates.day_of(label, order) or 0 for label in labels)
        if days[0] and _monthly(days):
            return order
    return None
