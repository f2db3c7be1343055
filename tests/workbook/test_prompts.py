"""Prompts, captions, greyed controls and direct labels, on a toy explorer."""

import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from ipywidgets.widgets.widget import _instances as live_widgets
from matplotlib.transforms import Bbox

import nextfail_workbook as wb
from nextfail_workbook.controls import Choice, Slider
from nextfail_workbook.drawing.labels import place_names
from nextfail_workbook.explorer import Explorer, Simulation
from nextfail_workbook.widgets import frames, prompts

CONTROLS = [
    Choice("view", "view", "one", ["one", "pair"]),
    Slider("m", "failures seen", 20, 1, 29),
    Slider("r", "rank", 30, lambda v: v.m + 1, 30, active=lambda v: v.view == "pair"),
    Slider("lam", "chance of a miss", 0.05, 0.01, 0.5, 0.01, main=False),
]


@pytest.fixture
def explorer():
    InteractiveShell.instance()  # which receives what is displayed
    draws = Simulation("Draw", lambda _, rng, progress: rng.random(), lambda *_: None, "drew {}".format)
    explorer = Explorer(
        "Why?", CONTROLS, dict, lambda *_: None, str, height=2, alt="Blank.", simulation=draws
    )
    yield explorer
    explorer.close()
    InteractiveShell.clear_instance()


def shown(action, *arguments):
    with capture_output() as captured:
        action(*arguments)
    return captured.outputs


def buttons(output):
    return live_widgets[output.data["application/vnd.jupyter.widget-view+json"]["model_id"]].children


def test_buttons_lead_from_where_it_was_shown_to_the_same_place_live_and_static(explorer, monkeypatch):
    monkeypatch.setenv(frames.VARIABLE, "3")
    shown(explorer.set(m=10).show)
    explorer.set(m=25, lam=0.3)  # the reader plays before the prompts' cell has run
    positions = {"lam": 0.07}, {"view": "pair", "r": 11}, {"simulate": True}, {}
    _, row, _ = shown(explorer.try_this, wb.Prompt("Why?", *positions, answer="Because."))
    static = row.data[prompts.MIME]["buttons"]
    labels = ["λ = 0.07", "view: pair, r = 11", "simulate", "as at first"]
    assert [button.description for button in buttons(row)] == [frame["label"] for frame in static] == labels
    for place in (0, 1, 2, 3, 2, 0):
        buttons(row)[place].click()
        wanted = {"view": "one", "m": 10, "r": 30, "lam": 0.05} | positions[place]
        assert wanted.pop("simulate", False) == ("drew" in explorer.summary)
        assert {name: widget.value for name, widget in explorer.controls.items()} == wanted
        assert static[place]["settings"] == {name: str(value) for name, value in wanted.items()}
        assert static[place]["summary"] == explorer.summary
        assert [bool(button.button_style) for button in buttons(row)] == [at == place for at in range(4)]


def test_buttons_say_so_when_their_figure_has_been_replaced(explorer):
    shown(explorer.show, "1.1")
    _, row, _ = shown(explorer.try_this, wb.Prompt("Why?", {"m": 5}, answer="Because."))
    shown(Explorer("Why?", CONTROLS, dict, lambda *_: None, str, height=2).show, "1.1")
    assert "run this cell again" in buttons(row)[0].value


@pytest.mark.parametrize(
    ("position", "words"),
    [
        ({"m": 30}, "cannot be set to 30"),
        ({"lam": 0.055}, "cannot be set to 0.055"),
        ({"view": "pair", "r": 15}, "cannot be set to 15"),
        ({"r": 25}, "does nothing"),
        ({"k": 4}, "no control 'k'"),
    ],
)
def test_a_prompt_that_a_hand_could_not_follow_is_refused(explorer, position, words):
    with pytest.raises(ValueError, match=words):
        explorer.try_this(wb.Prompt("Why?", position, answer="Because."))


def test_an_answer_is_folded_and_a_stored_prompt_names_its_positions(explorer):
    question, row, answer = shown(explorer.try_this, wb.Prompt("Why?", {"m": 5}, answer="Because."))
    assert "Because" not in question.data["text/markdown"] + row.data["text/markdown"]
    assert "m = 5" in row.data["text/markdown"]
    assert answer.data["text/markdown"].startswith("<details><summary>Answer</summary>")


def test_an_idle_control_is_greyed_live_and_static(explorer):
    assert [explorer.set(view=view).controls["r"].disabled for view in ("pair", "one")] == [False, True]
    for frame in explorer.frames(9)["frames"]:
        assert frame["idle"] == (["r"] if "'one'" in frame["summary"] else [])


def test_a_live_picture_has_a_caption_and_alternative_text(explorer):
    picture, caption = shown(explorer.show, "1.2", "See $x$.")
    assert caption.data["text/markdown"] == "**Figure 1.2.** See $x$."
    assert picture.metadata["image/png"]["alt"] == explorer.image.tooltip == "Blank."


def test_each_name_is_clear_of_every_curve_and_nearest_to_its_own():
    x, size = np.linspace(0, 600, 601), np.array([90, 24])
    curves = [np.c_[x, 400 * np.exp(-rate * x / 600)] for rate in (0.5, 1.5, 4)]
    *corners, unseen = place_names([*curves, curves[0] + 999], [size] * 4, [], Bbox([[0, 0], [600, 400]]))
    assert unseen is None
    for own, corner in enumerate(corners):
        outside = (np.maximum(abs(curve - corner - size / 2) - size / 2, 0) for curve in curves)
        distances = [np.hypot(*offsets.T).min() for offsets in outside]
        assert np.argmin(distances) == own
        assert 0 < distances[own] < 25


@pytest.mark.parametrize(("sharey", "columns"), [(False, 3), (True, 1)])
def test_a_figure_is_cut_for_a_phone_only_where_each_panel_has_its_own_labels(explorer, sharey, columns):
    with capture_output() as captured, wb.figure("Three lines", 3, height=2, sharey=sharey) as axes:
        axes[0].plot([0, 1], label="rising")
        wb.label_curves(axes[0])
    assert [text.get_text() for text in axes[0].texts] == ["rising"]
    widths = [width for _, _, width, _ in captured.outputs[0].metadata["nextfail_pieces"]]
    assert widths == pytest.approx([1000 / columns] * columns, abs=15)
