"""Chapter 5's panel, driven through its widgets."""

import datetime

import pytest
from scipy import stats

import nextfail_workbook as wb


def upload(panel, name, content):
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    panel.upload.value = [file | {"last_modified": datetime.datetime(2024, 5, 3)}]


def paste(panel, text):
    panel.paste.value = text
    panel.read_button.click()


def test_pick_and_paste():
    panel = wb.DataPanel()
    assert "between 3.684 and 14.13" in repr(panel)
    panel.examples.value = "ball bearings, 15 of 23 failed"
    assert (panel.sample.m, panel.sample.n) == (15, 23)
    paste(panel, "5, 8, 12+")
    lower, upper = stats.lomax(2, loc=12, scale=25).interval(0.95)
    assert f"between {lower:.2f} and {upper:.1f}" in panel.explorer.summary
    panel.options["units"].value = "10"
    assert panel.sample.running == 8


def test_a_doubtful_upload_takes_the_old_answer_away_until_it_is_settled():
    panel = wb.DataPanel()
    upload(panel, "<b>.csv", b"time,censor\n30,1\n75,1\n90,0\n")
    assert "--failed" in panel.message and panel.explorer is None and panel.save_button.disabled
    assert "&lt;b&gt;.csv" in panel._said.value
    with pytest.raises(ValueError, match="holds no data"):
        _ = panel.sample

    panel.options["failed"].value = "1"
    assert list(panel.sample.values) == [30, 75]
    upload(panel, "other.csv", b"time,censor\n30,0\n90,1\n")
    assert "--failed" in panel.message, "the answer for one file was applied to another"


def test_the_report_follows_the_controls_and_takes_a_new_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "report-1.html").write_text("earlier")
    panel = wb.DataPanel()
    panel.explorer.set(model="weibull", r=25, lam=0.1)
    panel.save_button.click()
    sentence = panel.explorer.summary.partition(". ")[0]
    assert "Weibull, then with probability 90%, failure 25" in sentence
    assert sentence in (tmp_path / "report-2.html").read_text(encoding="utf-8")
    assert (tmp_path / "report-1.html").read_text() == "earlier"


@pytest.mark.parametrize(
    ("text", "control", "value"),
    [
        ("1000+ 1000+", "alpha", 2),
        ("0 14 37", "N", 1),
        ("25 25 25", "N", 1000),
        ("5 900 900+", "model", "weibull"),
    ],
)
def test_awkward_data_have_an_answer_at_some_position(text, control, value):
    explorer = wb.EXPLORERS["own_forecast"](wb.read(text, quiet=True))
    explorer.controls[control].value = value
    assert explorer.summary.startswith("If lives are")
