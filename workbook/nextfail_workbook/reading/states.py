"""Which cells of a state column mean a failure."""

import re

from .grid import Cell, listed, quoted
from .numbers import INTERVAL_REFUSAL, is_number
from .table import Column, Table
from .vocabulary import FAILED, INTERVAL, MISSING, NO, SUSPENDED, UNCLEAR_CODING, YES, code, words

_LEGEND = re.compile(r"\b([012]) ?(?:=|:|for|if|means) ?([a-z]+(?: [a-z]+)?)|([a-z]+) ?= ?([012])\b")


def failures(table: Table, column: Column, failed: str | None, notes: list[str]) -> list[bool]:
    """For each row, whether it is a failure."""
    cells = table.cells(column)
    first_lines: dict[Cell, int] = {}
    for line, cell in cells:
        first_lines.setdefault(cell, line)
    if len(first_lines) > 200:
        raise ValueError(f"{column} has too many values to be states: pass --state COLUMN or --state none")
    codes = {cell: code(cell) for cell in first_lines}
    named = set() if failed is None else {code(value) for value in [failed, *failed.split(",")]}
    for cell, line in first_lines.items():
        is_interval = codes[cell] in INTERVAL - named and (not named or len(codes[cell]) > 1 or "f" in named)
        if is_interval or (column.name == "c" and codes[cell] in {"-1", "2"} - named):  # surpyval's codes
            raise ValueError(f"line {line}: the state is {quoted(cell)}, and {INTERVAL_REFUSAL}")
        # An empty cell is a state only where the user's --failed makes it one of two.
        blank_is_state = cell == "" and failed is not None and len({*codes.values()}) <= 2
        if codes[cell] in MISSING - named - {"none"} and not blank_is_state:
            found = "empty" if cell == "" else quoted(cell)
            raise ValueError(
                f"line {line}: the state under {column} is {found}; fill it in or delete the row"
            )
    present = set(codes.values())
    meaning = _meaning(present, column, table.title) if failed is None else _chosen(present, named, column)
    if meaning is None:
        raise _question(column, first_lines)
    sides = [
        f"{listed(quoted(cell) for cell in codes if (codes[cell] in meaning) == side)} as {label}"
        for side, label in ((True, "failed"), (False, "suspended"))
        if any((value in meaning) == side for value in present)
    ]
    notes.append(f"States from {column}: {', '.join(sides)}.")
    if sum(map(is_number, present - meaning)) > 1:
        notes.append("Several codes were read as suspended: none may stand for left or interval censoring.")
    return [codes[cell] in meaning for _, cell in cells]


def _chosen(present: set[str], named: set[str], column: Column) -> set[str]:
    nothing_failed = len(present) == 1 and (present <= SUSPENDED or present | named <= YES | NO | {"2"})
    if not named & present and not nothing_failed:
        raise ValueError(
            f"--failed matches nothing under {column}: it holds {listed(map(quoted, sorted(present)))}"
        )
    # Other spellings of the chosen state go with it: --failed F also covers 'failed'.
    for synonyms in (YES - {"t"}, NO - {"f"}, FAILED):
        if named <= synonyms:
            return set(synonyms)
    return named


def _meaning(present: set[str], column: Column, title: str) -> set[str] | None:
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
        return {key for key, value in legend.items() if value} if present <= legend.keys() else None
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
            if meaning in FAILED | SUSPENDED:
                legend[digit or late_digit] = meaning in FAILED
                break
    return legend


def _question(column: Column, first_lines: dict[Cell, int]) -> ValueError:
    present = {code(cell) for cell in first_lines}
    known = FAILED | SUSPENDED if present & (FAILED | SUSPENDED) else YES | NO
    strange = [cell for cell in first_lines if code(cell) not in known]
    if strange and len(strange) < len(first_lines) and present != {"1", "2"}:
        return ValueError(
            f"line {first_lines[strange[0]]}: {quoted(strange[0])} under {column} is not a known state: "
            "correct it, or pass --failed VALUE with the value that means failed (join several by commas)"
            + "; if the column counts failures, name it with --count"
            * all(map(str.isdigit, present))
        )
    return ValueError(
        f"{column} holds {listed(map(quoted, first_lines))}, and tools disagree on which means failed: "
        "pass --failed VALUE, or --state none if the column is not about failure"
    )
