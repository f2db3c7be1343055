"""A fleet's counts, waits and chances, against convolutions, quadrature and the laws of ranks."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

import nextfail as nf

CAGES = nf.datasets.bearing_cages()
TEST = nf.censored(nf.datasets.repairable_items()[:20], n=30)


def chances_by_hand(sf, fleet, within, after=0):
    def age(wait):
        aged = fleet.ages + fleet.use * np.maximum(wait - fleet.start, 0)
        return np.maximum(np.minimum(aged, fleet.until), fleet.ages)

    return (sf(age(after)) - sf(age(within))) / sf(fleet.ages)


def convolved(counts, chances):
    masses = np.ones(1)
    for n, p in zip(counts, chances, strict=True):
        masses = np.convolve(masses, stats.binom.pmf(np.arange(n + 1), n, p) if n > 1 else [1 - n * p, n * p])
    return masses


def weibull_rows(sample, power, shapes):
    """The posterior under (1/σ)^power on a grid of shapes, in each of which the rate is Gamma."""
    ages, counts = sample.survivors
    exposures = (sample.values ** shapes[:, None]).sum(axis=1) + ages ** shapes[:, None] @ counts
    logs = (sample.m + power - 3) * np.log(shapes) + shapes * np.log(sample.values).sum()
    return special.softmax(logs - sample.m * np.log(exposures) + np.log(np.gradient(shapes))), exposures


groups = st.tuples(
    st.sampled_from([0, 0.01, 30, 100, 250]),
    st.sampled_from([1, 2, 40, 300]),
    st.sampled_from([0, 0.5, 1, 3]),
    st.sampled_from([0, 5, 70]),
    st.sampled_from([20, 120, math.inf]),
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(groups, min_size=1, max_size=5), st.floats(0.4, 5), st.floats(0.01, 200), st.floats(0, 0.9))
def test_a_known_life_gives_the_sum_of_binomials(listed, shape, within, share):
    fleet, after = nf.Fleet(*zip(*listed, strict=True)), share * within * (share > 0.3)
    forecast, sf = nf.Weibull().given(shape, 100).forecast(fleet), stats.weibull_min(shape, scale=100).sf
    p = chances_by_hand(sf, fleet, within, after)
    masses, count = convolved(fleet.counts, p), forecast.count(within, after)
    k = np.unique(np.linspace(0, fleet.size, 60).astype(int))
    assert count.pmf(k) == pytest.approx(masses[k], abs=1e-10)
    assert count.cdf(k) == pytest.approx(masses.cumsum()[k], abs=1e-10)
    assert count.mean() == pytest.approx(fleet.counts @ p, rel=1e-6, abs=1e-12)
    assert list(count.ppf([0.03, 0.6, 0.98])) == list(np.searchsorted(masses.cumsum(), [0.03, 0.6, 0.98]))
    assert forecast.chance(within) == pytest.approx(chances_by_hand(sf, fleet, within), rel=1e-6, abs=1e-14)


@pytest.mark.parametrize("varied", [(), ("use",), ("start", "until"), ("use", "start", "until")], ids=str)
@pytest.mark.parametrize(("shape", "within", "after"), [(0.5, 5, 0), (2, 60, 20), (8, 40, 0)])
def test_many_distinct_units_are_condensed_without_loss(varied, shape, within, after):
    rng, size = np.random.default_rng(1), 4000
    ranges = {"use": (0.5, 2), "start": (0, within), "until": (50, 300)}
    fleet = nf.Fleet(rng.uniform(0, 140, size), **{name: rng.uniform(*ranges[name], size) for name in varied})
    forecast, sf = nf.Weibull().given(shape, 100).forecast(fleet), stats.weibull_min(shape, scale=100).sf
    below = convolved(fleet.counts, chances_by_hand(sf, fleet, within, after)).cumsum()
    k = np.searchsorted(below, [1e-4, 0.025, 0.5, 0.975, 1 - 1e-4])
    assert forecast.count(within, after).cdf(k) == pytest.approx(below[k], abs=1e-6)
    assert forecast.chance(within) == pytest.approx(chances_by_hand(sf, fleet, within), rel=1e-5, abs=1e-14)


@pytest.mark.parametrize(("stopped", "power"), [("failure", 1), ("time", 2)])
def test_the_bearing_cages_against_a_fine_grid(stopped, power):
    shapes, (ages, units) = np.geomspace(0.01, 12, 120), CAGES.survivors
    weights, exposures = weibull_rows(CAGES, power, shapes)
    x, masses = special.roots_genlaguerre(60, CAGES.m - 1)
    weights, rates = np.outer(weights, masses / masses.sum()).ravel(), (x / exposures[:, None])[..., None]
    p = -np.expm1(-rates * ((ages + 300) ** shapes[:, None] - ages ** shapes[:, None])[:, None]).reshape(
        len(weights), -1
    )
    law = np.eye(1, 14).repeat(len(weights), axis=0)
    for n, column in zip(units, p.T, strict=True):
        binomial = stats.binom.pmf(np.arange(14), n, column[:, None])
        law = np.column_stack([(law[:, : k + 1] * binomial[:, k::-1]).sum(axis=1) for k in range(14)])

    forecast = nf.Weibull(stopped=stopped).fit(CAGES).forecast()
    assert forecast.count(300).cdf(range(14)) == pytest.approx((weights @ law).cumsum(), abs=2e-6)
    assert forecast.count(300).mean() == pytest.approx(weights @ p @ units, rel=2e-6)
    assert forecast.chance(300) == pytest.approx(weights @ p, rel=2e-6)
    assert forecast.wait(5).sf(300) == pytest.approx((weights @ law)[:5].sum(), abs=2e-6)


def test_the_published_plug_in_forecast():
    """As computed by SMRD, the software of Meeker and Escobar (1998)."""
    count = nf.Weibull().fit(CAGES).mle().forecast(nf.Fleet(*CAGES.survivors)).count(300)
    assert count.mean() == pytest.approx(5.0582, abs=5e-5)
    assert count.interval(0.9) == (2, 9)


@pytest.mark.parametrize(("units", "within"), [(50, 1.0), (10**4, 0.2), (10**4, 6.0), (10**8, 1.0)])
@pytest.mark.parametrize("failures", [2, 20])
def test_from_two_failures_to_a_count_far_sharper_than_the_posterior(failures, units, within):
    """For units of one age, K > k if the hazard gained exceeds a known function of a Beta variable."""
    sample, age = nf.censored(TEST.values[:failures], n=30), 0.5
    shapes = np.geomspace(1e-4, 60 / failures**0.7, 1500)
    weights, exposures = weibull_rows(sample, 2, shapes)
    gains = ((age + within) ** shapes - age**shapes) / exposures
    count = nf.Weibull(stopped="time").fit(sample).forecast(nf.Fleet(age, units)).count(within)
    scores = np.linspace(-6, 6, 241)
    for k in np.minimum(count.ppf([0.025, 0.3, 0.7, 0.975]), units - 1):
        hazards = -np.log(special.betaincinv(units - k, k + 1, special.ndtr(scores)))
        exact = (
            special.softmax(-(scores**2) / 2) @ special.gammainc(failures, hazards[:, None] / gains) @ weights
        )
        assert count.cdf(k) == pytest.approx(exact, abs=5e-6)


def test_a_count_that_piles_up_where_one_group_is_spent():
    """The worn group's 20,000 surely fail, so a blur must not carry the new units' count across that edge."""
    posterior = nf.Weibull(shape=3).fit(nf.censored([0.8, 1.0, 1.1], n=5))
    both = posterior.forecast(nf.Fleet([1000, 0], [20_000, 10**5])).count(0.1)
    rate = stats.gamma(3, scale=1 / (0.8**3 + 1 + 3 * 1.1**3))
    for k in (5, 40, 150):
        exact = integrate.quad(
            lambda x, k=k: rate.pdf(x) * stats.binom.cdf(k, 10**5, -np.expm1(-x / 1000)),
            0,
            6,
            points=[k / 100],
        )
        assert both.cdf(20_000 + k) == pytest.approx(exact[0], abs=2e-6)


MIXTURE = nf.Mixture(
    nf.Component("exponential", theta=stats.gamma(2)),
    nf.Component("rayleigh", theta=stats.gamma(2, scale=0.2)),
    weight=0.4,
)
MODELS = [
    nf.Exponential(),
    nf.Exponential(nf.PriorMixture([nf.GammaPrior(2, 1), nf.GammaPrior(30, 90)])),
    nf.GeneralizedExponential(),
    nf.Gamma(2),
    nf.ShiftedExponential(),
    nf.Weibull(shape=stats.uniform(1, 2)),
    nf.Lognormal(stopped="time"),
    nf.Normal(),
    nf.Average(nf.Weibull(), nf.Lognormal()),
    MIXTURE,
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_every_model_agrees_with_its_own_ranks(model):
    posterior, error = model.fit(TEST), 1e-4 if model is MIXTURE else 1e-5
    wait, rank = pickle.loads(pickle.dumps(posterior.forecast().wait(4))), posterior.predict(24)
    times = rank.ppf([0.025, 0.5, 0.975])
    assert wait.cdf(times - TEST.end) == pytest.approx([0.025, 0.5, 0.975], abs=error)
    assert wait.pdf(times - TEST.end) == pytest.approx(rank.pdf(times), rel=10 * error)
    assert wait.median() == pytest.approx(times[1] - TEST.end, rel=2 * error)
    if not isinstance(model, nf.Normal | nf.ShiftedExponential):  # whose new units can fail before age 0
        age = posterior.predict(300_000, new=10**6).ppf(0.2)
        count = posterior.forecast(nf.Fleet(0, 10**6)).count(age)
        assert pickle.loads(pickle.dumps(count)).sf(299_999) == pytest.approx(0.2, abs=error)


def test_a_new_unit_may_be_younger_than_the_threshold():
    """It has survived to its age, so the chance is conditional at each value of the parameters."""
    times, n = np.array([5.0, 5.4, 6.1, 7.5]), 8
    forecast = nf.ShiftedExponential().fit(nf.censored(times, n)).forecast(nf.Fleet(4.5, 3))
    total = (times.sum() + 4 * times[-1]) - n * 5

    def over_thresholds(power):
        def integrand(mu):
            return (total + n * (5 - mu) + power * max(5.2 - max(mu, 4.5), 0)) ** -4

        return integrate.quad(integrand, -np.inf, 4.5)[0] + integrate.quad(integrand, 4.5, 5)[0]

    assert forecast.count(0.7).pmf(0) == pytest.approx(over_thresholds(3) / over_thresholds(0), abs=2e-6)
    assert forecast.chance(0.7) == pytest.approx([1 - over_thresholds(1) / over_thresholds(0)], abs=2e-6)


def test_exponential_waits_have_their_closed_form_mean_and_weibull_ones_have_none():
    fleet = nf.Fleet([0, 1, 7], [2, 3, 1], use=2)
    wait = nf.Exponential().fit(TEST).forecast(fleet).wait(2)
    assert wait.mean() == pytest.approx(TEST.time_on_test / 19 * (1 / 6 + 1 / 5) / 2, rel=1e-5)
    assert nf.Weibull().fit(TEST).forecast(fleet).wait(2).mean() == math.inf


def test_a_wait_begins_with_the_shipments_and_may_never_end():
    life, fleet = nf.Exponential().given(0.1), nf.Fleet(0, [1, 2], start=[0, 3], until=4)
    wait = life.forecast(fleet).wait(2)

    def by_hand(x):
        return convolved([1, 2], chances_by_hand(life.sf, fleet, x))[2:].sum()

    comes = by_hand(7)
    assert wait.support == (3, math.inf)
    assert wait.cdf([2, 3.5, 5, 100, math.inf]) == pytest.approx([0, by_hand(3.5), by_hand(5), comes, comes])
    assert wait.ppf([by_hand(3.5), by_hand(6.9), 1.001 * comes]) == pytest.approx([3.5, 6.9, math.inf])
    assert (wait.mean(), wait.median(), wait.sf(math.inf)) == (math.inf, math.inf, pytest.approx(1 - comes))
    assert f"{1 - comes:.3g} it never comes" in repr(wait)
    draws = wait.rvs(3000, rng=1)
    assert [np.mean(draws <= 5), np.mean(draws < math.inf)] == pytest.approx([by_hand(5), comes], abs=0.025)
    assert np.diff(wait.cdf(wait.shortest(0.1))) == pytest.approx([0.1], abs=1e-5)


def test_the_table_holds_each_period_and_the_total():
    forecast = nf.Weibull(stopped="time").fit(CAGES).forecast(nf.Fleet(*CAGES.survivors, use=25))
    first, second = forecast.table([12, 24], level=0.9).rows()
    assert first["mean"] + second["mean"] == pytest.approx(second["total_mean"], rel=1e-6)
    assert (second["lower"], second["upper"]) == forecast.count(24, after=12).interval(0.9)
    assert (second["total_lower"], second["total_upper"]) == forecast.count(24).interval(0.9)


def test_few_failures_by_a_fixed_time_bring_a_caution_wherever_they_are_shown():
    forecast = nf.Weibull().fit(CAGES).forecast()
    for shown in (forecast, forecast.count(300), forecast.wait(1), forecast.table([300])):
        assert 'errs low: fit with stopped="time"' in repr(shown)
    many = nf.censored(np.linspace(1, 2, 60), n=1000, until=3)
    for model, sample in [
        (nf.Weibull(stopped="time"), CAGES),
        (nf.Weibull(shape=2), CAGES),
        (nf.Weibull(), TEST),
        (nf.Weibull(), many),
    ]:
        assert not model.fit(sample).forecast().cautions


@pytest.mark.parametrize("costs", [(20, 1, 20), (0.2, 1, 20), (1, 3, 3), (0.1, 5, 1)])
def test_the_cheapest_stock_is_the_least_of_all(costs):
    count, k = nf.Weibull(stopped="time").fit(CAGES).forecast().count(300), np.arange(128)
    masses, (width, early, late) = count.pmf(k), costs
    orders = [(low, high) for high in range(25) for low in range(high + 1)]
    bills = [
        masses @ (width * (u - d) + early * np.maximum(d - k, 0) + late * np.maximum(k - u, 0))
        for d, u in orders
    ]
    best = count.optimal(nf.Loss(*costs))
    assert tuple(best) == orders[np.argmin(bills)]
    assert count.risk(*np.transpose(orders), nf.Loss(*costs)) == pytest.approx(bills, abs=2e-4)
    assert best.confidence == pytest.approx(masses[best.lower : best.upper + 1].sum())


def test_the_cost_of_a_large_stock():
    count = nf.Exponential().given(1).forecast(nf.Fleet(0, 10**7)).count(0.5)
    law, best = stats.binom(10**7, -math.expm1(-0.5)), count.optimal(nf.Loss(9, 1, 9))
    k = np.arange(law.ppf(1e-12), law.isf(1e-12))
    assert tuple(best) == (law.ppf(0.9),) * 2
    assert best.risk == pytest.approx(law.pmf(k) @ np.maximum(best.upper - k, 9 * (k - best.upper)), rel=1e-5)


@pytest.mark.parametrize(
    ("ask", "says"),
    [
        (lambda _: nf.Fleet([1, 2], [1, 2, 3]), "3 counts for 2 groups"),
        (lambda _: nf.Fleet([-1]), "start="),
        (lambda _: nf.Fleet([1], 1.5), "whole"),
        (lambda _: nf.Fleet([]), "no units"),
        (lambda _: nf.Fleet([1], use=math.nan), "missing"),
        (lambda fit: fit.forecast([1, 2]), "Fleet"),
        (lambda fit: fit.forecast().count(-1), "waits from now"),
        (lambda fit: fit.forecast().count(1, after=2), "before after"),
        (lambda fit: fit.forecast().wait(11), "1 to 10"),
        (lambda fit: fit.forecast(nf.Fleet(5, until=3)).wait(), "past its limit"),
        (lambda fit: fit.forecast().table([2, 1]), "rise"),
        (lambda _: nf.Exponential().fit(nf.life_data([1, 2])).forecast(), "no units in service"),
        (lambda _: nf.Exponential().fit(nf.records([1, 2])).forecast(), "no units in service"),
    ],
)
def test_bad_input_is_refused_with_its_cause(ask, says):
    with pytest.raises(nf.NoAnswer, match=says):
        ask(nf.Exponential().fit(TEST))
