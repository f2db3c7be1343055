"""``nextfail predict`` on each kind of file, with each option."""

import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import nextfail as nf
from nextfail.advice import IN_PYTHON
from nextfail_workbook.answering import Question, figures
from nextfail_workbook.answering.words import IN_OPTIONS
from nextfail_workbook.command_line.cli import main

LAST_FAILS = "time,event\n400,0\n450,0\n700,0\n900,1\n"
TIED = "time\n40\n40\n40\n"
TIES_AT_STOP = "time,state,count\n2,F,2\n9,F,5\n30,F,4\n30,S,50\n"
HEAVY = "time,state,count\n1,F,1\n4,F,1\n6,F,1\n11,F,1\n12,S,300\n"
ZERO = "time,state\n0,F\n20,F\n55,F\n55,S\n"
CENSOR = "time,censor\n10,1\n60,1\n60,0\n"
NO_FAILURE = "time,state,count\n500,S,8\n"
GERMAN = "Lüfter, März\n\nNr;Laufzeit (h);Zustand\n1;80,5;F\n2;2.100,25;F\n3;2.400,0;S\n".encode("cp1252")
AGEING = " ".join(f"{time:.2f}" for time in nf.Weibull().given(5, 100).simulate(40, rng=1))


@pytest.fixture
def predict(tmp_path, capsys):
    """Run the command on a file's content, and return its status, output and errors."""

    def predict(content, options=""):
        file = tmp_path / "data.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return main(["predict", str(file), *options.split()]), *capsys.readouterr()

    return predict


@pytest.fixture
def answer(predict):
    def answer(content, options=""):
        status, out, err = predict(content, f"--json {options}")
        assert (status, err) == (0, "")
        return json.loads(out, parse_constant=pytest.fail)

    return answer


# The file and options; then n, failures, running, withdrawn and the time on test.
KINDS = {
    "one failure, last": (LAST_FAILS, "", (4, 1, 0, 3, 2450)),
    "all tied": (TIED, "", (3, 3, 0, 0, 120)),
    "first failures only": (TIED, "--units 8", (8, 3, 5, 0, 320)),
    "ties at the stop": (TIES_AT_STOP, "", (61, 11, 50, 0, 1669)),
    "ties, Weibull": (TIES_AT_STOP, "--model weibull", (61, 11, 50, 0, 1669)),
    "heavy censoring": (HEAVY, "--model Weibull", (304, 4, 300, 0, 3622)),
    "grouped": ("time,quantity,category\n9,1,F\n3,2,F\n20,10,C\n5,4,C\n5,4,C\n", "", (21, 3, 10, 8, 255)),
    "a zero time": (ZERO, "", (4, 3, 1, 0, 130)),
    "1 is censored": (CENSOR.replace("censor", "censored"), "", (3, 1, 1, 1, 130)),
    "censor, settled": (CENSOR, "--failed 1", (3, 2, 1, 0, 130)),
    "a covariate": ("Time\tCensor\tTemperature\n35\tF\t90\n70\tC\t90\n20\tF\t140\n", "", (3, 2, 1, 0, 125)),
    "plus signs": ("4, 6, 6, 9+, 11, 14+, 14+", "", (7, 4, 2, 1, 64)),
    "no failure, a prior": (NO_FAILURE, "--prior 2 3000", (8, 0, 8, 0, 4000)),
    "German spreadsheet": (GERMAN, "", (3, 2, 1, 0, 4580.75)),
}


@pytest.mark.parametrize(("content", "options", "meant"), KINDS.values(), ids=KINDS)
def test_each_kind_of_file(answer, content, options, meant):
    result = answer(content, options)
    assert tuple(result[key] for key in ("n", "failures", "running", "withdrawn", "time_on_test")) == meant
    _, failures, running, *_ = meant
    ranks = sorted({failures + 1, failures + running}) if running else [1]
    assert [one["rank"] for one in result["predictions"]] == ranks
    assert all(0 < one["lower"] < one["median"] < one["upper"] for one in result["predictions"])


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (LAST_FAILS, "--model weibull", "two failure"),
        (TIED, "--model weibull", "equal"),
        (ZERO, "--model weibull", "zero"),
        ("time,event\n-3,1\n8,1\n", "", "line 2"),
        (CENSOR, "", "--failed"),
        (NO_FAILURE, "", "--prior ALPHA BETA"),
        (HEAVY, "--rank 2", "ask for 5 to 304, or pass --new N"),
        (HEAVY, "--rank 305", "past the last rank"),
        (TIED, "--rank 5", "--new N"),
        (HEAVY, "--by 3", "already reached"),
        (HEAVY, "--level 95", "write 0.95"),
        (HEAVY, "--new 0", "--new"),
        (HEAVY, "--costs 1 0 5", "positive"),
        (HEAVY, "--model weibull --prior 1 1", "--prior is for"),
        (HEAVY, "--model gamma", "--shape"),
        (HEAVY, "--model cauchy", "lognormal"),
        (HEAVY, "--shape 2", "--shape is for --model weibull"),
        (HEAVY, "--model weibull --shape 2 --shape-between 1 3", "either known or in doubt"),
        (HEAVY, "--model weibull --shape-between 3 1", "the lower first"),
        (HEAVY, "--model weibull --shape -2", "positive"),
        (LAST_FAILS, "--model weibull", "--shape"),
    ],
)
def test_a_refusal_goes_to_standard_error_with_its_way_out(predict, content, options, cause):
    status, out, err = predict(content, f"--json {options}")
    assert (status, out) == (1, "")
    assert cause in err


@pytest.mark.parametrize(
    ("options", "start", "units", "alpha", "beta"),
    [
        ("--rank 5", 12, 300, 0, 0),
        ("--rank 1 --new 7", 0, 7, 0, 0),
        ("--rank 5 --prior 3 900", 12, 300, 3, 900),
    ],
)
def test_the_first_failure_to_come_is_lomax(answer, options, start, units, alpha, beta):
    (one,) = answer(HEAVY, f"--level 0.8 {options}")["predictions"]
    law = stats.lomax(4 + alpha, loc=start, scale=(3622 + beta) / units)
    assert [one["lower"], one["median"], one["upper"]] == pytest.approx(law.ppf([0.1, 0.5, 0.9]), rel=1e-7)


def test_a_count_and_a_cheapest_interval(answer):
    result = answer(HEAVY, "--by 100 --costs 1 10 5 --rank 5")
    assert result["count"]["mean"] == pytest.approx(300 * stats.lomax(4, scale=3622).cdf(88), rel=1e-7)
    cheapest, costed = result["predictions"][0]["optimal"], stats.lomax(5, loc=12, scale=3622 / 300)
    assert [cheapest["lower"], cheapest["upper"]] == pytest.approx(costed.ppf([0.1, 0.8]), rel=1e-7)


@pytest.mark.parametrize(
    ("options", "model"),
    [
        ("lognormal", nf.Lognormal()),
        ("normal", nf.Normal()),
        ("shifted-exponential", nf.ShiftedExponential()),
        ("gamma --shape 2", nf.Gamma(2)),
        ("average", nf.Average(nf.Weibull(), nf.Lognormal())),
        ("weibull --stopped time", nf.Weibull(stopped="time")),
        ("lognormal --shape 0.5", nf.Lognormal(sigma=0.5)),
        ("weibull --shape 2 --prior 1 50", nf.Weibull(shape=2, prior=nf.GammaPrior(1, 50))),
        ("generalized-exponential --rate 0.05", nf.GeneralizedExponential(rate=0.05)),
    ],
)
def test_each_model_is_the_librarys(answer, options, model):
    (one,) = answer("5 9 14 20", f"--units 9 --rank 7 --model {options}")["predictions"]
    assert one["median"] == pytest.approx(
        model.fit(nf.censored([5, 9, 14, 20], n=9)).predict(7).median(), rel=1e-12
    )


def test_the_exponentials_parameters_are_gamma(answer):
    found, rate = answer(HEAVY, "--level 0.8")["parameters"], stats.gamma(4, scale=1 / 3622)
    theta = [*rate.ppf([0.1, 0.5, 0.9]), 4 / 3622]
    b10 = -math.log(0.9) / np.array([*rate.ppf([0.9, 0.5, 0.1]), 4 / 3622])
    assert list(found["theta"].values()) == pytest.approx(theta, rel=1e-6)
    assert list(found["B10"].values()) == pytest.approx(b10, rel=1e-6)


def test_the_weibulls_best_estimates_are_scipys_and_the_difference_is_explained_once(answer, predict):
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData([5, 9, 14, 20], right=[20] * 5), floc=0)
    best = [shape, scale, stats.weibull_min.ppf(0.1, shape, scale=scale)]
    found = answer("5 9 14 20", "--units 9 --model weibull")["parameters"]
    assert [found[name]["mle"] for name in ("shape", "scale", "B10")] == pytest.approx(best, rel=1e-4)
    average = answer("5 9 14 20", "--units 9 --model average")
    assert average["parameters"]["Weibull shape"] == found["shape"]
    assert sum(average["weights"].values()) == pytest.approx(1)
    assert " ".join(predict("5 9 14 20", "--model average")[1].split()).count("single best") == 1


def test_a_range_for_the_shape_is_a_95_percent_prior():
    prior = Question("weibull", shape_between=(1.5, 4)).arguments(nf.life_data([1, 2]))["shape"]
    assert prior.interval(0.95) == pytest.approx((1.5, 4))


@pytest.mark.parametrize("command", ["predict", "report", "forecast"])
def test_a_bug_is_not_taken_for_a_refusal(command, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(nf.Weibull, "fit", lambda *_: int("a bug"))
    with pytest.raises(ValueError, match="a bug"):
        main([command, "--model", "weibull"])


def test_every_way_out_of_the_library_has_its_flag():
    assert set(IN_PYTHON) <= set(IN_OPTIONS)


def test_a_limit_past_all_floats_is_null(answer):
    (one,) = answer("5 900", "--model lognormal --level 0.9999")["predictions"]
    assert one["upper"] is None


def test_doubts_stand_next_to_the_prediction(predict):
    ageing = " ".join(predict(AGEING)[1].split())
    assert "Warning: The Exponential model does not fit" in ageing and "Try the Weibull" in ageing
    assert "Warning" not in predict(AGEING, "--model weibull")[1]
    assert "approximate" not in ageing
    assert "approximate, because the test did not stop" in predict(HEAVY)[1]
    assert "approximate, because units were withdrawn" in predict(LAST_FAILS)[1]
    assert "far past 12" in predict(HEAVY)[1]
    assert "far past" not in predict(HEAVY, "--rank 5 --level 0.5")[1]
    assert "below zero" in predict("1 2 9", "--model normal")[1]


def test_with_no_file_it_prints_the_papers_example(capsys):
    assert main(["predict"]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert "20 failures of 30 units, 10 still running at 1.74" in out
    assert "failure 30 (the last) 3.684 6.687 14.13" in out


@pytest.mark.parametrize(
    ("times", "shown"),
    [
        ((1.74452, 14.134), ["1.745", "14.13"]),
        ((1500.0012, 1500.0371), ["1500.001", "1500.037"]),
        ((999.99, 123456.7, float("inf")), ["1000", "123457", "infinity"]),
    ],
)
def test_figures_tell_the_ends_apart(times, shown):
    assert figures(*times) == shown


def test_help_shows_examples(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["predict", "--help"])
    assert "nextfail predict times.txt --units 30" in capsys.readouterr().out


def test_a_pipe_into_a_console_that_lacks_the_letters():
    result = subprocess.run(
        [sys.executable, "-m", "nextfail_workbook.command_line.cli", "predict", "-"],
        input="время,ряд\n5,7\n8+,9\n".encode(),
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert b"1 failure of 2 units, 1 still running at 8" in result.stdout
