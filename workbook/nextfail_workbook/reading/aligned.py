"""Text whose columns are lined up with spaces, under names that may take several lines."""

import re

from .dates import is_value
from .grid import HEAD_ROWS, Cell, Row

_RULE = re.compile(r"\s*[-=_]{3}[-=_ \t]*")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_MOST_HEADER_LINES = 3


def ruled_header(lines: list[str]) -> tuple[int, Row] | None:
    """The names above a rule of dashes that has only numbers below it, and the number of lines above them."""
    rules = [at for at, line in enumerate(lines[:HEAD_ROWS]) if _RULE.fullmatch(line[:300])]
    for rule in rules:
        body = [line.expandtabs() for line in lines[rule + 1 : rule + 21] if line.strip()]
        if rule == 0 or not body or not all(map(is_value, body[0].split()[:HEAD_ROWS])):
            continue
        centres = [(word.start() + word.end()) / 2 for word in re.finditer(r"\S+", body[0][:2000])]
        names: list[Cell] = [""] * len(centres)
        top = rule
        while top > max(0, rule - _MOST_HEADER_LINES):
            placed = _placed(lines[top - 1][:2000].expandtabs(), centres, nearest=top == rule)
            if not placed:
                break
            names = [f"{placed.get(index, '')} {name}".strip() for index, name in enumerate(names)]
            top -= 1
        if all(names):
            return top, Row(rule, names)
    return None


def _placed(line: str, centres: list[float], nearest: bool) -> dict[int, str]:
    """A line's phrases by the column that each stands over, or nothing if it is no line of names."""
    if any(map(is_value, line.split())):
        return {}
    if nearest and len(line.split()) == len(centres):
        return dict(enumerate(line.split()))
    phrases = list(_PHRASE.finditer(line))
    placed = {}
    for phrase in phrases:
        middle = (phrase.start() + phrase.end()) / 2
        placed[min((abs(centre - middle), index) for index, centre in enumerate(centres))[1]] = phrase[0]
    return placed if len(placed) == len(phrases) and (nearest or len(phrases) > 1) else {}


def lined_up(header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """Close the gaps that runs of tabs leave, if every row then has a cell under each name."""
    if len(header.cells) == 1 and len(names := str(header.cells[0]).split()) == len(rows[0].filled) > 1:
        header = Row(header.line, list(names)) if rows[0].line == header.line + 1 else header
    width, indent = len(header.filled), header.cells.index(header.filled[0])
    if all(len(row.cells) == len(header.cells) for row in rows) or width < 2:
        return header, rows
    if any(len(row.filled) != width or any(row.cells[:indent]) for row in rows):
        return header, rows
    return Row(header.line, header.filled), [Row(row.line, row.filled) for row in rows]
