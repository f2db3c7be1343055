"""The data as the report lists them."""

import numpy as np

import nextfail as nf
from nextfail_workbook.answering import FleetQuestion
from nextfail_workbook.answering.question import ModelChoice

_MOST_ROWS = 120


def listing(sample: nf.Sample, question: ModelChoice) -> dict[str, str]:
    """The rows in each state. A forecast takes every survivor as in service."""
    rows = sample.rows
    alive = np.isinf(rows.upper)
    states = {"Failed": rows.lower == rows.upper, "Failed between": ~alive & (rows.lower < rows.upper)}
    if isinstance(question, FleetQuestion):
        states["In service"] = alive
    else:
        running = alive & (rows.lower == sample.end)
        states |= {"Withdrawn": alive & ~running, "Still running": running}
    table = np.column_stack(rows)
    return {state: _shortened(table[chosen]) for state, chosen in states.items() if chosen.any()}


def _shortened(table: np.ndarray) -> str:
    """A long list keeps both ends, and says how many units it leaves out."""
    table = table[np.lexsort((table[:, 1], table[:, 0]))]
    if len(table) <= _MOST_ROWS:
        return ", ".join(_row(*row) for row in table)
    end = _MOST_ROWS // 3
    return f"{_shortened(table[:end])}, … {table[end:-end, 2].sum():,.0f} more …, {_shortened(table[-end:])}"


def _row(lower: float, upper: float, count: float, entry: float) -> str:
    age = f"{lower:.12g} and {upper:.12g}" if lower < upper < np.inf else f"{lower:.12g}"
    remarks = [f"×{count:,.0f}"] * int(count > 1) + [f"entered at {entry:.12g}"] * int(entry > 0)
    return f"{age} ({', '.join(remarks)})" if remarks else age
