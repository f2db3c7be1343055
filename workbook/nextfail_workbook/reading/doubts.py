"""Reasons to think that a file, read without error, still means something else than its sample says."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import nextfail as nf
from nextfail.assessment.groups import groups_differ
from nextfail.assessment.rounding import rounding
from nextfail_workbook.drawing.phrases import span

from .options import Options
from .result import Reading
from .vocabulary import words

# Intervals by name, each as (lower, centre, upper), with the one that matters most first.
Limits = dict[str, tuple[float, float, float]]

# The share of clean files in which some column may seem to explain the lives.
_FALSE_ALARMS = 0.01
# A shift by this share of a 95% interval's width is half a standard deviation: it then holds 92%.
_SHIFT_THAT_MATTERS = 1 / 8
_MEANINGS = {
    "up": "they were rounded up",
    "down": "they were rounded down",
    "readout": "each failure came since the previous time listed",
}


@dataclass(frozen=True)
class Doubt:
    """A finding, and the options that mend it. `condition` leads up to them, as in "To answer for each"."""

    kind: str
    finding: str
    condition: str = ""
    mend: Mapping[str, Any] = field(default_factory=dict)


def doubts(reading: Reading, limits: Callable[[nf.Sample], Limits]) -> list[Doubt]:
    """The doubts about a reading. `limits` gives the answer to a sample, by which rounding is judged."""
    timing = _first(reading, _heap) or _inspected(reading) or rounding_doubt(reading, limits)
    found = _logarithms(reading), _late_entry(reading), pooling_doubt(reading), timing
    return [doubt for doubt in found if doubt]


def pooling_doubt(reading: Reading) -> Doubt | None:
    """Ignored columns that explain the lives, or that are named as a stress and vary."""
    return _first(reading, lambda part: _pooling(part, _FALSE_ALARMS / max(len(reading.groups), 1)))


def rounding_doubt(reading: Reading, limits: Callable[[nf.Sample], Limits]) -> Doubt | None:
    """Ages that look rounded, if reading them so would move the answer."""
    return _first(reading, lambda part: _rounding(part, limits))


def left_out(reading: Reading) -> str | None:
    """How many survivors a prediction for the running units passes over, if any."""
    withdrawn = sum(
        one.sample.in_service - one.sample.running for one in reading.groups.values() or [reading]
    )
    if not withdrawn:
        return None
    oldest = "their group" if reading.groups else f"the data, {reading.sample.end:.12g}"
    return (
        f"The predictions leave out {withdrawn:,} of the {reading.sample.in_service:,} surviving units as "
        f"withdrawn: they were last seen before the greatest age in {oldest}."
    )


def python_warnings(reading: Reading) -> list[str]:
    """The warnings on a file that is read with no question asked, with the keywords that mend them."""
    found = []
    for doubt in doubts(reading, _weibull_limits):
        keywords = ", ".join(f"{name}={value!r}" for name, value in doubt.mend.items())
        flags = " ".join(Options(**doubt.mend).flags())
        way_out = f" {doubt.condition}, pass {keywords} (on the command line, {flags})."
        found.append(doubt.finding + way_out * bool(doubt.mend))
    if finding := left_out(reading):
        found.append(f"{finding} If they are still in service, use a fit's forecast(), or nextfail forecast.")
    return found


def _first(reading: Reading, doubt_of: Callable[[Reading], Doubt | None]) -> Doubt | None:
    """The doubt about a reading or, if that is in groups, about the first group that raises one."""
    if not (reading.groups and reading.options):
        return doubt_of(reading)
    for label, part in reading.groups.items():
        if doubt := doubt_of(part):
            group = f"{reading.options.group}={label}"
            finding = (
                f"In the group {group}, if not in others too: {doubt.finding[0].lower()}{doubt.finding[1:]}"
            )
            # To divide one group further, it must first be selected.
            where = {"where": (*(reading.options.where or ()), group)} if "group" in doubt.mend else {}
            return replace(doubt, finding=finding, mend={**where, **doubt.mend})
    return None


def _late_entry(reading: Reading) -> Doubt | None:
    name = next((column.name for column in reading.ignored if column.kind == "entry"), None)
    if name is None:
        return None
    finding = (
        f"The column {name!r} was ignored, but is named like the age at which watching began. Units that "
        "enter late had to survive until then, so lives seem too long without it. If it is something "
        "else, --entry none says so."
    )
    return Doubt("entry", finding, "If it is that age", {"entry": name})


def _logarithms(reading: Reading) -> Doubt | None:
    if not {*words(reading.time)} & {"log", "ln", "lg"}:
        return None
    return Doubt(
        "logarithms",
        f"{reading.time!r} is named as logarithms, but was taken as ages. Every answer is then a logarithm "
        "too, and only the normal family suits them. For any other, give the ages themselves.",
    )


def _inspected(reading: Reading) -> Doubt | None:
    named = {*words(reading.time)} & {"inspection", "inspected", "examination", "checked"}
    if not (named and reading.may_be_rounded):
        return None
    finding = (
        f"{reading.time!r} is named as the age at an inspection, but each failure was taken to come at just "
        "that age. If the same units were inspected at each age listed, --rounded readout says so, and if "
        "the ages are exact, --rounded no."
    )
    return Doubt("rounded", finding, "If each unit was inspected only once", {"rounded": "before"})


def _heap(reading: Reading) -> Doubt | None:
    """No survivors, but many failures at the greatest age or at 0: these may be the survivors, unmarked."""
    rows = reading.sample.rows
    if reading.sample.in_service or not reading.may_be_rounded:
        return None
    ages, at = np.unique(rows.lower, return_inverse=True)
    counts = np.bincount(at, rows.count)
    if len(ages) < 3 or (reading.options and reading.options.state == "none"):
        return None
    # Wear alone may fill the last of a few readouts, and early failures the first step of rounded ages.
    if counts[-1] >= max(3, 3 * counts[:-1].max()) and (len(ages) > 5 or counts[:-1].max() == 1):
        age, count, suspicion = ages[-1], counts[-1], "they were still working when the watching ended"
    elif ages[0] == 0 and counts[0] >= max(3, 3 * counts[1:].max()) and counts[1:].mean() < 1.5:
        age, count, suspicion = 0, counts[0], "0 stands for no failure"
    else:
        return None
    return Doubt(
        "heap",
        f"All units were read as failed, {count:,.0f} of them at the age {age:.12g}. If {suspicion}, give "
        "each the age that it has reached, marked as in 12+, or add a column of states. If they did fail "
        "then, --state none says so.",
    )


def _pooling(reading: Reading, false_alarms: float) -> Doubt | None:
    columns = [one for one in reading.ignored if one.kind == "stress" or (not one.kind and one.levels)]
    p_values = [groups_differ(list(one.levels.values()), ordered=one.binned) for one in columns]
    suspects, reasons = [], []
    for p, column in sorted(zip(p_values, columns, strict=True), key=lambda pair: pair[0]):
        if p < false_alarms / len(columns):
            shown = "p < 0.001" if p < 0.001 else f"p = {p:.1g}"
            reasons.append(f"lives differ with the column {column.name!r} ({shown})")
        elif column.kind == "stress":
            reasons.append(f"the column {column.name!r} is named as a stress, and varies")
        else:
            continue
        suspects.append(column)
    if not suspects:
        return None
    finding = f"Different units are pooled: {'; '.join(reasons)}. An answer for the pool may hold for none."
    if name := next((column.name for column in suspects if not column.binned), None):
        return Doubt("pooled", finding, f"To answer for each value of {name!r}", {"group": name})
    return Doubt(
        "pooled",
        f"{finding} With {suspects[0].values:,} values, {suspects[0].name!r} has too many for --group: add a "
        "column that puts them in a few bands and group by that, or fit a regression in another tool.",
    )


def _rounding(reading: Reading, limits: Callable[[nf.Sample], Limits]) -> Doubt | None:
    look = rounding(reading.sample) if reading.may_be_rounded else None
    if look is None:
        return None
    how, *others = look.ways
    before = _unless_refused(lambda: limits(reading.sample))
    after = _unless_refused(lambda: limits(reading.rounded(how)))
    if before and after:
        effect = _movement(before, after)
    elif before:
        effect = "they are too coarse for this model to answer"
    else:
        effect = "there is an answer" if after else None
    if not effect:
        return None
    finding = (
        f"The failure ages look {look}, but were taken as exact. If {_MEANINGS[how]}, {effect}. "
        + f"The ages cannot tell that from --rounded {' or '.join(others)}, so ask who noted them. "
        * bool(others)
        + "If they are exact, --rounded no says so."
    )
    condition = "If they are readouts" if how == "readout" else f"If they were rounded {how}"
    return Doubt("rounded", finding, condition, {"rounded": how})


def _unless_refused(answer: Callable[[], Limits]) -> Limits:
    try:
        return answer()
    except nf.NoAnswer:
        return {}


def _movement(exact: Limits, rounded: Limits) -> str | None:
    """The first interval that moves by enough to matter, in words."""
    for name, before in exact.items():
        after = rounded.get(name, before)
        width = min(before[2] - before[0], after[2] - after[0])
        shift = abs(after[1] - before[1])
        if math.isfinite(shift) and shift > _SHIFT_THAT_MATTERS * width > 0:
            return f"the interval for {name} is {_shown(after)}, not {_shown(before)}"
    return None


def _shown(limits: tuple[float, float, float]) -> str:
    lower, _, upper = limits
    return f"{lower:,} to {upper:,}" if isinstance(lower, int) else span((lower, upper))


def _weibull_limits(sample: nf.Sample) -> Limits:
    """With no question asked, the answer is a Weibull fit."""
    posterior = nf.Weibull().fit(sample)
    laws = {"the Weibull shape": posterior.parameter("shape"), "B10": posterior.life_quantile(0.1)}
    return {name: tuple(law.ppf([0.025, 0.5, 0.975])) for name, law in laws.items()}
