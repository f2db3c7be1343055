"""What `wb.plot` draws for laws, counts, checks and regions, and its manners on a user's axes."""

import io

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from drawn import drawn, legend_of, new_axes, outline_of
from scipy import stats

import nextfail as nf
import nextfail_workbook as wb

TEST = nf.censored(nf.datasets.repairable_items()[:20], n=30)
FIT = nf.Exponential().fit(TEST)
# The wait for the next failure is Lomax, and the count of 1-records in a time is negative binomial.
NEXT = stats.lomax(20, loc=TEST.end, scale=TEST.time_on_test / 10)


def area_under(fill, across=np.asarray):
    x, y = outline_of(fill).T
    return abs(np.trapezoid(y, across(x)))


@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
def test_a_predictive_is_its_density_with_its_interval_shaded(level):
    ax = wb.plot(FIT.predict(21), new_axes(), level=level)
    x, y = drawn(ax, "density").get_data()
    np.testing.assert_allclose(y, NEXT.pdf(x), rtol=1e-6)
    shaded = outline_of(drawn(ax, "interval"))[:, 0]
    np.testing.assert_allclose([shaded.min(), shaded.max()], NEXT.interval(level), rtol=1e-6)
    assert area_under(drawn(ax, "interval")) == pytest.approx(level, abs=2e-3)
    assert drawn(ax, "median").get_xdata()[0] == pytest.approx(NEXT.median())
    assert ax.get_xlim()[0] < shaded.min() and shaded.max() < ax.get_xlim()[1]


def test_a_heavy_tail_goes_on_a_logarithmic_axis_where_areas_are_still_probabilities():
    ax = wb.plot(stats.lognorm(3), new_axes())
    assert (ax.get_xscale(), ax.get_ylabel()) == ("log", "density of the logarithm")
    assert area_under(drawn(ax, "interval"), np.log) == pytest.approx(0.95, abs=2e-3)


def test_an_interval_that_is_narrow_for_its_place_gets_more_digits():
    assert "95% interval, 99.998 to 100.002" in legend_of(wb.plot(stats.norm(100, 0.001), new_axes()))


def test_a_count_has_a_bar_for_each_number_and_those_of_its_interval_stand_out():
    count = FIT.predict_count(by=9, new=nf.Records())
    law = stats.nbinom(20, TEST.time_on_test / (TEST.time_on_test + 9))
    ax = wb.plot(count, new_axes(), level=0.9)
    bars = {round(bar.get_center()[0]): bar for bar in ax.patches}
    np.testing.assert_allclose([bar.get_height() for bar in bars.values()], law.pmf(list(bars)), rtol=1e-6)
    lower, upper = map(int, law.interval(0.9))
    assert [k for k, bar in bars.items() if bar.get_gid() == "interval"] == list(range(lower, upper + 1))
    assert sum(bar.get_height() for bar in bars.values()) > 0.99
    assert f"90% interval, {lower} to {upper}" in legend_of(ax)


def test_a_wide_count_is_a_curve_through_whole_numbers():
    ax = wb.plot(stats.poisson(1e6), new_axes())
    x, y = drawn(ax, "probabilities").get_data()
    assert len(x) < 200
    assert np.trapezoid(y, x) == pytest.approx(0.998, abs=1e-3)
    assert "95% interval, 998,041 to 1,001,960" in legend_of(ax)


def test_a_check_marks_points_outside_exactly_when_it_fails():
    failed = nf.Exponential().fit(nf.life_data(nf.datasets.ball_bearings())).check()
    ax = wb.plot(failed, new_axes())
    assert "fails" in ax.get_title()
    x, y = drawn(ax, "outside").get_data()
    band = drawn(ax, "band").get_paths()[0]
    assert len(x) and not band.contains_points(np.c_[x, y]).any()
    assert band.contains_points(drawn(ax, "inside").get_xydata()).all()
    passed = wb.plot(FIT.check(), new_axes())
    assert "passes" in passed.get_title()
    assert "outside" not in legend_of(passed)
    assert (
        "not checked" in wb.plot(nf.Exponential().fit(nf.censored([1, 2], 5)).check(), new_axes()).get_title()
    )


@pytest.mark.parametrize("kind", ["hpd", "two_step"])
def test_a_drawn_region_holds_its_share_of_the_draws(kind):
    pair = FIT.predict_pair(22, 30)
    ax = wb.plot(getattr(pair, kind)(0.9), new_axes())
    held = drawn(ax, "region").get_path().contains_points(pair.rvs(20_000, rng=1)).mean()
    assert held == pytest.approx(0.9, abs=0.007)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time of failure 22", "time of failure 30")


def test_a_region_that_the_picture_does_not_show_whole_says_so():
    assert "shadow" in legend_of(wb.plot(FIT.predict_next(3).hpd(), new_axes()))[0]
    assert "endless" in legend_of(wb.plot(FIT.predict_pair(22, 30).two_step(second="lower"), new_axes()))[0]


@pytest.mark.parametrize("thing", [TEST, FIT.predict(30), FIT.predict_count(3), FIT.check()], ids=type)
def test_a_users_labels_limits_and_settings_stand(thing):
    with mpl.rc_context({"axes.prop_cycle": mpl.cycler(color=["purple"])}):
        before, ax = dict(mpl.rcParams), new_axes()
        ax.set(xlabel="hours", title="Pumps", xlim=(0.5, 7))
        assert wb.plot(thing, ax) is ax
        assert dict(mpl.rcParams) == before
    assert (ax.get_xlabel(), ax.get_title(), ax.get_xlim()) == ("hours", "Pumps", (0.5, 7))
    colors = [line.get_color() for line in ax.lines] + [fill.get_facecolor()[0] for fill in ax.collections]
    assert "#800080" in map(mpl.colors.to_hex, colors)


def test_a_second_plot_takes_the_next_colour_and_widens_the_view():
    ax = wb.plot(stats.norm(0, 1), new_axes(), label="a")
    wb.plot(stats.norm(10, 0.1), ax, label="b")
    first, second = (line for line in ax.lines if line.get_gid() == "density")
    assert first.get_color() != second.get_color()
    assert ax.get_xlim()[0] < -2 and ax.get_xlim()[1] > 10.2 and ax.get_ylim()[1] > 4
    assert {"a: median 0", "b: median 10"} < set(legend_of(ax))


def test_a_label_stays_text():
    ax = wb.plot(TEST, new_axes(), label=r"_lot $\nosuch$")
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert legend_of(ax)[0].strip() == r"_lot $\nosuch$: Kaplan-Meier"


def test_without_axes_it_takes_empty_ones_or_opens_a_figure():
    plt.switch_backend("agg")
    try:
        mine = plt.subplots()[1]
        assert wb.plot(TEST) is mine
        assert wb.plot(TEST).figure is not mine.figure
    finally:
        plt.close("all")


@pytest.mark.parametrize(
    ("thing", "options", "message"),
    [
        ([1.0, 2.0], {}, "cannot plot this list: give a posterior"),
        (nf.Weibull(), {}, "fit it first"),
        (stats.norm, {}, "give it its parameters"),
        (FIT.predict_pair(21, 30), {}, "two_step"),
        (FIT.predict_next(2), {}, "hpd"),
        (FIT.predict_next(1).hpd(), {}, r"plot predict\(21\)"),
        (FIT, {"ax": 0.9}, "ax must be matplotlib axes"),
        (FIT, {"level": 95}, "write 0.95"),
        (FIT, {"until": -1}, "positive number"),
        (FIT.check(), {"level": 0.9}, "computed at the level 0.95"),
        (FIT.predict(21), {"until": 3}, "set_xlim"),
        (nf.censored([], 5, until=2), {}, "no failure"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_the_way_out(thing, options, message):
    with pytest.raises((TypeError, nf.NoAnswer), match=message):
        wb.plot(thing, **{"ax": new_axes()} | options)


def test_a_value_with_a_probability_of_its_own_is_named():
    sample = nf.life_data([10, 12, 15, 20, 31])
    ax = wb.plot(nf.ShiftedExponential().fit(sample).reliability(8), new_axes())
    # No unit fails by 8 if the threshold is later, and n (t₁ - threshold) / Σ (t - t₁) is Lomax(n - 1).
    assert f"exactly 1, with probability {stats.lomax(4).cdf(5 * 2 / 38):.3g}" in legend_of(ax)


@pytest.mark.parametrize("units", [12, 5000])
def test_a_known_lifes_fan_is_binomial_at_each_wait(units):
    life = stats.weibull_min(2, scale=100)
    forecast = nf.Weibull().given(2, 100).forecast(nf.Fleet(30, counts=units, use=2))
    ax = wb.plot(forecast, new_axes(), level=0.9, until=40)
    waits, means = drawn(ax, "mean").get_data()
    chances = 1 - life.sf(30 + 2 * waits) / life.sf(30)
    np.testing.assert_allclose(means, units * chances, rtol=1e-6)
    for gid, level in ("interval", 0.9), ("inner", 0.5):
        x, y = outline_of(drawn(ax, gid)).T
        edges = [y[(x > waits[i - 1]) & (x <= waits[i])] for i in range(1, len(waits))]
        for edge, lower, upper in zip(edges, *stats.binom.interval(level, units, chances[1:]), strict=True):
            assert edge.max() == upper and lower in edge
    assert ax.get_xlim() == (0, 40)


@pytest.mark.parametrize(
    ("fleet", "horizon"),
    [(nf.Fleet([10, 30], [3, 1], use=5), 3), (nf.Fleet([50, 56], until=60), 10)],
    ids=["the mean age doubles", "the warranty ends"],
)
def test_a_fan_finds_its_own_horizon(fleet, horizon):
    ax = wb.plot(nf.Weibull().given(2, 100).forecast(fleet), new_axes())
    assert ax.get_xlim() == pytest.approx((0, horizon))


def test_a_wait_that_may_never_end_says_how_likely_that_is():
    wait = nf.Exponential().given(0.1).forecast(nf.Fleet(0, until=10)).wait(1)
    assert f"never comes, with probability {np.exp(-1):.3g}" in legend_of(wb.plot(wait, new_axes()))


def test_a_results_caution_is_written_under_it_once():
    count = nf.Exponential().fit(nf.life_data([3, 8], [5, 9, 9])).predict_count(by=20)
    ax = wb.plot(count, wb.plot(count, new_axes()))
    assert drawn(ax, "caution").get_text().split()[1:-1] == count.cautions[0].reason.split()[:-1]
