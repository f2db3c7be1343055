"""The median of an even number of future values: the midpoint of two neighbouring ranks."""

import math

import numpy as np

from .gaps import Gap, failed_share
from .laws import Law
from .lives import Life
from .numerics import Array

# A double-exponential rule on (0, ∞), for integrands that fall about as exp(-x).
_STEP = 0.25
_GRID = np.arange(-2.75, 6.3, _STEP)
_NODES = np.exp(_GRID - np.exp(-_GRID))
_WEIGHTS = _STEP * _NODES * (1 + np.exp(-_GRID))


class MidpointLaw(Law):
    """The law of (A + B)/2, where B is the rank after A, and `gap` leads from the start to B.

    The midpoint has come by t if B has, or if t lies between them and B is the nearer. Given the
    parameters and A ≤ t < B, the two are independent, and the chance that B is nearer varies slowly
    with the parameters. So the nodes that give B's density also serve here, however sharp B is.
    """

    def __init__(self, first: Law, second: Law, gap: Gap, lower: bool, log_time: bool) -> None:
        self.first, self.second, self.gap, self.lower, self.log_time = first, second, gap, lower, log_time
        self.support, self.size = second.support, second.size
        self.has_mean = first.has_mean and second.has_mean
        early, late = (np.sort(first.typical) + np.sort(second.typical)) / 2
        self.typical = (early, late)

    def exact_mean(self) -> float | None:
        """Return the average of the two means, where both have closed forms."""
        first, second = self.first.exact_mean(), self.second.exact_mean()
        return None if first is None or second is None else (first + second) / 2

    def _evaluate(self, y: Array, upper: Array | None) -> tuple[Array, Array]:
        t = np.exp(np.clip(y, -690, 690)) if self.log_time else y
        life, shares = self.second.crossing(y)
        cumulative, log_hazard = life._along(t[:, None], self.lower)
        between = shares / (self.gap.last_rate * np.exp(log_hazard) * (t[:, None] if self.log_time else 1))
        come, to_come, density = (
            np.nan_to_num(between * chance, nan=0, posinf=0).sum(axis=1)
            for chance in self._given_between(life, t[:, None], cumulative, log_hazard)
        )
        density = density * t if self.log_time else density
        if upper is None:
            return density, density
        waiting = upper != self.lower
        tail = np.where(waiting, to_come, come)
        for law, rows in ((self.first, waiting), (self.second, ~waiting)):
            tail[rows] += law.evaluate(y[rows], upper[rows])[0]
        return tail, density

    def _given_between(self, life: Life, t: Array, cumulative: Array, log_hazard: Array) -> list[Array]:
        """Return the chances that B or A is nearer to t, and the midpoint's density, given A ≤ t < B."""
        rank, rate, fall = self.gap.steps - 1, self.gap.last_rate, self.gap.fall
        share = failed_share(cumulative, fall)
        scale = np.exp(-log_hazard) / (rate + rank * (1 - fall * share) / share)
        forward = -1 if self.lower else 1
        second_nearer, first_nearer, density = np.zeros((3, *scale.shape))
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            distance, width = scale * node, scale * weight
            early, late = t - distance, t + distance
            if not math.isinf(life._least):  # squeeze the distances, to keep both times positive
                early = t * np.exp(-distance / t)
                late, width = 2 * t - early, width * early / t
            (before, log_before), (after, log_after) = (
                life._along(time, self.lower) for time in (early, late)[::forward]
            )
            share_before = failed_share(before, fall)
            first_cdf, second_sf = (share_before / share) ** rank, np.exp(-rate * (after - cumulative))
            first_pdf = np.fmax(
                rank * first_cdf * np.exp(log_before - fall * before) / share_before * width, 0
            )
            second_pdf = np.fmax(rate * second_sf * np.exp(log_after), 0)
            second_nearer += np.nan_to_num(first_cdf * second_pdf * width, posinf=0)
            first_nearer += np.nan_to_num(first_pdf * second_sf, posinf=0)
            density += np.nan_to_num(2 * first_pdf * second_pdf, posinf=0)
        return [second_nearer, np.where(second_nearer < 0.9, 1 - second_nearer, first_nearer), density]
