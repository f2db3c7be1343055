"""A user's test, wound back by the slider m."""

import pytest

import nextfail as nf
import nextfail_workbook as wb
from nextfail_workbook.drawing.phrases import span
from nextfail_workbook.explorers.life_test import LifeTest

SUSPENDED = nf.life_data([2, 5, 9, 14], [1, 6, 12])


@pytest.mark.parametrize(
    ("name", "rank"), [("next_failures", {}), ("timeline", {"r": 99}), ("family_intervals", {"s": 99})]
)
def test_a_unit_withdrawn_later_was_still_running(name, rank):
    then = nf.life_data([2, 5], [1, 5, 5, 5, 5])
    explorer = wb.EXPLORERS[name](SUSPENDED).set(m=2, **rank)
    assert span(nf.Exponential().fit(then).predict(6).interval(0.95)) in explorer.summary
    explorer.close()


def test_failures_after_a_withdrawal_have_no_known_rank():
    assert LifeTest(SUSPENDED).later(1).tolist() == [5]


def test_the_stopping_time_counts_only_after_the_last_failure():
    test = LifeTest(nf.censored([2, 5, 9], n=8, until=11))
    assert [test.seen(m).end for m in (2, 3)] == [5, 11]


@pytest.mark.parametrize(("ahead", "last"), [(0, 4), (1, 3), (2, 3), (3, 2)])
def test_m_leaves_failures_to_come(ahead, last):
    assert LifeTest(SUSPENDED).seen_control(ahead).bounds({}) == (1, last)
