"""Chapter 1's explorers on a user's own test."""

import re

import numpy as np
import pytest

import nextfail as nf
from nextfail_workbook.drawing.phrases import number, span
from nextfail_workbook.explorers.regions import EXPLORERS

HOURS = 1000 * nf.datasets.ball_bearings()


@pytest.mark.parametrize("name", [name for name in EXPLORERS if name != "ageing_regions"])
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


@pytest.mark.parametrize(("m", "r", "s"), [(20, 21, 30), (20, 25, 26), (3, 20, 22)])
def test_the_rectangle_is_two_shortest_intervals_less_its_impossible_corner(m, r, s):
    posterior = nf.Exponential().fit(nf.censored(nf.datasets.repairable_items()[:m], n=30))
    first, second = (posterior.predict(rank).shortest(0.975) for rank in (r, s))
    x = np.linspace(*first, 2001)
    area = np.trapezoid(second.upper - np.maximum(x, second.lower), x)
    explorer = EXPLORERS["pair_regions"]().set(m=m, r=r, s=s)
    assert f"the rectangle's is {number(area)};" in explorer.summary
    explorer.close()


def test_under_wear_only_the_weibull_region_holds_its_level():
    explorer = EXPLORERS["ageing_regions"]().set(shape=3, lam=0.2).simulate()
    exponential, weibull, new_exponential, new_weibull = map(
        int, re.findall(r"(\d+)% with", explorer.summary)
    )
    assert max(exponential, new_exponential) < 30
    assert weibull == pytest.approx(80, abs=4)  # three standard errors of 1,000 tests
    assert new_weibull == pytest.approx(80, abs=12)  # and of 100, each fitted at this shape
    explorer.close()
