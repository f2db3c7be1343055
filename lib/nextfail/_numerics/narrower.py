"""The chance that a gap G stays below a gain g(v), where G and the parameter v are both uncertain.

    P(G ≤ g(v)) = E[ F_G(g(v)) ] = E[ P(v ≥ g⁻¹(G)) ]

A sum over the nodes of the wider variable would be a staircase. So the sum runs over the narrower one,
against the distribution function of the other.
"""

from functools import cached_property
from typing import Any

import numpy as np

from nextfail._numerics.condensing import condense
from nextfail._numerics.conditionals import Conditionals
from nextfail._numerics.special import by_side
from nextfail.arrays import Array

_GAUSS_NODES = 8  # seven digits, even if G is only half as wide as g(v)
_SAFETY = 1.3  # the spreads of log g are found at a few points only


class NarrowerAverage:
    """That average in each row of `rows`. Arrays have the shape (times, rows, nodes).

    Parameters
    ----------
    rows : Conditionals
        The laws of v.
    gap : Gap, or any law with its `spread`, `nodes`, `cdf`, `sf` and `logpdf`
        The law of G.
    spreads : array
        The spreads of log g(v), in the rows that matter.
    margin : float
        How many times wider than log G they must be before the sum runs over G.
    costly : bool
        Whether g⁻¹ takes a search. Then finer nodes of v serve within the margin, and past it a narrow G
        gets a Gauss rule of a few nodes.
    """

    def __init__(
        self, rows: Conditionals, gap: Any, spreads: Array, margin: float = 1, costly: bool = False
    ) -> None:
        self.rows, self.gap, self._spreads, self._costly = rows, gap, spreads, costly
        self._margin, self.over_gaps = margin, spreads.max() > margin * gap.spread

    @cached_property
    def rule(self) -> tuple[Array, Array]:
        """The nodes, of G or else of v, and their weights."""
        rule, spread, narrowest = self.rows.rule, self.gap.spread, self._spreads.min()
        if self.over_gaps:
            gaps, weights = self.gap.nodes(rule.step(min(spread, narrowest)), rule.drop)
            if self._costly and self._margin * spread < min(narrowest, 0.5):
                logs, weights = condense(np.log(gaps), weights, bins=1, order=_GAUSS_NODES)
                return np.exp(logs), weights
            return gaps, weights
        if not self._costly:
            return self.rows.nodes()
        # A step of v moves log g by this much.
        widest = self.rows.spread.max()
        step = self._spreads.max() * rule.step(widest) / widest
        return self.rows.nodes(max(1, _SAFETY * min(step / rule.step(spread), self._spreads.max() / spread)))

    def tail(self, v: Array, gained: Array, waiting: Array, rising: bool = True) -> Array:
        """Return P(G > g) at the times marked `waiting` and P(G ≤ g) at the others, by time and row.

        `v` and `gained` = g(v) are the values at the nodes. `rising` says whether g rises with v.
        """
        if self.over_gaps:
            return by_side(waiting != rising, self.rows.above, self.rows.below, v) @ self.rule[1]
        return (by_side(waiting, self.gap.sf, self.gap.cdf, gained) * self.rule[1]).sum(axis=2)

    def shares(self, v: Array, gained: Array, growth: Array, log_rate: Array) -> Array:
        """Return each node's share of the derivative of P(G ≤ g) in time.

        `growth` is |dg/dv| at the nodes, and `log_rate` is log dg/dt.
        """
        log_density = self.rows.log_density(v) - np.log(growth) if self.over_gaps else self.gap.logpdf(gained)
        shares = np.exp(log_density + log_rate)
        return np.where(shares < np.inf, shares, 0) * self.rule[1]

    def of_wait(self, log_wait: Array, waiting: Array | None) -> tuple[Array, Array]:
        """Return a tail and the density of log G - v, the logarithm of an exponential wait G/θ.

        `log_wait` has the shape (times, rows, 1). Without `waiting`, only the density matters.
        """
        v = np.log(self.rule[0]) - log_wait if self.over_gaps else self.rule[0]
        gained = np.exp(v + log_wait)
        density = self.shares(v, gained, gained, v + log_wait).sum(axis=2)
        return density if waiting is None else self.tail(v, gained, waiting), density
