"""The shifted exponential against closed forms, a brute-force grid and simulation."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from threshold_grid import ThresholdGrid

import nextfail as nf

MODEL = nf.ShiftedExponential()
LIFE = MODEL.given(mu=50, sigma=3)
TIMES = nf.datasets.repairable_items() + 1
LOSS = nf.Loss(1, 10, 20)
DATA = {
    "three failures": [nf.censored(TIMES[:3], 8)],
    "doubly censored": [nf.censored(TIMES[4:12], 30, first=5)],
    "time-stopped": [nf.censored(TIMES[:6], 30, until=1.69)],
    "suspended": [nf.life_data(TIMES[:5], [0.2, 0.9, 1.05, 1.05, 1.35, 2, 2, 2])],
    "upper records": [nf.Sample([1.2, 2, 2.3, 4.1], nf.Records())],
    "lower records": [nf.Sample([3, 2.1, 1.4, 1.25], nf.Records(3, lower=True), first=2, until=1.2)],
    "generalized": [nf.Sample(TIMES[:5], nf.GeneralizedOrderStatistics(9, 0.5, 0.7))],
    "an earlier test": [nf.censored(TIMES[8:12], 20, first=4), nf.censored(TIMES[:4], 10)],
    "no failure yet": [nf.censored([], 6, until=0.9), nf.censored(TIMES[:4], 10)],
}


def pivots(sample):
    """Under type-II censoring theta is Gamma(shape, total), whatever the threshold."""
    times = sample.values
    return len(times) - 1, (times - times[0]).sum() + sample.running * (times[-1] - times[0])


@pytest.mark.parametrize(("n", "m"), [(2, 2), (5, 3), (30, 20), (10**6, 5), (10**6, 10**5)])
@pytest.mark.parametrize("new", [1, 40, 10**6])
def test_the_first_new_failure_has_lawless_closed_form(n, m, new):
    sample = nf.censored(LIFE.simulate(n, m, rng=1), n)
    (shape, total), future = pivots(sample), MODEL.fit(sample).predict(1, new=new)
    factors = np.array([1e-7, 1e-3, 0.3, 0.99])
    reach = np.expm1(-np.log(factors) / shape) * total
    early, late = sample.values[0] - reach / n, sample.values[0] + reach / new
    assert future.cdf(early) == pytest.approx(factors * new / (n + new), rel=1e-5, abs=0)
    assert future.sf(late) == pytest.approx(factors * n / (n + new), rel=1e-5, abs=0)
    assert future.sf(early) == pytest.approx(1 - factors * new / (n + new), rel=1e-5)
    density = factors * n * new / (n + new) * shape / (total + reach)
    assert future.pdf([early, late]) == pytest.approx(np.array([density, density]), rel=1e-5, abs=0)


@pytest.mark.parametrize(("first", "rank"), [(1, 21), (1, 30), (6, 27)])
def test_a_running_unit_follows_the_alternating_sum(first, rank):
    sample = nf.censored(TIMES[first - 1 : 20], 30, first=first)
    (shape, total), future = pivots(sample), MODEL.fit(sample).predict(rank)
    rates = [mpmath.mpf(30 - j) for j in range(20, rank)]
    with mpmath.workdps(40):
        wait = (future.isf(0.025) - sample.end) / total
        tail = sum(
            (1 + r * wait) ** -shape * mpmath.fprod(s / (s - r) for s in rates if s != r) for r in rates
        )
    assert float(tail) == pytest.approx(0.025, rel=1e-7)


@pytest.mark.parametrize("name", DATA)
@pytest.mark.parametrize("new", [None, nf.OrderStatistics(7), nf.Records(2, lower=True)], ids=repr)
def test_quantiles_match_the_grid(name, new):
    samples, chances = DATA[name], [0.005, 0.3, 0.975]
    rank = 2 if new else samples[0].m + 2
    times = MODEL.fit(*samples).predict(rank, new).ppf(chances)
    grid = ThresholdGrid(samples, cuts=times)
    assert [grid.cdf(t, rank, new) for t in times] == pytest.approx(chances, rel=2e-6)


@pytest.mark.parametrize("name", ["three failures", "suspended"])
@pytest.mark.parametrize("new", [None, nf.OrderStatistics(7)], ids=repr)
def test_the_optimum_takes_its_ends_from_the_reweighted_posterior(name, new):
    rank = 1 if new else DATA[name][0].m + 1
    best = MODEL.fit(*DATA[name]).predict(rank, new).optimal(LOSS)
    grid = ThresholdGrid(DATA[name], cuts=list(best))
    assert [grid.cdf(t, rank, new, tilt=True) for t in best] == pytest.approx([0.1, 0.95], rel=1e-6)
    assert grid.cdf(best.upper, rank, new) - grid.cdf(best.lower, rank, new) == pytest.approx(best.confidence)


@pytest.mark.parametrize("name", ["three failures", "doubly censored", "suspended"])
@pytest.mark.parametrize(
    "window",
    [{"by": 2.6}, {"after": 2.3, "by": 3}, {"by": 1.0, "new": 20}, {"after": 1.0, "by": 1.6, "new": 9}],
)
def test_counts_match_the_grid(name, window):
    expected = ThresholdGrid(DATA[name], cuts=[1.0]).count_pmf(range(4), **window)
    assert MODEL.fit(*DATA[name]).predict_count(**window).pmf(range(4)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("rank", "new"), [(5000, 10_000), (30, 10_000)])
def test_a_sharp_future_agrees_with_the_count_of_failures(rank, new):
    """Two separate quadratures: the rank has come exactly when the count has reached it."""
    posterior, chances = MODEL.fit(nf.censored(TIMES[:5], 30)), [0.025, 0.6]
    times = posterior.predict(rank, new).ppf(chances)
    reached = [posterior.predict_count(t, new=new).sf(rank - 1) for t in times]
    assert reached == pytest.approx(chances, rel=1e-5)


@pytest.mark.parametrize(("m", "n"), [(3, 5), (10**5, 10**6)])
@pytest.mark.parametrize(("rank", "new"), [(1, 1), (5000, 10_000)])
def test_means_have_a_closed_form(m, n, rank, new):
    sample = nf.censored(LIFE.simulate(n, m, rng=2), n)
    shape, total = pivots(sample)
    gain = (1 / (new - np.arange(rank))).sum() - 1 / n
    mean = MODEL.fit(sample).predict(rank, new).mean()
    assert mean - sample.values[0] == pytest.approx(gain * total / (shape - 1), rel=1e-6)


def test_a_sharp_future_after_missed_failures():
    """With both hazards nearly certain, the future is t + (X - W)/theta: average theta's tail over them."""
    sample = nf.censored(LIFE.simulate(60, 44, rng=2)[39:], 60, first=40)
    (shape, total), (z, weights) = pivots(sample), special.roots_hermitenorm(20)
    spent, gained = (
        -np.log(stats.beta(n - r + 1, r).ppf(special.ndtr(z))) for r, n in ((40, 60), (9900, 10_000))
    )
    wait = MODEL.fit(sample).predict(9900, new=10_000).isf(0.025) - sample.values[0]
    later = special.gammainc(shape, (gained[:, None] - spent) * total / wait)
    assert weights @ later @ weights / weights.sum() ** 2 == pytest.approx(0.025, rel=1e-6)


def test_a_mean_that_does_not_exist_is_infinite():
    two = MODEL.fit(nf.censored([3, 4], 5))
    assert two.predict(3).mean() == two.predict(1, new=1).mean() == math.inf
    assert math.isfinite(two.predict(3).optimal(LOSS).risk)
    assert MODEL.fit(nf.Sample([4, 3], nf.Records(lower=True))).predict(3).mean() == -math.inf
    lower_records = MODEL.fit(nf.Sample([4, 3, 2.5, 2.4], nf.Records(lower=True)))
    assert lower_records.predict(1, new=1).mean() == math.inf  # they never rule out an enormous scale
    assert lower_records.predict_count(by=2).mean() == math.inf  # nor a threshold above 2


def test_the_median_of_two_is_half_a_sum_of_two_lives():
    """Given the parameters it is mu + Gamma(2)/(2 theta): the second upper 2-record."""
    posterior, chances = MODEL.fit(*DATA["suspended"]), [0.001, 0.1, 0.5, 0.99]
    expected = posterior.predict(2, new=nf.Records(2)).ppf(chances)
    assert posterior.predict_median(2).ppf(chances) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("first", "new"), [(1, None), (1, 4), (3, 4), (1, 10_000)])
def test_coverage_and_risk_are_exact_from_five_failures(first, new):
    """One fit serves every sample, since the rule moves with the first time and stretches with the total."""
    n, m, size, rng = 12, first + 4, 200_000, np.random.default_rng(3)
    lives = 50 + 3 * np.sort(rng.exponential(size=(size, n)))
    seen = lives[:, first - 1 : m]
    totals = (seen - seen[:, :1]).sum(axis=1) + (n - m) * (seen[:, -1] - seen[:, 0])
    posterior = MODEL.fit(nf.censored(seen[0], n, first=first))
    if new is None:
        future, truth, anchors = posterior.predict(10), lives[:, 9], seen[:, -1]
    else:
        middle = rng.beta(new // 2, new // 2 + 1, size)
        truth = 50 + 3 * (rng.exponential(1 / new, size) - np.log1p(-middle))
        future, anchors = posterior.predict_median(new), seen[:, 0]

    def moved(ends):
        return (anchors + (end - anchors[0]) * totals / totals[0] for end in ends)

    def mean_loss(ends):
        low, high = moved(ends)
        return np.mean(high - low + 10 * np.maximum(low - truth, 0) + 20 * np.maximum(truth - high, 0)) / 3

    low, high = moved(future.interval(0.9))
    assert [np.mean(truth < low), np.mean(truth > high)] == pytest.approx([0.05, 0.05], abs=0.002)
    best = future.optimal(LOSS)
    assert mean_loss(best) == pytest.approx(best.risk, rel=0.015)
    for move in 0.08 * (best.upper - best.lower) * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]):
        assert mean_loss(np.add(list(best), move)) > mean_loss(best)


def test_the_estimate_is_the_textbook_one():
    sample = nf.censored(TIMES[:20], 30)
    shape, total = pivots(sample)
    expected = MODEL.given(TIMES[0] - total / shape / 30, total / shape)
    assert MODEL.fit(sample).estimate().cdf([0, 1.08, 3]) == pytest.approx(expected.cdf([0, 1.08, 3]))


def test_a_known_life():
    assert LIFE.sf([-np.inf, 49, 53, np.inf]) == pytest.approx([1, 1, math.exp(-1), 0])
    assert LIFE.hazard([49, 51]) == pytest.approx([0, 1 / 3])
    records = LIFE.simulate(nf.Records(lower=True), 2, size=20_000, rng=1)
    assert LIFE.cdf(records).mean(axis=0) == pytest.approx([1 / 2, 1 / 4], abs=0.01)
    assert repr(LIFE) == "ShiftedExponential life (mu=50, sigma=3)"


def test_the_shortest_interval_straddles_the_cusp():
    future = MODEL.fit(nf.censored(TIMES[:20], 30)).predict(1, new=5)
    lower, upper = future.shortest(0.9)
    assert future.pdf(lower) == pytest.approx(future.pdf(upper), rel=1e-4)
    assert future.cdf(upper) - future.cdf(lower) == pytest.approx(0.9)
    assert future.hpd(0.9) == [pytest.approx((lower, upper), rel=1e-5)]


@settings(max_examples=6)
@given(power=st.integers(-100, 100), shift=st.floats(-1e5, 1e5), new=st.sampled_from([None, 9]))
def test_predictions_follow_the_unit_and_the_zero_of_time(power, shift, new):
    def interval(convert):
        sample = nf.life_data(convert(TIMES[:5]), convert(np.array([0.9, 2, 2])))
        return np.array(MODEL.fit(sample).predict(6, new).interval(0.9))

    moved = interval(lambda t: (t + shift) * 10.0**power)
    assert moved / 10.0**power - shift == pytest.approx(interval(lambda t: t), rel=1e-6)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (nf.censored([2], 5, until=3), "two distinct failure times, but these data have 1"),
        (nf.censored([], 5, until=3), "these data have 0"),
        (nf.censored([2, 2, 2], 5), "all are equal"),
        ([1, 2, 3], "not bare times"),
    ],
)
def test_data_that_cannot_fix_the_parameters_are_refused(data, message):
    with pytest.raises(ValueError, match=message):
        MODEL.fit(data)


def test_lower_records_watched_past_the_last_one_can_be_fitted():
    sample = nf.Sample([2.6478, 2.07328, 1.75421], nf.Records(2, lower=True), until=1.40337)
    assert MODEL.fit(sample).predict(4).median() < sample.until
