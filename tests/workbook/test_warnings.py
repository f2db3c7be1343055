"""Files that read without error and still mislead: each warning, and the command that it suggests."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import nextfail_workbook as wb
from nextfail_workbook.command_line.cli import main

FILE = "my test.csv"
RNG = np.random.default_rng(3)


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def stopped(header, lives, end):
    ages, counts = np.unique(np.minimum(lives, end + 0.5), return_counts=True)
    return table(header, np.minimum(ages, end), np.where(ages > end, "S", "F"), counts)


LIVES = (100 * RNG.weibull(3, 40)).round(2)
OVENS = table("hours,oven no,bench", LIVES * np.repeat([1, 8], 20), ["A"] * 20 + ["B"] * 20, [1, 2] * 20)
MONTHS = stopped("months,state,count", np.ceil(40 * RNG.weibull(1.5, 5000)), 12)
READOUTS = "hours,state,count\n24,F,9\n96,F,14\n500,F,22\n2000,F,19\n2000,S,80\n"
LATE = "tl,age,event\n10,14,1\n12,19,0\n0,19,0\n7,9,1\n15,18,1\n"
IN_SERVICE = "age,state,count\n40,F,1\n95,F,1\n170,F,1\n50,S,30\n200,S,10\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command, content=None):
        if content:
            Path(FILE).write_text(content)
            command = command.replace("FILE", shlex.quote(FILE))
        assert main(shlex.split(command)[1:]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in command else out

    return run


def follow(run, command, content):
    """The one warning that has a command, and what that command answers."""
    first = run(f"nextfail {command} --json", content)
    (mend,) = first["commands"]
    (warning,) = [warning for warning in first["warnings"] if warning.endswith(mend)]
    text = run(f"nextfail {command}", content)
    assert text.index(f"    {mend}\n") < text.index("95% "), "it stands above the table, on one line"
    mended = run(f"{mend} --json")
    assert mended["commands"] == []
    return warning, mended


def test_survivors_that_are_left_out(run):
    warning, mended = follow(run, "predict FILE --by 260", IN_SERVICE)
    assert "leave out 30 of the 40 surviving" in warning
    assert (mended["in_service"], mended["next"], mended["model"]) == (40, 60, "weibull")
    _, mended = follow(run, "predict FILE", "0, 5, 3+, 9+")
    assert mended["model"] == "exponential", "a Weibull has no failure at age 0"
    assert run("nextfail predict FILE --new 5 --json", IN_SERVICE)["commands"] == []


@pytest.mark.parametrize("command", ["predict FILE --model weibull --by 36", "forecast FILE --next 24"])
def test_whole_months(run, command):
    warning, mended = follow(run, command, MONTHS)
    count = mended.get("total") or mended["count"]
    assert "--rounded up" in warning and f"is {count['lower']:,} to {count['upper']:,}, not" in warning
    assert mended["parameters"]["shape"]["lower"] < 1.5 < mended["parameters"]["shape"]["upper"]
    assert run(f"nextfail {command} --rounded no --json", MONTHS)["commands"] == []


def test_readouts(run):
    warning, mended = follow(run, "predict FILE --model weibull", READOUTS)
    between = np.repeat([[0, 24], [24, 96], [96, 500], [500, 2000]], [9, 14, 22, 19], axis=0)
    shape, _, _ = stats.weibull_min.fit(stats.CensoredData(right=[2000] * 80, interval=between), floc=0)
    assert "--rounded readout" in warning
    assert mended["parameters"]["shape"]["mle"] == pytest.approx(shape, rel=1e-3)


def test_rounding_that_does_not_matter_is_passed_over(run):
    days = stopped("days,state,count", np.ceil(400 * RNG.weibull(3, 1000)), 400)
    assert run("nextfail predict FILE --model weibull --json", days)["commands"] == []


def test_ages_at_an_inspection(run):
    ages = np.arange(20, 180, 4)
    warning, mended = follow(
        run, "forecast FILE --next 9", table("age at inspection,failed", ages, 1 * (ages > LIVES))
    )
    seen = stats.CensoredData(left=ages[ages > LIVES], right=ages[ages <= LIVES])
    assert "--rounded before" in warning
    shape = stats.weibull_min.fit(seen, 3, floc=0, scale=100)[0]
    assert mended["parameters"]["shape"]["mle"] == pytest.approx(shape, rel=1e-3)


@pytest.mark.parametrize(("heap", "said"), [(120, "still working"), (0, "stands for no failure")])
def test_survivors_that_are_listed_like_failures(run, heap, said):
    text = table("hours", np.where(LIVES < 120, LIVES, heap))
    assert said in run("nextfail predict FILE --json", text)["warnings"][0]
    assert said not in run("nextfail predict FILE --state none", text)
    assert said not in run("nextfail predict FILE", table("hours", LIVES.round(-1)))


def test_logarithms(run):
    assert (
        "logarithms" in run("nextfail predict FILE --json", table("ln(hours)", np.log(LIVES)))["warnings"][0]
    )


def test_late_entry(run):
    warning, mended = follow(run, "predict FILE --time age", LATE)
    assert "--entry tl" in warning and mended["time_on_test"] == 4 + 7 + 19 + 2 + 3


def test_pooled_groups(run):
    warning, mended = follow(run, "predict FILE --model weibull", OVENS)
    assert "'oven no'" in warning and "bench" not in warning
    assert [(group["group"], group["n"]) for group in mended["groups"]] == [("A", 20), ("B", 20)]
    alone = run("nextfail predict FILE --model weibull --where 'oven no=B' --json", OVENS)
    assert mended["groups"][1]["predictions"] == alone["predictions"]


def test_no_other_family_is_suggested_for_a_pool(run):
    pool = table("hours,volts", LIVES, [5, 6] * 20)
    alone, pooled = (run("nextfail predict FILE --json", text) for text in (table("hours", LIVES), pool))
    assert alone["check"]["suggestion"] == "Weibull"
    assert pooled["check"]["passed"] is False and pooled["check"]["suggestion"] is None
    assert "named as a stress" in pooled["warnings"][0]
    text = run("nextfail report FILE", pool)
    assert (
        "Weibull"
        not in text + Path("report.html").read_text(encoding="utf-8").split("<body>")[1].split("data:")[0]
    )


def test_a_second_column_divides_one_group_further(run):
    lives = LIVES * np.tile([1, 9], 20)
    warning, mended = follow(
        run,
        "predict FILE --group lot",
        table("hours,lot,rig", lives, [1] * 20 + [2] * 20, ["east", "west"] * 20),
    )
    assert "lot=1" in warning and [(group["group"], group["n"]) for group in mended["groups"]] == [
        ("east", 10),
        ("west", 10),
    ]


def test_a_group_with_no_answer_does_not_stop_the_others(run):
    data = "hours,state,temp\n5,F,90\n8,F,90\n9,S,90\n9,S,20\n9,S,20\n"
    result = run("nextfail forecast FILE --next 3 --group temp --json", data)
    cool, hot = sorted(result["groups"], key=lambda group: group["group"])
    assert "error" in cool and hot["in_service"] == 1 and 0 < hot["total"]["mean"] < 1
    assert any(warning.startswith("[temp=20] There is no answer") for warning in result["warnings"])


@pytest.mark.parametrize(
    ("content", "options", "mend"),
    [
        (OVENS, {}, {"group": "oven no"}),
        (MONTHS, {}, {"rounded": "up"}),
        (LATE, {"time": "age"}, {"entry": "tl"}),
    ],
    ids=["group", "rounded", "entry"],
)
def test_read_warns_with_the_keyword(content, options, mend, capsys):
    wb.read(content, **options)
    ((name, value),) = mend.items()
    assert f"pass {name}={value!r}" in capsys.readouterr().out
    wb.read(content, **options, **mend)
    assert "Warning" not in capsys.readouterr().out


def test_read_warns_of_survivors_that_are_left_out(capsys):
    wb.read(IN_SERVICE)
    assert "leave out 30 of the 40" in capsys.readouterr().out


def test_the_panels_buttons_do_what_the_commands_would():
    panel = wb.DataPanel()
    panel.paste.value = OVENS
    panel.read_button.click()
    assert '--group "oven no"' in panel.message and "Try the" not in panel.explorer.summary
    panel.findings.buttons[0].click()
    panel.group.value = "B"
    assert "Warning" not in panel.message and panel.sample.values.sum() == pytest.approx(8 * LIVES[20:].sum())
    assert "maximum likelihood" in panel.findings.tables.value

    panel.paste.value = IN_SERVICE
    panel.read_button.click()
    panel.findings.buttons[0].click()
    assert "Warning" not in panel.message and "of the 40 units in service" in panel.findings.tables.value
