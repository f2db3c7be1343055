"""Fits to inspections, counts and late entry, and the priors on the shape."""

import numpy as np
import pytest
from field_grid import ROWS, Grid, line_mean, log_likelihood, lognormal, weibull
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import nextfail as nf

SAMPLE = nf.inspections(*ROWS.T)
AGES = np.array([20.0, 110.0, 400.0])
BOX = (3.3, 8.5), (0.15, 5)
SHAPE_PRIOR, VAGUE_PRIOR = stats.lognorm(0.25, scale=2), stats.gamma(0.001, scale=1000)
ALL_MODELS = [
    nf.Exponential(),
    nf.GeneralizedExponential(rate=0.01),
    nf.Gamma(2),
    nf.Weibull(),
    nf.Lognormal(stopped="time"),
    nf.Normal(),
    nf.ShiftedExponential(),
]


def shape_prior(prior):
    return lambda sigma: prior.logpdf(1 / sigma) - 2 * np.log(sigma)


@pytest.mark.parametrize(
    ("model", "grid"),
    [
        (nf.Weibull(), (weibull, *BOX)),
        (nf.Lognormal(), (lognormal, *BOX)),
        (nf.Normal(), (stats.norm, (-150, 550), (20, 1500))),
        (nf.Weibull(stopped="time"), (weibull, *BOX, lambda sigma: -2 * np.log(sigma))),
        (nf.Weibull(shape=VAGUE_PRIOR), (weibull, *BOX, shape_prior(VAGUE_PRIOR))),
        (nf.Weibull(shape=SHAPE_PRIOR), (weibull, *BOX, shape_prior(SHAPE_PRIOR))),
        (
            nf.Weibull(shape=stats.uniform(1, 2)),
            (weibull, BOX[0], (1 / 3, 1), shape_prior(stats.uniform(1, 2))),
        ),
        (nf.Lognormal(sigma=stats.gamma(9, scale=0.1)), (lognormal, *BOX, stats.gamma(9, scale=0.1).logpdf)),
    ],
)
def test_two_parameters_against_a_grid(model, grid):
    posterior, grid = model.fit(SAMPLE), Grid(grid[0], ROWS, *grid[1:])
    expected = [grid.mean(lambda law, t=t: law.cdf(t)) for t in AGES]
    assert posterior.predict(1, new=1).cdf(AGES) == pytest.approx(expected, rel=1e-5)
    survives = grid.mean(lambda law: np.exp(7 * (law.logsf(170) - law.logsf(150))))
    assert posterior.predict(21).sf(170) == pytest.approx(survives, rel=1e-5)
    assert posterior.predict_count(170).pmf(0) == pytest.approx(survives, rel=1e-5)


def test_a_prior_with_a_kink_keeps_five_digits():
    prior = stats.triang(0.3, 1, 2)
    pieces = [
        Grid(weibull, ROWS, BOX[0], ends, shape_prior(prior)) for ends in [(1 / 3, 1 / 1.6), (1 / 1.6, 1)]
    ]
    expected = np.average(
        [each.mean(lambda law: law.cdf(20)) for each in pieces], weights=[each.total for each in pieces]
    )
    assert nf.Weibull(shape=prior).fit(SAMPLE).predict(1, new=1).cdf(20) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "law_at", "ends"),
    [
        (nf.Exponential(), lambda x: stats.expon(scale=np.exp(x)), (3, 8)),
        (nf.Gamma(2), lambda x: stats.gamma(2, scale=np.exp(x)), (2.5, 7)),
        (nf.GeneralizedExponential(rate=0.01), lambda x: stats.exponweib(np.exp(x), 1, scale=100), (-4, 3)),
        (nf.Weibull(shape=2), lambda x: weibull(x, 0.5), (3.5, 7)),
        (nf.Lognormal(sigma=0.7), lambda x: lognormal(x, 0.7), (3, 7)),
        (nf.Normal(sigma=60), lambda x: stats.norm(x, 60), (0, 250)),
    ],
)
def test_one_parameter_against_simpsons_rule(model, law_at, ends):
    new = model.fit(SAMPLE).predict(1, new=1)
    expected = [line_mean(law_at, lambda law, t=t: law.sf(t), ROWS, *ends) for t in AGES]
    assert new.sf(AGES) == pytest.approx(expected, rel=1e-6)


def test_the_shifted_exponential_against_quadrature():
    log_sigma = np.linspace(2.5, 8, 400)

    def masses(mu):
        law = stats.expon(mu, np.exp(log_sigma))
        with np.errstate(all="ignore"):
            return 1e20 * np.exp(log_likelihood(law, ROWS)) @ np.c_[np.ones(400), law.sf(AGES[:, None]).T]

    sums = integrate.quad_vec(masses, -900, 30, points=[-100, 0, 10, 20], epsrel=1e-8, quadrature="gk15")[0]
    new = nf.ShiftedExponential().fit(SAMPLE).predict(1, new=1)
    assert new.sf(AGES) == pytest.approx(sums[1:] / sums[0], rel=1e-5)


def test_a_mixture_against_simpsons_rule():
    class Mixed:
        def __init__(self, p):
            self.sf = lambda t: p * np.exp(-0.05 * t) + (1 - p) * np.exp(-5e-5 * t**2)
            self.cdf, self.logsf = lambda t: 1 - self.sf(t), lambda t: np.log(self.sf(t))
            self.logpdf = lambda t: np.log(
                p * 0.05 * np.exp(-0.05 * t) + (1 - p) * 1e-4 * t * np.exp(-5e-5 * t**2)
            )

    model = nf.Mixture(nf.Component("exponential", 0.05), nf.Component("rayleigh", 5e-5), stats.uniform())
    expected = [line_mean(Mixed, lambda law, t=t: law.sf(t), ROWS, 0, 1) for t in AGES]
    assert model.fit(SAMPLE).predict(1, new=1).sf(AGES) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("model", ALL_MODELS)
def test_every_way_to_write_the_same_data_gives_the_same_answer(model):
    failures, survivors = [23, 33, 33, 42, 99], [5, 45, 45, 120, 120, 120]
    by_rows = nf.durations([23, 33, 42, 99, 5, 45, 120], [1, 1, 1, 1, 0, 0, 0], counts=[1, 2, 1, 1, 1, 2, 3])
    by_bounds = nf.inspections(failures + survivors, failures + [np.nan] * 6)
    by_scipy = stats.CensoredData(uncensored=failures, right=survivors)
    expected = model.fit(nf.life_data(failures, survivors)).predict(7).interval(0.9)
    for data in (by_rows, by_bounds, by_scipy):
        assert model.fit(data).predict(7).interval(0.9) == pytest.approx(expected, rel=1e-6)


def test_scipys_left_and_interval_censored_data():
    data = stats.CensoredData(uncensored=[45, 82], left=[30], right=[150, 150], interval=[[30, 60]])
    same = nf.inspections([45, 82, 0, 150, 30], [45, 82, 30, np.inf, 60], [1, 1, 1, 2, 1])
    assert nf.Weibull().fit(data).predict(6).median() == nf.Weibull().fit(same).predict(6).median()


@given(
    st.lists(
        st.tuples(st.floats(1, 100), st.booleans(), st.integers(1, 5), st.floats(0, 0.9)),
        min_size=1,
        max_size=8,
    )
)
def test_late_entry_takes_its_age_off_the_exponentials_time_on_test(rows):
    ages, failed, counts, share = map(np.array, zip(*rows, strict=True))
    posterior = nf.Exponential(nf.GammaPrior(1, 2)).fit(
        nf.durations(ages, failed, counts, entry=ages * share)
    )
    assert posterior.theta.gamma == pytest.approx((1 + counts @ failed, 2 + counts @ (ages * (1 - share))))


@pytest.mark.parametrize(("model", "family"), [(nf.Weibull(), weibull), (nf.Lognormal(), lognormal)])
def test_condensed_intervals_and_entries_keep_the_peak_of_the_likelihood(model, family):
    rng = np.random.default_rng(5)
    lives, entry = (
        family(5, 0.4).rvs(4000, random_state=rng),
        rng.uniform(0, 100, 4000) * rng.integers(2, size=4000),
    )
    lives, entry = lives[lives > entry], entry[lives > entry]
    period = rng.uniform(2, 60, len(lives))
    lower = entry + (lives - entry) // period * period
    upper = np.where(lower > 200, np.inf, lower + period)
    peak = model.fit(nf.inspections(lower, upper, entry=entry)).mle().parameters
    found = np.array([np.log(peak["scale"]), 1 / peak["shape"]] if "shape" in peak else list(peak.values()))

    def height(x):
        law = family(*x)
        return np.sum(np.log(law.sf(lower) - law.sf(upper)) - law.logsf(entry))

    for step in 1e-3 * np.eye(2):  # the distance to the peak of a parabola through three points
        before, at, after = height(found - step), height(found), height(found + step)
        assert abs(1e-3 * (after - before) / (2 * (2 * at - before - after))) < 4e-6


def test_a_count_is_a_weight():
    huge = nf.inspections(*ROWS.T[:2], ROWS[:, 2] * 10**6, ROWS[:, 3])
    (mu, sigma), _ = Grid(weibull, ROWS, *BOX).peak()
    posterior = nf.Weibull().fit(huge)
    assert posterior.parameter("shape").median() == pytest.approx(1 / sigma, rel=1e-6)
    assert posterior.predict(1, new=1).median() == pytest.approx(weibull(mu, sigma).median(), rel=1e-6)


@given(st.floats(0.5, 4), st.integers(1, 50), st.floats(0.5, 0.99))
def test_no_failure_gives_the_usual_demonstration_bound(shape, units, level):
    posterior = nf.Weibull(shape=shape, prior=nf.GammaPrior(1, 0)).fit(nf.durations([1000], [0], [units]))
    bound = (1 - level) ** (0.5**shape / units)
    assert posterior.reliability(500).lower_bound(level) == pytest.approx(bound, rel=1e-7)


def test_a_known_shape_is_an_exponential_in_that_power_of_time():
    times, prior = np.array([3.0, 5, 8, 9]), nf.GammaPrior(2, 150)
    aged = nf.Weibull(shape=2, prior=prior).fit(nf.censored(times, 9)).predict(8)
    plain = nf.Exponential(prior).fit(nf.censored(times**2, 9)).predict(8)
    assert aged.ppf([1e-6, 0.5, 1 - 1e-9]) ** 2 == pytest.approx(plain.ppf([1e-6, 0.5, 1 - 1e-9]), rel=1e-7)
    assert aged.var() + aged.mean() ** 2 == pytest.approx(plain.mean(), rel=1e-6)


def test_units_inspected_once_bound_the_prior_and_say_so():
    wheels = nf.datasets.turbine_wheels()
    posterior = nf.Weibull().fit(wheels)
    assert "between 0.02 and 50" in repr(posterior)
    assert "between 0.02 and 50" in repr(posterior.summary())
    grid = Grid(weibull, np.array(wheels.rows).T, (3.4, 5), (0.2, 1.5))
    assert posterior.predict(1, new=1).cdf(20) == pytest.approx(grid.mean(lambda law: law.cdf(20)), rel=1e-5)
    assert nf.Weibull().fit(SAMPLE).cautions == ()


@pytest.mark.parametrize("stopped", ["failure", "time"])
@pytest.mark.parametrize("family", [nf.Weibull, nf.Lognormal, nf.Normal])
@pytest.mark.parametrize(
    "sample",
    [
        nf.inspections([0, 50], [50, np.inf], [30, 70]),
        nf.inspections([10, 10], [20, np.inf], [5, 3]),
        nf.inspections([0, 0, 5, 9], [5, 9, np.inf, np.inf], [2, 3, 8, 7]),
        nf.durations([52, 61, 70, 90], [1, 1, 1, 0], entry=[50, 50, 55, 60]),
    ],
    ids=["one inspection", "one instant", "two small inspections", "all late"],
)
def test_data_that_cannot_fix_the_shape_are_refused_with_a_way_out_that_works(sample, family, stopped):
    with pytest.raises(nf.NoAnswer, match=r"cannot fix the shape.*shape= or sigma="):
        family(stopped=stopped).fit(sample)
    prior = stats.lognorm(0.3, scale=20 if family is nf.Normal else 1)
    model = family(shape=prior) if family is nf.Weibull else family(sigma=prior)
    assert np.isfinite(model.fit(sample).predict(1, new=1).interval(0.9)).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nf.Weibull(stopped="date"), '"failure" or "time"'),
        (lambda: nf.Weibull(shape=-1), "positive"),
        (lambda: nf.Weibull(shape=stats.norm(2, 1)), "negative values"),
        (lambda: nf.Weibull(sigma=1), "shape="),
        (lambda: nf.Weibull(prior=nf.GammaPrior(1, 0)), "known shape"),
        (lambda: nf.Weibull().fit(nf.durations([9], [0], [5])), r"GammaPrior\(1, 0\)"),
        (lambda: nf.Weibull(shape=2).fit(nf.durations([9], [0], [5])), r"GammaPrior\(1, 0\)"),
        (lambda: nf.Exponential().fit(nf.inspections([0, 0], [5, 9])), "first inspection"),
        (lambda: nf.Lognormal().fit(nf.inspections([0, 0], [5, 9])), "first inspection"),
        (lambda: nf.ShiftedExponential().fit(nf.datasets.turbine_wheels()), "two distinct"),
        (lambda: nf.GeneralizedExponential().fit(nf.durations([3, 4], [1, 1], entry=2)), "entered late"),
        (lambda: nf.Normal().fit(nf.inspections([0, 7], [1, 8], [2, 10**7], entry=[0, 7])), "fix"),
        (lambda: nf.durations([3, 4], [1, 2]), "status == 2"),
        (lambda: nf.durations([3, 4], [1]), "one for each row"),
        (lambda: nf.durations([3, 4], [1, 0], counts=[1, 0.5]), "whole number"),
        (lambda: nf.durations([3, 4], [1, 0], entry=[0, 5]), "since new"),
        (lambda: nf.inspections([3, 4], [5, 2]), "in that order"),
        (lambda: nf.life_data([3, 4, 5], [1, 0, 1]), "durations"),
        (lambda: nf.life_data([3, 4, 5], [True, True, True]), "durations"),
    ],
)
def test_refusals_name_the_way_out(call, words):
    with pytest.raises(nf.NoAnswer, match=words):
        call()


def test_survivors_still_run_if_a_failures_interval_only_straddles_their_age():
    rounded = nf.inspections([2.5, 6.5, 7], [3.5, 7.5, np.inf], [1, 1, 8])
    assert (rounded.running, rounded.end) == (8, 7)
    later = nf.inspections([2.5, 7.5, 7], [3.5, 8.5, np.inf], [1, 1, 8])
    assert (later.running, later.in_service, later.end) == (0, 8, 8.5)


def test_one_failure_is_answered_with_a_caution():
    posterior = nf.Weibull(stopped="time").fit(nf.censored([5], 20, until=9))
    assert "next to nothing of the shape" in repr(posterior)


def test_a_count_says_which_survivors_it_leaves_out():
    posterior = nf.Weibull().fit(nf.datasets.bearing_cages())
    assert "leaves out 1,695 of the 1,697" in repr(posterior.predict_count(2350))
    assert "leaves out 1,695" in repr(posterior.predict(7))
    assert "forecast()" in repr(posterior.predict_ranks([7, 8]))
    assert "leaves out" not in repr(posterior.predict_count(2350, new=5))
