"""An average of families is the weighted mixture of their own answers."""

import numpy as np
import pytest
from field_grid import ROWS, Grid, lognormal, weibull
from scipy import stats

import nextfail as nf

SAMPLE = nf.inspections(*ROWS.T)
EITHER = nf.Average(nf.Weibull(), nf.Lognormal())


def test_the_weights_are_marginal_likelihoods_under_either_stopping_rule():
    totals = np.array([Grid(family, ROWS, (3.3, 8.5), (0.15, 5)).total for family in (weibull, lognormal)])
    by_time = nf.Average(nf.Weibull(stopped="time"), nf.Lognormal(stopped="time"))
    for model in (EITHER, by_time):
        assert model.fit(SAMPLE).weights == pytest.approx(totals / totals.sum(), abs=1e-6)


def test_the_weights_do_not_depend_on_the_unit_or_a_power_of_time():
    times = nf.datasets.ball_bearings()[:15]
    weights = [EITHER.fit(nf.censored(each, 23)).weights for each in (times, 1e-9 * times**3)]
    assert weights[0] == pytest.approx(weights[1], abs=1e-7)


@pytest.mark.parametrize(
    "ask",
    [
        lambda fit: fit.predict(25).cdf(250),
        lambda fit: fit.predict_median(new=4).pdf(120),
        lambda fit: fit.predict_count(200).cdf(3),
        lambda fit: fit.predict_count(200, after=100, new=40).mean(),
        lambda fit: fit.predict_count(200, new=nf.Records()).mean(),
        lambda fit: fit.life_quantile(0.1).cdf(40),
        lambda fit: fit.reliability(100).sf(0.6),
        lambda fit: fit.predict(25).risk(200, 300, nf.Loss(1, 4, 9)),
    ],
)
def test_every_answer_mixes_those_of_the_parts(ask):
    posterior = EITHER.fit(SAMPLE)
    parts = [ask(model.fit(SAMPLE)) for model in EITHER.models]
    assert ask(posterior) == pytest.approx(np.dot(posterior.weights, parts), rel=1e-6)


def test_a_parameter_belongs_to_its_family():
    posterior = EITHER.fit(SAMPLE)
    assert posterior.parameter("shape").median() == nf.Weibull().fit(SAMPLE).parameter("shape").median()
    assert "Weibull shape" in repr(posterior.parameter("shape"))
    heights = [model.fit(SAMPLE).mle().log_likelihood(SAMPLE) for model in EITHER.models]
    assert posterior.mle().log_likelihood(SAMPLE) == max(heights)
    assert {"Weibull shape", "Lognormal sigma", "B10"} < set(posterior.summary()["quantity"])


@pytest.mark.parametrize(
    "models",
    [
        [nf.Weibull()],
        [nf.Weibull(), nf.Weibull()],
        [nf.Weibull(), nf.Normal()],
        [nf.Weibull(), nf.Exponential()],
        [nf.Weibull(shape=2), nf.Lognormal()],
        [nf.Weibull(), nf.Lognormal(sigma=stats.gamma(2))],
    ],
)
def test_families_without_a_common_measure_are_refused(models):
    with pytest.raises(nf.NoAnswer, match="compare"):
        nf.Average(*models)
