"""The gap between two ranks on the cumulative hazard scale: a sum of independent exponential steps.

For d steps whose rates go down by δ each, to γ,

    P(G ≤ g) = I(1 - exp(-δ g); d, γ/δ)    if δ > 0, the regularized incomplete beta function,
    P(G ≤ g) = P(d, γ g)                   if δ = 0, the regularized incomplete gamma function.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from nextfail._numerics.roots import effective_range
from nextfail.arrays import Array

_FEW_STEPS = 1000  # up to here a sum over the steps is quick, and more accurate than its closed form


@dataclass(frozen=True)
class Gap:
    """A sum of `steps` exponentials whose rates go down by `fall` each, to `last_rate`.

    Its law is a Beta or a Gamma function, so the papers' alternating sums are never needed.
    """

    steps: int
    last_rate: float
    fall: float

    def cdf(self, g: Array) -> Array:
        """Return P(G ≤ g)."""
        if self.fall == 0:
            return special.gammainc(self.steps, self.last_rate * g)
        result = special.betainc(self.steps, self._shape, -np.expm1(-self.fall * g))
        if self._shape < 1:  # the law reaches past the point where 1 - exp(-x) rounds to 1
            return np.where(self.fall * g > 1, 1 - self.sf(g), result)
        return result

    def sf(self, g: Array) -> Array:
        """Return P(G > g), from the upper tail."""
        if self.fall == 0:
            return special.gammaincc(self.steps, self.last_rate * g)
        if self._shape > 1e7:  # exp(-x) would round away the digits of a tiny x
            return special.betaincc(self.steps, self._shape, -np.expm1(-self.fall * g))
        result = special.betainc(self._shape, self.steps, np.exp(-self.fall * g))
        if self._shape < 1:  # the law reaches past the point where exp(-x) underflows
            far = np.exp(-self.last_rate * g - special.betaln(self._shape, self.steps)) / self._shape
            return np.where(self.fall * g > 600, far, result)
        return result

    def logpdf(self, g: Array) -> Array:
        """Return the log density."""
        result = self._log_constant - self.last_rate * g
        if self.steps > 1:
            result = result + (self.steps - 1) * np.log(failed_share(np.minimum(g, 1e300), self.fall))
        return result

    @cached_property
    def mean(self) -> float:
        """E[G]."""
        return self._sum_of_powers(1)

    @cached_property
    def spread(self) -> float:
        """The coefficient of variation, which is about the standard deviation of log G."""
        return math.sqrt(self._sum_of_powers(2)) / self.mean

    def draw(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Array:
        """Draw gaps."""
        total = rng.standard_gamma(self.steps, size)
        if self.fall == 0:
            return total / self.last_rate
        # Gamma(b) is Gamma(b + 1) U^(1/b), which does not underflow in logs.
        log_rest = np.log(rng.standard_gamma(self._shape + 1, size)) - rng.exponential(1 / self._shape, size)
        return np.logaddexp(0, np.log(total) - log_rest) / self.fall

    def nodes(self, step: float, drop: float = 60) -> tuple[Array, Array]:
        """Return gaps and weights of the trapezoid rule in log G, out to exp(-drop) of the peak."""
        centre, reach = np.full((1, 1), math.log(self.mean)), self.spread * math.sqrt(2 * drop)
        # A first guess: a normal law's range, with the long left tail of the logarithm of a few steps.
        left, right = 1.2 * reach + drop / self.steps, math.log1p(2 * reach + drop / self.steps)
        low, high = effective_range(lambda u: u + self.logpdf(np.exp(u)), centre - left, centre + right, drop)
        logs = np.arange(low.item(), high.item() + step, step)
        log_weights = logs + self.logpdf(np.exp(logs))
        keep = log_weights > log_weights.max() - drop
        weights = np.exp(log_weights[keep] - log_weights.max())
        return np.exp(logs[keep]), weights / weights.sum()

    @property
    def _shape(self) -> float:
        return self.last_rate / self.fall

    @cached_property
    def _log_constant(self) -> float:
        if self.fall == 0:
            return self.steps * math.log(self.last_rate) - math.lgamma(self.steps)
        if self.steps <= _FEW_STEPS:
            return float(np.log(self._rates).sum()) - math.lgamma(self.steps)
        return self.steps * math.log(self.fall) - float(special.betaln(self.steps, self._shape))

    @cached_property
    def _rates(self) -> Array:
        return self.last_rate + self.fall * np.arange(self.steps, dtype=float)

    def _sum_of_powers(self, power: int) -> float:
        if self.steps <= _FEW_STEPS:
            return float((self._rates**-power).sum())
        if self.fall * self.steps < 1e-5 * self.last_rate:
            return self.steps / (self.last_rate + self.fall * (self.steps - 1) / 2) ** power
        ends = special.polygamma(power - 1, [self._shape, self._shape + self.steps])
        return float(abs(ends[1] - ends[0]) / self.fall**power)


def failed_share(hazard: Array, fall: float) -> Array:
    """Return (1 - exp(-fall H)) / fall: the factor that a failure before H adds to a likelihood."""
    return -np.expm1(-fall * hazard) / fall if fall else hazard
