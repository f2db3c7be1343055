"""Over repeated tests stopped at the fifth failure, each family keeps its promises."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import nextfail as nf

M, N, RANK, FLEET = 5, 12, 11, 6
COSTS = WIDTH, EARLY, LATE = 1, 5, 12
# The model, the true law on the axis where the loss is measured, its sigma, and the way back to time.
FAMILIES = {
    "weibull": (nf.Weibull(), stats.gumbel_l(7, 0.4), 0.4, np.exp),
    "lognormal": (nf.Lognormal(), stats.norm(-4, 1.3), 1.3, np.exp),
    "normal": (nf.Normal(), stats.norm(100, 8), 8, np.asarray),
    "gamma": (nf.Gamma(3), stats.gamma(3, scale=50), 50, np.asarray),
    "shifted exponential": (nf.ShiftedExponential(), stats.expon(30, 4), 4, np.asarray),
}
families = pytest.mark.parametrize("family", FAMILIES)


def ordered(family, size, seed):
    return np.sort(FAMILIES[family][1].rvs(size, random_state=np.random.default_rng(seed)))


@cache
def fitted_one_by_one(family):
    model, _, _, time = FAMILIES[family]
    tests = time(ordered(family, (80, N), 11))
    return tests, [model.fit(nf.censored(test[:M], n=N)) for test in tests]


def assert_uniform(values):
    values = np.asarray(values)
    assert stats.kstest(values, "uniform").pvalue > 0.001
    outside = int(np.sum(np.abs(values - 0.5) > 0.45))
    assert stats.binomtest(outside, len(values), 0.1).pvalue > 0.001


@families
def test_the_predictive_cdf_at_the_outcome_is_uniform(family):
    tests, posteriors = fitted_one_by_one(family)
    assert_uniform(
        [one.predict(RANK).cdf(test[RANK - 1]) for one, test in zip(posteriors, tests, strict=True)]
    )


def test_the_same_check_catches_a_plug_in_prediction():
    tests, posteriors = fitted_one_by_one("weibull")
    lives = [posterior.estimate() for posterior in posteriors]
    left = [life.sf(test[RANK - 1]) / life.sf(test[M - 1]) for life, test in zip(lives, tests, strict=True)]
    with pytest.raises(AssertionError):
        assert_uniform(stats.beta(N - RANK + 1, RANK - M).sf(left))


@cache
def of_one_pattern(family):
    """Tests whose first failures differ only in origin and unit: those with the same ancillary statistics.

    The rule is invariant, so one fit answers for them all. A simulated test is kept with a chance
    proportional to the density of the pattern, given its origin and its last failure.
    """
    law, tests = FAMILIES[family][1], ordered(family, (150_000, N), 12)
    located = family != "gamma"
    origin = tests[:, 0] * located
    unit = tests[:, M - 1] - origin
    pattern = (tests[0, int(located) : M - 1] - origin[0]) / unit[0]
    room = law.cdf(origin + unit) - law.cdf(origin)
    density = np.prod(law.pdf(origin + unit * pattern[:, None]) * unit / room, axis=0)
    kept = np.random.default_rng(13).random(len(tests)) * density.max() < density
    kept[0] = True
    return tests[kept], origin[kept], unit[kept]


@pytest.fixture(scope="module", params=[(name, new) for name in FAMILIES for new in (None, FLEET)], ids=str)
def repeated(request):
    """One prediction, the map from its times to every test's axis, and every test's outcome."""
    family, new = request.param
    model, _, sigma, time = FAMILIES[family]
    tests, origin, unit = of_one_pattern(family)
    assert len(tests) > 10_000
    future = model.fit(nf.censored(time(tests[0, :M]), n=N)).predict(2 if new else RANK, new=new)
    truth = ordered(family, (len(tests), FLEET), 14)[:, 1] if new else tests[:, RANK - 1]

    def carried(t):
        return origin + unit * ((np.log(t) if time is np.exp else t) - origin[0]) / unit[0]

    return future, carried, truth, sigma


def assert_mean(values, expected):
    assert values.mean() == pytest.approx(expected, abs=4 * stats.sem(values * 1.0))


def test_coverage_is_exact_given_the_ancillary_statistics(repeated):
    future, carried, truth, _ = repeated
    for level in 0.025, 0.2, 0.5, 0.8, 0.975:
        assert_mean(truth < carried(future.ppf(level)), level)


def test_simulated_loss_is_the_stated_risk_and_moving_an_end_raises_it(repeated):
    future, carried, truth, sigma = repeated
    best = future.optimal(nf.Loss(*COSTS))
    lower, upper = map(carried, best)

    def losses(lower, upper):
        missed = EARLY * (lower - truth).clip(0) + LATE * (truth - upper).clip(0)
        return (WIDTH * (upper - lower) + missed) / sigma

    assert_mean(losses(lower, upper), best.risk)
    assert_mean((lower < truth) & (truth < upper), best.confidence)
    for move in -0.1 * (upper - lower), 0.1 * (upper - lower):
        for moved in losses(lower + move, upper), losses(lower, upper + move):
            rise = moved - losses(lower, upper)
            assert rise.mean() > 2 * stats.sem(rise)
