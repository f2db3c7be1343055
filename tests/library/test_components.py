"""Components and mixtures with known parameters, draws from the prior, and bad input."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import nextfail as nf
from nextfail import Component, Mixture

TIMES = np.array([1e-9, 0.01, 0.7, 3])
SAMPLE = nf.censored([0.1, 0.4, 0.5, 0.9], n=8)
PLAIN = Component("exponential")
FREE = Mixture(Component("weibull", stats.gamma(2), stats.gamma(3)), PLAIN, weight=0.5)
LAWS = [
    (Component("exponential", 2), stats.expon(scale=0.5)),
    (Component("rayleigh", 2), stats.rayleigh(scale=0.5)),
    (Component("weibull", 8, 3), stats.weibull_min(3, scale=0.5)),
    (Component("gompertz", 3, 1.5), stats.gompertz(2, scale=1 / 1.5)),
    (Component("lomax", 3, 2), stats.lomax(3, scale=2)),
    (Component("burr12", 3, 0.5), stats.burr12(0.5, 3)),
    (Component(lambda t, a: t**a, 8, 3), stats.weibull_min(3, scale=0.5)),
    (Component(np.log1p, 3), stats.lomax(3)),
]


@pytest.mark.parametrize(("component", "law"), LAWS)
def test_each_family_is_scipys(component, law):
    life = component.given()
    for method in ("cdf", "sf", "pdf"):
        assert getattr(life, method)(TIMES) == pytest.approx(getattr(law, method)(TIMES), rel=1e-8, abs=0)
    assert life.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]


def test_a_mixtures_hazards_keep_their_digits_in_both_tails():
    life = Mixture(Component("rayleigh", 2), Component("exponential", 0.5), weight=0.3).given()
    with mpmath.workdps(60):
        for t in map(mpmath.mpf, (1e-20, 0.1, 2, 1e4)):
            p = mpmath.mpf(0.3)
            one, other = p * mpmath.exp(-2 * t**2), (1 - p) * mpmath.exp(-t / 2)
            expected = -mpmath.log(one + other), (4 * t * one + other / 2) / (one + other)
            found = life.cumulative_hazard(float(t)), life.hazard(float(t))
            assert found == pytest.approx([float(x) for x in expected], rel=1e-12, abs=0)


@settings(max_examples=30, deadline=None)
@given(st.sampled_from(LAWS), st.sampled_from(LAWS), st.floats(0, 1), st.booleans())
def test_simulation_inverts_the_hazard(one, other, weight, lower):
    life = Mixture(one[0], other[0], weight).given()
    records = life.simulate(nf.Records(lower=lower), 6, rng=1)
    chance = "cdf" if lower else "sf"
    reached = weight * getattr(one[1], chance)(records) + (1 - weight) * getattr(other[1], chance)(records)
    assert -np.log(reached) == pytest.approx(np.random.default_rng(1).standard_exponential(6).cumsum())


def test_a_function_of_ones_own_predicts_as_the_named_family_does():
    own = Mixture(Component(lambda t, a: t**a, stats.gamma(2), stats.gamma(3)), PLAIN, weight=0.5)
    assert own.fit(SAMPLE).predict(7).interval() == pytest.approx(
        FREE.fit(SAMPLE).predict(7).interval(), 1e-6
    )


def test_a_gamma_prior_may_be_written_either_way():
    one, other = (
        Component("exponential", prior) for prior in (nf.GammaPrior(2, 4), stats.gamma(2, scale=0.25))
    )
    assert repr(one) == repr(other) == "Component('exponential', theta=gamma(2, scale=0.25))"


def test_draws_from_the_prior_obey_the_joint_factor():
    part = Component("exponential", stats.gamma(2))
    model = Mixture(part, PLAIN, 0.5, log_factor=lambda p, theta1, theta2, a1, a2: -3 * theta1)
    assert stats.kstest(model.draw(2000, rng=1)["theta1"], stats.gamma(2, scale=0.25).cdf).pvalue > 0.01
    assert model.draw(rng=1) == model.draw(rng=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Component("gumbel"), "choose from exponential"),
        (lambda: Component("weibull"), "needs a"),
        (lambda: Component("exponential", a=2), "has no parameter a"),
        (lambda: Component("exponential", 0), "theta must be positive"),
        (lambda: Component("exponential", "2"), "finite number"),
        (lambda: Component("exponential", stats.norm(5)), "allows negative values"),
        (lambda: Component("exponential", stats.gamma), "continuous and frozen"),
        (lambda: Component("exponential", stats.poisson(2)), "continuous and frozen"),
        (lambda: Component("exponential", stats.gamma(-1)), "check its parameters"),
        (lambda: Component("exponential", nf.GammaPrior()), "improper"),
        (lambda: Component("gompertz", a=stats.uniform(-1, 2)), "a must be positive"),
        (lambda: Component(lambda t, a: t**a), "calling it failed"),
        (lambda: Component(lambda t: np.exp(-t)), "rise with t"),
        (lambda: Component(lambda t: 1 - np.exp(-t)), "levels off"),
        (lambda: Mixture(PLAIN, nf.Weibull(), 0.5), "is not a component"),
        (lambda: Mixture(PLAIN, PLAIN, 1.2), "between 0 and 1"),
        (lambda: Mixture(PLAIN, PLAIN, stats.expon()), "between 0 and 1"),
        (lambda: Mixture(PLAIN, PLAIN, 0.5, digits=9), "from 1 to 6"),
        (lambda: Mixture(FREE.one, PLAIN, 0.5, log_factor=lambda p: p).fit(SAMPLE), "five arrays"),
        (lambda: Mixture(FREE.one, PLAIN, 0.5, log_factor=lambda *x: x[1] > 1).fit(SAMPLE), "a logarithm"),
        (lambda: Mixture(FREE.one, PLAIN, 0.5, log_factor=lambda *x: -np.inf).fit(SAMPLE), "impossible"),
        (lambda: FREE.given(theta1=1), "pass a1="),
        (lambda: FREE.given(theta1=1, a1=1, a2=1), "has no parameter a"),
        (lambda: FREE.given(p=2, theta1=1, a1=1), "between 0 and 1"),
        (lambda: FREE.fit([0.1, 0.2]), "not bare times"),
        (lambda: FREE.fit(nf.censored([0, 1], n=3)), "a time is zero"),
        (lambda: FREE.fit(SAMPLE).predict(9), "past the last rank"),
        (lambda: FREE.fit(SAMPLE).marginal("p"), "not a free parameter"),
        (lambda: FREE.fit(SAMPLE).logpdf(a1=1), "each free parameter"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
