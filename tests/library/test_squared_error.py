"""The mean squared prediction error, against equation (22) of Vidović (2019) and against simulation."""

import numpy as np
import pytest
import record_sums
from scipy import integrate, special, stats

import nextfail as nf

STEEL = nf.datasets.steel_fatigue()
MIXED = nf.PriorMixture([nf.GammaPrior(20, 20), nf.GammaPrior(60, 12)], weights=[0.8, 0.2])


def tau(x):
    return np.where(x > 1, -np.log1p(-np.exp(-np.maximum(x, 1))), -np.log(-np.expm1(-x)))


def fit(prior, k, m=None):
    values = nf.records(0.0062 * STEEL, k, lower=True).values[:m]
    return nf.GeneralizedExponential(prior).fit(nf.Sample(values, nf.Records(k, lower=True)))


def over_repeated_records(posterior, rank, new, mean, square):
    """Equation (22), with the predictive mean refitted at each last record that quadrature asks for."""
    m, scheme = posterior.sample.m, posterior.sample.scheme
    exposure = stats.gamma(m, scale=1 / posterior.theta.mean())

    def squared_distance(log_x):
        sample = nf.Sample([tau(np.exp(log_x) / scheme.k)], scheme, first=m)
        predictor = posterior.model.fit(sample).predict(rank, new=new).mean()
        return (predictor - mean) ** 2 * exposure.pdf(np.exp(log_x)) * np.exp(log_x)

    ends = np.log([exposure.ppf(1e-11), exposure.isf(1e-11)])
    return integrate.quad(squared_distance, *ends, epsrel=1e-5)[0] + square - mean**2


@pytest.mark.parametrize(
    ("prior", "k", "m", "r", "N"),
    [
        (nf.GammaPrior(0, 0), 1, 1, 1, 5),
        (nf.GammaPrior(0.5, 0.5), 1, 3, 4, 10),
        (nf.GammaPrior(300, 100), 4, 7, 40, 120),
        (nf.GammaPrior(2, 0), 2, 4, 9990, 10**4),
        (MIXED, 2, 4, 4, 5),
    ],
)
def test_equation_22(prior, k, m, r, N):
    posterior = fit(prior, k, m)
    theta = posterior.theta.mean()
    mean, square = float(record_sums.mean_given(theta, r, N)), float(record_sums.square_given(theta, r, N))
    expected = over_repeated_records(posterior, r, N, mean, square)
    assert posterior.mspe(r, new=N) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("N", [1, 10, 10**4])
def test_with_theta_known_the_error_is_the_variance_of_the_maximum(N):
    variance = special.polygamma(1, 1) - special.polygamma(1, 3 * N + 1)
    assert fit(nf.GammaPrior(3e8, 1e8), 1).mspe(N, new=N) == pytest.approx(variance, rel=1e-6)


@pytest.mark.parametrize(
    ("rank", "new"),
    [
        (1, nf.OrderStatistics(10**4)),
        (5000, nf.OrderStatistics(10**4)),
        (3, nf.Records(2, True)),
        (2, nf.Records()),
    ],
)
def test_a_simulation_of_the_records_and_of_the_future(rank, new):
    posterior, rng, size = fit(nf.GammaPrior(1, 0.5), 2), np.random.default_rng(22), 200_000
    theta = posterior.theta.mean()
    log_x = np.log(rng.gamma(4, 1 / theta, size))
    knots = np.linspace(log_x.min(), log_x.max(), 50)
    samples = [nf.Sample([tau(np.exp(knot) / 2)], nf.Records(2, lower=True), first=4) for knot in knots]
    predictors = np.interp(log_x, knots, [posterior.model.fit(s).predict(rank, new).mean() for s in samples])
    if isinstance(new, nf.OrderStatistics):
        depth = -np.log(rng.beta(rank, new.n - rank + 1, size))
    else:
        gap = rng.gamma(rank, 1 / new.k, size)
        depth = gap if new.lower else tau(gap)
    squares = (predictors - tau(depth / theta)) ** 2
    assert posterior.mspe(rank, new) == pytest.approx(squares.mean(), abs=4 * stats.sem(squares))


def test_a_rate_scales_the_error_by_its_square():
    own = nf.GeneralizedExponential(MIXED, rate=0.0062).fit(nf.records(STEEL, 2, lower=True))
    assert own.mspe(4, new=10) * 0.0062**2 == pytest.approx(fit(MIXED, 2).mspe(4, new=10), rel=1e-9)


def test_complete_and_pooled_samples_count_like_as_many_records():
    model, lives = nf.GeneralizedExponential(nf.GammaPrior(1, 1)), 0.0062 * STEEL
    alike = nf.Sample([tau(tau(lives).sum())], nf.Records(lower=True), first=20)
    pooled = model.fit(nf.censored(lives[:5], n=5), nf.censored(lives[5:], n=15))
    expected = pytest.approx(model.fit(alike).mspe(4, new=10), rel=1e-9)
    assert model.fit(nf.censored(lives, n=20)).mspe(4, new=10) == expected
    assert pooled.mspe(4, new=10) == expected


def test_a_huge_theta_leaves_two_gumbel_errors():
    posterior = nf.GeneralizedExponential().fit(nf.records(STEEL, lower=True))  # the rate was forgotten
    assert posterior.mspe(5, new=5) == pytest.approx(special.polygamma(1, [1, 3]).sum(), rel=1e-9)


@pytest.mark.parametrize(
    ("sample", "rank", "new", "message"),
    [
        (nf.records([3, 2, 1], lower=True), 6, 5, "1 to 5"),
        (nf.records([3, 2, 1], lower=True), 0, 5, "rank"),
        (nf.records([3, 2, 1], lower=True), 1, 2.5, "new"),
        (nf.records([1, 2, 3]), 1, 5, "lower records"),
        (nf.censored([1, 2, 3], n=9), 1, 5, "lower records"),
    ],
)
def test_a_question_with_no_answer_says_why(sample, rank, new, message):
    with pytest.raises(ValueError, match=message):
        nf.GeneralizedExponential().fit(sample).mspe(rank, new=new)
