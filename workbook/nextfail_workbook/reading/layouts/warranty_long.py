"""A row for each shipment and period: `ship_month,shipped,months_in_service,returns`."""

import numpy as np

from nextfail import NoAnswer
from nextfail_workbook.reading import periods
from nextfail_workbook.reading.columns import counts_failures
from nextfail_workbook.reading.grid import Floats, Indices
from nextfail_workbook.reading.reader import Reader, Units
from nextfail_workbook.reading.table import Column, choices
from nextfail_workbook.reading.vocabulary import (
    CUMULATIVE,
    FAILING,
    KINDS,
    RETURNED,
    SHIPPED,
    SUSPENDED,
    TIME,
    TIME_UNITS,
    code,
)

from . import cohorts

_AGE = TIME - {"month", "year", "week", "day", "t"} | {"lag", "mis", "service", "elapsed", "since", "after"}
_PERIOD = TIME_UNITS | {"period", "quarter", "date"}


def read(reader: Reader) -> Units | None:
    if not (found := _shipped_and_returned(reader)):
        return None
    shipped, returned = found
    others = [c for c in reader.table.columns if c not in found]
    when = reader.named["time"] or _when(others, returned)
    cohort = _cohort([c for c in others if c is not when])
    # Other shipments show how far the table reaches, so all are read, whatever --where selects.
    whole = reader.on(reader.whole)
    ages, starts, unit = _ages(whole, when, cohort)
    keys = _shipments(whole, cohort or shipped, [c for c in others if c not in (when, cohort)], ages)
    sizes, returns = _sizes(whole, shipped, keys), whole.counts(returned, blank=np.nan, as_written=True)
    # With one row for each shipment, that holds all its returns so far.
    seen_once = len(sizes) == len(keys) and bool(np.ptp(ages))
    if starts is not None and not seen_once:
        returns = cohorts.without_future(whole, returns, starts + ages, starts.max())
    reached = _reached(whole, keys, ages, returns, None if seen_once else starts, seen_once)
    returns = np.nan_to_num(_rises(whole, returned, returns, keys, ages))
    begins = np.zeros(len(ages)) if seen_once else _previous(ages)

    kept = reader.selected
    chosen, rows = np.unique(keys[kept], return_index=True)
    totals = np.bincount(keys[kept], returns[kept]).astype(float)
    working = cohorts.survivors(reader, sizes[chosen], totals[chosen], rows)
    reader.notes.insert(
        0,
        f"A warranty table: {shipped} counts the units{f' of each {cohort}' * bool(cohort)}, and {returned} "
        f"those that failed {'by' if seen_once else 'in the period up to'} the age from {when}. "
        + cohorts.served(reached[chosen]),
    )
    return Units(
        np.concatenate([begins[kept], reached[chosen]]),
        np.concatenate([ages[kept], np.full(len(chosen), np.inf)]),
        np.concatenate([returns[kept], working]),
        np.concatenate([np.arange(len(kept)), rows]),
        [shipped, returned, when],
        labels=[cohort],
        unit=unit,
    )


def _shipped_and_returned(reader: Reader) -> tuple[Column, Column] | None:
    columns, count = reader.table.columns, reader.named["count"]
    shipped = [c for c in columns if cohorts.is_shipped(c)]
    returned = [c for c in columns if c.words & FAILING and c.is_numeric and not c.words & (_PERIOD | _AGE)]
    returned = [c for c in returned if c.words & RETURNED or not c.codes <= {*"01"}]
    # A plain count is the number shipped if the table speaks of returns or of cohorts.
    cohort_words = {word for c in columns if cohorts.is_cohort(c) for word in c.words}
    if not shipped and cohort_words and any(map(counts_failures, returned)):
        speaks = cohort_words & (SHIPPED | {"cohort"}) or returned[0].words & RETURNED
        shipped = [
            c
            for c in columns
            if speaks and c.role == "count" and c not in returned and not c.words & SUSPENDED
        ]
    if not shipped or not returned or reader.given("state", "start"):
        return None
    reader.takes_only(cohorts.LAYOUT, "time", "count")
    for found in shipped, returned:
        if count in found:
            found[:] = [count]
        if len(found) > 1:
            raise NoAnswer(f"which column is meant? Pass --count with one of {choices(found)}")
    return shipped[0], returned[0]


def _when(columns: list[Column], returned: Column) -> Column:
    """The column of each return's age, or else of its period in the calendar."""
    timed = [c for c in columns if c.words & (_AGE | _PERIOD)]
    timed = [c for c in timed if c.words & {"since", "after"} or not cohorts.is_cohort(c)]
    found = [c for c in timed if c.words & _AGE and c.is_numeric] or [c for c in timed if c.words & FAILING]
    if not found and any(map(cohorts.is_cohort, columns)):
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
    timed = [c for c in columns if (cohorts.holds_calendar(c) or c.words & _PERIOD) and not c.words & FAILING]
    named = [c for c in columns if cohorts.is_cohort(c)]
    return next(iter([c for c in named if c in timed] or named or timed), None)


def _ages(reader: Reader, when: Column, cohort: Column | None) -> tuple[Floats, Floats | None, str]:
    """Each row's age at the end of its period, its shipment's period if that is known, and their unit."""
    labels = cohorts.filled_down(reader, cohort) if cohort else []
    is_an_age = when.words & _AGE or not when.words & (FAILING | {"calendar"})
    if is_an_age and when.is_numeric and not when.is_years:
        ((ages, _),) = reader.times([reader.table.cells(when)])
        found = cohorts.numbered(reader, labels) if cohort else None
        unit = min(when.words & {"months", "weeks", "years", "days"}, default="")
        if found and (
            (unit and found.unit not in ("", unit)) or (_previous(ages) != ages - 1)[ages > 0].any()
        ):
            found = None  # the shipments' periods are not those of the ages
    elif cohort and (found := cohorts.numbered(reader, labels + reader.table.cells(when))):
        shipping, returning = np.split(np.array(found.numbers, dtype=float), 2)
        ages, unit = (returning - shipping) % found.cycle if found.cycle else returning - shipping, found.unit
        reader.refuse(ages < 0, "the return, {}, comes before its shipment", when)
    else:
        raise NoAnswer(f"{when} dates the returns, so a column must date the shipments in the same way")
    if ages.min() == 0:
        reader.notes.append(cohorts.SAME_PERIOD)
    return ages + (ages.min() == 0), _starts(found, len(ages)) if found else None, unit


def _starts(found: periods.Periods, rows: int) -> Floats:
    distinct = list(dict.fromkeys(found.numbers[:rows]))
    in_order = dict(zip(distinct, periods.unwrapped(distinct, found.cycle), strict=True))
    return np.array([in_order[number] for number in found.numbers[:rows]], dtype=float)


def _shipments(reader: Reader, cohort: Column, others: list[Column], ages: Floats) -> Indices:
    """Number the shipments. One period may have several, as of different products."""
    kinds = [c for c in others if (c.words & KINDS or cohorts.is_cohort(c)) and not c.words & FAILING]
    keys = np.zeros(len(ages), dtype=np.intp)
    for column in [cohort, *kinds]:
        cells = cohorts.filled_down(reader, column)
        spellings = {cell: code(cell) for cell in set(cells)}
        numbers = {spelling: at for at, spelling in enumerate(dict.fromkeys(spellings.values()))}
        keys = np.unique(
            keys * len(numbers) + [numbers[spellings[cell]] for cell in cells], return_inverse=True
        )[1]
    if not any(c.words & {"mode", "cause", "reason"} for c in others):
        repeated = np.ones(len(keys), dtype=bool)
        repeated[_first_rows(keys, ages)] = False
        problem = "the shipment {} has two rows for this age. Add them up, or add a column 'lot'"
        reader.refuse(repeated, problem, cohort)
    return keys


def _first_rows(keys: Indices, ages: Floats) -> Indices:
    """The first row of each shipment and age."""
    return np.unique(keys + 1j * ages, return_index=True)[1]


def _sizes(reader: Reader, shipped: Column, keys: Indices) -> Floats:
    """The number shipped may stand on each of a shipment's rows, or on one."""
    given, sizes = reader.counts(shipped, blank=0), np.zeros(keys.max() + 1)
    np.maximum.at(sizes, keys, given)
    differs = (given > 0) & (given != sizes[keys])
    reader.refuse(differs, "{} is not the number shipped on this shipment's other rows", shipped)
    return sizes


def _rises(reader: Reader, returned: Column, returns: Floats, keys: Indices, ages: Floats) -> Floats:
    if returned.words & CUMULATIVE:
        order = np.lexsort((ages, keys))
        order = order[~np.isnan(returns[order])]
        returns[order[1:]] -= np.where(np.diff(keys[order]) == 0, returns[order[:-1]], 0)
        reader.refuse(returns < 0, f"{returned} is cumulative, but falls")
        reader.notes.append(f"{returned} is cumulative, so each period counts its rise.")
    return returns


def _previous(ages: Floats) -> Floats:
    """Where each row's period begins: 1 earlier if some do, and else at the previous age listed."""
    listed = np.unique(np.append(0, ages))
    if not (listed % 1).any() and (np.diff(listed) == 1).any():
        return ages - 1
    return listed[np.searchsorted(listed, ages) - 1]


def _reached(
    reader: Reader, keys: Indices, ages: Floats, returns: Floats, starts: Floats | None, seen_once: bool
) -> Floats:
    """Each shipment's age at the table's end."""
    known = ~np.isnan(returns) | seen_once
    last, reach = np.zeros(keys.max() + 1), None
    np.maximum.at(last, keys[known], ages[known])
    if seen_once:
        return last
    firsts = np.flatnonzero(known)[_first_rows(keys[known], ages[known])]
    has_holes = (ages - _previous(ages))[firsts].sum() < last.sum() * (1 - 1e-9)
    if starts is not None:
        reach = np.empty(len(last))
        reach[keys] = (starts + ages)[known].max(initial=0) - starts
    elif len(last) == 1:
        reach = last
    return cohorts.watched(reader, last, reach, has_holes, has_zeros=bool((returns == 0).any()))
