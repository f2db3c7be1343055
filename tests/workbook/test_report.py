"""The report: what it holds, that its code gives its numbers, and that it destroys nothing."""

import html
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import nextfail as nf
import nextfail_workbook as wb
from nextfail_workbook.command_line.cli import main

DATA = "time,state,count\n3,F,1\n7.5,F,2\n9,S,1\n12,F,4\n24,S,60\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def report(content, options="", name="data.csv"):
    Path(name).write_text(content, encoding="utf-8")
    assert main(["report", name, *options.split()]) == 0
    return Path("report.html").read_text(encoding="utf-8")


def run_its_code(page):
    names = {}
    exec(html.unescape(re.search("<pre><code>(.*)</code>", page, re.DOTALL)[1]), names)
    return names


def test_the_example_is_one_offline_page_with_every_part():
    assert main(["report", "-o", "example.html"]) == 0
    page = Path("example.html").read_text(encoding="utf-8")
    assert "failure 30 (the last) between 3.684 and 14.13" in page
    assert "2.565 to 8.767" in page, "the Weibull's interval"
    assert "its area is 7.098" in page
    assert "1.23 (×2)" in page
    assert page.count("<img") == 7 and "Average (Weibull " in page and "maximum likelihood" in page
    assert all(link.startswith("data:") for link in re.findall('(?:src|href)="(.*?)"', page))


@pytest.mark.parametrize(
    "options",
    [
        "--prior 2 300 --costs 1 9 4 --by 50 --rank 20",
        "--model gamma --shape 2 --new 5 --level 0.9",
        "--model lognormal --shape-between 0.5 2 --new 1",
    ],
)
def test_its_code_gives_its_numbers(options):
    page = report(DATA, options)
    names = run_its_code(page)
    assert (names["sample"].n, names["sample"].time_on_test) == (68, 1515)
    lower, upper = names["future"].interval(0.9 if "--level" in options else 0.95)
    shown = re.findall(r"between ([\d.]+) and ([\d.]*\d)", page)[-1]
    assert [float(end) for end in shown] == pytest.approx([lower, upper], rel=5e-4)


def test_a_forecasts_code_gives_its_numbers_for_inspections_and_late_entry(capsys):
    Path("data.csv").write_text("entry,lower,upper,count\n0,0,5,2\n0,5,10,6\n4,10,15,9\n0,15,,40\n2,8,,30\n")
    options = "--next 6 --periods 2 --adding 5 --use 2 --until 22 --model average --json -o a.html"
    assert main(["forecast", "data.csv", *options.split()]) == 0
    total, page = json.loads(capsys.readouterr().out)["total"], Path("a.html").read_text(encoding="utf-8")
    assert (
        f"{total['lower']} to {total['upper']} of the 70 units in service and the 10 units to be added"
        in page
    )
    assert "10 and 15 (×9, entered at 4)" in page
    assert run_its_code(page)["forecast"].count(6).mean() == pytest.approx(total["mean"])


def test_lives_that_age_get_the_two_step_region():
    assert "It is built in two steps" in report("5 9 14 20 20+ 20+ 20+", "--model weibull")


def test_groups_stand_side_by_side_and_their_names_stay_text():
    page = report("hours,lot\n5,<b>\n8,<b>\n70,$x^$\n90,$x^$\n", "--group lot")
    assert "<b>" not in page and "lot=&lt;b&gt;" in page and page.count("<img") == 2
    assert run_its_code(page)["sample"].time_on_test in (13, 160)


def test_long_data_are_read_again_with_the_same_options():
    page = report("time,censor\n" + "".join(f"{t},{t % 2}\n" for t in range(1, 601)), "--failed 0")
    assert "… 220 more …" in page
    assert run_its_code(page)["sample"].values[0] == 2


def test_a_family_that_cannot_be_fitted_says_why_and_the_others_answer():
    page = report("0, 14, 37, 90, 90+")
    assert page.count("Cannot be fitted: a time is zero") == 3
    assert re.search(r"<th>Normal</th>\s*<td>[\d.]+ to [\d.]+</td>", page)


def test_another_family_stands_in_for_a_chosen_one_that_cannot_be_fitted(capsys):
    page = report("0, 14, 37, 90, 90+", "--model weibull")
    for text in (page, " ".join(capsys.readouterr().out.split())):
        assert re.search(
            "The Weibull model cannot be fitted: a time is zero.*The exponential stands in", text
        )
    assert "If lives are exponential" in page and "nf.Exponential()" in page


@pytest.mark.parametrize("options", ["--model weibull --rank 99", "--prior -1 1", "--costs 0 1 1"])
def test_no_family_stands_in_for_a_bad_question(options):
    Path("data.csv").write_text(DATA)
    assert main(["report", "data.csv", *options.split()]) == 1
    assert not Path("report.html").exists()


def test_names_stay_text():
    page = report("time $x^$ <script>,{{7*7}} <b>\n5,a\n8+,b\n", name="$a_$ & {{8*8}}.csv")
    assert "<script" not in page and "<b>" not in page
    assert "time $x^$ &lt;script&gt;" in page and "{{7*7}}" in page and "$a_$ &amp; {{8*8}}.csv" in page


def test_from_python_with_a_missed_first_failure():
    wb.write_report(nf.censored([4, 6, 9], n=9, first=2, until=11), "a.html", name="<i>rig", rank=6)
    page = Path("a.html").read_text(encoding="utf-8")
    assert "&lt;i&gt;rig: 4 failures of 9 units, 5 still running at 11" in page
    assert repr(run_its_code(page)["sample"]) == repr(nf.censored([4, 6, 9], n=9, first=2, until=11))
    with pytest.raises(ValueError, match="life test"):
        wb.write_report(nf.records([1, 2, 3]))


@pytest.mark.parametrize(
    "output", ["data.html", "sub/../data.html", "other.csv", "own.html", "sub", "missing/a.html", "-"]
)
def test_it_never_writes_over_the_input_or_other_data(output, capsys):
    Path("sub").mkdir()
    for name in ("data.html", "other.csv", "own.html"):
        Path(name).write_text(DATA)
    assert main(["report", "data.html", "-o", output]) == 1
    assert "choose" in capsys.readouterr().err
    assert [path.read_text() for path in Path().rglob("*") if path.is_file()] == [DATA] * 3


@pytest.mark.skipif(sys.platform == "win32", reason="there is no /dev/stdin")
def test_standard_input_is_not_written_over_and_a_closed_pipe_does_not_stop_the_page():
    Path("data.html").write_text(DATA)
    command = [sys.executable, "-m", "nextfail_workbook.command_line.cli", "report"]
    with Path("data.html").open() as data:
        done = subprocess.run(
            [*command, "-", "-o", "data.html"], stdin=data, capture_output=True, check=False
        )
    assert b"is the input file" in done.stderr and Path("data.html").read_text() == DATA
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*command, "data.html"], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"") and Path("report.html").exists()


def test_the_file_may_follow_the_ranks_and_a_model_may_be_spelt_as_a_check_suggests(capsys):
    Path("data.csv").write_text(DATA)
    assert main(["report", "--model", "ShiftedExponential", "--rank", "9", "20", "data.csv"]) == 0
    assert re.search(
        "(?s)Read data.csv.*shifted exponential model.*failure 9.*failure 20", capsys.readouterr().out
    )


def test_a_full_disk_leaves_the_earlier_report(monkeypatch, capsys):
    def full(_):
        raise OSError(28, "No space left on device")

    earlier = '<meta name="generator" content="nextfail 0.1.0">'
    Path("data.txt").write_text("5 5")
    Path("report.html").write_text(earlier)
    monkeypatch.setattr(os, "fsync", full)
    assert main(["report", "data.txt"]) == 1
    assert "No space" in capsys.readouterr().err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "data.txt": "5 5",
        "report.html": earlier,
    }
