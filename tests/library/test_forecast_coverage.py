"""Seeded simulations: do forecasts hold as often as they say?"""

import numpy as np
from scipy import stats

import nextfail as nf


def test_each_side_of_a_count_misses_about_as_promised_under_the_prior_for_a_fixed_time():
    """1,000 Weibull(2) units, of which 5 should have failed. A miss is weighed by its true chance."""
    rng, hazard, k = np.random.default_rng(1), -np.log1p(-0.005), np.arange(64)
    misses = {"time": [], "failure": []}
    while len(misses["time"]) < 250:
        lives = np.sqrt(rng.exponential(size=1000) / hazard)
        if np.sum(lives < 1) < 2:
            continue
        sample = nf.censored(lives[lives < 1], n=1000, until=1)
        truth = stats.binom.pmf(k, sample.running, -np.expm1(-hazard * (1.5**2 - 1)))
        for stopped, found in misses.items():
            below = nf.Weibull(stopped=stopped).fit(sample).forecast().count(0.5).cdf(np.arange(-1, 16))
            # A count at an end of the interval is a miss with the chance that makes the level exact.
            shares = np.clip(
                [below[1:] - 0.975, 0.025 - below[:-1]] / np.maximum(np.diff(below), 1e-300), 0, 1
            )
            found.append(shares @ truth[:16] + [truth[16:].sum() * (below[-1] > 0.975), 0])
    above, below = np.mean(misses["time"], axis=0)
    assert 0.015 < above < 0.04 and 0.015 < below < 0.04
    assert np.mean(misses["failure"], axis=0)[0] > 0.04


def test_a_progressively_censored_test_has_exact_coverage_for_running_and_withdrawn_units():
    """Of 12 units, 4 leave at the first failure and 2 at the second. The test stops at the third."""
    rng, life, levels = np.random.default_rng(2), nf.Weibull().given(2, 1), []
    for _ in range(400):
        alive, failures, ages, withdrawn = life.ppf(rng.random(12)), [], [], []
        for leaving in (4, 2, 0):
            failures.append(alive.min())
            alive = rng.permutation(alive[alive > failures[-1]])
            withdrawn, ages, alive = (
                [*withdrawn, *alive[:leaving]],
                [*ages, *[failures[-1]] * leaving],
                alive[leaving:],
            )
        sample = nf.life_data(failures, [*ages, *[failures[-1]] * len(alive)])
        posterior = nf.Weibull().fit(sample)
        assert sample.exact_coverage and not posterior.forecast().cautions
        first_four = posterior.forecast(nf.Fleet(ages[0], 4)).wait(2)
        levels.append(
            [posterior.predict(6).cdf(alive.max()), first_four.cdf(np.sort(withdrawn[:4])[1] - ages[0])]
        )
    assert min(stats.kstest(column, "uniform").pvalue for column in np.transpose(levels)) > 0.01
