"""The explorers on mixtures show the library's answers, and what the chapter says of the printed tables."""

import re

import numpy as np
import pytest
from scipy import stats

import nextfail as nf
from nextfail_workbook.explorers.mixtures import EXPLORERS
from nextfail_workbook.published import mixture_tables

BEARINGS = nf.datasets.ball_bearings()
ONE_TIME = [3.0]
ROWS = mixture_tables()


def gompertz(a1, a2, p):
    return nf.Mixture(nf.Component("gompertz", a=a1), nf.Component("gompertz", a=a2), weight=p)


def decimals(explorer):
    return [float(number) for number in re.findall(r"\d+\.\d+", explorer.summary)]


def test_the_quick_intervals_are_those_of_a_full_fit():
    scheme = nf.GeneralizedOrderStatistics(12, -0.5, 2)
    values = gompertz(1.5, 3.2, 0.52).given().simulate(scheme, rng=3)
    model = gompertz(stats.expon(1, 0.5), stats.expon(1, 2), stats.beta(4, 2))
    posterior = model.fit(nf.Sample(values[2:8], scheme, first=3))
    new = nf.GeneralizedOrderStatistics(6, -0.5, 2)
    position = {"n": 12, "m": 8, "first": 3, "m_tilde": -0.5, "k": 2, "seed": 3}
    position |= {"b1": 4, "d1": 0.5, "N": 6, "lam": 0.1}

    ranks = [*posterior.predict(11).interval(0.9), *posterior.predict(4, new=new).interval(0.9)]
    assert decimals(EXPLORERS["mixture_intervals"]().set(**position, r=11, s=4)) == pytest.approx(
        ranks, 0.006
    )
    median = posterior.predict_median(new=new).interval(0.9)
    assert decimals(EXPLORERS["mixture_median"]().set(**position)) == pytest.approx(list(median), 0.006)


def test_the_users_own_model_takes_the_place_of_the_papers():
    kind = nf.Component("rayleigh", theta=stats.lognorm(2, scale=1e-4))
    model, test = nf.Mixture(kind, kind, weight=stats.uniform()), nf.censored(np.sort(BEARINGS)[:15], n=23)
    explorer = EXPLORERS["mixture_median"](test, model=model).set(N=1, lam=0.5)
    assert decimals(explorer) == pytest.approx(list(model.fit(test).predict(1, new=1).interval(0.5)), 0.006)
    assert "guess" not in explorer.summary
    assert "d1" not in explorer.controls


def test_a_mixture_of_exponentials_never_wears_out():
    explorer = EXPLORERS["mixture_populations"]().set(family1="exponential", family2="exponential")
    assert "hazard falls." in explorer.summary
    assert "hazard is constant." in explorer.set(p=1).summary


@pytest.mark.parametrize("name", EXPLORERS)
@pytest.mark.parametrize(
    "data",
    [BEARINGS, ONE_TIME, nf.life_data([2, 5, 9], [4, 12, 12]), nf.records([1, 3, 2, 7, 9, 8, 12])],
    ids=["times", "one time", "withdrawals", "records"],
)
def test_each_takes_the_users_data(name, data):
    if name == "mixture_intervals" and data is ONE_TIME:
        with pytest.raises(ValueError, match="a failure still to come"):
            EXPLORERS[name](data)
        return
    explorer = EXPLORERS[name](data)
    assert re.search("only a guess|in units of", explorer.summary)
    assert "seed" not in explorer.controls or name == "mixture_schemes"


def test_the_answer_follows_the_unit_of_time():
    small, large = (EXPLORERS["mixture_median"](BEARINGS / scale, 150 / scale) for scale in (10_000, 100))
    assert decimals(large) == pytest.approx(100 * np.array(decimals(small)), 0.006)
    assert "guess" not in large.summary


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((BEARINGS, 0), "positive time"),
        ((nf.records([3, 2, 1], lower=True),), "lower records"),
        ((None, None, gompertz(1, 2, 0.5)), "pass data"),
        ((BEARINGS, None, nf.Weibull()), "takes a Mixture"),
    ],
)
def test_what_they_cannot_use_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        EXPLORERS["mixture_intervals"](*arguments)


def test_the_six_tables_are_whole():
    assert np.bincount([row.table for row in ROWS]).tolist() == [0, 16, 12, 16, 16, 12, 12]
    assert ROWS[0] == (1, False, 10, 7, 1, None, 8, (0.562965, 0.744602), None)


def test_no_sample_gives_the_upper_limits_of_tables_3_and_5():
    """With every a above 1, lives are shorter than those of H(t) = exp(t) - 1."""
    for row in ROWS:
        if row.table == 3 or (row.table, row.N) == (5, 5):
            rank = row.r or 3
            assert row.interval[1] > np.log1p(-np.log(stats.beta(row.N - rank + 1, rank).ppf(0.025)))


def test_the_printed_coverage_of_even_medians_is_that_of_the_lower_middle_value():
    truth = gompertz(1.46186, 3.1847, 0.516065).given()
    for row in ROWS:
        if row.r is None and row.N % 2 == 0:
            half = row.N // 2
            uniform = stats.uniform if row.records else stats.beta(half, half + 1)  # the first of 2 records
            assert np.diff(uniform.cdf(truth.cdf(row.interval))) == pytest.approx(row.coverage, abs=0.012)
