"""The model check: its size and power by simulation, its plot, and what it says."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import nextfail as nf
from nextfail.posterior import Posterior

FAMILIES = {
    "Exponential": (nf.Exponential(), [2]),
    "Gamma": (nf.Gamma(3), [2]),
    "GeneralizedExponential": (nf.GeneralizedExponential(), [2]),
    "ShiftedExponential": (nf.ShiftedExponential(), [2, 1]),
    "Weibull": (nf.Weibull(), [2, 3]),
    "Normal": (nf.Normal(), [10, 2]),
}
AGEING = nf.Weibull().given(shape=3, scale=100)
BEARINGS = nf.censored(nf.datasets.ball_bearings(), 23)
REPEATS = 60


def type_two(life, rng):
    return nf.censored(life.simulate(30, 15, rng=rng), 30)


def doubly_censored(life, rng):
    return nf.censored(life.simulate(25, 20, rng=rng)[4:], 25, first=5)


def time_stopped(life, rng):
    until, times = life.simulate(41, 21, rng=rng)[-1], life.simulate(40, rng=rng)
    return nf.censored(times[times < until], 40, until=until)


def suspended(life, rng):
    lives, exits = life.simulate(1, size=80, rng=rng).reshape(2, -1)
    return nf.life_data(lives[lives < exits], exits[exits < lives])


def upper_records(life, rng):
    return nf.Sample(life.simulate(nf.Records(), 8, rng=rng), nf.Records())


def lower_records(life, rng):
    scheme = nf.Records(2, lower=True)
    return nf.Sample(life.simulate(scheme, 8, rng=rng), scheme)


DESIGNS = [type_two, doubly_censored, time_stopped, suspended, upper_records, lower_records]


def with_sample(posterior, sample):
    other = Posterior(posterior.model, [sample], posterior.engine)
    other.estimate = posterior.estimate
    return other


def p_values(model, life, design, repeats, rng):
    """A fit costs more than a check, which needs it only to place withdrawals. Other designs share one."""
    samples = [design(life, rng) for _ in range(repeats)]
    shared = model.fit(samples[0])
    posteriors = (model.fit(each) if len(each.withdrawn) else with_sample(shared, each) for each in samples)
    checks = (posterior.check(level=0.999) for posterior in posteriors)
    return [np.nan if check.p_value is None else check.p_value for check in checks]


def test_a_five_percent_test_rejects_five_percent_of_true_models():
    rng = np.random.default_rng(1)
    p = np.array(
        [
            [p_values(model, model.given(*truth), design, REPEATS, rng) for design in DESIGNS]
            for model, truth in FAMILIES.values()
        ]
    )
    rejected = p <= 0.05
    assert rejected.mean() == pytest.approx(0.05, abs=0.014)  # each bound is three standard errors
    assert rejected.mean(axis=(1, 2)) == pytest.approx([0.05] * len(FAMILIES), abs=0.034)
    assert rejected.mean(axis=(0, 2)) == pytest.approx([0.05] * len(DESIGNS), abs=0.034)
    uniformity = stats.ks_1samp(p, stats.uniform.cdf, axis=2, nan_policy="omit").pvalue
    assert uniformity.min() > 0.01 / uniformity.size


def test_the_lognormal_check_is_the_normal_check_of_the_logarithms():
    of_logs = nf.Normal().fit(nf.censored(np.log(BEARINGS.values[:12]), 23)).check()
    check = nf.Lognormal().fit(nf.censored(BEARINGS.values[:12], 23)).check()
    assert check.observed == pytest.approx(of_logs.observed, abs=1e-6)
    assert check.p_value == of_logs.p_value


@pytest.mark.parametrize("design", [type_two, doubly_censored, time_stopped, suspended])
def test_the_exponential_is_rejected_for_ageing_lives(design):
    p = p_values(nf.Exponential(), AGEING, design, 20, np.random.default_rng(2))
    assert np.mean(np.less_equal(p, 0.05)) >= 0.85


@pytest.mark.parametrize("name", FAMILIES)
def test_a_large_sample_passes_its_own_family_and_fails_another(name):
    model, truth = FAMILIES[name]
    own = model.fit(nf.censored(model.given(*truth).simulate(200_000, 100_000, rng=1), 200_000)).check()
    assert own.passed
    assert 50 < len(own.times) <= 60
    other = nf.Lognormal().given(0, 0.7).simulate(3000, rng=1)
    assert model.fit(nf.censored(other, 3000)).check().passed is False


def test_the_exponential_plot_is_the_total_time_on_test():
    failures, suspensions = np.array([3.0, 7, 12, 20, 31, 45]), np.array([5.0, 15, 60, 60])
    check = nf.Exponential().fit(nf.censored(failures, 9)).check()
    on_test = np.array([np.minimum(failures, t).sum() + 3 * t for t in failures])
    assert check.times.tolist() == failures[:-1].tolist()
    assert check.observed == pytest.approx(on_test[:-1] / on_test[-1], rel=1e-6)
    assert check.expected == pytest.approx(np.arange(1, 6) / 6, abs=1e-2)

    check = nf.Exponential().fit(nf.life_data(failures, suspensions)).check()
    on_test = np.array([np.minimum([*failures, *suspensions], t).sum() for t in [*failures, 60]])
    assert check.observed == pytest.approx(on_test[:-1] / on_test[-1], rel=1e-6)


def test_the_band_holds_its_share_of_ordered_uniforms():
    check = nf.Exponential().fit(BEARINGS).check(level=0.9)
    uniforms = np.sort(np.random.default_rng(1).random((20_000, 22)))
    inside = ((check.lower <= uniforms) & (uniforms <= check.upper)).all(axis=1)
    assert inside.mean() == pytest.approx(0.9, abs=0.02)


def test_a_failed_check_names_the_family_to_try():
    check = nf.Exponential().fit(BEARINGS).check()
    assert (check.family, check.passed, check.suggestion) == ("Exponential", False, "Weibull")
    assert "does not fit" in check.verdict
    assert "Try the Weibull" in check.verdict
    better = nf.Weibull().fit(BEARINGS).check()
    assert (better.passed, better.suggestion) == (True, None)


def test_two_populations_fit_no_family():
    times = np.append(AGEING.simulate(40, rng=1), 50 * AGEING.simulate(40, rng=2))
    check = nf.Weibull().fit(nf.censored(times, 80)).check()
    assert (check.passed, check.suggestion) == (False, None)
    assert "mix of populations" in check.verdict


def test_a_long_silence_after_the_last_failure_counts():
    times = nf.Exponential().given(1).simulate(100, 15, rng=3)
    assert nf.Exponential().fit(nf.censored(times, 100)).check().passed
    assert nf.Exponential().fit(nf.censored(times, 100, until=5)).check().passed is False


@pytest.mark.parametrize("rounded", [np.round, np.ceil])
def test_rounding_is_no_misfit(rounded):
    times = rounded(nf.Exponential().given(0.2).simulate(2000, rng=1))
    assert nf.Exponential().fit(nf.censored(times, 2000)).check().passed
    assert (
        not nf.Exponential().fit(nf.censored(rounded(AGEING.simulate(2000, rng=1) / 20), 2000)).check().passed
    )


def at_the_next(marks):
    return lambda lives: marks[np.searchsorted(marks, lives)]


MONTH_ENDS = np.cumsum(np.tile([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], 30))
NOTED = {
    "at month ends": at_the_next(MONTH_ENDS),
    "at readouts": at_the_next(np.array([24, 48, 96, 168, 336, 500, 1000, 10**4])),
    "but one": lambda lives: np.append(lives[0], np.ceil(lives[1:] / 50) * 50),
    "as end - start": lambda lives: (40 * lives + np.ceil(lives / 50) / 10) - 40 * lives,
    "to two figures": lambda lives: np.array([float(f"{life:.2g}") for life in lives]),
    "with 5 for 0": lambda lives: np.maximum(np.round(lives / 20) * 20, 5),
}


def inspected(lives, rng):
    opened = np.floor((lives - (phase := rng.uniform(0, 120, len(lives)))) / 120) * 120 + phase
    return nf.inspections(np.maximum(opened, 0), opened + 120)


def inspected_once(lives, rng):
    ages = rng.uniform(0, 700, len(lives))
    return nf.inspections(np.where(lives < ages, 0, ages), np.where(lives < ages, ages, np.inf))


def entered_late(lives, rng):
    entry = rng.choice([0, 100, 200], len(lives))
    return nf.durations(lives[lives > entry], True, entry=entry[lives > entry])


def test_true_models_pass_however_the_ages_were_noted():
    rng, p = np.random.default_rng(1), []
    designs = [lambda lives, rng, noted=noted: nf.life_data(noted(lives)) for noted in NOTED.values()]
    for design in [*designs, inspected, inspected_once, entered_late]:
        samples = (design(rng.exponential(300, n), rng) for n in [30, 100, 1000] * 5)
        p.append([nf.Exponential().fit(each).check(level=0.999).p_value or 1 for each in samples])
    rejected = np.less_equal(p, 0.05)
    assert 0.01 <= rejected.mean() <= 0.105  # three standard errors above 5%
    assert rejected.sum(axis=1).max() <= 4  # five of 15 have the chance 0.0006


@pytest.mark.parametrize("way", NOTED)
def test_rounding_hides_no_misfit_and_makes_none(way):
    sample = nf.life_data(NOTED[way](300 * np.random.default_rng(2).weibull(1.5, 3000)))
    check = nf.Exponential().fit(sample).check(level=0.999)
    assert (check.passed, check.suggestion) == (False, "Weibull")
    assert "took them as intervals" in check.finding
    assert check.verdict == check.finding + " Try the Weibull model, which passes."


def test_three_cells_give_pearsons_test():
    counts, edges = np.array([3090, 2020, 4890]), np.array([0, 1, 2, np.inf])
    posterior = nf.Exponential().fit(nf.inspections(edges[:-1], edges[1:], counts))
    pearson = stats.chisquare(counts, counts.sum() * np.diff(posterior.mle().cdf(edges)), ddof=1)
    assert 0.02 < pearson.pvalue < 0.5
    assert posterior.check().p_value == pytest.approx(pearson.pvalue, abs=0.02)
    saturated = nf.Weibull().fit(posterior.sample).check()
    assert (saturated.passed, saturated.p_value, bool(saturated)) == (None, None, False)
    assert "cannot tell" in saturated.verdict


def test_ages_of_which_a_part_were_rounded_are_not_blamed_on_the_family():
    lives = np.random.default_rng(1).exponential(300, 400)
    check = nf.Exponential().fit(nf.life_data([*lives[:200], *np.ceil(lives[200:] / 100) * 100])).check()
    assert check.passed is None
    assert "heap at some values" in check.verdict


def test_a_count_is_never_expanded():
    times = nf.Exponential().given(1e-12).simulate(10**13, 12, rng=1)
    sample = nf.durations([*times, 0.5, 5 * times[-1]], [1] * 12 + [0, 0], [1] * 12 + [10**12, 10**13])
    assert nf.Exponential().fit(sample).check().passed is False  # the long silence


@pytest.mark.parametrize("sample", [BEARINGS, nf.datasets.turbine_wheels()])
def test_a_known_shape_is_checked_and_its_prior_is_not(sample):
    wrong = nf.Weibull(shape=0.7).fit(sample).check()
    assert not wrong
    assert wrong.verdict.startswith("The Weibull(shape=0.7) model does not fit")
    assert "Try the Weibull model with a free shape" in wrong.verdict
    assert nf.Weibull(shape=2.1).fit(sample).check()
    assert nf.Weibull(shape=stats.lognorm(0.2, scale=0.7)).fit(sample).check()
    one, exponential = (model.fit(sample).check() for model in (nf.Weibull(shape=1), nf.Exponential()))
    assert one.observed == pytest.approx(exponential.observed, abs=1e-5)


def test_an_average_passes_if_one_of_its_families_does():
    either = nf.Average(nf.Weibull(), nf.Lognormal())
    posterior = either.fit(nf.life_data(AGEING.simulate(500, rng=1)))
    assert [bool(part.check()) for part in posterior.parts] == [True, False]
    assert (posterior.check().family, posterior.check().passed) == ("Average", True)
    neither = either.fit(nf.life_data(5 + np.random.default_rng(1).exponential(size=300))).check()
    assert neither.finding.startswith("The average of Weibull and Lognormal does not fit")
    assert neither.suggestion == "ShiftedExponential"


def test_lives_that_all_end_together_are_not_exponential():
    assert nf.Exponential().fit(nf.censored([25] * 30, 30)).check().passed is False


def test_a_fit_past_the_range_of_floats_is_still_checked():
    check = nf.Weibull().fit(nf.censored([1e-200, 1e-3, 1, 5, 1e200], 9)).check()
    assert np.isfinite([check.expected, check.observed, check.lower, check.upper]).all()


def test_a_mixture_is_checked_against_its_fitted_life():
    model = nf.Mixture(
        nf.Component("exponential", theta=1), nf.Component("rayleigh", theta=0.01), weight=stats.beta(2, 2)
    )
    rng = np.random.default_rng(1)
    times = np.append(rng.exponential(size=40), 10 * rng.weibull(2, 40))
    assert model.fit(nf.censored(times, 80)).check().passed
    assert model.fit(nf.inspections(np.floor(times), np.floor(times) + 1)).check().passed
    assert model.fit(nf.censored(rng.uniform(2, 4, 80), 80)).check().passed is False


@pytest.mark.parametrize("times", [[], [1.0], [1.0, 2, 3, 4]])
def test_too_few_failures_do_not_pass(times):
    check = nf.Exponential(nf.GammaPrior(1, 1)).fit(nf.censored(times, 10, until=5)).check()
    assert (check.passed, check.p_value, check.observed.size) == (None, None, 0)
    assert "Too few failures" in check.verdict
    assert check.extrapolation(9) is None
    assert "far past 5" in check.extrapolation(11)


def test_extrapolation_is_measured_against_the_range_of_the_data():
    check = nf.Normal().fit(nf.censored([1000, 1003, 1004, 1007, 1010], 50)).check()
    assert [check.extrapolation(time) for time in (991, 1005, 1019)] == [None] * 3
    assert "1021 is far past 1010" in check.extrapolation(1021)
    assert "989 is far before 1000" in check.extrapolation(989)
    assert "far before" in nf.Weibull().fit(BEARINGS).check().extrapolation(1)


@pytest.mark.parametrize(("level", "message"), [(95, "write 0.95"), (0.9999, "up to 0.999")])
def test_a_level_out_of_reach_is_refused(level, message):
    with pytest.raises(ValueError, match=message):
        nf.Exponential().fit(BEARINGS).check(level=level)


@settings(max_examples=15)
@given(
    name=st.sampled_from(["Exponential", "ShiftedExponential", "Weibull"]),
    failures=st.lists(st.integers(1, 30), min_size=5, max_size=15).filter(lambda times: len(set(times)) > 1),
    suspensions=st.lists(st.integers(0, 40), max_size=5),
    level=st.floats(0.01, 0.999),
    unit=st.sampled_from([2.0**-100, 2.0**100]),
)
def test_the_band_is_the_test_in_any_unit(name, failures, suspensions, level, unit):
    check, scaled = (
        FAMILIES[name][0]
        .fit(nf.life_data(np.multiply(failures, c), np.multiply(suspensions, c)))
        .check(level=level)
        for c in (1, unit)
    )
    assume(check.passed is not None)
    assert check.passed == np.all((check.lower <= check.observed) & (check.observed <= check.upper))
    assert check.passed == (check.p_value > 1 - level + 1e-12)
    assert scaled.observed == pytest.approx(check.observed, abs=1e-3)
