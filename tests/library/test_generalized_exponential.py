"""Predictions from lower k-records of the generalized exponential, against the paper's formulas."""

import mpmath as mp
import numpy as np
import pytest
import record_sums
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

import nextfail as nf

RATE = 0.0062


def tau(t):
    return float(record_sums.tau(mp.mpf(t)))


def steel(k):
    return nf.records(RATE * nf.datasets.steel_fatigue(), k, lower=True)


def fit(sample, alpha=0, beta=0):
    """The posterior, and the shape and rate that equation (8) gives it."""
    posterior = nf.GeneralizedExponential(nf.GammaPrior(alpha, beta)).fit(sample)
    return posterior, len(sample.values) + alpha, beta + sample.scheme.k * tau(sample.values[-1])


def ending_at(last, m, k=1):
    return nf.Sample(last * np.linspace(2, 1, m + 1)[1:], nf.Records(k, lower=True))


@pytest.mark.parametrize(("k", "alpha", "beta"), [(1, 0, 0), (2, 0.5, 0.5), (4, 12, 3)])
def test_the_posterior_is_gamma_and_the_bayes_estimate_its_mean(k, alpha, beta):
    posterior, a, b = fit(steel(k), alpha, beta)
    theta = np.array([0.5, 3, 9])
    np.testing.assert_allclose(posterior.theta.pdf(theta), stats.gamma(a, scale=1 / b).pdf(theta), rtol=1e-10)
    assert posterior.theta.mean() == pytest.approx(a / b, rel=1e-12)


@pytest.mark.parametrize(("r", "N"), [(1, 1), (1, 5), (4, 10), (9, 10), (40, 120), (1, 200), (9950, 10**4)])
@pytest.mark.parametrize(
    ("m", "last", "alpha"), [(1, 2.0, 0), (3, 0.6944, 0.5), (7, 0.0186, 2), (200, 1e-9, 0)]
)
def test_quantiles_and_density_have_seven_digits(r, N, m, last, alpha):
    posterior, a, b = fit(ending_at(last, m), alpha, alpha)
    predictive = posterior.predict(r, new=N)
    for p in (0.025, 0.5, 0.975, 1 - 1e-6):
        t = float(predictive.ppf(p))
        density = record_sums.pdf(t, r, N, a, b)
        assert abs((record_sums.cdf(t, r, N, a, b) - p) / (density * t)) < 1e-7
        assert predictive.pdf(t) == pytest.approx(float(density), rel=1e-7)


def by_quadrature(t, r, N, a, b):
    """The cdf and the density, by adaptive quadrature over the r-th of N uniforms."""
    uniform = stats.beta(r, N - r + 1)
    edges = -np.log([uniform.isf(1e-14), uniform.median(), uniform.ppf(1e-14)])
    normalizer, x = special.betaln(r, N - r + 1), tau(t)

    def average(function):
        def integrand(g):
            return np.exp(-r * g + (N - r) * np.log(-np.expm1(-g)) - normalizer) * function(b * g / x)

        return integrate.quad(integrand, edges[0], edges[2], points=edges[1:2], epsabs=0, epsrel=1e-10)[0]

    density = average(lambda y: np.exp(a * np.log(y) - y - special.gammaln(a))) / (x * np.expm1(t))
    return average(lambda y: special.gammainc(a, y)), density


@pytest.mark.parametrize("r", [1, 30, 5000, 9000])
@pytest.mark.parametrize("k", [1, 4])
def test_seven_digits_among_ten_thousand_new_lives(r, k):
    posterior, a, b = fit(steel(k))
    predictive = posterior.predict(r, new=10**4)
    lower, upper = predictive.interval(0.95)
    bounds = {0.025: lower, 0.975: upper, 0.1: predictive.lower_bound(0.9), 0.9: predictive.upper_bound(0.9)}
    for p, t in bounds.items():
        cdf, density = by_quadrature(t, r, 10**4, a, b)
        assert abs(cdf - p) / (density * t) < 1e-7


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(1, 60), st.integers(1, 6), st.floats(0.01, 5), st.integers(1, 10**4), st.floats(0, 5))
def test_the_maximum_has_the_closed_form(m, k, last, N, alpha):
    posterior, a, b = fit(ending_at(last, m, k), alpha, alpha)
    predictive = posterior.predict(N, new=N)
    lower, median, upper = (tau(b / N * (p ** (-1 / a) - 1)) for p in (0.1, 0.5, 0.9))
    np.testing.assert_allclose(predictive.interval(0.8), (lower, upper), rtol=1e-7)
    assert predictive.median() == pytest.approx(median, rel=1e-7, abs=0)


@pytest.mark.parametrize(("r", "N"), [(1, 5), (9, 10), (10**4, 10**4)])
@pytest.mark.parametrize(("m", "last"), [(1, 1.0), (5, 0.0062)])
def test_the_mean_is_equation_21(r, N, m, last):
    posterior, a, b = fit(ending_at(last, m), 1, 1)
    assert posterior.predict(r, new=N).mean() == pytest.approx(float(record_sums.mean(r, N, a, b)), rel=1e-7)


@pytest.mark.parametrize(("k", "ahead"), [(1, 1), (2, 1), (2, 3), (4, 12)])
def test_later_records_are_beta_prime_on_the_tau_scale(k, ahead):
    sample = steel(k)
    posterior, a, b = fit(sample, 1, 0.5)
    predictive = posterior.predict(len(sample.values) + ahead)
    steps = stats.betaprime(ahead, a, scale=b / k).isf([0.05, 0.95])
    expected = [tau(tau(sample.values[-1]) + step) for step in steps]
    np.testing.assert_allclose(predictive.interval(0.9), expected, rtol=1e-7)
    assert predictive.cdf(sample.values[-1]) == 1


def test_records_of_a_new_series():
    posterior, a, b = fit(steel(2))
    expected = [tau(x) for x in stats.betaprime(4, a, scale=b / 3).isf([0.05, 0.95])]
    predictive = posterior.predict(4, new=nf.Records(3, lower=True))
    np.testing.assert_allclose(predictive.interval(0.9), expected, rtol=1e-7)


def test_the_next_record_has_a_piece_at_each_end_of_its_range():
    sample = steel(4)
    posterior, a, b = fit(sample)
    (zero, epsilon), (lower, upper) = posterior.predict(len(sample.values) + 1).hpd(0.9)
    assert (zero, upper) == (0, sample.values[-1])
    step = stats.lomax(a, scale=b / 4)
    steps = np.array([tau(epsilon), tau(lower)]) - tau(upper)
    assert step.sf(steps[0]) + step.cdf(steps[1]) == pytest.approx(0.9, abs=1e-6)
    assert np.divide(*step.pdf(steps) / np.expm1([epsilon, lower])) == pytest.approx(1, abs=1e-5)


def test_a_known_rate_only_changes_the_unit_of_time():
    prior = nf.GammaPrior(1, 1)
    cycles = nf.GeneralizedExponential(prior, rate=RATE).fit(nf.records(nf.datasets.steel_fatigue(), 2, True))
    own, scaled = cycles.predict(4, new=10), fit(steel(2), 1, 1)[0].predict(4, new=10)
    np.testing.assert_allclose(RATE * np.array(own.interval(0.9)), scaled.interval(0.9), rtol=1e-9)
    np.testing.assert_allclose(RATE * np.array(own.hpd(0.9)), scaled.hpd(0.9), rtol=1e-5)
    assert RATE * own.mean() == pytest.approx(scaled.mean(), rel=1e-8)
    assert own.pdf(200) == pytest.approx(RATE * scaled.pdf(200 * RATE), rel=1e-9)


def test_the_full_series_is_conjugate_too():
    series = RATE * nf.datasets.steel_fatigue()
    posterior = nf.GeneralizedExponential().fit(nf.censored(np.sort(series), n=20))
    b = sum(map(tau, series))
    assert posterior.theta.mean() == pytest.approx(20 / b, rel=1e-9)
    assert posterior.predict(4, new=10).cdf(1) == pytest.approx(
        float(record_sums.cdf(1, 4, 10, 20, b)), rel=1e-7
    )


@pytest.mark.parametrize(
    ("r", "N", "k"), [(4, 10, 1), (9, 10, 1), (10, 10, 4), (18, 20, 2), (5000, 10**4, 1), (9990, 10**4, 4)]
)
def test_shortest_and_two_piece_hpd_solve_their_equations_to_five_digits(r, N, k):
    posterior, a, b = fit(steel(k), 0.5, 0.5)
    predictive = posterior.predict(r, new=N)

    def solved(start, signs):
        def residuals(log_ends):
            cdf, density = np.transpose([by_quadrature(t, r, N, a, b) for t in np.exp(log_ends)])
            return [cdf @ signs - 0.9, *np.diff(np.log(density))]

        solution = optimize.root(residuals, np.log(start) + 0.01)
        assert np.abs(solution.fun).max() < 1e-7
        return np.exp(solution.x)

    interval = predictive.shortest(0.9)
    np.testing.assert_allclose(interval, solved(interval, [-1, 1]), rtol=1e-5)
    assert interval[1] - interval[0] < predictive.ppf(0.9)
    zero, *ends = np.ravel(predictive.hpd(0.9))
    assert zero == 0
    np.testing.assert_allclose(ends, solved(ends, [1, -1, 1]), rtol=1e-5)


def test_the_shortest_interval_jumps_between_two_local_minima_of_the_width():
    predictive = fit(steel(1), 0.5, 0.5)[0].predict(2, new=10)
    starts_at_zero = set()
    for level in np.linspace(0.3, 0.95, 14):
        lower, upper = predictive.shortest(level)
        p = np.linspace(0, 1 - level, 100)[:-1]
        assert upper - lower <= np.min(predictive.ppf(p + level) - predictive.ppf(p)) * (1 + 1e-6)
        assert predictive.cdf(upper) - predictive.cdf(lower) == pytest.approx(level, abs=1e-6)
        starts_at_zero.add(lower == 0)
    assert starts_at_zero == {True, False}


def test_a_first_piece_shorter_than_any_grid_is_found():
    posterior, a, b = fit(ending_at(1e-6, 100))
    (zero, epsilon), (lower, _) = posterior.predict(10, new=10).hpd(0.95)
    assert zero == 0 < epsilon < 1e-200
    ratio = record_sums.pdf(epsilon, 10, 10, a, b) / record_sums.pdf(lower, 10, 10, a, b)
    assert float(ratio) == pytest.approx(1, abs=1e-5)


PRIORS, WEIGHTS = [(2, 2), (12, 3), (400, 20)], [0.3, 0.6, 0.1]


def mixed_prior():
    return nf.PriorMixture([nf.GammaPrior(*prior) for prior in PRIORS], weights=WEIGHTS)


def updated_weights(m, exposure):
    """Each prior's weight times its likelihood θ^m exp(-θ exposure), integrated numerically."""
    theta = np.linspace(0, 60, 60001)
    likelihood = theta**m * np.exp(-theta * exposure)
    evidence = WEIGHTS * np.array([stats.gamma(a, scale=1 / b).pdf(theta) @ likelihood for a, b in PRIORS])
    return evidence / evidence.sum()


def test_a_mixed_prior_for_the_generalized_exponential():
    posterior, exposure = nf.GeneralizedExponential(mixed_prior()).fit(steel(2)), 2 * tau(0.775)
    weights, parts = updated_weights(4, exposure), np.add(PRIORS, (4, exposure))
    np.testing.assert_allclose(posterior.weights, weights, rtol=1e-8)
    assert posterior.theta.mean() == pytest.approx(weights @ [a / b for a, b in parts], rel=1e-8)
    predictive = posterior.predict(4, new=5)
    for t in (0.1, 2, 9):
        expected = weights @ [float(record_sums.cdf(t, 4, 5, a, b)) for a, b in parts]
        assert predictive.cdf(t) == pytest.approx(expected, rel=1e-7)
    means = [fit(steel(2), *prior)[0].predict(4, new=5).mean() for prior in PRIORS]
    assert predictive.mean() == pytest.approx(weights @ means, rel=1e-7)


def test_a_mixed_prior_for_the_exponential():
    posterior, exposure = nf.Exponential(mixed_prior()).fit(nf.censored([0.02, 0.05, 0.09], n=10)), 0.79
    weights, parts = updated_weights(3, exposure), np.add(PRIORS, (3, exposure))
    np.testing.assert_allclose(posterior.weights, weights, rtol=1e-8)
    waits = np.array([0.001, 0.05, 2])
    expected = weights @ [(1 + 7 * waits / b) ** -a for a, b in parts]
    np.testing.assert_allclose(posterior.predict(4).sf(0.09 + waits), expected, rtol=1e-7)


def test_priors_that_disagree_give_an_hpd_set_with_a_piece_for_each():
    prior = nf.PriorMixture([nf.GammaPrior(400, 400), nf.GammaPrior(400, 100)], weights=[0.5, 0.5])
    predictive = nf.Exponential(prior).fit(nf.censored([0.46], n=1)).predict(200, new=400)
    pieces = np.array(predictive.hpd(0.9))
    assert pieces.shape == (2, 2)
    assert pieces[0, 0] < np.log(2) / 4 < pieces[0, 1] < pieces[1, 0] < np.log(2) < pieces[1, 1]
    assert np.diff(predictive.cdf(pieces)).sum() == pytest.approx(0.9, abs=1e-6)


@pytest.mark.parametrize(("k", "m", "theta"), [(2, 2, 0.5), (3, 4, 4.1)])
def test_jeffreys_prior_covers_exactly_on_records_drawn_from_raw_series(k, m, theta):
    rng, repeats = np.random.default_rng(2019), 1000

    def lives(size):
        return -np.log1p(-(rng.random(size) ** (1 / theta)))

    probabilities = []
    for _ in range(repeats):
        series = lives(30)
        # Watch until the m-th record comes: dropping the series in which it is slow would bias the test.
        while len(values := nf.records(series, k, lower=True).values) < m:
            series = np.append(series, lives(series.size))
        posterior = nf.GeneralizedExponential().fit(nf.Sample(values[:m], nf.Records(k, lower=True)))
        probabilities.append(posterior.predict(4, new=10).cdf(np.sort(lives(10))[3]))
    covered = np.sum(np.abs(np.array(probabilities) - 0.5) < 0.45)
    assert stats.binomtest(int(covered), repeats, 0.9).pvalue > 0.01
    assert stats.kstest(probabilities, "uniform").pvalue > 0.01  # every level at once


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (lambda: nf.GeneralizedExponential(rate=0), "rate"),
        (lambda: nf.GeneralizedExponential(rate=np.nan), "rate"),
        (lambda: fit(nf.Sample([2, 1, 0], nf.Records(lower=True))), "positive"),
        (lambda: fit(nf.Sample([2, -1], nf.Records(lower=True))), "positive"),
        (lambda: fit(steel(1))[0].predict(6, new=5), "rank"),
        (lambda: fit(steel(1))[0].predict(2), "new="),
        (lambda: fit(steel(1))[0].predict(4, new=5).hpd(95), "level"),
        (lambda: nf.PriorMixture([nf.GammaPrior(0, 0), nf.GammaPrior(2, 2)], weights=[0.5, 0.5]), "proper"),
        (lambda: nf.PriorMixture([nf.GammaPrior(1, 1), nf.GammaPrior(2, 2)], weights=[1]), "weight"),
    ],
)
def test_a_question_with_no_answer_says_why(question, message):
    with pytest.raises(ValueError, match=message):
        question()


@pytest.mark.parametrize("rate", [1e-40, 1.4e-7, 1e9, 1e40])
def test_the_hpd_set_does_not_depend_on_the_unit_of_time(rate):
    def pieces(rate):
        model = nf.GeneralizedExponential(nf.GammaPrior(0.5, 0.5), rate=rate)
        future = model.fit(nf.Sample([0.81 / rate], nf.Records(lower=True))).predict(4, new=10)
        return rate * np.array([*future.hpd(0.95), future.shortest(0.95)])

    assert pieces(rate) == pytest.approx(pieces(1), rel=1e-5)
