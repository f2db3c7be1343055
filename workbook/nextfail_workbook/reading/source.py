"""From a path, bytes or pasted text to a sample, with an account of what was read."""

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import nextfail as nf

from . import spreadsheet, text
from .grid import MAX_BYTES, quoted, too_large
from .options import Options
from .result import Reading
from .table import find_table
from .units import to_sample

Source = str | bytes | memoryview | os.PathLike[str] | IO[str] | IO[bytes]

_PIECE = 2**16
_FOREIGN_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old xls workbook, or one with a password",
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "a compressed file",
    b"{\\rtf": "rich text",
}


def read(
    path: Source,
    *,
    time: str | int | None = None,
    state: str | int | None = None,
    count: str | int | None = None,
    failed: str | int | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    units: int | None = None,
    quiet: bool = False,
) -> nf.Sample:
    """Read life data from CSV, TSV, plain text or xlsx, and say back what was read.

    Parameters
    ----------
    path
        A file's path, an open file, its bytes, or the data as text, such as ``"5, 8, 12+"``.
    time, state, count
        Columns, by name or by position from 1. ``"none"`` says that there is no state or count column,
        and ``time="all"`` that every cell is a time.
    failed
        The state that means failed, or several joined by commas.
    sheet
        A workbook's sheet, by name or by position from 1.
    decimal
        The decimal mark, ``"."`` or ``","``.
    encoding
        The text's code page, if names in another script come out garbled.
    units
        The number of units on test. Those missing from the file are still running at its latest time.
    quiet
        Print nothing.

    Raises
    ------
    ValueError
        If the file is bad or ambiguous. An option that it names, such as ``--failed``, is a keyword here.
    """
    names = (None if value is None else str(value) for value in (time, state, count, failed, sheet))
    time, state, count, failed, sheet = names
    reading = understand(path, Options(time, state, count, failed, sheet, decimal, encoding, units))
    if not quiet:
        print(f"Read {reading.summary}.", *reading.notes, sep="\n")
    return reading.sample


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching a million of them for some would double the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def understand(source: Source, options: Options, name: str = "the data") -> Reading:
    """What `read` does, with the notes returned instead of printed."""
    content = _content(source)
    if len(content) > MAX_BYTES:
        raise too_large("the file", MAX_BYTES // 10**6, "MB")
    if isinstance(content, bytes) and content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        grid = spreadsheet.load(content, options.sheet)
    else:
        if options.sheet is not None:
            raise ValueError("--sheet is for xlsx workbooks, and this is not one")
        if isinstance(content, bytes):
            for start, kind in _FOREIGN_FORMATS.items():
                if content.startswith(start):
                    raise ValueError(f"this is {kind}: save the data as xlsx or CSV")
            content = text.decode(content, options.encoding)
        grid = text.split(content, options)
    sample = to_sample(find_table(grid, options), grid, options)
    return Reading(sample, name, tuple(grid.notes), options)


def _content(source: Source) -> str | bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str) and _is_pasted(source):
        return source
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                return _up_to_the_limit(file)
        except OSError as error:
            raise ValueError(f"cannot open {os.fspath(source)!r}: {error.strerror}") from None
    if not hasattr(source, "read"):
        raise ValueError(
            f"read takes a file or text, not {quoted(type(source).__name__)}: "
            "give lists, arrays and columns to nextfail.life_data(failures, suspensions)"
        )
    return _up_to_the_limit(source)


def _up_to_the_limit(file: IO[Any]) -> str | bytes:
    """Piece by piece, since one large read would set aside that much memory for any file."""
    pieces = [file.read(_PIECE)]
    size = len(pieces[0])
    while pieces[-1] and size <= MAX_BYTES:
        pieces.append(file.read(_PIECE))
        size += len(pieces[-1])
    return pieces[0][:0].join(pieces)


def _is_pasted(source: str) -> bool:
    if "\n" in source or "\r" in source or not source.strip():
        return True
    like_a_path = re.search(r"[/\\]|\.[A-Za-z]{2,4}$", source) or not re.match(
        r"\s*(\[|c\()?[-+.>]?\d", source
    )
    return not like_a_path and not os.path.exists(source)
