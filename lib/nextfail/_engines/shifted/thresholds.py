"""The posterior of an exponential life's threshold μ and rate θ.

The threshold lies some lead δ before the earliest failure, the origin. Given δ the lives are exponential,
so each δ has a row of v = log θ. The density of δ has a kink wherever μ passes a unit that left early.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from nextfail._numerics.condensing import condense
from nextfail._numerics.conditionals import Conditionals, GammaConditionals, NumericConditionals, Rule
from nextfail._numerics.panels import integrate
from nextfail._numerics.roots import effective_range
from nextfail._numerics.special import mirror
from nextfail.arrays import Array
from nextfail.likelihood import log_likelihood
from nextfail.lives import Life
from nextfail.observations import NOBODY, Intervals, Observations
from nextfail.samples import Sample

RULE = Rule(0.5, 0.3, 46)
_FALLS = np.array([2.0, 8, 20, RULE.drop])  # of the log density, at the edges on each side of its peak
_MOST_KINKS = 20  # that start as edges; halving finds any others that matter


class ShiftedLife(Life):
    """A life with the threshold origin - lead. The two are kept apart, so a small lead loses no digit."""

    least = -math.inf

    def __init__(self, origin: float, lead: Array | float, v: Array | float) -> None:
        self.origin, self.lead, self.v = origin, lead, v

    def hazards(self, t: Array, lower: bool = False) -> tuple[Array, Array]:
        age = t - self.origin + self.lead
        cumulative, log_hazard = np.exp(self.v) * np.maximum(age, 0), np.where(age < 0, -np.inf, self.v)
        if not lower:
            return cumulative, log_hazard
        odds = 1 / np.expm1(cumulative)  # S / F
        return np.log1p(odds), np.fmax(log_hazard + np.log(odds), -np.inf)

    def age_at(self, hazard: Array, lower: bool = False, log: bool = False) -> Array:
        age = self.origin + ((mirror(hazard) if lower else hazard) * np.exp(-self.v) - self.lead)
        return np.log(age) if log else age

    def mean(self, log: bool = False) -> Array:
        return self.age_at(np.ones(()), log=log)


class Threshold:
    """The posterior of (δ, v) under the prior 1/σ, times θ^`power`."""

    def __init__(self, samples: Sequence[Sample], power: int = 0) -> None:
        seen = [sample.observations for sample in samples]
        bounds = [each.exposures.ages if each.lower else each.failed_by.ages for each in seen]
        self.origin = float(np.concatenate(bounds).min())
        # As for a plain exponential, timed failures and exposures give a Gamma law of θ.
        upward = [each for each in seen if not each.lower]
        self.shape = power + sum(each.failures.counts.sum() for each in upward)
        self.kinks, self.exposures, self._at_risk = _time_on_test(upward, self.origin)
        self.rest = [each for each in seen if each.lower]
        self.rest += [_untimed(each, self.origin) for each in upward if not each.all_timed]
        # First guesses come from the greatest age, and the hazard to be expected there.
        self._failures, top = sum(each.m for each in samples), max(samples, key=lambda each: each.m)
        hazard = top.scheme.gap(0, top.first if top.scheme.lower else top.m).mean
        ages = np.concatenate([np.append(each.exposures.ages, each.failed_by.ages) for each in seen])
        self._age = float(ages.max()) - self.origin
        self._hazard = mirror(np.array(hazard)) if top.scheme.lower else hazard
        self.edges = self._edges()
        self._leads, log_weights, self.log_total = self.nodes()
        self._masses = self.rows(self._leads, log_weights).masses[:, 0]

    def rows(self, leads: Array, log_weights: Array | float = 0.0, rule: Rule = RULE) -> Conditionals:
        """Return a law of v for each of a flat array of leads. Their masses are not normalized."""
        lead, offset = leads[:, None], np.broadcast_to(log_weights, leads.shape)[:, None]
        if not self.rest:
            return GammaConditionals(
                np.full(lead.shape, float(self.shape)), self._log_exposure(lead), offset, rule
            )
        guess, reach = np.log(self._hazard / (self._age + lead)), math.sqrt(2 * RULE.drop / self._failures)
        joint = partial(self.log_joint, lead, offset=offset)
        return NumericConditionals(joint, guess - 2 * reach, guess + reach, rule)

    def log_joint(self, lead: Array, v: Array, offset: Array | float = 0.0) -> Array:
        """Return the log density of (δ, v), not normalized. With no `power` it is the log likelihood."""
        life = ShiftedLife(self.origin, lead[..., None], v[..., None])
        conjugate = offset + self.shape * v - np.exp(v + self._log_exposure(lead))
        return conjugate + sum(log_likelihood(life, seen) for seen in self.rest)

    def nodes(self, place: Callable[[Life], Array] | None = None) -> tuple[Array, Array, float]:
        """Return leads, the logarithms of their quadrature weights, and that of the total mass.

        The leads are so close that `place`, at their rows' centres, moves by less than 1.
        """
        peak = self.log_density(self.edges).max()

        def integrands(_: Array, u: Array) -> Array:
            rows = self.rows(np.exp(u), u - peak)
            angle = place(ShiftedLife(self.origin, np.exp(u), rows.centre[:, 0])) if place else 0 * u
            angle = np.nan_to_num(angle, posinf=0)
            return np.exp(rows.log_mass.T) * np.array([1 + 0 * u, 1 + np.sin(angle), 1 + np.cos(angle)])

        totals, u, weights = integrate(integrands, self.edges[None])
        return np.exp(u), u + np.log(weights), float(peak + np.log(totals[0, 0]))

    def tail(self, leads: Array, upper: Array | bool) -> Array:
        """Return P(δ > lead) where `upper` is true, and otherwise P(δ ≤ lead)."""
        u = np.log(leads)[:, None]
        edges = np.where(np.reshape(upper, (-1, 1)), np.maximum(self.edges, u), np.minimum(self.edges, u))
        if not np.diff(edges).any():
            return np.zeros(len(leads))
        return integrate(lambda _, u: np.exp(self.log_density(u) - self.log_total), edges)[0][0]

    def log_density(self, u: Array) -> Array:
        """Return the log density of u = log δ, not normalized."""
        return u + self.rows(np.exp(u).ravel()).log_mass.reshape(u.shape)

    @property
    def mean_lead(self) -> float:
        """E[δ]."""
        return float(self._masses @ self._leads)

    @cached_property
    def typical(self) -> tuple[float, Conditionals]:
        """The geometric mean of δ, and its row."""
        lead = math.exp(self._masses @ np.log(self._leads))
        return lead, self.rows(np.array([lead]))

    def _log_exposure(self, lead: Array) -> Array:
        piece = np.searchsorted(self.kinks, lead, side="right") - 1
        return np.log(self.exposures[piece] + self._at_risk[piece] * (lead - self.kinks[piece]))

    def _edges(self) -> Array:
        """Return the edges of the first panels in log δ."""
        guess = np.full((1, 1), math.log(self._age / self._failures))
        low, high = effective_range(self.log_density, guess - RULE.drop - 10, guess + 10, RULE.drop)
        u = np.linspace(low.item(), high.item(), 100)
        density = self.log_density(u)
        top, falls = density.argmax(), density.max() - density
        left, right = np.interp(_FALLS, falls[top::-1], u[top::-1]), np.interp(_FALLS, falls[top:], u[top:])
        kinks = np.log(self.kinks[1 : _MOST_KINKS + 1]).clip(left[-1], right[-1])
        return np.unique(np.concatenate([left, right, kinks, u[[top]]]))


def _time_on_test(seen: Sequence[Observations], origin: float) -> tuple[Array, Array, Array]:
    """Return the time on test as a broken line in δ: its corners, its values there, and its slopes."""
    parts = [part for each in seen for part in (each.exposures, (each.entries.ages, -each.entries.counts))]
    times, weights = np.concatenate([np.empty((2, 0)), *parts], axis=1)
    early = times < origin
    leads, which = np.unique(origin - times[early], return_inverse=True)
    corners, slopes = (
        np.append(0, leads),
        np.append(weights[~early].sum(), np.bincount(which, weights[early])),
    )
    rises = np.append((times[~early] - origin) @ weights[~early], np.diff(corners) * slopes.cumsum()[:-1])
    return corners, rises.cumsum(), slopes.cumsum()


def _untimed(seen: Observations, origin: float) -> Observations:
    """Return the failures that were not timed. Of an interval after the origin, only the length matters."""
    starts, ends, counts = seen.intervals
    late = starts >= origin
    lengths, which = np.unique((ends - starts)[late], return_inverse=True)
    logs, weights = condense(np.log(lengths), np.bincount(which, counts[late]), bins=16)
    moved = np.full(len(logs), origin), origin + np.exp(logs), weights
    intervals = Intervals(
        *(np.append(column[~late], more) for column, more in zip(seen.intervals, moved, strict=True))
    )
    return replace(seen, failures=NOBODY, exposures=NOBODY, entries=NOBODY, intervals=intervals)
