"""Each layout is read as its author meant, however a spreadsheet saves it."""

import datetime
import io
import re
from collections import Counter
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading_cases import as_text, lives, meaning, offers, savings

from nextfail_workbook.reading import Options, understand

FOUND = {(0, 24): 2, (24, 48): 3, (48, 96.5): 4, (96.5, inf): 11}
MIXED = {(0, 10): 1, (12, 12): 1, (15, 20): 1, (30, inf): 1}
ONCE = {(0, 10): 1, (0, 20): 4, (0, 30): 7, (10, inf): 19, (20, inf): 31, (30, inf): 8}
LATE = {(8, 8): 1, (12, inf, 3): 1, (20, 20, 7.5): 1, (25, inf, 7.5): 1}
DAYS = lives([45, 400], [166, 30])
WARRANTY = {(0, 1): 6, (1, 2): 3, (2, 3): 5, (1, inf): 147, (2, inf): 117, (3, inf): 92}
AS_OF = {"as_of": "2024-06-30"}


def dated(spell, header="installed,failed_on", survivor=""):
    days = [
        ("2024-01-16", "2024-03-01"),
        ("2023-02-03", "2024-03-09"),
        ("2024-01-16", ""),
        ("2024-05-31", ""),
    ]
    rows = [
        [datetime.date.fromisoformat(day).strftime(spell) if day else survivor for day in row] for row in days
    ]
    return f"{header}\n{as_text(rows)}"


def case(text, meant, **options):
    return text, meant, options


CASES = {
    "empty ends": case("start,end,count\n,24,2\n24,48,3\n48,96.5,4\n96.5,,11", FOUND),
    "stars": case("Start time,End time,Frequencies\n*,24,2\n24,48,3\n48,96.5,4\n96.5,*,11", FOUND),
    "NA and Inf": case("left,right,n\nNA,24,2\n24,48,3\n48,96.5,4\n96.5,Inf,11", FOUND),
    "nines": case("from,to,failures\n0,24,2\n24,48,3\n48,96.5,4\n96.5,9999,11", FOUND),
    "named bounds": case("a,b,qty\n0,24,2\n24,48,3\n48,96.5,4\n96.5,,11", FOUND, lower="a", upper="b"),
    "--time on one bound": case("lower,upper,qty\n0,24,2\n24,48,3\n48,96.5,4\n96.5,,11", FOUND, time="upper"),
    "states beside bounds": case(
        "HoursL,HoursU,Event,Count\n24,24,Left,2\n24,48,Interval,3\n48,96.5,Interval,4\n96.5,96.5,Right,11",
        FOUND,
    ),
    "last inspected": case(
        "Number in State,Last Inspected,State F or S,State End Time\n2,0,F,24\n3,24,F,48\n4,48,F,96.5\n"
        "11,48,S,96.5",
        FOUND,
    ),
    "ranges": case(
        "hours,quantity\n<24,2\n24-48,3\n48 to 96,4\n>96,11",
        {(0, 24): 2, (24, 48): 3, (48, 96): 4, (96, inf): 11},
    ),
    "classes": case("days,count\n1-10,2\n11-20,3\n21-30,1", {(0, 10): 2, (10, 20): 3, (20, 30): 1}),
    "life table of intervals": case("from,to,failed,censored\n0,24,2,0\n24,48,3,\n48,96.5,4,11", FOUND),
    "readouts": case("hours,failed,suspended\n24,2,0\n48,3,0\n96.5,4,11", FOUND, rounded="readout"),
    "readout with no failure": case(
        "hours,failed,suspended\n24,0,0\n48,3,5", {(24, 48): 3, (48, inf): 5}, rounded="readout"
    ),
    "cumulative": case("hours,cumulative failures\n24,2\n48,5\n96.5,9", FOUND, rounded="readout", units=20),
    "inspected again": case("hours,inspected,failed\n24,20,2\n48,18,3\n96.5,15,4", FOUND),
    "last ok": case("last ok,first failed,qty\n0,24,2\n24,48,3\n48,96.5,4\n96.5,,11", FOUND),
    "units at start": case("from,to,units at start,failures\n0,24,20,2\n24,48,18,3\n48,96.5,15,4", FOUND),
    "lifelines": case("lower,upper,observed\n0,10,0\n12,12,1\n15,20,0\n30,inf,0", MIXED),
    "R's codes": case("time,time2,event\n10,10,2\n12,12,1\n15,20,3\n30,30,0", MIXED),
    "letters": case("Time Left,Time Right,Type\n,10,L\n12,12,E\n15,20,I\n30,,R", MIXED),
    "surpyval": case("xl,xr,c\n10,10,-1\n12,12,0\n15,20,2\n30,30,1", MIXED, state="c", failed=0),
    "inspected once": case("hours,inspected,failed\n10,20,1\n20,35,4\n30,15,7", ONCE),
    "tested once": case("Failures,Age (years),n\n1,10,20\n4,20,35\n7,30,15", ONCE),
    "failed and passed": case("age,failed,passed\n10,1,19\n20,4,31\n30,7,8", ONCE),
    "left and right": case(
        "Months,Event,Count\n10,Left,1\n20,Left,4\n30,Left,7\n10,Right,19\n20,Right,31\n30,Right,8", ONCE
    ),
    "shipments seen once": case("lot,shipped,age,returned\nA,20,10,1\nB,35,20,4\nC,15,30,7", ONCE),
    "at risk": case("time,at risk,number failed\n5,6,1\n8,3,2", lives([5, 8, 8], [5, 5, 8])),
    "at risk, with suspensions": case(
        "time,n.risk,n.event,n.censor\n5,7,1,1\n8,5,2,0", lives([5, 8, 8], [5, 8, 8, 8])
    ),
    "at risk, by any name": case(
        "time,on bench,failed,censored\n5,6,1,0\n8,5,2,1\n9,2,1,0", lives([5, 8, 8, 9], [8, 9])
    ),
    "actuarial": case(
        "from,to,entering,deaths,withdrawn\n0,1,20,5,3\n1,2,12,8,1",
        {(0, 1): 5, (1, 2): 8, (1, inf): 3, (2, inf): 4},
    ),
    "the age now": case("miles at failure,current miles\n5,40\n7,\n,30", lives([5, 7], [30])),
    "the age now, with gaps": case("failure time,censoring time\n5,40\n,30\n7,9", lives([5, 7], [30])),
    "the age now, named": case("id,failure hours,running hours\nA,5,40\nB,,30", lives([5], [30])),
    "the age now, with states": case(
        "failure hours,current hours,state,qty\n5,40,F,1\n,30,S,2", lives([5], [30, 30])
    ),
    "seen once, a row each": case("age,failed\n10,1\n20,0", {(0, 10): 1, (20, inf): 1}, rounded="before"),
    "marks beside causes": case("hours,cause\n5,seal\n8+,", lives([5], [8])),
    "survivors before": case("age,deaths,survivors\n1,1,9\n2,3,8\n3,1,5", lives([1, 2, 2, 2, 3], [3] * 4)),
    "surviving": case("time,failed,surviving\n5,1,3\n8,2,1", lives([5, 8, 8], [8])),
    "tested, with a state": case("hours,state,quantity tested\n5,F,1\n8,S,2", lives([5], [8, 8]), count=3),
    "entry": case("entry,age,event\n0,8,1\n3,12,0\n7.5,20,1\n7.5,25,0", LATE),
    "age at entry": case("Age at entry,Age at exit,State\n,8,F\n3,12,S\n7.5,20,F\n7.5,25,S", LATE),
    "start and stop": case("id,start,stop,event\n1,0,8,1\n2,3,12,0\n3,7.5,20,1\n4,7.5,25,0", LATE),
    "left truncation": case(
        "Hours,Event,TruncTime,TruncType\n8,F,0,None\n12,S,3,Left\n20,F,7.5,Left\n25,S,7.5,Left", LATE
    ),
    "named entry": case("w,t,event\n0,8,1\n3,12,0\n7.5,20,1\n7.5,25,0", LATE, entry="w"),
    "a row's number is no entry": case("Entry,hours\n1,50\n2,80\n3,90", lives([50, 80, 90])),
    "ISO": case(dated("%Y-%m-%d"), DAYS, **AS_OF),
    "European": case(dated("%d.%m.%Y", "Inbetriebnahme,Ausfall"), DAYS, as_of="30.06.2024"),
    "US": case(dated("%m/%d/%y", "Ship Date,Return Date", "N/A"), DAYS, as_of="6/30/2024"),
    "names of months": case(dated("%d-%b-%y", "start,end", "running"), DAYS, **AS_OF),
    "long dates": case(dated("%B %d, %Y", "in service,date failed", "-"), DAYS, **AS_OF),
    "midnights": case(dated("%m/%d/%Y 12:00:00 AM", survivor="9999-12-31"), DAYS, **AS_OF),
    "dates as numbers": case(dated("%Y%m%d", "a,failure date"), DAYS, start="a", **AS_OF),
    "a spreadsheet's day numbers": case(
        "installed,failed_on\n45307,45352\n45443,", lives([45], [30]), **AS_OF
    ),
    "hours of the day": case("start,failed\n2024-01-01 06:00,2024-01-03 18:00", lives([2.5])),
    "dates and states": case(
        "serial,install date,end date,status\nA,2024-01-16,2024-03-01,F\nB,2024-01-16,2024-02-15,S\n"
        "C,2024-05-31,,S",
        lives([45], [30, 30]),
        **AS_OF,
    ),
    "states that go with the dates": case(
        "sold,returned,status\n2024-01-16,2024-03-01,RMA\n2024-05-31,,active", lives([45], [30]), **AS_OF
    ),
    "last seen": case(
        "installed,failed,last seen\n2024-01-16,2024-03-01,\n2024-01-16,,2024-02-15", lives([45], [30])
    ),
    "dated entry": case(
        "installed,entry date,failed\n2024-01-01,2024-01-11,2024-01-31\n2024-06-10,2024-01-11,",
        {(30, 30, 10): 1, (20, inf): 1},
        **AS_OF,
    ),
    "found at inspections": case(
        "installed,last ok,found failed\n2024-01-01,2024-01-11,2024-01-31\n2024-01-01,2024-02-10,",
        {(10, 30): 1, (40, inf): 1},
    ),
    "other numbers beside dates": case(
        "installed,failed,warranty months,x\n2024-01-16,2024-03-01,24,7\n2024-01-16,2024-03-01,24,9",
        lives([45, 45]),
    ),
    "nothing has failed": case("installed,failed on\n2024-05-31,\n2024-06-20,", lives([], [30, 10]), **AS_OF),
    "months": case("sold,failed\n2023-11,2024-02\n2024-01,", lives([3], [5]), **AS_OF),
    "years": case("built,failed\n1984,2011\n1999,", lives([27], [25]), start="built", as_of=2024),
    "odometer": case("fitted km,removed km,state\n100,900,F\n900,1200,S", lives([800], [300]), start=1),
    "ages go before dates": case("installed,hours,state\n2024-01-16,5,F\n2024-02-16,8,S", lives([5], [8])),
    "by age": case("ship_month,shipped,m1,m2,m3\n1,100,1,2,5\n2,120,2,1,\n3,150,3,,", WARRANTY),
    "by age, numbered": case(
        "Month,Units sold,1,2,3,Total\nJan,100,1,2,5,8\nFeb,120,2,1,,3\nMar,150,3,,,3", WARRANTY
    ),
    "by age, newest first": case(
        "lot,qty,Month 1,Month 2,Month 3\nC,150,3,-,-\nB,120,2,1,-\nA,100,1,2,5", WARRANTY
    ),
    "by age, in another order": case("m3,m2,m1,shipped,month\n5,2,1,100,1\n,1,2,120,2\n,,3,150,3", WARRANTY),
    "by age, from 0": case("cohort,sales,MIS 0,MIS 1,MIS 2\n1,100,1,2,5\n2,120,2,1,\n3,150,3,,", WARRANTY),
    "by age, zeros to come": case("month,shipped,m1,m2,m3\n1,100,1,2,5\n2,120,2,1,0\n3,150,3,0,0", WARRANTY),
    "by age, cumulative": case(
        "month,shipped,cum 1,cum 2,cum 3\n1,100,1,3,8\n2,120,2,3,\n3,150,3,,", WARRANTY
    ),
    "by age, empty for none": case(
        "month,shipped,m1,m2,m3\nJan,100,,2,\nFeb,120,2,,\nMar,150,3,,",
        {(0, 1): 5, (1, 2): 2, (1, inf): 147, (2, inf): 118, (3, inf): 98},
    ),
    "by quarters of age": case(
        "lot,shipped,3 months,6 months\nA,50,1,2\nB,60,4,", {(0, 3): 5, (3, 6): 2, (3, inf): 56, (6, inf): 47}
    ),
    "Nevada": case(
        "month,shipped,Dec,Jan,Feb\nNov,100,1,2,5\nDec,120,,2,1\nJan,150,,,3\nTotal,370,1,4,9", WARRANTY
    ),
    "Nevada, dated": case(
        "Ship date,Quantity,2024-02-01,2024-03-01,2024-04-01\n"
        "2024-01-01,100,1,2,5\n2024-02-01,120,0,2,1\n2024-03-01,150,0,0,3",
        WARRANTY,
    ),
    "Nevada, US dates": case(
        "Month,Shipped,2/1/2024,3/1/2024,4/1/2024\n1/1/2024,100,1,2,5\n2/1/2024,120,,2,1\n3/1/2024,150,,,3",
        WARRANTY,
    ),
    "Nevada, bare corner": case(
        ",,Feb-24,Mar-24,Apr-24\nJan-24,100,1,2,5\nFeb-24,120,,2,1\nMar-24,150,,,3", WARRANTY
    ),
    "Nevada, same month": case(
        "month,shipped,Jan,Feb,Mar,Apr\nJan,100,1,2,5,\nFeb,120,,2,1,\nMar,150,,,3,", WARRANTY
    ),
    "Nevada, day numbers": case(
        "Ship date,Qty,45323,45352,45383\n45292,100,1,2,5\n45323,120,,2,1\n45352,150,,,3", WARRANTY
    ),
    "Nevada, years": case("year,sold,2021,2022,2023\n2020,100,1,2,5\n2021,120,,2,1\n2022,150,,,3", WARRANTY),
    "Nevada, numbered": case("Ship,Month1,Month2,Month3\n100,1,2,5\n120,*,2,1\n150,*,*,3", WARRANTY),
    "a column a shipment": case(
        "month,Jan,Feb,Mar\nshipped,100,120,150\n1 month later,1,2,3\n2 months later,2,1,\n"
        "3 months later,5,,",
        WARRANTY,
    ),
    "long": case(
        "ship_period,sales,lag,returns\n1,100,1,1\n1,100,2,2\n1,100,3,5\n2,120,1,2\n2,120,2,1\n3,150,1,3",
        WARRANTY,
    ),
    "long, with plain names": case(
        "cohort,units,age,failures\n1,100,1,1\n1,100,2,2\n1,100,3,5\n2,120,1,2\n2,120,2,1\n3,150,1,3",
        WARRANTY,
    ),
    "long, by calendar": case(
        "ship month,units shipped,return month,claims\n2023-11,100,2023-12,1\n,,2024-01,2\n,,2024-02,5\n"
        "2023-12,120,2024-01,2\n,,2024-02,1\n2024-01,150,2024-02,3",
        WARRANTY,
    ),
    "long, without the empty periods": case(
        "cohort,shipped,months in service,failures\nJan,100,2,2\nFeb,120,1,2\nMar,150,1,3\nFeb,120,2,1",
        {(0, 1): 5, (1, 2): 3, (1, inf): 147, (2, inf): 117, (3, inf): 98},
    ),
    "rounded up": case("months,state\n2,F\n6,F\n8,S", {(0, 2): 1, (4, 6): 1, (8, inf): 1}, rounded="up"),
    "rounded down": case("months\n0\n6", {(0, 1): 1, (6, 7): 1}, rounded="down", step=1),
    "rounded to the nearest": case(
        "hours\n0\n50\n150", {(0, 25): 1, (25, 75): 1, (125, 175): 1}, rounded="nearest"
    ),
    "rounded, after entry": case(
        "entry,age\n4.5,5\n0,2", {(4.5, 5, 4.5): 1, (1, 2): 1}, rounded="up", step=1
    ),
}


@pytest.mark.parametrize(("text", "meant", "options"), CASES.values(), ids=CASES)
def test_each_layout_however_it_is_saved(text, meant, options):
    assert meaning(text, **options) == meant
    by_position = any(isinstance(options.get(name), int) for name in ("count", "start"))
    for how, saved in savings(text):
        if not (by_position and "margin" in how):
            assert meaning(saved, **options) == meant, how
    assert meaning(pd.read_csv(io.StringIO(text)), **options) == meant


TEXTS = {
    "runs of tabs": "\tMiles\tMode\t\tEvent\n\t5\tseal\t\tFailure\n\t8\tCensored\tCensored\n"
    "\t9\t\tshaft\tFailure",
    "tabs and spaces": "Miles Event\n5\tF\n8    S\n9 \t F",
    "spaces in the header only": "Miles Event\n5\tF\n8\tS\n9\tF",
    "wide gaps": "Time to failure   State\n5                 failed\n8                 still running\n"
    "9                 failed",
    "kilocycles": "Kilocycles Lot Event\n5 7 F\n8 9 S\n9 4 F",
    "a description": "2019 test of seals, rig 2\nRun on 3 May, 4 May, and 9 May at 85 C\n1 = failed\n\n"
    "hours status\n5 1\n8 0\n9 1",
    "a date above": "2024-05-03\nhours,state\n5,F\n8,S\n9,F",
    "names on two lines": "SEALS, 3 OF THEM\n  1 = FAILURE, 2 = NO FAILURE\n\nHOURS TO    FAILURE\n"
    "FAILURE       FLAG\n"
    "-------------------\n   5           1\n   8           2\n   9           1",
    "a line break in a cell": 'hours,state,remark\n5,F,"bolts\n3, 4, 7"\n8,S,\n9,F,"a\n\n1,2,""x"""',
    "a line break in a name": '"Time\n(h)";state\n5;F\n8;S\n9;F',
}


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_the_table_is_found_in_any_text(text):
    assert meaning(text) == lives([5, 9], [8])


def test_skip_settles_where_the_table_begins():
    assert meaning('3,"units\n1,2\nhours,state\n5,F\n8,S', skip=2) == lives([5], [8])
    with pytest.raises(ValueError, match="line 5"):
        meaning("3\n1,2\nhours,state\n5,F\nx,S", skip=2)


def test_a_frame_keeps_its_types():
    frame = pd.DataFrame({"installed": pd.to_datetime(["2024-01-16", "2024-05-31"])})
    frame["failed"] = pd.to_datetime(["2024-03-01", None])
    assert meaning(frame, as_of=datetime.date(2024, 6, 30)) == lives([45], [30])
    ages = pd.DataFrame({"T": pd.to_timedelta(["36h", "3D"]), "E": pd.array([True, False], dtype="boolean")})
    assert meaning(ages) == meaning(ages.set_index("T")) == lives([1.5], [3])
    assert meaning(pd.Series([1.234, 5])) == meaning(pd.DataFrame([[1.234], [5]])) == lives([1.234, 5])
    assert meaning(pd.DataFrame({"lower": [1, 2], "upper": [3, np.inf]})) == {(1, 3): 1, (2, inf): 1}
    with pytest.raises(ValueError, match=r"line 3.*empty"):
        meaning(pd.DataFrame({"time": [5, None], "event": [1, 0]}))


@settings(max_examples=60)
@given(
    returns=st.integers(2, 14).flatmap(
        lambda n: st.tuples(*(st.lists(st.integers(0, 3), min_size=n - i, max_size=n - i) for i in range(n)))
    ),
    first=st.integers(0, 11),
    spell=st.sampled_from(["%b", "%Y-%m", "%b %Y", "%d/%m/%Y", "%m/%d/%Y"]),
)
def test_any_warranty_data_mean_the_same_in_all_three_forms(returns, first, spell):
    n = len(returns)
    months = [
        datetime.date(2022 + (first + i) // 12, (first + i) % 12 + 1, 1).strftime(spell) for i in range(n + 1)
    ]
    meant = Counter({(len(row), inf): 500 + i - sum(row) for i, row in enumerate(returns)})
    for row in returns:
        meant += Counter({(j, j + 1): count for j, count in enumerate(row)})
    heads = [[months[i], 500 + i] for i in range(n)]
    by_age = [["month", "shipped", *range(1, n + 1)], *(heads[i] + row for i, row in enumerate(returns))]
    nevada = [
        ["month", "shipped", *months[1:]],
        *(heads[i] + [""] * i + row for i, row in enumerate(returns)),
    ]
    long = [["ship month", "shipped", "age", "returns"]]
    long += [[*heads[i], j, count] for i, row in enumerate(returns) for j, count in enumerate(row, 1)]
    for table in [by_age, nevada, long][: 2 if spell == "%b" and n > 12 else 3]:
        assert meaning(as_text([map(str, row) for row in table])) == meant


@settings(max_examples=60)
@given(
    units=st.lists(
        st.tuples(st.dates(datetime.date(1990, 1, 1), datetime.date(2020, 1, 1)), st.integers(0, 900)),
        min_size=1,
        max_size=4,
    ),
    spelling=st.sampled_from(
        [("%d/%m/%Y", "dmy"), ("%m/%d/%Y", "mdy"), ("%d.%m.%y", "dmy"), ("%y-%m-%d", "ymd")]
    ),
)
def test_dates_are_read_exactly_or_their_order_is_asked(units, spelling):
    spell, order = spelling
    rows = [[day.strftime(spell), (day + datetime.timedelta(age)).strftime(spell)] for day, age in units]
    text, meant = as_text([["installed", "failed"], *rows]), lives([age for _, age in units])
    assert meaning(text, dates=order) == meant
    try:
        assert meaning(text) == meant
    except ValueError as error:
        assert f"--dates {order}" in str(error)


MANUAL = (Path(__file__).parents[2] / "docs" / "your-data.md").read_text(encoding="utf-8")


def test_the_manuals_files_are_read_with_the_options_beside_them():
    table = MANUAL.partition("## My file looks like this")[2].partition("\n\nColumns")[0]
    found = []
    for lines, flags in re.findall(r"^\| `(.*?)` \|.*\|(.*)\|$", table, re.MULTILINE):
        options = Options.of(next(iter(offers(flags.replace("`", ""))), {}))
        sample = understand(lines.replace("`<br>`", "\n"), options).sample
        found.append(f"{sample.m}/{sample.n}")
    assert " ".join(found) == (
        "2/3 3/30 1/21 2/3 1/2 3/23 3/23 96/96 15/100 15/100 13/113 1/2 1/2 1/2 12/1750 12/1750 12/1750 2/2"
    )
