"""Parts of a table: the rows that --where selects, the groups of --group, and an ignored column's levels."""

import re
from dataclasses import replace

import numpy as np

from nextfail import NoAnswer

from .grid import Cell, Indices, listed, quoted, text_of
from .numbers import rough_values, written
from .table import Column, Table, find_column
from .vocabulary import code

EMPTY = "(empty)"


def selected(table: Table, conditions: tuple[str, ...]) -> tuple[Indices, list[Column]]:
    """The rows that meet every condition, and the columns that those name."""
    kept, columns = np.ones(len(table.rows), dtype=bool), []
    for condition in conditions:
        name, value = _split(table, condition)
        columns.append(column := find_column(table, name, "--where"))
        names, levels = labels(table, column)
        wanted = (
            [value] if "," not in value or value.casefold() in map(str.casefold, names) else value.split(",")
        )
        kept &= np.isin(levels, [at for one in wanted for at in _matches(one.strip(), names, column)])
    if not kept.any():
        raise NoAnswer(
            "no row meets every --where. To take several values of one column, join them by commas"
        )
    return np.flatnonzero(kept), columns


def _split(table: Table, condition: str) -> tuple[str, str]:
    for column in table.columns:  # a name may hold a legend, as in 'status (1=failed)'
        if "=" in column.name and condition.startswith(f"{column.name}="):
            return column.name, condition.removeprefix(f"{column.name}=")
    match = re.fullmatch(r"([^=<>!]+?) *==? *([^=].*|)", condition, re.DOTALL)
    if not match:
        raise NoAnswer(f"--where takes COLUMN=VALUE, as in oven=B or oven=A,B, and not {quoted(condition)}")
    return match[1], match[2]


def _matches(value: str, names: list[str], column: Column) -> list[int]:
    found = [at for at, name in enumerate(names) if name.casefold() == (value or EMPTY).casefold()]
    if not found and written(value):  # 190 for 190.0
        found = [at for at, name in enumerate(names) if written(name) and code(name) == code(value)]
    if not found:
        raise NoAnswer(
            f"--where {quoted(value)} matches no row: {column} holds {listed(map(quoted, names), most=20)}"
        )
    return found


def labels(table: Table, column: Column) -> tuple[list[str], Indices]:
    """A column's different values, numbers in their order, and which of them each row has."""
    cells = [row.at(column.index) for row in table.rows]
    if _heads_blocks(cells):
        for at in range(1, len(cells)):
            cells[at] = cells[at - 1] if cells[at] == "" else cells[at]
    names: dict[str, str] = {}
    keys = {cell: text_of(cell).casefold() for cell in dict.fromkeys(cells)}
    for cell, key in keys.items():
        names.setdefault(key, text_of(cell) or EMPTY)
    order = list(names)
    if column.is_numeric:
        order = [order[at] for at in np.argsort(rough_values(order), kind="stable")]
    places = {key: at for at, key in enumerate(order)}
    return [names[key] for key in order], np.array([places[keys[cell]] for cell in cells], dtype=np.intp)


def _heads_blocks(cells: list[Cell]) -> bool:
    """Whether each value is written once, on the first row of its block, as merged cells leave it."""
    filled = [cell for cell in cells if cell != ""]
    return cells[0] != "" and 1 < len(filled) == len(set(filled)) <= len(cells) / 2


def rows_of(table: Table, rows: Indices) -> Table:
    return table if len(rows) == len(table.rows) else replace(table, rows=[table.rows[at] for at in rows])
