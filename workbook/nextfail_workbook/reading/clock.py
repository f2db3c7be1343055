"""Columns of dates, months, years or meter readings, put on one scale so that they can be subtracted."""

import re
from datetime import date

import numpy as np

from nextfail import NoAnswer

from . import dates
from .grid import Cell, Floats, quoted
from .reader import Reader
from .table import Column
from .vocabulary import BLANK, SUSPENDED, code

# Systems that cannot leave a date empty write one such as 1900-01-01 or 9999-12-31.
_NO_DATE = re.compile(r"9999-12-31.*|0000-00-00.*|1900-01-0[01].*|1899-12-3[01].*|00:00:00")
_NO_END = BLANK | SUSPENDED | {"ongoing", "no"}
_DECIMALS = 9  # of a day: below a millisecond, and above the noise of subtracting two dates


class Clock:
    """`unit` is days, months or years, or empty for plain numbers."""

    def __init__(self, reader: Reader, columns: list[Column]) -> None:
        self._reader = reader
        values = [cell for column in columns for cell in column.values]
        if any(map(dates.readings, values)) or all(_holds_day_numbers(c) for c in columns if c.values):
            self.unit = "days"
        elif any(column.is_dated for column in columns):
            self.unit = "months"
        else:
            self.unit = "years" if columns[0].is_years else ""
        for column in columns:
            _check_not_half_converted(column)
        cells = [cell for column in columns for cell in column.distinct] if self.unit == "days" else []
        self._order = dates.day_order([*cells, reader.options.as_of or ""], reader.options.dates)
        self.moment = {"years": "year", "": "reading"}.get(self.unit, "date")
        self.doubt = ", or check --dates" * reader.given("dates")
        example = next((cell for cell in cells if len(set(dates.readings(cell).values())) > 1), None)
        example = example or next((cell for cell in cells[:1] if dates.day_number(cell)), None)
        if example and (day := self._moment(example)) > 0:
            reader.notes.append(f"Read {quoted(example)} as {dates.shown_day(day)}.")

    def read(self, column: Column | None) -> Floats:
        """NaN where a cell names no moment."""
        reader = self._reader
        if column is None:
            return np.full(len(reader.table.rows), np.nan)
        cells = reader.table.cells(column)
        if self.unit in ("years", ""):
            moments = reader.times([["" if _is_no_end(cell) else cell for cell in cells]], blanks=True)[0][0]
            wrong = (moments < 1000) & (self.unit == "years")
        else:
            values = {cell: self._moment(cell) for cell in set(cells)}
            moments = np.array([values[cell] for cell in cells], dtype=float)
            wrong = moments < 0
        kind = {"days": "a date", "months": "a month of a year"}.get(self.unit, "a year")
        reader.refuse(wrong, f"{{}} under {column} is not {kind}. Correct it{self.doubt}", column)
        return moments

    def _moment(self, cell: Cell) -> float:
        """-1 for a cell that cannot be read."""
        if isinstance(cell, str) and _NO_DATE.fullmatch(cell):
            return np.nan
        found = (
            dates.month_of(cell)
            if self.unit == "months"
            else dates.day_of(cell, self._order) or dates.day_number(cell)
        )
        return found or (np.nan if _is_no_end(cell) else -1)

    def as_of(self) -> float:
        text = self._reader.options.as_of or ""
        if self.unit == "days":
            moment = dates.day_of(text, self._order)
        elif self.unit and (day := dates.readings(text).get("")):
            today = date.fromordinal(int(day))
            moment = today.year if self.unit == "years" else 12 * today.year + today.month - 1
        elif self.unit == "months":
            moment = dates.month_of(text)
        else:
            moment = float(text) if re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", text) else None
        if moment is None:
            example = {"years": "2025", "": "1200"}.get(self.unit, "2025-06-30")
            raise NoAnswer(f"--as-of {quoted(text)} is not a {self.moment}: write it as in {example}")
        return moment

    def span(self, start: Floats, end: Floats) -> Floats:
        return np.round(end - start, _DECIMALS) if self.unit else end - start

    def shown(self, moment: float) -> str:
        return dates.shown_day(moment) if self.unit == "days" else str(self._reader.options.as_of)


def _is_no_end(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and code(cell) in _NO_END


def _holds_day_numbers(column: Column) -> bool:
    return column.role != "time" and all(map(dates.day_number, column.values))


def _check_not_half_converted(column: Column) -> None:
    """A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest."""
    found = {cell: dates.readings(cell) for cell in column.values}
    as_text = [cell for cell, days in found.items() if days and "" not in days]
    converted = [date.fromordinal(int(days[""])) for days in found.values() if "" in days]
    if not as_text or any(len(set(found[cell].values())) > 1 for cell in as_text):
        return
    if all(day.day <= 12 for day in converted) and any(day.day != day.month for day in converted):
        raise NoAnswer(
            f"under {column}, {quoted(as_text[0])} is written unlike the dates up to the 12th of a month. A "
            "spreadsheet has probably swapped day and month in those: import the dates again, in their own "
            "order"
        )
