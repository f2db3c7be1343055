"""The finite sums of Vidović (2019) in arbitrary precision, for a Gamma(a, b) posterior on θ."""

import mpmath as mp


def tau(t):
    return -mp.log(-mp.expm1(-t)) if t < 1 else -mp.log1p(-mp.exp(-t))


def alternating(r, N, term):
    """The sum of (14), with `term(j)` for the law of the largest of j lives."""
    with mp.workdps(40 + int(0.31 * (N - r) + mp.log10(mp.binomial(N, r)))):
        total, coefficient = mp.mpf(0), mp.binomial(N, r) * r
        for j in range(r, N + 1):
            total += coefficient * term(j) / j
            coefficient *= -mp.mpf(N - j) / (j - r + 1)
        return total


def cdf(t, r, N, a, b):
    """Equation (14)."""
    x = tau(mp.mpf(t)) / b
    return alternating(r, N, lambda j: (1 + j * x) ** -mp.mpf(a))


def pdf(t, r, N, a, b):
    """Equation (12)."""
    x = tau(mp.mpf(t)) / b
    return a / (b * mp.expm1(t)) * alternating(r, N, lambda j: j * (1 + j * x) ** (-mp.mpf(a) - 1))


def mean_given(theta, r, N):
    """The mean of the r-th of N lives when θ is known."""
    return alternating(r, N, lambda j: mp.harmonic(j * mp.mpf(theta)))


def square_given(theta, r, N):
    """Its second moment: the largest of j lives has variance ψ'(1) - ψ'(jθ + 1)."""
    theta = mp.mpf(theta)
    return alternating(r, N, lambda j: mp.harmonic(j * theta) ** 2 + mp.psi(1, 1) - mp.psi(1, j * theta + 1))


def mean(r, N, a, b):
    """Equation (21)."""

    def weighted(x):
        return mean_given(x / b, r, N) * x ** (a - 1) * mp.exp(-x) / mp.gamma(a)

    return mp.quad(weighted, [0, a, 20 * a + 50], maxdegree=5)
