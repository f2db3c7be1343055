"""What holds for every model, scheme and unit of time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nextfail as nf

MODELS = [nf.Exponential(), nf.Gamma(2.5), nf.Weibull(), nf.Lognormal(), nf.Normal(), nf.ShiftedExponential()]


@st.composite
def questions(draw):
    n = draw(st.sampled_from([5, 12, 200, 10**5]))
    scheme = draw(st.sampled_from([nf.OrderStatistics(n), nf.GeneralizedOrderStatistics(n, -0.5, 2)]))
    m = draw(st.integers(4, min(n - 1, 40)))
    first = draw(st.sampled_from([1, 2]))
    times = nf.Weibull().given(1.7, 1).simulate(scheme, m, rng=draw(st.integers(0, 1000)))
    new = draw(st.sampled_from([None, scheme]))
    return times[first - 1 :], scheme, first, draw(st.integers(1 if new else m + 1, n)), new


def predictive(model, question, unit=1.0):
    times, scheme, first, rank, new = question
    return model.fit(nf.Sample(unit * times, scheme, first)).predict(rank, new=new)


@given(st.sampled_from(MODELS), questions())
def test_quantiles_tails_and_density_agree(model, question):
    future, chances = predictive(model, question), np.array([0.01, 0.3, 0.9])
    t = future.ppf(chances)
    assert future.cdf(t) == pytest.approx(chances, rel=1e-5)
    assert future.sf(t) == pytest.approx(1 - chances, rel=1e-5)
    step = 1e-4 * (t[1] - t[0])
    slope = (future.cdf(t[1] + step) - future.cdf(t[1] - step)) / (2 * step)
    assert future.pdf(t[1]) == pytest.approx(slope, rel=1e-4)


@given(st.sampled_from(MODELS), questions(), st.sampled_from([1e-12, 3600, 1e15]))
def test_the_unit_of_time_does_not_matter(model, question, unit):
    scaled = np.array(predictive(model, question, unit).interval(0.9)) / unit
    assert scaled == pytest.approx(predictive(model, question).interval(0.9), rel=1e-6)


@given(st.sampled_from(MODELS), questions())
def test_the_ends_of_the_line_give_no_nan_and_no_warning(model, question):
    future, t = predictive(model, question), [-np.inf, -1e300, 0, 1e-300, 1e300, np.inf]
    assert not np.isnan([future.pdf(t), future.cdf(t), future.sf(t)]).any()
    assert future.cdf([-np.inf, np.inf]).tolist() == [0, 1]
    assert tuple(future.ppf([0, 1])) == future.support
    assert future.pdf([]).shape == (0,)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_survivors_far_beyond_a_cluster_of_failures_set_the_spread(model):
    tight, tied = (nf.censored(100 + d * np.array([0, 1, 3]), 10, until=1000) for d in (1e-6, 1e-10))
    assert model.fit(tied).predict(4).median() == pytest.approx(model.fit(tight).predict(4).median())


def test_three_early_failures_of_many_have_an_optimum_that_moves_with_the_data():
    scheme, loss = nf.GeneralizedOrderStatistics(103, -0.7, 1.5), nf.Loss(1, 10, 20)
    fits = [nf.Normal().fit(nf.Sample([103.49, second, 141.37], scheme)) for second in (104.89, 104.92)]
    one, other = (fit.predict(5).optimal(loss) for fit in fits)
    assert tuple(one) == pytest.approx(tuple(other), rel=1e-3)
