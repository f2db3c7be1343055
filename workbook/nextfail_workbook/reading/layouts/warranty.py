"""A row for each shipment, and a column of returns for each period: `month,shipped,m1,m2,m3`.

The periods are of service, or of the calendar (a Nevada chart). A return in period j failed in (j - 1, j].
"""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading import periods
from nextfail_workbook.reading.columns import is_state
from nextfail_workbook.reading.grid import Flags, Floats
from nextfail_workbook.reading.reader import Reader, Units
from nextfail_workbook.reading.table import Column
from nextfail_workbook.reading.vocabulary import BLANK, CUMULATIVE, words

from .cohorts import is_cohort, is_shipped, is_staircase, survivors

# If this many returns were to be expected in a corner of zeros, its periods have not come yet.
_SURELY_EMPTY = 3


def read(reader: Reader) -> Units | None:
    columns = _period_columns(reader)
    shipped = _shipped(reader, columns) if columns else None
    if not shipped:
        return None
    reader.takes_only("a warranty table of shipments and returns", "count")
    # Other shipments show how far the table reaches, so all are read, whatever --where selects.
    whole = reader.on(reader.whole)
    returns = np.column_stack([whole.counts(c, blank=np.nan, as_written=True) for c in columns])
    cohort = _cohort(reader, shipped, columns)
    labels = [column.name for column in columns]
    if ends := None if periods.is_calendar(labels[0]) else periods.of_service(labels):
        returns, lengths, ages = _numbered(whole, returns, ends, cohort)
        unit = next(
            (unit for unit in ("months", "weeks", "years", "days") if unit[:-1] in labels[0].lower()), ""
        )
    else:
        returns, lengths, unit = _by_calendar(whole, returns, labels, cohort)
        ages = np.arange(returns.shape[1] + 1.0)
    returns, kept = _each_period(reader, np.nan_to_num(returns), lengths, columns), reader.selected
    returns, lengths, rows = returns[kept], lengths[kept].astype(int), np.arange(len(kept))
    working = survivors(reader, reader.counts(shipped), returns.sum(axis=1), rows)
    reader.notes.insert(
        0,
        f"A warranty table: {shipped} counts the units, and {columns[0]} to {columns[-1]} their returns. A "
        f"return in period j of service failed in (j - 1, j]; line {reader.line(0)} has served "
        f"{ages[lengths[0]]:g}.",
    )
    row, period = np.nonzero(returns)
    return Units(
        np.concatenate([ages[period], ages[lengths]]),
        np.concatenate([ages[period + 1], np.full(len(rows), np.inf)]),
        np.concatenate([returns[row, period], working]),
        np.concatenate([row, rows]),
        [shipped, *columns],
        labels=[cohort],
        unit=unit,
    )


def _period_columns(reader: Reader) -> list[Column]:
    """Two or more neighbours that are named as periods, and hold counts or nothing."""
    columns = [c for c in reader.table.columns if c.name and (c.is_numeric or c.codes <= BLANK)]
    found = [c for c in columns if periods.is_calendar(c.name)]
    if len(found) < 2:
        found = [c for c in columns if periods.of_service([c.name])]
        found = found if periods.of_service([c.name for c in found]) else []
    return found if len(found) > 1 and found[-1].index - found[0].index == len(found) - 1 else []


def _shipped(reader: Reader, columns: list[Column]) -> Column | None:
    others = [c for c in reader.table.columns if c not in columns]
    named = [c for c in others if is_shipped(c)]
    if any(map(is_state, others)) and not named:
        return None
    if count := reader.named["count"]:
        return None if count in columns else count
    before = [c for c in others if c.index == columns[0].index - 1 and c.is_numeric and not c.is_numbering]
    found = (
        named
        or [c for c in others if c.role == "count" and c.is_numeric]
        or [c for c in before if not c.name]
    )
    if len(found) > 1:
        flags = " or ".join(f"--count {column.typed}" for column in found[:8])
        raise NoAnswer(f"which column counts the units that went into service? Pass {flags}")
    lengths = [sum(row.at(c.index) != "" for c in columns) for row in reader.table.rows[:200]]
    is_triangle = len(set(lengths)) > 2 and is_staircase(np.array(lengths, dtype=float))
    if not found and is_triangle and others and not reader.given("time"):
        raise NoAnswer(
            f"{columns[0]} to {columns[-1]} look like the returns of a warranty table, but no column says "
            "how many were shipped: name it with --count, or add one called 'shipped'"
        )
    return found[0] if found else None


def _cohort(reader: Reader, shipped: Column, columns: list[Column]) -> Column | None:
    others = [c for c in reader.table.columns if c is not shipped and c not in columns]
    dated = [c for c in others if c.values and all(map(periods.is_calendar, c.values))]
    named = [c for c in others if is_cohort(c) or c.words & {"month", "period", "week", "quarter"}]
    return next(iter([c for c in dated if not c.is_years] or dated or named), None)


def _lengths(filled: Flags) -> Floats:
    """How far each row is filled."""
    return np.where(filled.any(axis=1), filled.shape[1] - filled[:, ::-1].argmax(axis=1), 0).astype(float)


def _shifted(returns: Floats, starts: Floats) -> Floats:
    """Move each row left, so that its period `start` comes first."""
    at = np.arange(returns.shape[1]) + starts.astype(int)[:, None]
    padded = np.column_stack([returns, np.full(len(returns), np.nan)])
    return np.take_along_axis(padded, np.minimum(at, returns.shape[1]), axis=1)


def _numbered(
    reader: Reader, returns: Floats, ends: list[int], cohort: Column | None
) -> tuple[Floats, Floats, Floats]:
    """Periods with numbers are of service, unless the rows begin ever later, as Minitab's do."""
    width = returns.shape[1]
    if ends[0] == 0:
        reader.notes.append("Period 0 is the first of service, so it holds the ages (0, 1].")
    ages = np.array([0, *ends], dtype=float) + np.minimum(np.arange(width + 1), 1) * (ends[0] == 0)
    returns = _without_future_zeros(reader, returns)
    filled, places = ~np.isnan(returns), np.arange(len(returns))
    firsts = np.where(filled.any(axis=1), filled.argmax(axis=1), width)
    offsets = _offsets(reader, cohort)
    offsets = places if offsets is None else offsets
    if len(returns) > 1 and (firsts >= np.minimum(offsets, width)).all() and offsets.any():
        returns = _shifted(returns, offsets)
        return returns, _watched(reader, returns, _lengths(filled).max() - offsets), np.arange(width + 1.0)
    reach = (_lengths(filled) + offsets)[filled.any(axis=1)].max(initial=0) - offsets
    is_dense = ages[-1] == width and _offsets(reader, cohort) is not None
    return (
        returns,
        _watched(reader, returns, np.minimum(reach, width) if is_dense or len(returns) == width else None),
        ages,
    )


def _offsets(reader: Reader, cohort: Column | None) -> Floats | None:
    """How many periods after the first shipment each one came, if the labels tell."""
    if cohort is None:
        return None
    labels = reader.table.cells(cohort)
    if found := periods.of_calendar(labels, reader.options.dates):
        numbers = periods.unwrapped(found.numbers, found.cycle)
    elif all(numbered := [periods.of_service([label]) for label in labels]):
        numbers = [number[0] for number in numbered if number]
    else:
        return None
    return np.array(numbers, dtype=float) - min(numbers)


def _without_future_zeros(reader: Reader, returns: Floats) -> Floats:
    """A spreadsheet may write 0 in the corner of periods that a shipment has not seen."""
    rows, columns = np.indices(returns.shape)
    if np.isnan(returns).any() or len(returns) < 2:
        return returns
    corners = [rows + columns >= max(returns.shape), columns < rows]
    empty = [corner for corner in corners if not returns[corner].any()]
    if len(empty) == 1 and returns[~empty[0]].mean() * empty[0].sum() >= _SURELY_EMPTY:
        reader.notes.append("The zeros that fill a corner were read as periods that a shipment has not seen.")
        return np.where(empty[0], np.nan, returns)
    reader.notes.append(
        "No cell is empty, so every shipment has served every period. Empty those still to come."
    )
    return returns


def _by_calendar(
    reader: Reader, returns: Floats, labels: list[str], cohort: Column | None
) -> tuple[Floats, Floats, str]:
    heads = periods.of_calendar(labels, reader.options.dates)
    numbers = periods.unwrapped(heads.numbers, heads.cycle) if heads else []
    if not heads or (np.diff(numbers) != 1).any():
        raise NoAnswer(
            f"the returns' periods, {labels[0]!r} to {labels[-1]!r}, must follow each other with no gap"
        )
    filled = ~np.isnan(returns)
    starts = _starts(reader, heads, cohort)
    if starts is None:
        starts = np.where(filled.any(axis=1), filled.argmax(axis=1), len(labels)).astype(float)
        if not (np.diff(starts) > 0).all() or len(starts) < 2:
            raise NoAnswer(
                "when was each row shipped? Add a column with its period, written as those of the returns"
            )
        reader.notes.append("Each shipment's first filled cell is its first period of service.")
    else:
        own = np.arange(len(labels)) == starts[:, None]
        before = np.arange(len(labels)) < starts[:, None]
        reader.refuse(((returns > 0) & before).any(axis=1), "there are returns before the period of shipping")
        if (returns[own] > 0).any() or (
            own.any() and filled[own].all() and not filled[before].any() and before.any()
        ):
            reader.notes.append(
                "Returns begin in the period of shipping, which counts as the first of service."
            )
        else:
            starts = starts + 1
        reader.refuse(
            starts < 0, "the returns of this shipment's first periods are not in the table. Add them"
        )
    reach = _lengths(filled).max() - starts
    returns = _shifted(returns, starts)
    return returns, _watched(reader, returns, reach), heads.unit


def _starts(reader: Reader, heads: periods.Periods, cohort: Column | None) -> Floats | None:
    """Each shipment's period, counted from the first column's."""
    found = periods.of_calendar(reader.table.cells(cohort), reader.options.dates) if cohort else None
    if not found or found.unit != heads.unit:
        return None
    starts = np.array(periods.unwrapped(found.numbers, found.cycle), dtype=float) - heads.numbers[0]
    if cycle := found.cycle or heads.cycle:  # with no year, the first shipment is not after the first column
        starts -= cycle * np.ceil(starts.min() / cycle)
    return starts


def _watched(reader: Reader, returns: Floats, reach: Floats | None) -> Floats:
    """How many periods each shipment has been watched. `reach` is that by the calendar, if it is known."""
    filled = ~np.isnan(returns)
    lengths = _lengths(filled)
    has_holes = bool((filled.sum(axis=1) < lengths).any())
    if has_holes:
        reader.notes.append("An empty cell before a filled one was read as no return.")
    if (
        not has_holes
        and (is_staircase(lengths) or (returns == 0).any())
        and not _falls_short(lengths, reach, returns)
    ):
        return lengths
    if reach is None:
        raise NoAnswer(
            "an empty cell may mean no return, or a period still to come: write 0 where nothing came back"
        )
    reader.notes.append("Every shipment was watched until the table's last period.")
    return np.clip(reach, lengths, returns.shape[1])


def _falls_short(lengths: Floats, reach: Floats | None, returns: Floats) -> bool:
    """With no zero written anywhere, whether some row ends in periods that had no return."""
    if reach is None or (returns == 0).any():
        return False
    steps = np.abs(np.diff(np.unique(lengths)))
    return bool(
        (lengths != np.clip(reach, 0, lengths.max())).any()
        and (not len(steps) or steps.min() == 1)
        and np.ptp(lengths) > 0
    )


def _each_period(reader: Reader, returns: Floats, lengths: Floats, columns: list[Column]) -> Floats:
    """Running totals, if the table says that it holds them, as each period's returns."""
    watched = np.arange(returns.shape[1]) < lengths[:, None]
    rises = np.where(watched, np.diff(returns, prepend=0), 0)
    if CUMULATIVE & {word for part in reader.table.title.split() for word in words(part)} | (
        CUMULATIVE & columns[0].words
    ):
        reader.on(reader.whole).refuse((rises < 0).any(axis=1), "the returns are called cumulative, but fall")
        reader.notes.append("The returns are cumulative, so each period counts its rise.")
        return rises
    if (rises >= 0).all() and watched[:, 1:].sum() >= 6:
        reader.notes.append(
            "No row's returns ever fall. If they are running totals, write 'cumulative' above them."
        )
    return returns
