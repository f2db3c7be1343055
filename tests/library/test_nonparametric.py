"""Kaplan-Meier and Turnbull, against scipy and the conditions for a maximum; and the test of groups."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import nextfail as nf
from nextfail.assessment.groups import groups_differ


def test_kaplan_meier_is_scipys():
    rng = np.random.default_rng(1)
    times, failed = rng.integers(0, 40, 300), rng.random(300) < 0.6
    estimate = nf.nonparametric(nf.durations(times, failed))
    reference = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).cdf
    assert estimate.method == "Kaplan-Meier"
    assert estimate.times.tolist() == estimate.lower.tolist() == np.unique(times[failed]).tolist()
    assert estimate.cdf == pytest.approx(reference.evaluate(estimate.times), abs=1e-12)


def test_a_complete_sample_has_hazens_positions():
    estimate = nf.nonparametric(nf.life_data([-3, -1, 0, 2]))
    assert estimate.cdf == pytest.approx([0.25, 0.5, 0.75, 1])
    assert estimate.positions == pytest.approx((np.arange(4) + 0.5) / 4)


def test_a_unit_is_at_risk_only_after_its_entry():
    rng = np.random.default_rng(2)
    entry = rng.integers(1, 10, 200)
    times, failed = entry + rng.integers(1, 15, 200), rng.random(200) < 0.7
    estimate = nf.nonparametric(nf.durations(times, failed, entry=entry))
    hazards = [np.sum(failed & (times == t)) / np.sum((entry < t) & (times >= t)) for t in estimate.times]
    assert estimate.cdf == pytest.approx(1 - np.cumprod(1 - np.array(hazards)), abs=1e-12)
    assert estimate.since == 1


def test_units_inspected_once_give_the_isotonic_regression():
    rng = np.random.default_rng(3)
    ages = np.sort(rng.uniform(0, 2, 2000))
    failed = rng.weibull(2, 2000) < ages
    estimate = nf.nonparametric(nf.inspections(np.where(failed, 0, ages), np.where(failed, ages, np.inf)))
    at_ages = np.append(0, estimate.cdf)[np.searchsorted(estimate.times, ages, side="right")]
    assert estimate.method == "Turnbull"
    assert at_ages == pytest.approx(optimize.isotonic_regression(failed).x, abs=1e-6)


ROW = st.tuples(
    st.integers(0, 6), st.sampled_from([0, 1, 2, 4, np.inf]), st.integers(1, 50), st.integers(0, 9)
)


@settings(max_examples=60)
@given(st.lists(ROW, min_size=1, max_size=10))
def test_no_law_has_a_greater_likelihood(rows):
    lower, width, count, lead = np.array(rows).T
    lower += (width == 0) | (width == np.inf)
    upper, entry = lower + width, np.maximum(lower - lead - (width == 0), 0)
    estimate = nf.nonparametric(nf.inspections(lower, upper, count, entry))
    assert np.all((estimate.positions > 0) & (estimate.positions < 1))

    ages = np.arange(1, 23) / 2  # every whole age, and every gap between two
    opening = np.where(width == 0, lower - 0.5, lower)[:, None]
    survived, inside = (
        (ages > entry[:, None]) & (ages <= opening),
        (ages > opening) & (ages <= upper[:, None]),
    )

    def loss(gains):
        chances = np.where(width < np.inf, -np.expm1(-inside.astype(float) @ gains), 1)
        return count @ (survived @ gains - np.log(chances))

    best = optimize.minimize(loss, np.full(len(ages), 0.1), bounds=[(1e-12, 40)] * len(ages))
    gains = best.x.copy()  # past a step that nobody survives, the estimate says nothing
    known = ages <= (estimate.times[-1] if 1 in estimate.cdf else np.inf)
    cdf = np.append(0, estimate.cdf)[np.searchsorted(estimate.times, ages[known], side="right")]
    with np.errstate(divide="ignore"):
        gains[known] = np.minimum(np.diff(-np.log1p(-cdf), prepend=0), 40)
    assert loss(gains) <= best.fun + 1e-6


def test_other_samples_have_an_estimate_too():
    assert nf.nonparametric(nf.censored([], 10, until=5)).times.size == 0
    assert nf.nonparametric(nf.censored([3, 4], 10, first=3)).cdf == pytest.approx([0.2, 0.3, 0.4])
    lows = nf.nonparametric(nf.Sample([5, 3, 1], nf.Records(2, lower=True)))
    assert lows.times.tolist() == [1, 3, 5]
    assert lows.positions == pytest.approx(np.exp([-1.5, -1, -0.5]))
    with pytest.raises(nf.NoAnswer, match="life_data"):
        nf.nonparametric([1, 2])


def watched(lives, until, step=None):
    failed = lives < until
    if step is None:
        return nf.durations(np.minimum(lives, until), failed)
    opened = np.floor(lives / step) * step
    return nf.inspections(np.where(failed, opened, until), np.where(failed, opened + step, np.inf))


def test_two_large_groups_get_about_the_log_rank_p_value():
    rng = np.random.default_rng(4)
    lives = rng.weibull(2, (2, 400)) * [[1], [1.1]]
    data = [stats.CensoredData.right_censored(np.minimum(each, 1), each >= 1) for each in lives]
    p_value = groups_differ([watched(each, 1) for each in lives])
    assert p_value == pytest.approx(stats.logrank(*data).pvalue, rel=0.1)


@pytest.mark.parametrize("step", [None, 0.25])
def test_groups_watched_for_different_times_do_not_differ_but_shorter_lives_do(step):
    rng = np.random.default_rng(5)

    def p_value(scales):
        groups = zip(scales, (0.5, 1, 2), strict=True)
        return groups_differ(
            [watched(c * rng.weibull(2, 40), until, step) for c, until in groups], ordered=True
        )

    assert np.mean([p_value([1, 1, 1]) < 0.05 for _ in range(100)]) <= 0.08
    assert np.mean([p_value([0.5, 0.7, 1]) < 0.001 for _ in range(20)]) >= 0.7


def test_groups_that_cannot_be_compared_do_not_differ():
    idle, early = nf.censored([], 10, until=5), nf.life_data([7, 8, 9])
    assert groups_differ([early]) == groups_differ([idle, idle]) == groups_differ([idle, early]) == 1
