"""Text files: each is read as its author meant, or refused with the cause."""

import io
import tracemalloc
from collections import Counter

import pytest

from nextfail_workbook import read


def units(source, **options):
    """The failure times, and the suspension times, each sorted."""
    sample = read(source, quiet=True, **options)
    return list(sample.values), sorted([*sample.withdrawn, *[sample.end] * sample.running])


CLEAN = "time,state\n12.5,F\n40,S\n1300.25,F\n2000,S\n2000,S\n"
MEANT = [12.5, 1300.25], [40, 2000, 2000]
TIMES = ["12.5", "40", "1300.25", "2000", "2000"]


def coded(header, failed, suspended):
    states = [failed, suspended, failed, suspended, suspended]
    return f"time,{header}\n" + "".join(f"{t},{s}\n" for t, s in zip(TIMES, states, strict=True))


SAME = {
    "clean": CLEAN,
    "list": "12.5, 40+, 1300.25, 2000+, 2000+",
    "list with spaces": "12.5 40+ 1300.25 2000+ 2000+",
    "list in brackets": "[12.5, 40+, 1300.25, 2000+, 2000+]",
    "list under a title": "Lives of five pumps, in hours\n12.5,40+,1300.25,2000+,2000+\n",
    "wrapped list": "12.5, 40+, 1300.25,\n2000+, 2000+\n",
    "list with decimal commas": "12,5; 40+; 1300,25; 2000+; 2000+",
    "one a line": "2000+\n12.5\n>40\n\n1300.25\n2000 +\n",
    "one column of decimal commas": "Zeit\n12,5\n40+\n1.300,25\n2000+\n2000+\n",
    "one column with thousands": "hours\n12.5\n40+\n1,300.25\n2,000+\n2,000+\n",
    "units in the cells": "life\n12.5 h\n40 h+\n1300.25 h\n2000+ h\n2000+ h\n",
    "no header": CLEAN.partition("\n")[2],
    "no header, state first": "F 12.5\nS 40\nF 1300.25\nS 2000\nS 2000\n",
    "spaces and decimal commas": "time state\n12,5 F\n40 S\n1300,25 F\n2000 S\n2000 S\n",
    "aligned": "Time (h)   State\n   12.5    F\n     40    S\n1300.25    F\n   2000    S\n   2000    S\n",
    "numpy": "# time event\n1.25e+01 1.0e+00\n4e1 0.0e+00\n1300.25 1\n2e3 0\n2.000e+03 0\n",
    "markdown": "| time | state |\n|--:|---|\n|12.5|F|\n|40|S|\n|1300.25|F|\n|2000|S|\n|2000|S|\n",
    "counts first": "Qty,Category,Hours\n2,C,2000\n1,F,12.5\n1,C,40\n1,F,1300.25\n",
    "grouped": "Number in State\tState F or S\tTime to F or S (hr)\n"
    "1\tF\t12.5\n1\tS\t40\n1\tF\t1300.25\n2\tS\t2000",
    "side by side": "failures,suspensions\n12.5,40\n1300.25,2000\n,2000\n",
    "side by side, from R": '"","Censoring time","Failure time"\n'
    '"1",40,12.5\n"2",2000,1300.25\n"3",2000,NA\n',
    "life table": "time,failed,censored\n12.5,1,0\n40,0,1\n1300.25,1,\n2000,0,2\n",
    "Kaplan-Meier table": "time,n.risk,n.event,n.censor\n12.5,5,1,0\n40,4,0,1\n1300.25,3,1,0\n2000,2,0,2\n",
    "open intervals": "left,right\n12.5,12.5\n40,\n1300.25,1300.25\n2000,Inf\n2000,NA\n",
    "spreadsheet in French": "Essai\n;\nN°;Durée;État\n"
    "1;12,5;F\n2;40;S\n3;1\xa0300,25;F\n4;2 000;S\n5;2 000;S\n",
    "Swiss thousands": "time;state\n12.5;F\n40;S\n1'300.25;F\n2'000;S\n2'000;S\n",
    "quoted thousands": 'time,state\n12.5,F\n40,S\n"1,300.25",F\n"2,000",S\n"2,000",S\n',
    "details above": "Life test of pumps; rig 2\nTemperature,85\nUnits,5\nTest time,2000\n\n" + CLEAN,
    "units below the header": CLEAN.replace("state\n", "state\n(h),\n"),
    "dashes for units": CLEAN.replace("state\n", "state\n-,-\n"),
    "comments": CLEAN.replace("40,S\n", "40,S\n# rig restarted, 3 May\n"),
    "total": "unit,time\na,12.5\nb,40+\nc,1300.25\nd,2000+\ne,2000+\nTotal,5352.75\n",
    "remark on two lines": 'time,state,note\n12.5,F,"seal,\nthen shaft"\n40,S\n1300.25,F\n2000,S\n2000,S\n',
    "covariates": "Unit Number,Frequency (Hz),Temp,Cycle count,Censor,Failure mode\n"
    "7,50,85,12.5,F,seal\n9,50,85,40,C,\n4,60,95,1300.25,F,shaft\n2,60,95,2000,C,\n3,60,95,2000,C,\n",
    "numbered rows": "Number,time\n1,12.5\n2,40+\n3,1300.25\n4,2000+\n5,2000+\n",
    "unknown name over F and S": coded("xyz", "F", "S"),
    "words": coded("Outcome", "Failed", "still running"),
    "event": coded("event", 1, 0),
    "failed": coded("Failed?", "yes", "no"),
    "status": coded("STATUS", "1.0", "0.0"),
    "true and false": coded("event", "TRUE", "FALSE"),
    "F for false": coded("event", "T", "F"),
    "censored": coded("censored", 0, 1),
    "censored, F for false": coded("isCensored", "F", "T"),
    "legend in the header": coded("status (0=failed)", 0, 1),
    "lifelines": coded("E", 1, 0).replace("time", "T"),
    "reliability": "failures,number of failures,right censored,number of right censored\n"
    "12.5,1,40,1\n1300.25,1,2000,1\n,,2000,1\n",
    "a data frame as R prints it": "  time status\n1 12.5 1\n2 40 0\n3 1300.25 1\n4 2000 0\n5 2000 0\n",
    "a vector as R prints it": "[1]   12.5   40+ 1300.25\n[4] 2000+ 2000+\n",
    "a pandas series": ",x\n0,12.5\n1,40+\n2,1300.25\n3,2000+\n4,2000+\n",
    "calendar years": "year,hours\n2019,12.5\n2019,40+\n2020,1300.25\n2021,2000+\n2021,2000+\n",
    "footnotes": CLEAN + "\nSource: rig 2\n* Stopped on 3 May\n",
    "legend above": "status: 1 = censored, 2 = dead\n" + coded("status", 2, 1),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_every_layout_gives_the_same_units(text):
    assert units(text) == MEANT


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, line_end):
    assert units(SAME["spreadsheet in French"].replace("\n", line_end).encode(encoding)) == MEANT


# The text, what the question must name, the answer to it, and the units then read.
QUESTIONS = [
    (coded("censor", 1, 0), "--failed", {"failed": 1}, MEANT),
    (coded("censor", 0, 1), "--failed", {"failed": 0}, MEANT),
    (coded("status", 2, 1), "--failed", {"failed": 2}, MEANT),
    (coded("state", 1, 0), "--failed", {"failed": 1}, MEANT),
    (coded("not censored", 1, 0), "--failed", {"failed": 1}, MEANT),
    (coded("censoring status", 0, 1), "--failed", {"failed": 0}, MEANT),
    (coded("status", "C", "S"), "--failed", {"failed": "c"}, MEANT),
    (coded("status", "kaput", "fine"), "--failed", {"failed": "Kaput"}, MEANT),
    (coded("fail/no-fail indicator", 1, 2), "--state", {"state": 2, "failed": 1}, MEANT),
    (coded("sample status", 1, 0), "--state", {"state": 2}, MEANT),
    (coded("d", 1, 0), "--state", {"state": "d", "failed": 1}, MEANT),
    ("time,d\n5,1\n8,0\n", "--state none", {"state": "none"}, ([5, 8], [])),
    ("time,note\n5,\n8,still running\n", "--state", {"state": "note", "failed": ""}, ([5], [8])),
    ("time,status\n5,A\n6,B\n8,Z\n", "--failed", {"failed": "A,B"}, ([5, 6], [8])),
    ("hours,cycles\n5,50\n8,80\n", "--time", {"time": "cycles"}, ([50, 80], [])),
    ("age,survival\n55,5\n61,8\n", "--time", {"time": "survival"}, ([5, 8], [])),
    ("a,b\n5,50\n8,80\n", "--time", {"time": "b"}, ([50, 80], [])),
    ("time,time\n5,50\n8,80\n", "--time", {"time": 2}, ([50, 80], [])),
    ("time,frequency\n5,50\n8,50\n", "--count none", {"count": "none"}, ([5, 8], [])),
    ("time,n\n5,1\n8,2\n9,3\n", "--count", {"count": "n"}, ([5, 8, 8, 9, 9, 9], [])),
    ("time;state\n1.200;F\n950;S\n", "--decimal", {"decimal": ","}, ([1200], [950])),
    ("time;state\n1,200;F\n3,125;S\n", "--decimal", {"decimal": ","}, ([1.2], [3.125])),
    ("time\n950\n1.200\n", "--decimal", {"decimal": "."}, ([1.2, 950], [])),
    ("30,1\n75,0\n", "--decimal", {"decimal": ","}, ([30.1, 75], [])),
    ("30,1\n75,0\n", "--time and --state", {"time": 1, "state": 2, "failed": 1}, ([30], [75])),
    ("950, 1,200, 1,500+", "--decimal", {"decimal": "."}, ([950, 1200], [1500])),
    ("4 90 20\n7 35 22\n", "--time all", {"time": "all"}, ([4, 7, 20, 22, 35, 90], [])),
    ("3,F,2\n7,S,1\n", "--time", {"time": 1, "count": 3}, ([3, 3], [7])),
]


@pytest.mark.parametrize(("text", "option", "answer", "meant"), QUESTIONS)
def test_a_doubt_is_a_question_that_its_option_settles(text, option, answer, meant):
    with pytest.raises(ValueError, match=option):
        units(text)
    assert units(text, **answer) == meant


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,event\n\n5,1\n-4,1\n", "line 4.*negative"),
        ("time,state\n5,F\n,F\n", "line 3.*empty"),
        ("time,state\n5,F\n8,\n", "line 3.*empty"),
        ("time,state\n5,F\n8,Fx\n9,S\n", "line 3.*'Fx'"),
        ("time\nn/a\n5\n8\n", "line 2.*'n/a'"),
        ("NaN\n5\n8\n", "line 1.*'NaN'"),
        ("1O5\n5\n8\n", "line 1.*'1O5'"),
        ("abc,F\n5,F\n8,S\n", "line 1.*'abc'"),
        ("time\n5\n10²\n", "line 3"),
        ("time\n5\n1e999\n", "line 3"),
        ("time\n5\n#DIV/0!\n8\n", "line 3"),
        ("time\n5 h\n2 days\n", "differ in unit"),
        ("time,unit\n5,hours\n2,days\n", "mixes units"),
        ("time\n12:30\n14:10\n", "line 2.*clock"),
        ("time;state\n1,5;F\n2.5;F\n", "line 3.*line 2"),
        ("time,state\n5,F\n8,5,F\n", "line 3 has 3 cells"),
        ("time,state\n5+,F\n8,S\n", "line 2.*both"),
        ("time,count\n5,1.5\n", "line 2.*whole"),
        ('time,note\n5,"\n8,"\n9,x\n', "line 2.*quote"),
        ("unit,time\na,5\nSubtotal,5\nb,8\n", "line 3.*total"),
        ("time,state\n5,F\ntime,state\n8,F\n", "line 3"),
        ("temperature,state\n85,F\n95,S\n", "--time"),
        ("unit,time\na,5\nb,8\n,13\n", "line 4.*total"),
        ("failures,n failed,suspensions,n suspended\n5,1,9,1\n8,1,,4\n", "line 3.*no time"),
        ("time,state\n", "no data"),
        ("", "no data"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        units(text)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,count\n5,1e12\n", {}),
        ("time,count\n5,1e999\n", {}),
        ("time,count\n5,6000000\n8,6000000\n", {}),
        ("5, 8", {"units": 10**12}),
        ("time\n" + "5\n" * 1_000_001, {}),
        ("5," * 2_100_000, {}),
        (b" " * 50_000_001, {}),
        ("lot,shipped,m1,m2\nA,9e6,1,2\nB,9e6,1,\n", {}),
        ("lot,shipped," + ",".join(f"m{j}" for j in range(1, 999)) + "\n" + "A,9,1\n" * 20_001, {}),
    ],
    ids=[
        "count",
        "infinite count",
        "sum of counts",
        "units",
        "rows",
        "list",
        "bytes",
        "shipments",
        "short rows",
    ],
)
def test_limits(text, options):
    with pytest.raises(ValueError, match="past the limit"):
        units(text, **options)


def test_it_says_back_what_it_read_skipped_and_ignored(capsys):
    read("Rig 2\nid,time,state,count,temp\n1,6,F,21,85\n2,24,F,1,85\n3,24,S,60,85\n4,9,S,0,85\nTotal,,,82\n")
    said = capsys.readouterr().out
    assert said.startswith("Read 22 failures of 82 units, 60 still running at 24.\n")
    for part in (
        "line 1 ('Rig 2')",
        "Ignored: 'id', 'temp'",
        "'F' as failed",
        "0 on line 6",
        "totals: line 7",
    ):
        assert part in said


def test_units_missing_from_the_file_are_still_running():
    assert units("25\n25\n9\n", units=5) == ([9, 25, 25], [25, 25])
    with pytest.raises(ValueError, match="fewer than the 3 units"):
        units("25\n25\n9\n", units=2)


def test_a_test_with_no_failure_can_be_read():
    failures, suspensions = units("time,state,count\n700,S,9\n")
    assert (failures, Counter(suspensions)) == ([], {700: 9})


def test_a_small_file_takes_little_memory(tmp_path):
    path = tmp_path / "small.csv"
    path.write_text(CLEAN)
    units(path)
    tracemalloc.start()
    units(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def test_paths_open_files_and_other_scripts(tmp_path):
    path = tmp_path / "12 pumps.CSV"
    path.write_text(CLEAN)
    assert units(path) == units(str(path)) == units(io.StringIO(CLEAN)) == MEANT
    assert units("время;статус\n5;отказ\n8;S\n".encode("cp1251"), encoding="cp1251") == ([5], [8])
    with pytest.raises(ValueError, match="cannot open"):
        units("12 valves.csv")
    with pytest.raises(ValueError, match="life_data"):
        units([5, 8])
