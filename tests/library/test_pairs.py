"""A pair of future failures and its two-step region, against the paper's sums and simulation."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from joint_cases import UNUSUAL, fitted, near, paper, simulated_future
from pair_sums import PairSums
from scipy import integrate

import nextfail as nf

VAGUE = nf.Exponential(nf.GammaPrior(0.001, 1)).fit(nf.censored([], 10, until=1))
DESIGNS = [(30, 20, 21, 30), (30, 1, 8, 12), (3, 1, 2, 3), (60, 10, 30, 45), (10**6, 5, 8, 12)]


def close(value, rel=1e-7):
    return pytest.approx(value, rel=rel, abs=0)


def both(n, m, r, s, **options):
    posterior = fitted(n, m, **options)
    return posterior.predict_pair(r, s), PairSums(n, m, r, s, *posterior.theta.gamma), posterior.sample.end


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("stretch", [(1, 1), (0.05, 4), (300, 0.3), (1e5, 1e5)])
def test_the_density_is_the_papers_sum(design, stretch):
    pair, sums, start = both(*design)
    x_r = start + stretch[0] * (pair.first.median() - start)
    x_s = x_r + stretch[1] * pair.gap.median()
    assert pair.pdf(x_r, x_s) == close(sums.pdf(x_r - start, x_s - x_r))


def test_the_density_on_and_outside_its_edges():
    pair, sums, start = both(30, 20, 21, 30)
    assert pair.pdf(start, start + 2) == close(sums.pdf(0, 2))
    outside = pair.pdf(
        [start - 0.1, start + 1, start + 1, math.inf, 1e300], [5, start, start + 1, math.inf, 1e301]
    )
    assert outside.tolist() == [0] * 5
    assert pair.pdf(np.full((3, 1), 2.0), [3.0, 4.0]).shape == (3, 2)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("chance", [1 - 1e-6, 0.5, 1e-30])
def test_both_conditionals_are_the_papers_sums(design, chance):
    pair, sums, start = both(*design, alpha=1.5, beta=design[1] / 10)
    x_r, gap = pair.first.isf(chance), pair.gap.isf(chance)
    second, first = pair.second_given(x_r), pair.first_given_gap(gap)
    for q in (0.3, 1e-9):
        assert float(sums.conditional_sf(0, x_r - start, second.isf(q) - x_r)) == close(q, 1e-6)
        assert float(sums.conditional_sf(1, gap, first.isf(q) - start)) == close(q, 1e-6)
    assert float(sums.conditional_cdf(0, x_r - start, second.ppf(1e-4) - x_r)) == close(1e-4, 1e-6)
    assert second.mean() - x_r == close(sums.conditional_mean(x_r - start))
    assert pair.regression([x_r]) == close([second.mean()])


@pytest.mark.parametrize(("r", "affine"), [(21, True), (25, False)])
def test_the_regression_is_affine_only_for_the_next_failure(r, affine):
    bend = np.diff(paper().predict_pair(r, 30).regression([1.74, 11.74, 21.74]), 2).item()
    assert (abs(bend) < 1e-8) if affine else (abs(bend) > 0.01)


@pytest.mark.parametrize("ranks", [(500_000, 900_000), (4, 900_000), (500_000, 500_001)])
def test_a_million_units(ranks):
    pair = fitted(10**6, 3).predict_pair(*ranks)
    x_r = pair.first.median()
    given_first = pair.second_given(x_r)
    x_s = given_first.ppf([0.01, 0.5, 0.99])
    assert pair.pdf(x_r, x_s) == close(pair.first.pdf(x_r) * given_first.pdf(x_s), 1e-6)
    region = pair.two_step(0.81)
    assert np.diff(given_first.cdf(region.second(x_r))) == close([0.9])
    assert near(region.contains(pair.rvs(40_000, rng=1)).mean(), 0.81, 40_000)


def test_the_papers_example():
    pair = paper().predict_pair(21, 30)
    assert pair.two_step(0.95).first == pytest.approx((1.74, 1.74 + 0.722), abs=5e-4)
    assert pair.two_step(0.95).second(2.24) == pytest.approx((2.24, 2.24 + 13.059), abs=5e-4)
    assert pair.two_step(0.80).first == pytest.approx((1.74, 1.74 + 0.4258), abs=5e-5)
    assert pair.mean() == close(1.74 + 35.79 / 19 * np.array([0.1, (1 / np.arange(1, 11)).sum()]))


@pytest.mark.parametrize("design", [(30, 20, 25, 30), (30, 2, 3, 9), (60, 10, 30, 45)])
@pytest.mark.parametrize("form", ["centred", "upper", "lower"])
@pytest.mark.parametrize(("level", "first_level"), [(0.5, 0.6), (0.999998, 0.999999)])
def test_each_step_has_its_level(design, form, level, first_level):
    pair, sums, start = both(*design)
    region = pair.two_step(level, first=form, second=form, first_level=first_level)
    low, high = np.array(region.first) - start
    assert 1 - sums.first_sf(low) + sums.first_sf(high) == close(1 - first_level)
    x_r = pair.first.median()
    lower, upper = np.array(region.second(x_r)) - x_r
    miss = sums.conditional_cdf(0, x_r - start, lower) + sums.conditional_sf(0, x_r - start, upper)
    assert float(miss) == close(1 - level / first_level, 1e-6)
    if form == "centred":
        assert lower == pytest.approx(max(2 * sums.conditional_mean(x_r - start) - upper, 0))
        assert low == pytest.approx(max(2 * (pair.mean()[0] - start) - high, 0))
    else:
        assert (low, lower) == (0, 0) if form == "upper" else high == upper == region.volume == math.inf
    assert np.isfinite(region.outline()).all()


@pytest.mark.parametrize(("r", "level"), [(21, 0.95), (25, 0.95), (25, 0.5)])
def test_the_area_and_the_outline_follow_the_slices(r, level):
    region = paper().predict_pair(r, 30).two_step(level)
    area = integrate.fixed_quad(
        np.vectorize(lambda x: np.diff(region.second(x)).item()), *region.first, n=12
    )[0]
    assert region.volume == close(area, 1e-6)
    x, y = region.outline().T
    assert (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 == close(area, 1e-4)


@pytest.mark.parametrize("name", UNUSUAL)
def test_the_region_holds_its_level_for_any_sample(name):
    posterior = UNUSUAL[name]
    pair = posterior.predict_pair(posterior.sample.m + 3, posterior.sample.m + 9)
    draws = simulated_future(posterior, 9, 50_000, np.random.default_rng(2))[:, [2, 8]]
    for region in (pair.two_step(0.8), pair.two_step(0.8, first="lower", second="upper")):
        inside = region.contains(draws)
        assert near(inside.mean(), 0.8, 50_000)
        assert np.array_equal(inside[:20], region.contains(draws[:20]))  # interpolated, and solved
    assert near((pair.rvs(50_000, rng=3)[:, 1] < pair.second.ppf(0.3)).mean(), 0.3, 50_000)


@settings(max_examples=15, deadline=None)
@given(st.integers(2, 20), st.integers(1, 5), st.integers(1, 5), st.floats(0.05, 0.99), st.integers(-30, 30))
def test_both_regions_scale_with_the_unit_and_the_hpd_is_smaller(m, first, second, level, power):
    unit = 10.0**power
    plain, scaled = (
        fitted(30, m, unit=each).predict_pair(m + first, m + first + second) for each in (1, unit)
    )
    area, least = plain.two_step(level).volume, plain.hpd(level).volume
    assert scaled.two_step(level).volume == close(area * unit**2)
    assert scaled.hpd(level).volume == close(least * unit**2, 2e-4)
    assert least < area


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: paper().predict_pair(25, 25), "must be below s"),
        (lambda: paper().predict_pair(20, 25), "already failed"),
        (lambda: paper().predict_pair(25, 31), "past the last rank"),
        (lambda: paper().predict_pair(21, 30).two_step(95), "write 0.95"),
        (lambda: paper().predict_pair(21, 30).hpd(95), "write 0.95"),
        (lambda: paper().predict_pair(21, 30).two_step(first="left"), "'centred'"),
        (lambda: paper().predict_pair(21, 30).two_step(0.95, first_level=0.9), "no room"),
        (lambda: paper().predict_pair(21, 30).second_given(0.5), "ages since its start"),
        (lambda: paper().predict_pair(21, 30).two_step().second(0.5), "ages since its start"),
        (lambda: paper().predict_pair(21, 30).first_given_gap(-1), "negative"),
        (lambda: paper().predict_pair(21, 30).pdf(2, math.nan), "missing"),
        (lambda: VAGUE.predict_pair(1, 5).hpd(), "too large"),
        (lambda: VAGUE.predict_pair(1, 5).two_step(first="upper"), "too large"),
        (lambda: fitted(30, 1).predict_pair(2, 3).two_step(), r"m \+ α > 1"),
    ],
)
def test_bad_input_is_named(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
