"""The likelihood of z = slope · y(t) + v, at a cost that does not grow with the data.

The ages are condensed. Where hazards are proportional, H = exp(z), the timed failures, the exposures and
the entries give

    slope^m · exp(m v + slope Σ y - exp(v) · E),    E = Σ exp(slope y) over exposures, less over entries.

This is a Gamma law of exp(v), and E is the total time on test. Only the rest needs `log_likelihood`.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from nextfail._numerics.axes import LINEAR, Axis
from nextfail._numerics.conditionals import Conditionals, GammaConditionals, NumericConditionals, Rule
from nextfail._numerics.special import log_sum, weighted_quantiles
from nextfail.arrays import Array
from nextfail.likelihood import log_likelihood
from nextfail.observations import NOBODY, Observations, Tally
from nextfail.samples import Sample
from nextfail.standards import Standard, StandardLife, oriented


class StandardLikelihood:
    """That likelihood of several samples. Slopes are a column, and v has the shape (rows, any)."""

    def __init__(self, standard: Standard, axis: Axis, samples: Sequence[Sample]) -> None:
        self.standard, self.axis, self.samples = standard, axis, samples
        self.failures = sum(sample.m for sample in samples)
        self.timed, self.total = 0.0, 0.0  # m and Σ y
        self.exposures, self.entries = NOBODY, NOBODY
        self.rest: list[tuple[Standard, int, Observations]] = []
        for sample in samples:
            self._add(sample.observations)

    @property
    def exposed(self) -> bool:
        """Whether any unit is known to have worked for a time, which rules out an endless rate."""
        if self.axis.least < 0:
            return any(len(each.observations.exposures.ages) for each in self.samples)
        return any(each.time_on_test > 0 for each in self.samples)

    def _add(self, seen: Observations) -> None:
        law, sign = oriented(self.standard, self.axis, seen.lower)
        # In sign · y every scheme runs upwards. Entries cancel against exposures, which takes more digits.
        seen = seen.mapped(lambda t: sign * self.axis.forward(t)).condensed(
            128 if len(seen.entries.ages) else 32
        )
        if law.proportional:
            y, counts = seen.failures
            self.timed, self.total = self.timed + counts.sum(), self.total + y @ counts
            self.exposures, self.entries = (
                _joined(self.exposures, seen.exposures),
                _joined(self.entries, seen.entries),
            )
            if seen.all_timed:
                return
            seen = replace(seen, failures=NOBODY, exposures=NOBODY, entries=NOBODY)
        self.rest.append((law, sign, replace(seen, lower=False)))

    def __call__(self, slopes: Array, v: Array) -> Array:
        """Return the log likelihood, up to a constant."""
        return self._log_joint(slopes, self.timed, self.log_exposure(slopes), self._offset(slopes), v)

    def log_exposure(self, slopes: Array) -> Array:
        """Return log E."""
        total = log_sum(slopes * self.exposures.ages + np.log(self.exposures.counts))
        if not len(self.entries.ages):
            return total
        unseen = log_sum(slopes * self.entries.ages + np.log(self.entries.counts))
        return total + np.log(np.maximum(-np.expm1(unseen - total), 1e-15))  # rounding is all that is below

    def conditionals(
        self,
        slopes: Array,
        rule: Rule,
        log_weight: Array,
        alpha: Array | float = 0,
        log_beta: Array | float = -np.inf,
    ) -> Conditionals:
        """Multiply by the prior exp(log_weight + alpha v - beta exp(v)), with one row for each slope."""
        log_rate = np.logaddexp(log_beta, self.log_exposure(slopes))
        shape, offset = alpha + self.timed + np.zeros_like(slopes), log_weight + self._offset(slopes)
        if not self.rest:
            return GammaConditionals(shape, log_rate, offset, rule)
        y, z = self._anchor
        # A rate near failures / E, unless that leaves out the hazard that the rest has spent.
        guess = np.minimum(z - slopes * y, np.log(alpha + self.failures) - log_rate)
        reach = 1.6 * math.sqrt(2 * rule.drop / max(self.failures, 1))
        joint = partial(self._log_joint, slopes, shape, log_rate, offset)
        return NumericConditionals(joint, guess - reach, guess + reach, rule)

    def _offset(self, slopes: Array) -> Array:
        # A failure at age 0 has y = -∞. Only the exponential takes one, and its slope is fixed.
        return self.timed * np.log(slopes) + slopes * (self.total if math.isfinite(self.total) else 0)

    def _log_joint(
        self, slopes: Array, shape: Array | float, log_rate: Array, offset: Array, v: Array
    ) -> Array:
        total = offset + shape * v - np.exp(v + log_rate)
        for law, sign, seen in self.rest:
            total = total + log_likelihood(
                StandardLife(law, LINEAR, slopes[..., None], sign * v[..., None]), seen
            )
        return np.fmax(total, -np.inf)

    @cached_property
    def _anchor(self) -> tuple[float, float]:
        """The y of a middle failure, and the z to be expected there: a first guess of slope · y + v."""
        sample = max(self.samples, key=lambda each: each.m)
        law, sign = oriented(self.standard, self.axis, sample.scheme.lower)
        ages, counts = sample.observations.failures if sample.first > 1 else sample.observations.failed_by
        if not len(ages):
            return float(self.axis.forward(np.array(sample.end))), 0.0
        hazard = sample.scheme.gap(0, (sample.first + sample.m + 1) // 2).mean
        share = 1 if math.isinf(sample.n) else sample.scheme.n / sample.n
        y = self.axis.forward(weighted_quantiles(ages, counts / counts.sum(), 0.5))
        return float(y), sign * float(law.inverse(np.array(hazard * share)))


def _joined(one: Tally, other: Tally) -> Tally:
    return Tally(*map(np.append, one, other)) if len(one.ages) else other
