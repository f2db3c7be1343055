"""From a table to its reading: select rows, find the layout, check it, and make the samples."""

from dataclasses import replace

import numpy as np

import nextfail as nf
from nextfail.observations import Rows

from . import repairs, rounding
from .entry import entry_ages, find_entry
from .grid import MAX_GROUPS, MAX_UNITS, Floats, Grid, Indices, listed
from .ignored import describe_ignored, is_outcome, marks_survivors
from .layouts import read_units
from .options import Options
from .reader import Reader, Units
from .result import Reading
from .table import Column, find_table
from .vocabulary import SCALES, UNIT_NAMES


def reading_of(grid: Grid, options: Options, name: str) -> Reading:
    reader = Reader(find_table(grid, options), grid, options)
    entry = find_entry(reader)
    repairs.check_one_row_each(reader)
    units = read_units(reader)
    repairs.check_one_failure_each(reader, units)
    units = replace(units, entry=entry_ages(reader, entry, units))
    _check_size(units.count, options)
    if (swapped := units.upper < units.lower).any():
        line = reader.line(units.row[swapped.argmax()])
        raise nf.NoAnswer(f"line {line}: the upper bound is below the lower one. Correct it")
    _note_selection(reader, units)
    groups = _groups(reader, reader.group, units) if reader.group else {}
    everything = np.arange(len(units.count))
    rows = _rows(reader, units, list(groups.values()) or [everything])
    used = {*units.columns, *units.labels, entry, reader.group}
    unused = [column for column in reader.table.columns if column not in used]
    if ignored := [column for column in unused if column not in reader.parts]:
        reader.notes.append(f"Ignored: {listed(ignored, most=50)}.")

    def sample_of(chosen: Indices) -> nf.Sample:
        return nf.inspections(*(column[chosen] for column in rows))

    def part(chosen: Indices, name: str, columns: list[Column]) -> Reading:
        found = describe_ignored(reader, columns, units, chosen, sample_of)
        readouts, unit = units.lower[chosen], units.unit or _unit_named(units)
        time = units.columns[0].name if units.columns[0] else ""
        return Reading(sample_of(chosen), name, (), options, {}, found, readouts, time, unit)

    whole = part(everything, name, [] if groups else unused)
    sample = _with_unlisted(reader, whole.sample)
    each = {
        label: part(chosen, f"{name}, {options.group}={label}", unused) for label, chosen in groups.items()
    }
    return replace(whole, sample=sample, notes=tuple(dict.fromkeys(reader.notes)), groups=each)


def _unit_named(units: Units) -> str:
    """The unit in the name of the times, unless that scales it, as 'hours (thousands)' does."""
    names = {word for column in units.columns if column and column.role == "time" for word in column.words}
    found = {UNIT_NAMES[word] for word in names & UNIT_NAMES.keys()}
    is_scaled = any(word.isdigit() or word in SCALES for word in names)
    return found.pop() if len(found) == 1 and not is_scaled else ""


def _check_size(counts: Floats, options: Options) -> None:
    if (most := max(counts.sum(), options.units or 0)) > MAX_UNITS:
        raise nf.NoAnswer(f"{most:,.0f} units is past the limit of {MAX_UNITS:,}")
    if not counts.any():
        raise nf.NoAnswer("there is no data: no row stands for a unit")


def _tells_outcome(reader: Reader, column: Column, units: Units) -> bool:
    if column in units.columns or (is_outcome(column) and column.words != {"mode"}):
        return True
    (names, levels), counted = reader.labels(column), units.count > 0
    levels = levels[units.row[counted]]
    return levels.min() < levels.max() and marks_survivors(names, levels, units.upper[counted] == np.inf)


def _note_selection(reader: Reader, units: Units) -> None:
    if where := reader.options.where:
        reader.notes.append(
            f"Read {len(reader.table.rows):,} of {len(reader.whole.rows):,} rows, where "
            f"{' and '.join(where)}."
        )
    for column in reader.parts:
        if column in units.columns or is_outcome(column):
            reader.notes.append(
                f"Choosing units by {column} misleads if that tells how or when they ended. For one mode of "
                "failure, keep all rows and name the mode with --state and --failed."
            )


def _groups(reader: Reader, column: Column, units: Units) -> dict[str, Indices]:
    """For each value of the column, which of the units have it."""
    if reader.given("units"):
        raise nf.NoAnswer(
            "--units cannot tell the groups' sizes: add their survivors to the file, or use --where"
        )
    if _tells_outcome(reader, column, units):
        raise nf.NoAnswer(
            f"{column} tells how or when units ended, so its groups have no lives of their own. For one "
            "mode of failure, name it with --state and --failed: the other units then count as suspended"
        )
    names, levels = reader.labels(column)
    levels = levels[units.row]
    present = np.unique(levels[units.count > 0])
    if len(present) > MAX_GROUPS:
        raise nf.NoAnswer(
            f"{column} has {len(present):,} values, past the limit of {MAX_GROUPS} groups: add a column that "
            "puts them in a few bands, or choose some with --where"
        )
    return {names[level]: np.flatnonzero(levels == level) for level in present}


def _rows(reader: Reader, units: Units, groups: list[Indices]) -> Rows:
    """The units as the library takes them, with --rounded applied. Each group has its own readouts."""
    assert units.entry is not None
    rows, how = Rows(units.lower.copy(), units.upper.copy(), units.count, units.entry), reader.options.rounded
    if how is None or how == "no":
        return rows
    if not ((rows.lower == rows.upper) & (rows.count > 0)).any():
        reader.notes.append("No failure has a single age, so --rounded changes nothing.")
        return rows
    step = reader.options.step or rounding.likely_step(nf.inspections(*rows))
    for chosen in groups:
        own = Rows(*(column[chosen] for column in rows))
        rows.lower[chosen], rows.upper[chosen], _, _ = rounding.widened(own, how, step, own.lower)
    reader.notes.append(rounding.described(how, step, guessed=reader.options.step is None))
    return rows


def _with_unlisted(reader: Reader, sample: nf.Sample) -> nf.Sample:
    """Add the units that --units counts and the file does not."""
    more = (reader.options.units or sample.n) - sample.n
    if more < 0:
        raise nf.NoAnswer(f"--units {reader.options.units} is fewer than the {sample.n:,} units in the data")
    if not more:
        return sample
    if sample.late_entry:
        raise nf.NoAnswer(
            "--units cannot tell when the other units entered: add them to the file as survivors"
        )
    reader.notes.append(f"Added {more:,} still running at {sample.end:.15g}, for --units.")
    return nf.inspections(*map(np.append, sample.rows, (sample.end, np.inf, more, 0)))
