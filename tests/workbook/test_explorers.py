"""Every explorer, driven as a hand would drive it: by setting each widget's value."""

import io
import re

import numpy as np
import pytest
from PIL import Image

import nextfail_workbook as wb
from nextfail_workbook.widgets.controls import Choice, Toggle, settle
from nextfail_workbook.widgets.prompts import Position

REASONS = "centred on a mean|-record needs"  # where the mathematics has no answer


@pytest.fixture(params=list(wb.EXPLORERS))
def explorer(request):
    explorer = wb.EXPLORERS[request.param]()
    yield explorer
    explorer.close()


def ends(explorer, control):
    return control.stops(explorer.values, 2)


def check(explorer):
    assert {name: widget.value for name, widget in explorer.controls.items()} == explorer.values
    assert explorer.summary.endswith(".")
    assert not re.search(r"\bnan\b|np\.float|\d\.\d{9}", explorer.summary), explorer.summary
    if explorer.summary.startswith("No answer"):
        assert re.search(REASONS, explorer.summary), "the controls let a question go out of range"


def test_it_opens_on_an_answer_and_each_control_goes_to_both_ends(explorer):
    start, opening, picture = dict(explorer.values), explorer.summary, bytes(explorer.image.value)
    assert not opening.startswith("No answer")
    assert (np.asarray(Image.open(io.BytesIO(picture)).convert("L")) < 250).mean() > 0.01
    assert 1 <= sum(control.main for control in explorer.declared) <= 6

    for control in explorer.declared:
        for end in ends(explorer, control):
            explorer.controls[control.name].value = end
            assert explorer.values[control.name] == end
            check(explorer)
        explorer.set(**start)

    assert explorer.summary == opening
    assert bytes(explorer.image.value) == picture


def views(explorer):
    """The opening position, and each that one drop-down list or tick box of the main controls leads to."""
    start = dict(explorer.values)
    switches = (
        control for control in explorer.declared if control.main and type(control) in (Choice, Toggle)
    )
    others = ({one.name: stop} for one in switches for stop in one.stops(start, 3) if stop != start[one.name])
    return [start | change for change in ({}, *others)]


def test_a_control_is_greyed_out_exactly_where_it_does_nothing(explorer):
    def look(values):
        pixels, summary, _ = explorer._paint(Position(settle(explorer.declared, values)), 50)
        return pixels.tobytes(), summary

    assert explorer.alt != explorer.question, "give it alternative text"
    wrong = []
    for view in views(explorer):
        view, seen = settle(explorer.declared, view), look(view)
        for control in explorer.declared:
            moves = [settle(explorer.declared, view | {control.name: end}) for end in control.stops(view, 3)]
            moves = [move for move in moves if move != view]
            acts = any(look(move) != seen for move in moves)
            if moves and acts != control.matters(view) and not seen[1].startswith("No answer"):
                wrong.append(f"{control.name} {'acts' if acts else 'does nothing'} at {view}")
    assert wrong == []


@pytest.mark.parametrize("end", [0, -1], ids=["lowest", "highest"])
def test_all_controls_at_one_end_together(explorer, end):
    for control in explorer.declared:
        explorer.controls[control.name].value = ends(explorer, control)[end]
        check(explorer)


def test_a_button_adds_to_the_picture_and_the_summary(explorer):
    before, picture = explorer.summary, bytes(explorer.image.value)
    if explorer.simulation is None:
        with pytest.raises(ValueError, match="no simulation"):
            explorer.simulate()
    else:
        assert explorer.simulate().summary.startswith(before + " ")
        assert bytes(explorer.image.value) != picture
        check(explorer)
