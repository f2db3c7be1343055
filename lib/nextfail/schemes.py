"""Sampling schemes. On the scale of the cumulative hazard H, ordered values have independent steps,

    H(Tⱼ) - H(Tⱼ₋₁) ~ Exp(γⱼ),

which is Rényi's representation. A scheme is its rates γⱼ.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from nextfail.advice import NoAnswer
from nextfail.gaps import Gap
from nextfail.validation import number, positive, whole


class Scheme(ABC):
    """Ordered values of ranks 1 to `n`, whose step rates go down by `fall` from one rank to the next."""

    n: Any  # a whole number, or infinity for records
    fall: float
    lower: bool = False

    @abstractmethod
    def rate(self, rank: Any) -> Any:
        """Return the rate γ of the step that ends at `rank`, a number or an array."""

    def gap(self, start: int, end: int) -> Gap:
        """Return the law of the cumulative hazard gained from rank `start` to rank `end`."""
        return Gap(end - start, float(self.rate(end)), self.fall)


@dataclass(frozen=True)
class OrderStatistics(Scheme):
    """The failure times of `n` units that start together.

    Examples
    --------
    >>> nf.OrderStatistics(5).rate(np.arange(1, 6))
    array([5, 4, 3, 2, 1])
    """

    n: int
    fall = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole(self.n, "n, the number of units,"))

    def rate(self, rank: Any) -> Any:
        """Return n - rank + 1, the number of units at risk."""
        return self.n - rank + 1


@dataclass(frozen=True)
class Records(Scheme):
    """The successive values of a series' k-th largest element, or its k-th smallest if `lower`.

    Examples
    --------
    >>> nf.Records(k=2).rate(np.arange(1, 4))
    array([2, 2, 2])
    """

    k: int = 1
    lower: bool = False
    n = math.inf
    fall = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", whole(self.k, "k, the order of the records,"))
        object.__setattr__(self, "lower", bool(self.lower))

    def rate(self, rank: Any) -> Any:
        """Return k, the same at every rank."""
        return self.k + 0 * rank


@dataclass(frozen=True)
class GeneralizedOrderStatistics(Scheme):
    """Kamps' generalized order statistics.

    Parameters
    ----------
    n : int
        The number of ranks.
    m : float
        The step parameter m̃, at least -1. With k = 1, 0 gives order statistics and -1 upper records.
    k : float
        The rate of the last step, above 0.

    Examples
    --------
    >>> nf.GeneralizedOrderStatistics(3, m=1, k=1).rate(np.arange(1, 4))
    array([5., 3., 1.])
    """

    n: int
    m: float
    k: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole(self.n, "n, the number of ranks,"))
        if number(self.m, "the step parameter m") < -1:
            raise NoAnswer(
                f"the step parameter m must be at least -1, not {self.m}",
                "0 gives order statistics and -1 gives records",
            )
        positive(self.k, "k")
        object.__setattr__(self, "fall", self.m + 1.0)

    def rate(self, rank: Any) -> Any:
        """Return k + (n - rank)(m + 1)."""
        return self.k + (self.n - rank) * self.fall


def as_scheme(new: Scheme | int) -> Scheme:
    """Read a number of new units as their order statistics."""
    return new if isinstance(new, Scheme) else OrderStatistics(whole(new, "new, the number of new units,"))
