"""Location-scale families under the prior 1/σ: the Weibull, the lognormal and the normal."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import special

from nextfail.advice import NoAnswer
from nextfail.gaps import Gap
from nextfail.laws.law import Law
from nextfail.laws.sheets import Sheet, SheetLaw
from nextfail.lives import Life
from nextfail.models.likelihoods import Likelihood
from nextfail.models.standards import SMALLEST_EXTREME, Standard, StandardLife, linear_axis, log_axis
from nextfail.numerics.lines import PLAIN, Lines
from nextfail.numerics.tools import Array, quiet, span
from nextfail.posterior import Posterior, checked_samples
from nextfail.samples import Sample
from nextfail.validation import number, positive

_STEEPEST = 12.0  # log(1/σ) in standardized units. No mass lies there, and beyond it rounding takes over.


@dataclass(frozen=True)
class LocationScale:
    """Lives for which z = (t - μ)/σ, or (log t - μ)/σ, has a known law. The prior is 1/σ, flat in μ.

    To add a family, subclass this, set `log_time`, and define `hazards`. The hazard of z must not fall.
    """

    log_time: ClassVar[bool] = False

    def hazards(self, z: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard of z and the logarithm of its hazard."""
        raise NotImplementedError

    def fit(self, sample: Sample, *earlier_samples: Sample) -> "LocationScalePosterior":
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = checked_samples(self, (sample, *earlier_samples), "positive" if self.log_time else "any")
        return LocationScalePosterior(self, samples)

    def given(self, mu: float, sigma: float) -> Life:
        """Return the law of one life when the location and the scale, of t or of log t, are known."""
        return self._life(number(mu, "mu"), positive(sigma, "sigma"))

    def _life(self, mu: float, sigma: float) -> Life:
        axis = (log_axis if self.log_time else linear_axis)(mu, sigma)
        return StandardLife(
            self._standard, axis, 1.0, 0.0, f"{type(self).__name__} life ({self._describe(mu, sigma)})"
        )

    def _describe(self, mu: float, sigma: float) -> str:
        return f"mu={mu:.5g}, sigma={sigma:.5g}"

    @cached_property
    def _standard(self) -> Standard:
        return Standard(self.hazards)


class Weibull(LocationScale):
    """Lives with the cumulative hazard (t / scale)^shape."""

    log_time = True
    _standard = SMALLEST_EXTREME

    def hazards(self, z: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard of z and the logarithm of its hazard."""
        return SMALLEST_EXTREME.hazards(z)

    def given(self, shape: float, scale: float) -> Life:
        """Return the law of one life when the shape and the scale are known."""
        return self._life(math.log(positive(scale, "the scale")), 1 / positive(shape, "the shape"))

    def _describe(self, mu: float, sigma: float) -> str:
        return f"shape={1 / sigma:.5g}, scale={np.exp(mu):.5g}"


class Normal(LocationScale):
    """Normal lives. A prediction for a new unit can reach below zero."""

    def hazards(self, z: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard of z and the logarithm of its hazard."""
        cumulative = -special.log_ndtr(-z)
        log_hazard = cumulative - (z**2 + math.log(2 * math.pi)) / 2
        return cumulative, np.where(z > 1e3, np.log(z + 1 / z), log_hazard) if np.any(z > 1e3) else log_hazard


class Lognormal(LocationScale):
    """Lives whose logarithm is normal."""

    log_time = True

    def hazards(self, z: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard of z and the logarithm of its hazard."""
        return Normal().hazards(z)


class LocationScalePosterior(Posterior):
    """A fitted location-scale family, on a grid of log(1/σ) with a line of -μ/σ at each node."""

    @quiet
    def __init__(self, model: LocationScale, samples: Sequence[Sample], extra_power: int = 0) -> None:
        super().__init__(model, samples)
        self._log_time = model.log_time
        self._centre, self._unit = self._standardization()
        self._axis = (log_axis if model.log_time else linear_axis)(self._centre, self._unit)
        self._likelihood = Likelihood(model._standard, self._axis, samples)
        # In log(1/σ) and -μ/σ the prior is σ, and each timed failure adds 1/σ.
        self._power = self._likelihood.timed - 1 + extra_power
        fall = np.full((1, 1), PLAIN.drop / self._power)
        reach = fall + np.sqrt(2 * fall)
        self._range = span(
            lambda logs: np.where(
                logs < _STEEPEST, self._lines(np.minimum(logs, _STEEPEST).T).log_mass.T, -np.inf
            ),
            -0.5 - np.minimum(reach, fall + 1),
            0.3 + np.log1p(reach),
            PLAIN.drop,
        )
        self._sheet = self._sheet_of(PLAIN.count(self._range[1] - self._range[0]))

    @quiet
    def estimate(self) -> Life:
        """Return the law of one life at the posterior means of 1/σ and μ/σ."""
        sheet = self._sheet
        sigma = self._unit / float((sheet.masses * sheet.slopes).sum())
        return self.model._life(
            self._centre - sigma * float((sheet.masses * sheet.lines.centre).sum()), sigma
        )

    def _standardization(self) -> tuple[float, float]:
        values = np.concatenate([sample.values for sample in self._samples])
        name = type(self.model).__name__
        if len(values) < 2:
            raise NoAnswer(
                f"{name} has two parameters and needs at least two failure times, but there "
                f"{('is only one' if len(values) else 'are none')}",
                "wait for more failures, or use $exponential",
            )
        y = np.log(values) if self._log_time else values
        width = float(np.ptp(y))
        if width <= 1e-14 * abs(y).max():
            raise NoAnswer(
                f"all failure times are equal ({values[0]:g}), so {name} cannot tell their spread",
                "give at least two distinct times, or use $exponential",
            )
        # Units that outlived the failures by far also tell of a wide spread.
        ends = np.array([each.withdrawn.max(initial=each.end) for each in self._samples])
        reach = abs((np.log(ends[ends > 0]) if self._log_time else ends) - y.mean()).max(initial=0)
        return float(y.mean()), math.hypot(width * np.std(y / width), reach / math.sqrt(len(y)))

    def _lines(self, log_slopes: Array) -> Lines:
        slopes, flat = np.exp(log_slopes), np.zeros_like(log_slopes)
        offset = self._power * log_slopes + slopes * self._likelihood.total
        return self._likelihood.lines(slopes, flat, flat - np.inf, offset, PLAIN)

    def _sheet_of(self, count: int) -> Sheet:
        logs = np.linspace(self._range[0].item(), self._range[1].item(), count)[:, None]
        working = linear_axis(self._centre, self._unit)
        lines = self._lines(logs)
        return Sheet(
            self.model._standard,
            self._axis,
            working,
            np.exp(logs),
            lines,
            lambda: self._sheet_of(2 * count - 1),
        )

    def _law(self, gap: Gap, start: float | None, lower: bool) -> Law:
        if start is not None and self._log_time:
            start = math.log(start)
        return SheetLaw(self._sheet, gap, start, lower, has_mean=self._power > 1)

    def _resolved(
        self, value: Callable[[Life], Array], scale: Callable[[Array], Array]
    ) -> tuple[Array, Array]:
        return self._sheet.resolved(value, scale)

    def _costed(self) -> tuple[Posterior, float]:
        return self._reweighted, float((self._sheet.masses * self._sheet.slopes).sum()) / self._unit

    @cached_property
    def _reweighted(self) -> Posterior:
        return LocationScalePosterior(self.model, self._samples, extra_power=1)
