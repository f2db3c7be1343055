"""Chapter 1's explorers on a user's own test."""

import pytest

import nextfail as nf
from nextfail_workbook.drawing.phrases import number, span
from nextfail_workbook.explorers.regions import EXPLORERS

HOURS = 1000 * nf.datasets.ball_bearings()


@pytest.mark.parametrize("name", EXPLORERS)
@pytest.mark.parametrize(
    "data",
    [HOURS, nf.life_data([1, 2, 4], [0.5, 3, 5, 5, 5]), nf.Sample([1, 2, 4], nf.Records())],
    ids=["plain times", "withdrawals", "records"],
)
def test_it_opens_on_an_answer(name, data):
    explorer = EXPLORERS[name](data)
    assert not explorer.summary.startswith("No answer")
    assert "n" not in explorer.controls
    explorer.close()


def test_the_slider_m_winds_a_doubly_censored_test_back():
    explorer = EXPLORERS["timeline"](nf.censored(HOURS[4:12], 23, first=5)).set(m=8, r=10, reveal=True)
    expected = nf.Exponential().fit(nf.censored(HOURS[4:8], 23, first=5)).predict(10).interval(0.95)
    assert explorer.summary.endswith(f"from {span(expected)}; it came at {number(HOURS[9])}.")
    explorer.close()


@pytest.mark.parametrize("name", ["timeline", "simplex", "pair_regions"])
def test_another_n_is_said_to_be_simulated(name):
    explorer = EXPLORERS[name]()
    assert "simulated" not in explorer.summary
    assert "a simulated test of 50 units" in explorer.set(n=50).summary
    explorer.close()


def test_too_short_a_test_is_refused():
    with pytest.raises(ValueError, match="two failures still to come"):
        EXPLORERS["pair_regions"]([1, 2])
