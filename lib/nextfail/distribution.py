"""The law of any quantity given the data, with the habits of scipy's frozen distributions."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from nextfail._laws.law import Law
from nextfail._numerics.axes import LINEAR, Axis
from nextfail.arrays import Array, Seed, quiet
from nextfail.validation import generator, numbers, probabilities, probability_level

_FEW_DRAWS = 200  # more are quicker from a table of quantiles
_TINY = 1e-300  # stands for 0 where a logarithm is taken


class Interval(NamedTuple):
    """Two values. It unpacks as (lower, upper)."""

    lower: float
    upper: float

    def __repr__(self) -> str:
        digits = 5
        while digits < 15 and self.upper - self.lower < abs(self.upper) * 10.0 ** (3 - digits):
            digits += 1
        return f"({self.lower:.{digits}g}, {self.upper:.{digits}g})"


class Distribution:
    """The law of a quantity called `name`. A posterior's `parameter` returns one.

    `law` is that of the quantity's image on a rising `axis`, such as its logarithm.

    Examples
    --------
    >>> shape = nf.Weibull().fit(nf.datasets.bearing_cages()).parameter("shape")
    >>> shape.interval(0.95)
    (0.74548, 3.1891)
    >>> print(f"{shape.sf(1):.0%}")  # the chance that the cages wear out
    91%
    """

    def __init__(self, law: Law, name: str, axis: Axis = LINEAR) -> None:
        self.law, self.name, self.axis = law, name, axis

    @property
    @quiet
    def support(self) -> Interval:
        """The least and the greatest possible value."""
        return Interval(*self.axis.inverse(np.array(self.law.support)).tolist())

    @quiet
    def pdf(self, t: ArrayLike) -> Any:
        """Return the density. At an end of the support it is the limit from inside."""
        values, (low, high) = numbers(t, "the values"), self.support
        nonzero = np.where(values == 0, _TINY, values) if low == 0 else values
        y = np.clip(self.on_axis(nonzero), *np.nextafter(self.law.support, [np.inf, -np.inf]))
        possible = (values >= low) & (values <= high) & np.isfinite(values)
        density = self.law.evaluate(np.where(possible, y, np.inf).ravel(), None)[1].reshape(values.shape)
        return np.fmax(density * np.exp(self.axis.log_stretch(nonzero)), 0)[()]

    @quiet
    def logpdf(self, t: ArrayLike) -> Any:
        """Return the logarithm of the density."""
        return np.log(self.pdf(t))

    def cdf(self, t: ArrayLike) -> Any:
        """Return the probability of at most t."""
        return self._tail(t, upper=False)

    def sf(self, t: ArrayLike) -> Any:
        """Return the probability of more than t, with full accuracy when that is small."""
        return self._tail(t, upper=True)

    def ppf(self, q: ArrayLike) -> Any:
        """Return the values that are not exceeded with the probabilities q."""
        return self._quantiles(special.ndtri(probabilities(q)))[()]

    def isf(self, q: ArrayLike) -> Any:
        """Return the values that are exceeded with the probabilities q."""
        return self._quantiles(-special.ndtri(probabilities(q)))[()]

    def median(self) -> float:
        """Return the median."""
        return float(self.ppf(0.5))

    def interval(self, level: float = 0.95, *, confidence: float | None = None) -> Interval:
        """Return the interval that misses equally often on both sides. `confidence` is scipy's `level`."""
        score = special.ndtri((1 - probability_level(level if confidence is None else confidence)) / 2)
        return Interval(*self._quantiles(np.array([score, -score])).tolist())

    def lower_bound(self, level: float = 0.95) -> float:
        """Return the value that is exceeded with probability `level`."""
        return float(self.isf(probability_level(level)))

    def upper_bound(self, level: float = 0.95) -> float:
        """Return the value that is not exceeded with probability `level`."""
        return float(self.ppf(probability_level(level)))

    @quiet
    def rvs(
        self, size: int | tuple[int, ...] | None = None, *, rng: Seed = None, random_state: Any = None
    ) -> Any:
        """Draw values. `rng`, or scipy's `random_state`, is a numpy Generator or a seed."""
        scores = np.asarray(generator(rng, random_state).standard_normal(size))
        if scores.size <= _FEW_DRAWS:
            return self.axis.inverse(self.law.quantiles(scores))[()]  # a draw far out needs no digits
        return self.axis.inverse(self.law.interpolated(scores))

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({self.name}: median {self.median():.5g}, 95% in {self.interval(0.95)!r})"
        )

    @quiet
    def tail_and_pdf(self, t: Array, upper: Array) -> tuple[Array, Array]:
        """Return the sf where `upper` is true and else the cdf, and the density, at flat inner values."""
        y = np.clip(self.on_axis(t), *np.nextafter(self.law.support, [np.inf, -np.inf]))
        tail, density = self.law.evaluate(y, upper)
        return np.clip(tail, 0, 1), np.fmax(density * np.exp(self.axis.log_stretch(t)), 0)

    def on_axis(self, t: Array) -> Array:
        """Return values as the `law` sees them."""
        return self.axis.forward(np.maximum(t, self.axis.least))

    @quiet
    def _tail(self, t: ArrayLike, upper: bool) -> Any:
        y = self.on_axis(numbers(t, "the values"))
        return np.clip(self.law.evaluate(y.ravel(), np.full(y.size, upper))[0], 0, 1).reshape(y.shape)[()]

    @quiet
    def _quantiles(self, scores: Any) -> Array:
        scores = np.asarray(scores)
        return np.asarray(self.axis.inverse(self.law.good_for(scores).quantiles(scores)))
