"""--where and --group, and what the reader hands on about the columns that it ignored."""

from math import inf

import numpy as np
import pytest
from reading_cases import as_text, lives, meaning, tally

from nextfail_workbook import read
from nextfail_workbook.reading import Options, understand

OVENS = "hours,state,oven,temp\n5,F,A,100.0\n8,S,a,85.0\n3,F,B,100.0\n4,F,C,85.0"


@pytest.mark.parametrize(
    ("where", "meant"),
    [
        ("oven=A", lives([5], [8])),
        ("Oven = b,c", lives([3, 4])),
        ("4=85", lives([4], [8])),
        (["oven=A", "temp=100"], lives([5])),
        ("oven=A; temp=100", lives([5])),
        ({"oven": ["A", "B"], "temp": 100}, lives([5, 3])),
        ("state=S", lives([], [8])),
    ],
)
def test_where(where, meant):
    assert meaning(OVENS, where=where) == meant


def test_the_rows_left_out_still_show_how_the_file_is_written():
    with pytest.raises(ValueError, match="--failed"):
        meaning("time,status,lot\n5,1,A\n8,2,B", where="lot=A")
    assert meaning("time,mode,lot\n5,seal,A\n8,shaft,B", where="lot=A", failed="shaft") == lives([], [5])
    assert meaning("time;lot\n1,250;A\n2,5;B", where="lot=A") == lives([1.25])
    assert meaning("start,failed,lot\n01/02/24,01/03/24,A\n13/02/24,,B", where="lot=A") == lives([29])
    assert meaning("time,lot\n5,A\nlost,B", where="lot=A") == lives([5])
    sparse = "month,shipped,m1,m2,m3\nJan,100,,2,\nFeb,120,2,,\nMar,150,3,,"
    assert meaning(sparse, where="month=Jan") == {(1, 2): 2, (3, inf): 98}


def test_groups_come_in_the_order_of_their_numbers():
    groups = read(OVENS, group="temp", quiet=True)
    assert [(name, tally(one)) for name, one in groups.items()] == [
        ("85.0", lives([4], [8])),
        ("100.0", lives([5, 3])),
    ]


def test_a_value_written_once_heads_its_block_as_in_merged_cells():
    assert meaning("temp,hours\n85,5\n,8\n100,3\n,4", where="temp=85") == lives([5, 8])


def test_each_group_has_its_own_readouts_and_shipments():
    groups = read("hours,oven\n10,A\n30,A\n20,B", group="oven", rounded="readout", quiet=True)
    assert [tally(one) for one in groups.values()] == [{(0, 10): 1, (10, 30): 1}, {(0, 20): 1}]
    long = "product,ship month,shipped,age,returns\nX,1,50,1,2\nX,1,50,2,0\nY,1,50,1,3\nY,1,50,2,1"
    assert [(one.m, one.n) for one in read(long, group="product", quiet=True).values()] == [(2, 50), (4, 50)]


def test_ignored_columns_that_may_explain_the_lives_are_handed_on():
    rng = np.random.default_rng(1)
    hours = np.sort(rng.exponential(100, 40))
    failed = np.arange(40) % 4 > 0
    columns = {
        "hours": hours,
        "event": failed * 1,
        "Temp (°C)": np.tile([85, 100], 20),
        "vendor": np.repeat(["x", "y"], 20),
        "gap": rng.random(40),
        "tl": hours / 2,
        # These name the units, repeat their lives or tell how they ended.
        "no": np.arange(40),
        "z": np.log(hours),
        "part": np.where(failed, rng.choice(["seal", "shaft"], 40), ""),
        "rig": np.ones(40),
    }
    text = as_text([list(columns), *zip(*(values.astype(str) for values in columns.values()), strict=True)])
    ignored = {one.name: one for one in understand(text, Options(time="hours")).ignored}
    found = {name: (one.kind, len(one.levels), one.binned) for name, one in ignored.items()}
    assert found == {
        "Temp (°C)": ("stress", 2, False),
        "vendor": ("", 2, False),
        "gap": ("", 4, True),
        "tl": ("entry", 0, False),
    }
    assert list(ignored["vendor"].levels["x"].values) == list(hours[:20][failed[:20]])


@pytest.mark.parametrize(("name", "unit"), [("Life (h)", "hours"), ("Hours (x1000)", ""), ("time", "")])
def test_the_unit_is_taken_from_the_header(name, unit):
    assert understand(f"{name}\n5\n8", Options()).unit == unit


def test_options_go_to_a_command_line_and_back():
    options = Options.of(
        {"time": "Life (h)", "units": "30", "where": ["oven=A", "rig=2"], "failed": -1, "x": 1}
    )
    assert (
        " ".join(options.flags()) == '--time "Life (h)" --failed=-1 --units 30 --where oven=A --where rig=2'
    )
    assert Options.of(options.keywords()) == options


def test_a_path_may_be_in_quotes_or_begin_like_a_home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "~$5 pumps.csv").write_text("5\n8+")
    assert meaning(f' "{tmp_path / "~$5 pumps.csv"}"\n') == meaning("~$5 pumps.csv") == lives([5], [8])
    with pytest.raises(ValueError, match="cannot open"):
        meaning("~$test.csv")
