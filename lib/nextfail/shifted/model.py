"""Exponential lives that begin at an unknown threshold."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.gaps import Gap
from nextfail.laws.law import Law
from nextfail.laws.medians import MidpointLaw
from nextfail.laws.nodes import known_law
from nextfail.laws.sheets import Sheet, SheetLaw
from nextfail.lives import Life
from nextfail.models.rate import Exponential
from nextfail.models.standards import SMALLEST_EXTREME, Axis, log_axis
from nextfail.numerics.lines import FINE, GammaLines, Lines
from nextfail.numerics.tools import Array, mirror, quiet
from nextfail.posterior import Posterior, checked_samples
from nextfail.samples import Sample
from nextfail.shifted.laws import DescentLaw, ScaledLaw
from nextfail.shifted.thresholds import Threshold
from nextfail.validation import number, positive

_STANDARD = Exponential().given(1)


@dataclass(frozen=True)
class ShiftedExponential:
    """Lives that cannot end before a threshold μ, and then last an exponential time of mean σ.

    The prior is 1/σ, flat in μ, so a prediction for a new unit can reach below zero.
    """

    def fit(self, sample: Sample, *earlier_samples: Sample) -> "ShiftedPosterior":
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = checked_samples(self, (sample, *earlier_samples), "any")
        values = np.concatenate([each.values for each in samples])
        if len(values) < 2 or np.ptp(values) == 0:
            found = f"all are equal ({values[0]:g})" if len(values) > 1 else f"these data have {len(values)}"
            raise NoAnswer(
                f"ShiftedExponential has two parameters and needs two distinct failure times, but {found}",
                "wait for more failures, or use $exponential",
            )
        return ShiftedPosterior(self, samples)

    def given(self, mu: float, sigma: float) -> Life:
        """Return the law of one life when the threshold and the scale are known."""
        return ShiftedLife(number(mu, "mu"), 0.0, 1 / positive(sigma, "sigma"))


class ShiftedLife(Life):
    """A life with the threshold origin - lead. The two are kept apart, so a small lead loses no digit."""

    _least = -math.inf

    def __init__(self, origin: float, lead: Array | float, theta: Array | float) -> None:
        self._origin, self._lead, self._theta = origin, lead, theta

    def __repr__(self) -> str:
        return f"ShiftedExponential life (mu={self._origin - self._lead:.5g}, sigma={1 / self._theta:.5g})"

    def _hazards(self, t: Array) -> tuple[Array, Array]:
        age = t - self._origin + self._lead
        return self._theta * np.maximum(age, 0), np.where(age < 0, -np.inf, np.log(self._theta))

    def _along(self, t: Array, lower: bool) -> tuple[Array, Array]:
        cumulative, log_hazard = self._hazards(t)
        if not lower:
            return cumulative, log_hazard
        return mirror(cumulative), np.fmax(log_hazard - cumulative + mirror(cumulative), -np.inf)

    def _time_at(self, hazard: Array, lower: bool) -> Array:
        return self._origin + ((mirror(hazard) if lower else hazard) / self._theta - self._lead)


@dataclass(frozen=True, kw_only=True)
class _LeadSheet(Sheet):
    """A sheet whose lines differ in their threshold."""

    origin: float
    leads: Array

    def life(self, v: Array) -> Life:
        return ShiftedLife(self.origin, np.repeat(self.leads, v.shape[1]), np.exp(v).ravel())


class ShiftedPosterior(Posterior):
    """A fitted shifted exponential model."""

    @quiet
    def __init__(self, model: ShiftedExponential, samples: Sequence[Sample], extra_power: int = 0) -> None:
        super().__init__(model, samples)
        self._threshold = Threshold(samples, extra_power)
        # P(θ < x) falls as x to the lesser of these two powers, and P(δ > 1/x) as x to the first.
        ranks = sum(each.scheme.rate(1) if each.scheme.lower else each.m for each in samples)
        self._orders = (self._threshold.power - 1, ranks + extra_power)

    @quiet
    def estimate(self) -> Life:
        """Return the law of one life at the posterior means of 1/σ and μ/σ."""
        return ShiftedLife(self._threshold.origin, self._reweighted._threshold.mean_lead, self._costed()[1])

    def _law(self, gap: Gap, start: float | None, lower: bool) -> Law:
        threshold, has_mean = self._threshold, min(self._orders) > 1
        if start is not None and lower:
            return DescentLaw(threshold, gap, start, has_mean=self._orders[0] > 1)
        if start is not None and self._rate_is_gamma:
            return SheetLaw(self._wait_sheet(start), gap, None, False, has_mean)
        return ScaledLaw(threshold, known_law(_STANDARD, gap, lower), start, has_mean)

    def _midpoint(self, first: Law, second: Law, gap: Gap, lower: bool) -> Law:
        assert isinstance(first, ScaledLaw) and isinstance(second, ScaledLaw)
        standard = MidpointLaw(first.standard, second.standard, gap, lower, log_time=False)
        return ScaledLaw(self._threshold, standard, None, second.has_mean)

    def _resolved(
        self, value: Callable[[Life], Array], scale: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        origin, axis = self._threshold.origin, log_axis()

        def place(leads: Array, lines: Lines) -> Array:
            return scale(value(ShiftedLife(origin, leads, np.exp(lines.centre[:, 0]))))

        leads, log_weights, _ = self._threshold.nodes(place)
        lines, slopes = self._threshold.lines(leads, log_weights), np.ones((len(leads), 1))
        sheet = _LeadSheet(SMALLEST_EXTREME, axis, axis, slopes, lines, origin=origin, leads=leads)
        return sheet.resolved(value, scale)

    def _costed(self) -> tuple[Posterior, float]:
        return self._reweighted, math.exp(self._reweighted._threshold.log_total - self._threshold.log_total)

    @cached_property
    def _reweighted(self) -> "ShiftedPosterior":
        return ShiftedPosterior(self.model, self._samples, extra_power=1)

    @property
    def _rate_is_gamma(self) -> bool:
        """Whether θ is independent of the hazard spent before the origin, and so has a Gamma law."""
        origin = self._threshold.origin
        return len(self._threshold.kinks) == 1 and all(
            not each.scheme.lower and (each.first == 1 or each.values[0] == origin) for each in self._samples
        )

    def _wait_sheet(self, start: float) -> Sheet:
        """Return the Gamma posterior of θ, for exponential lives that count from `start`."""
        axis = Axis(
            lambda t: np.log(t - start), lambda y: start + np.exp(y), lambda t: -np.log(t - start), start
        )
        one = np.ones((1, 1))
        lines = GammaLines(one * self._orders[0], one * np.log(self._threshold.exposures[0]), 0 * one, FINE)
        return Sheet(SMALLEST_EXTREME, axis, axis, one, lines)
