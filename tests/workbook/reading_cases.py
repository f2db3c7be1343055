"""Shared by the tests of the reader: a file's meaning as a tally, and the options that a message offers."""

import csv
import datetime
import io
import re
import shlex
from collections import Counter
from math import inf

import openpyxl

from nextfail_workbook import read
from nextfail_workbook.reading import OPTIONS


def tally(sample):
    """How many units have each (lower, upper), or (lower, upper, entry) if they entered late."""
    rows = zip(*(column.tolist() for column in sample.rows), strict=True)
    return {(lower, upper, entry)[: 3 if entry else 2]: count for lower, upper, count, entry in rows}


def meaning(source, **options):
    return tally(read(source, quiet=True, **options))


def lives(failures=(), survivors=()):
    return dict(Counter([(age, age) for age in failures] + [(age, inf) for age in survivors]))


def offers(message):
    """Each run of options with values in a message, as keywords of `read`."""
    flags = "|".join(option.flag for option in OPTIONS)
    pair = rf"""(?:{flags}) (?!(?:with|or|and|if|for|N|VALUE|COLUMN)\b)(?:"[^"]*"|'[^']*'|[^\s;]*[^\s;,.])"""
    runs = (shlex.split(run) for run in re.findall(rf"{pair}(?: {pair})*", message))
    return [{k[2:].replace("-", "_"): v for k, v in zip(run[::2], run[1::2], strict=True)} for run in runs]


def as_text(rows, separator=",", decimal=".", quoting=csv.QUOTE_MINIMAL):
    file = io.StringIO()
    cells = [[re.sub(r"^(\d+)\.(\d+)$", rf"\1{decimal}\2", cell) for cell in row] for row in rows]
    csv.writer(file, delimiter=separator, quoting=quoting).writerows(cells)
    return file.getvalue()


def typed(cell):
    """A cell as a spreadsheet stores it."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return datetime.date.fromisoformat(cell)
    return float(cell) if re.fullmatch(r"\d+(\.\d+)?", cell) else cell or None


def as_workbook(rows, margin=0):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None] * margin + [typed(cell) for cell in row])
    book.save(file)
    return file.getvalue()


def savings(text):
    """A table of comma-separated values, as spreadsheets save it."""
    rows = list(csv.reader(io.StringIO(text)))
    titled = [["Pump returns, plant 2"] + [""] * (len(rows[0]) - 1), [""] * len(rows[0]), *rows]
    yield "with a byte-order mark", as_text(rows).encode("utf-8-sig")
    yield "all in quotes", as_text(rows, quoting=csv.QUOTE_ALL)
    yield "semicolons", as_text(rows, ";", ",").encode("cp1252")
    yield "tabs", as_text(rows, "\t").encode("utf-16")
    yield "a title", as_text(titled)
    yield "a margin", as_text([["", *row, ""] for row in titled], "\t")
    yield "xlsx", as_workbook(rows)
    yield "xlsx with a title and a margin", as_workbook(titled, margin=2)
