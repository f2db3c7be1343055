"""Failure times beside suspension times, each perhaps with its own counts: `failures,suspensions`."""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading.ages import check_not_calendar
from nextfail_workbook.reading.columns import has_others, outcome_pair
from nextfail_workbook.reading.grid import Floats, listed
from nextfail_workbook.reading.numbers import is_range
from nextfail_workbook.reading.reader import Reader, Units
from nextfail_workbook.reading.table import Column
from nextfail_workbook.reading.vocabulary import LOWER, UPPER, code


def read(reader: Reader) -> Units | None:
    if reader.given("time", "state", "count", "lower", "upper"):
        return None
    count_columns = outcome_pair([c for c in reader.free() if c.role == "count"]) or (None, None)
    rest = reader.free(*count_columns)
    times = outcome_pair(rest)
    if not times or has_others(rest, times) or _are_counts(rest, times):
        return None
    last_seen = times[1].words & LOWER and any(
        all(r.at(c.index) != "" for c in times) for r in reader.table.rows
    )
    if last_seen:  # 'last ok' and 'first failed' are the bounds of one failure
        return None
    reader.takes_only("a list of failures beside one of suspensions", "units", "rounded", "entry")
    check_not_calendar(reader, times[0])
    counted = f", counts from {count_columns[0]} and {count_columns[1]}" * bool(count_columns[0])
    reader.notes.insert(0, f"Failure times from {times[0]}, suspension times from {times[1]}{counted}.")
    (failures, marked), (suspensions, _) = reader.times([reader.table.cells(c) for c in times], blanks=True)
    reader.refuse(marked, "{} is marked both as a failure and as a suspension", times[0])
    reader.refuse(
        np.isnan(failures) & np.isnan(suspensions), "there is no time in either column. Fill one in"
    )
    sides = zip(times, (failures, suspensions), count_columns, strict=True)
    counts = np.concatenate([_counts(reader, *side) for side in sides])
    lower = np.concatenate([failures, suspensions])
    upper = np.concatenate([failures, np.full(len(suspensions), np.inf)])
    kept, rows = ~np.isnan(lower), np.tile(np.arange(len(failures)), 2)
    return Units(lower[kept], upper[kept], counts[kept], rows[kept], [*times, *count_columns])


def _are_counts(columns: list[Column], pair: tuple[Column, Column]) -> bool:
    """Whether the pair counts units, at the ages in some other column."""
    ages = [c for c in columns if c not in pair and c.is_numeric and c.role == ""]
    are_whole = all(code(cell).isdigit() for column in pair for cell in column.values)
    has_zero = any("0" in column.codes for column in pair)
    return are_whole and any(has_zero or c.words & (LOWER | UPPER) or is_range(c.values[0]) for c in ages)


def _counts(reader: Reader, time: Column, ages: Floats, count: Column | None) -> Floats:
    cells = reader.table.cells(time)
    padded = [row for row in np.flatnonzero(np.isnan(ages)) if cells[row] != ""]
    if infinite := [row for row in padded if "inf" in code(cells[row])]:
        raise NoAnswer(f"line {reader.line(infinite[0])}: the time under {time} is not finite. Correct it")
    if padded:
        reader.notes.append(f"No value under {time} on line {listed(map(reader.line, padded))}.")
    if not count:
        return np.ones(len(ages))
    counts = reader.counts(count, blank=np.nan)
    reader.refuse(np.isnan(ages) & (counts > 0), f"there is a count under {count}, but no time")
    reader.refuse(~np.isnan(ages) & np.isnan(counts), f"the count under {count} is empty. Fill it in")
    return counts
