"""The mean squared prediction error (MSPE) of a generalized exponential model's predictive mean.

Lower records and complete samples have the likelihood θ^m exp(-θ x), and over repeated samples x is
Gamma(m, θ). The MSPE is the future value's variance plus the average over x of the squared distance
between its mean and the predictive mean. Every average is a trapezoid rule in logarithms.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

from nextfail._numerics.special import mirror
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.gaps import Gap
from nextfail.priors import GammaPrior, PriorMixture
from nextfail.samples import Sample
from nextfail.schemes import Scheme, as_scheme
from nextfail.validation import whole

_DROP = 36  # the rules reach out to exp(-36) of their peak


@quiet
def mspe(posterior: Any, rank: int, new: Scheme | int) -> float:
    """Return the MSPE for one rank of a new sample, at the posterior mean of θ."""
    rank, scheme = whole(rank, "the rank"), as_scheme(new)
    if rank > scheme.n:
        raise NoAnswer(f"rank {rank} is past the last rank, {scheme.n}", f"ask for 1 to {scheme.n}")
    m, theta = _count(posterior.samples), posterior.theta.mean()
    if not 0 < theta < math.inf:
        raise NoAnswer("the estimate of θ is beyond the range of floats", "check the model's rate=")

    gaps, gap_weights = _nodes(scheme.gap(0, rank))
    log_depths = np.log(gaps) if scheme.lower else np.where(gaps > 40, -gaps, np.log(mirror(gaps)))

    def lives(log_theta: Array) -> Array:
        """Return τ(depth / θ), where a depth is -log F, with one row for each θ."""
        log_ratio = log_depths - log_theta[:, None]
        return np.where(log_ratio < -40, -log_ratio, mirror(np.exp(log_ratio)))

    prior = posterior.model.prior
    # A mixed prior's weights can switch quickly with x.
    x, x_weights = _nodes(Gap(m, 1.0, 0.0), finer=6 if isinstance(prior, PriorMixture) else 1)
    predictors = _posterior_means(lambda v: lives(v) @ gap_weights, prior, m, np.log(x) - math.log(theta))
    future = lives(np.log([theta]))[0]
    mean = future @ gap_weights
    error = (future - mean) ** 2 @ gap_weights + (predictors - mean) ** 2 @ x_weights
    return float(error / posterior.model.rate / posterior.model.rate)


def _count(samples: Sequence[Sample]) -> int:
    for sample in samples:
        complete = (
            sample.first == 1
            and not sample.in_service
            and sample.scheme.rate(sample.m) == sample.scheme.fall == 1
        )
        if not (sample.exact_coverage and (sample.scheme.lower or complete)):
            raise NoAnswer(
                "the MSPE is for repeated samples of lower records, or for complete samples",
                "fit records(series, k, lower=True), or judge this prediction by its interval",
            )
    return sum(sample.m for sample in samples)


def _nodes(gap: Gap, finer: int = 1) -> tuple[Array, Array]:
    return gap.nodes(min(0.25, gap.spread / 3) / finer, _DROP)


def _posterior_means(
    function: Callable[[Array], Array], prior: GammaPrior | PriorMixture, m: int, log_x: Array
) -> Array:
    """Return the posterior mean of a function of log θ, for each x."""
    if isinstance(prior, GammaPrior):
        return _gamma_means(function, m + prior.alpha, np.logaddexp(np.log(prior.beta), log_x))
    alpha, beta = np.array([[part.alpha, part.beta] for part in prior.priors], dtype=float).T[..., None]
    log_rates = np.logaddexp(np.log(beta), log_x)
    evidence = alpha * np.log(beta) - (m + alpha) * log_rates - special.betaln(alpha, m)
    weights = special.softmax(np.log(prior.weights)[:, None] + evidence, axis=0)
    means = [
        _gamma_means(function, m + part.alpha, row) for part, row in zip(prior.priors, log_rates, strict=True)
    ]
    return np.sum(weights * means, axis=0)


def _gamma_means(function: Callable[[Array], Array], shape: float, log_rates: Array) -> Array:
    """Average a function of log θ over Gamma laws of one shape, on a grid that they share."""
    tail = math.exp(-_DROP)
    low, high = np.log([special.gammaincinv(shape, tail), special.gammainccinv(shape, tail)])
    log_theta = np.arange(low - log_rates.max(), high - log_rates.min(), min(0.25, 0.6 / math.sqrt(shape)))
    scaled = log_theta + log_rates[:, None]
    return special.softmax(shape * scaled - np.exp(scaled), axis=1) @ function(log_theta)
