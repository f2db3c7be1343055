"""The rows among and below the data that are not data: comments, totals and footnotes."""

import re

from nextfail import NoAnswer

from .grid import MAX_COLUMNS, Row, listed, quoted, text_of
from .numbers import is_number
from .vocabulary import FAILED, SUMMARY, SUSPENDED, code


def without_remarks(rows: list[Row], notes: list[str]) -> list[Row]:
    """Leave out those rows, and say so."""
    comments = {r.line for r in rows if isinstance(c := r.cells[0], str) and c[:2] in ("#", "# ", "##")}
    if comments:
        notes.append(f"Skipped as comments: line {listed(sorted(comments))}.")
        rows = [row for row in rows if row.line not in comments]
    if footer := _footer(rows):
        notes.append(f"Skipped below the data: {shown(footer)}.")
        rows = rows[: -len(footer)]
    totals: list[Row] = []
    while len(rows) > 1 and _is_summary(rows[-1]):
        totals.insert(0, rows.pop())
    if totals:
        notes.append(f"Skipped as totals: {shown(totals)}.")
    for row in rows:
        first = row.cells[0]
        if isinstance(first, str) and first.casefold().startswith(("total", "subtotal")) and _is_summary(row):
            raise NoAnswer(f"line {row.line} is a total in the middle of the data: delete it")
    return rows


def _footer(rows: list[Row]) -> list[Row]:
    """The sentences that an empty row parts from a table of several columns."""
    for at in range(len(rows) - 1, 0, -1):
        first, *others = rows[at].filled
        if others or not re.match(r"[*\s]*[^\W\d]\S* +\S", text_of(first)):
            break
        if rows[at].line > rows[at - 1].line + 1 and len(rows[at - 1].filled) > 1:
            return rows[at:]
    return []


def _is_summary(row: Row) -> bool:
    labels = [code(cell) for cell in row.filled[:MAX_COLUMNS] if not is_number(cell)]
    if not labels or any(label in FAILED | SUSPENDED for label in labels):
        return False
    if labels[0].split()[0] in ("total", "sum", "summe"):
        return True
    return labels[0] in SUMMARY and not is_number(row.filled[0])


def joined(row: Row) -> str:
    return " ".join(map(text_of, row.filled[:30]))


def shown(rows: list[Row]) -> str:
    return listed((f"line {row.line} ({quoted(joined(row))})" for row in rows), most=6)
