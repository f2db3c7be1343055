"""Generalized order statistics, their simulation and their medians, for every model."""

import numpy as np
import pytest
from scipy import integrate, stats

import nextfail as nf
from nextfail import GeneralizedOrderStatistics as GOS

MIXTURE = nf.Mixture(nf.Component("rayleigh", stats.gamma(2)), nf.Component("exponential"), weight=0.6)
# Each model, its known parameters, and the distribution function that they give.
MODELS = {
    "exponential": (nf.Exponential(), (2,), stats.expon(scale=0.5).cdf),
    "generalized": (nf.GeneralizedExponential(rate=0.5), (3,), stats.exponweib(3, 1, scale=2).cdf),
    "shifted": (nf.ShiftedExponential(), (3, 2), stats.expon(3, 2).cdf),
    "gamma": (nf.Gamma(2.5), (2,), stats.gamma(2.5, scale=0.5).cdf),
    "weibull": (nf.Weibull(), (2, 3), stats.weibull_min(2, scale=3).cdf),
    "lognormal": (nf.Lognormal(), (1, 0.5), stats.lognorm(0.5, scale=np.e).cdf),
    "normal": (nf.Normal(), (1, 2), stats.norm(1, 2).cdf),
    "mixture": (MIXTURE, (0.6, 2), lambda t: 1 - 0.6 * np.exp(-2 * t**2) - 0.4 * np.exp(-t)),
}
every_model = pytest.mark.parametrize("name", MODELS)


def life_of(name):
    model, parameters, _ = MODELS[name]
    return model.given(*parameters)


def fitted(name, scheme, m=8, first=2):
    return MODELS[name][0].fit(
        nf.Sample(life_of(name).simulate(scheme, m, rng=4)[first - 1 :], scheme, first)
    )


@every_model
@pytest.mark.parametrize("scheme", [GOS(6, 0, 1), GOS(6, -1, 2), GOS(6, 1.5, 0.4)], ids=repr)
def test_simulated_values_are_products_of_powers_of_uniforms(name, scheme):
    survival = 1 - MODELS[name][2](life_of(name).simulate(scheme, 5, size=1000, rng=1))
    rates = scheme.k + (6 - np.arange(1, 6)) * (scheme.m + 1)
    uniforms = (survival / np.column_stack([np.ones(1000), survival[:, :-1]])) ** rates
    assert stats.kstest(uniforms, "uniform").pvalue.min() > 0.001
    assert abs(np.corrcoef(uniforms.T) - np.eye(5)).max() < 0.11


@every_model
def test_order_statistics_and_records_are_special_cases(name):
    for general, special in ((GOS(12, 0, 1), nf.OrderStatistics(12)), (GOS(12, -1, 2), nf.Records(2))):
        one, other = (fitted(name, scheme).predict(11).interval() for scheme in (general, special))
        assert one == pytest.approx(other, rel=1e-9)


@every_model
def test_records_are_the_limit_as_the_step_parameter_falls(name):
    near, at = (fitted(name, GOS(12, m, 1.5)).predict(10).interval() for m in (-1 + 1e-8, -1))
    assert near == pytest.approx(at, rel=1e-5)


@pytest.mark.parametrize("name", ["exponential", "generalized", "shifted", "gamma", "weibull", "normal"])
def test_a_later_rank_is_covered_at_its_level(name):
    """Under the prior 1/σ the predictive cdf at the true value is uniform. A shape has a prior of its own."""
    scheme, rng, chances = GOS(9, 0.7, 0.6), np.random.default_rng(2), []
    model, life = MODELS[name][0], life_of(name)
    for _ in range(100):
        if name == "generalized":
            model = nf.GeneralizedExponential(nf.GammaPrior(3, 1))
            life = model.given(rng.gamma(3))
        values = life.simulate(scheme, rng=rng)
        chances.append(model.fit(nf.Sample(values[1:5], scheme, first=2)).predict(8).cdf(values[7]))
    assert stats.kstest(chances, "uniform").pvalue > 0.005


@every_model
def test_an_odd_median_is_the_middle_rank(name):
    posterior, new = fitted(name, GOS(12, 0.5, 2)), GOS(7, -0.5, 1.5)
    assert posterior.predict_median(new).interval() == posterior.predict(4, new=new).interval()


@every_model
def test_an_even_median_is_the_midpoint_of_its_ranks(name):
    """Its mean is that of the two ranks, its density is its cdf's slope, and it lies between them."""
    posterior, new = fitted(name, nf.OrderStatistics(40), m=30), GOS(4, 0.5, 2)
    median, (early, late) = posterior.predict_median(new), (posterior.predict(r, new=new) for r in (2, 3))
    low, high = median.interval(0.9)
    assert integrate.fixed_quad(median.pdf, low, high, n=20)[0] == pytest.approx(0.9, abs=1e-5)
    assert median.cdf([low, high]) + median.sf([low, high]) == pytest.approx(1, abs=1e-6)
    assert np.all((early.cdf([low, high]) > [0.05, 0.95]) & (late.cdf([low, high]) < [0.05, 0.95]))
    assert median.mean() == pytest.approx((early.mean() + late.mean()) / 2, rel=1e-5)


@every_model
@pytest.mark.parametrize("new", [GOS(2, 0, 1), GOS(5, 0, 1), GOS(6, -1, 1)], ids=repr)
def test_after_much_data_a_median_follows_its_true_law(name, new):
    model, life = MODELS[name][0], life_of(name)
    posterior = model.fit(nf.censored(life.simulate(2000, rng=1), n=2000))
    medians = np.median(posterior.estimate().simulate(new, size=20_000, rng=2), axis=1)
    below = (medians[:, None] < posterior.predict_median(new).ppf([0.05, 0.5, 0.95])).mean(axis=0)
    assert np.all(abs(below - [0.05, 0.5, 0.95]) < [0.005, 0.012, 0.005])


def test_the_median_of_two_exponential_lives_has_a_closed_form():
    sample = nf.censored([0.3, 0.5, 1.2], n=6)
    median, times = nf.Exponential().fit(sample).predict_median(2), np.array([1e-4, 0.5, 3, 1e3])
    law = stats.betaprime(2, 3, scale=sample.time_on_test / 2)
    for method in ("cdf", "sf", "pdf"):
        assert getattr(median, method)(times) == pytest.approx(getattr(law, method)(times), rel=1e-6, abs=0)


def test_the_median_of_two_normal_lives_is_students():
    values = np.array([-0.3, 0.5, 1.2, 2.0, 4.1])
    law = stats.t(4, values.mean(), values.std(ddof=1) * np.sqrt(1 / 2 + 1 / 5))
    median = nf.Normal().fit(nf.censored(values, n=5)).predict_median(2)
    assert median.interval(0.99) == pytest.approx(law.interval(0.99), rel=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GOS(5, -1.5, 1), "at least -1"),
        (lambda: GOS(5, 0, 0), "k must be positive"),
        (lambda: nf.Sample([1, 2, 3], GOS(4, 1, 1), first=3), "n is only 4"),
        (lambda: fitted("weibull", GOS(9, -1, 1)).predict(10), "past the last rank, 9"),
        (lambda: fitted("weibull", GOS(9, -1, 1)).predict_median(nf.Records()), "no median"),
        (lambda: life_of("mixture").simulate(GOS(4, 1, 1), 5), "past the scheme's end"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
