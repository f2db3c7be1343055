"""Data and questions at which a probability underflows, or a sum is carried by its far tail."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import nextfail as nf


@pytest.mark.parametrize("last", [50, 720, 5e4, 1e9])
def test_old_generalized_exponential_units_are_plain_exponential(last):
    """Once exp(-t) is negligible, S(t) = θ exp(-t), and θ cancels from what is left of a life."""
    posterior = nf.GeneralizedExponential().fit(nf.censored([0.5, 1, 2, last], 10))
    waits = np.array(posterior.predict(10).interval(0.95)) - last
    assert waits == pytest.approx(-np.log1p(-(np.array([0.025, 0.975]) ** (1 / 6))), rel=1e-6)
    assert posterior.predict_count(last + 2).mean() == pytest.approx(6 * -math.expm1(-2), rel=1e-6)


def test_a_generalized_exponential_shape_beyond_the_floats():
    """Far out, its lives are Gumbel, and a shift of the data only shifts the prediction."""
    times = np.array([0, 0.4, 1.1, 1.5])
    near, far = (nf.GeneralizedExponential().fit(nf.censored(times + shift, 9)) for shift in (60, 2000))
    for rank, new in ((9, None), (2, 5)):
        assert far.predict(rank, new).ppf([0.05, 0.9]) - 2000 == pytest.approx(
            near.predict(rank, new).ppf([0.05, 0.9]) - 60, rel=1e-6
        )
    assert far.predict_count(2003).mean() == pytest.approx(near.predict_count(63).mean(), rel=1e-6)


@pytest.mark.parametrize(
    ("life", "log_cdf", "start"),
    [
        (nf.Weibull(shape=50), lambda t, mu: 50 * (np.log(t) - mu), 1e-8),
        (nf.Gamma(100), lambda t, mu: 100 * np.log(t), 1e-8),
    ],
)
def test_lower_records_far_down_a_power_law(life, log_cdf, start):
    """There F underflows, and each step of -log F is still standard exponential."""
    posterior = life.fit(
        nf.Sample([1.0, 0.9, start], nf.Records(lower=True)), nf.censored([0.9, 1, 1.1] * 9, 27)
    )
    median = posterior.predict(4).median()
    assert log_cdf(start, 0) - log_cdf(median, 0) == pytest.approx(math.log(2), rel=1e-4)


def test_a_normal_lower_record_forty_sigmas_down():
    known = nf.Normal(sigma=1).fit(
        nf.Sample([0.0, -40], nf.Records(lower=True)), nf.censored(np.tile([-1, 1], 10**5), 2 * 10**5)
    )
    median = known.predict(3).median()
    assert special.log_ndtr(-40) - special.log_ndtr(median) == pytest.approx(math.log(2), rel=1e-4)


@pytest.mark.parametrize("by", [10, 150, 300])
def test_the_mean_count_of_weibull_records(by):
    """Given the shape k, the rate is Gamma(4, 9^k), and k is Gamma(3, Σ log(9/t))."""
    count = nf.Weibull().fit(nf.records([1, 3, 7, 9])).predict_count(by)
    rate = np.log(9 / np.array([1, 3, 7])).sum()
    assert count.mean() == pytest.approx(4 * ((1 - math.log(by / 9) / rate) ** -3 - 1), rel=1e-5)


def test_that_mean_is_infinite_past_its_critical_age():
    assert nf.Weibull().fit(nf.records([1, 3, 7, 9])).predict_count(9**4 / 21 * 1.01).mean() == math.inf


@pytest.mark.parametrize("scheme", [(1, 1, 1), (6, 1, 1), (6, -0.5, 3), (6, -1, 2), (40, 2, 0.5)])
def test_a_counts_mean_is_the_sum_of_its_tail(scheme):
    count = (
        nf.Exponential()
        .fit(nf.censored([1, 2, 4], 10))
        .predict_count(9, new=nf.GeneralizedOrderStatistics(*scheme))
    )
    assert count.mean() == pytest.approx(count.sf(np.arange(scheme[0])).sum(), rel=1e-9)


def test_the_mean_of_a_time_with_a_known_shape_and_a_heavy_tail():
    """With one failure at 1, T^shape is a Pareto variable of index 1."""
    new = nf.Weibull(shape=1.25).fit(nf.censored([1], 1)).predict(1, new=1)
    assert new.mean() == pytest.approx(stats.fisk(1.25).mean(), rel=1e-5)
    assert new.var() == math.inf
    bounded = nf.Lognormal(sigma=0.5).fit(nf.censored([1], 1)).predict(1, new=1)
    assert bounded.mean() == pytest.approx(integrate.quad(bounded.sf, 0, 300, points=[1, 10])[0], rel=1e-6)
