"""Brute force for mixtures: the textbook formulas on a dense grid of the priors' quantiles.

It shares no code with the library.
"""

import numpy as np
from scipy import special

GROWTH = {
    "exponential": lambda t, a: (t, 1 + 0 * t),
    "rayleigh": lambda t, a: (t**2, 2 * t),
    "weibull": lambda t, a: (t**a, a * t ** (a - 1)),
    "gompertz": lambda t, a: (np.expm1(a * t) / a, np.exp(a * t)),
    "lomax": lambda t, a: (np.log1p(t / a), 1 / (a + t)),
    "burr12": lambda t, a: (np.log1p(t**a), a * t ** (a - 1) / (1 + t**a)),
}


def gap_cdf(g, steps, last_rate, fall):
    if fall == 0:
        return special.gammainc(steps, last_rate * g)
    return special.betainc(steps, last_rate / fall, -np.expm1(-fall * g))


class Grid:
    """The posterior of a `Mixture` on `points` values of each free parameter.

    A refinement cuts every cell that has mass in three, along each axis.
    """

    @np.errstate(all="ignore")
    def __init__(self, model, sample, points, reach=6, refinements=0):
        self.sample, self.families = sample, (model.one.family, model.other.family)
        given = {
            "p": model.weight,
            "theta1": model.one.theta,
            "theta2": model.other.theta,
            "a1": model.one.a,
            "a2": model.other.a,
        }
        free = [name for name, value in given.items() if hasattr(value, "ppf")]
        step = 2 * reach / points
        scores = np.zeros((len(free), 1))
        for parts in (points, *[3] * refinements):
            offsets = np.indices([parts] * len(free)).reshape(len(free), 1, -1) - (parts - 1) / 2
            scores = (scores[:, :, None] + step * offsets).reshape(len(free), -1)
            self.values = dict(given)
            for name, row in zip(free, scores, strict=True):
                distinct, index = np.unique(row, return_inverse=True)
                self.values[name] = given[name].ppf(special.ndtr(distinct))[index]
            logs = np.fmax(self._log_likelihood() - (scores**2).sum(axis=0) / 2, -np.inf)
            if model.log_factor:
                logs += model.log_factor(*self.values.values())
            kept = logs > logs.max() - (60 if refinements and parts == points else 22)
            scores, step = scores[:, kept], step / 3
        self.values |= {name: self.values[name][kept] for name in free}
        self.weights = special.softmax(logs[kept])

    def hazards(self, t, lower=False):
        """The cumulative hazard and the hazard, or -log F and f / F."""
        v, cdf, sf, pdf = self.values, 0, 0, 0
        for j, share, family in zip("12", (v["p"], 1 - v["p"]), self.families, strict=True):
            grown, slope = GROWTH[family](t, v["a" + j])
            theta = v["theta" + j]
            cdf, sf = cdf - share * np.expm1(-theta * grown), sf + share * np.exp(-theta * grown)
            pdf = pdf + np.nan_to_num(share * theta * slope * np.exp(-theta * grown))
        left = np.clip(cdf if lower else sf, 1e-300, 1)
        return -np.log(left), pdf / left

    @np.errstate(all="ignore")
    def cdf(self, t, rank, scheme=None):
        seen, spent = 0, 0
        if scheme is None:
            scheme, seen = self.sample.scheme, self.sample.m
            spent = self.hazards(self.sample.end, scheme.lower)[0]
        gained = np.maximum(self.hazards(t, scheme.lower)[0] - spent, 0)
        come = self.weights @ gap_cdf(gained, rank - seen, scheme.rate(rank), scheme.fall)
        return 1 - come if scheme.lower else come

    @np.errstate(all="ignore")
    def even_median_cdf(self, t, scheme, step=0.2, reach=20):
        """Integrate over the earlier of the two middle ranks."""
        half, fall = scheme.n // 2, scheme.fall
        rates = scheme.rate(np.arange(1, half + 2))

        def integrand(z):
            cumulative, hazard = self.hazards(z)
            share = -np.expm1(-fall * cumulative) / fall if fall else cumulative
            logs = np.log(rates[:half]).sum() - special.gammaln(half) + special.xlogy(half - 1, share)
            density = np.exp(logs - rates[half - 1] * cumulative) * hazard
            second_come = -np.expm1(-rates[half] * (self.hazards(2 * t - z)[0] - cumulative))
            return self.weights @ (density * second_come)

        share = special.expit(np.arange(-reach, 22, step))
        return step * sum(integrand(t * x) * t * x * (1 - x) for x in share)

    def _log_likelihood(self):
        sample, scheme = self.sample, self.sample.scheme
        total, before = 0, 0
        for rank, t in enumerate(sample.values, sample.first):
            cumulative, hazard = self.hazards(t, scheme.lower)
            total = total + np.log(hazard) - scheme.rate(rank) * (cumulative - before)
            if rank == sample.first > 1:
                total += (rank - 1) * np.log(
                    -np.expm1(-scheme.fall * cumulative) if scheme.fall else cumulative
                )
            before = cumulative
        if sample.until is not None:
            total = total - scheme.rate(sample.m + 1) * (self.hazards(sample.until, scheme.lower)[0] - before)
        return total - sum(self.hazards(t)[0] for t in sample.withdrawn)
