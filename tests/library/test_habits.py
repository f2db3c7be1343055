"""What a user of scipy, pandas or a process pool expects."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from IPython.lib.pretty import pretty
from scipy import stats

import nextfail as nf

TEST = nf.censored(nf.datasets.repairable_items()[:20], n=30)
INSPECTED = nf.inspections([0, 0.3, 0.6, 1, 1.5], [0.3, 0.6, 1, 1.5, np.inf], [3, 4, 6, 5, 12])
MIXTURE = nf.Mixture(nf.Component("exponential", 2), nf.Component("weibull", 0.5, stats.uniform(1, 3)), 0.3)
MODELS = [
    nf.Exponential(),
    nf.GeneralizedExponential(),
    nf.Gamma(2),
    nf.Weibull(shape=stats.lognorm(0.3, scale=2)),
    nf.Normal(),
    nf.ShiftedExponential(),
    nf.Average(nf.Weibull(), nf.Lognormal()),
    MIXTURE,
]


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize("sample", [TEST, INSPECTED], ids=["timed", "inspected"])
@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_results_can_be_pickled_before_and_after_use(model, sample):
    posterior = copied(copied(model).fit(copied(sample)))
    laws = [
        posterior.predict(25),
        posterior.predict(2, new=3),
        posterior.predict_count(3),
        posterior.life_quantile(0.1),
    ]
    for law in [*laws, posterior.estimate()]:
        assert copied(law).cdf(2) == law.cdf(2) == copied(law).cdf(2)
    assert copied(laws[0]).optimal(nf.Loss(1, 5, 5)) == laws[0].optimal(nf.Loss(1, 5, 5))


def test_a_refusal_can_be_pickled_with_its_way_out():
    refusal = copied(nf.NoAnswer("no unit is still running", "pass $new"))
    assert refusal.worded(new="--new N") == "no unit is still running: pass --new N"


@pytest.mark.parametrize("n", [4, 5, 30])
def test_the_variance_of_students_law(n):
    x = np.arange(n) ** 1.5
    student = stats.t(n - 1, x.mean(), x.std(ddof=1) * math.sqrt(1 + 1 / n))
    new = nf.Normal().fit(nf.censored(x, n)).predict(1, new=1)
    assert (new.var(), new.std()) == pytest.approx(
        (student.var(), student.std()), rel=1e-4 if n == 4 else 1e-5
    )
    assert new.logpdf(3) == pytest.approx(student.logpdf(3), rel=1e-6)
    assert new.interval(confidence=0.8) == pytest.approx(student.interval(confidence=0.8), rel=1e-6)


@pytest.mark.parametrize("m", [1, 2, 3, 20])
def test_the_variance_of_a_pareto_law_exists_from_three_failures(m):
    new = nf.Exponential().fit(nf.censored(np.ones(m), m)).predict(1, new=1)
    assert new.var() == (pytest.approx(stats.lomax(m, scale=m).var(), rel=1e-6) if m > 2 else math.inf)


def test_an_infinite_mean_says_why():
    last = nf.Weibull().fit(TEST).predict(30)
    assert last.mean() == last.std() == math.inf
    assert "use the median" in repr(last) and "use the median" in pretty(last.mean())
    assert "median." not in repr(nf.Exponential().fit(TEST).predict(30))


def test_draws_take_scipys_seed():
    posterior = nf.Exponential().fit(TEST)
    for law in (posterior.predict(30), posterior.predict_count(3), posterior.theta, posterior.mean_life()):
        assert law.rvs(3, random_state=1).tolist() == law.rvs(3, rng=1).tolist()
        assert law.rvs((2, 3), random_state=np.random.RandomState(1)).shape == (2, 3)


def test_a_count_has_bounds_and_draws():
    count = nf.Exponential().fit(nf.censored([1, 2, 4], 10)).predict_count(30, new=nf.Records())
    law = stats.nbinom(3, 35 / 65)
    assert (count.median(), count.lower_bound(0.8), count.upper_bound(0.9)) == tuple(law.ppf([0.5, 0.2, 0.9]))
    assert count.interval(confidence=0.5) == law.interval(0.5)
    assert count.rvs(2000, rng=3).tolist() == law.ppf(np.random.default_rng(3).random(2000)).tolist()


def test_several_ranks_make_a_table():
    posterior = nf.Weibull().fit(TEST)
    frame = pd.DataFrame(posterior.predict_ranks(range(21, 24), 0.9))
    assert frame["rank"].tolist() == [21, 22, 23]
    assert tuple(frame.loc[2, ["lower", "upper"]]) == pytest.approx(posterior.predict(23).interval(0.9))
    assert posterior.predict_ranks([2], new=5)["median"] == [
        pytest.approx(posterior.predict(2, new=5).median())
    ]
    with pytest.raises(nf.NoAnswer, match="predict_ranks"):
        posterior.predict([21, 22])


def test_completion_offers_only_public_names():
    assert {"Weibull", "durations", "datasets"} < set(dir(nf)) == {*nf.__all__, "__version__"}
