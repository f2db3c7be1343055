"""Kullback-Leibler risk: how far a predictive density is from the true one, on average over tests.

    risk(θ) = E[ log f(future | θ) - log f(future | data) ],    over both the data and the future.

The data enter only through the total time on test X, which is Gamma(m, θ).
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nextfail._numerics.condensing import condense
from nextfail._numerics.conditionals import FINE, GammaConditionals, Rule
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.gaps import Gap
from nextfail.joint.waits import log_average, log_wait_density
from nextfail.priors import JEFFREYS, GammaPrior
from nextfail.schemes import OrderStatistics
from nextfail.validation import numbers, whole

_OVER_TESTS = Rule(0.4, 0.2, 100)  # it reaches so far since the plug-in's risk grows as 1/X


@quiet
def kl_risk(
    m: int, N: int, plug_in: bool = False, *, prior: GammaPrior = JEFFREYS, theta: ArrayLike = 1
) -> Any:
    """Return the Kullback-Leibler risk for the next N failures of an exponential test, in nats.

    Parameters
    ----------
    m, N : int
        How many failures are seen, and how many predicted. The number of units does not matter.
    plug_in : bool
        Whether to take the estimate (m + α)/(x + β) for the true θ. Under 1/θ that is m/x.
    prior : GammaPrior
        By default 1/θ, under which the risk is the same for every θ.
    theta : array_like
        The true rates at which to find the risk.

    Examples
    --------
    >>> print(f"{nf.kl_risk(m=5, N=3):.4f} {nf.kl_risk(m=5, N=3, plug_in=True):.4f}")
    0.2474 0.4400
    """
    m, N = _failures(m), whole(N, "N, the number of failures to predict,")

    def risk(prior_time: float) -> float:
        if plug_in:
            log_ratio, weights = _log_ratios(m, prior.alpha, prior_time)
            return N * float(weights @ (np.expm1(-log_ratio) + log_ratio))
        # The true density over the predictive one is the posterior at the true θ after, over before.
        return _mean_log_posterior(m + N, prior.alpha, prior_time) - _mean_log_posterior(
            m, prior.alpha, prior_time
        )

    return _over_rates(risk, m, plug_in, prior, theta)


@quiet
def pair_kl_risk(
    n: int,
    m: int,
    r: int,
    s: int,
    plug_in: bool = False,
    *,
    prior: GammaPrior = JEFFREYS,
    theta: ArrayLike = 1,
) -> Any:
    """Return the Kullback-Leibler risk for the ranks r < s among n. The rest is as in `kl_risk`.

    Examples
    --------
    >>> print(f"{nf.pair_kl_risk(n=10, m=5, r=6, s=7):.4f} {nf.kl_risk(m=5, N=2):.4f}")
    0.1777 0.1777
    """
    scheme, m, r, s = OrderStatistics(n), _failures(m), whole(r, "the rank r"), whole(s, "the rank s")
    if not m < r < s <= n:
        raise NoAnswer(f"the ranks must have m < r < s ≤ n, but are m = {m}, r = {r}, s = {s} and n = {n}")
    gaps = scheme.gap(m, r), scheme.gap(r, s)

    def risk(prior_time: float) -> float:
        log_ratio, weights = _log_ratios(m, prior.alpha, prior_time)
        if plug_in:
            return sum(float(weights @ _gap_divergence(gap, -log_ratio)) for gap in gaps)
        return _bayes_pair_risk(gaps, m + prior.alpha, log_ratio, weights)

    return _over_rates(risk, m, plug_in, prior, theta)


def _failures(m: int) -> int:
    return whole(m, "m, the number of failures seen,")


def _over_rates(
    risk: Callable[[float], float], m: int, plug_in: bool, prior: GammaPrior, theta: ArrayLike
) -> Any:
    """Evaluate a risk, which depends on θ only through the prior's time on test in mean lives, βθ."""
    if not isinstance(prior, GammaPrior):
        raise NoAnswer(f"the risk needs one Gamma prior, not {prior!r}", "pass GammaPrior(alpha, beta)")
    rates = numbers(theta, "the rates")
    if not np.all((rates > 0) & (rates < np.inf)):
        raise NoAnswer("theta is a failure rate", "it must be positive and finite")
    prior_times, places = np.unique(prior.beta * rates, return_inverse=True)
    risks = np.array(
        [
            math.inf if plug_in and m == 1 and not prior_time else risk(prior_time)
            for prior_time in prior_times
        ]
    )
    return risks[places].reshape(rates.shape) if rates.ndim else risks.item()


def _log_ratios(m: int, alpha: float, prior_time: float) -> tuple[Array, Array]:
    """Return weighted values, over repeated tests, of the log of the true θ over its posterior mean."""
    x, weights = (each[0] for each in _log_gamma(m, _OVER_TESTS).nodes())  # x = log(θ X / m)
    near_one = np.log1p((m * np.expm1(x) + prior_time - alpha) / (m + alpha))
    log_ratio = np.where(near_one > -0.5, near_one, np.log((m * np.exp(x) + prior_time) / (m + alpha)))
    return log_ratio, weights


def _log_gamma(shape: float, rule: Rule) -> GammaConditionals:
    """Return the law of the logarithm of a Gamma variable whose mean is 1."""
    return GammaConditionals(np.full((1, 1), float(shape)), np.log([[shape]]), np.zeros((1, 1)), rule)


def _mean_log_posterior(m: int, alpha: float, prior_time: float) -> float:
    """Return the mean over tests of the log posterior density of log θ at the true θ."""
    a, (log_ratio, weights) = m + alpha, _log_ratios(m, alpha, prior_time)
    if a < 100:
        peak = a * (math.log(a) - 1) - special.gammaln(a)
    else:  # Stirling's series, without the cancellation
        peak = math.log(a / (2 * math.pi)) / 2 - 1 / (12 * a) + 1 / (360 * a**3) - 1 / (1260 * a**5)
    return float(peak + a * weights @ (log_ratio - np.expm1(log_ratio)))


def _gap_divergence(gap: Gap, log_rates: Array) -> Array:
    """Return the divergence from a gap's law at θ = 1 to its law at each rate."""
    gains, weights = gap.nodes(FINE.step(gap.spread))
    return (gap.logpdf(gains) - log_wait_density(gap, log_rates[:, None], gains)) @ weights


def _bayes_pair_risk(gaps: tuple[Gap, Gap], a: float, log_ratio: Array, weights: Array) -> float:
    """Average the log ratio of the true and predictive densities over Gauss rules in all three variables."""
    rules = [(log_ratio, weights)]
    for gap in gaps:
        gains, shares = gap.nodes(FINE.step(gap.spread))
        rules.append((np.log(gains), shares))
    points, masses = zip(*(_gauss_rule(*rule) for rule in rules), strict=True)
    shift, first, second = (each.ravel() for each in np.meshgrid(*points, indexing="ij"))
    mass = np.einsum("i,j,k->ijk", *masses).ravel()

    def log_factor(v: Array, shift: Array, *gains: Array) -> Any:
        return sum(
            log_wait_density(gap, v - shift, g) - gap.logpdf(g) for gap, g in zip(gaps, gains, strict=True)
        )

    unit_mean = _log_gamma(a, FINE)
    used = mass > 1e-13
    logs = log_average(unit_mean, log_factor, shift[used], np.exp(first[used]), np.exp(second[used]))
    scale = log_average(unit_mean, lambda v, zero: zero, np.zeros(1)).item()  # the rounding of log Γ(a)
    return float(mass[used] @ (scale - logs))


def _gauss_rule(points: Array, weights: Array) -> tuple[Array, Array]:
    return condense(points[weights > 1e-14], weights[weights > 1e-14], bins=1, order=20)
