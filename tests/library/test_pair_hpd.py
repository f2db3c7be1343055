"""The exact HPD region of a pair, against the simplex, slice-by-slice integration and simulation."""

import numpy as np
import pytest
from joint_cases import TWO_CAMPS, UNUSUAL, fitted, near, paper, simulated_future
from scipy import optimize

import nextfail as nf


def polygon_area(points):
    x, y = (points - points[0]).T
    return abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def sliced(pair, region):
    """The region's probability and area, from each first failure's own conditional law."""
    start, drawn = pair.first.support.lower, region.outline()[:, 0]

    def slice_at(x_r):
        """The conditional law, a grid with its mode, and the joint density's excess over the threshold."""
        law = pair.second_given(x_r)
        marginal = pair.first.pdf(x_r)
        x = law.ppf([1e-9, 1e-4, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1 - 1e-7])
        x = np.union1d(x, np.linspace(x[2], x[6], 100))
        return law, x, lambda t: marginal * law.pdf(t) - region.threshold

    def highest(x_r):
        _, x, excess = slice_at(x_r)
        return excess(x).max()

    def end(guess, side):
        margin = side * min(np.ptp(drawn) / 50, (guess - start) / 3)
        outer = guess + margin
        return (
            outer
            if highest(outer) > 0
            else optimize.brentq(highest, outer, guess - margin, xtol=abs(margin) / 1e5)
        )

    knee = (drawn.max() - start) / 100 - start
    ends = np.log(np.array([end(drawn.min(), -1), end(drawn.max(), 1)]) + knee)
    points, weights = np.polynomial.legendre.leggauss(20)
    logs = ends.mean() + np.ptp(ends) / 2 * np.sin(points * np.pi / 2)
    weights = weights * np.ptp(ends) * np.pi / 4 * np.cos(points * np.pi / 2) * np.exp(logs)
    mass = area = 0
    for x_r, weight in zip(np.exp(logs) - knee, weights, strict=True):
        law, x, excess = slice_at(x_r)
        if len(above := np.flatnonzero(excess(x) > 0)):
            edges = [
                optimize.brentq(excess, x[i - 1], x[i]) if i else x[0] for i in (above[0], above[-1] + 1)
            ]
            mass += weight * pair.first.pdf(x_r) * np.ptp(law.cdf(edges))
            area += weight * np.ptp(edges)
    return mass, area


@pytest.mark.parametrize(("n", "m"), [(3, 1), (30, 20), (10**6, 2), (10**6, 10**5)])
@pytest.mark.parametrize("level", [0.001, 0.5, 0.95, 0.9999])
def test_for_the_next_two_it_is_the_simplex(n, m, level):
    posterior = fitted(n, m)
    region, future = posterior.predict_pair(m + 1, m + 2).hpd(level), posterior.predict_next(2)
    a, h = future.pareto
    c = (a * (a + 1) * h.prod() / region.threshold) ** (1 / (a + 2)) - 1
    assert 1 - (1 + c * (a + 1)) / (1 + c) ** (a + 1) == pytest.approx(level, abs=3e-5)
    assert region.volume == pytest.approx(future.hpd(level).volume, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("n", "m", "r", "s", "level"),
    [
        (30, 20, 21, 30, 0.95),
        (30, 20, 25, 30, 0.5),
        (30, 1, 15, 16, 0.8),
        (10**6, 2, 500_000, 900_000, 0.9),
        (10**5, 50_000, 50_001, 10**5, 0.5),
    ],
)
def test_its_mass_is_right_to_1e_4(n, m, r, s, level):
    pair = fitted(n, m).predict_pair(r, s)
    region = pair.hpd(level)
    mass, area = sliced(pair, region)
    assert mass == pytest.approx(level, abs=1e-4)
    assert region.volume == pytest.approx(area, rel=1e-3, abs=0)
    assert polygon_area(region.outline()) == pytest.approx(area, rel=3e-3, abs=0)


@pytest.mark.parametrize("name", UNUSUAL)
def test_it_holds_its_level_for_any_sample(name):
    posterior = UNUSUAL[name]
    region = posterior.predict_pair(posterior.sample.m + 3, posterior.sample.m + 9).hpd(0.8)
    draws = simulated_future(posterior, 9, 20_000, np.random.default_rng(2))[:, [2, 8]]
    assert near(region.contains(draws).mean(), 0.8, 20_000)


def test_a_mixed_prior_can_split_it():
    pair = nf.Exponential(TWO_CAMPS).fit(nf.censored([0.0003], 3000)).predict_pair(1200, 2500)
    region = pair.hpd(0.9)
    early, late = pair.first.ppf([0.2, 0.8])
    x_r = np.array([early, (early * late) ** 0.5, late])
    assert region.contains(np.c_[x_r, pair.regression(x_r)]).tolist() == [True, False, True]
    assert polygon_area(region.outline()) == pytest.approx(region.volume, rel=3e-3)
    assert near(region.contains(pair.rvs(20_000, rng=1)).mean(), 0.9, 20_000)


def test_a_contour_lies_at_its_density():
    pair = paper().predict_pair(25, 30)
    assert pair.pdf(*pair.contour(0.05).T) == pytest.approx(0.05, rel=2e-3)
    assert pair.contour(1000).shape == (0, 2)


def test_the_density_is_log_concave_in_log_waits():
    pair, rng = fitted(30, 2).predict_pair(9, 25), np.random.default_rng(1)
    one, other = rng.normal(0, 1.5, (2, 2, 400))

    def log_density(logs):
        return np.log(pair.pdf(*(pair.first.support.lower + np.exp(logs).cumsum(axis=0))))

    assert np.all(log_density((one + other) / 2) > (log_density(one) + log_density(other)) / 2)
