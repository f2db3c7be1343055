"""Time and memory of reading each layout, from a tenth of the limit on rows up to it."""

import datetime
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl

import nextfail_workbook as wb
from benchmarks.scaling import UNITS, Work, compare

Rows = Iterator[tuple[object, ...]]


def lives() -> list[float]:
    return (np.random.default_rng(1).exponential(100, UNITS[1]) + 0.01).round(3).tolist()


def ages() -> Rows:
    """One failure to nine suspensions, as in the next two."""
    yield "time", "state"
    for row, age in enumerate(lives()):
        yield age, "S" if row % 10 else "F"


def intervals() -> Rows:
    yield "lower", "upper"
    for row, age in enumerate(lives()):
        yield age, "" if row % 10 else round(age + 5, 3)


def dates() -> Rows:
    yield "serial", "installed", "failed_on"
    for row, age in enumerate(lives()):
        start = datetime.date(2015, 1, 1) + datetime.timedelta(row % 1500)
        yield f"A{row}", start, "" if row % 10 else start + datetime.timedelta(1 + int(age))


def warranty() -> Rows:
    """The long form, with a hundred ages for each lot."""
    yield "lot", "shipped", "age", "returns"
    for row in range(UNITS[1]):
        yield row // 100, 500, row % 100 + 1, int(row % 7 == 0)


def from_csv(folder: Path, rows: Callable[[], Rows], count: int, **options: Any) -> Work:
    path = folder / f"{count}.csv"
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in islice(rows(), count)))
    return partial(wb.read, path, quiet=True, **options)


def from_xlsx(folder: Path, count: int) -> Work:
    path, book = folder / f"{count}.xlsx", openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in islice(ages(), count // 20):
        sheet.append(row)
    book.save(path)
    return partial(wb.read, path, quiet=True)


def main() -> None:
    print(f"From {UNITS[0]:,} to {UNITS[1]:,} rows.\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tasks = {
            "ages with states": partial(from_csv, folder, ages),
            "intervals": partial(from_csv, folder, intervals),
            "serial numbers and dates": partial(from_csv, folder, dates, as_of="2025-01-01"),
            "warranty returns, long form": partial(from_csv, folder, warranty),
            "ages in xlsx, 1/20 of the rows": partial(from_xlsx, folder),
        }
        compare(tasks.items())
