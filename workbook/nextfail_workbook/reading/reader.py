"""What every layout works with: a `Reader` of one table, and the `Units` that it gives back."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from nextfail import NoAnswer

from . import parts
from .grid import MAX_UNITS, Cell, Flags, Floats, Grid, Indices, quoted
from .numbers import Numbers, written
from .options import OPTIONS, Options
from .table import Column, Table, find_column
from .vocabulary import CUMULATIVE, is_blank

_COLUMN_OPTIONS = ("time", "state", "count", "lower", "upper", "entry", "start", "id")
# The options that only some layouts take.
_LAYOUT_OPTIONS = {*_COLUMN_OPTIONS, "failed", "units", "rounded", "as_of"} - {"id"}


@dataclass(frozen=True)
class Units:
    """`count` units from the table's `row` failed in (lower, upper], or survive at `lower` if `upper` is inf.

    Attributes
    ----------
    columns : list of Column
        Those that say when the units ended, how, or how many they are.
    labels : list of Column
        Others that were read, by which the units may still be grouped.
    entry : array, optional
        The ages at which watching began, if the layout gives them.
    unit : str
        The ages' unit, if the layout fixes it.
    """

    lower: Floats
    upper: Floats
    count: Floats
    row: Indices
    columns: Sequence[Column | None]
    labels: Sequence[Column | None] = ()
    entry: Floats | None = None
    unit: str = ""


def tallied(
    lower: Floats, upper: Floats, failed: Floats, left: Floats, columns: Sequence[Column | None]
) -> Units:
    """Rows that each count the failures in (lower, upper], and the units last seen working at its end."""
    seen = np.where(upper < np.inf, upper, lower)
    return Units(
        np.concatenate([lower, seen]),
        np.concatenate([upper, np.full(len(seen), np.inf)]),
        np.concatenate([failed, left]),
        np.tile(np.arange(len(seen)), 2),
        columns,
    )


class Reader:
    """A table's selected rows, the user's options, and the notes so far.

    Attributes
    ----------
    whole : Table
        The table before ``--where``, which may show what a part of it leaves open.
    table, selected : Table, array
        The selected rows, and their places in `whole`.
    named : dict
        For each option that names a column, that column, or None if it was not given or is 'none'.
    parts : list of Column
        The columns of ``--where`` and ``--group``.
    aside : list of Column
        The columns on late entry and truncation, which are no layout's to take.
    """

    def __init__(self, whole: Table, grid: Grid, options: Options) -> None:
        self.whole, self.options = whole, options
        self.selected, self.parts = parts.selected(whole, options.where or ())
        self.table = parts.rows_of(whole, self.selected)
        self.group = find_column(whole, options.group, "--group") if options.group else None
        self.parts += [self.group] if self.group else []
        self._labels: dict[Column, tuple[list[str], Indices]] = {}
        self.notes, self._separator = grid.notes, grid.separator
        self.named = {option: self._named(option) for option in _COLUMN_OPTIONS}
        self.aside: list[Column] = []
        self._decimal: str | None = None
        for option, column in self.named.items():
            first = next(other for other, same in self.named.items() if same is column)
            if column and first != option:
                raise NoAnswer(f"--{first} and --{option} must name different columns")

    def _named(self, option: str) -> Column | None:
        name = getattr(self.options, option)
        if name is None or (option == "time" and name == "all"):
            return None
        if name.casefold() == "none" and option != "time" and all(c.name != name for c in self.table.columns):
            return None
        return find_column(self.table, name, f"--{option}")

    def on(self, table: Table) -> "Reader":
        """The same reader on other rows."""
        other = copy(self)
        other.table = table
        return other

    def labels(self, column: Column) -> tuple[list[str], Indices]:
        """A column's different values, and which of them each selected row has."""
        if column not in self._labels:
            names, levels = parts.labels(self.whole, column)
            self._labels[column] = names, levels[self.selected]
        return self._labels[column]

    def free(self, *taken: Column | None) -> list[Column]:
        """The columns that are not yet spoken for."""
        spoken_for = {*self.named.values(), *self.aside, *taken}
        return [column for column in self.table.columns if column not in spoken_for]

    def given(self, *options: str) -> bool:
        return any(getattr(self.options, option) is not None for option in options)

    def takes_only(self, layout: str, *options: str) -> None:
        """Refuse an option that the layout would pass over."""
        for option in OPTIONS:
            value = getattr(self.options, option.name)
            if option.name in _LAYOUT_OPTIONS - {*options} and value not in (None, "none", "no"):
                raise NoAnswer(f"{option.flag} does not apply: this is {layout}, so leave it out")

    def line(self, row: int | np.integer) -> int:
        return self.table.rows[row].line

    def refuse(self, wrong: Flags | np.bool_, problem: str, *columns: Column | None) -> None:
        """Stop at the first row that is wrong. Its cells in `columns` fill the problem's {}."""
        if wrong.any():
            row = self.table.rows[int(wrong.argmax())]
            pieces = problem.split("{}", len(columns))
            cells = [quoted(row.at(column.index)) if column else "" for column in columns]
            raise NoAnswer(f"line {row.line}: " + "".join(map(str.__add__, pieces, [*cells, ""])))

    def times(self, columns: Sequence[Sequence[Cell]], blanks: bool = False) -> list[tuple[Floats, Flags]]:
        """Read columns of cells with one decimal mark: each one's ages, and which are marked as in 12+.

        With `blanks`, a cell with no value gives NaN.
        """
        numbers, values = self._numbers(columns, "time", blanks)
        marked = {cell for cell, number in numbers.texts.items() if number.suspended}
        return [
            (_looked_up(cells, values), np.array([cell in marked for cell in cells], dtype=bool))
            for cells in columns
        ]

    def counts(self, column: Column, blank: float | None = None, as_written: bool = False) -> Floats:
        """Read a column of counts. `blank` is what a cell with no value stands for, if that is allowed."""
        column.check_not_shares()
        cells = self.table.cells(column)
        counts = _looked_up(cells, self._numbers([cells], "count", blank is not None)[1])
        self.refuse(counts > MAX_UNITS, f"the count {{}} is past the limit of {MAX_UNITS:,} units", column)
        if blank is not None:
            counts[np.isnan(counts)] = blank
        if column.words & CUMULATIVE and not as_written:
            counts = np.diff(counts, prepend=0)
            self.refuse(counts < 0, f"{column} is cumulative, but falls: sort the rows, or select one group")
            self.notes.append(f"{column} is cumulative, so each row counts its rise.")
        return counts

    def _numbers(
        self, columns: Sequence[Sequence[Cell]], what: str, blanks: bool
    ) -> tuple[Numbers, dict[Cell, float]]:
        lines = [row.line for row in self.table.rows]
        skipped = {cell for cells in columns for cell in set(cells) if is_blank(cell)} if blanks else set()
        pairs = (
            pair for cells in columns for pair in zip(lines, cells, strict=True) if pair[1] not in skipped
        )
        numbers = Numbers(pairs, what)
        mark = self.options.decimal or numbers.proven_mark() or self._decimal or self._mark_of_other_rows()
        if what == "time":
            self._decimal = self._decimal or mark
        values = numbers.values(mark or numbers.likely_mark(self._separator, self.notes))
        return numbers, values | dict.fromkeys(skipped, np.nan)

    def _mark_of_other_rows(self) -> str | None:
        """The decimal mark as the times in rows left out by --where prove it."""
        columns = [c for c in self.table.columns if c.role == "time"] if self.table is not self.whole else []
        numbers = (written(cell) for column in columns for cell in column.values if isinstance(cell, str))
        marks = {number.marks for number in numbers if number and len(number.marks) == 1}
        return marks.pop() if len(marks) == 1 else None


def _looked_up(cells: Sequence[Cell], values: dict[Cell, float]) -> Floats:
    return np.fromiter(map(values.__getitem__, cells), dtype=float, count=len(cells))
