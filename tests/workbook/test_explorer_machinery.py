import base64
import gc
import io
import itertools
import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from PIL import Image

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing import canvas
from nextfail_workbook.drawing.panel import Panel, round_range
from nextfail_workbook.drawing.phrases import span
from nextfail_workbook.drawing.png import encode_png
from nextfail_workbook.widgets import frames
from nextfail_workbook.widgets.controls import Choice, Slider, Steps, Toggle
from nextfail_workbook.widgets.explorer import Explorer, NoAnswer, Simulation

RANKS = [
    Slider("n", "units", 30, 3, 200),
    Slider("m", "failures seen", 20, 1, lambda v: v.n - 2),
    Slider("r", "first rank", 22, lambda v: v.m + 1, lambda v: v.n - 1),
    Slider("s", "second rank", 30, lambda v: v.r + 1, lambda v: v.n, main=False),
]
OTHERS = [
    Slider("lam", "chance of a miss", 0.05, 0.01, 0.5, 0.01),
    Steps("N", "new units", 5, [1, 2, 5, 10, 100]),
    Choice("family", "family", "b", ["a", "b"], main=False),
    Toggle("truth", "show the truth", False, main=False),
]


def draw(values, panel):
    panel.axes((0, 1), (0, 1))
    panel.note(str(values))


def toy(controls=RANKS, compute=dict, **options):
    return Explorer("Why?", controls, compute, draw, str, height=2, **options)


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"))


def painted(panel):
    return canvas.Canvas([1], 4, 100).paint([panel])[..., :3]


def where(picture, colour):
    return np.nonzero((abs(picture - 255 * np.array(to_rgb(colour))) < 2).all(axis=-1))


def test_importing_the_package_loads_no_plotting():
    code = "import sys, nextfail_workbook; print({'matplotlib', 'ipywidgets', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_labels_give_symbol_and_meaning():
    labels = [widget.description for widget in toy(OTHERS).controls.values()]
    assert labels == ["λ, chance of a miss", "N, new units", "family", "show the truth"]


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.sampled_from("nmrs"), st.integers(0, 210)), max_size=8))
def test_dependent_controls_stay_valid_and_a_move_computes_once(moves):
    seen = []
    explorer = toy(compute=lambda **values: seen.append(values))
    for name, value in moves:
        before, calls = dict(explorer.values), len(seen)
        explorer.controls[name].value = value
        assert len(seen) - calls == (explorer.values != before)
        assert seen[-1] == {key: widget.value for key, widget in explorer.controls.items()}
        assert explorer.controls["r"].min == seen[-1]["m"] + 1
    assert all(1 <= v["m"] < v["r"] < v["s"] <= v["n"] for v in seen)


def test_set_moves_a_range_past_its_old_end():
    assert toy().set(n=200, m=150).values == {"n": 200, "m": 150, "r": 151, "s": 152}


@pytest.mark.parametrize(("values", "words"), [({"x": 1}, "no control 'x'"), ({"N": 3}, "one of")])
def test_set_refuses_what_is_not_there(values, words):
    explorer = toy(OTHERS)
    with pytest.raises(ValueError, match=words):
        explorer.set(**values)
    assert explorer.set().values["N"] == 5


def test_no_answer_is_shown_and_a_bug_is_raised():
    def compute(m):
        if m == 1:
            raise NoAnswer("one failure is too few")
        if m == 2:
            nf.OrderStatistics(-1)
        if m == 3:
            np.ones(2) + np.ones(3)

    explorer = toy([Slider("m", "seen", 4, 1, 4)], compute)
    assert explorer.set(m=1).summary == "No answer here: one failure is too few."
    assert explorer.set(m=2).summary.startswith("No answer here")
    with pytest.raises(ValueError, match="broadcast"):
        explorer.controls["m"].value = 3
    assert explorer.summary.startswith("This position failed")
    assert explorer.set(m=4).summary == "None"


def test_a_simulation_is_seeded_and_cleared_by_a_move():
    simulation = Simulation("Run", lambda _, rng, progress: rng.random(), lambda *_: None, str)
    explorer = toy(simulation=simulation)
    plain, first, second = explorer.summary, explorer.simulate().summary, explorer.simulate().summary
    assert len({plain, first, second}) == 3
    assert explorer.set().summary == plain
    explorer._view.button.click()
    assert explorer.summary == first
    assert explorer._view.progress.value == 1
    outcome = first.removeprefix(plain)
    assert [frame["summary"].endswith(outcome) for frame in explorer.frames(16)["frames"]] == [True] * 4
    assert not any(frame["summary"].endswith(outcome) for frame in explorer.set().frames(4)["frames"])


def test_the_bundle_is_a_widget_a_picture_and_the_summary(monkeypatch):
    monkeypatch.delenv(frames.VARIABLE, raising=False)
    explorer = toy(alt="Four ranks")
    data, metadata = explorer._repr_mimebundle_()
    assert set(data) == {"application/vnd.jupyter.widget-view+json", "image/png", "text/plain"}
    assert data["text/plain"] == explorer.summary
    assert pixels(base64.b64decode(data["image/png"])).shape[1] == 2 * metadata["image/png"]["width"]
    assert metadata["image/png"]["alt"] == "Four ranks"
    monkeypatch.setenv(frames.VARIABLE, "4")
    assert len(json.loads(json.dumps(explorer._repr_mimebundle_()[0]))[frames.MIME]["frames"]) == 4


def test_text_stays_text():
    explorer = toy([], lambda: r"<script>$\nonsense{$")
    assert "&lt;script&gt;$\\nonsense{$" in explorer._view._summary.value


@pytest.mark.parametrize("controls", [RANKS, OTHERS, []])
@pytest.mark.parametrize("limit", [1, 8, 30])
def test_frames_are_the_live_explorer_on_a_grid(controls, limit):
    explorer = toy(controls)
    start, opening = dict(explorer.values), explorer.summary
    sheet = explorer.frames(limit)
    live = sheet["controls"]
    assert explorer.values == start
    assert len(live) + len(sheet["fixed"]) == len(controls)
    assert bool(live) == (limit > 1 and bool(controls))
    assert len(sheet["frames"]) <= limit
    grid = itertools.product(*(control["stops"] for control in live))
    shown = {stops: sheet["frames"][place] for stops, place in zip(grid, sheet["index"], strict=True)}
    assert shown[tuple(control["stops"][control["start"]] for control in live)]["summary"] == opening
    for stops, frame in shown.items():
        wanted = {control["name"]: json.loads(stop) for control, stop in zip(live, stops, strict=True)}
        assert frame["summary"] == explorer.set(**start | wanted).summary
    picture = Image.open(io.BytesIO(base64.b64decode(frame["image"].partition(",")[2])))
    assert picture.size == (sheet["width"], sheet["height"])
    assert picture.getpixel((0, 0)) == (255, 255, 255)


def test_a_short_slider_keeps_the_stop_after_its_start():
    (control,) = toy([Slider("N", "next failures", 2, 2, 10)]).frames(5)["controls"]
    assert control["stops"] == ["2", "3", "6", "8", "10"]


def test_a_narrow_span_gets_the_digits_that_tell_its_ends_apart():
    assert span((3.684, 14.134)) == "3.68 to 14.1"
    assert span((107.3512, 107.4721)) == "107.35 to 107.47"


def test_memory_stays_level():
    """Each move has new axes and new words. A thousand fill every cache, and the next add nothing."""

    def draw_anew(values, panel):
        panel.axes((0, values["top"]), (0, 1), title=str(values["top"]), exact="x")

    explorer = Explorer("Why?", [Slider("top", "top", 1, 1, 9999)], dict, draw_anew, str, height=1.8)
    held = []
    for tops in (range(2, 1002), range(1002, 1202)):
        for top in tops:
            explorer.controls["top"].value = top
        gc.collect()
        held.append(sys.getallocatedblocks())
    assert held[1] - held[0] < 200


def test_the_png_holds_the_pixels():
    picture = np.random.default_rng(0).integers(0, 256, (7, 11, 4), dtype=np.uint8)
    np.testing.assert_array_equal(pixels(encode_png(picture)), picture)


@settings(derandomize=True, database=None)
@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e6))
def test_round_limits_hold_the_data_and_waste_little(low, width):
    first, last = round_range(low, low + width)
    assert first <= low + 1e-6 * width
    assert last >= low + width * (1 - 1e-6)
    assert last - first <= 2.01 * width


def test_limits_stay_still_through_small_moves():
    assert {round_range(0, top) for top in np.linspace(3.1, 5, 50)} == {(0, 5)}


@pytest.mark.parametrize(("log", "xs"), [(False, [10, 20, 50]), (True, [2, 4, 32])])
def test_marks_fall_where_the_scale_puts_them(log, xs):
    panel, colours = Panel(), [style.TRUTH, style.MISS, style.PREDICTION]
    panel.axes((1, 100), (0, 5), xlog=log)
    for x, y, colour in zip(xs, [1, 2, 3], colours, strict=True):
        panel.points(x, y, colour)
    picture = painted(panel)
    rows, columns = np.transpose([np.mean(where(picture, colour), axis=1) for colour in colours])
    assert np.diff(columns)[1] / np.diff(columns)[0] == pytest.approx(3, abs=0.05)
    assert rows[0] > rows[1] > rows[2]


def test_the_first_row_of_an_image_is_at_the_bottom():
    panel = Panel()
    panel.axes((0, 1), (0, 1))
    panel.image(np.kron([[0, 1], [0, 0]], np.ones((9, 9))), (0, 1), (0, 1))
    rows, columns = where(painted(panel), style.PREDICTION)
    assert rows.min() > 160
    assert columns.min() > 500


def test_an_earlier_picture_leaves_no_trace():
    kept = canvas.Canvas([1], 4, 100)
    for top in [*10.0 ** np.arange(9), 1e7, 1]:
        one, other = Panel(), Panel()
        for panel in (one, other):
            panel.axes((0, top), (0, 1), "time")
            panel.line([0, top], [0, 1], label=f"to {top}")
        assert np.array_equal(kept.paint([one])[..., :3], painted(other))


def test_a_static_figure_has_alt_text_and_steady_plain_text(monkeypatch):
    shown = []
    monkeypatch.setattr(style, "display", lambda data, metadata, raw: shown.append((data, metadata)))
    with style.figure("A rising line", panels=2) as (left, _):
        left.plot([0, 1])
    ((data, metadata),) = shown
    assert data["text/plain"] == "Figure: A rising line"
    assert metadata["image/png"]["alt"] == "A rising line"
    assert where(pixels(base64.b64decode(data["image/png"]))[..., :3], style.PREDICTION)[0].size > 100
