"""The law of a future exponential failure: a start, and then the wait G/θ."""

import math

import numpy as np
from scipy import special

from nextfail.laws.sheets import SheetLaw
from nextfail.models.theta import Rate
from nextfail.numerics.tools import Array, normal_density


class ExponentialLaw(SheetLaw):
    """It has a closed mean, and a short cut to the few ordinary quantiles that an interval needs."""

    def exact_mean(self) -> float:
        """Return the start plus E[G] E[1/θ]."""
        return (self.start or 0.0) + self.gap.mean * Rate(self.sheet.lines).mean(-1)

    def quantiles(self, scores: Array) -> Array:
        """Return the quantiles that have the given normal scores."""
        gamma, start = Rate(self.sheet.lines).gamma, self.start or 0.0
        if gamma and self.gap.steps == 1:  # a Pareto law
            return start + gamma[1] / self.gap.last_rate * np.expm1(-special.log_ndtr(-scores) / gamma[0])
        if gamma and scores.size <= 3:
            waits = [self._wait(score, *gamma) for score in np.ravel(scores).tolist()]
            if all(waits):
                return start + np.array(waits).reshape(scores.shape)
        return super().quantiles(scores)

    def _wait(self, score: float, a: float, b: float) -> float | None:
        """Return one quantile of G/θ by Newton's method, or None if that needs the general safeguards."""
        if abs(score) > 4:
            return None
        gap, late, (nodes, weights) = self.gap, score > 0, self.grid
        # Were G a Gamma variable, the wait would be a multiple of an F variable.
        wait = gap.mean * b / a * special.fdtri(2 / gap.spread**2, 2 * a, special.ndtr(score))
        for _ in range(5):
            if self.over_gaps:
                x = nodes * (b / wait)
                tails = special.gammainc(a, x) if late else special.gammaincc(a, x)
                slopes = np.exp(a * np.log(x) - x - math.lgamma(a))
            else:
                x = np.exp(nodes[0]) * wait
                tails, slopes = gap.sf(x) if late else gap.cdf(x), x * np.exp(gap.logpdf(x))
            reached = special.ndtri((weights @ tails).item()) * (-1 if late else 1)
            wait *= np.exp((score - reached) * normal_density(reached) / (weights @ slopes).item())
            if abs(score - reached) < 1e-4:
                return float(wait)
        return None
