"""Pairs of location-scale families, against closed forms and seeded simulations."""

import pickle

import numpy as np
import pytest
from scipy import stats

import nextfail as nf

TEST = nf.censored(nf.datasets.repairable_items()[:20], n=30)
EITHER = nf.Average(nf.Weibull(), nf.Lognormal())


@pytest.mark.parametrize(
    "sample",
    [
        TEST,
        nf.censored([1, 2, 4], 9, first=2, until=5),
        nf.Sample([1, 2, 4], nf.Records(2)),
        nf.Sample([1, 2, 4], nf.GeneralizedOrderStatistics(9, 1, 0.5)),
        nf.inspections([0, 1, 2, 3], [1, 2, np.inf, np.inf], [3, 2, 4, 9], entry=[0, 0.5, 0, 1]),
    ],
)
def test_a_weibull_of_shape_one_has_the_exponential_pair(sample):
    ranks, end = (sample.m + 3, sample.m + 5), sample.end
    refitted, closed = (
        each.fit(sample).predict_pair(*ranks) for each in (nf.Weibull(shape=1), nf.Exponential())
    )
    early, late = end + np.array([-1, 0.2, 0.2, 1, 2]), end + np.array([1, 0.5, 2, 3, 1])
    assert refitted.pdf(early, late) == pytest.approx(closed.pdf(early, late), rel=1e-5)
    assert refitted.second_given(end).median() == pytest.approx(closed.second_given(end).median(), rel=1e-5)
    for forms in [("equal-tailed", "equal-tailed"), ("lower", "upper")]:
        one, other = (each.two_step(0.9, first=forms[0], second=forms[1]) for each in (refitted, closed))
        assert one.outline().max(axis=0) == pytest.approx(other.outline().max(axis=0), rel=1e-5)
        assert one.volume == pytest.approx(other.volume, rel=1e-5)


def test_the_second_step_is_a_fit_with_the_failures_between_untimed():
    times = TEST.values
    then = nf.inspections([*times, 1.74, 2.5, 2.5], [*times, 2.5, 2.5, np.inf], [1] * 20 + [3, 1, 6])
    region = EITHER.fit(TEST).predict_pair(24, 28).two_step(0.81)
    assert region.first == pytest.approx(EITHER.fit(TEST).predict(24).interval(0.9))
    assert region.second(2.5) == pytest.approx(EITHER.fit(then).predict(28).interval(0.9), rel=1e-5)


@pytest.mark.parametrize("model", [nf.Weibull(), nf.Normal(), EITHER, nf.ShiftedExponential()])
def test_draws_have_the_marginals_and_fill_the_region(model):
    pair = model.fit(TEST).predict_pair(23, 29)
    draws = pair.rvs(20_000, random_state=1)
    for law, column in zip((pair.first, pair.second), draws.T, strict=True):
        assert stats.ks_1samp(column[:500], law.cdf).pvalue > 0.001
    assert pair.two_step(0.8).contains(draws).mean() == pytest.approx(0.8, abs=0.009)  # three standard errors


def test_both_steps_are_calibrated_under_strong_wear():
    """A region of any level holds exactly when these two probabilities are independent uniforms."""
    chances = []
    for times in nf.Weibull().given(shape=4, scale=10).simulate(20, size=250, rng=1):
        pair = nf.Weibull().fit(nf.censored(times[:6], 20)).predict_pair(10, 18)
        chances.append([pair.first.cdf(times[9]), pair.second_given(times[9]).cdf(times[17])])
    assert stats.ks_1samp(chances, stats.uniform.cdf).pvalue.min() > 0.01
    held = (abs(np.array(chances) - 0.5) < np.sqrt(0.9) / 2).all(axis=1)
    assert held.mean() == pytest.approx(0.9, abs=0.057)  # three standard errors


@pytest.mark.parametrize("truth", [0, 1])
def test_the_average_covers_where_the_wrong_family_does_not(truth):
    held = []
    for times in EITHER.models[truth].given(1, 1).simulate(30, size=150, rng=1):
        either = EITHER.fit(nf.censored(times[:20], 30))
        held.append(
            [0.025 < each.predict(30).cdf(times[-1]) < 0.975 for each in (either, either.parts[1 - truth])]
        )
    average, wrong = np.mean(held, axis=0)
    assert average >= 0.9  # 95% less three standard errors
    assert wrong <= 0.75


def test_pairs_and_regions_can_be_pickled():
    exponential = nf.Exponential().fit(TEST)
    pair, coming = exponential.predict_pair(22, 25), exponential.predict_next(2)
    for region in (
        pair.hpd(),
        pair.two_step(),
        coming.hpd(),
        nf.Weibull().fit(TEST).predict_pair(22, 25).two_step(),
    ):
        assert pickle.loads(pickle.dumps(region)).outline() == pytest.approx(region.outline())
    for law in (pair.second_given(2), coming.spacing(2, given={1: 0.1})):
        assert pickle.loads(pickle.dumps(law)).median() == law.median()
