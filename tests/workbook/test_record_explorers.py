"""The explorers of chapter 3 say what the library computes, on the steel data and on a user's series."""

import numpy as np
import pytest

import nextfail as nf
from nextfail_workbook.drawing.phrases import number, span
from nextfail_workbook.explorers.records import EXPLORERS

SERIES = np.random.default_rng(3).gamma(3, 10, size=1000)


def fit(k, m, prior):
    sample = nf.Sample(nf.records(SERIES, k, lower=True).values[:m], nf.Records(k, lower=True))
    return nf.GeneralizedExponential(prior, rate=0.06).fit(sample)


def test_records_appear_only_once_their_observation_has_arrived():
    explorer = EXPLORERS["record_arrivals"]()
    assert "2 lower 1-records: 156, 125;" in explorer.set(n=16).summary
    assert "3 lower 1-records: 156, 125, 112;" in explorer.set(n=17).summary
    assert "needs 4 observations" in explorer.set(n=3, k=4).summary


def test_every_control_reaches_the_prediction():
    values = {"k": 3, "m": 6, "N": 7, "lam": 0.2, "alpha": 2, "beta": 1}
    posterior = fit(3, 6, nf.GammaPrior(2, 1))
    life = posterior.predict(7, new=7)
    density, fan, accuracy = (
        EXPLORERS[f"record_{name}"](SERIES, 0.06) for name in ("density", "fan", "accuracy")
    )
    assert f"shortest {span(life.shortest(0.8))}" in density.set(r=7, **values).summary
    assert f"the last is {span(life.interval(0.8))}" in fan.set(**values).summary
    assert f"MSPE is {number(posterior.mspe(7, new=7))}" in accuracy.set(r=7, **values).summary


def test_the_weight_shown_is_that_of_the_first_prior():
    prior = nf.PriorMixture([nf.GammaPrior(2, 2), nf.GammaPrior(12, 3)], weights=[0.9, 0.1])
    summary = EXPLORERS["record_priors"](SERIES, 0.06).set(k=1, m=2, weight=0.9).summary
    assert f"from 0.90 to {fit(1, 2, prior).weights[0]:.2f}" in summary


def test_a_sample_is_not_a_series():
    with pytest.raises(ValueError, match="raw series"):
        EXPLORERS["record_fan"](nf.records(SERIES, lower=True))


def test_a_guessed_rate_is_declared():
    assert "only a guess" in EXPLORERS["record_fan"](SERIES).summary
    assert "guess" not in EXPLORERS["record_fan"](SERIES, rate=0.06).summary


@pytest.mark.parametrize("name", EXPLORERS)
def test_one_value_is_a_series_and_a_negative_one_is_refused(name):
    assert "No answer" not in EXPLORERS[name]([5.0]).summary
    with pytest.raises(ValueError, match=r"negative \(-1\)"):
        EXPLORERS[name]([5.0, -1.0])
