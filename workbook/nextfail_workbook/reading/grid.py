"""What every format is turned into (numbered rows of cells), and the limits on its size."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from math import isfinite
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nextfail import NoAnswer

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 1_000_000  # below the first
MAX_CELLS = 20_000_000
MAX_COLUMNS = 1_000
MAX_UNITS = 10_000_000
MAX_GROUPS = 100
# Titles and the header must lie within this many rows.
HEAD_ROWS = 200

# A float is a spreadsheet's own number: it has no decimal mark to be guessed.
Cell = str | float
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Unreadable(str):
    """A cell whose stored value cannot be trusted. It stops the reading only if it is needed."""

    reason: str

    @classmethod
    def because(cls, reason: str, stored: str = "0") -> "Unreadable":
        cell = cls(stored)
        cell.reason = reason
        return cell


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass
class Grid:
    """The rows that are not empty. `notes` gathers what the user is told about the reading.

    `header_line` is where the names stand, if the format shows that.
    """

    rows: list[Row]
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    header_line: int | None = None


def cell_of(value: object) -> Cell:
    """A value from a spreadsheet or a data frame."""
    if value is None:
        return ""
    if isinstance(value, float | int | Real) and not isinstance(value, bool) and isfinite(value):
        return float(value)
    text = str(value).replace("\u200b", "").replace("\ufeff", "").strip()
    return text.removesuffix(" 00:00:00") if isinstance(value, datetime) else text


def trimmed(cells: list[Cell]) -> list[Cell]:
    """Remove the empty cells at the end, in place."""
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """A cell as a message shows it: short, and without control characters."""
    text = text_of(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Iterable[object], most: int = 8) -> str:
    words = [str(item) for item in items]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def too_large(what: str, limit: int, unit: str) -> NoAnswer:
    return NoAnswer(
        f"{what} is past the limit of {limit:,} {unit}: keep only the columns that matter, "
        "and put equal times on one row with a count column"
    )
