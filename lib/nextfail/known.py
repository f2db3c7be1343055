"""A life whose parameters are known."""

import math
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nextfail._engines.known import KnownEngine
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, Seed, quiet
from nextfail.field_data import as_sample
from nextfail.fleets.fleet import Fleet
from nextfail.fleets.forecast import Forecast
from nextfail.futures import Future
from nextfail.likelihood import log_likelihood
from nextfail.lives import Life
from nextfail.predictive import Predictive
from nextfail.samples import Sample
from nextfail.schemes import Scheme, as_scheme
from nextfail.validation import generator, numbers, probabilities, whole


class KnownLife:
    """The law of one unit's life. A model's `given` returns one, as do a posterior's `estimate` and `mle`.

    Examples
    --------
    >>> life = nf.Weibull().given(shape=2, scale=100)
    >>> print(f"{life.ppf(0.1):.2f} {life.mean():.2f}")
    32.46 88.62
    >>> life.predict(20, new=30).interval(0.9)  # how long 30 units take to give 20 failures
    (83.323, 122.85)
    """

    def __init__(self, life: Life, family: str, parameters: dict[str, Any]) -> None:
        self.life, self.engine, self.family = life, KnownEngine(life), family
        self._parameters = {name: float(value) for name, value in parameters.items() if value is not None}

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters, named as in the model's `given`."""
        return dict(self._parameters)

    @quiet
    def cumulative_hazard(self, t: ArrayLike) -> Any:
        """Return H(t) = -log(1 - F(t))."""
        return self.life.hazards(np.maximum(numbers(t, "the times"), self.life.least))[0][()]

    @quiet
    def hazard(self, t: ArrayLike) -> Any:
        """Return the failure rate at age t."""
        ages, least = numbers(t, "the times"), self.life.least
        inside = np.clip(ages, least + 1e-300, 1e300)  # at an end, the limit from inside
        return np.where(ages < least, 0.0, np.fmax(np.exp(self.life.hazards(inside)[1]), 0))[()]

    def cdf(self, t: ArrayLike) -> Any:
        """Return the probability of failing by age t."""
        return -np.expm1(-self.cumulative_hazard(t))

    @quiet
    def sf(self, t: ArrayLike) -> Any:
        """Return the probability of outliving age t."""
        return np.exp(-self.cumulative_hazard(t))

    @quiet
    def pdf(self, t: ArrayLike) -> Any:
        """Return the density."""
        return np.fmax(self.hazard(t) * self.sf(t), 0)

    @quiet
    def logpdf(self, t: ArrayLike) -> Any:
        """Return the logarithm of the density."""
        return np.fmax(np.log(self.hazard(t)) - self.cumulative_hazard(t), -np.inf)

    @quiet
    def ppf(self, q: ArrayLike) -> Any:
        """Return the ages by which the shares q have failed."""
        chances = probabilities(q)
        ages = self.life.age_at(-np.log1p(-chances))
        return np.where(chances == 1, np.inf, np.where((chances == 0) & (self.life.least == 0), 0, ages))[()]

    def median(self) -> float:
        """Return the age by which half have failed."""
        return float(self.ppf(0.5))

    @quiet
    def mean(self) -> float:
        """Return the mean life, or infinity if there is none."""
        return float(self.life.mean())

    def var(self) -> float:
        """Return the variance, or infinity if there is none."""
        return self.predict(1, new=1).var()

    def std(self) -> float:
        """Return the standard deviation, or infinity if there is none."""
        return math.sqrt(self.var())

    def rvs(
        self, size: int | tuple[int, ...] | None = None, *, rng: Seed = None, random_state: Any = None
    ) -> Any:
        """Draw lives, unsorted. `rng`, or scipy's `random_state`, is a numpy Generator or a seed."""
        return self.ppf(generator(rng, random_state).random(size))

    @quiet
    def log_likelihood(self, sample: Sample) -> float:
        """Return a sample's log likelihood, without the constant that counts the units' orderings."""
        seen = as_sample(sample).observations
        if seen.failed_by.ages.min(initial=np.inf) < self.life.least:
            return -math.inf
        return float(
            log_likelihood(self.life, seen.mapped(lambda t: np.maximum(t, self.life.least + 1e-300)))
        )

    def predict(self, rank: int, new: Scheme | int) -> Predictive:
        """Predict the time of one rank of a new sample: a scheme, or a number of units."""
        future = Future(as_scheme(new))
        question = methodcaller("time_after", future.gap_to(rank), None, future.scheme.lower)
        return Predictive.of(self.engine, question, future.name(rank))

    def forecast(self, fleet: Fleet) -> Forecast:
        """Forecast the failures of a fleet. For an estimated life this is the plug-in: too narrow."""
        return Forecast(self.engine, fleet)

    @quiet
    def simulate(
        self, scheme: Scheme | int, m: int | None = None, size: int | None = None, *, rng: Seed = None
    ) -> Array:
        """Draw the first `m` ordered values of a scheme.

        Parameters
        ----------
        scheme : Scheme or int
            A scheme, or a number of units.
        m : int, optional
            How many ranks to draw: all of them by default. Records need it.
        size : int, optional
            How many samples to draw, one in each row. By default one, as a flat array.
        rng : Generator or int, optional
            The source of randomness, or its seed.
        """
        scheme = as_scheme(scheme)
        if m is None and math.isinf(scheme.n):
            raise NoAnswer("records never end", "pass m, the number of records to draw")
        m = whole(scheme.n if m is None else m, "m")
        if m > scheme.n:
            raise NoAnswer(f"m = {m} is past the scheme's end", f"draw at most {scheme.n} ranks")
        shape = (m,) if size is None else (whole(size, "size"), m)
        steps = np.random.default_rng(rng).standard_exponential(shape) / scheme.rate(np.arange(1, m + 1))
        return self.life.age_at(steps.cumsum(axis=-1), scheme.lower)

    def __repr__(self) -> str:
        return f"{self.family} life ({', '.join(f'{name}={x:.5g}' for name, x in self._parameters.items())})"
