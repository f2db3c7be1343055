"""The table of models side by side."""

import numpy as np
import pytest
from scipy import stats

import nextfail as nf

TEST = nf.censored(nf.datasets.repairable_items()[:20], n=30)


def test_a_row_has_scipys_likelihood_and_the_models_own_predictions():
    table = nf.compare(TEST, level=0.9)
    row, posterior = table.rows()[0], nf.Weibull().fit(TEST)
    data = stats.CensoredData(TEST.values, right=[TEST.end] * 10)
    life = stats.weibull_min(*stats.weibull_min.fit(data, floc=0))
    greatest = life.logpdf(TEST.values).sum() + 10 * life.logsf(TEST.end)
    assert (row["model"], row["check"]) == ("Weibull", "passes")
    assert (row["log_likelihood"], row["AIC"]) == pytest.approx((greatest, 4 - 2 * greatest))
    assert (row["last lower"], row["last upper"]) == posterior.predict(30).interval(0.9)
    assert (table["model"][-1], table["AIC"][-1]) == ("Average(Weibull, Lognormal)", None)


def test_survivors_of_all_ages_count_in_the_wait():
    cages, model = nf.datasets.bearing_cages(), nf.Weibull(shape=2)
    (row,) = nf.compare(cages, [model]).rows()
    assert row["AIC"] == 2 - 2 * row["log_likelihood"]
    assert (row["wait lower"], row["wait upper"]) == model.fit(cages).forecast().wait(1).interval()


def test_a_model_that_refuses_gets_a_note():
    table = nf.compare(nf.life_data([0, 1, 3]), [nf.Weibull(), nf.Exponential()])
    assert (table["model"], table["check"]) == (["Exponential"], ["cannot tell"])
    assert table.notes[0].startswith("Weibull is left out: a time is zero")


@pytest.mark.parametrize(
    ("sample", "models", "message"),
    [
        (np.arange(5), None, "bare times"),
        (TEST, ["weibull"], "not a list of models"),
        (TEST, [], "not a list of models"),
        (nf.life_data([-1, 2]), [nf.Weibull()], "no model takes these data.*negative"),
    ],
)
def test_what_cannot_be_compared_is_refused(sample, models, message):
    with pytest.raises(nf.NoAnswer, match=message):
        nf.compare(sample, models)
