"""Whatever the bytes, the reader gives a sample or a message of its own. It misreads no good file."""

import contextlib
import csv
import io
import traceback

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

import nextfail as nf
from nextfail_workbook import read

NAMES = (
    "time state count event censored failures left right n Total start stop entry shipped returns inspected"
)
VALUES = "F S I 0 1 2 12 1.234 1,234 5.5 1e308 1e-320 NA h ² é \0 m1 m2 Jan Feb 2024-01-31 3/4/24 2011 <5"
PIECES = [*NAMES.split(), "status (0=ok)", *VALUES.split(), *",,,;;\t\t\n\n\n\n\r \"'+-#|[]()."]
pieces = st.lists(st.sampled_from(PIECES), max_size=30).map("".join)
cells = st.lists(st.sampled_from(PIECES), max_size=2).map("".join)
tables = st.builds(
    lambda rows, separator: "\n".join(separator.join(row) for row in rows),
    st.lists(st.lists(cells, min_size=1, max_size=4), max_size=5),
    st.sampled_from(",;\t "),
)
answers = st.fixed_dictionaries(
    {},
    optional={
        "time": st.sampled_from([1, 2, "time", "all"]),
        "state": st.sampled_from([2, "none"]),
        "failed": st.sampled_from([1, "F", ""]),
        "rounded": st.sampled_from(["up", "readout"]),
        "group": st.sampled_from([1, 3]),
        "start": st.just(1),
        "decimal": st.sampled_from(".,"),
    },
)


def check_sample_or_clear_error(data, **options):
    try:
        sample = read(data, quiet=True, **options)
    except ValueError as error:
        # Raised on purpose, and not by a float() or a max() that met something unforeseen.
        assert traceback.extract_tb(error.__traceback__)[-1].line.startswith("raise")
        assert isinstance(error, nf.NoAnswer) and 15 < len(str(error)) < 1500 and str(error).isprintable()
    else:
        for one in sample.values() if "group" in options else [sample]:
            assert isinstance(one, nf.Sample) and one.n >= 1 and 0 <= one.time_on_test < float("inf")


@settings(max_examples=150)
@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"PK\x03\x04", b"time\n1\n"]), st.binary())
def test_any_bytes(start, rest):
    check_sample_or_clear_error(start + rest)


@settings(max_examples=400)
@given(pieces | tables, st.just({}) | answers)
def test_anything_made_of_the_pieces_of_real_files(text, options):
    check_sample_or_clear_error(text.encode(), **options)


def small_workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append([5, 8, 12])
    book.save(file)
    return file.getvalue()


WORKBOOK = small_workbook()


@settings(max_examples=100)
@given(st.integers(0, 4500), st.binary(min_size=1, max_size=4))
def test_a_workbook_damaged_anywhere(at, noise):
    check_sample_or_clear_error(WORKBOOK[:at] + noise + WORKBOOK[at + len(noise) :])


@settings(max_examples=200)
@given(
    rows=st.lists(
        st.tuples(st.integers(1, 10**7), st.booleans(), st.integers(1, 40)), min_size=1, max_size=8
    ),
    places=st.integers(0, 4),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " ")]),
    separator=st.sampled_from(",;\t"),
    coding=st.sampled_from([("state", "F", "S"), ("event", 1, 0), ("censored", "no", "yes")]),
    order=st.permutations(range(5)),
    title=st.sampled_from(["", "Life test 7\n\n", "Failure times, rig 2; May\n"]),
)
def test_a_good_file_is_read_exactly_or_its_decimal_mark_is_raised(
    rows, places, marks, separator, coding, order, title
):
    point, group = marks
    table = [["Hours", coding[0], "Quantity", "Unit", "Temperature"]]
    for unit, (digits, failed, count) in enumerate(rows, 1):
        time = f"{digits / 10**places:,.{places}f}".translate({ord("."): point, ord(","): group})
        table.append([time, coding[1 if failed else 2], count, unit, 85])
    file = io.StringIO()
    csv.writer(file, delimiter=separator).writerows([row[i] for i in order] for row in table)
    meant = sorted(digits / 10**places for digits, failed, count in rows for _ in range(count * failed))

    sample = read(title + file.getvalue(), decimal=point, quiet=True)
    assert list(sample.values) == meant and sample.n == sum(count for *_, count in rows)

    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said):
            unaided = read(title + file.getvalue())
    except ValueError as error:
        assert "--decimal" in str(error)
    else:
        assert unaided.time_on_test == sample.time_on_test or "--decimal" in said.getvalue()
