"""Weibull, lognormal, normal and gamma predictions, against closed forms and brute-force integration."""

import numpy as np
import pytest
from brute_force import BruteForce, Data, Design, GammaGrid, LognormalGrid, NormalGrid, WeibullGrid
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import nextfail as nf

FAMILIES = {
    "weibull": (nf.Weibull(), WeibullGrid(), stats.weibull_min(1.7, scale=40)),
    "lognormal": (nf.Lognormal(), LognormalGrid(), stats.lognorm(0.6, scale=40)),
    "normal": (nf.Normal(), NormalGrid(), stats.norm(40, 6)),
    "gamma": (nf.Gamma(2.5), GammaGrid(2.5), stats.gamma(2.5, scale=15)),
}
TIMES = np.array([12.0, 19.5, 23.1, 30.4, 33.0, 41.7, 44.2, 52.9])
LEVELS = np.array([0.025, 0.5, 0.975])
families = pytest.mark.parametrize("family", FAMILIES)
quick = settings(max_examples=6)

# Each kind of data: the library's samples, the same for the brute force, and a later rank to predict.
DATA = {
    "type-II": ([nf.censored(TIMES, n=14)], [Data(TIMES, Design(14))], 12),
    "three failures": ([nf.censored(TIMES[:3], n=8)], [Data(TIMES[:3], Design(8))], 6),
    "heavy censoring": ([nf.censored(TIMES[:5], n=5000)], [Data(TIMES[:5], Design(5000))], 9),
    "doubly censored": ([nf.censored(TIMES, n=16, first=5)], [Data(TIMES, Design(16), first=5)], 16),
    "time-stopped": ([nf.censored(TIMES, n=14, until=65)], [Data(TIMES, Design(14), until=65)], 9),
    "suspended": (
        [nf.life_data(TIMES, [5, 25, 25, 47, 60, 60, 60])],
        [Data(TIMES, Design(11), until=60, withdrawn=(5, 25, 25, 47))],
        10,
    ),
    "upper records": ([nf.Sample(TIMES[2:], nf.Records())], [Data(TIMES[2:], Design(1, -1))], 8),
    "upper 3-records": ([nf.Sample(TIMES, nf.Records(3))], [Data(TIMES, Design(1, -1, 3))], 9),
    "lower 2-records": (
        [nf.Sample(TIMES[::-1], nf.Records(2, lower=True))],
        [Data(TIMES[::-1], Design(1, -1, 2, lower=True))],
        10,
    ),
    "generalized": (
        [nf.Sample(TIMES, nf.GeneralizedOrderStatistics(13, 1.5, 2), first=3)],
        [Data(TIMES, Design(13, 1.5, 2), first=3)],
        13,
    ),
    "two samples": (
        [nf.censored(TIMES[:2], n=6), nf.censored(TIMES[1:] * 0.8, n=9)],
        [Data(TIMES[:2], Design(6)), Data(TIMES[1:] * 0.8, Design(9))],
        5,
    ),
}


def assert_five_digits(future, cdf, levels=LEVELS):
    """Each true quantile lies within five parts in a million of ours, and the probabilities agree."""
    for level, time in zip(levels, future.ppf(levels), strict=True):
        slack = 5e-6 * abs(time)
        assert cdf(time - slack) < level < cdf(time + slack)
        assert cdf(time) == pytest.approx(level, abs=5e-6)


@families
@pytest.mark.parametrize("kind", DATA)
def test_every_kind_of_data_agrees_with_brute_force(family, kind):
    (model, grid, _), (samples, data, rank) = FAMILIES[family], DATA[kind]
    posterior, brute = model.fit(*samples), BruteForce(grid, *data)
    assert_five_digits(posterior.predict(rank), lambda t: brute.cdf(t, rank))
    assert_five_digits(posterior.predict(2, new=5), lambda t: brute.cdf(t, 2, Design(5)))


@families
@pytest.mark.parametrize(
    ("scheme", "design"),
    [
        (nf.Records(2), Design(1, -1, 2)),
        (nf.Records(lower=True), Design(1, -1, lower=True)),
        (nf.GeneralizedOrderStatistics(6, -0.5, 0.7), Design(6, -0.5, 0.7)),
    ],
    ids=["upper records", "lower records", "generalized"],
)
def test_a_new_sample_may_follow_another_scheme(family, scheme, design):
    model, grid, _ = FAMILIES[family]
    brute = BruteForce(grid, Data(TIMES, Design(14)))
    future = model.fit(nf.censored(TIMES, n=14)).predict(3, new=scheme)
    assert_five_digits(future, lambda t: brute.cdf(t, 3, design))


@families
@pytest.mark.parametrize(("n", "new"), [(8, 9999), (10_000, None)], ids=["new", "same sample"])
def test_a_future_much_sharper_than_the_posterior(family, n, new):
    model, grid, _ = FAMILIES[family]
    brute = BruteForce(grid, Data(TIMES[:5], Design(n)), nodes=(140, 3000) if new else (700, 500))
    future = model.fit(nf.censored(TIMES[:5], n=n)).predict(5000, new=new)
    assert_five_digits(future, lambda t: brute.cdf(t, 5000, new and Design(new)), LEVELS[::2])


@pytest.mark.parametrize(
    ("times", "n", "rank", "new", "levels"),
    [
        ([0.05, 0.2, 0.26, 0.27], 10_004, 95, 100, [0.3, 0.5]),
        ([0.71, 0.78, 0.88], 1003, 504, None, [0.56, 0.8]),
    ],
)
def test_no_level_slips_between_the_lines_of_the_grid(times, n, rank, new, levels):
    """At these levels a coarse grid's odd and even lines agree by chance, while both are wrong."""
    brute = BruteForce(WeibullGrid(), Data(np.array(times), Design(n)), nodes=(900, 200))
    future = nf.Weibull().fit(nf.censored(times, n=n)).predict(rank, new=new)
    assert_five_digits(future, lambda t: brute.cdf(t, rank, new and Design(new)), levels)


@families
@pytest.mark.parametrize(("m", "n"), [(300, 400), (100_000, 1_000_000)])
def test_large_samples(family, m, n):
    model, grid, life = FAMILIES[family]
    times = life.ppf(np.sort(np.random.default_rng(m).random(n))[:m])
    posterior, brute = model.fit(nf.censored(times, n=n)), BruteForce(grid, Data(times, Design(n)))
    assert_five_digits(posterior.predict(m + 50), lambda t: brute.cdf(t, m + 50))
    assert_five_digits(posterior.predict(1, new=10), lambda t: brute.cdf(t, 1, Design(10)))


@families
@pytest.mark.parametrize("new", [None, 12], ids=["same sample", "new"])
@pytest.mark.parametrize("kind", ["type-II", "three failures"])
def test_the_optimal_interval_and_its_risk_agree_with_brute_force(family, new, kind):
    (model, grid, _), (samples, data, rank) = FAMILIES[family], DATA[kind]
    brute, design = BruteForce(grid, *data, nodes=(110, 110)), new and Design(new)
    best = model.fit(*samples).predict(rank, new=new).optimal(nf.Loss(1, 8, 20))
    ends = best.lower, best.upper
    assert [brute.cdf(end, rank, design, tilt=True) for end in ends] == pytest.approx([0.125, 0.95], abs=2e-6)
    assert best.confidence == pytest.approx(np.diff([brute.cdf(end, rank, design) for end in ends])[0], 5e-6)
    floor = data[0].end if new is None else 0 if family == "gamma" else -np.inf
    assert best.risk == pytest.approx(brute.risk(*ends, (1, 8, 20), rank, design, floor), rel=1e-5)


@pytest.mark.parametrize("m", [2, 3, 4, 8])
@pytest.mark.parametrize("family", ["normal", "lognormal"])
def test_one_more_unit_after_a_complete_sample_is_students_t(family, m):
    model, grid, _ = FAMILIES[family]
    y = grid.axis(TIMES[:m])
    future = model.fit(nf.censored(TIMES[:m], n=m)).predict(1, new=1)
    student = stats.t(m - 1, y.mean(), y.std(ddof=1) * np.sqrt(1 + 1 / m))
    levels = np.array([0.005, 0.1, 0.5, 0.9, 0.995])
    times = grid.time(student.ppf(levels))
    assert future.ppf(levels) == pytest.approx(times, rel=1e-5)
    assert future.sf(times) == pytest.approx(1 - levels, rel=1e-5)
    stretch = times if family == "lognormal" else 1
    assert future.pdf(times) * stretch == pytest.approx(student.pdf(grid.axis(times)), rel=1e-5)

    # Weighting by 1/sigma adds one degree of freedom.
    tilted = stats.t(m, y.mean(), y.std() * np.sqrt(1 + 1 / m))
    best = future.optimal(nf.Loss(1, 10, 20))
    assert (best.lower, best.upper) == pytest.approx(grid.time(tilted.ppf([0.1, 0.95])), rel=1e-5)


def test_a_gamma_life_after_a_complete_sample_is_beta_prime():
    future = nf.Gamma(0.4).fit(nf.censored(TIMES, n=8)).predict(1, new=1)
    exact = stats.betaprime(0.4, 8 * 0.4, scale=TIMES.sum())
    assert future.ppf(LEVELS) == pytest.approx(exact.ppf(LEVELS), rel=1e-5)
    assert future.mean() == pytest.approx(exact.mean(), rel=1e-5)


def test_a_gamma_life_of_shape_one_is_exponential():
    test, loss = nf.censored(TIMES, n=20, first=3), nf.Loss(1, 6, 9)
    one, other = (model.fit(test).predict(18).optimal(loss) for model in (nf.Gamma(1), nf.Exponential()))
    assert (one.lower, one.upper, one.risk) == pytest.approx((other.lower, other.upper, other.risk), 1e-6)


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
@pytest.mark.parametrize(("rank", "new"), [(14, None), (1, 1), (5, 5)])
def test_a_mean_that_does_not_exist_is_infinite(family, rank, new):
    assert FAMILIES[family][0].fit(nf.censored(TIMES, n=14)).predict(rank, new=new).mean() == np.inf


def test_a_scale_family_has_no_mean_after_too_few_failures():
    one_failure = nf.censored([3.0], n=4)
    assert nf.Exponential().fit(one_failure).predict(3).mean() == np.inf
    assert nf.Gamma(0.8).fit(one_failure).predict(3).mean() == np.inf


@pytest.mark.parametrize("family", ["normal", "gamma"])
@pytest.mark.parametrize("m", [3, 8])
def test_a_mean_that_exists_is_the_integral_of_the_survival_function(family, m):
    future = FAMILIES[family][0].fit(nf.censored(TIMES[:m], n=14)).predict(12)
    area = integrate.quad(future.sf, TIMES[m - 1], np.inf, epsrel=1e-7)[0]
    assert future.mean() == pytest.approx(TIMES[m - 1] + area, rel=1e-5)


@families
def test_density_draws_and_shortest_interval_belong_to_the_cdf(family):
    future = FAMILIES[family][0].fit(nf.censored(TIMES, n=14)).predict(12)
    lower, upper = future.shortest(0.9)
    assert integrate.fixed_quad(future.pdf, lower, upper, n=40)[0] == pytest.approx(0.9, rel=1e-5)
    assert future.pdf(lower) == pytest.approx(future.pdf(upper), rel=1e-3)
    assert np.ravel([tuple(piece) for piece in future.hpd(0.9)]) == pytest.approx([lower, upper], rel=1e-4)
    draws = future.rvs(2000, rng=np.random.default_rng(3))
    counts = np.bincount(np.searchsorted(future.ppf(np.arange(1, 10) / 10), draws))
    assert stats.chisquare(counts).pvalue > 0.001


@families
@quick
@given(power=st.floats(-30, 30), rank=st.integers(9, 14))
def test_the_unit_of_time_changes_nothing(family, power, rank):
    model, unit = FAMILIES[family][0], 10**power
    plain, scaled = (model.fit(nf.censored(TIMES * u, n=14)).predict(rank) for u in (1, unit))
    assert scaled.ppf(LEVELS) / unit == pytest.approx(plain.ppf(LEVELS), rel=1e-6)


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
@quick
@given(power=st.floats(-4, 1.3).map(lambda exponent: 10**exponent))
def test_a_power_of_the_times_gives_that_power_of_the_limits(family, power):
    model = FAMILIES[family][0]
    plain, raised = (model.fit(nf.censored(TIMES**p, n=14)).predict(2, new=7) for p in (1, power))
    assert raised.ppf(LEVELS) ** (1 / power) == pytest.approx(plain.ppf(LEVELS), rel=1e-5)


@quick
@given(shift=st.floats(0, 1e8))
def test_normal_limits_move_with_the_origin(shift):
    plain, moved = (nf.Normal().fit(nf.censored(TIMES + s, n=14)).predict(12) for s in (0, shift))
    assert moved.ppf(LEVELS) - shift == pytest.approx(plain.ppf(LEVELS), rel=1e-6)


@families
@quick
@given(m=st.integers(3, 8), size=st.integers(1, 500), where=st.floats(0, 1), tail=st.floats(1e-3, 0.5))
def test_quantiles_invert_the_cdf(family, m, size, where, tail):
    posterior = FAMILIES[family][0].fit(nf.censored(TIMES[:m], n=10))
    future = posterior.predict(1 + round(where * (size - 1)), new=size)
    assert future.cdf(future.ppf(tail)) == pytest.approx(tail, rel=1e-6)
    assert future.sf(future.isf(tail)) == pytest.approx(tail, rel=1e-6)


@families
def test_the_edges_of_the_support(family):
    future = FAMILIES[family][0].fit(nf.censored(TIMES, n=14, until=60)).predict(11)
    times = [-np.inf, -1, 0, 55, 60, np.inf]
    assert future.cdf(times) == pytest.approx([0, 0, 0, 0, 0, 1])
    assert future.sf(times) == pytest.approx([1, 1, 1, 1, 1, 0])
    assert future.pdf(times) == pytest.approx([0] * 6)
    assert future.ppf([0, 1]) == pytest.approx([60, np.inf])


@pytest.mark.parametrize("family", ["weibull", "lognormal", "normal"])
@pytest.mark.parametrize("times", [[4.0], [4.0, 4.0, 4.0]], ids=["one failure", "all equal"])
def test_data_without_a_spread_are_refused(family, times):
    with pytest.raises(ValueError, match=r"two|differ|distinct|equal"):
        FAMILIES[family][0].fit(nf.censored(times, n=10))


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma"])
def test_a_failure_at_time_zero_is_refused(family):
    with pytest.raises(ValueError, match=r"zero|positive|time 0"):
        FAMILIES[family][0].fit(nf.censored([0.0, 1.0, 2.5, 3.0], n=10))


@pytest.mark.parametrize("shape", [0, -1, np.nan, np.inf])
def test_a_gamma_shape_must_be_positive(shape):
    with pytest.raises(ValueError, match="shape"):
        nf.Gamma(shape)
