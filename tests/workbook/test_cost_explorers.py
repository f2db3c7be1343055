"""The explorers of chapter 2 on a user's own data."""

import pytest

import nextfail as nf
from nextfail_workbook.drawing.phrases import span
from nextfail_workbook.explorers.costs import EXPLORERS

TIMES = [120, 195, 231, 304, 330, 417]
SUSPENDED = nf.life_data(TIMES, [80, 270, 480, 480, 480])


@pytest.mark.parametrize("name", EXPLORERS)
def test_each_says_when_coverage_is_approximate(name):
    assert EXPLORERS[name](SUSPENDED).summary.endswith("coverage is approximate.")


@pytest.mark.parametrize(
    ("data", "sample"),
    [(TIMES[::-1], nf.censored(TIMES[:4], n=6)), (SUSPENDED,) * 2, (nf.censored(TIMES, n=12, first=3),) * 2],
    ids=["plain times", "suspended", "doubly censored"],
)
def test_it_opens_on_the_last_failure_of_the_users_test(data, sample):
    best = nf.Exponential().fit(sample).predict(sample.scheme.n).optimal(nf.Loss(1, 5, 20))
    assert span(best) in EXPLORERS["cheapest_interval"](data).summary


def test_the_stated_ratio_gives_the_level():
    summary = EXPLORERS["costs_to_confidence"](TIMES).set(lam=0.1).summary
    ratio = float(summary.split("misses cost ")[1].split()[0])
    best = nf.Exponential().fit(nf.censored(TIMES[:4], n=6)).predict(6).optimal(nf.Loss(1, ratio, ratio))
    assert best.confidence == pytest.approx(0.9, abs=3e-4)


def test_families_that_one_failure_cannot_fit_drop_out():
    summary = EXPLORERS["family_intervals"](TIMES).set(m=1).summary
    assert "gamma" in summary
    assert "Weibull" not in summary


def test_records_are_refused():
    with pytest.raises(ValueError, match="needs a life test"):
        EXPLORERS["cheapest_interval"](nf.Sample(TIMES, nf.Records()))


def test_the_average_stands_beside_the_families():
    average = nf.Average(nf.Weibull(), nf.Lognormal()).fit(nf.censored(TIMES[:4], n=6))
    assert (
        f"average {span(average.predict(6).interval(0.95))}" in EXPLORERS["family_intervals"](TIMES).summary
    )
