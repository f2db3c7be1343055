"""The plug-in forecast beside the predictive one, and how often each holds."""

from collections.abc import Callable
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.drawing.panel import Panel, round_up
from nextfail_workbook.explorers.common import level_control
from nextfail_workbook.widgets.controls import Steps
from nextfail_workbook.widgets.explorer import Explorer, Simulation

from .shared import Field, count_bars, interval_bar, whole_span

_HORIZONS = (3, 6, 12, 24, 36, 60)  # months
_SIMULATED = (3, 12, 60)
_HISTORIES = 100
_COLOURS = {"predictive": style.PREDICTION, "plug-in": style.ALTERNATIVE}


def plug_in_forecast(data: nf.Sample | None = None, use: float | None = None) -> Explorer:
    """Both forecasts for the survivors of `data`, which age by `use` a month, and for larger fleets."""
    given = Field(data, use)

    @lru_cache(maxsize=4)
    def enlarged(copies: int) -> Field:
        rows = given.sample.rows
        return Field(nf.inspections(rows.lower, rows.upper, copies * rows.count, rows.entry), given.use)

    @lru_cache(maxsize=256)
    def intervals(copies: int, months: int, lam: float) -> dict[str, tuple[Any, float]]:
        field = enlarged(copies)
        count = field.count(months * field.use)
        found = count.interval(1 - lam), field.plug_in.count(months * field.use).interval(1 - lam)
        return {name: (ends, _holding(count, ends)) for name, ends in zip(_COLOURS, found, strict=True)}

    def compute(horizon: int, copies: int, lam: float) -> SimpleNamespace:
        field, now = enlarged(copies), intervals(copies, horizon, lam)
        counts = field.count(horizon * field.use), field.plug_in.count(horizon * field.use)
        last = round_up(max(now["predictive"][0].upper, 5))
        return SimpleNamespace(
            field=field, horizon=horizon, level=1 - lam, now=now, last=last,
            bars=[count_bars(count, last) for count in counts],
            held={name: [intervals(copies, months, lam)[name][1] for months in _HORIZONS] for name in now},
        )  # fmt: skip

    controls = [
        Steps("horizon", "horizon in months", 12, _HORIZONS, symbol="Δ", colour=style.PREDICTION),
        Steps("copies", "times as many units and failures", 1, [1, 4, 16]),
        level_control(),
    ]
    return Explorer(
        "May the fit be taken for the truth?",
        controls,
        compute,
        _draw,
        _summary,
        panels=2,
        alt="Left, the predictive law of the count and the narrower plug-in law, with their intervals. "
        "Right, the chance that each holds against the horizon: level for the one, falling for the other.",
        simulation=Simulation(f"Simulate {_HISTORIES} histories", _simulate, _draw_simulated, _describe),
    )


def _holding(count: Any, ends: Any) -> float:
    return float(count.cdf(ends.upper) - count.cdf(ends.lower - 1))


def _summary(result: SimpleNamespace) -> str:
    (wide, held), (narrow, plug_in_held) = result.now.values()
    return (
        f"After {result.field.sample.m:,} failures, the {result.level:.0%} interval for {result.horizon} "
        f"months is {whole_span(wide)}, and the plug-in's is {whole_span(narrow)}. Given the data they hold "
        f"with chances of {held:.0%} and {plug_in_held:.0%}."
    )


def _draw(result: SimpleNamespace, laws: Panel, holding: Panel) -> None:
    top = 1.5 * max(heights.max() for _, heights, _ in result.bars)
    title = f"The next {result.horizon} months"
    laws.axes((-0.5, result.last + 0.5), (0, top), "failures", "probability", title, exact="x")
    holding.axes(
        (0, 62), (0, 102), "horizon in months", "%", "How often it holds", xticks=range(0, 61, 12), exact="xy"
    )
    holding.hline(100 * result.level, style.GUIDE, "the level promised", ls="--")
    for (name, colour), (middles, heights, width), y in zip(
        _COLOURS.items(), result.bars, (0.88, 0.74), strict=True
    ):
        ends, held = result.now[name]
        laws.bars(middles, heights, colour, width=width, alpha=0.5)
        interval_bar(laws, ends, y * laws.ylim[1], colour, whole_span(ends))
        holding.line(_HORIZONS, 100 * np.array(result.held[name]), colour, name)
        holding.points(result.horizon, 100 * held, colour, ms=9)


def _simulate(result: SimpleNamespace, rng: np.random.Generator, progress: Callable[[float], None]) -> Any:
    """Take the fit for the truth, and let the fleet live its past again. Return the coverage by horizon."""
    field = result.field
    held: list[Any] = []
    truth, rows = field.posterior.mle(), field.sample.rows
    # Each survivor is watched to its present age, and the other units to the oldest.
    watched = np.repeat(np.where(np.isinf(rows.upper), rows.lower, rows.lower.max()), rows.count)
    ages, units = np.unique(watched, return_counts=True)
    while len(held) < _HISTORIES:
        broken = rng.binomial(units, truth.cdf(ages))
        if broken.sum() < 2 or broken.sum() == units.sum():
            continue
        times = truth.ppf(rng.uniform(0, truth.cdf(np.repeat(ages, broken))))
        failed = np.arange(len(times) + len(ages)) < len(times)
        sample = nf.durations(np.append(times, ages), failed, np.append(np.ones(len(times)), units - broken))
        again = Field(sample, field.use)
        held.append([_coverages(again, truth, months * field.use, result.level) for months in _SIMULATED])
        progress(len(held) / _HISTORIES)
    return 100 * np.mean(held, axis=0)


def _coverages(field: Field, truth: Any, ageing: float, level: float) -> list[float]:
    """The true chance that each interval holds. It varies far less than one draw of the future would."""
    real = truth.forecast(field.fleet).count(ageing)
    return [
        _holding(real, count.interval(level)) for count in (field.count(ageing), field.plug_in.count(ageing))
    ]


def _draw_simulated(held: Any, _: Panel, holding: Panel) -> None:
    for shares, colour in zip(held.T, _COLOURS.values(), strict=True):
        holding.points(_SIMULATED, shares, colour, marker="s", ms=9, mfc="white", mew=2)
    holding.note("squares: simulated", "lower left")


def _describe(held: Any) -> str:
    predictive, plug_in = (", ".join(f"{share:.0f}%" for share in shares) for shares in held.T)
    return (
        f"In {_HISTORIES} simulated histories, at {', '.join(map(str, _SIMULATED))} months, the predictive "
        f"interval held {predictive}, and the plug-in's {plug_in}."
    )
