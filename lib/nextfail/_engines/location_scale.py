"""The engine of a location-scale family under each kind of prior, and the data that each refuses."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from nextfail._engines.rate import RateEngine, fitted_rows
from nextfail._engines.slope import UNFIXED_SHAPE, SlopeEngine
from nextfail._engines.slope_priors import BoundedSlope, FlatSlope, GivenSlope
from nextfail._engines.standardized import StandardLikelihood
from nextfail._numerics.axes import LinearAxis, LogAxis
from nextfail.advice import Caution, NoAnswer
from nextfail.observations import Observations, all_entered_late, fit_one_instant
from nextfail.priors import GammaPrior, PriorMixture, typical
from nextfail.samples import Sample
from nextfail.standards import Standard

_SHAPES = 0.02, 50.0  # of 1/σ, where its prior must be cut off: far beyond any that lives have
_END_DENSITY = 1e-3  # of the peak; with more at a cut, the answer would depend on where that is
_SAME = 1e-14  # times that differ by a smaller share differ by rounding
_ONE_FAILURE = Caution("one failure says next to nothing of the shape", "give $shape_prior")


def free_scale(
    standard: Standard, log_time: bool, samples: Sequence[Sample], stopped_by_time: bool, name: str
) -> tuple[SlopeEngine, list[Caution]]:
    """Fit under the prior 1/σ, or 1/σ² if `stopped_by_time`. If that is improper, cut it off and say so."""
    seen = [sample.observations for sample in samples]
    centre, unit = _standardization(seen, log_time)
    # As the slope goes to 0, each bracketed failure adds a factor slope, and flatness in μ takes one away.
    order = sum(each.bracketed for each in seen) - 1 + stopped_by_time
    if not any(each.m for each in samples) or (not stopped_by_time and all(each.timed for each in samples)):
        _require_two_times(seen, log_time, name)
    _require_a_survivor(seen)
    axis = (LogAxis if log_time else LinearAxis)(centre, unit)
    likelihood, flaw = StandardLikelihood(standard, axis, samples), _flaw(seen, order)
    if not flaw:
        lone = [_ONE_FAILURE] if sum(each.m for each in samples) == 1 else []
        return SlopeEngine(likelihood, FlatSlope(order), stopped_by_time), lone
    low, high = np.array(_SHAPES) * (unit if log_time else 1)
    engine = SlopeEngine(likelihood, BoundedSlope(low, high), stopped_by_time)
    log_densities = engine.log_flat_marginal(np.log(np.append([low, high], engine.grid.outer)))
    if log_densities[:2].max() > log_densities.max() + math.log(_END_DENSITY):
        raise NoAnswer(f"{flaw}, and so {UNFIXED_SHAPE[0]}", UNFIXED_SHAPE[1])
    kept = f"the prior keeps 1/σ between {low / unit:.3g} and {high / unit:.3g}"
    return engine, [Caution(f"{flaw}, so {kept}; the data rule out both ends")]


def known_scale(
    standard: Standard,
    log_time: bool,
    samples: Sequence[Sample],
    sigma: float,
    prior: GammaPrior | PriorMixture,
) -> RateEngine:
    """Fit the location alone. The prior is that of a Weibull's rate, exp(-μ/σ) = exp(v - centre/σ)."""
    centre = _standardization([sample.observations for sample in samples], log_time)[0]
    axis = (LogAxis if log_time else LinearAxis)(centre, sigma)
    likelihood = StandardLikelihood(standard, axis, samples)
    way_out = "use a Weibull with a known shape and a prior on its rate, as in $no_failure"
    return RateEngine(
        fitted_rows(likelihood, prior, -centre / sigma, way_out), standard, axis, likelihood, sigma
    )


def given_scale(
    standard: Standard, log_time: bool, samples: Sequence[Sample], prior: Any, power: int
) -> SlopeEngine:
    """Fit under a scipy prior on the parameter whose `power` is 1/σ."""
    seen = [sample.observations for sample in samples]
    if not any(each.m for each in samples):
        raise NoAnswer("there is no failure yet, so these data cannot fix the scale", "use $no_failure")
    _require_a_survivor(seen)
    centre, unit = _standardization(seen, log_time)
    if fit_one_instant(seen):  # the data have no spread of their own
        unit = typical(prior) ** -power
    axis = (LogAxis if log_time else LinearAxis)(centre, unit)
    return SlopeEngine(StandardLikelihood(standard, axis, samples), GivenSlope(prior, power, unit), 0)


def _flaw(seen: Sequence[Observations], order: float) -> str:
    """Say what leaves the posterior improper, if anything does."""
    if fit_one_instant(seen):
        return "all lives could have ended at one age"
    if all_entered_late(seen):
        return "every unit entered late"
    if order <= 0:
        how_many = "only one" if any(each.bracketed for each in seen) else "no"
        return f"{how_many} failure has both a lower and an upper age"
    return ""


def _require_two_times(seen: Sequence[Observations], log_time: bool, name: str) -> None:
    ages = np.concatenate([each.failures.ages for each in seen])
    if (count := sum(each.bracketed for each in seen)) < 2:
        raise NoAnswer(
            f"{name} has two parameters and needs at least two failure times, but there "
            f"{'is only one' if count else 'are none'}",
            "wait for more failures, or "
            + ("use $exponential, or give $shape_prior" if count else "use $no_failure"),
        )
    y = np.log(ages) if log_time else ages
    if np.ptp(y) <= _SAME * abs(y).max():
        raise NoAnswer(
            f"all failure times are equal ({ages[0]:g}), so {name} cannot tell their spread",
            "give at least two distinct times, or use $exponential, or give $shape_prior",
        )


def _require_a_survivor(seen: Sequence[Observations]) -> None:
    if not any(np.any(each.exposures.ages) or len(each.failures.ages) for each in seen):
        raise NoAnswer(
            "every unit had failed by its first inspection, so these data cannot rule out any short life",
            "add units that were inspected earlier",
        )


def _standardization(seen: Sequence[Observations], log_time: bool) -> tuple[float, float]:
    """Return a centre and a unit of t, or of log t, in which the slope is near 1."""

    def on_axis(parts: list[Any]) -> Any:
        ages = np.concatenate(parts)
        return np.log(ages[ages > 0]) if log_time else ages

    y = on_axis([part for each in seen for part in (each.failed_by.ages, each.intervals.starts)])
    counts = np.concatenate(
        [part for each in seen for part in (each.failed_by.counts, each.intervals.counts)]
    )
    # Units that outlived the failures by far also tell of a wide spread.
    ends = on_axis([each.exposures.ages for each in seen])
    if not len(y):
        return float(ends.max(initial=0)), 1.0
    shares = counts / counts.sum()
    centre, width = float(shares @ y), float(y.max() - y.min()) or 1.0
    spread = width * math.sqrt(shares @ ((y - centre) / width) ** 2)
    reach = max(ends.max(initial=centre) - centre, centre - ends.min(initial=centre) if seen[0].lower else 0)
    return centre, math.hypot(spread, reach / math.sqrt(counts.sum())) or 1.0
