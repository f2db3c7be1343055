"""Whether a mixture's prediction has a mean. No grid can tell, since that rests on the priors' far ends."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from nextfail.mixtures.components import Component
from nextfail.mixtures.coordinates import Coordinate, typical
from nextfail.numerics.tools import quiet
from nextfail.samples import Sample

if TYPE_CHECKING:
    from nextfail.mixtures.model import Mixture

_STEEPEST = 40.0  # a prior that falls faster than any power still has mass wherever its support reaches


@quiet
def has_mean(model: "Mixture", samples: Sequence[Sample], power: float) -> bool:
    """Tell whether the posterior mean of S(t)^power falls faster than 1/t."""
    # Data cannot rule out a component that never fails, unless there is no other to explain them.
    seen = sum(sample.scheme.rate(1) if sample.scheme.lower else sample.m for sample in samples)
    extra = seen if len(model._present) == 1 else 0
    unit = samples[0].end or 1.0
    for part in model._present:
        # The farthest times at which Λ does not overflow decide.
        indices = (_tail_index(part, power, extra, unit, far) for far in (1e100, 1e25, 1e6))
        if next(filter(math.isfinite, indices), math.inf) < 1.005:
            return False
    return True


def _tail_index(part: Component, power: float, extra: float, unit: float, far: float) -> float:
    """Return the exponent of the tail, from the least improbable way to outlive each of two huge times."""
    a, costs = part.a, np.zeros(1)
    if hasattr(a, "rvs"):
        coordinate, middle = Coordinate(a), abs(typical(a)) or 1.0
        logs = np.arange(-550, 550, 0.02)
        toward_zero, toward_infinity = _orders(coordinate, extra)
        costs = np.where(logs < 0, -toward_zero * logs, toward_infinity * logs)
        a = middle * np.exp(logs)
        if coordinate.low < 0:
            a, costs = np.append(a, -a), np.tile(np.maximum(costs, 0) * (logs > 0), 2)
        a = np.clip(a, coordinate.low, coordinate.high)
    grown = power * np.maximum(part._growth(unit * np.array([[far], [far**2]]), a)[0], 0)
    least = part.theta if isinstance(part.theta, float) else part.theta.support()[0]
    if least > 0:
        costs = costs + least * grown
    else:  # θ must be below about 1/Λ
        costs = costs + _orders(Coordinate(part.theta), extra)[0] * np.log1p(typical(part.theta) * grown)
    early, late = costs.min(axis=1)
    return (late - early) / math.log(far)


def _orders(coordinate: Coordinate, extra: float) -> tuple[float, float]:
    """Return the powers with which the posterior's mass falls toward 0 and infinity; 0 at any other end."""
    low, high = np.minimum(extra + coordinate.orders(), _STEEPEST)
    return low * (coordinate.low == 0), high * (coordinate.high == math.inf)
