"""Loss-optimal intervals, against the paper's sums in mpmath and against simulated losses."""

import loss_sums
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import nextfail as nf

TIMES = np.array([3.1, 7.4, 9.0, 16.2, 21.5, 30.8, 33.3])
EARLIER = np.array([2.2, 11.0, 19.7, 41.0])
COSTS = [(1, 10, 10), (1, 3, 40), (0.01, 50, 20), (1, 1.5, 2), (1, 2, 2), (5, 1, 9)]
quick = settings(max_examples=20)


def fit(*samples):
    return nf.Exponential().fit(*samples)


def problems():
    test, earlier = nf.censored(TIMES, n=15), nf.censored(EARLIER, n=6)
    return {
        "within": (fit(test).predict(13), loss_sums.within_sample(TIMES, 15, 13)),
        "within, next": (fit(test).predict(8), loss_sums.within_sample(TIMES, 15, 8)),
        "within, where floats fail": (
            fit(nf.censored(TIMES, n=100)).predict(50),
            loss_sums.within_sample(TIMES, 100, 50),
        ),
        "one failure": (
            fit(nf.censored(TIMES[:1], n=5)).predict(4),
            loss_sums.within_sample(TIMES[:1], 5, 4),
        ),
        "new": (fit(test).predict(2, new=9), loss_sums.new_sample(TIMES, 15, 2, 9)),
        "new, last": (fit(test).predict(9, new=9), loss_sums.new_sample(TIMES, 15, 9, 9)),
        "new-within": (
            fit(test, earlier).predict(15),
            loss_sums.new_within_sample(TIMES, 15, 15, EARLIER, 6),
        ),
        "last failure alone": (
            fit(nf.censored(TIMES[-1:], n=15, first=7)).predict(12),
            loss_sums.last_failure_alone(TIMES[-1], 7, 15, 12),
        ),
        "last failure alone, second": (
            fit(nf.censored(TIMES[1:2], n=4, first=2)).predict(4),
            loss_sums.last_failure_alone(TIMES[1], 2, 4, 4),
        ),
    }


@pytest.fixture(scope="module", params=list(problems()))
def problem(request):
    return problems()[request.param]


@pytest.mark.parametrize("costs", COSTS, ids=str)
def test_the_optimum_is_the_papers(problem, costs):
    future, rule = problem
    best = future.optimal(nf.Loss(*costs))
    found = (best.lower, best.upper, best.confidence, best.risk)
    assert found == pytest.approx(rule.optimal(costs), rel=1e-7, abs=1e-12)


def test_the_risk_of_any_interval_is_equation_7(problem):
    future, rule = problem
    lower, upper = future.ppf([0.001, 0.2, 0.5, 0.9]), future.ppf([0.999, 0.4, 0.5, 0.95])
    expected = [rule.risk(*ends, (1, 4, 25)) for ends in zip(lower, upper, strict=True)]
    assert future.risk(lower, upper, nf.Loss(1, 4, 25)) == pytest.approx(expected, rel=1e-7)


def test_the_optimum_beats_the_usual_intervals_of_its_confidence(problem):
    future, loss = problem[0], nf.Loss(1, 5, 30)
    best = future.optimal(loss)
    for rival in future.interval(best.confidence), future.shortest(best.confidence):
        assert future.risk(*rival, loss) > best.risk


def test_starting_before_the_last_failure_costs_only_width():
    future, loss = fit(nf.censored(TIMES, n=15)).predict(13), nf.Loss(2, 5, 30)
    rate = len(TIMES) / float(loss_sums.time_on_test(TIMES, 15))
    extra = future.risk(TIMES[-1] - 10, 90, loss) - future.risk(TIMES[-1], 90, loss)
    assert extra == pytest.approx(2 * 10 * rate)


def test_the_interval_closes_on_the_point_without_a_jump():
    future = fit(nf.censored(TIMES, n=15)).predict(13)
    narrow, point = future.optimal(nf.Loss(2 - 1e-7, 3, 6)), future.optimal(nf.Loss(2, 3, 6))
    assert narrow.lower < narrow.upper
    assert (point.lower, point.confidence) == (point.upper, 0)
    assert (narrow.lower, narrow.upper, narrow.risk) == pytest.approx((point.lower, point.upper, point.risk))


def test_a_proper_prior_acts_as_an_earlier_test():
    test, loss = nf.censored(TIMES, n=15), nf.Loss(1, 8, 20)
    prior = nf.GammaPrior(4, float(loss_sums.time_on_test(EARLIER, 6)))
    best = nf.Exponential(prior).fit(test).predict(11).optimal(loss)
    expected = loss_sums.new_within_sample(TIMES, 15, 11, EARLIER, 6).optimal((1, 8, 20))
    assert (best.lower, best.upper, best.confidence, best.risk) == pytest.approx(expected, rel=1e-7)


def simulated_loss(lower, upper, truth, costs):
    width, early, late = costs
    return width * (upper - lower) + early * (lower - truth).clip(0) + late * (truth - upper).clip(0)


@pytest.mark.parametrize("problem_name", ["within", "new", "new-within", "last failure alone"])
def test_simulated_loss_is_the_stated_risk_and_moving_an_end_raises_it(problem_name):
    rng, sigma, costs = np.random.default_rng(2), 7.0, (1, 5, 12)
    tests, others = (np.sort(rng.exponential(sigma, (200_000, n))) for n in (10, 6))
    on_test = tests[:, :5].sum(axis=1) + 5 * tests[:, 4]
    seen, other = nf.censored(tests[0, :5], n=10), nf.censored(others[0], n=6)
    future, origin, scale, truth = {
        "within": (fit(seen).predict(9), tests[:, 4], on_test, tests[:, 8]),
        "new": (fit(seen).predict(2, new=6), 0 * on_test, on_test, others[:, 1]),
        "new-within": (fit(seen, other).predict(9), tests[:, 4], on_test + others.sum(axis=1), tests[:, 8]),
        "last failure alone": (
            fit(nf.censored(tests[0, 4:5], n=10, first=5)).predict(9),
            tests[:, 4],
            tests[:, 4],
            tests[:, 8],
        ),
    }[problem_name]
    best = future.optimal(nf.Loss(*costs))
    # The rule is invariant, so the multipliers from one test serve all the others.
    low, high = (np.array([best.lower, best.upper]) - origin[0]) / scale[0]

    def losses(low, high):
        return simulated_loss(origin + low * scale, origin + high * scale, truth, costs) / sigma

    assert losses(low, high).mean() == pytest.approx(best.risk, abs=4 * stats.sem(losses(low, high)))
    covered = (origin + low * scale < truth) & (truth < origin + high * scale)
    assert covered.mean() == pytest.approx(best.confidence, abs=4 * stats.sem(covered * 1.0))
    for move in 0.9, 1.1:
        for rise in (
            losses(low * move, high) - losses(low, high),
            losses(low, high * move) - losses(low, high),
        ):
            assert rise.mean() > 4 * stats.sem(rise)


def test_without_a_scale_parameter_the_ends_are_plain_quantiles():
    records = nf.Sample([1.9, 1.1, 0.7, 0.35], nf.Records(lower=True))
    future = nf.GeneralizedExponential(nf.GammaPrior(2, 1)).fit(records).predict(3, new=5)
    best = future.optimal(nf.Loss(1, 10, 4))
    assert future.cdf([best.lower, best.upper]) == pytest.approx([0.1, 0.75])
    early, late = integrate.quad(future.cdf, 0, best.lower)[0], integrate.quad(future.sf, best.upper, 40)[0]
    assert best.risk == pytest.approx(best.upper - best.lower + 10 * early + 4 * late, rel=1e-6)


@quick
@given(
    costs=st.tuples(*[st.floats(0.05, 200)] * 3),
    unit=st.floats(-12, 12).map(lambda power: 10**power),
    money=st.floats(1e-3, 1e6),
    rank=st.integers(8, 15),
)
def test_units_of_time_and_money_change_nothing(costs, unit, money, rank):
    plain = fit(nf.censored(TIMES, n=15)).predict(rank).optimal(nf.Loss(*costs))
    scaled = fit(nf.censored(TIMES * unit, n=15)).predict(rank).optimal(nf.Loss(*np.multiply(costs, money)))
    found = (scaled.lower / unit, scaled.upper / unit, scaled.confidence, scaled.risk / money)
    assert found == pytest.approx((plain.lower, plain.upper, plain.confidence, plain.risk), abs=1e-9)


@quick
@given(costs=st.tuples(*[st.floats(0.05, 200)] * 3), ends=st.tuples(*[st.floats(0, 500)] * 2))
def test_no_interval_is_cheaper_than_the_optimum(costs, ends):
    future, loss = fit(nf.censored(TIMES, n=15)).predict(12), nf.Loss(*costs)
    assert future.risk(*sorted(ends), loss) >= future.optimal(loss).risk * (1 - 1e-9)


@pytest.mark.parametrize("costs", [(-1, 2, 3), (1, -2, 3), (1, 2, np.nan), (1, np.inf, 3), (0, 0, 0)])
def test_impossible_costs_are_refused(costs):
    with pytest.raises(ValueError, match="cost"):
        nf.Loss(*costs)


def test_an_interval_that_ends_before_it_starts_has_no_risk():
    with pytest.raises(ValueError, match=r"lower|upper"):
        fit(nf.censored(TIMES, n=15)).predict(12).risk(80, 60, nf.Loss(1, 10, 10))
