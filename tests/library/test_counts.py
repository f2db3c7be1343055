"""The number of failures in a future interval."""

import numpy as np
import pytest
from brute_force import BruteForce, Data, Design, GammaGrid, LognormalGrid, NormalGrid, WeibullGrid
from hypothesis import given, settings
from hypothesis import strategies as st
from loss_sums import mp, time_on_test
from scipy import stats

import nextfail as nf

TIMES = np.array([12.0, 19.5, 23.1, 30.4, 33.0, 41.7])
TEST = nf.censored(TIMES, n=18)
FAMILIES = {
    "exponential": (nf.Exponential(), GammaGrid(1)),
    "weibull": (nf.Weibull(), WeibullGrid()),
    "lognormal": (nf.Lognormal(), LognormalGrid()),
    "normal": (nf.Normal(), NormalGrid()),
    "gamma": (nf.Gamma(2.5), GammaGrid(2.5)),
}
families = pytest.mark.parametrize("family", FAMILIES)


def exact_pmf(count, units, opens, closes):
    """E[C(units, count) p^count (1 - p)^(units - count)] with p = exp(-theta opens) - exp(-theta closes)."""
    total, opens, closes = time_on_test(TIMES, 18), mp.mpf(opens), mp.mpf(closes)

    def moment(power):
        return mp.fsum(
            (-1) ** j * mp.binomial(power, j) * (1 + ((power - j) * opens + j * closes) / total) ** -6
            for j in range(power + 1)
        )

    rest = units - count
    terms = ((-1) ** i * mp.binomial(rest, i) * moment(count + i) for i in range(rest + 1))
    return float(mp.binomial(units, count) * mp.fsum(terms))


@pytest.mark.parametrize(
    ("after", "by", "new"), [(None, 70, None), (50, 90, None), (None, 9, 20), (30, 200, 7)]
)
def test_exponential_counts_are_the_finite_sums(after, by, new):
    count = nf.Exponential().fit(TEST).predict_count(by=by, after=after, new=new)
    start, units = (0, new) if new else (TIMES[-1], 12)
    exact = [exact_pmf(k, units, (after or start) - start, by - start) for k in range(units + 1)]
    assert count.pmf(np.arange(units + 1)) == pytest.approx(exact, rel=1e-6, abs=1e-11)
    assert count.cdf(np.arange(units + 1)) == pytest.approx(np.cumsum(exact), rel=1e-6)
    assert count.mean() == pytest.approx(np.arange(units + 1) @ exact, rel=1e-7)


@families
@pytest.mark.parametrize(("after", "by", "new"), [(None, 70, None), (55, 80, None), (20, 45, 9)])
def test_counts_among_suspended_data_agree_with_brute_force(family, after, by, new):
    model, grid = FAMILIES[family]
    brute = BruteForce(grid, Data(TIMES, Design(15), until=48, withdrawn=(8, 27)))
    count = model.fit(nf.life_data(TIMES, [8, 27] + [48] * 9)).predict_count(by=by, after=after, new=new)
    assert count.pmf(np.arange(10)) == pytest.approx(brute.count_pmf(range(10), by, after, new), abs=2e-6)


@families
@pytest.mark.parametrize(("new", "counts"), [(None, [0, 4, 11]), (10_000, [3000, 5000, 8000])])
def test_more_than_k_failures_means_that_the_next_has_come(family, new, counts):
    posterior, seen = FAMILIES[family][0].fit(TEST), 0 if new else 6
    waiting = [posterior.predict(seen + k + 1, new=new).sf(60) for k in counts]
    assert posterior.predict_count(by=60, new=new).cdf(counts) == pytest.approx(waiting, abs=5e-6)


@families
def test_a_window_in_a_large_fleet_is_no_staircase(family):
    model, grid = FAMILIES[family]
    brute, counts = BruteForce(grid, Data(TIMES, Design(18)), nodes=(500, 700)), [300, 301, 450, 700]
    found = model.fit(TEST).predict_count(after=30, by=50, new=2000).pmf(counts)
    assert found == pytest.approx(brute.count_pmf(counts, 50, 30, 2000), rel=1e-4)


def test_an_upper_limit_on_the_count_holds_at_least_its_level():
    rng = np.random.default_rng(5)
    tests, fleets = np.sort(rng.exponential(50, (300, 12))), rng.exponential(50, (300, 40))
    spread = []
    for test, failed in zip(tests, (fleets <= 20).sum(axis=1), strict=True):
        count = nf.Exponential().fit(nf.censored(test[:5], n=12)).predict_count(by=20, new=40)
        spread.append((count.cdf(failed - 1), failed <= count.ppf(0.9)))
    below, enough = np.transpose(spread)
    assert np.array_equal(below < 0.9, enough)
    assert stats.binomtest(int(enough.sum()), 300, 0.9, alternative="less").pvalue > 0.001
    assert enough.mean() < 0.98


@families
@settings(max_examples=5)
@given(by=st.floats(42, 400), level=st.floats(0.01, 0.99))
def test_quantiles_and_intervals_belong_to_the_pmf(family, by, level):
    count = FAMILIES[family][0].fit(TEST).predict_count(by=by)
    assert count.pmf(np.arange(13)).sum() == pytest.approx(1)
    assert count.cdf(count.ppf(level) - 1) < level <= count.cdf(count.ppf(level))
    lower, upper = count.interval(level)
    assert count.cdf(upper) - count.cdf(lower - 1) >= level


def test_impossible_counts_have_no_probability():
    count = nf.Exponential().fit(TEST).predict_count(by=70)
    assert count.pmf([-1, 2.5, 13]) == pytest.approx([0, 0, 0])
    assert count.cdf([-1, 2.5, 13]) == pytest.approx([0, count.cdf(2), 1])


@pytest.mark.parametrize("window", [{"by": 30}, {"by": 60, "after": 70}, {"by": np.nan}], ids=str)
def test_a_window_must_lie_in_the_future(window):
    with pytest.raises(ValueError, match=r"by|after"):
        nf.Exponential().fit(TEST).predict_count(**window)


def test_the_number_of_further_records_is_negative_binomial():
    count = nf.Exponential().fit(nf.Sample(TIMES, nf.Records())).predict_count(by=60)
    exact = stats.nbinom(len(TIMES), TIMES[-1] / 60)
    assert count.pmf(np.arange(15)) == pytest.approx(exact.pmf(np.arange(15)), rel=1e-6)
    assert count.mean() == pytest.approx(exact.mean(), rel=1e-6)


def test_a_finished_test_has_no_units_to_count():
    with pytest.raises(ValueError, match="new="):
        nf.Exponential().fit(nf.censored(TIMES, n=6)).predict_count(by=60)


def test_an_endless_count_far_beyond_the_data_keeps_its_digits():
    posterior = nf.Weibull().fit(nf.censored(nf.Weibull().given(0.7, 1).simulate(10_008, 8, rng=0), 10_008))
    median = posterior.predict(1, new=nf.Records(3)).median()
    assert posterior.predict_count(by=median, new=nf.Records(3)).sf(0) == pytest.approx(0.5, abs=5e-6)
