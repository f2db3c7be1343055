"""The explorers of the opening chapter: the fan, the Weibull, two kinds of interval, the hazard scale."""

from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel
from nextfail_workbook.drawing.phrases import counted, number, span
from nextfail_workbook.widgets.controls import Choice, Slider, Steps, Toggle
from nextfail_workbook.widgets.explorer import Explorer

from .common import count_ticks, level_control, seed_control, spread_over
from .life_test import Data, LifeTest

_LIVES = {
    "constant hazard": nf.Exponential().given(0.5),
    "wearing out": nf.Weibull().given(shape=3, scale=2),
    "early failures": nf.Weibull().given(shape=0.7, scale=1),
}
_SCHEMES = {
    "a life test": nf.OrderStatistics(10),
    "records": nf.Records(),
    "3-records": nf.Records(3),
}


def next_failures(data: Data = None) -> Explorer:
    """A test's failures so far, and intervals for those to come. `data` is a sample or all the lives."""
    test = LifeTest(data)

    def compute(m: int, lam: float, reveal: bool) -> SimpleNamespace:
        seen = test.seen(m)
        ranks = m + spread_over(seen.running, 29)
        posterior = nf.Exponential().fit(seen)
        limits = np.transpose([posterior.predict(r).ppf([lam / 2, 0.5, 1 - lam / 2]) for r in ranks])
        later = test.later(m) if reveal else np.empty(0)
        return SimpleNamespace(seen=seen, ranks=ranks, limits=limits, later=later, level=1 - lam)

    controls = [
        test.seen_control(),
        level_control(main=True),
        Toggle("reveal", "show what happened later", False),
    ]
    alt = "Failures counted against time, with a fan of prediction intervals that widens to the last one."
    return Explorer("When will the next failures come?", controls, compute, _draw_fan, _describe_fan, alt=alt)


def _draw_fan(result: SimpleNamespace, panel: Panel) -> None:
    seen, ranks, (lower, median, upper) = result.seen, result.ranks, result.limits
    n = int(ranks[-1])
    right = max(min(1.03 * upper[-1], 3 * median[-1]), result.later.max(initial=0))
    title = f"{counted(seen.m, 'failure')} of {seen.n:,} seen, exponential lives"
    panel.axes((0, right), (0, 1.06 * n), "time", "units failed", title, yticks=count_ticks(n, 0), exact="y")
    panel.vline(seen.end, style.GUIDE, "now", ls="--")
    panel.segments(lower, ranks, upper, ranks, style.PREDICTION, "prediction interval", lw=3, alpha=0.6)
    panel.points(median, ranks, style.PREDICTION, "median", mfc="white", mew=1.6, ms=6)
    shown = spread_over(len(seen.values), 200) - 1
    panel.points(seen.values[shown], seen.first + shown, style.DATA, "failures seen", ms=5)
    if len(result.later):
        shown = spread_over(len(result.later), 200)
        panel.points(result.later[shown - 1], seen.m + shown, style.TRUTH, "what happened", marker="D", ms=6)
    if upper[-1] > panel.xlim[1]:
        panel.note(f"the top interval runs on to {number(upper[-1])}", "lower right", style.PREDICTION)


def _describe_fan(result: SimpleNamespace) -> str:
    first, last = (span(result.limits[::2, end]) for end in (0, -1))
    ends = f"the next failure comes at {first}, and the last" if len(result.ranks) > 1 else "the last comes"
    return f"After {counted(result.seen.m, 'failure')}, with {result.level:.0%} each: {ends} at {last}."


def weibull_by_hand(data: Data = None) -> Explorer:
    """A Weibull life of the reader's choosing, against a test. `data` is a sample or all the lives."""
    test = LifeTest(data)
    sample = test.seen(test.seen_control(ahead=0).default)
    points, best = nf.nonparametric(sample), nf.Weibull().fit(sample).mle()
    times, shares = (each[spread_over(len(each), 200) - 1] for each in (points.times, points.positions))
    step = 10.0 ** (round(np.log10(best.parameters["scale"])) - 2) * 5

    def compute(shape: float, scale: float) -> SimpleNamespace:
        life = nf.Weibull().given(shape=shape, scale=scale)
        return SimpleNamespace(life=life, fit=life.log_likelihood(sample), **life.parameters)

    def draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
        life, top = result.life, 4 / best.parameters["scale"]
        trend = "constant" if result.shape == 1 else "rising: wear" if result.shape > 1 else "falling"
        left.axes((0, 2.5 * sample.end), (0, top), "age t", "hazard h(t)", f"The hazard is {trend}")
        left.fill([0, sample.end], 0, left.ylim[1], style.GUIDE, "ages watched so far")
        t = np.linspace(0, left.xlim[1], 300)[1:]
        left.line(t, np.minimum(life.hazard(t), 2 * left.ylim[1]), style.PREDICTION)

        heights = -np.log1p(-shares)
        ages, limits = (times[0] / 1.3, 1.5 * sample.end), (heights[0] / 1.5, 1.5 * heights[-1])
        title = "Log-likelihood " + f"{result.fit:.2f}".replace("-", "−")
        right.axes(ages, limits, "age t", "cumulative hazard H(t)", title, xlog=True, ylog=True, exact="xy")
        ends = np.array(right.xlim)
        right.line(ends, life.cumulative_hazard(ends), style.PREDICTION, "your Weibull")
        right.points(times, heights, style.DATA, "from the data alone", ms=6)

    def summary(result: SimpleNamespace) -> str:
        return (
            f"With shape {result.shape:g} and scale {result.scale:g} the log-likelihood is {result.fit:.2f}; "
            f"the highest possible is {best.log_likelihood(sample):.2f}."
        )

    opening = step * round(sample.time_on_test / sample.m / step)
    controls = [
        Slider("shape", "shape", 1, 0.3, 5, 0.05, symbol="κ", colour=style.PREDICTION),
        Slider("scale", "scale", opening, step, max(100 * step, opening), step, symbol="η"),
    ]
    alt = "Left, the hazard of a Weibull life. Right, its straight line among the data on a probability plot."
    return Explorer("Which Weibull life fits the test?", controls, compute, draw, summary, panels=2, alt=alt)


def estimate_or_predict() -> Explorer:
    """An interval for the mean life beside one for a new unit's life, as a simulated sample grows."""
    sizes = [2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 200, 500, 1000]

    def compute(m: int, lam: float, seed: int) -> SimpleNamespace:
        lives = nf.Exponential().given(1).simulate(1, size=m, rng=seed)[:, 0]
        so_far = [size for size in sizes if size <= m]
        fits = [nf.Exponential().fit(nf.life_data(lives[:size])) for size in so_far]
        mean = 1 / np.array([fit.theta.interval(1 - lam)[::-1] for fit in fits])
        life = np.array([fit.predict(1, new=1).interval(1 - lam) for fit in fits])
        return SimpleNamespace(sizes=so_far, mean=mean, life=life, lam=lam)

    def draw(result: SimpleNamespace, left: Panel, right: Panel) -> None:
        known = -np.log([1 - result.lam / 2, result.lam / 2])
        for panel, ends, colour, title, label, truth in (
            (left, result.mean, style.POSTERIOR, "Estimating the mean life", "for the mean", 1),
            (right, result.life, style.PREDICTION, "Predicting one new life", "for one life", known),
        ):
            limits, ticks = ((1.5, 1400), (-0.3, 10)), [2, 10, 100, 1000]
            panel.axes(*limits, "failures seen", "time", title, xlog=True, xticks=ticks, exact="xy")
            panel.segments(
                result.sizes, ends[:, 0], result.sizes, ends[:, 1], colour, f"interval {label}", lw=7
            )
            panel.points(np.array(result.sizes)[ends[:, 1] > 10], 10, colour, marker="^", ms=11)  # runs on
            panel.hline(truth, style.TRUTH, "if the rate were known", ls="--")

    def summary(result: SimpleNamespace) -> str:
        return (
            f"After {result.sizes[-1]:,} simulated failures, with {1 - result.lam:.0%} each: "
            f"the mean life is {span(result.mean[-1])}, and one new life is {span(result.life[-1])}."
        )

    controls = [Steps("m", "failures seen", 20, sizes), level_control(main=True), seed_control(main=True)]
    alt = "Intervals for the mean life shrink to a point as data come; those for one new life do not."
    return Explorer("What can more data settle?", controls, compute, draw, summary, panels=2, alt=alt)


def hazard_scale() -> Explorer:
    """Ten simulated ordered values, and their spacings on the hazard scale."""

    def compute(life: str, scheme: str, seed: int) -> SimpleNamespace:
        law, ranks = _LIVES[life], np.arange(1, 11)
        times = law.simulate(_SCHEMES[scheme], m=10, rng=seed)
        heights = law.cumulative_hazard(times)
        rates = _SCHEMES[scheme].rate(ranks)
        return SimpleNamespace(law=law, ranks=ranks, times=times, heights=heights, rates=rates)

    def summary(result: SimpleNamespace) -> str:
        return (
            f"The tenth value comes at time {number(result.times[-1])}, where H is "
            f"{number(result.heights[-1])}; on average H is {number(np.sum(1 / result.rates))} there."
        )

    controls = [
        Choice("life", "kind of life", "wearing out", list(_LIVES)),
        Choice("scheme", "scheme", "a life test", list(_SCHEMES)),
        seed_control(main=True),
    ]
    alt = "Ten ordered times carried through the cumulative hazard, and the spacings of their heights."
    question = "What do all ordered lives have in common?"
    return Explorer(question, controls, compute, _draw_spacings, summary, panels=2, alt=alt)


def _draw_spacings(result: Any, left: Panel, right: Panel) -> None:
    times, heights, ranks = result.times, result.heights, result.ranks
    left.axes((0, 1.02 * times[-1]), (0, 1.05 * heights[-1]), "time t", "H(t)", "From times to heights")
    left.segments(times, 0, times, heights, style.GUIDE, lw=1)
    left.segments(0, heights, times, heights, style.GUIDE, lw=1)
    t = np.linspace(0, left.xlim[1], 200)
    left.line(t, result.law.cumulative_hazard(t), style.TRUTH, "cumulative hazard H")
    left.label_curves()
    left.points(times, heights, style.DATA, "ordered values")
    spacings = np.diff(heights, prepend=0)
    top = 1.1 * max(spacings.max(), 1 / result.rates[-1])
    words = "rank j", "rise in H", "Spacings on the hazard scale"
    right.axes((0.4, 10.6), (0, top), *words, xticks=ranks, exact="x")
    right.bars(ranks, spacings, style.GUIDE, "spacing")
    right.segments(
        ranks - 0.4, 1 / result.rates, ranks + 0.4, 1 / result.rates, style.PREDICTION, "its mean 1/γ", lw=3
    )


EXPLORERS = {
    "next_failures": next_failures,
    "weibull_by_hand": weibull_by_hand,
    "estimate_or_predict": estimate_or_predict,
    "hazard_scale": hazard_scale,
}
