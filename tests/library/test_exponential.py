"""One future failure of an exponential test, against the papers' sums in high precision."""

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import nextfail as nf

ITEMS = nf.datasets.repairable_items()


def wait_sf(wait, at_risk, steps, a, b):
    """P(the next `steps` failures take longer than `wait`), as the alternating sum, for θ ~ Gamma(a, b)."""
    with mp.workdps(60 + steps * len(str(at_risk))):
        last, x = at_risk - steps + 1, mp.mpf(wait) / mp.mpf(b)
        terms = (
            (-1) ** i * mp.binomial(steps - 1, i) / (last + i) * (1 + (last + i) * x) ** -mp.mpf(a)
            for i in range(steps)
        )
        sf = steps * mp.binomial(at_risk, steps) * mp.fsum(terms)
        return float(sf), float(1 - sf)


def simulated_test(m, n, unit=1.0):
    return nf.censored(unit * nf.Exponential().given(1).simulate(n, m, rng=m), n)


@pytest.mark.parametrize(
    ("n", "m", "r"),
    [
        (2, 1, 2),
        (30, 1, 2),
        (30, 1, 30),
        (30, 2, 15),
        (30, 20, 30),
        (50, 10, 30),
        (100, 20, 60),
        (400, 5, 200),
        (10**6, 1, 3),
        (10**6, 3, 150),
        (10**6, 10**5, 10**5 + 1),
        (10**6, 10**6 - 40, 10**6),
    ],
)
def test_probabilities_and_quantiles_have_seven_digits_and_six_far_in_a_tail(n, m, r):
    test = simulated_test(m, n)
    future = nf.Exponential().fit(test).predict(r)

    def exact(t):
        return wait_sf(mp.mpf(t) - mp.mpf(test.end), n - m, r - m, m, test.time_on_test)

    for chance, digits in [(0.4, 1e-8), (0.025, 1e-8), (1e-9, 1e-7)]:
        early, late = future.ppf(chance), future.isf(chance)
        assert future.cdf(early) == pytest.approx(exact(early)[1], rel=digits, abs=0)
        assert future.sf(late) == pytest.approx(exact(late)[0], rel=digits, abs=0)
        assert exact(late * (1 + digits))[0] < chance < exact(late * (1 - digits))[0]
        assert exact(max(early * (1 - digits), test.end))[1] < chance < exact(early * (1 + digits))[1]


def test_a_future_far_sharper_than_the_posterior_is_no_staircase():
    test = simulated_test(2, 10**6)
    future = nf.Exponential().fit(test).predict(500_000)
    share = stats.beta(499_998, 500_001)
    for t in future.ppf([0.001, 0.3, 0.999]):
        theta = stats.gamma(2, scale=(t - test.end) / test.time_on_test)
        exact = integrate.quad(
            lambda u, law=theta: law.sf(-np.log1p(-u)) * share.pdf(u), 0.49, 0.51, points=[0.5]
        )
        assert future.cdf(t) == pytest.approx(exact[0], rel=1e-7)


@pytest.mark.parametrize(("alpha", "beta"), [(0, 0), (0.3, 0), (0, 4), (12.5, 3)])
@pytest.mark.parametrize(("r", "N"), [(1, 1), (1, 100), (7, 12), (40, 40)])
def test_a_new_sample_under_any_gamma_prior(alpha, beta, r, N):
    test = nf.censored(ITEMS[:6], 30)
    future = nf.Exponential(nf.GammaPrior(alpha, beta)).fit(test).predict(r, new=N)
    lower, upper = future.interval(0.9)
    assert wait_sf(upper, N, r, 6 + alpha, test.time_on_test + beta)[0] == pytest.approx(0.05, rel=1e-8)
    assert wait_sf(lower, N, r, 6 + alpha, test.time_on_test + beta)[1] == pytest.approx(0.05, rel=1e-8)


def test_the_next_failure_is_lomax():
    test = nf.censored(ITEMS[:20], 30)
    future, exact = nf.Exponential().fit(test).predict(21), stats.lomax(20, 1.74, test.time_on_test / 10)
    t = np.array([[0, 1.74, 1.8], [2.5, 40, np.inf]])
    for name in ("pdf", "cdf", "sf"):
        assert getattr(future, name)(t) == pytest.approx(getattr(exact, name)(t), rel=1e-8, abs=1e-25)
    assert future.ppf([0, 0.2, 1]) == pytest.approx(exact.ppf([0, 0.2, 1]))
    assert future.mean() == pytest.approx(exact.mean())
    assert future.median() == pytest.approx(exact.median())
    assert future.lower_bound(0.9) == pytest.approx(exact.isf(0.9))
    assert future.upper_bound(0.9) == pytest.approx(exact.ppf(0.9))
    for size in (150, 20_000):
        assert stats.kstest(future.rvs(size, rng=1), exact.cdf).pvalue > 0.01


def test_one_failure_leaves_no_mean():
    assert nf.Exponential().fit(nf.censored([2.0], 5)).predict(3).mean() == np.inf


def test_a_stopped_test_predicts_from_its_stopping_time():
    future = nf.Exponential().fit(nf.censored(ITEMS[:20], 30, until=1.8)).predict(25)
    assert future.cdf(1.8) == 0
    assert future.sf(3) == pytest.approx(wait_sf(1.2, 10, 5, 20, ITEMS[:20].sum() + 18)[0], rel=1e-9)


def test_a_proper_prior_predicts_before_any_failure():
    future = nf.Exponential(nf.GammaPrior(2, 5)).fit(nf.censored([], 8, until=1)).predict(3)
    assert future.sf(4) == pytest.approx(wait_sf(3, 8, 3, 2, 13)[0], rel=1e-9)


@pytest.mark.parametrize(("first", "m"), [(2, 2), (5, 20), (20, 20)])
def test_missed_early_failures_against_direct_integration(first, m):
    times = ITEMS[first - 1 : m]
    future = nf.Exponential().fit(nf.censored(times, 30, first=first)).predict(27)

    def kernel(theta):
        exposure = times.sum() + (30 - m) * times[-1]
        return (
            theta ** (len(times) - 1)
            * np.exp(-theta * exposure)
            * (-np.expm1(-theta * times[0])) ** (first - 1)
        )

    def average(function):
        return integrate.quad(lambda x: kernel(x) * function(x), 0, 8, epsabs=0, epsrel=1e-11, limit=200)[0]

    for t in future.interval(0.98):
        exact = average(lambda x, t=t: stats.binom.cdf(26 - m, 30 - m, -np.expm1(-x * (t - times[-1]))))
        assert future.sf(t) == pytest.approx(exact / average(lambda x: 1), rel=1e-7)


def test_an_earlier_sample_adds_its_failures_and_its_time_on_test():
    now, earlier = nf.censored(ITEMS[:5], 30), nf.life_data([0.4, 1.1, 2.0], [0.7, 3.0])
    future = nf.Exponential().fit(now, earlier).predict(9)
    assert future.sf(1.59) == pytest.approx(wait_sf(1, 25, 4, 8, now.time_on_test + 7.2)[0], rel=1e-9)


def test_intervals_cover_at_their_level_under_jeffreys_prior():
    tests = nf.Exponential().given(3.7).simulate(12, size=1500, rng=4)
    chances = [nf.Exponential().fit(nf.censored(t[:3], 12)).predict(9).cdf(t[8]) for t in tests]
    assert stats.kstest(chances, "uniform").pvalue > 0.01


@pytest.mark.parametrize("column", [list, tuple, np.array, lambda t: pd.Series(t, index=range(50, 70))])
def test_lists_arrays_and_columns_in_any_order_give_the_papers_interval(column):
    test = nf.censored(column(ITEMS[19::-1].tolist()), n=30)
    assert nf.Exponential().fit(test).predict(30).interval(0.95) == pytest.approx((3.684, 14.134), abs=5e-4)


def test_the_posterior_of_the_rate_is_gamma():
    test = nf.censored(ITEMS[:4], 30)
    theta = nf.Exponential(nf.GammaPrior(1.5, 2)).fit(test).theta
    exact, x = stats.gamma(5.5, scale=1 / (test.time_on_test + 2)), [-1, 0, 0.3, 2]
    assert theta.interval(0.9) == pytest.approx(exact.interval(0.9), rel=1e-8)
    assert theta.mean() == pytest.approx(exact.mean())
    assert theta.pdf(x) == pytest.approx(exact.pdf(x))
    assert theta.cdf(x) == pytest.approx(exact.cdf(x))
    assert stats.kstest(theta.rvs(3000, rng=1), exact.cdf).pvalue > 0.01


def test_the_posterior_of_the_rate_from_one_rank_alone():
    # Under 1/θ the posterior of θt is the law of the rank's cumulative hazard, and that is Beta.
    theta, share = nf.Exponential().fit(nf.censored([2.0], 30, first=7)).theta, stats.beta(7, 24)
    assert theta.interval(0.9) == pytest.approx(-np.log1p(-share.ppf([0.05, 0.95])) / 2, rel=1e-7)
    assert stats.kstest(-np.expm1(-2 * theta.rvs(3000, rng=1)), share.cdf).pvalue > 0.01


def test_the_heavy_tail_keeps_its_digits_however_far():
    test = nf.censored(ITEMS[:20], 30)
    future, exact = nf.Exponential().fit(test).predict(21), stats.lomax(20, 1.74, test.time_on_test / 10)
    t = [30, 100, 1e4, 1e14]
    assert future.sf(t) == pytest.approx(exact.sf(t), rel=1e-7, abs=0)
    assert future.pdf(t) == pytest.approx(exact.pdf(t), rel=1e-7, abs=0)


def test_a_part_of_a_prior_without_weight_plays_no_part():
    test, parts = nf.censored([1, 2], 9, first=2), [nf.GammaPrior(2, 1), nf.GammaPrior(3, 7)]
    mixed, plain = (nf.Exponential(prior).fit(test) for prior in (nf.PriorMixture(parts, [0, 1]), parts[1]))
    assert mixed.weights == (0, 1)
    assert mixed.predict(6).interval() == pytest.approx(plain.predict(6).interval())
