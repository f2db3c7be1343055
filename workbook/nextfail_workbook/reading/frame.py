"""A pandas DataFrame or Series to rows. pandas itself is not imported."""

from datetime import timedelta
from typing import Any

from .grid import MAX_CELLS, MAX_ROWS, Grid, Row, cell_of, too_large, trimmed

_DAY = timedelta(days=1)


def is_frame(source: object) -> bool:
    return hasattr(source, "iloc") and hasattr(source, "isna")


def load(frame: Any) -> Grid:
    """The names are line 1, so that a line is the same as in the frame's CSV file."""
    if len(frame) > MAX_ROWS:
        raise too_large("the frame", MAX_ROWS, "rows")
    if frame.size > MAX_CELLS:
        raise too_large("the frame", MAX_CELLS, "cells")
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    grid, columns = Grid([], header_line=1), []
    for position, name in enumerate(names):
        column = frame.iloc[:, position]
        if column.dtype.kind == "m":
            column = column / _DAY
            grid.notes.append(f"The durations under {str(name)!r} are in days.")
        pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
        columns.append(["" if missing else cell_of(value) for value, missing in pairs])
    # pandas calls a column 'Unnamed: 0' if its file gave no name, and numbers them if it gave none at all.
    header = ["" if str(name).startswith("Unnamed: ") else cell_of(name) for name in names]
    lines = [[] if names == list(range(len(names))) else header, *map(list, zip(*columns, strict=True))]
    grid.rows = [Row(line, cells) for line, cells in enumerate(map(trimmed, lines), 1) if cells]
    return grid
