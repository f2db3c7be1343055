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

from nextfail._numerics.conditionals import GammaConditionals, Rule
from nextfail._numerics.special import mirror
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.gaps import Gap
from nextfail.priors import GammaPrior, PriorMixture
from nextfail.samples import Sample
from nextfail.schemes import Scheme, as_scheme
from nextfail.validation import whole

_RULE = Rule(0.6, 0.25, 36)  # it reaches out to the last digit of a float
_FAR = 40  # past this, τ(x) = exp(-x) to the last digit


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
    log_depths = np.log(gaps) if scheme.lower else np.where(gaps > _FAR, -gaps, np.log(mirror(gaps)))

    def lives(log_theta: Array) -> Array:
        """Return τ(depth / θ), where a depth is -log F, with one row for each θ."""
        log_ratio = log_depths - log_theta[:, None]
        return np.where(log_ratio < -_FAR, -log_ratio, mirror(np.exp(log_ratio)))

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
    return gap.nodes(_RULE.step(gap.spread / 2) / finer, _RULE.drop)


def _posterior_means(
    function: Callable[[Array], Array], prior: GammaPrior | PriorMixture, m: int, log_x: Array
) -> Array:
    """Return the posterior mean of a function of log θ, for each x."""
    means, evidence = [], []
    for alpha, beta, weight in prior.parts:
        log_rate = np.logaddexp(np.log(beta), log_x)[:, None]
        rows = GammaConditionals(np.full_like(log_rate, m + alpha), log_rate, np.zeros(1), _RULE)
        log_theta = np.arange(rows.low.min(), rows.high.max(), _RULE.step(rows.spread.min()))  # for all x
        means.append(special.softmax(rows.log_density(log_theta), axis=1) @ function(log_theta))
        evidence.append(np.log(weight) + alpha * np.log(beta) - special.gammaln(alpha) + rows.log_mass[:, 0])
    return means[0] if len(means) == 1 else np.sum(special.softmax(evidence, axis=0) * means, axis=0)
