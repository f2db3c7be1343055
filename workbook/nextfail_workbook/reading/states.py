"""What the cells of a state column say of their units."""

import re
from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from nextfail import NoAnswer

from .dates import is_date
from .grid import Cell, Indices, listed, quoted, text_of
from .numbers import is_number
from .options import shell_word
from .reader import Reader
from .table import Column
from .vocabulary import (
    BETWEEN,
    FAILED,
    INTERVAL,
    LEFT,
    MISSING,
    NO,
    SUSPENDED,
    UNCLEAR_CODING,
    YES,
    code,
    is_blank,
    words,
)

_LEGEND = re.compile(r"\b([012]) ?(?:=|:|for|if|means) ?([a-z]+(?: [a-z]+)?)|([a-z]+) ?= ?([012])\b")
_MOST_STATES = 200


class State(IntEnum):
    """In the order of R's codes for interval data."""

    SUSPENDED = 0
    FAILED = 1
    LEFT = 2
    INTERVAL = 3


_SAID = {
    State.FAILED: "failed",
    State.LEFT: "failed by that age (left-censored)",
    State.INTERVAL: "failed in an interval",
    State.SUSPENDED: "suspended",
}


class UnclearStates(NoAnswer):
    """The file does not settle what its states mean."""


def read_states(reader: Reader, column: Column, r_codes: bool = False) -> Indices:
    """Each row's `State`. `r_codes` says that the bounds have shown 0 to 3 to be R's."""
    cells, failed = reader.table.cells(column), reader.options.failed
    if column.is_dated and failed is None:
        reader.notes.append(f"Units with a date under {column} failed, and the others were suspended.")
        dated = {cell for cell in set(cells) if is_date(cell)}
        unclear = np.array([cell not in dated and not is_blank(cell) for cell in cells])
        reader.refuse(unclear, f"{{}} under {column} is not a date. Correct it", column)
        return np.array([State.FAILED if cell in dated else State.SUSPENDED for cell in cells], dtype=np.intp)
    first_lines: dict[Cell, int] = {}
    for row, cell in zip(reader.table.rows, cells, strict=True):
        first_lines.setdefault(cell, row.line)
    if len(first_lines) > _MOST_STATES:
        raise UnclearStates(f"{column} has too many values to be states: pass --state COLUMN or --state none")
    codes = {cell: code(cell) for cell in first_lines}
    named = _named(failed, column)
    _check_filled(column, first_lines, named)
    # The rows that --where leaves out may show the coding: 1 beside 2 is not 1 beside 0.
    present = set(codes.values())
    coding = present | (column.codes - MISSING if all(map(str.isdigit, present)) else set())
    if r_codes and failed is None:
        meaning = {str(state.value): state for state in State}
    else:
        meaning = _untimed(coding, named, column)
        rest = coding - meaning.keys()
        failures = _failures(rest, column, reader.table.title) if failed is None else _chosen(named, column)
        if failures is None:
            raise UnclearStates(_question(column, first_lines))
        meaning |= {value: State.FAILED if value in failures else State.SUSPENDED for value in rest}
    _describe(column, {cell: meaning[value] for cell, value in codes.items()}, reader.notes)
    return np.array([meaning[codes[cell]] for cell in cells], dtype=np.intp)


def _named(failed: str | None, column: Column) -> set[str]:
    if failed is None:
        return set()
    is_one_value = "," in failed and any(text_of(c).casefold() == failed.casefold() for c in column.values)
    return {code(value) for value in ([failed] if is_one_value else failed.split(","))}


def _check_filled(column: Column, first_lines: dict[Cell, int], named: set[str]) -> None:
    """An empty cell is a state only where the user's --failed makes it the one for a survivor."""
    others = {code(cell) for cell in first_lines} - named - {""}
    for cell, line in first_lines.items():
        is_state = cell == "" and named and (not others or not others & (SUSPENDED | YES | NO))
        if code(cell) in MISSING - named - {"none"} and not is_state:
            found, hint = "empty" if cell == "" else quoted(cell), ""
            if cell == "" and not named and others and not others & (SUSPENDED | NO):
                values = shell_word(",".join(text_of(c) for c in first_lines if c != "")[:200])
                hint = f", or pass --failed {values} if an empty cell marks a survivor"
            raise UnclearStates(f"line {line}: the state under {column} is {found}. Fill it in{hint}")


def _untimed(present: set[str], named: set[str], column: Column) -> dict[str, State]:
    """The codes that say more than failed or not, with those that are known only beside them."""
    if column.name == "c" and named == {"0"}:  # surpyval's flags
        return {"-1": State.LEFT, "2": State.INTERVAL}
    if "right" in named:  # sides, then
        return {}
    # Among the user's own codes, a letter may be anything.
    found = {value for value in present & INTERVAL if len(value) > 1 or named <= FAILED | INTERVAL | {"e"}}
    meaning = {value: State.LEFT if value in LEFT else State.INTERVAL for value in found}
    if found and (present & BETWEEN or "r" in present):
        meaning |= {"r": State.SUSPENDED, "e": State.FAILED}
    return meaning


def _chosen(named: set[str], column: Column) -> set[str]:
    held = {code(cell) for cell in column.distinct[: 50 * _MOST_STATES]}
    nothing_failed = len(held) == 1 and (held <= SUSPENDED or held | named <= YES | NO | {"2"})
    if (unmatched := named - held - {""}) and not nothing_failed:
        raise NoAnswer(
            f"--failed {listed(map(quoted, sorted(unmatched)))} matches no row: "
            f"{column} holds {listed(map(quoted, column.distinct), most=20)}"
        )
    # Other spellings of the chosen state go with it: --failed F also covers 'failed'.
    for synonyms in (YES - {"t"}, NO - {"f"}, FAILED):
        if named <= synonyms:
            return set(synonyms)
    return named


def _failures(present: set[str], column: Column, title: str) -> set[str] | None:
    """The codes that mean failed, or None if the file does not settle it."""
    # Alone, F under 'failed' may be false; and C beside S may be 'complete'.
    if (present == {"f"} and code(column.name) == "failed") or present == {"c", "s"}:
        return None
    if present <= FAILED | SUSPENDED:
        return set(FAILED)
    legend = _legend(column.name) or _legend(title)
    if legend and present <= {*"012"}:
        if len(present - legend.keys()) == 1 and len(legend) == 1 and len(present) <= 2:
            legend[min(present - legend.keys())] = not next(iter(legend.values()))
        tells_apart = present <= legend.keys() and (len(legend) == 1 or len(set(legend.values())) == 2)
        return {key for key, value in legend.items() if value} if tells_apart else None
    name = column.words
    if not present <= YES | NO or name & (UNCLEAR_CODING | {*"012"}):
        return None
    says_failed, says_suspended = name & FAILED - {"f"}, name & SUSPENDED - {"s", "c"}
    if says_suspended:
        return None if says_failed else set(NO)
    return set(YES) if says_failed or name & {"status", "fustat", "delta"} or name == {"e"} else None


def _legend(text: str) -> dict[str, bool]:
    """Codes explained in the file itself, as in 'status (0 = failed)'."""
    legend = {}
    for digit, phrase, word, late_digit in _LEGEND.findall(text.casefold()):
        for meaning in (phrase or word, words(phrase or word)[0]):
            if meaning in FAILED | SUSPENDED | {"censoring"}:
                legend[digit or late_digit] = meaning in FAILED
                break
    return legend


def _describe(column: Column, meaning: dict[Cell, State], notes: list[str]) -> None:
    sides = {state: [cell for cell in meaning if meaning[cell] == state] for state in _SAID}
    said = (f"{listed(map(quoted, cells))} as {_SAID[state]}" for state, cells in sides.items() if cells)
    notes.append(f"States from {column}: {', '.join(said)}.")
    if len({code(cell) for cell in sides[State.SUSPENDED] if is_number(cell)}) > 1:
        notes.append(f"Several codes were read as suspended. {_IN_WORDS}.")


_IN_WORDS = "If one stands for left or interval censoring, write Left or Interval in its place"


def _question(column: Column, first_lines: dict[Cell, int]) -> str:
    present = {code(cell) for cell in first_lines}
    if column.is_numeric and not present <= {*"012"}:
        column.check_not_shares()
    are_many = len(present) > 2 or (column.words & FAILED and not present <= {*"012"})
    if are_many and all(value.lstrip("-").isdigit() for value in present):
        return _numbers_question(column, first_lines)
    known = FAILED | SUSPENDED | INTERVAL if present & (FAILED | SUSPENDED) else YES | NO
    strange = [cell for cell in first_lines if code(cell) not in known]
    if strange and len(strange) < len(first_lines) and present != {"1", "2"}:
        return (
            f"line {first_lines[strange[0]]}: {quoted(strange[0])} under {column} is not a known state: "
            "correct it, or pass --failed VALUE with every value that means failed, joined by commas"
        )
    is_plain = column.role == "state" and len(present) > 1
    return (
        f"{column} holds {listed(map(quoted, first_lines))}, and tools disagree on which means failed: "
        + ("pass --failed VALUE" + ", or --state none if the column is not about failure" * (not is_plain))
    )


def _numbers_question(column: Column, cells: Iterable[Cell]) -> str:
    found = f"{column} holds {listed(map(quoted, cells))}"
    as_counts = (
        f"If it counts failures, pass --count {column.typed} --state none, with --units N if others "
        "survived, and --rounded readout if the failures were found at inspections"
    ) + ". If it is a running total, first put 'cumulative' in its name" * ("total" in column.words)
    if not column.codes <= {*"0123456789", "-1"}:
        return f"{found}, which are no states. {as_counts}"
    return (
        f"{found}. If those are codes, pass --failed with all that mean failed, joined by commas. {_IN_WORDS}"
        + f". {as_counts}" * bool(column.words & FAILED - {"event"})
    )
