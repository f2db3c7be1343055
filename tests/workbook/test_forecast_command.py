"""``nextfail forecast``, held against closed forms for exponential lives and a published case."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from nextfail_workbook.command_line.cli import main

FLEET = "age,state,count\n40,F,1\n95,F,2\n170,F,1\n50,S,30\n120,S,20\n200,S,10\n"
AGES, COUNTS = np.array([50, 120, 200]), np.array([30, 20, 10])
EXPOSURE = 400 + AGES @ COUNTS
LIFE = stats.lomax(4, scale=EXPOSURE)  # what any exponential unit has left, after 4 failures


@pytest.fixture
def forecast(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def forecast(options, content=FLEET):
        Path("fleet.csv").write_text(content)
        status, (out, err) = main(["forecast", "fleet.csv", *options.split()]), capsys.readouterr()
        if status:
            return err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in options else " ".join(out.split())

    return forecast


@pytest.mark.parametrize(
    ("options", "mean"),
    [
        ("", 60 * LIFE.cdf(100)),
        ("--use 2.5", 60 * LIFE.cdf(250)),
        ("--until 160", COUNTS @ LIFE.cdf([100, 40, 0])),
        ("--periods 2 --adding 7", 67 * LIFE.cdf(100) + 7 * LIFE.cdf(50)),
        ("--periods 2 --adding 7 --use 2 --until 150", [30, 20, 7, 7] @ LIFE.cdf([100, 30, 150, 100])),
    ],
)
def test_the_expected_count(forecast, options, mean):
    result = forecast(f"--next 100 --model exponential --json {options}")
    assert (result["n"], result["failures"], result["in_service"]) == (64, 4, 60)
    assert result["total"]["mean"] == pytest.approx(mean, rel=1e-5)
    assert sum(period["mean"] for period in result["periods"]) == pytest.approx(mean, rel=1e-5)
    assert result["periods"][-1]["cumulative"] == pytest.approx(result["total"])


def test_the_intervals_for_the_count_and_the_wait(forecast):
    result = forecast("--next 600 --periods 3 --model exponential --level 0.8 --json")
    rates = stats.gamma(4, scale=1 / EXPOSURE).ppf((np.arange(4000) + 0.5) / 4000)[:, None]
    for found, (start, end) in (result["total"], (0, 600)), (result["periods"][1], (200, 400)):
        cdf = stats.binom.cdf(np.arange(61), 60, np.exp(-rates * start) - np.exp(-rates * end)).mean(axis=0)
        assert [found["lower"], found["upper"]] == list(np.searchsorted(cdf, [0.1, 0.9]))
    assert list(result["next_failure"].values()) == pytest.approx(LIFE.ppf([0.1, 0.5, 0.9]) / 60, rel=1e-5)


def test_a_warranty_that_may_end_before_the_next_failure(forecast):
    options = "--next 100 --until 60 --model exponential"
    assert forecast(f"{options} --json")["next_failure"]["upper"] is None
    assert f"With probability {LIFE.sf(300):.2g} there is no next failure" in forecast(options)


def test_one_failure_is_answered_with_a_caution(forecast):
    assert "next to nothing of the shape: give --shape" in forecast("--next 9", "3 5+ 9+")


def test_with_no_file_it_forecasts_the_bearing_cages_and_says_what_it_assumed(capsys):
    assert main(["forecast", "--stopped", "failure", "--level", "0.9"]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert "1 to 11 of the 1,697 units in service will fail in the next 300" in out and "4.58 are" in out
    for assumed in "Prior: 1/σ", "Every survivor (1,697 in all) goes on", "840 past the oldest failure":
        assert assumed in out
    assert "--stopped time" in out, "1/σ errs low here"


@pytest.mark.parametrize(("content", "stopped"), [(FLEET, "time"), ("3, 5, 9, 9+, 9+", "failure")])
def test_the_prior_follows_how_the_data_stopped(forecast, content, stopped):
    means = {
        way: forecast(f"--next 5 --json {way}", content)["total"]["mean"]
        for way in ("", "--stopped time", "--stopped failure")
    }
    assert means[""] == means[f"--stopped {stopped}"] and len(set(means.values())) == 2


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (FLEET, "", "--next T"),
        (FLEET, "--next 0", "--next must be"),
        (FLEET, "--next nan", "--next must be"),
        (FLEET, "--next 9 --use -1", "--use must be"),
        (FLEET, "--next 9 --periods 0", "--periods must be"),
        (FLEET, "--next 9 --adding -3", "--adding must"),
        (FLEET, "--next 9 --until 30", "an age and not a wait"),
        ("3 5 9", "--next 9", "--adding N"),
        ("3+ 5+ 9+", "--next 9", "--shape 2 --prior 1 0"),
    ],
)
def test_a_refusal_names_its_way_out(forecast, content, options, cause):
    assert cause in forecast(f"--json {options}", content)
