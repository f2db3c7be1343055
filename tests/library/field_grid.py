"""A posterior by brute force, from scipy's distributions and a table of rows. It uses nothing of ours."""

import numpy as np
from scipy import integrate, optimize, stats

# (lower, upper, count, entry): timed, inspected, left-censored and surviving, and some entering late.
ROWS = np.array(
    [
        [0, 30, 2, 0],
        [30, 60, 4, 0],
        [45, 45, 1, 0],
        [60, 100, 5, 20],
        [82, 82, 2, 50],
        [100, 150, 6, 0],
        [70, np.inf, 9, 10],
        [150, np.inf, 7, 0],
    ]
)


def log_likelihood(law, rows):
    total = 0.0
    for lower, upper, count, entry in rows:
        if lower == upper:
            term = law.logpdf(lower)
        elif upper == np.inf:
            term = law.logsf(lower)
        else:
            term = np.log(law.cdf(upper) if lower == 0 else law.sf(lower) - law.sf(upper))
        total = total + count * (term - (law.logsf(entry) if entry else 0))
    return np.nan_to_num(total, nan=-np.inf, neginf=-np.inf)


def weibull(mu, sigma):
    return stats.weibull_min(1 / sigma, scale=np.exp(mu))


def lognormal(mu, sigma):
    return stats.lognorm(sigma, scale=np.exp(mu))


class Grid:
    """Gauss-Legendre nodes on a box of (μ, σ), flat in μ. `log_prior` is a log density of σ."""

    def __init__(self, family, rows, mus, sigmas, log_prior=lambda sigma: -np.log(sigma), nodes=120):
        self.family, self.rows, self.mus, self.sigmas, self.log_prior = family, rows, mus, sigmas, log_prior
        self.x, self.w = np.polynomial.legendre.leggauss(nodes)
        self.mu, self.sigma, self.mass = self.box(lambda sigma: mus[1])
        self.total = self.mass.sum()

    def box(self, highest_mu, highest_sigma=None):
        low, high = np.log([self.sigmas[0], highest_sigma or self.sigmas[1]])
        sigma = np.exp(low + (high - low) * (1 + self.x[:, None]) / 2)
        width = np.clip(highest_mu(sigma), *self.mus) - self.mus[0]
        mu = self.mus[0] + width * (1 + self.x) / 2
        with np.errstate(all="ignore"):
            logs = log_likelihood(self.family(mu, sigma), self.rows) + self.log_prior(sigma)
        return mu, sigma, np.exp(logs) * sigma * np.outer(self.w, self.w) * width * (high - low) / 4

    def mean(self, function):
        with np.errstate(all="ignore"):
            return np.nansum(function(self.family(self.mu, self.sigma)) * self.mass) / self.total

    def mu_below(self, limit):
        """Return P(μ ≤ limit(σ))."""
        return self.box(limit)[2].sum() / self.total

    def sigma_below(self, limit):
        return self.box(lambda sigma: self.mus[1], limit)[2].sum() / self.total

    def peak(self):
        start = [(each * self.mass).sum() / self.total for each in (self.mu, self.sigma)]
        options = {"xatol": 1e-9, "fatol": 1e-13}
        found = optimize.minimize(
            lambda x: -log_likelihood(self.family(*x), self.rows),
            start,
            method="Nelder-Mead",
            options=options,
        )
        return found.x, -found.fun


def line_mean(law_at, function, rows, low, high):
    """Return a posterior mean under a flat prior on the one parameter of `law_at`."""
    x = np.linspace(low, high, 4001)
    with np.errstate(all="ignore"):
        mass = np.exp(log_likelihood(law_at(x), rows))
        return integrate.simpson(np.nan_to_num(mass * function(law_at(x)))) / integrate.simpson(mass)
