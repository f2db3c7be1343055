"""Bytes to text, and text to rows: encodings, line ends and separators."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import takewhile

from nextfail import NoAnswer

from . import vocabulary
from .aligned import ruled_header
from .dates import is_value
from .grid import HEAD_ROWS, MAX_CELLS, MAX_ROWS, Grid, Row, listed, quoted, too_large, trimmed
from .numbers import is_number
from .options import Options

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Code fences, and the rules of a table drawn in text.
_DECORATION = re.compile(r"(```|~~~)\w*|[-=+|: \t]*(---|===|-\|)[-=+|: \t]*")
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t]+(?: [(\[][^ \t()\[\]]*[)\]])?)')
_COMMA_AND_SPACE = ", "
_ONE_COLUMN = ""
_WIDE_GAP = "  "
_QUOTED_LINES = re.compile(r'(?<![^,;\t|\n])"((?:[^"]|"")*[^",;\t|\n](?:"")*)"(?![^,;\t|\n])')


def decode(data: bytes, encoding: str | None) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2000].count(0) > len(data[:2000]) / 4:
        encoding = "utf-16-le" if data[1:2000:2].count(0) > data[:2000:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise NoAnswer(f"--encoding {quoted(encoding or '')} is unknown; try utf-8 or cp1252") from None
    except UnicodeError:
        if encoding:
            raise NoAnswer(f"this is not {encoding} text: save it as CSV, or pass --encoding") from None
    # Digits and separators are the same in every Windows code page; a wrong guess only garbles names.
    return data.decode("cp1252", errors="replace")


def split(text: str, options: Options) -> Grid:
    text = re.sub("[\ufeff\u200b\u200e\u200f]", "", text).rstrip("\x1a\0")
    text = re.sub("\r+\n|[\r\f\u2028]", "\n", re.sub("\r{2,}", "\r", text)).rstrip()
    if control := re.search("[\0-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise NoAnswer(f"line {line} holds binary data, not text: save the data as CSV or xlsx")
    if text.count("\n") > MAX_ROWS:
        raise too_large("the file", MAX_ROWS, "rows")
    if sum(map(text.count, ",;\t|")) > MAX_CELLS:
        raise too_large("the file", MAX_CELLS, "cells")
    if options.skip:
        text = "\n" * min(options.skip, MAX_ROWS) + "".join(
            text.split("\n", min(options.skip, MAX_ROWS))[options.skip :]
        )
    if pasted := re.fullmatch(r"\s*(?:\[([^\[\]]*)\]|c\(([^()]*)\))", text):
        text = pasted[1] or pasted[2] or ""
    if text.lstrip().startswith("[1] "):  # a vector as R prints it
        text = re.sub(r"(?m)^ *\[\d+\] |\n(?= *\[\d+\] )", " ", text)
    lines = text.split("\n")
    ruled = ruled_header(lines)
    lines = ["" if _DECORATION.fullmatch(line[:300].strip()) else line for line in lines]
    if any(len(line) > MAX_ROWS and sum(map(line.count, ",;\t ")) > 2 * MAX_ROWS for line in lines):
        raise too_large("a line", MAX_ROWS, "times")
    if ruled and not any(mark in line for line in lines[ruled[1].line :][:HEAD_ROWS] for mark in ",;|"):
        top, header = ruled
        body = _rows([""] * (header.line + 1) + lines[header.line + 1 :], " ", [])
        return Grid([*_rows(lines[:top], _ONE_COLUMN, []), header, *body], " ", header_line=header.line)
    if declared := re.fullmatch(r'"?sep=([,;|\t])"?[,; ]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator([line for line in lines if line.strip()], options)
    notes: list[str] = []
    rows = list(_rows(lines, separator, notes))
    if separator == _COMMA_AND_SPACE and options.decimal is None:
        raise NoAnswer(
            "some commas in this list are followed by a space and some are not: pass --decimal , if 1,5 is "
            "one and a half, or --decimal . if 1,500 is fifteen hundred; or put a space after every comma"
        )
    return Grid(rows, " " if separator == _WIDE_GAP else separator, notes)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = [inside or bare for inside, bare in _SPACED_CELL.findall(line)]
        return cells[1:] if cells[:1] == ["#"] and not any(map(is_number, cells)) else cells
    if separator == _WIDE_GAP:
        return re.split(r"\s{2,}|\t", line.strip())
    if separator == _COMMA_AND_SPACE:
        return line.rstrip(", ").split(separator)
    if separator == _ONE_COLUMN:
        return [line.strip().strip('"')]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _rows(lines: list[str], separator: str, notes: list[str]) -> Iterator[Row]:
    records: Iterator[tuple[int, list[str]]]
    if separator in (" ", _WIDE_GAP, _COMMA_AND_SPACE, _ONE_COLUMN):
        records = ((number, _cells(line, separator)) for number, line in enumerate(lines, 1))
    else:
        records = _records(lines, separator, notes)
    for number, record in records:
        if cells := trimmed([cell.strip() for cell in record]):
            yield Row(number, cells)


def _records(lines: list[str], separator: str, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True)
    start, spanning = 1, []
    try:
        for record in reader:
            if reader.line_num > start:
                if _swallows_rows(record, lines[start - 1 : reader.line_num], separator):
                    raise csv.Error
                spanning.append(f"{start} to {reader.line_num}")
            yield start, record
            start = reader.line_num + 1
    except csv.Error:
        raise NoAnswer(f"line {start} has a quote that is not closed, or a very long cell") from None
    if spanning:
        notes.append(f"A quoted cell joins lines {listed(spanning)} into one row.")


def _swallows_rows(record: list[str], lines: list[str], separator: str) -> bool:
    """A quoted remark may span lines, but after a stray quote they are rows of data."""
    is_closed = any("\n" in cell for cell in _QUOTED_LINES.findall("\n".join(line.strip() for line in lines)))
    before = [cell.strip() for cell in takewhile(lambda cell: "\n" not in cell, record)]
    states = vocabulary.FAILED | vocabulary.SUSPENDED
    for line in lines[1:]:
        parts = [part.strip() for part in line.partition('"')[0].split(separator)]
        if any(map(is_value, parts)) and line.count(separator) >= len(record) - 1:
            pairs = zip(before, parts, strict=False)
            if not is_closed or any({a.casefold(), b.casefold()} <= states for a, b in pairs):
                return True
    return False


def _separator(lines: list[str], options: Options) -> str:
    """The separator under which most lines are rows with a number or a date in them."""
    head = "\n".join(line[:2000] for line in lines[:HEAD_ROWS] + lines[HEAD_ROWS:][-50:])
    sample = _QUOTED_LINES.sub(lambda cell: "text" if "\n" in cell[0] else cell[0], head).splitlines()
    sample = [line for line in sample if not _is_prose(line)] or sample
    widths = {}
    for separator in [*"\t;|, ", _WIDE_GAP]:
        rows = ([cell.strip() for cell in _cells(line, separator)] for line in sample)
        widths[separator] = [
            len(row) - row.count("") for row in rows if len(row) > 1 and any(map(is_value, row))
        ]
    votes = {separator: len(found) for separator, found in widths.items()}
    numeric = [line for line in sample if all(map(is_number, re.findall(r"[^ \t,]+", line)))]
    for separator in "\t;|":
        if votes[separator] and 2 * votes[separator] >= max(votes.values()):
            return " " if separator == "\t" and _is_lined_up_by_hand(sample) else separator
    if any(re.search(r"\d,\d", line) for line in numeric) and any(", " in line.strip() for line in numeric):
        return _COMMA_AND_SPACE
    if _is_one_column(sample, options):
        return _ONE_COLUMN
    if votes[","] and not _has_commas_inside_numbers(sample) and 2 * votes[","] >= votes[" "]:
        return ","
    if (
        len(set(widths[_WIDE_GAP])) == 1
        and votes[_WIDE_GAP] >= votes[" "]
        and _has_spaces_inside_cells(sample)
    ):
        return _WIDE_GAP
    # With no numbers in the rows, the header's separator still gives the clearest message.
    return next((s for s in "\t;," if s in sample[-1] and not votes[" "]), " ") if sample else " "


def _is_prose(line: str) -> bool:
    """Whether a line is a sentence, whose numbers and commas say nothing of the table's."""
    parts = line.split()
    return (
        "\t" not in line
        and not re.search(r"[,;|]\S", line)
        and sum(map(str.isalpha, parts)) > 3 + len(parts) / 3
    )


def _is_lined_up_by_hand(lines: list[str]) -> bool:
    """Whether tabs and spaces take turns: the rows have equally many words, but not cells between tabs."""
    rows = [line for line in lines if 3 * sum(map(is_number, line.split())) >= len(line.split()) > 1]
    between_tabs = {sum(bool(cell.strip()) for cell in line.split("\t")) for line in rows}
    return len({len(line.split()) for line in rows}) == 1 < len(between_tabs)


def _has_spaces_inside_cells(lines: list[str]) -> bool:
    """Whether wide gaps part a name such as 'Time to failure', or a state such as 'still running'."""
    width = len(_cells(lines[-1], _WIDE_GAP))
    rows = [row for line in lines if len(row := _cells(line, _WIDE_GAP)) == width]
    spaced = [cell.split() for row in rows for cell in row if " " in cell]
    return bool(spaced) and not any(all(map(is_number, parts)) for parts in spaced)


def _has_commas_inside_numbers(lines: list[str]) -> bool:
    """Whether lines such as '120,5 F' are split by their spaces."""
    rows = [line.split() for line in lines if re.search(r"\d,\d", line)]
    states = vocabulary.FAILED | vocabulary.SUSPENDED
    return bool(rows) and all(
        len(row) > 1 and all(is_number(cell) or cell.casefold() in states for cell in row) for row in rows
    )


def _is_one_column(lines: list[str], options: Options) -> bool:
    """Whether each line is one number, although it may hold a comma or a space."""
    cells = [line.strip().strip('"') for line in lines]
    start = next((i for i, cell in enumerate(cells) if is_number(cell)), len(cells))
    data = cells[start:]
    if not data or 2 * sum(map(is_number, data)) <= len(data):
        return False
    if any("," in cell and any(map(is_number, cell.split(","))) for cell in cells[:start]):
        return False
    if any(
        len(parts := cell.split()) > 1 and not is_number(cell) and all(map(is_number, parts))
        for cell in cells[start:]
    ):
        return False
    splittable = [line for line in lines[start:] if re.search(r"\d[ ,]\d", line) and '"' not in line]
    if not splittable:
        return True
    if len(data) == 1 and len(re.findall(r"\d[ ,](?=\d)", data[0])) > (" " not in data[0]):
        return False
    header = cells[start - 1] if start else ""
    names = [name for name in re.split("," if "," in splittable[0] else " +", header) if name]
    several = sum(bool(vocabulary.role(name)) for name in names if name[0] not in "([") > 1
    if ("," in header and "," in splittable[0]) or (several and vocabulary.role(names[-1]) != "time"):
        return False
    numbered = [cell.split()[0] for cell in data if " " in cell] == [str(i + 1) for i in range(len(data))]
    by_position = options.state or options.count or options.lower or options.upper
    if numbered or by_position or (options.time or "").isdigit() or options.time == "all":
        return False
    all_spaced = all(" " in line.strip() for line in splittable) and len(splittable) == len(data)
    if all_spaced and len(names) > 1 and options.time in names:
        return False
    names_two = (
        all_spaced and len(names) == 2 and names[1][0] not in "([" and vocabulary.role(names[1]) != "time"
    )
    if options.decimal or options.time or (vocabulary.role(header) == "time" and not names_two):
        return True
    if all_spaced:
        return False
    raise NoAnswer(
        f"{listed(quoted(line.strip()) for line in splittable[:2])} may be one number a line, or two "
        "columns: pass --decimal , (or --decimal .) for one number, or name the columns by position, "
        "with --time and --state or --count, or with --lower and --upper; a header line would also settle it"
    )
