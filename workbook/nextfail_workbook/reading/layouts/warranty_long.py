"""A row for each shipment and period: `ship_month,shipped,months_in_service,returns`."""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading import periods
from nextfail_workbook.reading.grid import Cell, Floats, Indices
from nextfail_workbook.reading.reader import Reader, Units
from nextfail_workbook.reading.table import Column, choices
from nextfail_workbook.reading.vocabulary import CUMULATIVE, FAILED, KINDS, RETURNED, TIME, TIME_UNITS

from .cohorts import is_cohort, is_shipped, is_staircase, survivors

_AGE = TIME - {"month", "year", "week", "day", "t"} | {"lag", "mis", "service", "elapsed"}
_PERIOD = TIME_UNITS | {"period", "quarter", "date"}


def read(reader: Reader) -> Units | None:
    columns = reader.table.columns
    shipped = [c for c in columns if is_shipped(c) and not c.is_years]
    returned = [
        c
        for c in columns
        if c.words & (RETURNED | FAILED - {"f"}) and c.is_numeric and not c.words & (_PERIOD | _AGE)
    ]
    if count := reader.named["count"]:
        shipped, returned = (
            [count] if count in shipped else shipped,
            [count] if count in returned else returned,
        )
    if not shipped or not returned or (returned[0].codes <= {*"01"} and not returned[0].words & RETURNED):
        return None
    reader.takes_only("a warranty table of shipments and returns", "time", "count")
    if len(shipped) > 1 or len(returned) > 1:
        raise NoAnswer(
            f"which column is meant? Pass --count with one of {choices(shipped if shipped[1:] else returned)}"
        )
    others = [c for c in columns if c not in (*shipped, *returned)]
    # Other shipments show how far the table reaches, so all are read, whatever --where selects.
    whole = reader.on(reader.whole)
    when = reader.named["time"] or _when(others, returned[0])
    cohort = _cohort([c for c in others if c is not when])
    ages, starts, unit = _ages(whole, when, cohort)
    keys = _shipments(whole, cohort or shipped[0], [c for c in others if c not in (when, cohort)], ages)
    returns = _returns(whole, returned[0], keys, ages)
    sizes, begins, reached = (
        _sizes(whole, shipped[0], keys),
        _previous(keys, ages),
        _reached(whole, keys, ages, returns, starts),
    )
    kept = reader.selected
    chosen, rows = np.unique(keys[kept], return_index=True)
    working = survivors(reader, sizes[chosen], np.bincount(keys[kept], returns[kept])[chosen], rows)
    each = f" of each {cohort}" if cohort else ""
    how = (
        "since its shipment"
        if len(sizes) == len(keys) and not begins.any()
        else "in the period that ends there"
    )
    reader.notes.insert(
        0,
        f"A warranty table: {shipped[0]} counts the units{each}, and {returned[0]} their returns. "
        f"{when} gives the age, and a return failed {how}.",
    )
    return Units(
        np.concatenate([begins[kept], reached[chosen]]),
        np.concatenate([ages[kept], np.full(len(chosen), np.inf)]),
        np.concatenate([returns[kept], working]),
        np.concatenate([np.arange(len(kept)), rows]),
        [shipped[0], returned[0], when],
        labels=[cohort],
        unit=unit,
    )


def _when(columns: list[Column], returned: Column) -> Column:
    """The column of each return's age, or else of its period in the calendar."""
    timed = [
        c
        for c in columns
        if (c.words & (_AGE | _PERIOD) and not is_cohort(c)) or c.words & {"since", "after"}
    ]
    found = [c for c in timed if c.words & _AGE and c.is_numeric] or [
        c for c in timed if c.words & (RETURNED | FAILED)
    ]
    if not found and any(map(is_cohort, columns)):
        found = timed
    if len(found) > 1:
        raise NoAnswer(f"which column holds the returns' ages? Pass --time with one of {choices(found)}")
    if not found:
        numbered = [c for c in timed if c.is_numeric and not c.is_years]
        raise NoAnswer(
            f"nothing says how old the units under {returned} were, and returns by calendar period alone "
            "cannot be tied to their shipments: add a column 'age', or a column of returns for each period "
            "of service" + (f"; or pass --time {numbered[0].typed} if that is the age" if numbered else "")
        )
    return found[0]


def _cohort(columns: list[Column]) -> Column | None:
    dated = [c for c in columns if c.values and all(map(periods.is_calendar, c.values))]
    named = [c for c in columns if is_cohort(c)]
    timed = [c for c in columns if c.words & _PERIOD and not c.words & (RETURNED | FAILED)]
    return next(
        iter(
            [c for c in named if c in dated + timed]
            or named
            or [c for c in dated + timed if not c.words & (RETURNED | FAILED)]
        ),
        None,
    )


def _filled_down(reader: Reader, column: Column) -> list[Cell]:
    cells = reader.table.cells(column)
    for at in range(1, len(cells)):
        cells[at] = cells[at - 1] if cells[at] == "" else cells[at]
    return cells


def _numbers(reader: Reader, cells: list[Cell]) -> periods.Periods | None:
    if found := periods.of_calendar(cells, reader.options.dates):
        return found
    numbers = {cell: periods.of_service([cell]) for cell in set(cells)}
    return (
        periods.Periods([(numbers[cell] or [0])[0] for cell in cells], "") if all(numbers.values()) else None
    )


def _ages(reader: Reader, when: Column, cohort: Column | None) -> tuple[Floats, Floats | None, str]:
    """Each row's age at the end of its period, its shipment's period if that is known, and their unit."""
    labels = _filled_down(reader, cohort) if cohort else []
    if (
        when.is_numeric
        and not when.is_years
        and (when.words & _AGE or not when.words & (RETURNED | FAILED | {"calendar"}))
    ):
        ((ages, _),) = reader.times([reader.table.cells(when)])
        found = _numbers(reader, labels) if cohort else None
        unit = next(iter(when.words & {"months", "weeks", "years", "days"}), "")
        starts = np.array(periods.unwrapped(found.numbers, found.cycle), dtype=float) if found else None
        starts = starts if not (found and found.unit and unit) or found.unit == unit else None
    elif cohort and (both := _numbers(reader, labels + reader.table.cells(when))):
        shipping, returning = np.split(np.array(both.numbers, dtype=float), 2)
        ages, unit = (returning - shipping) % both.cycle if both.cycle else returning - shipping, both.unit
        starts = np.array(periods.unwrapped(both.numbers[: len(ages)], both.cycle), dtype=float)
        reader.refuse(ages < 0, "the return, {}, comes before its shipment", when)
    else:
        raise NoAnswer(f"{when} dates the returns, so a column must date the shipments in the same way")
    if ages.min() == 0:
        reader.notes.append("Returns begin in the period of shipping, which counts as the first of service.")
    return ages + (ages.min() == 0), starts, unit


def _shipments(reader: Reader, cohort: Column, others: list[Column], ages: Floats) -> Indices:
    """Number the shipments. One period may have several, as of different products."""
    names = [
        _filled_down(reader, c)
        for c in [cohort, *(c for c in others if c.words & KINDS and not c.words & FAILED)]
    ]
    numbers: dict[tuple[Cell, ...], int] = {}
    keys = np.array(
        [numbers.setdefault(key, len(numbers)) for key in zip(*names, strict=True)], dtype=np.intp
    )
    if not any(c.words & {"mode", "cause", "reason"} for c in others):
        repeated = np.ones(len(keys), dtype=bool)
        repeated[np.unique(np.column_stack([keys, ages]), axis=0, return_index=True)[1]] = False
        problem = "the shipment {} has two rows for this age. Add them up, or add a column 'lot'"
        reader.refuse(repeated, problem, cohort)
    return keys


def _sizes(reader: Reader, shipped: Column, keys: Indices) -> Floats:
    """The number shipped may stand on each of a shipment's rows, or on one."""
    given = reader.counts(shipped, blank=0)
    sizes = np.zeros(keys.max() + 1)
    np.maximum.at(sizes, keys, given)
    reader.refuse(
        (given > 0) & (given != sizes[keys]),
        "{} is not the number shipped on this shipment's other rows",
        shipped,
    )
    return sizes


def _returns(reader: Reader, returned: Column, keys: Indices, ages: Floats) -> Floats:
    returns = reader.counts(returned, blank=np.nan, as_written=True)
    if returned.words & CUMULATIVE and not np.isnan(returns).any():
        order = np.lexsort((ages, keys))
        returns[order[1:]] -= np.where(np.diff(keys[order]) == 0, returns[order[:-1]], 0)
        reader.refuse(returns < 0, f"{returned} is cumulative, but falls")
    reader.refuse(
        np.isnan(returns), "the returns are empty. Write 0 for none; delete the row if its period is to come"
    )
    return returns


def _previous(keys: Indices, ages: Floats) -> Floats:
    """Where each row's period begins. With one row a shipment, the returns are all those so far."""
    if keys.max() + 1 == len(keys) and len(np.unique(ages)) > 1:
        return np.zeros(len(ages))
    if (ages % 1 == 0).all():
        return (
            ages - np.gcd.reduce(ages.astype(np.int64))
            if np.diff(np.unique(ages), prepend=0).min() == np.gcd.reduce(ages.astype(np.int64)) == 1
            else _listed(ages)
        )
    return _listed(ages)


def _listed(ages: Floats) -> Floats:
    listed = np.unique(np.append(0, ages))
    return listed[np.searchsorted(listed, ages) - 1]


def _reached(reader: Reader, keys: Indices, ages: Floats, returns: Floats, starts: Floats | None) -> Floats:
    """Each shipment's age at the table's end. Periods with no return may have been left out."""
    last = np.zeros(keys.max() + 1)
    np.maximum.at(last, keys, ages)
    listed = np.unique(ages)
    is_full = (
        len(np.unique(np.column_stack([keys, ages]), axis=0)) == (np.searchsorted(listed, last) + 1).sum()
    )
    if (returns == 0).any() or len(last) in (1, len(keys)):
        return last
    if starts is None:
        if not is_full:
            raise NoAnswer(
                "how long was each shipment watched? Add a row for its latest period, with 0 returns if "
                "need be"
            )
        return last
    reach = np.empty(len(last))
    reach[keys] = (starts + ages).max() - starts
    order = np.argsort(-reach, kind="stable")
    if (np.minimum(reach, last.max()) == last).all() or (
        is_full and is_staircase(last[order]) and np.diff(np.unique(last)).min(initial=2) > 1
    ):
        return last
    reader.notes.append(
        "Periods with no row had no return, and every shipment was watched until the table's last."
    )
    return reach
