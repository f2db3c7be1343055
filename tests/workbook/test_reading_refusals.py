"""What the reader refuses, and that the options which its messages offer lead to the right reading."""

from math import inf

import pytest
from reading_cases import lives, meaning, offers

import nextfail as nf

REPAIRS = "1,98,1\n1,326,1\n1,653,0\n2,84,1\n2,667,0\n3,759,0\n4,20,0\n5,30,0"
WARRANTY = "month,shipped,m1,m2\n1,100,1,2\n2,120,2,"
DATES = "installed,failed\n2024-01-16,2024-03-01\n2024-05-31,"

REFUSED = {
    "repairs": (f"pump_id,days,status\n{REPAIRS}", {}, "lines 2 and 3.*repaired"),
    "repairs, in any column": (f"Anlage,days,status\n{REPAIRS}", {}, "repaired"),
    "repairs, grouped": (f"engine,days,status\n{REPAIRS}", {"group": "engine"}, "repaired"),
    "repairs of one system": ("System,Hours,Event\n7,1,repair\n7,5,repair\n7,9,end", {}, "repaired"),
    "repairs by date": (
        "serial,installed,failed\nA,2024-01-16,2024-03-01\nA,2024-01-16,2024-04-01",
        {},
        "repaired",
    ),
    "repairs, counted": ("serial,hours,failures\nA,900,3\nB,700,1\nC,800,4", {}, "line 2.*repairs"),
    "repairs of two trucks": ("truck,miles\n1,5\n1,9\n2,4\n2,8", {}, "repaired"),
    "repairs, numbered": ("Failure number,Cumulative hours\n1,50\n2,130\n3,170", {}, "repaired"),
    "failures by year": ("year,failures\n2019,3\n2020,5", {}, "calendar years"),
    "repairs, named": ("x,hours\nA,5\nA,8", {"id": "x"}, "repaired"),
    "truncation by type": (
        "Hours,TrunTime,TrunType\n5,100,Right\n8,100,Right",
        {"time": 1},
        "right-truncated",
    ),
    "truncation by name": ("time,right_truncation\n5,100\n8,100", {}, "right-truncated"),
    "truncation by value": ("time,truncation time\n5,100\n8,100", {}, "right-truncated"),
    "truncation in a title": ("Right-truncated lives\nhours\n5\n8", {}, "right-truncated"),
    "returns alone": ("sold,returned\n2024-01-16,2024-03-01\n2024-01-20,2024-02-01", {}, "right-truncated"),
    "numbered units beside years": ("pipe,laid,burst\n1,1950,1998\n2,1962,2001\n3,1971,2004", {}, "years"),
    "numbered units beside dates": ("pipe,broke\n1,2020-01-15\n2,2021-03-04\n3,2022-05-06", {}, "dates"),
    "exposure": ("drive days,failures\n120000,3\n340000,12", {}, "totals for many units"),
    "exposure by year": ("year,hours,failures\n2019,8000,3\n2020,8200,5", {}, "totals for many units"),
    "a running total": ("hours,total failures\n100,3\n200,5\n300,9", {}, "running total"),
    "shares": ("hours,percent failed\n100,2\n200,15", {}, "shares"),
    "shares, as fractions": ("hours,fraction failed\n100,0.02\n200,0.15", {}, "shares"),
    "shares, like counts": ("hours,failures (%)\n100,2\n200,15", {}, "shares"),
    "shares, summed": ("hours,cumulative failures %\n100,2\n200,15", {}, "shares"),
    "flags beside marks": ("hours,relapse\n5,1\n8+,0\n9,0", {}, "whether a unit failed"),
    "a marked age at failure": ("failure hours,current hours\n5,40\n8+,30", {}, "line 3.*marked both"),
    "an untimed failure": ("failure hours,current hours,state\n5,9,Left\n,30,S", {}, "line 2.*not go with"),
    "too many at risk": ("time,at risk,failed,censored\n5,30,1,0\n8,20,2,0", {}, "30 units.*account for 3"),
    "a failure after now": ("hours at failure,current hours\n50,40\n,30", {}, "line 2.*after it was last"),
    "a failure with no age": ("failure hours,current hours,state\n5,9,F\n,30,F", {}, "line 3.*not go with"),
    "planned work": ("hours,work type\n5,CM\n8,PM", {}, "whether a unit failed"),
    "a planned removal": ("hours,kind\n5,unscheduled\n8,scheduled", {}, "whether a unit failed"),
    "several reasons": ("hours,reason\n5,crack\n8,sold", {}, "whether a unit failed"),
    "a cause for some": ("hours,cause\n5,seal\n8,", {}, "whether a unit failed"),
    "years": ("year\n2011\n2016", {}, "calendar years.*--start"),
    "years of any name": ("failed,state\n2011,F\n2016,F\n2024,S", {"time": 1}, "calendar years"),
    "years as bounds": ("start,end\n1990,2011\n1995,2016\n1999,2020", {}, "calendar years"),
    "years in a list": ("1998, 2011, 2016, 2024+", {}, "calendar years"),
    "a spreadsheet's day numbers": ("failure date\n45000\n45100", {"time": 1}, "holds dates.*--start"),
    "a typo in --failed": (
        "hours,mode\n5,seal\n8,bearing\n9,none",
        {"failed": "seal,baering"},
        "'baering' matches no",
    ),
    "--failed with no states": ("hours\n5\n8", {"failed": "F"}, "matches no row"),
    "a typo in --where": ("hours,oven\n5,A\n8,B", {"where": "oven=A,C"}, "'C' matches no row.*'A', 'B'"),
    "--where with no value": ("hours,oven\n5,A\n8,B", {"where": "hours>5"}, "COLUMN=VALUE"),
    "--where with no rows": ("hours,oven\n5,A\n8,B", {"where": ["oven=A", "oven=B"]}, "no row meets"),
    "two times": ("Tire age,Survival,event\n1.5,1.1,1\n0.5,2.5,0", {}, "--time.*'Tire age', 'Survival'"),
    "two lives": ("t1,t2\n5,3\n8,9", {}, "which column holds the times"),
    "groups by state": ("hours,state\n5,F\n8,S", {"group": "state"}, "how or when units ended"),
    "groups by mode": ("hours,state,x\n5,F,seal\n6,F,shaft\n8,S,", {"group": "x"}, "how or when units ended"),
    "groups and --units": ("hours,oven\n5,A\n8,B", {"group": "oven", "units": 5}, "--units"),
    "too many groups": (
        "hours,x\n" + "".join(f"5,a{i}\n" for i in range(101)),
        {"group": "x"},
        "past the limit",
    ),
    "swapped bounds": ("lower,upper\n5,8\n9,7", {}, "line 3.*below"),
    "no bound": ("lower,upper,n\n5,8,1\n,,4", {}, "line 3.*neither"),
    "one bound named": ("a,b\n5,8\n7,9", {"lower": "a"}, "go together"),
    "an interval with one age": ("time,state\n5,F\n8,Interval", {}, "line 3.*--lower"),
    "more failed than inspected": ("age,inspected,failed\n5,10,2\n8,4,6", {}, "line 3.*more units failed"),
    "entry after exit": ("entry,age,event\n3,8,1\n9,7,0", {}, "line 3.*after"),
    "entry in another unit": ("entry (years),age (hours)\n3,800\n2,700", {}, "another unit"),
    "an end before its start": ("installed,failed\n2024-03-01,2024-01-16", {}, "line 2.*before its start"),
    "no such date": (DATES + "2024-13-45\n2024-01-02,2024-02-01", {}, "line 3.*not a date"),
    "dates in two orders": ("installed,failed\n13/01/2024,02/14/2024", {}, "one way"),
    "dates half converted": ("installed,failed\n2024-03-02,2024-12-20\n25/01/2024,2024-12-21", {}, "swapped"),
    "a failure after --as-of": (DATES, {"as_of": "2024-02-01"}, "line 2.*after --as-of"),
    "a bad --as-of": (DATES, {"as_of": "soon"}, "not a date"),
    "a failure with no date": ("installed,end,state\n2024-01-16,,F", {"as_of": "2024-06-30"}, "line 2.*when"),
    "failure dates alone": ("failed\n2024-01-16\n2024-03-01", {}, "--start"),
    "--as-of with ages": ("hours\n5\n8", {"as_of": "2024-06-30"}, "--as-of does not apply"),
    "--time in a warranty table": (WARRANTY, {"time": "month"}, "--time does not apply"),
    "more returns than units": (WARRANTY.replace("100", "2"), {}, "line 2.*only 2"),
    "returns before shipping": (
        "month,shipped,2024-02,2024-03\n2024-01,9,1,2\n2024-03,9,2,",
        {},
        "line 3.*before",
    ),
    "returns with no shipments": ("month,m1,m2,m3\n1,1,2,3\n2,2,4,\n3,1,,", {}, "how many were shipped"),
    "returns from the second month": ("lot,shipped,m2,m3\nA,9,1,2\nB,9,2,", {}, "periods before"),
    "a bad count of returns": (WARRANTY.replace(",2\n", ",?\n"), {}, "line 2.*'\\?'"),
    "returns with no ages": ("month,shipped,returns\nJan,100,2\nFeb,120,5", {}, "how old"),
    "a shipment of two sizes": ("lot,shipped,age,returns\nA,100,1,2\nA,98,2,5", {}, "line 3.*number shipped"),
    "a failure rounded up to 0": ("months\n0\n1\n2", {"rounded": "up"}, "rounded down"),
    "a step with no rounding": ("5, 8", {"step": 1}, "--step goes with"),
    "a survivor with no time": ("id,hours\nA,5\nB,", {}, "line 3.*has not failed"),
}


@pytest.mark.parametrize(("text", "options", "cause"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_its_cause(text, options, cause):
    with pytest.raises(nf.NoAnswer, match=cause):
        meaning(text, **options)


@pytest.mark.parametrize(
    ("text", "failures"),
    [
        ("specimen,temperature,hours\n1,80,5\n2,80,8\n1,95,3\n2,95,4", [5, 8, 3, 4]),
        ("machine,hours\nA,5\nA,8\nB,3\nB,4", [5, 8, 3, 4]),
        ("Subset ID,hours\nA,5\nA,8\nB,3", [5, 8, 3]),
        ("cell id,hours\nA,8\nA,5\nB,3", [5, 8, 3]),
        ("lot id,hours,unit\n7,5,hours\n7,8,hours", [5, 8]),
        ("hours\n1990\n2011\n2016", [1990, 2011, 2016]),
        ("hours,failures at 10% drop\n5,3\n8,1", [5, 5, 5, 8]),
        ("hours,shift\n5,AM\n8,PM", [5, 8]),
        ("hours,cause\n5,seal\n8,shaft", [5, 8]),
        ("hours,side\n5,left\n8,right", [5, 8]),
        ("hours,x1,x2,qty\n5,3,4,1\n8,9,7,1", [5, 8]),
    ],
)
def test_files_that_only_resemble_refused_ones(text, failures):
    assert meaning(text) == lives(failures)


BEGUN = "start,end,status\n2,8,1\n3,12,0"
ENTERED = {(8, 8, 2): 1, (12, inf, 3): 1}
# A file, and the readings of the options that its message offers, in their order, or the next question.
QUESTIONS = {
    "modes": ("hours,failure mode\n5,oil seal\n6,shaft\n8,none", [lives([5, 6], [8])]),
    "empty for a survivor": ("hours,event\n5,X\n8,", [lives([5], [8])]),
    "years": ("installed,removed year,state\n1984,2011,F\n1999,2024,S\n1990,2020,F", [lives([27, 30], [25])]),
    "day and month": ("installed,failed\n01/02/2024,03/05/2024", [lives([92]), lives([63])]),
    "a start": (BEGUN, [ENTERED, lives([6], [9])]),
    "a start, and all failed": (
        "start,end\n2,8\n3,12",
        [{(8, 8, 2): 1, (12, 12, 3): 1}, lives([6, 9]), {(2, 8): 1, (3, 12): 1}],
    ),
    "the same units or others": (
        "hours,inspected,failed\n1,20,2\n2,15,3\n3,10,4",
        [
            {(0, 1): 2, (1, 2): 3, (2, 3): 4, (1, inf): 3, (2, inf): 2, (3, inf): 6},
            {(0, 1): 2, (0, 2): 3, (0, 3): 4, (1, inf): 18, (2, inf): 12, (3, inf): 6},
        ],
    ),
    "still on test": ("time,failed,surviving\n5,1,4\n8,2,1", [lives([5, 8, 8], [5, 8])]),
    "a time or bounds": ("hours,lower,upper\n5,4,6\n8,7,9", [{(4, 6): 1, (7, 9): 1}]),
    "a kind of unit": ("unit,hours\nA,5\nA,8", [lives([5, 8])]),
    "an age at entry": ("age at entry,days,event\n55,8,1\n61,12,0", [lives([8], [12])]),
    "miles or days": (
        "sold,returned,miles\n2024-01-16,2024-03-01,900\n2024-01-16,,700",
        [lives([900], [700]), "--as-of"],
    ),
    "flags or counts": (
        "hours,units,failures\n1,5,0\n2,7,1",
        [{(0, 2): 1, (1, inf): 5, (2, inf): 6}, {(1, inf): 5, (2, 2): 7}],
    ),
    "a frequency": ("time,frequency\n5,2\n8,2", [lives([5, 5, 8, 8]), lives([5, 8])]),
}


@pytest.mark.parametrize(("text", "readings"), QUESTIONS.values(), ids=QUESTIONS)
def test_each_option_that_a_question_offers_gives_the_reading_that_it_describes(text, readings):
    with pytest.raises(nf.NoAnswer) as question:
        meaning(text)
    for options, reading in zip(offers(str(question.value)), readings, strict=True):
        if isinstance(reading, str):
            with pytest.raises(nf.NoAnswer, match=reading):
                meaning(text, **options)
        else:
            assert meaning(text, **options) == reading


@pytest.mark.parametrize(
    ("text", "misleading"),
    [
        ("hours,note\n5,\n8,still running", "--state none"),
        ("hours,censor\n5,1\n8,0", "--state none"),
        ("5 1 1\n8 0 1\n9 1 2\n12 1 1", "--time all"),
        ("hours,state\n5,F\n,S", "delete"),
        ("hours,state\n5,F\n8,", "delete"),
        (f"pump_id,days,status\n{REPAIRS}", "--id none"),
        ("install_year,failure_year\n1984,2011\n1999,2024", "--start none"),
        ("hours,status\n5,0\n8,1\n9,2\n12,3", "--count"),
    ],
)
def test_no_option_is_offered_that_the_file_speaks_against(text, misleading):
    with pytest.raises(nf.NoAnswer) as refusal:
        meaning(text)
    assert misleading not in str(refusal.value)


def test_a_column_of_failures_is_not_taken_for_all_the_units():
    text = "days,fail\n100,5\n200,16"
    with pytest.raises(nf.NoAnswer, match=r"--units N.*--rounded readout") as question:
        meaning(text)
    first, second = offers(str(question.value))
    assert meaning(text, **first, **second, units=30) == {(0, 100): 5, (100, 200): 16, (200, inf): 9}
