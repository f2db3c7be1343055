"""From a path, bytes or pasted text to a sample, with an account of what was read."""

import gc
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import IO, Any

from nextfail import NoAnswer

from . import frame, spreadsheet, text
from .assembly import reading_of
from .doubts import python_warnings
from .grid import MAX_BYTES, Grid, quoted, too_large
from .options import Options
from .result import Reading

Source = str | bytes | memoryview | os.PathLike[str] | IO[str] | IO[bytes]

_LONGEST_PATH = 32_767
_PIECE = 2**16
_FOREIGN_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old xls workbook, or one with a password",
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "a compressed file",
    b"{\\rtf": "rich text",
}


def read(
    path: Source | Any,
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
    lower: str | int | None = None,
    upper: str | int | None = None,
    rounded: str | None = None,
    step: float | None = None,
    entry: str | int | None = None,
    start: str | int | None = None,
    as_of: str | int | date | None = None,
    dates: str | None = None,
    id: str | int | None = None,
    where: str | Iterable[str] | Mapping[Any, Any] | None = None,
    group: str | int | None = None,
    skip: int | None = None,
) -> Any:
    """Read life data from CSV, TSV, plain text, xlsx or a DataFrame, and say back what was read.

    Parameters
    ----------
    path
        A file's path, an open file, its bytes, a pandas DataFrame, or text such as ``"5, 8, 12+"``.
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
    lower, upper
        The columns of the ages between which a unit failed.
    rounded, step
        How the ages were rounded: ``"up"``, ``"down"`` or ``"nearest"`` to a step, to the next
        ``"readout"``, or ``"no"``. With ``"before"``, each failure came at some time before its age.
    entry
        The column of the ages at which watching began.
    start, as_of, dates
        The column of start dates, the survivors' date, and the order: ``"dmy"``, ``"mdy"`` or ``"ymd"``.
    id
        The column that names each unit, or ``"none"`` if every row is a life of its own.
    where
        The rows to read, as in ``"oven=B"`` or ``{"oven": ["A", "B"]}``.
    group
        A column. Each of its values gets a sample.
    skip
        The number of lines above the table.
    quiet
        Print nothing.

    Returns
    -------
    Sample, or with `group` a dict of them

    Raises
    ------
    ValueError
        If the file is bad or ambiguous. An option that it names, such as ``--failed``, is a keyword here.
    """
    reading = understand(path, Options.of(locals()))
    if not quiet:
        print(f"Read {reading.summary}.", *reading.notes, sep="\n")
        for warning in python_warnings(reading):
            print(f"Warning: {warning}")
    return {label: one.sample for label, one in reading.groups.items()} or reading.sample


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
    return reading_of(_grid(source, options), options, name)


def _grid(source: Source, options: Options) -> Grid:
    if frame.is_frame(source):
        if unused := [name for name in ("sheet", "encoding", "skip") if getattr(options, name)]:
            raise NoAnswer(f"--{unused[0]} is for files, and this is a data frame")
        return frame.load(source)
    content = _content(source)
    if len(content) > MAX_BYTES:
        raise too_large("the file", MAX_BYTES // 10**6, "MB")
    if isinstance(content, bytes) and content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        grid = spreadsheet.load(content, options.sheet)
        grid.rows = [row for row in grid.rows if row.line > (options.skip or 0)]
        return grid
    if options.sheet is not None:
        raise NoAnswer("--sheet is for xlsx workbooks, and this is not one")
    if isinstance(content, bytes):
        for start, kind in _FOREIGN_FORMATS.items():
            if content.startswith(start):
                raise NoAnswer(f"this is {kind}: save the data as xlsx or CSV")
        content = text.decode(content, options.encoding)
    return text.split(content, options)


def _content(source: Source) -> str | bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        path = _path(os.fspath(source))
        if isinstance(source, str) and not os.path.exists(path) and _is_pasted(source):
            return source
        try:
            with open(path, "rb") as file:
                return _up_to_the_limit(file)
        except (OSError, ValueError) as error:
            why = getattr(error, "strerror", "it is no file's name")
            raise NoAnswer(f"cannot open {path[:300]!r}: {why}") from None
    if not hasattr(source, "read"):
        raise NoAnswer(
            f"read takes a file, text or a DataFrame, not {quoted(type(source).__name__)}: "
            "give lists and arrays to nextfail.life_data(failures, suspensions)"
        )
    return _up_to_the_limit(source)


def _path(given: str) -> str:
    """Windows copies a path in quotes, and a pasted one may have spaces round it."""
    if len(given) > _LONGEST_PATH or os.path.exists(given):
        return given
    bare = re.sub(r"""^(["'])(.*)\1$""", r"\2", given.strip())
    # Unlike pathlib's, this leaves alone a name such as Excel's ~$test.xlsx.
    return os.path.expanduser(bare) if bare.isprintable() else bare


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
    return not like_a_path
