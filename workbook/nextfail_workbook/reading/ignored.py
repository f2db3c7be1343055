"""The columns that no layout took: what their names suggest, and how they divide the units."""

from collections.abc import Callable

import numpy as np

import nextfail as nf

from .columns import is_like_entry
from .grid import MAX_GROUPS, Flags, Floats, Indices
from .numbers import rough_values
from .reader import Reader, Units
from .result import Ignored
from .table import Column
from .vocabulary import FAILED, IDENTITY, MISSING, REMARKS, RETURNED, STRESS, SUSPENDED, TIME, code

# Columns that are worked out from the lives, and so go with them without explaining anything.
_DERIVED = {"rank", "order", "rownames", "row", "index", "obs", "downtime", "repair", "cum", "cumulative"}
_DERIVED |= {"cdf", "probability", "prob", "percent", "reliability", "unreliability", "hazard", "risk"}
_DERIVED |= {"total", "surv", "survival", "se", "err", "ci"}
_OUTCOME = FAILED - {"f"} | RETURNED | SUSPENDED - {"s", "c", "operating"} | {"mode", "cause", "reason"}
_MOST_DIVIDED = 50  # columns; each costs a pass over the rows
_FEW_VALUES = 12
_BINS = 4


def describe_ignored(
    reader: Reader,
    columns: list[Column],
    units: Units,
    chosen: Indices,
    sample_of: Callable[[Indices], nf.Sample],
) -> tuple[Ignored, ...]:
    """The columns that vary among the chosen units, or that are named like an entry age."""
    found = []
    chosen = chosen[units.count[chosen] > 0]
    for column in columns:
        if is_like_entry(column) and not reader.given("entry") and column.codes - MISSING - {"0"}:
            found.append(Ignored(column.key, "entry", values=len(column.distinct)))
    for column in sorted(filter(_may_explain, columns), key=lambda c: not _is_stress(c))[:_MOST_DIVIDED]:
        names, levels = reader.labels(column)
        levels = levels[units.row[chosen]]
        present = np.unique(levels)
        if len(present) < 2 or (not _is_stress(column) and _is_result(column, names, levels, units, chosen)):
            continue
        size = units.count[chosen].sum()
        is_few = len(present) <= _FEW_VALUES or (len(present) <= MAX_GROUPS and size >= 5 * len(present))
        if is_few and (size >= 2 * len(present) or _is_stress(column)):
            split = {names[level]: chosen[levels == level] for level in present}
        elif column.is_numeric and not (column.is_numbering and size < 2 * len(present)):
            split, is_few = _bins(rough_values(names)[levels], chosen), False
        else:
            split = {}
        samples = {name: sample_of(at) for name, at in split.items()} if len(split) > 1 else {}
        if samples or _is_stress(column):
            kind = "stress" if _is_stress(column) else ""
            found.append(Ignored(column.key, kind, samples, not is_few, len(present)))
    return tuple(found)


def _is_stress(column: Column) -> bool:
    named = column.words & STRESS or any(part in column.name.casefold() for part in ("stress", "°c", "°f"))
    return (bool(named) or (column.words == {"current"} and column.is_numeric)) and column.role != "time"


def _may_explain(column: Column) -> bool:
    if _is_stress(column):
        return True
    other_clock = column.role == "time" and column.words & TIME != {"age"} and not column.is_years
    is_name = column.words & IDENTITY and len(column.distinct) > MAX_GROUPS
    is_other = column.words & (_DERIVED | REMARKS) or is_like_entry(column) or is_outcome(column)
    return not (
        other_clock or is_name or is_other or (column.is_dated and len(column.distinct) > _FEW_VALUES)
    )


def is_outcome(column: Column) -> bool:
    """Whether a column is named as telling how units ended."""
    return bool(column.words & _OUTCOME) and not column.words & {"operating", "test", "operation"}


def marks_survivors(names: list[str], levels: Indices, survived: Flags) -> bool:
    """Whether the survivors, or the failures, all have a value that stands for nothing, as 'none' does."""
    for side in survived, ~survived:
        codes = {code(names[level]) for level in np.unique(levels[side])[:10]}
        is_apart = not np.isin(levels[~side], levels[side]).any()
        if codes and (
            codes <= SUSPENDED - {"s", "c"} | MISSING | {"empty"} or (is_apart and codes <= {"0", "-"})
        ):
            return True
    return False


def _is_result(column: Column, names: list[str], levels: Indices, units: Units, chosen: Indices) -> bool:
    """Whether the values follow from how or when the units ended."""
    if marks_survivors(names, levels, units.upper[chosen] == np.inf):
        return True
    if not column.is_numeric or len(names) <= _FEW_VALUES:
        return False
    steps = np.diff(levels[np.lexsort((levels, units.lower[chosen]))])
    back = np.diff(levels[np.lexsort((-levels, units.lower[chosen]))])
    return bool((steps >= 0).all() or (back <= 0).all())


def _bins(values: Floats, chosen: Indices) -> dict[str, Indices]:
    """Quarters of the rows, from the least values to the greatest."""
    known = np.isfinite(values)
    values, chosen = values[known], chosen[known]
    if len(values) < 2 * _BINS:
        return {}
    places = np.searchsorted(np.quantile(values, np.arange(1, _BINS) / _BINS), values)
    bins = (places == place for place in np.unique(places))
    return {f"{values[at].min():.12g} to {values[at].max():.12g}": chosen[at] for at in bins}
