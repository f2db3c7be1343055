"""The posterior of an exponential's threshold μ, and prediction averaged over it.

The threshold lies some lead δ before the earliest failure. Given δ the lives are exponential, so each δ has
a line of v = log θ. The sum over δ is adaptive, since it has a kink wherever μ passes a time in question.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from .gaps import Gap, failed_share
from .laws import Law, support_after
from .lines import GammaLines, Lines, NumericLines, Rule
from .numerics import Array, condense, mirror, span
from .panels import integrate
from .samples import Sample

_RULE = Rule(0.5, 0.3, 46)
_MOST_KINKS = 20  # that start as edges; halving finds any others that matter
_FALLS = np.array([2.0, 8, 20, _RULE.drop])  # of the log density, at the first edges on each side of its peak
_LADDER = np.array([-30.0, -12, -4, 0, 4])


class Threshold:
    """The posterior of (δ, v) under the prior 1/σ, times θ^extra_power."""

    def __init__(self, samples: Sequence[Sample], extra_power: int = 0) -> None:
        ends = [[sample.end] if sample.scheme.lower else sample.values[:1] for sample in samples]
        self.origin = float(np.concatenate(ends).min())
        self.timed = sum(len(sample.values) for sample in samples) + extra_power
        upper = [sample._exposures() for sample in samples if not sample.scheme.lower]
        times, weights = np.concatenate([np.empty((2, 0)), *upper], axis=1)
        ages, early = times - self.origin, times < self.origin
        # The time on test grows with δ, and faster each time that μ passes a unit that left early.
        order = np.argsort(-ages[early])
        self.kinks = np.append(0, -ages[early][order])
        self._at_risk = np.append(weights[~early].sum(), weights[early][order]).cumsum()
        self.exposures = np.append(
            ages[~early] @ weights[~early], np.diff(self.kinks) * self._at_risk[:-1]
        ).cumsum()
        self._terms = [_term(each, self.origin) for each in samples if each.scheme.lower or each.first > 1]
        self._ranks = sum(sample.m for sample in samples)
        self._anchor = _anchor(max(samples, key=lambda each: each.values.max(initial=-np.inf)), self.origin)
        self.edges = self._edges()
        self.leads, self.log_weights, self.log_total = self.nodes()

    @cached_property
    def centre(self) -> tuple[float, float, float]:
        """A typical lead, and the centre and the spread of v there."""
        lines = self.lines(self.leads, self.log_weights)
        lead = np.exp(np.exp(lines.log_mass[:, 0] - self.log_total) @ np.log(self.leads))
        line = self.lines(np.array([lead]))
        return float(lead), line.centre.item(), line.spread.item()

    def lines(self, leads: Array, offset: Array | float = 0.0) -> Lines:
        """Return a line of v for each of a flat array of leads. Its mass is their density, not normalized."""
        lead, piece = leads[:, None], np.searchsorted(self.kinks, leads[:, None], side="right") - 1
        log_exposure = np.log(self.exposures[piece] + self._at_risk[piece] * (lead - self.kinks[piece]))
        offset = np.broadcast_to(offset, leads.shape)[:, None]
        if not self._terms:
            return GammaLines(np.full(lead.shape, float(self.timed)), log_exposure, offset, _RULE)

        def joint(v: Array) -> Array:
            conjugate = offset + self.timed * v - np.exp(v + log_exposure)
            return conjugate + sum(term(np.exp(v), lead) for term in self._terms)

        guess = np.log(self._anchor[1] / (self._anchor[0] + lead))
        reach = math.sqrt(2 * _RULE.drop / self._ranks)
        return NumericLines(joint, guess - 2 * reach, guess + reach, _RULE)

    def nodes(self, place: Callable[[Array, Lines], Array] | None = None) -> tuple[Array, Array, float]:
        """Return leads, the logarithms of their quadrature weights, and that of the total mass.

        The leads are close enough for `place` to move by less than 1 from each to the next.
        """
        peak = self._log_density(self.edges).max()

        def integrands(_: Array, u: Array) -> Array:
            lines = self.lines(np.exp(u), u - peak)
            angle = np.nan_to_num(place(np.exp(u), lines), posinf=0) if place else 0 * u
            return np.exp(lines.log_mass.T) * np.array([1 + 0 * u, 1 + np.sin(angle), 1 + np.cos(angle)])

        totals, u, weights = integrate(integrands, self.edges[None])
        return np.exp(u), u + np.log(weights), float(peak + np.log(totals[0, 0]))

    def _log_density(self, u: Array) -> Array:
        return u + self.lines(np.exp(u).ravel()).log_mass.reshape(u.shape)

    def _edges(self) -> Array:
        """Return first panels in log δ."""
        guess = np.full((1, 1), math.log(self._anchor[0] / self._ranks))
        low, high = span(self._log_density, guess - _RULE.drop - 10, guess + 10, _RULE.drop)
        u = np.linspace(low.item(), high.item(), 100)
        density = self._log_density(u)
        top = density.argmax()
        falls = density[top] - density
        left, right = (
            np.interp(-_FALLS, -falls[: top + 1], u[: top + 1]),
            np.interp(_FALLS, falls[top:], u[top:]),
        )
        kinks = np.unique(np.log(self.kinks[1:]))
        kinks = kinks[(kinks > left[-1]) & (kinks < right[-1])][:_MOST_KINKS]
        return np.sort(np.concatenate([left, right, kinks, u[[top]]]))


def _anchor(sample: Sample, origin: float) -> tuple[float, float]:
    """Return the age of the sample's greatest value, and the hazard to be expected there."""
    lower = sample.scheme.lower
    hazard = sample.scheme.gap(0, sample.first if lower else sample.m).mean
    age = float(sample.values.max() - origin)
    return age, float(mirror(np.array(hazard))) if lower else hazard


def _term(sample: Sample, origin: float) -> Callable[[Array, Array], Array]:
    """Return the part of a sample's log likelihood, in θ and δ, that is not that of a Gamma law."""
    lower, ages = sample.scheme.lower, sample.values - origin
    times, weights = sample._exposures()

    def term(theta: Array, lead: Array) -> Array:
        total = np.zeros(theta.shape)
        if sample.first > 1:
            hazard = theta * (ages[0] + lead)
            share = failed_share(mirror(hazard) if lower else hazard, sample.scheme.fall)
            total += (sample.first - 1) * np.log(share)
        if lower:
            for age, count in zip(*failures, strict=True):
                hazard = theta * (age + lead)
                total -= count * (hazard + np.log(-np.expm1(-hazard)))
            for time, weight in zip(times, weights, strict=True):
                total -= weight * mirror(theta * np.maximum(time - origin + lead, 0))
        return total

    failures = (ages, np.ones(len(ages)))
    return term


class ThresholdLaw(Law):
    """A time that lies a wait after the threshold, averaged over (δ, v).

    A subclass supplies `_given`, and `_log_wait`: the rough centre and spread of the wait's logarithm.
    """

    size = 10_000
    _log_wait: tuple[float, float]

    def __init__(self, threshold: Threshold, start: float | None, lower: bool, has_mean: bool) -> None:
        self.threshold, self.start, self.has_mean = threshold, start, has_mean
        self.support = support_after(start, lower, -math.inf)

    def _given(self, lines: Lines, lead: Array, age: Array, t: Array) -> tuple[Array, Array, Array]:
        """Return the cdf, the survival function and the density on each line, where t is `age` past μ."""
        raise NotImplementedError

    def _evaluate(self, t: Array, upper: Array | None) -> tuple[Array, Array]:
        threshold, known = self.threshold, np.exp(self.threshold.edges)
        # The time can have come only if the lead is above `least`. The sum runs over the log of the excess.
        least, past = np.maximum(threshold.origin - t, 0), np.maximum(t - threshold.origin, 0)
        centre, spread = self._log_wait
        ladder = np.minimum(centre + max(spread, 1) * _LADDER, threshold.edges[-1])
        ladders = np.where(least[:, None] > 0, ladder, threshold.edges[0])
        shifted = np.log(np.maximum(known - least[:, None], 0))
        edges = np.column_stack([ladders, np.where(shifted > -np.inf, shifted, ladders[:, :1])])

        def integrands(rows: Array, u: Array) -> Array:
            excess = np.exp(u)
            lines = threshold.lines(least[rows] + excess, u - threshold.log_total)
            parts = self._given(lines, least[rows] + excess, past[rows] + excess, t[rows])
            return np.exp(lines.log_mass.T) * np.array(parts) * [[1], [1], [self.ruler.unit]]

        below, above, density = integrate(integrands, np.sort(edges))[0]
        if upper is None:
            return density, density / self.ruler.unit
        if np.any(upper & (least > 0)):
            cut = np.minimum(
                np.append(threshold.edges[0] - 30, threshold.edges), np.log(least + 1e-320)[:, None]
            )
            above += integrate(lambda _, u: np.exp(threshold._log_density(u) - threshold.log_total), cut)[0][
                0
            ]
        return np.where(upper, above, below), density / self.ruler.unit


class ScaledLaw(ThresholdLaw):
    """The law of max(start, μ) + X/θ, where X has a known law: the future of a standard exponential life."""

    def __init__(self, threshold: Threshold, standard: Law, start: float | None, has_mean: bool) -> None:
        super().__init__(threshold, start, False, has_mean)
        self.standard = standard
        guess = np.log(np.sort(standard.typical))[:, None, None]
        self.logs = NumericLines(self._standard_density, guess[0] - 1, guess[1] + 1, _RULE)
        lead, v, self._spread = threshold.centre
        spread = math.hypot(self.logs.spread.item(), self._spread)
        self._log_wait = (self.logs.centre.item() - v, spread)
        waits = np.exp(self._log_wait[0] + np.array([-spread, spread]))
        base = np.maximum(threshold.origin - lead * np.array([2, 0.2]), self.support[0])
        self.typical = tuple(base + waits)

    def _standard_density(self, u: Array) -> Array:
        return u + np.log(self.standard.evaluate(np.exp(u).ravel(), None)[1].reshape(u.shape))

    def _given(self, lines: Lines, lead: Array, age: Array, t: Array) -> tuple[Array, Array, Array]:
        wait = np.minimum(age, t - self.support[0])
        below, above, density = self._ratio(lines, np.log(wait)[:, None])
        return below, above, density / wait

    def _ratio(self, lines: Lines, log_wait: Array) -> tuple[Array, Array, Array]:
        """Average over the narrower of log X and v, against the distribution function of the other."""
        if self.logs.spread.item() < self._spread:
            x, weights = self.logs.nodes()
            v = x - log_wait
            parts = lines.above(v), lines.below(v), np.exp(lines.log_density(v))
        else:
            v, weights = lines.nodes()
            x = v + log_wait
            parts = self.logs.below(x), self.logs.above(x), np.exp(self.logs.log_density(x))
        below, above, density = ((part * weights).sum(axis=1) for part in parts)
        return below, above, density


class DescentLaw(ThresholdLaw):
    """The law of the lower record that lies one gap below `start`."""

    def __init__(self, threshold: Threshold, gap: Gap, start: float, has_mean: bool) -> None:
        super().__init__(threshold, start, True, has_mean)
        self.gap = gap
        lead, _, self._spread = threshold.centre
        room = start - threshold.origin + lead
        self._log_wait = (math.log(room) - gap.mean, gap.mean * gap.spread)
        self.typical = tuple(start + room * math.expm1(-gap.mean) * np.array([2, 0.3]))

    def _given(self, lines: Lines, lead: Array, age: Array, t: Array) -> tuple[Array, Array, Array]:
        v, weights = lines.nodes(max(1, self._spread / self.gap.spread))
        theta = np.exp(v)
        hazard = theta / np.expm1(theta * age[:, None])
        gained = np.log1p(-np.expm1(-theta * (self.support[1] - t)[:, None]) * hazard / theta)
        parts = (
            self.gap.sf(gained),
            self.gap.cdf(gained),
            np.fmax(np.exp(self.gap.logpdf(gained)) * hazard, 0),
        )
        below, above, density = ((part * weights).sum(axis=1) for part in parts)
        return below, above, density
