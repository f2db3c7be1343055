"""An xlsx workbook to rows."""

import html
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from nextfail import NoAnswer

from . import formats
from .dates import is_value
from .grid import (
    HEAD_ROWS,
    MAX_CELLS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    Cell,
    Grid,
    Row,
    Unreadable,
    cell_of,
    listed,
    quoted,
    too_large,
    trimmed,
)

_SHEET_ROWS = 1_048_576
_FORMULA_END = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^<>]*/>)\s*"
_STORES_ZERO = re.compile(_FORMULA_END + rb"<(?:\w+:)?v>0<")
_STORES_MORE = re.compile(_FORMULA_END + rb"<(?:\w+:)?v>(?!0?<)")
_STORES_NOTHING = re.compile(_FORMULA_END + rb"(<(\w+:)?v ?/>|<(\w+:)?v></|</(\w+:)?c>)")
_HIDDEN_ROW = re.compile(rb'row [^<>]{0,200}hidden="(1|true)"')
_RECALCULATE = "recalculate the workbook (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), then save it"
_UNCOMPUTED = Unreadable.because(f"holds a formula that was never computed: {_RECALCULATE}")
_BY_CONDITION = "has a conditional format that may show a + or >: type the marks, or add a column of states"


def load(data: bytes, sheet: str | None) -> Grid:
    with warnings.catch_warnings():
        # openpyxl warns about styles and extensions, which hold no data.
        warnings.simplefilter("ignore")
        try:
            return _load(data, sheet)
        except NoAnswer:
            raise
        # A damaged file raises almost anything, from zipfile, zlib, the XML parser or openpyxl.
        except Exception:
            raise NoAnswer("this is not an xlsx workbook, or it is damaged: save it as xlsx or CSV") from None


def _load(data: bytes, wanted: str | None) -> Grid:
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise too_large("unpacked, the workbook", MAX_UNPACKED_BYTES // 10**6, "MB")
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    names = [sheet.title for sheet in book.worksheets]
    chosen = _choose(book.worksheets, wanted)
    if len(chosen) != 1:
        found = "more than one sheet has numbers" if wanted is None else f"there is no sheet {quoted(wanted)}"
        raise NoAnswer(f"{found}: pass --sheet with one of {listed(map(quoted, chosen or names))}")
    sheet: Any = book[chosen[0]]
    # In its fast mode, openpyxl tells nothing of hidden rows and conditional formats.
    xml, styles = _part(archive, sheet._worksheet_path), _part(archive, "styles.xml")
    if xml.count(b"</row>") > MAX_ROWS + 1:
        raise too_large("the sheet", MAX_ROWS, "rows")
    grid, cells = Grid([]), 0
    for row in _rows(sheet, formatted=_has_marks(styles)):
        cells += len(row.cells)
        if cells > MAX_CELLS:
            raise too_large("the sheet", MAX_CELLS, "cells")
        if trimmed(row.cells):
            grid.rows.append(row)
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to compute them on opening.
    zeros = bool(_STORES_ZERO.search(xml))
    stale = zeros and b"fullCalcOnLoad" in _part(archive, "workbook.xml")
    if stale or _STORES_NOTHING.search(xml):
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)[sheet.title]
        _mark_uncomputed(grid, sheet, formulas, stale)
    elif zeros and not _STORES_MORE.search(xml):
        grid.notes.append(f"Every formula in the sheet has the result 0. If that is wrong, {_RECALCULATE}.")
    _mark_conditional(grid, xml, styles)
    if len(names) > 1:
        others = listed(quoted(other) for other in names if other != sheet.title)
        grid.notes.append(f"Read the sheet {quoted(sheet.title)}, and ignored {others}.")
    if b"hidden" in xml and _HIDDEN_ROW.search(xml):
        grid.notes.append("The sheet has hidden or filtered rows. They are read like any other.")
    return grid


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    for entry in archive.infolist():
        if entry.filename.endswith(name):
            with archive.open(entry) as stream:
                return stream.read(entry.file_size)
    return b""


def _choose(sheets: list[Any], wanted: str | None) -> list[str]:
    names = [sheet.title for sheet in sheets]
    if wanted is not None:
        by_name = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        return by_name or [name for position, name in enumerate(names, 1) if str(position) == wanted]
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    with_numbers = [
        sheet.title
        for sheet in visible
        if any(is_value(cell) for row in islice(_rows(sheet), 5 * HEAD_ROWS) for cell in row.filled)
    ]
    return with_numbers or [visible[0].title]


def _rows(sheet: Any, formatted: bool = False) -> Iterator[Row]:
    for line, cells in _lines(sheet, values_only=not formatted):
        yield Row(line, [_as_shown(cell) if formatted else cell_of(cell) for cell in cells])


def _lines(sheet: Any, values_only: bool) -> Iterator[tuple[int, tuple[Any, ...]]]:
    # Some programs declare too small a range, and openpyxl would stop there.
    sheet.reset_dimensions()
    for line, cells in enumerate(sheet.iter_rows(values_only=values_only), 1):
        if line > _SHEET_ROWS:
            raise OverflowError("a row beyond the end of the sheet")
        yield line, cells


def _as_shown(cell: Any) -> Cell:
    value = cell_of(cell.value)
    return value if isinstance(value, str) else formats.as_shown(value, cell.number_format)


def _has_marks(styles: bytes) -> bool:
    codes = re.findall(rb'formatCode="([^"]*)"', styles)
    return any(formats.may_mark(html.unescape(code.decode(errors="replace"))) for code in codes)


def _mark_uncomputed(grid: Grid, values: Any, formulas: Any, stale: bool) -> None:
    """A formula with no result; or, in a workbook that awaits computing, a column of them with only zeros."""
    from openpyxl.utils import range_boundaries

    empty, zeros, computed = [], defaultdict(list), set()
    array_ends: dict[int, int] = {}  # by column, the last line that an array formula fills
    for (line, cells), (_, sources) in zip(_lines(values, False), _lines(formulas, False), strict=True):
        for column, (cell, source) in enumerate(zip(cells, sources, strict=True)):
            if source.data_type == "f" and (area := getattr(source.value, "ref", None)):
                _, _, right, bottom = range_boundaries(area)
                array_ends |= dict.fromkeys(range(column, right or 0), bottom or 0)
            if source.data_type != "f" and line > array_ends.get(column, 0):
                continue
            if cell.value is None and cell.data_type != "str":  # a computed "" is marked as a string
                empty.append((line, column))
            elif cell.value == 0 and stale:
                zeros[column].append((line, column))
            else:
                computed.add(column)
    rows = {row.line: row for row in grid.rows}
    for line, column in empty + [at for index in zeros.keys() - computed for at in zeros[index]]:
        row = rows.setdefault(line, Row(line, []))
        row.cells.extend([""] * (column + 1 - len(row.cells)))
        row.cells[column] = _UNCOMPUTED
    grid.rows = [rows[line] for line in sorted(rows)]


def _mark_conditional(grid: Grid, xml: bytes, styles: bytes) -> None:
    """Whether such a format applies is a formula's result, which the file does not store."""
    from openpyxl.worksheet.cell_range import MultiCellRange

    styled = re.split(rb"<dxf[ />]", styles)[1:]
    marking = {str(at).encode() for at, style in enumerate(styled) if _has_marks(style)}
    columns: set[int] = set()
    for rules in xml.split(b"<conditionalFormatting ")[1:] if marking else []:
        area = re.search(rb'sqref="([^"]*)"', rules)
        if area and marking & set(re.findall(rb'dxfId="(\d+)"', rules)):
            for part in MultiCellRange(area[1].decode()).ranges:
                columns |= set(range(part.min_col - 1, part.max_col))
    for row in grid.rows if columns else []:
        for column, cell in enumerate(row.cells):
            if column in columns and not isinstance(cell, str):
                row.cells[column] = Unreadable.because(_BY_CONDITION, f"{cell:.15g}")
