"""Kullback-Leibler risks, against closed forms in mpmath and simulated log ratios."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import nextfail as nf

PRIOR = nf.GammaPrior(4, 2.5)


@pytest.mark.parametrize(("m", "N"), [(1, 1), (2, 5), (20, 10), (99, 2), (10**6, 1), (3, 10**6)])
@mp.workdps(40)
def test_the_closed_forms(m, N):
    bayes = (m + N) * mp.psi(0, m + N) - m * mp.psi(0, m) - N - mp.loggamma(m + N) + mp.loggamma(m)
    plug_in = N * (mp.psi(0, m) - mp.log(m) + 1 / mp.mpf(m - 1)) if m > 1 else math.inf
    assert nf.kl_risk(m, N, theta=[0.01, 100]) == pytest.approx([float(bayes)] * 2, rel=1e-7, abs=0)
    assert nf.kl_risk(m, N, plug_in=True) == pytest.approx(float(plug_in), rel=1e-7, abs=0)
    assert bayes < plug_in


@pytest.mark.parametrize(("m", "theta"), [(1, 0.01), (5, 1.6), (5, 50)])
def test_under_a_gamma_prior(m, theta):
    def mean(function, shape):
        def integrand(x):
            return function(x + 2.5 * theta) * x ** (shape - 1) * mp.exp(-x) / mp.gamma(shape)

        return mp.quad(integrand, [0, 0.1, 5, 20, 200])

    a, N = m + 4, 3
    bayes = (a + N) * mean(mp.log, m + N) - a * mean(mp.log, m) - N - mp.log(mp.rf(a, N))
    plug_in = N * mean(lambda b: a / b - 1 - mp.log(a / b), m)
    assert nf.kl_risk(m, N, prior=PRIOR, theta=theta) == pytest.approx(float(bayes), rel=1e-9)
    assert nf.kl_risk(m, N, True, prior=PRIOR, theta=theta) == pytest.approx(float(plug_in), rel=1e-9)


@pytest.mark.parametrize("m", [1, 5, 10**5])
@pytest.mark.parametrize("plug_in", [False, True])
@pytest.mark.parametrize("prior", [nf.GammaPrior(), PRIOR])
def test_the_pair_of_the_next_two(m, plug_in, prior):
    options = {"prior": prior, "theta": [0.2, 7]}
    expected = nf.kl_risk(m, 2, plug_in, **options)
    assert nf.pair_kl_risk(m + 9, m, m + 1, m + 2, plug_in, **options) == pytest.approx(expected, rel=2e-7)


@pytest.mark.parametrize(("alpha", "beta"), [(0, 0), (4, 2.5)])
def test_a_distant_pair_against_simulated_log_ratios(alpha, beta):
    rng, theta, trials, prior = np.random.default_rng(1), 0.5, 40_000, nf.GammaPrior(alpha, beta)
    laws = stats.beta(19, 7), stats.beta(6, 13)  # Remark 2.1, for (n, m, r, s) = (30, 5, 12, 25)
    waits = np.array([-np.log(law.rvs(trials, random_state=rng)) / theta for law in laws])
    b = rng.gamma(5, 1 / theta, trials) + beta

    def log_density(rate):
        return sum(
            law.logpdf(np.exp(-rate * y)) - rate * y + np.log(rate)
            for law, y in zip(laws, waits, strict=True)
        )

    unit = nf.Exponential(nf.GammaPrior(alpha, 1)).fit(nf.censored(np.zeros(5), 30)).predict_pair(12, 25)
    bayes = np.log(unit.pdf(*(waits / b).cumsum(axis=0)) / b**2)
    for plug_in, estimate in ((False, bayes), (True, log_density((5 + alpha) / b))):
        ratios = log_density(theta) - estimate
        risk = nf.pair_kl_risk(30, 5, 12, 25, plug_in, prior=prior, theta=theta)
        assert abs(risk - ratios.mean()) < 4 * stats.sem(ratios)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: nf.kl_risk(0, 2), "1 or more"),
        (lambda: nf.kl_risk(5, 2, theta=[1, 0]), "positive"),
        (lambda: nf.kl_risk(5, 2, prior=nf.PriorMixture([PRIOR])), "one Gamma prior"),
        (lambda: nf.pair_kl_risk(30, 5, 20, 12), "m < r < s"),
    ],
)
def test_bad_input_is_named(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
