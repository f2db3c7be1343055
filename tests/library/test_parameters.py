"""The laws of parameters, quantiles, reliabilities and mean lives, and the maximum of the likelihood."""

import math

import numpy as np
import pandas as pd
import pytest
from field_grid import ROWS, Grid, log_likelihood, lognormal, weibull
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import nextfail as nf

SAMPLE = nf.inspections(*ROWS.T)
CHANCES = np.array([0.025, 0.5, 0.975])
BOX = (3.3, 8.5), (0.15, 5)


class LogLogistic(nf.LocationScale):
    log_time = True

    def hazards(self, z):
        return np.logaddexp(0, z), -np.logaddexp(0, -z)


@pytest.mark.parametrize(
    ("model", "family", "log_mean"),
    [
        (nf.Weibull(), weibull, lambda sigma: special.gammaln(1 + sigma)),
        (nf.Lognormal(), lognormal, lambda sigma: sigma**2 / 2),
    ],
)
def test_field_data_against_a_grid(model, family, log_mean):
    posterior, grid = model.fit(SAMPLE), Grid(family, ROWS, *BOX)
    weibulls = isinstance(model, nf.Weibull)
    for chance in CHANCES:
        b10, mean, share = (
            law.ppf(chance)
            for law in (posterior.life_quantile(0.1), posterior.mean_life(), posterior.reliability(60))
        )
        mu = (
            np.log(posterior.parameter("scale").ppf(chance))
            if weibulls
            else posterior.parameter("mu").ppf(chance)
        )
        sigma = (
            1 / posterior.parameter("shape").isf(chance)
            if weibulls
            else posterior.parameter("sigma").ppf(chance)
        )
        reached = [
            grid.mu_below(lambda s, x=b10: np.log(x / family(0, s).ppf(0.1))),
            grid.mu_below(lambda s, x=mean: np.log(x) - log_mean(s)),
            grid.mu_below(lambda s, x=share: np.log(60 / family(0, s).isf(x))),
            grid.mu_below(lambda s, x=mu: x),
            grid.sigma_below(sigma),
        ]
        assert reached == pytest.approx([chance] * 5, abs=3e-6)
    (mu, sigma), height = grid.peak()
    assert posterior.mle().ppf(CHANCES) == pytest.approx(family(mu, sigma).ppf(CHANCES), rel=1e-6)
    assert posterior.mle().log_likelihood(SAMPLE) == pytest.approx(height, rel=1e-10)


@given(st.integers(2, 300), st.floats(0.001, 0.999))
def test_a_complete_normal_sample_gives_the_textbook_laws(n, p):
    x = np.random.default_rng(n).normal(50, 4, n)
    posterior, error = nf.Normal().fit(nf.censored(x, n)), x.std(ddof=1) / math.sqrt(n)
    student, chi = stats.t(n - 1, x.mean(), error), stats.chi2(n - 1)
    assert student.cdf(posterior.parameter("mu").ppf(CHANCES)) == pytest.approx(CHANCES, abs=2e-6)
    assert posterior.parameter("mu").pdf(50) == pytest.approx(student.pdf(50), rel=1e-5)
    sigma = np.sqrt(n * x.var() / chi.isf(CHANCES))
    assert posterior.parameter("sigma").ppf(CHANCES) == pytest.approx(sigma, rel=1e-5)
    tolerance_limits = stats.nct(n - 1, stats.norm.ppf(p) * math.sqrt(n), x.mean(), error)
    assert tolerance_limits.cdf(posterior.life_quantile(p).ppf(CHANCES)) == pytest.approx(CHANCES, abs=2e-6)
    assert posterior.mle().parameters == pytest.approx({"mu": x.mean(), "sigma": x.std()}, rel=1e-6)


def test_two_failures_reach_scales_beyond_the_floats():
    posterior = nf.Lognormal().fit(nf.censored([1, 1e4], 2))
    cauchy = stats.cauchy(math.log(100), math.log(100))
    assert posterior.life_quantile(0.5).cdf([1e-200, 5, 1e200]) == pytest.approx(
        cauchy.cdf(np.log([1e-200, 5, 1e200])), rel=1e-5
    )
    assert posterior.life_quantile(0.5).ppf(0.9999) == math.inf


@pytest.mark.parametrize("model", [nf.Exponential(), nf.Gamma(3), nf.GeneralizedExponential(rate=0.5)])
def test_one_rate_maps_its_quantiles(model):
    posterior = model.fit(nf.censored([1, 2, 4, 7], 9))
    rising = isinstance(model, nf.GeneralizedExponential)
    laws = [
        {"Exponential": stats.expon(scale=1 / x), "Gamma": stats.gamma(3, scale=1 / x)}.get(
            type(model).__name__, stats.exponweib(x, 1, scale=2)
        )
        for x in posterior.theta.ppf(CHANCES if rising else CHANCES[::-1])
    ]
    assert posterior.parameter("theta").ppf(CHANCES) == pytest.approx(posterior.theta.ppf(CHANCES), rel=1e-8)
    assert posterior.life_quantile(0.1).ppf(CHANCES) == pytest.approx(
        [law.ppf(0.1) for law in laws], rel=1e-7
    )
    assert posterior.reliability(3).ppf(CHANCES) == pytest.approx([law.sf(3) for law in laws], rel=1e-7)
    assert posterior.mean_life().ppf(CHANCES) == pytest.approx([law.mean() for law in laws], rel=1e-7)


def test_theta_is_a_gamma_law():
    posterior, gamma = nf.Exponential().fit(nf.censored([1, 2, 4], 10)), stats.gamma(3, scale=1 / 35)
    assert posterior.theta.ppf([1e-9, 0.3]) == pytest.approx(gamma.ppf([1e-9, 0.3]), rel=1e-8)
    assert posterior.theta.logpdf(0.1) == pytest.approx(gamma.logpdf(0.1))
    assert posterior.mle().parameters == pytest.approx({"theta": 3 / 35}, rel=1e-14)


def test_the_shifted_exponential_has_its_closed_forms():
    n, m, x = 10, 4, np.array([11.0, 12, 14, 19])
    posterior, total = nf.ShiftedExponential().fit(nf.censored(x, n)), (x - 11).sum() + 6 * 8
    rate = stats.gamma(m - 1, scale=1 / total)
    assert posterior.parameter("sigma").ppf(CHANCES) == pytest.approx(1 / rate.isf(CHANCES), rel=1e-6)
    assert posterior.parameter("mu").ppf(CHANCES) == pytest.approx(
        11 - stats.lomax(m - 1, scale=total / n).isf(CHANCES), rel=1e-6
    )
    assert posterior.mle().parameters == pytest.approx({"mu": 11, "sigma": total / m}, rel=1e-6)
    for p in (0.001, 0.1, 0.9):  # the quantile is 11 + (H - E/n)/θ, with E standard exponential
        hazard, limits = -math.log1p(-p), posterior.life_quantile(p).ppf(CHANCES)
        reached = [
            rate.expect(lambda r, t=t, h=hazard: math.exp(min(0, n * (r * (t - 11) - h))), epsabs=1e-9)
            for t in limits
        ]
        assert reached == pytest.approx(CHANCES, abs=3e-6)
    assert posterior.reliability(12).sf(0.9) == pytest.approx(posterior.life_quantile(0.1).sf(12), abs=1e-6)
    # Before the first failure, the threshold may not have been reached at all.
    assert posterior.reliability(10).upper_bound(0.9) == 1


@pytest.mark.parametrize(
    ("life", "law"),
    [
        (nf.Exponential().given(0.01), stats.expon(scale=100)),
        (nf.Gamma(0.4).given(0.01), stats.gamma(0.4, scale=100)),
        (nf.GeneralizedExponential(rate=0.02).given(3), stats.exponweib(3, 1, scale=50)),
        (nf.Weibull().given(0.3, 100), stats.weibull_min(0.3, scale=100)),
        (nf.Lognormal().given(4, 3), stats.lognorm(3, scale=math.exp(4))),
        (nf.Normal().given(90, 30), stats.norm(90, 30)),
        (nf.ShiftedExponential().given(5, 80), stats.expon(5, 80)),
        (LogLogistic().given(4, 0.5), stats.fisk(2, scale=math.exp(4))),
        (nf.Component("lomax", 3, 50).given(), stats.lomax(3, scale=50)),
        (nf.Component("gompertz", 0.002, 0.01).given(), stats.gompertz(0.2, scale=100)),
    ],
)
def test_a_known_life_against_scipy(life, law):
    assert life.ppf([0, 1e-9, 0.3, 1]) == pytest.approx(law.ppf([0, 1e-9, 0.3, 1]), rel=1e-7)
    assert life.mean() == pytest.approx(law.mean(), rel=1e-7)
    assert life.std() == pytest.approx(np.nan_to_num(law.std(), nan=np.inf), rel=1e-5)
    assert stats.kstest(life.rvs(500, random_state=1), law.cdf).pvalue > 0.01
    assert life.logpdf(70) == pytest.approx(law.logpdf(70))
    assert life.log_likelihood(SAMPLE) == pytest.approx(log_likelihood(law, ROWS))
    twentieth = life.predict(20, new=30)
    assert twentieth.ppf(CHANCES) == pytest.approx(law.ppf(stats.beta(20, 11).ppf(CHANCES)), rel=1e-7)
    assert life.predict(1, new=1).mean() == pytest.approx(law.mean(), rel=1e-6)


def test_a_heavy_tail_has_no_mean_life():
    assert (
        LogLogistic().given(0, 1.2).mean() == LogLogistic().given(0, 1.2).predict(1, new=1).mean() == math.inf
    )
    assert nf.Component("lomax", 0.9, 1).given().mean() == math.inf
    posterior = LogLogistic().fit(nf.censored([1, 3, 9, 30, 70], 5))
    assert posterior.parameter("sigma").sf(1) > 0.3
    assert posterior.mean_life().upper_bound(0.9) == math.inf


def test_parameters_go_back_into_given():
    for model in (nf.Weibull(), nf.Normal(), nf.Gamma(2), nf.ShiftedExponential(), nf.Weibull(shape=2)):
        best = model.fit(SAMPLE).mle()
        assert model.given(**best.parameters).cdf(80) == pytest.approx(best.cdf(80))


@pytest.mark.parametrize(
    "posterior",
    [
        nf.Exponential(nf.GammaPrior(1, 1)).fit(nf.durations([9], [0])),
        nf.Weibull(shape=stats.lognorm(0.3, scale=2)).fit(nf.censored([5], 8)),
        nf.Weibull(shape=stats.lognorm(0.3, scale=2)).fit(
            nf.inspections([0, 0, 5, 9], [5, 9, np.inf, np.inf], [5, 2, 5, 8])
        ),
    ],
    ids=["no failure", "one instant", "fewer failed at the greater age"],
)
def test_a_likelihood_without_a_maximum_gives_no_estimate(posterior):
    with pytest.raises(nf.NoAnswer, match="no maximum"):
        posterior.mle()
    assert set(posterior.summary()["mle"]) == {None}


def test_the_summary_shows_the_data_the_prior_and_the_laws():
    posterior = nf.Weibull(stopped="time").fit(nf.datasets.bearing_cages())
    frame = pd.DataFrame(posterior.summary(0.9)).set_index("quantity")
    assert list(frame.index) == ["shape", "scale", "B10", "median life", "mean life"]
    assert tuple(frame.loc["B10", ["lower", "upper"]]) == pytest.approx(
        posterior.life_quantile(0.1).interval(0.9)
    )
    assert frame.loc["shape", "mle"] == pytest.approx(2.0353, abs=1e-4)  # Meeker and Escobar's 2.035
    page = posterior._repr_html_()
    assert "<table>" in page and "6 failures of 1,703" in page and "1/σ²" in page


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(nf.NoAnswer, match=r"\['scale'\]"):
        nf.Weibull(shape=2).fit(SAMPLE).parameter("shape")
    with pytest.raises(nf.NoAnswer, match=r"for 10% write 0\.1"):
        nf.Weibull().fit(SAMPLE).life_quantile(10)
