"""Workbooks: sheets, typed cells, formulas, and files that are damaged or too large."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
from openpyxl.formatting.rule import Rule
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat
from reading_cases import lives, meaning

from nextfail_workbook import read

ROWS = [["time", "failed"], [1.234, True], [40, False], [1300, True]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def edited(data, pattern, replacement):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name)))
    assert re.search(re.escape(replacement), file.getvalue())
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        workbook(data=ROWS),
        workbook(data=[["Pump life test"], [], *([None, None, *row] for row in ROWS)]),
        workbook(data=[*ROWS[:2], [], [" 40 ", "no"], ["1300.0", 1]]),
        workbook(about=[["Measured on the small rig"]], empty=[], data=ROWS, hidden=[[1, 2]]),
        edited(workbook(data=ROWS), rb'<dimension ref="A1:B4"', b'<dimension ref="A1:A2"'),
        edited(workbook(data=ROWS), rb"<v>40</v>", b"<f>5*8</f><v>40</v>"),
    ],
    ids=["plain", "title and margin", "numbers as text", "other sheets", "wrong range", "formula"],
)
def test_ways_to_save_one_table(data):
    sample = read(data)
    assert (list(sample.values), list(sample.withdrawn), sample.n) == ([1.234, 1300], [40], 3)


def test_two_sheets_of_numbers_are_a_question(capsys):
    data = workbook(spring=ROWS, autumn=[[7], [9]])
    with pytest.raises(ValueError, match=r"--sheet.*'spring', 'autumn'"):
        read(data)
    assert list(read(data, sheet="Autumn").values) == list(read(data, sheet=2).values) == [7, 9]
    assert "ignored 'spring'" in capsys.readouterr().out
    with pytest.raises(ValueError, match="no sheet 'winter'"):
        read(data, sheet="winter")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (datetime.datetime(2024, 5, 3), "date"),
        (datetime.timedelta(hours=30), "clock"),
        ("=A2*2", "never computed"),
        ('=IF(A2>1,A2,"")', "never computed"),
        ("#N/A", "not a number"),
        (True, "not a number"),
    ],
)
def test_a_cell_that_is_no_time_is_named_by_its_row(cell, cause):
    with pytest.raises(ValueError, match=f"line 4.*{cause}"):
        read(workbook(data=[["time"], [5], [], [cell], [8]]))


def test_a_formula_stored_as_zero_is_not_a_time_but_one_that_gave_nothing_is_empty():
    data = workbook(data=[["time"], [5], [7], [8]])
    with pytest.raises(ValueError, match=r"line 3.*never computed"):
        read(edited(data, rb"<v>7</v>", b"<f>A2+2</f><v>0</v>"))
    blank = edited(data, rb't="n"><v>7</v>', b't="str"><f>IF(A2,"",1)</f><v></v>')
    assert list(read(blank).values) == [5, 8]


def test_hidden_rows_are_read_with_a_note(capsys):
    data = workbook(data=ROWS)
    assert read(edited(data, rb'<row r="3"', b'<row r="3" hidden="1"')).n == 3
    assert "hidden or filtered rows" in capsys.readouterr().out


def changed(data, change):
    book, file = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    change(book)
    book.save(file)
    return file.getvalue()


HOURS = workbook(data=[["hours", "offset"], [5, 1], [1.234, 7], [40, 9]], other=[["x"]])


@pytest.mark.parametrize(
    ("cells", "number_format", "meant"),
    [
        ("A3", r"0.0\ \+", lives([5, 40], [1.234])),
        ("A4", '0"+"', lives([5, 1.234], [40])),
        ("A4", '"> "General', lives([5, 1.234], [40])),
        ("A2 A3 A4", "[>=40]0+;0", lives([5, 1.234], [40])),
        ("A4", r"\<0", lives([5, 1.234]) | {(0, 40): 1}),
        ("A2 A3 A4", "+0;-0", lives([5, 1.234, 40])),
        ("A2 A3 A4", "0.00E+00", lives([5, 1.234, 40])),
        ("B2 B3 B4", '0"+"', lives([5, 1.234, 40])),
    ],
)
def test_a_mark_that_a_number_format_shows_is_read(cells, number_format, meant):
    def change(book):
        book["other"]["A1"].number_format = '0"+"'
        for cell in cells.split():
            book["data"][cell].number_format = number_format

    assert meaning(changed(HOURS, change)) == meant


def test_a_conditional_format_that_may_mark_the_times_is_refused():
    style = DifferentialStyle(numFmt=NumberFormat(170, '0"+"'))
    rule = Rule(type="expression", formula=["B2>8"], dxf=style)
    with pytest.raises(ValueError, match="conditional format"):
        meaning(changed(HOURS, lambda book: book["data"].conditional_formatting.add("A2:A4", rule)))
    assert meaning(changed(HOURS, lambda book: book["data"].conditional_formatting.add("B2:B4", rule)))


def test_formulas_are_refused_only_if_they_are_read_and_were_never_computed(capsys):
    data = workbook(data=[["hours", "censored", "cost"], [5, 71, 3], [8, 72, "=A3*2"]])
    array = edited(edited(data, b"<v>71</v>", b'<f t="array" ref="B2:B3">A2:A3</f><v>0</v>'), b">72<", b">0<")
    with pytest.raises(ValueError, match=r"line 2.*'censored'.*recalculate.*then save"):
        meaning(array)
    computed = edited(
        edited(data, b"<v>71</v>", b"<f>A2>6</f><v>0</v>"), b"<v>72</v>", b"<f>A3>6</f><v>1</v>"
    )
    assert meaning(computed) == lives([5], [8])
    # Opened and saved without recalculating, the zeros look computed.
    read(
        edited(
            edited(array, b'fullCalcOnLoad="1"', b'iterate="0"'), rb"<f>A3\*2</f><v ?/?>(</v>)?", b"<v>9</v>"
        )
    )
    assert "Every formula in the sheet has the result 0" in capsys.readouterr().out


def test_a_damaged_workbook_is_refused():
    whole = workbook(data=ROWS)
    for data in (whole[:-100], edited(whole, rb"</sheetData>", b"<oops>")):
        with pytest.raises(ValueError, match="damaged"):
            read(data)


def test_a_workbook_that_unpacks_too_large_is_refused():
    file = io.BytesIO(workbook(data=ROWS))
    with (
        zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as sheet,
    ):
        for _ in range(201):
            sheet.write(bytes(10**6))
    with pytest.raises(ValueError, match="past the limit of 200 MB"):
        read(file.getvalue())
