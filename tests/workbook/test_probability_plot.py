"""The probability plot: its paper, its points, and its band against closed forms."""

import io

import numpy as np
import pytest
from drawn import drawn, legend_of, new_axes, notes_of, outline_of
from scipy import stats

import nextfail as nf
import nextfail_workbook as wb

TEST = nf.censored(nf.datasets.repairable_items()[:20], n=30)
BEARINGS = nf.life_data(nf.datasets.ball_bearings())


class Loglogistic(nf.LocationScale):
    log_time = True

    def hazards(self, z):
        return np.logaddexp(0, z), -np.logaddexp(0, -z)


def band_of(ax):
    """Shares, and the band's two edges at each."""
    ages, shares = outline_of(drawn(ax, "band")).T
    heights = np.unique(shares)
    return heights, *np.transpose([(ages[shares == p].min(), ages[shares == p].max()) for p in heights])


def in_view(ax, line):
    across, up = (ax.transData + ax.transAxes.inverted()).transform(line.get_xydata()).T
    return (across > 0) & (across < 1) & (up > 0) & (up < 1)


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_an_exponential_band_is_that_of_the_gamma_posterior(level):
    ax = wb.plot(nf.Exponential().fit(TEST), new_axes(), level=level)
    theta = stats.gamma(20, scale=1 / TEST.time_on_test)
    shares, lower, upper = band_of(ax)
    np.testing.assert_allclose(
        -np.log1p(-shares) / [upper, lower], np.outer(theta.interval(level), shares**0), rtol=1e-5
    )
    ages, shares = drawn(ax, "fit").get_data()
    np.testing.assert_allclose(shares, stats.expon.cdf(ages * theta.median()), rtol=1e-3)
    assert ages[-1] == TEST.end == drawn(ax, "beyond").get_xdata()[0]
    assert f"theta {theta.median():.3g} ({theta.interval(level)[0]:.3g} to" in notes_of(ax)


def test_a_lognormal_band_is_the_noncentral_t_tolerance_limits():
    logs = np.log(BEARINGS.values)
    shares, lower, upper = band_of(wb.plot(nf.Lognormal().fit(BEARINGS), new_axes()))
    root = np.sqrt(len(logs))
    factors = np.array(stats.nct.interval(0.95, len(logs) - 1, stats.norm.ppf(shares) * root)) / root
    np.testing.assert_allclose(np.log([lower, upper]), logs.mean() + factors * logs.std(ddof=1), atol=1e-3)


@pytest.mark.parametrize(
    ("model", "member", "name"),
    [
        (nf.Weibull(), stats.weibull_min(3, scale=50), "Weibull"),
        (nf.Lognormal(), stats.lognorm(0.4, scale=90), "Lognormal"),
        (nf.Normal(), stats.norm(70, 9), "Normal"),
        (nf.ShiftedExponential(), stats.expon(10, 40), "Exponential"),
        (nf.Gamma(4), stats.gamma(4, scale=9), "Gamma"),
        (Loglogistic(), stats.fisk(3, scale=60), "Loglogistic"),
        (nf.Average(nf.Weibull(), nf.Lognormal()), stats.lognorm(0.4, scale=90), "Lognormal"),
    ],
)
def test_every_member_of_the_family_is_straight_on_its_paper(model, member, name):
    ax = wb.plot(model.fit(BEARINGS), new_axes())
    shares = np.array([0.001, 0.02, 0.3, 0.8, 0.999])
    x, y = ax.transData.transform(np.c_[member.ppf(shares), shares]).T
    np.testing.assert_allclose(np.diff(y) / np.diff(x), np.ptp(y) / np.ptp(x), rtol=1e-3)
    assert ax.get_title() == f"{name} paper"
    assert in_view(ax, drawn(ax, "points")).all()
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    ticks = [float(label.get_text().rstrip("%")) / 100 for label in ax.get_yticklabels()]
    np.testing.assert_allclose(ticks, ax.get_yticks())


def test_the_points_are_the_middles_of_kaplan_and_meiers_steps():
    ax = wb.plot(nf.life_data([2, 5, 7], [3, 9]), new_axes())
    after = 1 - np.cumprod([4 / 5, 2 / 3, 1 / 2])
    np.testing.assert_allclose(
        drawn(ax, "points").get_data(), [[2, 5, 7], (after + np.r_[0, after[:-1]]) / 2]
    )
    assert list(drawn(ax, "survivors").get_xdata()) == [3, 9]


def test_inspections_give_the_share_found_failed_at_each():
    ax = wb.plot(
        nf.Weibull().fit(nf.inspections([0, 10, 20, 40], [10, 20, 40, np.inf], [2, 5, 13, 80])), new_axes()
    )
    np.testing.assert_allclose(drawn(ax, "points").get_data(), [[10, 20, 40], [0.02, 0.07, 0.2]])
    assert "Turnbull" in legend_of(ax)


def test_points_of_units_that_all_entered_late_lie_on_the_true_law():
    truth = stats.weibull_min(2, scale=10)
    lives = truth.ppf(np.linspace(truth.cdf(6), 1, 502)[1:-1])
    sample = nf.durations(lives, np.ones(500), entry=np.full(500, 6))
    ax = wb.plot(nf.Weibull(shape=2).fit(sample), new_axes())
    ages, shares = drawn(ax, "points").get_data()
    np.testing.assert_allclose(shares, truth.cdf(ages), atol=0.005)
    assert "before age 6" in notes_of(ax)
    assert "reached age 6" in notes_of(wb.plot(sample, new_axes()))


def test_of_very_many_points_few_are_drawn_and_no_stray_one_is_lost():
    lives = np.sort(np.r_[np.random.default_rng(1).weibull(5, 100_000), 0.001, 0.01, 30])
    ax = wb.plot(nf.life_data(lives), new_axes())
    ages, shares = drawn(ax, "points").get_data()
    assert len(ages) < 600
    assert {0.001, 0.01, 30} < set(ages)
    np.testing.assert_allclose(shares, (np.searchsorted(lives, ages) + 0.5) / len(lives))
    assert in_view(ax, drawn(ax, "points")).all()


def test_a_point_that_the_paper_cannot_hold_is_counted():
    assert "1 point at age ≤ 0" in notes_of(
        wb.plot(nf.Exponential().fit(nf.censored([0, 3, 4], 9)), new_axes())
    )


def test_a_test_without_failures_has_a_band_and_its_survivors():
    fit = nf.Exponential(nf.GammaPrior(1, 0)).fit(nf.censored([], 20, until=500))
    ax = wb.plot(fit, new_axes())
    assert list(drawn(ax, "survivors").get_xdata()) == [500]
    assert in_view(ax, drawn(ax, "fit")).sum() > 10


@pytest.mark.parametrize("lower", [False, True])
def test_records_stand_at_their_expected_hazards(lower):
    values = [4, 2, 1, 0.3] if lower else [0.3, 1, 2, 4]
    ax = wb.plot(nf.Exponential().fit(nf.Sample(values, nf.Records(lower=lower))), new_axes())
    tails = np.exp(-np.arange(1, 5))
    np.testing.assert_allclose(
        drawn(ax, "points").get_data(), [sorted(values), tails[::-1] if lower else 1 - tails]
    )
    assert "failed" not in ax.get_ylabel()


def test_a_mixtures_line_bends_as_its_known_parts_demand():
    early, worn = nf.Component("exponential", theta=20), nf.Component("weibull", theta=0.01, a=4)
    sample = nf.life_data([0.01, 0.04, 0.09, 2.5, 2.7, 2.9, 3.1, 3.3, 3.5, 3.9])
    ax = wb.plot(nf.Mixture(early, worn, weight=stats.uniform()).fit(sample), new_axes())
    # The parts hardly overlap, so the weight is Beta(1 + 3, 1 + 7), and F is linear in it.
    ages, shares = drawn(ax, "fit").get_data()
    weight = stats.beta(4, 8).median()
    true = weight * -np.expm1(-20 * ages) + (1 - weight) * -np.expm1(-0.01 * ages**4)
    np.testing.assert_allclose(shares, true, atol=0.01)


def test_a_second_family_shares_the_first_ones_paper_and_points():
    ax = wb.plot(nf.Exponential().fit(TEST), new_axes(), until=20)
    wb.plot(nf.Lognormal().fit(TEST), ax)
    wb.plot(nf.Weibull().given(2, 3), ax, label="truth")
    assert ax.get_title() == "Weibull paper"
    assert ax.get_xlim()[1] > 20
    assert len(drawn(ax, "points").get_xdata()) == len(set(TEST.values))
    ages, shares = drawn(ax, "life").get_data()
    np.testing.assert_allclose(shares, stats.weibull_min.cdf(ages, 2, scale=3), rtol=1e-6)
    assert "truth" in legend_of(ax)
    assert "theta" not in notes_of(ax)
    with pytest.raises(nf.NoAnswer, match="other axes"):
        wb.plot(stats.gamma(2), ax)


def test_a_fit_that_reaches_below_zero_leaves_logarithmic_paper_readable():
    ax = wb.plot(nf.Normal().fit(BEARINGS), wb.plot(BEARINGS, new_axes()))
    assert ax.get_xlim()[0] > BEARINGS.values[0] / 50
    ages, shares = drawn(ax, "fit").get_data()
    root, values = np.sqrt(23), BEARINGS.values
    medians = values.mean() + values.std(ddof=1) * stats.nct.median(22, stats.norm.ppf(shares) * root) / root
    np.testing.assert_allclose(ages, np.maximum(medians, 0), atol=0.05)
