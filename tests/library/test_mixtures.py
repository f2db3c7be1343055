"""Mixtures against brute force, against the exponential model, and against their own prior."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mixture_grid import Grid, gap_cdf
from scipy import integrate, stats

import nextfail as nf
from nextfail import Component, Mixture, OrderStatistics
from nextfail import GeneralizedOrderStatistics as GOS

PAPER = Mixture(
    Component("gompertz", theta=1, a=stats.expon(1, 1)),
    Component("gompertz", theta=1, a=stats.expon(1, 2)),
    weight=stats.beta(1.5, 2),
)
TRUTH = PAPER.given(p=0.516065, a1=1.46186, a2=3.1847)
FIVE_SEEN = nf.censored([0.1, 0.4, 0.5, 0.9, 1.3], n=12)
RATE = stats.gamma(2, scale=1 / 1.5)
EXPONENTIAL = nf.Exponential(nf.GammaPrior(2, 1.5)).fit(FIVE_SEEN)


def assert_digits(future, cdf, digits=4):
    """Both ends of the 95% interval are right, relative to the wait for them."""
    ends = np.array(future.interval(0.95))
    waits = abs(ends - future.support[0])
    errors = (np.array([cdf(t) for t in ends]) - [0.025, 0.975]) / future.pdf(ends) / waits
    assert abs(errors).max() < 10.0**-digits


def drawn_sample(model, scheme, m, first=1, seed=1):
    life = model.given(**model.draw(rng=seed))
    return nf.Sample(life.simulate(scheme, m, rng=seed)[first - 1 :], scheme, first)


@pytest.mark.parametrize("scheme", [OrderStatistics(20), GOS(12, -1, 1), GOS(15, 0.7, 2.5)], ids=repr)
def test_the_papers_model_agrees_with_brute_force(scheme):
    sample = nf.Sample(TRUTH.simulate(scheme, 10, rng=2)[1:], scheme, first=2)
    posterior, grid = PAPER.fit(sample), Grid(PAPER, sample, 61, reach=5)
    assert posterior.error < 1e-4
    assert_digits(posterior.predict(12), lambda t: grid.cdf(t, 12))
    assert_digits(posterior.predict(2, new=GOS(6, -0.5, 2)), lambda t: grid.cdf(t, 2, GOS(6, -0.5, 2)))
    assert_digits(posterior.predict_median(5), lambda t: grid.cdf(t, 3, OrderStatistics(5)))


@pytest.mark.parametrize(
    ("one", "other", "scheme"),
    [
        (Component("exponential", RATE), Component("rayleigh", 2), OrderStatistics(12)),
        (Component("weibull", 1, stats.uniform(0.5, 3)), Component("lomax", 3, 2), nf.Records(2)),
        (Component("burr12", 2, stats.lognorm(0.4, scale=2)), Component("exponential"), nf.Records(1, True)),
        (Component("lomax", 4, stats.gamma(3)), Component("gompertz", 0.5, 1), GOS(9, 2, 0.5)),
    ],
)
def test_each_family_agrees_with_brute_force(one, other, scheme):
    model = Mixture(one, other, weight=stats.beta(0.5, 0.5))
    sample = drawn_sample(model, scheme, 6, first=2)
    posterior, grid = model.fit(sample), Grid(model, sample, 71)
    assert_digits(posterior.predict(8), lambda t: grid.cdf(t, 8))
    assert_digits(
        posterior.predict_median(GOS(4, 1, 2)), lambda t: grid.even_median_cdf(t, GOS(4, 1, 2), 0.3)
    )


def test_suspensions_and_a_joint_factor_agree_with_brute_force():
    model = Mixture(
        Component("exponential", RATE),
        Component("rayleigh", RATE),
        weight=0.3,
        log_factor=lambda p, theta1, theta2, a1, a2: -2 * theta1 * theta2,
    )
    sample = nf.life_data([0.2, 0.5, 0.6, 1.1], [0.3, 0.9, 1.5, 1.5, 1.5])
    grid = Grid(model, sample, 61)
    assert_digits(model.fit(sample).predict(6), lambda t: grid.cdf(t, 6))


def test_500_observations_and_two_modes():
    part = Component("weibull", theta=1, a=stats.gamma(3))
    model = Mixture(part, part, weight=0.49)
    sample = nf.censored(model.given(a1=0.8, a2=5).simulate(600, 500, rng=3), n=600)
    posterior, grid = model.fit(sample), Grid(model, sample, 61, reach=4, refinements=2)
    first_is_steeper = grid.weights @ (grid.values["a1"] > grid.values["a2"])
    assert 0.1 < first_is_steeper < 0.9
    assert_digits(posterior.predict(560), lambda t: grid.cdf(t, 560))
    values, density = posterior.marginal("a1")
    assert np.trapezoid(density * (values > 2), values) == pytest.approx(first_is_steeper, abs=0.01)
    assert posterior.estimate().cdf(0.5) == pytest.approx(model.given(a1=0.8, a2=5).cdf(0.5), abs=0.04)


def test_an_even_median_can_fall_in_the_valley_between_two_populations():
    model = Mixture(Component("weibull", 1, 12), Component("weibull", 5.0**-12, 12), stats.beta(4, 4))
    sample = nf.censored([0.9, 1.0, 4.5, 5.1], n=5)
    future, grid = model.fit(sample).predict_median(4), Grid(model, sample, 31)
    for t in (1, 2.6, 2.9, 4.8):
        assert future.cdf(t) == pytest.approx(grid.even_median_cdf(t, OrderStatistics(4), 0.05, 8), abs=2e-5)
    assert len(future.hpd(0.95)) == 3


def test_five_free_parameters_agree_with_brute_force():
    model = Mixture(
        Component("weibull", RATE, stats.gamma(6, scale=0.2)),
        Component("gompertz", RATE, stats.gamma(4, scale=0.5)),
        weight=stats.beta(2, 2),
    )
    posterior, grid = model.fit(FIVE_SEEN), Grid(model, FIVE_SEEN, 13, reach=4.2)
    assert_digits(posterior.predict(10), lambda t: grid.cdf(t, 10), digits=2)
    assert_digits(posterior.predict(1, new=3), lambda t: grid.cdf(t, 1, OrderStatistics(3)), digits=2)
    assert model.fit(FIVE_SEEN).predict(10).interval() == posterior.predict(10).interval()


def test_one_exponential_component_gives_the_exponential_model():
    posterior = Mixture(Component("exponential", RATE), Component("weibull", 1, 2), weight=1).fit(FIVE_SEEN)
    for ask in (
        lambda fitted: fitted.predict(6),
        lambda fitted: fitted.predict(12),
        lambda fitted: fitted.predict(3, new=nf.Records(2)),
        lambda fitted: fitted.predict(3, new=nf.Records(2, lower=True)),
        lambda fitted: fitted.predict_median(4),
    ):
        ours, exact = ask(posterior), ask(EXPONENTIAL)
        assert ours.interval() == pytest.approx(exact.interval(), rel=1e-5)
        assert ours.mean() == pytest.approx(exact.mean(), rel=1e-5)


@pytest.mark.parametrize("other", [Component("rayleigh"), Component("rayleigh", RATE)], ids=["1", "2"])
def test_a_future_much_sharper_than_the_posterior_is_no_staircase(other):
    posterior = Mixture(Component("exponential", RATE), other, weight=1).fit(FIVE_SEEN)
    for size in (10_000, 1_000_001):
        ours, exact = posterior.predict_median(size), EXPONENTIAL.predict_median(size)
        times = np.linspace(*exact.interval(0.95), 15)
        assert ours.interval() == pytest.approx(exact.interval(), rel=1e-4)
        assert ours.pdf(times) == pytest.approx(exact.pdf(times), rel=2e-3)
    assert ours.mean() == pytest.approx(exact.mean(), rel=1e-4)
    assert np.array(ours.hpd()) == pytest.approx(np.array(exact.hpd()), rel=1e-3)
    ours, exact = (fitted.predict_count(by=1, new=10_000) for fitted in (posterior, EXPONENTIAL))
    counts = np.arange(1000, 8000, 333)
    assert ours.cdf(counts) == pytest.approx(exact.cdf(counts), abs=1e-4)
    assert ours.pmf(counts) == pytest.approx(exact.pmf(counts), abs=1e-3 * exact.pmf(counts).max())


def test_counts_and_the_cheapest_interval_agree_with_brute_force():
    posterior, grid = PAPER.fit(FIVE_SEEN), Grid(PAPER, FIVE_SEEN, 25)
    at_least = [grid.cdf(1.6, rank) for rank in range(6, 13)]
    assert posterior.predict_count(by=1.6).sf(np.arange(7)) == pytest.approx(at_least, abs=1e-4)
    assert posterior.predict_count(by=1.3).pmf(0) == pytest.approx(1)
    best = posterior.predict(9).optimal(nf.Loss(1, 5, 20))
    assert [grid.cdf(t, 9) for t in best] == pytest.approx([0.2, 0.95], abs=1e-4)
    early = integrate.fixed_quad(np.vectorize(lambda t: grid.cdf(t, 9)), 1.3, best.lower, n=10)[0]
    late = integrate.fixed_quad(np.vectorize(lambda t: 1 - grid.cdf(t, 9)), best.upper, 3.5, n=25)[0]
    assert best.risk == pytest.approx(best.upper - best.lower + 5 * early + 20 * late, rel=1e-4)


@pytest.mark.parametrize("scheme", [OrderStatistics(12), GOS(12, -1, 1)], ids=["ranks", "records"])
def test_intervals_are_calibrated_over_the_prior(scheme):
    model, rng, chances = replace(PAPER, digits=2), np.random.default_rng(5), []
    odd, even = replace(scheme, n=5), replace(scheme, n=4)
    for _ in range(50):
        life = model.given(**model.draw(rng=rng))
        sample = nf.Sample(life.simulate(scheme, 8, rng=rng)[1:], scheme, first=2)
        posterior = model.fit(sample)
        gained = life.cumulative_hazard(posterior.predict(10).interval(0.95)) - life.cumulative_hazard(
            sample.end
        )
        row = [gap_cdf(gained, 2, scheme.rate(10), scheme.fall)]
        for new in (odd, even):
            medians = np.median(life.simulate(new, size=300, rng=rng), axis=1)
            row.append((medians[:, None] < posterior.predict_median(new).interval(0.95)).mean(axis=0))
        chances.append(row)
    errors = stats.sem(chances)
    assert errors.max() < 0.012
    assert np.all(abs(np.mean(chances, axis=0) - [0.025, 0.975]) < 3.3 * errors)


@pytest.mark.parametrize(
    ("part", "exists"),
    [
        (Component("exponential", stats.gamma(0.9)), False),
        (Component("exponential", stats.expon()), False),
        (Component("exponential", stats.gamma(1.2)), True),
        (Component("rayleigh", stats.gamma(0.6)), True),
        (Component("rayleigh", stats.gamma(0.4)), False),
        (Component("weibull", 1, stats.lognorm(0.1)), False),
        (Component("weibull", 1, stats.uniform(0.5, 2)), True),
        (Component("gompertz", stats.gamma(0.7), stats.gamma(0.7)), True),
        (Component("lomax", stats.lognorm(0.1, scale=9), 1), False),
        (Component("lomax", stats.uniform(1.5, 1), 1), True),
        (Component("lomax", 3, stats.halfcauchy()), False),
        (Component("lomax", 1, 1), False),
        (Component("burr12", 0.6, 2), True),
        (Component("burr12", 0.4, 2), False),
    ],
    ids=repr,
)
def test_a_mean_that_does_not_exist_is_infinite(part, exists):
    future = Mixture(part, Component("exponential"), weight=0.5, digits=2).fit(FIVE_SEEN).predict(12)
    assert np.isfinite(future.mean()) == exists
    assert np.isfinite(future.optimal(nf.Loss(1, 10, 10)).risk) == exists


@settings(max_examples=5, deadline=None)
@given(st.integers(-40, 40), st.integers(0, 1000))
def test_the_unit_of_time_does_not_matter(exponent, seed):
    def model(unit):
        one = Component("gompertz", 1 / unit, stats.uniform(1 / unit, 2 / unit))
        return Mixture(one, Component("rayleigh", stats.gamma(2, scale=unit**-2)), weight=0.4)

    unit, times = 10.0**exponent, drawn_sample(model(1.0), OrderStatistics(9), 5, seed=seed).values
    plain, scaled = (model(u).fit(nf.censored(times * u, n=9)).predict(8) for u in (1.0, unit))
    assert np.divide(scaled.interval(), unit) == pytest.approx(plain.interval(), rel=1e-4)
    assert scaled.mean() / unit == pytest.approx(plain.mean(), rel=1e-4)


def test_the_posterior_of_the_parameters_agrees_with_brute_force():
    posterior, grid = PAPER.fit(FIVE_SEEN), Grid(PAPER, FIVE_SEEN, 25)
    draws = posterior.draw(4000, rng=1)
    for name in ("p", "a1", "a2"):
        mean = grid.weights @ grid.values[name]
        values, density = posterior.marginal(name)
        assert np.trapezoid(density * values, values) == pytest.approx(mean, rel=0.01)  # 0.2% is cut off
        assert draws[name].mean() == pytest.approx(mean, abs=4 * stats.sem(draws[name]))
        below = draws[name][:, None] < posterior.quantile(name, [0.1, 0.5, 0.9])
        assert below.mean(axis=0) == pytest.approx([0.1, 0.5, 0.9], abs=0.025)


def test_the_joint_density_is_normalized():
    posterior = Mixture(Component("exponential", RATE), Component("rayleigh"), weight=1).fit(FIVE_SEEN)
    rates = np.array([-1, 0.2, 0.5, 2])
    assert np.exp(posterior.logpdf(theta1=rates)) == pytest.approx(EXPONENTIAL.theta.pdf(rates), rel=1e-4)


def test_known_parameters_give_the_true_law():
    model = Mixture(Component("gompertz", a=1.46186), Component("gompertz", a=3.1847), weight=0.516065)
    posterior, times = model.fit(FIVE_SEEN), np.array([0.1, 0.4, 1])
    assert posterior.error == 0
    assert posterior.predict(3, new=5).cdf(times) == pytest.approx(stats.beta(3, 3).cdf(TRUTH.cdf(times)))
    assert posterior.predict_count(by=0.4, new=9).mean() == pytest.approx(9 * TRUTH.cdf(0.4))
    assert posterior.estimate().cdf(times) == pytest.approx(TRUTH.cdf(times))


def test_a_missed_accuracy_is_reported(monkeypatch):
    monkeypatch.setattr("nextfail._engines.mixture.ladder._MOST_NODES", 0)
    ordered = replace(
        PAPER, log_factor=lambda p, theta1, theta2, a1, a2: np.where(a1 < a2, 0, -np.inf), digits=6
    )
    with pytest.warns(nf.AccuracyWarning, match="short of 6 digits"):
        assert ordered.fit(FIVE_SEEN).error > 1e-6
