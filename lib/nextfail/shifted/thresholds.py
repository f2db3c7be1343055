"""The posterior of an exponential life's threshold μ and rate θ.

The threshold lies some lead δ before the earliest failure, the origin. Given δ the lives are exponential,
so each δ has a line of v = log θ. The density of δ has a kink wherever μ passes a unit that left early.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from nextfail.gaps import failed_share
from nextfail.numerics.lines import GammaLines, Lines, NumericLines, Rule
from nextfail.numerics.panels import integrate
from nextfail.numerics.tools import Array, mirror, span
from nextfail.samples import Sample

RULE = Rule(0.5, 0.3, 46)
_FALLS = np.array([2.0, 8, 20, RULE.drop])  # of the log density, at the edges on each side of its peak
_MOST_KINKS = 20  # that start as edges; halving finds any others that matter


class Threshold:
    """The posterior of (δ, v) under the prior 1/σ, times θ^extra_power."""

    def __init__(self, samples: Sequence[Sample], extra_power: int = 0) -> None:
        bounds = [[each.end] if each.scheme.lower else each.values[:1] for each in samples]
        self.origin = float(np.concatenate(bounds).min())
        self.power = sum(len(each.values) for each in samples) + extra_power
        self.kinks, self.exposures, self._at_risk = _time_on_test(samples, self.origin)
        self._terms = [partial(_log_unseen, each, self.origin) for each in samples if each.first > 1]
        self._terms += [partial(_log_descent, each, self.origin) for each in samples if each.scheme.lower]
        self._ranks = sum(each.m for each in samples)
        # First guesses come from the greatest value: its age, and the hazard to be expected there.
        top = max(samples, key=lambda each: each.values.max(initial=-np.inf))
        hazard = top.scheme.gap(0, top.first if top.scheme.lower else top.m).mean
        self._age = float(top.values.max()) - self.origin
        self._hazard = mirror(np.array(hazard)) if top.scheme.lower else hazard
        self.edges = self._edges()
        self._leads, log_weights, self.log_total = self.nodes()
        self._masses = np.exp(self.lines(self._leads, log_weights).log_mass[:, 0] - self.log_total)

    def lines(self, leads: Array, log_weights: Array | float = 0.0, rule: Rule = RULE) -> Lines:
        """Return a line of v for each of a flat array of leads. Their masses are not normalized."""
        lead, offset = leads[:, None], np.broadcast_to(log_weights, leads.shape)[:, None]
        piece = np.searchsorted(self.kinks, lead, side="right") - 1
        log_exposure = np.log(self.exposures[piece] + self._at_risk[piece] * (lead - self.kinks[piece]))
        if not self._terms:
            return GammaLines(np.full(lead.shape, float(self.power)), log_exposure, offset, rule)

        def joint(v: Array) -> Array:
            conjugate = offset + self.power * v - np.exp(v + log_exposure)
            return conjugate + sum(term(np.exp(v), lead) for term in self._terms)

        guess, reach = np.log(self._hazard / (self._age + lead)), math.sqrt(2 * RULE.drop / self._ranks)
        return NumericLines(joint, guess - 2 * reach, guess + reach, rule)

    def nodes(self, place: Callable[[Array, Lines], Array] | None = None) -> tuple[Array, Array, float]:
        """Return leads, the logarithms of their quadrature weights, and that of the total mass.

        The leads are so close that `place`, a function of them and their lines, moves by less than 1.
        """
        peak = self._log_density(self.edges).max()

        def integrands(_: Array, u: Array) -> Array:
            lines = self.lines(np.exp(u), u - peak)
            angle = np.nan_to_num(place(np.exp(u), lines), posinf=0) if place else 0 * u
            return np.exp(lines.log_mass.T) * np.array([1 + 0 * u, 1 + np.sin(angle), 1 + np.cos(angle)])

        totals, u, weights = integrate(integrands, self.edges[None])
        return np.exp(u), u + np.log(weights), float(peak + np.log(totals[0, 0]))

    def below(self, leads: Array) -> Array:
        """Return the distribution function of δ."""
        edges = np.minimum(self.edges, np.log(leads)[:, None])
        return integrate(lambda _, u: np.exp(self._log_density(u) - self.log_total), edges)[0][0]

    @property
    def mean_lead(self) -> float:
        """E[δ]."""
        return float(self._masses @ self._leads)

    @cached_property
    def typical(self) -> tuple[float, Lines]:
        """The geometric mean of δ, and its line."""
        lead = math.exp(self._masses @ np.log(self._leads))
        return lead, self.lines(np.array([lead]))

    def _log_density(self, u: Array) -> Array:
        return u + self.lines(np.exp(u).ravel()).log_mass.reshape(u.shape)

    def _edges(self) -> Array:
        """Return the edges of the first panels in log δ."""
        guess = np.full((1, 1), math.log(self._age / self._ranks))
        low, high = span(self._log_density, guess - RULE.drop - 10, guess + 10, RULE.drop)
        u = np.linspace(low.item(), high.item(), 100)
        density = self._log_density(u)
        top, falls = density.argmax(), density.max() - density
        left, right = np.interp(_FALLS, falls[top::-1], u[top::-1]), np.interp(_FALLS, falls[top:], u[top:])
        kinks = np.log(self.kinks[1 : _MOST_KINKS + 1]).clip(left[-1], right[-1])
        return np.unique(np.concatenate([left, right, kinks, u[[top]]]))


def _time_on_test(samples: Sequence[Sample], origin: float) -> tuple[Array, Array, Array]:
    """Return the time on test as a broken line in δ: its corners, its values there, and its slopes."""
    upper = [each._exposures() for each in samples if not each.scheme.lower]
    times, weights = np.concatenate([np.empty((2, 0)), *upper], axis=1)
    early = times < origin
    leads, which = np.unique(origin - times[early], return_inverse=True)
    corners, slopes = (
        np.append(0, leads),
        np.append(weights[~early].sum(), np.bincount(which, weights[early])),
    )
    rises = np.append((times[~early] - origin) @ weights[~early], np.diff(corners) * slopes.cumsum()[:-1])
    return corners, rises.cumsum(), slopes.cumsum()


def _log_unseen(sample: Sample, origin: float, theta: Array, lead: Array) -> Array:
    """Return the log likelihood of the ranks before the first."""
    hazard = theta * (sample.values[0] - origin + lead)
    share = failed_share(mirror(hazard) if sample.scheme.lower else hazard, sample.scheme.fall)
    return (sample.first - 1) * np.log(share)


def _log_descent(sample: Sample, origin: float, theta: Array, lead: Array) -> Array:
    """Return the log likelihood of lower records, without their factors θ."""
    total = np.zeros(theta.shape)
    for time, weight in zip(*sample._exposures(), strict=True):
        total -= weight * mirror(theta * np.maximum(time - origin + lead, 0))
    for age in sample.values - origin:
        hazard = theta * (age + lead)
        total -= hazard + np.log(-np.expm1(-hazard))
    return total
