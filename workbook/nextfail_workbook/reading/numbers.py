"""Cells to numbers. The decimal mark is decided for a whole column, never cell by cell."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from nextfail import NoAnswer

from .grid import Cell, Floats, quoted
from .vocabulary import TIME_UNITS

_PLAIN_FORMS = {0xFF01 + i: 0x21 + i for i in range(94)} | str.maketrans("\xa0\u202f\u2009’−", "   '-")
_PLAIN = re.compile(r"[0-9]{1,30}(\.[0-9]{1,29})?")
_NUMBER = re.compile(
    r"(?P<above>>=? ?|≥ ?)?(?P<sign>[-+]?)(?P<digits>[.,]?[0-9]+(?:[.,' ][0-9]+)*\.?)"
    r"(?P<power>[eE][-+]?[0-9]+)? ?(?P<plus>\+?) ?(?P<unit>[A-Za-z]*)(?P<late_plus>\+?)"
)
_SPELLINGS = {
    point: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])(?:[0-9]{{2,3}}\1)*[0-9]{{3}})(?:[{point}][0-9]*)?"
    )
    for point, group in (".,", ",.")
}
_BOUND = r"[0-9.,]*[0-9]"
_RANGES = [
    re.compile(rf"()(?:<=?|≤) ?({_BOUND} ?[a-z]*)", re.I),
    re.compile(rf"({_BOUND}) ?(?:-|–|to|\.\.) ?({_BOUND} ?[a-z]*|inf)", re.I),
    re.compile(r"[(\[] ?([0-9.]+|-inf) ?[,;] ?([0-9.]+|inf) ?[)\]]", re.I),
]
_CLOCK = re.compile(r"(\d+ days?,? )?\d+:\d\d.*")
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}.*")


class Written(NamedTuple):
    """A number before its decimal mark is known. `marks` holds those that would make sense."""

    sign: str
    digits: str
    power: str
    suspended: bool
    unit: str
    marks: str

    def value(self, decimal: str) -> float:
        digits = self.digits
        if decimal == "," or not digits.replace(".", "").isdigit():
            digits = re.sub(f"[^0-9{decimal}]", "", digits).replace(",", ".")
        return float(self.sign + digits + self.power)


def written(cell: str) -> Written | None:
    match = len(cell) <= 60 and _NUMBER.fullmatch(cell if cell.isascii() else cell.translate(_PLAIN_FORMS))
    if not match:
        return None
    above, sign, digits, power, plus, unit, late_plus = match.groups("")
    marks = ".," if digits.isdigit() else "".join(m for m in ".," if _SPELLINGS[m].fullmatch(digits))
    if power and len(marks) == 2 and not digits.isdigit():
        marks = "," if "," in digits else "."
    # A single letter may be a state as well as a unit: 12s, 12d.
    if not marks or (unit and unit.lower() not in TIME_UNITS - {"s", "d"}):
        return None
    return Written(sign, digits, power, bool(above or plus or late_plus), unit.lower(), marks)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or written(cell) is not None


def range_ends(cell: Cell) -> tuple[str, str] | None:
    """The two ends of a range, as in '10-20', '(10, 20]' or '<5'. An open one is empty."""
    if isinstance(cell, str) and len(cell) <= 60:
        for spelling in _RANGES:
            if match := spelling.fullmatch(cell):
                lower, upper = ("" if "inf" in end.lower() else end for end in match.groups())
                return lower, upper
    return None


def is_range(cell: Cell) -> bool:
    return range_ends(cell) is not None


def rough_values(cells: list[str]) -> Floats:
    """Roughly each cell's value, for putting them in order. NaN for one that is no number."""
    return np.array([_rough_value(cell) for cell in cells])


def _rough_value(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        number = written(cell)
        return number.value(number.marks[0]) if number else np.nan


def _not_a_number(line: int, cell: str, what: str) -> NoAnswer:
    # No hint says to delete the row: it may be a survivor's, and without those the lives seem too short.
    survivor = "; if the unit has not failed, give the age that it has reached, as in 12+" * (what == "time")
    if not cell:
        return NoAnswer(f"line {line}: the {what} is empty. Fill it in{survivor}")
    found = f"line {line}: the {what} {quoted(cell)}"
    if _CLOCK.fullmatch(cell[:60]):
        return NoAnswer(f"{found} is a clock time; give each unit's age as a plain number, such as hours")
    if _DATE.fullmatch(cell[:60]):
        return NoAnswer(f"{found} is a date among numbers; correct it")
    return NoAnswer(f"{found} is not a number. Correct it{survivor}")


class Numbers:
    """The distinct cells of a column (given with their lines), parsed once each."""

    def __init__(self, cells: Iterable[tuple[int, Cell]], what: str) -> None:
        self.what = what
        self.lines: dict[Cell, int] = {}
        for line, cell in cells:
            self.lines.setdefault(cell, line)
        # Only the cells that need it are taken apart: in a large file, `float` reads nearly all.
        self.texts: dict[Cell, Written] = {}
        point_is_proven = False
        for cell, line in self.lines.items():
            if not isinstance(cell, str) or (_PLAIN.fullmatch(cell) and (point_is_proven or "." not in cell)):
                continue
            if (number := written(cell)) is None:
                raise _not_a_number(line, cell, what)
            self.texts[cell] = number
            point_is_proven |= number.marks == "."
        units = {number.unit.rstrip("s"): cell for cell, number in self.texts.items() if number.unit}
        if len(units) > 1:
            one, other, *_ = units.values()
            raise NoAnswer(f"{self._at(one)} and {self._at(other)} differ in unit: convert them to one")

    def _at(self, cell: Cell) -> str:
        return f"{quoted(cell)} on line {self.lines[cell]}"

    def proven_mark(self) -> str | None:
        """The decimal mark, if some cell can be read in one way only."""
        proofs: dict[str, Cell] = {}
        for cell, number in self.texts.items():
            if len(number.marks) == 1:
                proofs.setdefault(number.marks, cell)
        if len(proofs) == 2:
            raise NoAnswer(
                f"{self._at(proofs['.'])} needs a decimal point, but {self._at(proofs[','])} needs a "
                "decimal comma: write them in one way (--decimal says which)"
            )
        return next(iter(proofs), None)

    def likely_mark(self, separator: str, notes: list[str]) -> str:
        """The decimal mark when no cell proves it, as with 1.234; asks unless there is little doubt."""
        open_cells = [cell for cell, number in self.texts.items() if re.search("[.,]", number.digits)]
        if not open_cells:
            return "."
        first = open_cells[0]
        digits = [self.texts[cell].digits for cell in open_cells]
        marks = {d[-4] for d in digits}
        mark = digits[0][-4]
        whole = [n.value(".") for n in self.texts.values() if n.digits.isdigit()]
        whole += [float(cell) for cell in self.lines if cell not in self.texts]
        if self.what == "count" and len(marks) == 1 and not all(d.endswith("000") for d in digits):
            return "," if mark == "." else "."
        like_thousands = whole or all(d.endswith("0") for d in digits)
        points_are_decimal = marks == {"."} and (
            separator == "," or (separator != ";" and not like_thousands)
        )
        commas_are_thousands = marks == {","} and separator == "," and whole and 100 <= max(whole) < 1000
        if points_are_decimal or commas_are_thousands:
            value = self.texts[first].value(".")
            notes.append(f"Read {self._at(first)} as {value:.15g}; --decimal , reads it the other way.")
            return "."
        number = self.texts[first]
        raise NoAnswer(
            f"the {self.what} {self._at(first)} may be {number.value('.'):g} or {number.value(','):g}: "
            "pass --decimal . for the first, or --decimal , for the second"
        )

    def values(self, decimal: str) -> dict[Cell, float]:
        """Each cell's value, checked to be a possible time or count."""
        values = {}
        for cell, line in self.lines.items():
            number = self.texts.get(cell)
            if number and decimal not in number.marks:
                raise NoAnswer(f"line {line}: {quoted(cell)} is not a number under --decimal {decimal}")
            value = number.value(decimal) if number else float(cell)
            if problem := self._problem(number, value):
                raise NoAnswer(f"line {line}: the {self.what} {quoted(cell)} {problem}")
            values[cell] = abs(value)
        return values

    def _problem(self, number: Written | None, value: float) -> str:
        if value < 0:
            return "is negative" + "; a time is an age since the start of the test" * (self.what == "time")
        if self.what == "count":
            marked = number and (number.suspended or number.unit)
            return "is not a whole number of units" if marked or value % 1 > 0 else ""
        if value != 0 and not 1e-100 <= value <= 1e100:
            return "is outside 1e-100 to 1e100; use another unit of time"
        return ""
