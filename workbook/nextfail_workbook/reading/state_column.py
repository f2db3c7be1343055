"""Which column says whether a unit failed. In doubt, ask."""

import re

import numpy as np

from nextfail import NoAnswer

from .grid import Floats
from .numbers import is_number
from .options import shell_word
from .reader import Reader
from .table import Column, choices
from .vocabulary import (
    CENSORED,
    FAILED,
    FAILING,
    INTERVAL,
    NO,
    STATE,
    SUSPENDED,
    UNFAILING,
    WEAK_STATE,
    WHAT_FAILED,
    WHY_ENDED,
    YES,
    code,
    is_blank,
)

_STATE_WORDS = FAILED | SUSPENDED | INTERVAL


def _has_state_words(column: Column) -> bool:
    """Whether the cells alone show a column of states, whatever its name."""
    codes = column.codes
    failures = codes & (FAILED | INTERVAL) - ({"left"} if codes == {"left", "right"} else set())
    return codes <= _STATE_WORDS and bool(failures) and bool(codes & SUSPENDED)


def is_state(column: Column) -> bool:
    if column.role != "state":
        return column.role != "other" and _has_state_words(column)
    plainly_named = column.words & (STATE - WEAK_STATE | FAILED | SUSPENDED)
    if plainly_named and not column.words & {"mode", "cause", "type"}:
        return not column.is_dated
    codes = column.codes
    return bool(codes) and (codes <= YES | NO or codes <= _STATE_WORDS | {"r", "e"})


def dates_failures(reader: Reader, column: Column) -> bool:
    """Whether a column has the dates of the failures, and none for some units: those have not failed."""
    if not (column.words & FAILING and column.is_dated):
        return False
    return any(is_blank(row.at(column.index)) for row in reader.whole.rows)


def names_survivors(column: Column) -> bool:
    """Whether some cell says in words that its unit did not fail at its time."""
    codes = column.codes
    if any(len(word) > 2 for word in codes & (SUSPENDED | INTERVAL) - {"left", "right"}):
        return True
    if len(codes) > 1 and (codes & UNFAILING or codes >= {"pm", "cm"}):  # preventive and corrective work
        return True
    return any(re.search("still running|censored|suspended", text) for text in codes)


def _may_be_state(reader: Reader, column: Column, ages: Floats) -> bool:
    """Whether ignoring the column might turn suspensions into failures."""
    codes = column.codes
    if names_survivors(column):
        return True
    # Whatever else the name says, as in 'fail/no-fail' or 'sample status', two codes under it may be states.
    speaks_of_states = column.words & (FAILING | CENSORED | STATE - {"e", "type", "category"})
    if (
        speaks_of_states
        and column.role in ("other", "count")
        and len(codes) == 2
        and codes <= YES | NO | {"2"}
    ):
        return True
    if column.role in ("other", "time", "count") or not codes or column in reader.parts or column.is_dated:
        return _has_state_words(column)
    if column.words & (FAILED | FAILING | SUSPENDED | {"censor", "cens", "censoring"}) or codes == {
        "left",
        "right",
    }:
        return "side" not in column.words
    two_words = len(codes) == 2 and not any(map(is_number, column.distinct)) and not column.name.isascii()
    coded = codes <= YES | NO or (codes <= {*"0123"} and column.role == "state")
    marks = len(codes) <= 3 and bool(codes & (FAILED | {"s", "+", "*", "x"}))
    return coded or two_words or marks or _marks_the_end(reader, column, ages)


def _says_why(reader: Reader, column: Column) -> bool:
    """Whether the column gives several reasons for the end, or names a fault for only some of the units."""
    if column in reader.parts or column.is_numeric or not column.values:
        return False
    if column.words & WHY_ENDED and len(column.values) > 1:
        return True
    has_words = column.words & (WHY_ENDED | WHAT_FAILED)
    return bool(has_words) and any(is_blank(row.at(column.index)) for row in reader.table.rows)


def _marks_the_end(reader: Reader, column: Column, ages: Floats) -> bool:
    """Whether one value stands only beside the greatest age, as the survivors' does in a stopped test."""
    if len(column.distinct) > 10 or not np.isfinite(ages).all():
        return False
    at_end = ages == ages.max()
    cells = [row.at(column.index) for row in reader.table.rows]
    last = [cell for cell, is_last in zip(cells, at_end, strict=True) if is_last]
    only_last = set(last) - {cell for cell, is_last in zip(cells, at_end, strict=True) if not is_last}
    return not at_end.all() and any(last.count(cell) > 1 for cell in only_last)


def find_state(
    reader: Reader, columns: list[Column], ages: Floats | None, has_marks: bool | np.bool_ = False
) -> Column | None:
    """The column of states. With no `ages`, the layout shows its survivors itself, and needs none.

    `has_marks` says that some ages are written as in 12+, so that a column of causes adds nothing.
    """
    if reader.given("state"):
        return reader.named["state"]
    failed = reader.options.failed
    candidates = [c for c in columns if is_state(c)]
    if len(candidates) > 1:
        candidates = [c for c in candidates if c.codes & (_STATE_WORDS | YES | NO | {"2"})] or candidates
    if not candidates and failed is not None:
        wanted = {code(value) for value in [failed, *failed.split(",")]}
        candidates = [c for c in columns if wanted & c.codes and len(c.codes) <= 20]
    if not candidates and ages is not None:
        candidates = [c for c in columns if dates_failures(reader, c)]
    if len(candidates) == 1:
        return candidates[0]
    doubtful = candidates or [
        c for c in columns if (names_survivors(c) if ages is None else _may_be_state(reader, c, ages))
    ]
    if not doubtful and ages is not None and not has_marks:
        doubtful = [c for c in columns if _says_why(reader, c)]
    if doubtful:
        raise NoAnswer(f"which column says whether a unit failed? Pass {_state_options(doubtful)}")
    return None


def _state_options(columns: list[Column]) -> str:
    """`--state none` is offered only where no cell speaks against it."""
    survivors = (SUSPENDED | {"none"}) - {"left", "right"}
    if len(columns) == 1 and columns[0].codes & survivors and len(columns[0].codes) <= 8:
        modes = [str(cell) for cell in columns[0].values if code(cell) not in survivors]
        if modes and not any(map(is_number, columns[0].values)) and not columns[0].codes & INTERVAL:
            return (
                f"--state {columns[0].typed} --failed {shell_word(','.join(modes))} if all those are failures"
            )
    is_plain = any(names_survivors(column) or is_state(column) or column.codes & FAILED for column in columns)
    return f"--state with {choices(columns)}" + ", or --state none if every row is a failure" * (not is_plain)
