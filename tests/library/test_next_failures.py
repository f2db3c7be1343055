"""The next N failures and their simplex, against closed forms, quadrature and simulation."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from joint_cases import ITEMS, UNUSUAL, fitted, near, paper, simulated_future
from scipy import integrate, stats

import nextfail as nf


def close(value, rel=1e-8):
    return pytest.approx(value, rel=rel, abs=0)


def test_the_papers_triangle():
    future = paper().predict_next(2)
    region = future.hpd(0.95)
    c = region.constant
    assert c == pytest.approx(0.2606, abs=5e-5)
    assert future.pareto[1] == pytest.approx([0.2794, 0.2515], abs=5e-5)
    assert (1 + 21 * c) / (1 + c) ** 21 == close(0.05)  # Remark 3.4
    first, second = c * 35.79 / 10, c * 35.79 / 9
    corners = 1.74 + np.array([[0, 0], [first, first], [0, second]])
    assert region.vertices == close(corners)
    assert region.outline() == close(corners[[0, 1, 2, 0]])
    assert region.volume == close(first * second / 2)
    assert region.contains(ITEMS[20:22]) is True
    assert region.contains([[1.7, 1.8], [1.9, 1.8], [1.8, 2.9], [1.8, math.inf]]).tolist() == [False] * 4


@pytest.mark.parametrize("level", [1e-9, 0.5, 0.95, 1 - 1e-9])
@pytest.mark.parametrize(("n", "m", "N"), [(2, 1, 1), (30, 1, 29), (10**6, 3, 10**5), (10**6, 10**5, 2)])
def test_the_constant_is_a_beta_prime_quantile(n, m, N, level):
    c = fitted(n, m).predict_next(N).hpd(level).constant
    if level < 0.9:
        assert stats.beta.cdf(c / (1 + c), N, m) == close(level, 1e-6)
    else:
        assert stats.beta.cdf(1 / (1 + c), m, N) == close(1 - level, 1e-6)


def test_the_laws_of_lemma_2_2():
    future, z = paper().predict_next(3), np.array([0.1, 0.4, 30.0])
    a, h = 20, np.array([10, 9, 8]) / 35.79
    assert future.pdf(1.74 + z.cumsum()) == close(20 * 21 * 22 * h.prod() / (1 + h @ z) ** 23)
    assert future.pdf([1.8, 1.79, 2]) == 0
    assert future.spacings_sf(z) == close((1 + h @ z) ** -a)
    assert future.spacing(2).sf(z) == close((1 + h[1] * z) ** -a)
    conditional = future.spacing(3, given={1: 500})
    assert conditional.sf(z) == close((1 + h[2] * z / (1 + h[0] * 500)) ** -(a + 1))
    assert conditional.mean() == close((1 + h[0] * 500) / (h[2] * a))
    assert future.spacing(3, {1: 0, 2: 1}).mean() == close((1 + h[1]) / (h[2] * (a + 1)))
    assert future.spacing_correlation() == close(1 / a)
    assert future.mean() == close(1.74 + (1 / h).cumsum() / (a - 1))


@pytest.mark.parametrize("z", [(0.01, 0.2), (40, 300)])
def test_a_posterior_that_is_not_gamma(z):
    future, times = UNUSUAL["doubly censored"].predict_next(2), ITEMS[7:10]
    total, exposure = times.sum() + 20 * times[-1], 20 * z[0] + 19 * z[1]

    @mp.workdps(60)
    def integral(power, extra=0):
        rates = [total + mp.mpf(extra) + k * mp.mpf(times[0]) for k in range(8)]
        terms = ((-1) ** k * mp.binomial(7, k) / rate ** (3 + power) for k, rate in enumerate(rates))
        return float(mp.gamma(3 + power) * mp.fsum(terms))

    assert future.pareto is None
    assert future.pdf(times[-1] + np.cumsum(z)) == close(380 * integral(2, exposure) / integral(0))
    assert future.spacings_sf(z) == close(integral(0, exposure) / integral(0))
    first, second = integral(-1) / integral(0), integral(-2) / integral(0)
    assert future.spacing_correlation() == close((second - first**2) / (2 * second - first**2))


@pytest.mark.parametrize("name", UNUSUAL)
def test_the_simplex_holds_its_level(name):
    future = UNUSUAL[name].predict_next(4)
    region = future.hpd(0.8)
    draws = simulated_future(UNUSUAL[name], 4, 40_000, np.random.default_rng(2))
    assert near(region.contains(draws).mean(), 0.8, 40_000)
    assert near(region.contains(future.rvs(40_000, rng=3)).mean(), 0.8, 40_000)
    edge = future.pdf(region.vertices[1:])
    assert edge == close(edge[0])
    assert np.array_equal(future.pdf(draws[:300]) >= edge[0], region.contains(draws[:300]))


def test_the_density_integrates_to_the_cdf_of_one_failure():
    posterior = UNUSUAL["mixed prior"]
    future = posterior.predict_next(1)
    mass = integrate.quad(lambda t: future.pdf([t]), posterior.sample.end, 0.3)[0]
    assert mass == close(posterior.predict(2).cdf(0.3))


@settings(max_examples=20, deadline=None)
@given(st.integers(1, 20), st.integers(1, 6), st.floats(0.01, 0.999), st.integers(-30, 30))
def test_the_simplex_scales_with_the_unit_of_time(m, N, level, power):
    plain, scaled = (fitted(30, m, unit=unit).predict_next(N).hpd(level) for unit in (1, 10.0**power))
    assert scaled.constant == close(plain.constant)
    assert scaled.volume == close(plain.volume * 10.0 ** (power * N), 1e-7)
    assert plain.volume == close(
        abs(np.linalg.det(plain.vertices[1:] - plain.vertices[0])) / math.factorial(N)
    )
    assert scaled.contains(scaled.vertices).all()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: paper().predict_next(11), "at most 10"),
        (lambda: paper().predict_next(0), "1 or more"),
        (lambda: paper().predict_next(2).hpd(95), "write 0.95"),
        (lambda: paper().predict_next(2).pdf([2, 3, 4]), "needs 2 times"),
        (lambda: paper().predict_next(2).hpd().contains([2, math.nan]), "missing"),
        (lambda: paper().predict_next(2).spacing(21), "not by rank"),
        (lambda: paper().predict_next(2).spacing(1, {1: 2}), "both asked for and given"),
        (lambda: paper().predict_next(2).spacing(1, {2: -1}), "negative"),
        (lambda: fitted(9, 2).predict_next(2).spacing_correlation(), "no variance"),
        (lambda: fitted(3, 3).predict_next(1), "no unit is still running"),
        (lambda: nf.Exponential().fit(nf.Sample([2, 1], nf.Records(lower=True))).predict_next(2), "lower"),
    ],
)
def test_bad_input_is_named(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
