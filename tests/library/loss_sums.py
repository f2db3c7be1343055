"""The finite sums of Nechval et al. for exponential lives, corrected, in 60-digit arithmetic."""

import mpmath
from scipy import optimize

mp = mpmath.mp.clone()
mp.dps = 60


class PaperRule:
    """The law of the wait V1 / V2, as a signed mixture of exponentials over the pivot V2.

    `running` units are at risk at `origin`, and we wait for `ahead` more failures. The pivot
    V2 = scale / sigma is a sum of independent exponentials with the rates `steps`.
    """

    def __init__(self, origin, scale, steps, running, ahead):
        self.origin, self.scale, self.steps = mp.mpf(origin), mp.mpf(scale), steps
        last = running - ahead + 1
        self.terms = [
            (last + j, (-1) ** j * mp.binomial(ahead - 1, j) / (last + j) / mp.beta(ahead, last))
            for j in range(ahead)
        ]
        self.mean_pivot = mp.fsum(mp.mpf(1) / step for step in steps)

    def _laplace(self, x):
        return mp.fprod(step / (step + x) for step in self.steps)

    def h(self, w):
        return 1 - mp.fsum(weight * self._laplace(rate * w) for rate, weight in self.terms)

    def q(self, w):
        def tilted(x):
            return self._laplace(x) * mp.fsum(1 / (step + x) for step in self.steps) / self.mean_pivot

        return 1 - mp.fsum(weight * tilted(rate * w) for rate, weight in self.terms)

    def _pivot(self, time):
        return (mp.mpf(time) - self.origin) / self.scale

    def cdf(self, time):
        return float(self.h(self._pivot(time)))

    def risk(self, lower, upper, costs):
        """Equation (7)."""
        width, early, late = costs
        low, high = self._pivot(lower), self._pivot(upper)

        def beyond(w):
            return mp.fsum(weight / rate * self._laplace(rate * w) for rate, weight in self.terms)

        before = low * self.mean_pivot - beyond(mp.mpf(0)) + beyond(low)
        return float(width * (high - low) * self.mean_pivot + early * before + late * beyond(high))

    def _q_inverse(self, p):
        root = optimize.brentq(lambda x: float(self.q(mp.exp(x)) - p), -16, 8, xtol=1e-11)
        return float(self.origin + mp.exp(root) * self.scale)

    def optimal(self, costs):
        """Lower end, upper end, confidence and risk: Theorems 1 to 8."""
        width, early, late = costs
        if width / early + width / late < 1:
            lower, upper = self._q_inverse(width / early), self._q_inverse(1 - width / late)
        else:
            lower = upper = self._q_inverse(late / (early + late))
        return lower, upper, self.cdf(upper) - self.cdf(lower), self.risk(lower, upper, costs)


def time_on_test(times, n):
    return mp.fsum(times) + (n - len(times)) * mp.mpf(times[-1])


def within_sample(times, n, s):
    m = len(times)
    return PaperRule(times[-1], time_on_test(times, n), [1] * m, n - m, s - m)


def new_sample(times, n, s, size):
    return PaperRule(0, time_on_test(times, n), [1] * len(times), size, s)


def new_within_sample(times, n, s, earlier, earlier_n):
    m, scale = len(times), time_on_test(times, n) + time_on_test(earlier, earlier_n)
    return PaperRule(times[-1], scale, [1] * (m + len(earlier)), n - m, s - m)


def last_failure_alone(time, m, n, s):
    return PaperRule(time, time, range(n, n - m, -1), n - m, s - m)
