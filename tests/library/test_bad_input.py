"""Samples describe what was seen, and a question with no answer says why."""

import numpy as np
import pandas as pd
import pytest

import nextfail as nf

TEST = nf.censored(nf.datasets.repairable_items()[:20], 30)
POSTERIOR = nf.Exponential().fit(TEST)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nf.censored([1, 2, 3], 2), "n is only 2"),
        (lambda: nf.censored([1, 2], 3, first=3), "n is only 3"),
        (lambda: nf.censored([1, 2], 2.5), "whole number"),
        (lambda: nf.censored([1, np.nan], 5), "missing value.*position 2"),
        (lambda: nf.censored([1, None], 5), "missing value"),
        (lambda: nf.censored(pd.Series([1, pd.NA], dtype="Int64"), 5), "missing value"),
        (lambda: nf.censored([1, np.inf], 5), "infinite"),
        (lambda: nf.Exponential().fit(nf.censored([1, -2], 5)), "negative"),
        (lambda: nf.Weibull().fit(nf.life_data([1, 2], [-3])), "negative"),
        (lambda: nf.censored(["one"], 5), "must be numbers"),
        (lambda: nf.censored([[1, 2], [3, 4]], 5), "one list or column"),
        (lambda: nf.censored(pd.to_datetime(["2020-01-01"]), 5), "dates"),
        (lambda: nf.censored([], 5), "no times"),
        (lambda: nf.censored([1, 2], 5, until=1.5), "comes before"),
        (lambda: nf.Sample([1, 2], 5), "not a scheme"),
        (lambda: nf.GammaPrior(-1, 0), "must not be negative"),
        (lambda: nf.GammaPrior(1e300, 1), "at most 1e10"),
        (lambda: nf.GeneralizedExponential(rate=1e5).fit(TEST).estimate(), "unit of time"),
        (lambda: nf.Exponential((1, 2)), "not a prior"),
        (lambda: nf.Exponential().fit([1, 2]), "not bare times"),
        (lambda: nf.Exponential().fit(nf.censored([0, 0], 5)), "no time on test"),
        (lambda: nf.Exponential().fit(nf.censored([], 5, until=3)), "no failure yet"),
        (lambda: POSTERIOR.predict(12), r"already failed \(20 of 30 seen\): ask for 21 to 30, or pass new="),
        (lambda: nf.Weibull().fit(TEST).predict_next(2), "needs Exponential lives"),
        (lambda: nf.Gamma(2).fit(TEST).predict_pair(21, 22), "or a location-scale family"),
        (lambda: nf.Normal().fit(TEST).predict_pair(21, 22).hpd(), "use two_step"),
        (lambda: nf.Normal().fit(TEST).predict_pair(21, 22).two_step(first="centred"), "equal-tailed"),
        (lambda: POSTERIOR.predict(31), "past the last rank"),
        (lambda: POSTERIOR.predict(4, new=3), "ask for 1 to 3"),
        (lambda: POSTERIOR.predict(0, new=3), "1 or more"),
        (lambda: POSTERIOR.predict(25).interval(95), "for 95% write 0.95"),
        (lambda: POSTERIOR.predict(25).ppf(1.5), "between 0 and 1"),
        (lambda: POSTERIOR.predict(25).cdf(np.nan), "missing value"),
    ],
)
def test_the_error_names_the_cause(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_sample_keeps_its_own_unchangeable_copy():
    times = np.array([3.0, 1.0])
    sample = nf.censored(times, 5)
    assert times.tolist() == [3, 1]
    times[0] = 9
    assert sample.values.tolist() == [1, 3]
    with pytest.raises(ValueError, match="read-only"):
        sample.values[0] = 2
    with pytest.raises(AttributeError):
        sample.first = 2


def test_only_the_latest_suspensions_are_still_running():
    sample = nf.life_data([4, 1], [6, 2, 6])
    assert (sample.n, sample.m, sample.running, sample.withdrawn.tolist()) == (5, 2, 2, [2])
    assert (sample.end, sample.time_on_test, sample.exact_coverage) == (6, 19, False)
    assert nf.life_data([4, 1], [4, 4]).exact_coverage
    assert nf.life_data([4, 1], [2]).running == 0
