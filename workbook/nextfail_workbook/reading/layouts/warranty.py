"""A row for each shipment, and a column of returns for each period: `month,shipped,m1,m2,m3`.

The periods are of service, or of the calendar (a Nevada chart). A return in period j failed in (j - 1, j].
"""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading import periods
from nextfail_workbook.reading.grid import HEAD_ROWS, Floats, Indices
from nextfail_workbook.reading.reader import Reader, Units
from nextfail_workbook.reading.state_column import is_state
from nextfail_workbook.reading.table import Column
from nextfail_workbook.reading.vocabulary import BLANK, CUMULATIVE, words

from . import cohorts, triangle

_UNITS = {"month", "week", "quarter", "year", "day"}
# So many steps with no fall are worth a word, although wear alone can give them.
_MANY_RISES = 6


def read(reader: Reader) -> Units | None:
    columns = _period_columns(reader)
    shipped = _shipped(reader, columns) if columns else None
    if not shipped:
        return None
    reader.takes_only(cohorts.LAYOUT, "count")
    cohort = _cohort([c for c in reader.table.columns if c is not shipped and c not in columns])
    # Other shipments show how far the table reaches, so all are read, whatever --where selects.
    returns, lengths, ages, unit = _by_age(reader.on(reader.whole), columns, cohort)
    returns, reached = returns[reader.selected], ages[lengths[reader.selected]]
    rows = np.arange(len(returns))
    working = cohorts.survivors(reader, reader.counts(shipped), returns.sum(axis=1), rows)
    reader.notes.insert(
        0,
        f"A warranty table: {shipped} counts the units, and {columns[0]} to {columns[-1]} their returns. "
        f"A return in period j of service failed in (j - 1, j]. {cohorts.served(reached)}",
    )
    row, period = np.nonzero(returns)
    return Units(
        np.concatenate([ages[period], reached]),
        np.concatenate([ages[period + 1], np.full(len(rows), np.inf)]),
        np.concatenate([returns[row, period], working]),
        np.concatenate([row, rows]),
        [shipped, *columns],
        labels=[cohort],
        unit=unit,
    )


def _by_age(
    reader: Reader, columns: list[Column], cohort: Column | None
) -> tuple[Floats, Indices, Floats, str]:
    """The returns by period of service, how many periods each row has seen, their bounds, and the unit."""
    returns = np.column_stack([reader.counts(c, blank=np.nan, as_written=True) for c in columns])
    labels = [column.name for column in columns]
    if not periods.is_calendar(labels[0]) and (ends := periods.of_service(labels)):
        if ends[1] - ends[0] == 1 < ends[0]:
            raise NoAnswer(f"the returns begin at {columns[0]}: add those of the periods before it")
        if ends[0] == 0:
            reader.notes.append(cohorts.SAME_PERIOD)
        ages = np.append(0.0, np.add(ends, ends[0] == 0))
        returns, lengths = triangle.from_numbered(reader, returns, cohort, is_dense=ages[-1] == len(ends))
        unit = next((f"{word.rstrip('s')}s" for word in words(labels[0]) if word.rstrip("s") in _UNITS), "")
    else:
        heads = periods.of_calendar(labels, reader.options.dates)
        if not heads or (np.diff(periods.unwrapped(heads.numbers, heads.cycle)) != 1).any():
            raise NoAnswer(f"the periods {columns[0]} to {columns[-1]} must follow each other, with no gap")
        returns, lengths = triangle.from_calendar(reader, returns, cohort, heads)
        ages, unit = np.arange(len(labels) + 1.0), heads.unit
    return _each_period(reader, np.nan_to_num(returns), lengths, columns[0]), lengths, ages, unit


def _period_columns(reader: Reader) -> list[Column]:
    """Two or more columns that are named as periods, in the order of those."""
    named = [c for c in reader.table.columns if c.name]
    found = [c for c in named if periods.is_calendar(c.name)]
    if len(found) > 1:
        heads = periods.of_calendar([c.name for c in found], reader.options.dates)
        numbers = periods.unwrapped(heads.numbers, heads.cycle) if heads else []
    else:
        found = [c for c in named if periods.of_service([c.name])]
        numbers = [number for c in found for number in periods.of_service([c.name]) or []]
    are_counts = 2 * sum(c.is_numeric or c.codes <= BLANK for c in found) >= len(found)
    if not (are_counts and 1 < len(set(numbers)) == len(found)):
        return []
    return [found[at] for at in np.argsort(numbers)]


def _shipped(reader: Reader, columns: list[Column]) -> Column | None:
    others = [c for c in reader.table.columns if c not in columns]
    named = [c for c in others if cohorts.is_shipped(c)]
    if any(map(is_state, others)) and not named:
        return None
    if count := reader.named["count"]:
        return None if count in columns else count
    numeric = [c for c in others if c.is_numeric and not c.is_numbering]
    beside = [c for c in numeric if c.index == columns[0].index - 1 and not c.name]
    found = named or [c for c in numeric if c.role == "count"] or beside
    if len(found) > 1:
        flags = " or ".join(f"--count {column.typed}" for column in found[:8])
        raise NoAnswer(f"which column counts the units that went into service? Pass {flags}")
    if not found and others and not reader.given("time") and _is_triangle(reader, columns):
        raise NoAnswer(
            f"{columns[0]} to {columns[-1]} look like the returns of a warranty table, but no column says "
            "how many were shipped: name it with --count, or add one called 'shipped'"
        )
    return found[0] if found else None


def _is_triangle(reader: Reader, columns: list[Column]) -> bool:
    lengths = [sum(row.at(c.index) != "" for c in columns) for row in reader.table.rows[:HEAD_ROWS]]
    return len(set(lengths)) > 2 and sorted(lengths) in (lengths, lengths[::-1])


def _cohort(columns: list[Column]) -> Column | None:
    dated = [c for c in columns if cohorts.holds_calendar(c)]
    named = [c for c in columns if cohorts.is_cohort(c) or c.words & (_UNITS | {"period"})]
    return next(iter([c for c in dated if not c.is_years] or dated or named), None)


def _each_period(reader: Reader, returns: Floats, lengths: Indices, first: Column) -> Floats:
    """Running totals, if the table says that it holds them, as each period's returns."""
    seen = np.arange(returns.shape[1]) < lengths[:, None]
    rises = np.where(seen, np.diff(returns, prepend=0), 0)
    if CUMULATIVE & first.words.union(*map(words, reader.table.title.split())):
        reader.refuse((rises < 0).any(axis=1), "the returns are called cumulative, but fall")
        reader.notes.append("The returns are cumulative, so each period counts its rise.")
        return rises
    if (rises >= 0).all() and seen[:, 1:].sum() >= _MANY_RISES:
        reader.notes.append(
            "No row's returns fall. If they are running totals, write 'cumulative' above them."
        )
    return returns
