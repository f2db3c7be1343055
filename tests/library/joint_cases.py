"""Posteriors for the tests of joint prediction."""

import math

import nextfail as nf

ITEMS = nf.datasets.repairable_items()
TWO_CAMPS = nf.PriorMixture([nf.GammaPrior(200, 1000), nf.GammaPrior(200, 50)])


def fitted(n, m, alpha=0, beta=0, unit=1):
    times = unit * nf.Exponential().given(1).simulate(n, m, rng=1)
    return nf.Exponential(nf.GammaPrior(alpha, beta * unit)).fit(nf.censored(times, n))


def paper():
    return nf.Exponential().fit(nf.censored(ITEMS[:20], 30))


def near(share, level, trials):
    """Whether a simulated share is within four standard errors of the level."""
    return abs(share - level) < 4 * math.sqrt(level * (1 - level) / trials)


# Each has at least nine failures to come.
UNUSUAL = {
    "doubly censored": nf.Exponential().fit(nf.censored(ITEMS[7:10], 30, first=8)),
    "mixed prior": nf.Exponential(TWO_CAMPS).fit(nf.censored([0.027], 30)),
    "stopped at a time": nf.Exponential().fit(nf.censored(ITEMS[:4], 30, until=0.55)),
    "no failure": nf.Exponential(nf.GammaPrior(2.5, 1)).fit(nf.censored([], 10, until=1)),
    "withdrawals": nf.Exponential().fit(nf.life_data([1, 2, 4], [0.5, 3] + [5] * 9)),
    "records": nf.Exponential().fit(nf.Sample([1, 2, 4], nf.Records(2))),
    "generalized": nf.Exponential().fit(nf.Sample([1, 2, 4], nf.GeneralizedOrderStatistics(12, 2, 0.3))),
}


def simulated_future(posterior, count, trials, rng):
    """The next failures, step by step from the scheme's rates."""
    sample = posterior.sample
    rates = [sample.scheme.rate(sample.m + i) for i in range(1, count + 1)]
    steps = rng.standard_exponential((trials, count)) / rates
    return sample.end + steps.cumsum(axis=1) / posterior.theta.rvs((trials, 1), rng=rng)
