"""The likelihood of a standard life's slope and shift, reduced to a few sums."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from nextfail.gaps import failed_share
from nextfail.models.standards import Axis, Standard, oriented
from nextfail.numerics.lines import GammaLines, Lines, NumericLines, Rule
from nextfail.numerics.tools import Array, condense
from nextfail.samples import Sample


class Likelihood:
    """The likelihood of z = slope · y + v. Its cost does not grow with the data, which are condensed."""

    def __init__(self, standard: Standard, axis: Axis, samples: Sequence[Sample]) -> None:
        self.timed = sum(len(sample.values) for sample in samples)
        self.ranks = sum(sample.m for sample in samples)
        # Proportional hazards give the likelihood exp(count v + slope total - exp(v) Σ c exp(slope y)).
        self.count, self.total = 0, 0.0
        exposed, weights = [np.empty(0)], [np.empty(0)]
        self.terms = []
        self.anchor = (0.0, 0.0)
        for sample in reversed(samples):
            law, sign = oriented(standard, axis, sample.scheme.lower)
            failed = axis.forward(sample.values)
            times, exposures = sample._exposures()
            y = axis.forward(times)
            y, exposures = condense(y[np.isfinite(y)], exposures[np.isfinite(y)])  # age 0 adds no hazard
            if law.proportional:
                self.count, self.total = self.count + len(failed), self.total + failed.sum()
                exposed.append(y)
                weights.append(exposures)
            else:
                self.terms.append(partial(_log_hazards, law, sign, *condense(failed, np.ones(len(failed)))))
                self.terms.append(partial(_log_survival, law, sign, y, exposures))
            if sample.first > 1:
                self.terms.append(partial(_log_unseen, law, sign, failed[0], sample))
            if len(failed) and not (law.proportional and sample.first == 1):
                middle = len(failed) // 2
                hazard = np.array(sample.scheme.gap(0, sample.first + middle).mean)
                self.anchor = (failed[middle], sign * float(law.inverse(hazard)))
        self.exposed, self.log_weights = np.concatenate(exposed), np.log(np.concatenate(weights))

    def log_exposure(self, slopes: Array) -> Array:
        """Return log Σ c exp(slope y), the logarithm of the total time on test, for a column of slopes."""
        logs = slopes * self.exposed + self.log_weights
        peak = logs.max(axis=1, keepdims=True, initial=-1e300)
        return peak + np.log(np.exp(logs - peak).sum(axis=1, keepdims=True))

    def lines(self, slopes: Array, alpha: Array, log_beta: Array, offset: Array, rule: Rule) -> Lines:
        """Multiply by the prior exp(offset + alpha v - beta exp(v)), one line for each slope."""
        shape, log_rate = alpha + self.count, np.logaddexp(log_beta, self.log_exposure(slopes))
        if not self.terms:
            return GammaLines(shape, log_rate, offset, rule)

        def joint(v: Array) -> Array:
            conjugate = offset + shape * v - np.exp(v + log_rate)
            return conjugate + sum(term(slopes[..., None], v[..., None]) for term in self.terms)

        guess = self.anchor[1] - slopes * self.anchor[0]
        reach = 1.6 * math.sqrt(2 * rule.drop / max(self.ranks, 1))
        return NumericLines(joint, guess - reach, guess + reach, rule)


def _log_hazards(law: Standard, sign: int, y: Array, weights: Array, slope: Array, v: Array) -> Array:
    return law.hazards(sign * (slope * y + v))[1] @ weights


def _log_survival(law: Standard, sign: int, y: Array, weights: Array, slope: Array, v: Array) -> Array:
    return -(law.hazards(sign * (slope * y + v))[0] @ weights)


def _log_unseen(law: Standard, sign: int, y: float, sample: Sample, slope: Array, v: Array) -> Array:
    cumulative = law.hazards(sign * (slope * y + v))[0][..., 0]
    return (sample.first - 1) * np.log(failed_share(cumulative, sample.scheme.fall))
