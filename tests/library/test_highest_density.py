"""Shortest intervals and highest-density sets, on laws whose answers are known another way."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

import nextfail as nf
from nextfail._laws.highest_density import hpd, shortest


class Measured:
    def tail_and_pdf(self, t, upper):
        tail = np.empty(len(t))
        tail[upper], tail[~upper] = self.sf(t[upper]), self.cdf(t[~upper])
        return tail, self.pdf(t)


class Law(Measured):
    """A scipy distribution with a predictive's interface; it counts the points that it is asked for."""

    def __init__(self, frozen):
        self.frozen, self.support, self.points = frozen, frozen.support(), 0

    def __getattr__(self, name):
        def method(x):
            self.points += np.size(x)
            with np.errstate(all="ignore"):
                return getattr(self.frozen, name)(x)

        return method


class Normals(Measured):
    support = (-np.inf, np.inf)

    def __init__(self, weights, means, spreads):
        self.weights = np.array(weights) / np.sum(weights)
        self.means, self.spreads = np.array(means, float), np.array(spreads, float)

    def z(self, t):
        return (np.asarray(t)[..., None] - self.means) / self.spreads

    def pdf(self, t):
        return np.exp(-(self.z(t) ** 2) / 2) / (self.spreads * np.sqrt(2 * np.pi)) @ self.weights

    def cdf(self, t):
        return special.ndtr(self.z(t)) @ self.weights

    def sf(self, t):
        return special.ndtr(-self.z(t)) @ self.weights

    def ppf(self, p):
        return self.solve(lambda t: self.cdf(t) < p)

    def isf(self, p):
        return self.solve(lambda t: self.sf(t) > p)

    def solve(self, too_early):
        low, high = -1e4, 1e4
        for _ in range(62):
            middle = (low + high) / 2
            early = too_early(middle)
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return low


def equal_density_interval(frozen, level):
    def ends(p):
        return frozen.ppf(p), frozen.isf(1 - level - p)

    p = optimize.brentq(
        lambda p: np.diff(frozen.logpdf(ends(p)))[0], 1e-40, (1 - level) * (1 - 1e-9), xtol=1e-40
    )
    return ends(p)


@pytest.mark.parametrize("level", [0.01, 0.5, 0.95, 0.9999])
@pytest.mark.parametrize(
    "frozen",
    [
        stats.gamma(2),
        stats.gamma(3, scale=1e-40),
        stats.gamma(1e6, scale=1e30),
        stats.gamma(4, loc=1000),
        stats.lognorm(2),
        stats.beta(2, 7),
        stats.t(1, loc=3),
        stats.gumbel_l(loc=20),
        stats.weibull_max(3, loc=-2),
    ],
    ids=lambda frozen: f"{frozen.dist.name}{frozen.args}",
)
def test_one_mode_gives_the_interval_with_equal_density_at_its_ends(frozen, level):
    expected = equal_density_interval(frozen, level)
    np.testing.assert_allclose(shortest(Law(frozen), level), expected, rtol=2e-6)
    np.testing.assert_allclose(hpd(Law(frozen), level), [expected], rtol=2e-6)


@pytest.mark.parametrize("level", [1e-4, 0.5, 0.95, 1 - 1e-10])
@pytest.mark.parametrize("frozen", [stats.expon(1.74), stats.gamma(0.1), stats.lomax(0.5)])
def test_a_falling_density_starts_at_the_lower_end(frozen, level):
    for lower, upper in [shortest(Law(frozen), level), *hpd(Law(frozen), level)]:
        assert lower == frozen.support()[0]
        assert upper == pytest.approx(frozen.isf(1 - level), rel=1e-6, abs=0)


def test_a_rising_density_stops_at_the_upper_end():
    law = Law(stats.beta(3, 1))
    assert shortest(law, 0.9) == (pytest.approx(0.1 ** (1 / 3), rel=1e-6), 1)
    assert hpd(law, 0.9) == [(pytest.approx(0.1 ** (1 / 3), rel=1e-6), 1)]


def test_a_density_unbounded_at_both_ends_gives_a_piece_at_each():
    edge = np.sin(np.pi * 0.4 / 2) ** 2
    np.testing.assert_allclose(hpd(Law(stats.arcsine()), 0.8), [(0, edge), (1 - edge, 1)], rtol=1e-6)


def test_a_flat_density_gives_some_interval_of_the_right_mass():
    [(lower, upper)] = hpd(Law(stats.uniform(2, 10)), 0.7)
    assert upper - lower == pytest.approx(7)


def test_an_answer_beyond_the_floats_is_infinite():
    assert shortest(Law(stats.lomax(0.001)), 0.95) == (0, np.inf)
    assert hpd(Law(stats.lomax(0.001)), 0.95) == [(0, np.inf)]


def test_far_modes_give_a_piece_each():
    z = stats.norm.ppf(0.95)
    pieces = hpd(Normals([1, 1, 1], [10, 100, 1000], [1, 1, 1]), 0.9)
    np.testing.assert_allclose(pieces, [(mean - z, mean + z) for mean in (10, 100, 1000)], rtol=1e-7)


def test_a_narrow_peak_of_little_mass_is_found_in_a_tail():
    _, (lower, upper) = hpd(Normals([0.999, 0.001], [0, 2.6], [1, 1e-4]), 0.9)
    assert 2.599 < lower < 2.6 < upper < 2.601


@pytest.mark.parametrize("narrow", [0, 1])
def test_the_shortest_interval_picks_the_better_of_two_nearly_equal_modes(narrow):
    spreads, means = [1.0001, 1.0001], [10, 50]
    spreads[narrow] = 1
    z = stats.norm.ppf(0.9)
    interval = shortest(Normals([1, 1], means, spreads), 0.4)
    np.testing.assert_allclose(interval, (means[narrow] - z, means[narrow] + z), rtol=1e-7)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.floats(0.02, 1), st.floats(0, 20), st.floats(0.05, 3)), min_size=2, max_size=4),
    st.floats(0.05, 0.995),
)
def test_any_mixture_against_a_search_on_a_grid(components, level):
    law = Normals(*zip(*components, strict=True))
    pieces = np.array(hpd(law, level))
    assert np.diff(law.cdf(pieces)).sum() == pytest.approx(level, abs=1e-6)
    t = np.linspace(-15, 35, 20001)
    inside = np.searchsorted(pieces.ravel(), t) % 2 == 1
    threshold = law.pdf(pieces[0, 0])
    assert np.all(law.pdf(t[inside]) >= threshold * (1 - 1e-5))
    assert np.all(law.pdf(t[~inside]) <= threshold * (1 + 1e-5))

    lower, upper = shortest(law, level)
    assert law.cdf(upper) - law.cdf(lower) == pytest.approx(level, abs=1e-6)
    p = np.linspace(0, 1 - level, 400)[1:-1]
    assert upper - lower <= np.min(law.ppf(p + level) - law.ppf(p)) * (1 + 1e-6)


@pytest.mark.parametrize("frozen", [stats.expon(), stats.gamma(3), stats.t(3)])
@pytest.mark.parametrize("solve", [shortest, hpd])
def test_a_few_hundred_evaluations_are_enough(solve, frozen):
    law = Law(frozen)
    solve(law, 0.95)
    assert law.points < 500


@pytest.mark.parametrize("level", [0.5, 0.99])
@pytest.mark.parametrize(
    ("model", "m", "rank", "new"),
    [
        (nf.Exponential(), 1, 30, None),  # no mean
        (nf.Exponential(), 20, 21, None),  # falls from the last failure
        (nf.Weibull(), 20, 30, None),
        (nf.Weibull(), 8, 2, 10),  # a pole at zero
        (nf.Lognormal(), 20, 1, 100),  # a pole, a valley and a hump
        (nf.Normal(), 10, 1, 100),  # no end on either side
        (nf.Gamma(0.4), 5, 3, nf.Records(lower=True)),
        (nf.GeneralizedExponential(), 20, 5000, 10**4),
    ],
    ids=str,
)
def test_the_predictives_of_every_model(model, m, rank, new, level):
    law = model.fit(nf.censored(nf.datasets.repairable_items()[:m], n=30)).predict(rank, new)
    lower, upper = law.shortest(level)
    assert law.cdf(upper) - law.cdf(lower) == pytest.approx(level, abs=1e-7)
    p = np.linspace(0, 1 - level, 25)[:-1]
    assert upper - lower <= np.min(law.ppf(p + level) - law.ppf(p)) * (1 + 1e-6)

    pieces = np.array(law.hpd(level))
    assert np.diff(law.cdf(pieces)).sum() == pytest.approx(level, abs=1e-7)
    t = law.ppf(special.expit(np.linspace(-12, 12, 40)))
    inside = np.searchsorted(pieces.ravel(), t) % 2 == 1
    ends = law.pdf(pieces[pieces > law.support.lower])
    np.testing.assert_allclose(ends, ends[0], rtol=1e-5)
    np.testing.assert_array_equal(inside, law.pdf(t) > ends[0])


def test_two_populations_give_a_piece_for_each():
    weak, strong = (nf.Component("weibull", theta=theta, a=4) for theta in (1, 1e-3))
    posterior = nf.Mixture(weak, strong, weight=stats.beta(5, 5)).fit(nf.censored([0.7, 0.9, 1.1, 4.5], n=7))
    law = posterior.predict(1, new=1)
    # Three units are weak and four strong, so a new one is weak with probability (5 + 3) / (10 + 7).
    parts, weights = stats.weibull_min(4, scale=[1, 1e3**0.25]), [8 / 17, 9 / 17]
    ends = np.reshape(law.hpd(0.9), (4, 1))
    assert parts.cdf(ends) @ weights @ [-1, 1, -1, 1] == pytest.approx(0.9, abs=1e-3)
    np.testing.assert_allclose(law.pdf(ends), law.pdf(ends[0, 0]), rtol=1e-5)
    assert law.shortest(0.4).upper < ends[1, 0] < ends[2, 0] < law.shortest(0.9).upper
