"""An xlsx workbook to rows."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice, repeat
from typing import Any

from .grid import (
    HEAD_ROWS,
    MAX_CELLS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    Cell,
    Grid,
    Row,
    listed,
    quoted,
    too_large,
)
from .numbers import is_number

_SHEET_ROWS = 1_048_576
# A formula with no value. One that was computed and gave "" has none either, but is marked as a string.
_UNCOMPUTED_FORMULA = re.compile(
    rb'<(\w+:)?c (?![^<>]*t="str")[^<>]*>\s*<(\w+:)?f\b[^<>]*(/>|>[^<]*</(\w+:)?f>)'
    rb"\s*(<(\w+:)?v ?/>|<v></v>|</(\w+:)?c>)"
)
_HIDDEN_ROW = re.compile(rb'row [^<>]{0,200}hidden="(1|true)"')
_SHOWN_WITH_A_PLUS = re.compile(rb'formatCode="[^"]{0,40}[0#l](&quot; ?\+&quot;|\\?\+)"')


def load(data: bytes, sheet: str | None) -> Grid:
    with warnings.catch_warnings():
        # openpyxl warns about styles and extensions, which hold no data.
        warnings.simplefilter("ignore")
        try:
            outcome = _load(data, sheet)
        # A damaged file raises almost anything, from zipfile, zlib, the XML parser or openpyxl.
        except Exception:
            outcome = ValueError("this is not an xlsx workbook, or it is damaged: save it as xlsx or CSV")
    if isinstance(outcome, ValueError):
        raise outcome
    return outcome


def _load(data: bytes, wanted: str | None) -> Grid | ValueError:
    """Refusals are returned, to keep them apart from the ValueErrors of a damaged file."""
    import openpyxl

    uncomputed = hidden = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            return too_large("unpacked, the workbook", MAX_UNPACKED_BYTES // 10**6, "MB")
        if any(_SHOWN_WITH_A_PLUS.search(xml) for xml in _parts(archive, "styles.xml")):
            return ValueError("a number format shows a + that is not in the cell: save the sheet as CSV")
        # XlsxWriter stores 0 for every formula, and asks the spreadsheet to compute them on opening.
        is_stale = any(b"fullCalcOnLoad" in xml for xml in _parts(archive, "workbook.xml"))
        for xml in _parts(archive, "worksheets/"):
            if xml.count(b"</row>") > MAX_ROWS + 1:
                return too_large("a sheet", MAX_ROWS, "rows")
            uncomputed |= is_stale and b"</f><v>0</v>" in xml
            uncomputed |= (b"<f" in xml or b":f" in xml) and bool(_UNCOMPUTED_FORMULA.search(xml))
            hidden |= b"hidden" in xml and bool(_HIDDEN_ROW.search(xml))
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    names = [sheet.title for sheet in book.worksheets]
    chosen = _choose(book.worksheets, wanted)
    if len(chosen) != 1:
        found = "more than one sheet has numbers" if wanted is None else f"there is no sheet {quoted(wanted)}"
        return ValueError(f"{found}: pass --sheet with one of {listed(map(quoted, chosen or names))}")
    name = chosen[0]
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[name] if uncomputed else None
    grid, cells = Grid([]), 0
    for row in _rows(book[name], formulas):
        cells += len(row.cells)
        if cells > MAX_CELLS:
            return too_large("the sheet", MAX_CELLS, "cells")
        while row.cells and row.cells[-1] == "":
            row.cells.pop()
        if row.cells:
            grid.rows.append(row)
    if len(names) > 1:
        others = listed(quoted(other) for other in names if other != name)
        grid.notes.append(f"Read the sheet {quoted(name)}, and ignored {others}.")
    if hidden:
        grid.notes.append("The workbook has hidden or filtered rows. They are read like any other.")
    return grid


def _parts(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    for entry in archive.infolist():
        if name in entry.filename:
            with archive.open(entry) as stream:
                yield stream.read(entry.file_size)


def _choose(sheets: list[Any], wanted: str | None) -> list[str]:
    names = [sheet.title for sheet in sheets]
    if wanted is not None:
        by_name = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        return by_name or [name for position, name in enumerate(names, 1) if str(position) == wanted]
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    with_numbers = [
        sheet.title
        for sheet in visible
        if any(is_number(cell) for row in islice(_rows(sheet, None), 5 * HEAD_ROWS) for cell in row.filled)
    ]
    return with_numbers or [visible[0].title]


def _rows(sheet: Any, formulas: Any) -> Iterator[Row]:
    sources = _values(formulas) if formulas else repeat(())
    for line, (values, source) in enumerate(zip(_values(sheet), sources, strict=False), 1):
        if line > _SHEET_ROWS:
            raise OverflowError("a row beyond the end of the sheet")
        cells = [_cell(value) for value in values]
        for column, formula in enumerate(source):
            if isinstance(formula, str) and formula.startswith("=") and not values[column]:
                cells[column] = f"{formula} (never computed: open and save the workbook)"
        yield Row(line, cells)


def _values(sheet: Any) -> Iterator[tuple[object, ...]]:
    # Some programs declare too small a range, and openpyxl would stop there.
    sheet.reset_dimensions()
    yield from sheet.iter_rows(values_only=True)


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).replace("\u200b", "").replace("\ufeff", "").strip()
