"""The law of a sum of independent binomials, averaged over nodes of the parameters.

With n units of chance p in each group, the count K has the generating function

    G(z) = Π (1 + p u)^n,    u = z - 1.

If K is sure to lie within L of k, for an even L, then at the roots of z^L = -ρ in the upper half plane

    P(K ≤ k) = ρ/(1 + ρ) + (2/L) Σ Re[G(z) z^-k / (1 - z)],    P(K = k) = (2/L) Σ Re[G(z) z^-k].

With ρ = 1 and z = exp(iω), L grows as the standard deviation s, and G vanishes beyond ω = 8/s. So a few dozen
points serve any count. A small ρ damps the counts above L, so that the first few counts need fewer still.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from nextfail.arrays import Array

NEGLIGIBLE = 1e-14  # a probability that is lost in the rounding of the sums above
_DAMPING = 1e-10  # ρ. It is the error that remains, and the rounding grows as 1/√ρ.
_MANY_NODES = 100  # for fewer, the damping saves nothing
_SERIES_RADIUS = 0.25  # up to this |p u|, log(1 + p u) is cheaper by its series
_TERMS_AT_ONCE = 15_000  # arrays of this size stay in the cache
_BLUR_REACH = 9.0  # widths, at which the blur's kernel and its transform have fallen to about 1e-14
_WIDER = 1.2  # a blur so much wider has 1.2⁸ = 4.3 times the bias


class Sums(NamedTuple):
    """One sum of binomials at each node. Only `counts` is by group; the other arrays are by node.

    `chances(nodes)` stacks p, by group and node, and perhaps its derivative in time.
    """

    counts: Array
    chances: Callable[[Array], Array]
    weights: Array
    means: Array
    variances: Array


def batches(length: int, terms: int) -> Iterator[slice]:
    """Split a length into batches that are small enough to hold with so many terms for each entry."""
    size = max(1, _TERMS_AT_ONCE // max(terms, 1))
    return (slice(start, start + size) for start in range(0, length, size))


class Stretch:
    """The average law of the sums, for the counts from `low` to `high` only.

    Sums that are far narrower than the steps between their nodes average to a staircase. A blur of the
    given width takes the steps away. Its first seven moments vanish, so the smooth law under them stays.
    """

    def __init__(self, sums: Sums, low: int, high: int, blur: float) -> None:
        weights, means, variances = sums.weights, sums.means, sums.variances
        # By Bernstein's inequality, a node's count is farther from its mean only with a negligible chance.
        depth = np.log(np.maximum(abs(weights) / (NEGLIGIBLE if low else _DAMPING / 100), 1))
        reach = np.hypot(depth / 3 + np.sqrt(depth**2 / 9 + 2 * depth * variances) + 1, _BLUR_REACH * blur)
        distance, half = abs(means - (low + high) / 2), (high - low) / 2
        near = (distance < reach + half) & (depth > 0)
        self._below, self._above = (weights[~near & side].sum() for side in (means < low, means > high))
        self._near, self._blur = weights[near].sum(), blur
        if low == blur == 0 and near.sum() > _MANY_NODES:
            self._damping, self._period, highest = _DAMPING, 2 * high + 2, np.full(len(means), math.pi)
        else:
            self._damping, self._period = (
                1.0,
                2 * int(((distance + reach)[near].max(initial=0) + half) / 2 + 1),
            )
            # |G| ≤ exp(-2 s² sin²(ω/2)), which bounds the frequencies that a node needs.
            highest = 2 * np.arcsin(np.sqrt(np.fmin(depth / (2 * variances), 1)))
            highest = np.minimum(highest, np.divide(_BLUR_REACH, blur))
        odd = np.arange(1, min(highest[near].max(initial=0) * self._period / math.pi + 2, self._period), 2)
        self._log_z = (math.log(self._damping) + 1j * math.pi * odd) / self._period
        self._averages, u = np.zeros((2, len(odd)), dtype=complex), np.expm1(self._log_z)
        order = np.flatnonzero(near)[np.argsort(means[near])]
        for nodes in (order[batch] for batch in batches(len(order), max(len(sums.counts), 2 * len(odd)))):
            kept = 1 + np.searchsorted(self._log_z.imag, highest[nodes].max())
            found = _generating(sums.counts, sums.chances(nodes), u[:kept])
            self._averages[: len(found), :kept] += weights[nodes] @ found

    def tail(self, k: int, upper: bool, widening: float = 1) -> float:
        """Return P(K > k), or P(K ≤ k)."""
        terms = self._terms(k, widening)[0] / np.expm1(self._log_z)
        share = self._near / (1 + self._damping)
        near = _sum(np.append(terms, share) if upper else np.append(-terms, share * self._damping))
        return near + float(self._above if upper else self._below)

    def mass_and_flow(self, k: int) -> list[float]:
        """Return P(K = k), and the derivative in time of P(K > k)."""
        return [max(0.0, _sum(terms)) for terms in self._terms(k)]

    def bias(self, k: int) -> float:
        """Estimate what the blur has done to P = P(K ≤ k), in units of √(P (1 - P))."""
        below, wider = self.tail(k, False), self.tail(k, False, _WIDER)
        return abs(wider - below) / (_WIDER**8 - 1) / math.sqrt(abs(below * (1 - below)) + 1e-10)

    def _terms(self, k: int, widening: float = 1) -> Array:
        # The kernel's transform is exp(-x) (1 + x + x²/2 + x³/6), with x = (ω · width)² / 2.
        kernel = special.gammaincc(4, (self._log_z.imag * self._blur * widening) ** 2 / 2)
        return self._averages * (kernel * np.exp(-k * self._log_z) * (2 / self._period))


def _sum(terms: Array) -> float:
    """Add the real parts. What is lost in their rounding is 0."""
    total = float(terms.real.sum())
    return total if abs(total) > NEGLIGIBLE * abs(terms).sum() else 0.0


def _generating(counts: Array, chances: Array, u: Array) -> Array:
    """Return G by node and point. Given p', stack G Σ n p' / (1 + p u), whose coefficients are the flows."""
    large = chances[0] * abs(u[-1]) > _SERIES_RADIUS
    term = np.where(large, 0.0, chances)
    small = term[0].copy()
    terms = 1 + int(math.log(NEGLIGIBLE) / math.log(max(small.max(initial=0) * abs(u[-1]), NEGLIGIBLE)))
    # log(1 + p u) = u Σ p^(j + 1) (-u)^j / (j + 1), and p' / (1 + p u) = Σ p' p^j (-u)^j.
    power_sums = np.empty((len(chances), small.shape[1], terms))
    for j in range(terms):
        power_sums[..., j] = counts @ term
        term *= small
    power_sums[0] /= np.arange(1, terms + 1)
    found = power_sums @ np.vander(-u, terms, increasing=True).T
    found[0] *= u
    if large.any():
        nodes, groups = np.nonzero(large.T)
        factors = 1 + chances[0, groups, nodes, None] * u
        parts = [np.log(abs(factors)) + 1j * np.angle(factors), *(chances[1:, groups, nodes, None] / factors)]
        nodes, firsts = np.unique(nodes, return_index=True)
        found[:, nodes] += np.add.reduceat(counts[groups, None] * np.array(parts), firsts, axis=1)
    found[0] = np.exp(found[0])
    found[1:] *= found[0]
    return found
