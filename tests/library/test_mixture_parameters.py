"""A mixture's parameters, B-lives, reliability and mean life, and the digits of its far limits."""

import pickle

import numpy as np
import pytest
from scipy import integrate, interpolate, optimize, special, stats

import nextfail as nf
from nextfail import Component, Mixture

RATE = stats.gamma(2, scale=1 / 1.5)
MODEL = Mixture(Component("exponential", RATE), Component("rayleigh", 0.2), weight=stats.beta(4, 4))
TAILS = [0.025, 0.5, 0.975]
FIVE_SEEN = nf.censored([0.1, 0.4, 0.5, 0.9, 1.3], n=12)

INSPECTED = np.array(  # lower, upper, count, entry
    [[0, 0.5, 9, 0], [0.5, 1, 5, 0], [1, 2, 7, 0.5], [1.2, 1.2, 1, 0.3], [2, np.inf, 9, 1], [3, np.inf, 2, 0]]
).T
LIVES = MODEL.given(p=0.4, theta1=2).simulate(10_000, rng=1)
MANY = np.array([LIVES, LIVES, np.ones(10_000), np.zeros(10_000)])


def survival(t, p, theta):
    return p * np.exp(-theta * t) + (1 - p) * np.exp(-0.2 * t**2)


def log_likelihood(rows, p, theta):
    lower, upper, count, entry = rows
    timed = lower == upper
    t = lower[timed]
    density = p * theta * np.exp(-theta * t) + (1 - p) * 0.4 * t * np.exp(-0.2 * t**2)
    between = survival(lower[~timed], p, theta) - survival(upper[~timed], p, theta)
    watched = survival(entry[entry > 0], p, theta)
    return (
        np.log(density) @ count[timed] + np.log(between) @ count[~timed] - np.log(watched) @ count[entry > 0]
    )


class Slices:
    """The posterior on lines of equal p, each integrated along log θ by a spline."""

    def __init__(self, rows, shares, rates):
        self.p, self.logs = shares, np.log(rates)
        heights = np.array([log_likelihood(rows, p, rates[:, None]) for p in shares])
        heights += MODEL.weight.logpdf(shares)[:, None] + RATE.logpdf(rates) + self.logs
        self.lines = [
            interpolate.CubicSpline(self.logs, row).antiderivative()
            for row in np.exp(heights - heights.max())
        ]
        self.masses = np.array([line(self.logs[-1]) for line in self.lines])

    def below(self, rates):
        """The chance that θ is below a rate, which is given for each p."""
        logs = np.log(np.clip(np.broadcast_to(rates, self.p.shape), *np.exp(self.logs[[0, -1]])))
        return sum(line(x) for line, x in zip(self.lines, logs, strict=True)) / self.masses.sum()

    def share_below(self, p):
        area = interpolate.CubicSpline(self.p, self.masses).antiderivative()
        return area(p) / area(self.p[-1])

    def survival_below(self, t, level):
        first = (level - (1 - self.p) * np.exp(-0.2 * t**2)) / self.p
        return 1 - self.below(-np.log(np.maximum(first, 1e-300)) / t)

    def mean_below(self, mean):
        first = (mean - (1 - self.p) * np.sqrt(np.pi / 0.8)) / self.p
        return 1 - self.below(1 / np.maximum(first, 1e-300))


@pytest.mark.parametrize(
    ("rows", "shares", "rates"),
    [
        (INSPECTED, np.linspace(0.002, 0.998, 400), np.geomspace(0.002, 20, 200)),
        (MANY, np.linspace(0.34, 0.46, 61), np.geomspace(1.5, 2.7, 61)),
    ],
    ids=["inspections with late entry", "10,000 values"],
)
def test_each_quantity_has_four_digits(rows, shares, rates):
    posterior, exact = MODEL.fit(nf.inspections(*rows)), Slices(rows, shares, rates)
    for law, cdf in [
        (posterior.parameter("p"), exact.share_below),
        (posterior.parameter("theta1"), exact.below),
        (posterior.life_quantile(0.1), lambda t: exact.survival_below(t, 0.9)),
        (posterior.reliability(0.7), lambda level: exact.survival_below(0.7, level)),
        (posterior.mean_life(), exact.mean_below),
    ]:
        for chance, limit in zip(TAILS, law.ppf(TAILS), strict=True):
            assert cdf(limit * (1 - 1e-4)) < chance < cdf(limit * (1 + 1e-4)), law.name
    best = optimize.minimize(
        lambda x: -log_likelihood(rows, *x), [0.4, 2], method="Nelder-Mead", options={"xatol": 1e-7}
    )
    assert [posterior.mle().parameters[name] for name in ("p", "theta1")] == pytest.approx(best.x, rel=1e-4)


def test_three_free_parameters_give_the_closed_form_of_the_one_that_matters():
    idle = Component("weibull", RATE, stats.gamma(3))
    posterior = Mixture(Component("exponential", RATE), idle, weight=1).fit(FIVE_SEEN)
    rates = stats.gamma(2 + 5, scale=1 / (1.5 + FIVE_SEEN.time_on_test)).isf(TAILS)
    assert posterior.mean_life().ppf(TAILS) == pytest.approx(1 / rates, rel=1e-4)
    assert posterior.life_quantile(0.5).ppf(TAILS) == pytest.approx(np.log(2) / rates, rel=1e-4)
    assert posterior.parameter("a2").ppf(TAILS) == pytest.approx(stats.gamma(3).ppf(TAILS), rel=1e-4)


@pytest.mark.parametrize(
    "part",
    [
        Component("exponential", 3),
        Component("rayleigh", 0.3),
        Component("weibull", 2, 0.7),
        Component("gompertz", 0.5, 2),
        Component("gompertz", 6, 0.01),
        Component("lomax", 3.5, 2),
        Component("burr12", 2, 1.5),
        Component(lambda t, a: t + t**a, 1, 2),
    ],
    ids=repr,
)
def test_the_mean_life_is_the_area_under_the_survival_function(part):
    life = Mixture(part, Component("exponential"), weight=0.7).given()
    assert life.mean() == pytest.approx(integrate.quad(life.sf, 0, np.inf)[0], rel=1e-6)


def test_a_notebook_shows_the_summary_rounded_and_says_so():
    posterior = MODEL.fit(FIVE_SEEN)
    shown, full = posterior._repr_html_(), posterior.summary()
    assert "rounded" in shown
    assert all(f">{float(f'{median:.2g}'):g}<" in shown for median in full["median"])


def test_a_limit_far_out_in_a_heavy_tail_has_its_digits():
    """A Lomax life with a vague θ is the exponential model on the scale log(1 + t)."""
    vague, times = stats.gamma(0.1, scale=10), np.array([0.5, 40])
    model = Mixture(Component("lomax", vague, 1), Component("rayleigh", RATE), weight=1)
    future = model.fit(nf.censored(times, n=6)).predict(6)
    exact = nf.Exponential(nf.GammaPrior(0.1, 0.1)).fit(nf.censored(np.log1p(times), n=6)).predict(6)
    assert future.upper_bound(0.975) > 1e39
    for level in (0.95, 0.99):
        assert future.interval(level) == pytest.approx(np.expm1(exact.interval(level)), rel=1e-4)
    assert pickle.loads(pickle.dumps(future)).median() == future.median()


def test_a_limit_beyond_the_nodes_warns_and_a_draw_or_a_set_does_not(monkeypatch):
    monkeypatch.setattr("nextfail._engines.mixture.ladder._MOST_NODES", 0)
    monkeypatch.setattr("nextfail._engines.mixture.ladder._NODES_ALLOWED", 3000)
    posterior = MODEL.fit(FIVE_SEEN)
    for future in (posterior.predict(12), posterior.predict_median(2)):
        with pytest.warns(nf.AccuracyWarning, match="short of 4 digits"):
            future.isf(special.ndtr(-7))
    future = posterior.predict(12)  # any warning is an error in these tests
    assert future.hpd()[0].lower < np.median(future.rvs(200, rng=1)) < future.shortest().upper
