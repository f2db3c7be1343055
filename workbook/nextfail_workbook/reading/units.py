"""A table to the units on test: their times, states and counts."""

import numpy as np
from numpy.typing import NDArray

import nextfail as nf

from . import states
from .grid import MAX_UNITS, Cell, Grid, listed, quoted
from .layout import Part, find_parts
from .numbers import INTERVAL_REFUSAL, Numbers
from .options import Options
from .table import Column, Table
from .vocabulary import MISSING, REMAINING, code

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def to_sample(table: Table, grid: Grid, options: Options) -> nf.Sample:
    parts = find_parts(table, options)
    if options.failed is not None and not any(part.state for part in parts):
        raise ValueError("--failed needs a column of states, and none was found: name it with --state")
    reader = _PartReader(table, grid, options, parts)
    times, failed, counts = map(np.concatenate, zip(*map(reader.read, parts), strict=True))
    _describe(parts, table, grid.notes, all_failed=bool(failed.all()))
    _check_last_row(times, table, grid.notes)
    if options.state is None:
        _check_remaining(parts, table, counts[~failed][np.argsort(times[~failed])], options)
    total = int(counts.sum())
    if max(total, options.units or 0) > MAX_UNITS:
        raise ValueError(f"{max(total, options.units or 0):,} units is past the limit of {MAX_UNITS:,}")
    if total == 0:
        raise ValueError("there is no data: no row stands for a unit")
    repeats = counts.astype(np.int64)
    failures = np.repeat(times[failed], repeats[failed])
    suspensions = np.repeat(times[~failed], repeats[~failed])
    if options.units is not None and options.units != total:
        if options.units < total:
            raise ValueError(f"--units {options.units} is fewer than the {total:,} units in the data")
        latest = times[counts > 0].max()
        suspensions = np.append(suspensions, np.full(options.units - total, latest))
        grid.notes.append(f"Added {options.units - total:,} still running at {latest:.15g}, for --units.")
    return nf.life_data(np.sort(failures), np.sort(suspensions))


def _check_last_row(times: Floats, table: Table, notes: list[str]) -> None:
    """A total without a label would pass for a long life."""
    if len(times) < 3 or not times[-1] > 0 or not np.isclose(times[:-1].sum(), times[-1], rtol=1e-9, atol=0):
        return
    *others, last = table.rows
    doubt = f"{last.line} equals the sum of the others: delete it if it is a total"
    if len(times) == len(table.rows) and last.cells[0] == "" and all(row.cells[0] != "" for row in others):
        raise ValueError(f"line {doubt}, or else fill in its first cell")
    if len(times) > 4:
        notes.append(f"Line {doubt}.")


def _check_remaining(parts: list[Part], table: Table, suspended: Floats, options: Options) -> None:
    """A tally of the units still on test must be neither added up nor overlooked."""
    last = parts[-1]
    if last.count and len(parts) == 2 and last.time is parts[0].time:
        falls = len(suspended) > 1 and suspended[0] > max(1, suspended[-1]) and np.diff(suspended).max() <= 0
        tallies = [last.count] if falls and last.count.words & REMAINING else []
    elif len(suspended) or last.state or options.units:
        tallies = []
    else:
        unexplained = [c for c in table.columns if c.role not in ("time", "other") and c.is_numeric]
        tallies = [c for c in unexplained if c.words & REMAINING]
    if tallies:
        count = f"--count {parts[0].count} " if parts[0].count else ""
        raise ValueError(
            f"{tallies[0]} seems to count the units still on test. If so, pass {count}--state none --units N "
            "with the number at the start; if it counts those taken off at each time, call it 'suspended'"
        )


def _is_padding(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and code(cell) in MISSING | {"-", "*"}


class _PartReader:
    """Reads all the times with one decimal mark, then each part's states and counts."""

    def __init__(self, table: Table, grid: Grid, options: Options, parts: list[Part]) -> None:
        self.table, self.grid, self.options = table, grid, options
        self.paired = len(parts) == 2
        self.side_by_side = parts[0].time is not parts[-1].time
        columns = {column: None for part in parts for column in (part.time, part.upper) if column}
        self.cells = {column: table.cells(column) for column in columns}
        if self.side_by_side:
            self.cells = {column: self._without_padding(column) for column in columns}
            used = {line for cells in self.cells.values() for line, _ in cells}
            if unused := [row.line for row in table.rows if row.line not in used]:
                raise ValueError(f"line {unused[0]} has no time in either column; fill it in or delete it")
        if upper := parts[0].upper:
            self.cells[upper] = [(line, cell) for line, cell in self.cells[upper] if not _is_padding(cell)]
            for line, cell in self.cells[parts[0].time]:
                if _is_padding(cell):
                    raise ValueError(f"line {line} has no value under {parts[0].time}: {INTERVAL_REFUSAL}")
        self.numbers = Numbers((pair for cells in self.cells.values() for pair in cells), "time")
        self.decimal = options.decimal or self.numbers.proven_mark()
        self.times = self.numbers.values(self.decimal or self.numbers.likely_mark(grid.separator, grid.notes))

    def _without_padding(self, column: Column) -> list[tuple[int, Cell]]:
        cells = self.table.cells(column)
        padding = {cell for cell in ["", *column.distinct] if _is_padding(cell) and "inf" not in code(cell)}
        if marked := [line for line, cell in cells if cell != "" and cell in padding]:
            self.grid.notes.append(f"No value under {column} on line {listed(marked)}.")
        return [(line, cell) for line, cell in cells if cell not in padding]

    def read(self, part: Part) -> tuple[Floats, Flags, Floats]:
        cells = self.cells[part.time]
        times = np.array([self.times[cell] for _, cell in cells], dtype=float)
        marked = {cell for cell, number in self.numbers.texts.items() if number.suspended}
        plus = np.array([cell in marked for _, cell in cells], dtype=bool)
        if part.upper:
            plus |= self._open_ended(part, part.upper)
        if part.state:
            failed = np.array(states.failures(self.table, part.state, self.options.failed, self.grid.notes))
        else:
            failed = ~plus if part.failed is None else np.full(len(cells), part.failed)
        counts = self._counts(part.count, cells) if part.count else np.ones(len(cells))
        if (clash := plus & failed & (counts > 0)).any():
            line, cell = cells[int(clash.argmax())]
            raise ValueError(f"line {line}: {quoted(cell)} is marked both as a failure and as a suspension")
        return times, failed, counts

    def _open_ended(self, part: Part, upper: Column) -> Flags:
        ends = dict(self.cells[upper])
        for line, cell in self.cells[part.time]:
            if line in ends and self.times[ends[line]] != self.times[cell]:
                raise ValueError(
                    f"line {line} runs from {quoted(cell)} to {quoted(ends[line])}, and {INTERVAL_REFUSAL}. "
                    "Nor can a late entry. If all began at age 0 and one column holds that age, pass --time"
                )
        return np.array([line not in ends for line, _ in self.cells[part.time]], dtype=bool)

    def _counts(self, column: Column, times: list[tuple[int, Cell]]) -> Floats:
        cells = self.table.cells(column)
        if self.side_by_side:
            timed = {line for line, _ in times}
            cells = [(line, cell) for line, cell in cells if line in timed or not _is_padding(cell)]
            if untimed := [line for line, _ in cells if line not in timed]:
                raise ValueError(f"line {untimed[0]} has a count under {column}, but no time")
        elif self.paired:
            cells = [(line, 0.0 if cell in ("", "-") else cell) for line, cell in cells]
        numbers = Numbers(cells, "count")
        mark = self.options.decimal or numbers.proven_mark() or self.decimal
        values = numbers.values(mark or numbers.likely_mark(self.grid.separator, self.grid.notes))
        for cell, value in values.items():
            if not value <= MAX_UNITS:
                line = numbers.lines[cell]
                raise ValueError(
                    f"line {line}: the count {quoted(cell)} is past the limit of {MAX_UNITS:,} units"
                )
        if not self.paired and (empty := [line for line, cell in cells if values[cell] == 0]):
            self.grid.notes.append(f"The count is 0 on line {listed(empty)}.")
        return np.array([values[cell] for _, cell in cells], dtype=float)


def _describe(parts: list[Part], table: Table, notes: list[str], all_failed: bool) -> None:
    first, last = parts[0], parts[-1]
    if first.time is not last.time:
        counts = f", counts from {first.count} and {last.count}" * bool(first.count)
        notes.insert(0, f"Failure times from {first.time}, suspension times from {last.time}{counts}.")
    elif first is not last:
        notes.insert(0, f"Times from {first.time}; {first.count} counts failures, {last.count} suspensions.")
    elif first.time.name or len(table.columns) > 1:
        notes.insert(0, f"Times from {first.time}" + f", counts from {first.count}" * bool(first.count) + ".")
    if all_failed and first is last and not first.state:
        notes.append("No state is given, so every time counts as a failure.")
    used = {column for part in parts for column in (part.time, part.state, part.count, part.upper)}
    if ignored := [column for column in table.columns if column not in used]:
        notes.append(f"Ignored: {listed(ignored, most=50)}.")
