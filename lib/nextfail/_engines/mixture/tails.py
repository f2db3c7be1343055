"""How many moments a mixture's prediction has. No grid can tell, since that rests on the priors' far ends."""

import math
from collections.abc import Sequence

import numpy as np

from nextfail._engines.mixture.lives import ComponentLife, growth
from nextfail._engines.mixture.prior import MixturePrior
from nextfail._engines.opened import OpenedPrior
from nextfail.arrays import quiet
from nextfail.priors import typical
from nextfail.samples import Sample

_STEEPEST = 40.0  # a prior that falls faster than any power still has mass wherever its support reaches
_DOUBT = 1.005  # an index is found to about this factor, and one that may be 1 gives no mean


@quiet
def tail_index(prior: MixturePrior, samples: Sequence[Sample], power: float) -> float:
    """Return the k for which the posterior mean of S(t)^power falls as t^-k."""
    # Data cannot rule out a component that never fails, unless there is no other to explain them.
    seen = sum(sample.scheme.rate(1) if sample.scheme.lower else sample.m for sample in samples)
    extra = seen if len(prior.present) == 1 else 0
    unit, least = samples[0].end or 1.0, math.inf
    for part in prior.present:
        # The farthest times at which Λ does not overflow decide.
        indices = (_tail_index(part, power, extra, unit, far) for far in (1e100, 1e25, 1e6))
        least = min(least, next(filter(math.isfinite, indices), math.inf))
    return least / _DOUBT


def _tail_index(part: ComponentLife, power: float, extra: float, unit: float, far: float) -> float:
    """Return the exponent of the tail, from the least improbable way to outlive each of two huge times."""
    a, costs = part.a, np.zeros(1)
    if hasattr(a, "rvs"):
        prior, middle = OpenedPrior(a), abs(typical(a)) or 1.0
        logs = np.arange(-550, 550, 0.02)
        toward_zero, toward_infinity = _orders(prior, extra)
        costs = np.where(logs < 0, -toward_zero * logs, toward_infinity * logs)
        a = middle * np.exp(logs)
        if prior.axis.low < 0:
            a, costs = np.append(a, -a), np.tile(np.maximum(costs, 0) * (logs > 0), 2)
        a = np.clip(a, prior.axis.low, prior.axis.high)
    grown = power * np.maximum(growth(part.family, unit * np.array([[far], [far**2]]), a)[0], 0)
    least = part.theta if isinstance(part.theta, float) else part.theta.support()[0]
    if least > 0:
        costs = costs + least * grown
    else:  # θ must be below about 1/Λ
        costs = costs + _orders(OpenedPrior(part.theta), extra)[0] * np.log1p(typical(part.theta) * grown)
    early, late = costs.min(axis=1)
    return (late - early) / math.log(far)


def _orders(prior: OpenedPrior, extra: float) -> tuple[float, float]:
    """Return the powers with which the posterior's mass falls toward 0 and infinity; 0 at any other end."""
    low, high = np.minimum(extra + prior.orders(), _STEEPEST)
    return low * (prior.axis.low == 0), high * (prior.axis.high == math.inf)
