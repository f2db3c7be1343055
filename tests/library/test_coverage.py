"""Simulated coverage, against exact values."""

import math

import numpy as np
import pytest
from joint_cases import near
from scipy import integrate, stats

import nextfail as nf


def twentieth(posterior):
    return posterior.predict(20).interval(0.95)


@pytest.mark.parametrize(
    ("rule", "options"),
    [
        (lambda p: p.predict(20).interval(0.9), {"rank": 20}),
        (lambda p: p.predict(20).hpd(0.9), {"rank": 20}),
        (lambda p: (0, p.predict(20).upper_bound(0.9)), {"rank": 20}),
        (lambda p: (p.predict(1, new=100).lower_bound(0.9), math.inf), {"rank": 1, "new": 100}),
        (lambda p: p.predict_next(4).hpd(0.9), {}),
        (lambda p: p.predict_pair(8, 20).two_step(0.9), {}),
        (lambda p: p.predict_pair(8, 20).hpd(0.9), {}),
    ],
)
@pytest.mark.parametrize(("scheme", "theta"), [(30, 1e-6), (nf.Records(2), 40)])
def test_under_jeffreys_prior_coverage_is_the_level(rule, options, scheme, theta):
    result = nf.simulate_coverage(rule, scheme, 3, truth=theta, trials=20_000, rng=1, **options)
    assert near(result.rate, 0.9, 20_000)
    assert result.error == pytest.approx(math.sqrt(0.09 / 20_000), rel=0.05)


@pytest.mark.parametrize("theta", [0.3, 2.0])
def test_under_a_gamma_prior_it_depends_on_theta(theta):
    c = stats.betaprime(2, 5 + 8).ppf(0.95)
    exact = integrate.quad(lambda x: stats.gamma.pdf(x, 5) * stats.gamma.cdf(c * (x + 4 * theta), 2), 0, 60)[
        0
    ]
    options = {"truth": theta, "prior": nf.GammaPrior(8, 4), "trials": 50_000, "rng": 1}
    assert near(nf.simulate_coverage(lambda p: p.predict_next(2).hpd(), 30, 5, **options).rate, exact, 50_000)


def test_the_plug_in_falls_short():
    ends = -np.log(stats.beta(11, 15).isf([0.025, 0.975]))

    def integrand(x):
        return stats.gamma.pdf(x, 5) * np.ptp(stats.beta.cdf(np.exp(-ends * x / 5), 11, 15))

    exact = integrate.quad(integrand, 0, 60)[0]
    result = nf.simulate_coverage(twentieth, 30, 5, 20, plug_in=True, trials=100_000, rng=1)
    assert round(exact, 2) == 0.67
    assert near(result.rate, exact, 100_000)
    waits = np.outer(result.time_on_test / 5, ends)
    np.testing.assert_allclose(result.intervals - result.end[:, None], waits, rtol=1e-6)


def test_stretching_one_answer_equals_fitting_every_test():
    prior = nf.GammaPrior(3, 2)
    stretched, refitted = (
        nf.simulate_coverage(twentieth, 30, 5, 20, prior=each, trials=150, rng=4)
        for each in (prior, nf.PriorMixture([prior]))
    )
    assert np.array_equal(stretched.hits, refitted.hits)
    assert stretched.intervals == pytest.approx(refitted.intervals)


def test_a_rule_that_does_not_stretch_is_asked_every_time():
    result = nf.simulate_coverage(lambda _: (0, 1.1), 30, 5, 20, trials=1000, rng=1)
    assert np.array_equal(result.hits, result.actual[:, 0] <= 1.1)
    assert near(result.rate, stats.beta.cdf(-math.expm1(-1.1), 20, 11), 1000)


def test_the_truth_may_be_another_law():
    truth = nf.Weibull().given(2, 1)
    result = nf.simulate_coverage(twentieth, 30, 5, 20, truth=truth, rng=1)
    assert stats.kstest(truth.cdf(result.actual[:, 0]), stats.beta(20, 11).cdf).pvalue > 0.01
    assert result.rate < 0.5


def test_long_tests_are_drawn_in_batches():
    result = nf.simulate_coverage(
        lambda p: p.predict(10**6).interval(0.5), 10**6, 5000, 10**6, trials=450, rng=1
    )
    assert len(set(result.time_on_test)) == 450
    assert near(result.rate, 0.5, 450)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((twentieth, 30, 5), "pass its rank"),
        ((twentieth, 30, 5, 4), "already failed"),
        ((twentieth, 30, 31, 20), "past the scheme's end"),
        ((lambda p: p.predict(20), 30, 5, 20), "must return a region or an interval"),
        ((lambda p: p.predict_next(2).hpd(), 30, 5, 20), "leave out rank"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        nf.simulate_coverage(*arguments, trials=10, rng=1)
