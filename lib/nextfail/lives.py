"""A lifetime law with known parameters, and the likelihood of samples under it."""

import copy
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import NoAnswer
from nextfail.gaps import failed_share
from nextfail.numerics.tools import Array, Seed, mirror, newton, quiet
from nextfail.samples import Sample
from nextfail.schemes import Scheme, as_scheme
from nextfail.validation import numbers, whole


class Life:
    """The law of one unit's life. A model's `given` returns one.

    A subclass supplies `_hazards`. Its parameters may be arrays, which broadcast against the times.
    """

    _least = 0.0  # the lower end of the support: 0, or minus infinity

    def _hazards(self, t: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard and the log hazard, at times that are not below `_least`."""
        raise NotImplementedError

    def _along(self, t: Array, lower: bool) -> tuple[Array, Array]:
        """Return `_hazards`, or for a lower scheme their mirror images -log F and log(f / F)."""
        return mirrored_hazards(*self._hazards(t)) if lower else self._hazards(t)

    def _time_at(self, hazard: Array, lower: bool) -> Array:
        """Invert the cumulative hazard of `_along`, in the logarithms of both."""

        def advise(logs: Array, rows: Array) -> tuple[Array, Array, Array]:
            x = logs.reshape(np.shape(hazard))
            reached, log_hazard = self._along(np.exp(x), lower)
            step = np.ravel(np.log(hazard / reached) * reached * np.exp(-log_hazard - x))[rows]
            return np.ravel((reached < hazard) != lower)[rows], -step if lower else step, abs(step) < 1e-7

        return np.exp(newton(advise, np.zeros(np.size(hazard)), reach=3)).reshape(np.shape(hazard))

    def _at_nodes(self, kept: Array, shape: tuple[int, ...]) -> "Life":
        """Return a copy with only the kept columns of the parameters, which are arrays by time and node."""
        chosen = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, Life):
                setattr(chosen, name, value._at_nodes(kept, shape))
            elif isinstance(value, np.ndarray) and value.ndim:
                setattr(chosen, name, np.take_along_axis(np.broadcast_to(value, shape), kept, axis=1))
        return chosen

    @quiet
    def cumulative_hazard(self, t: ArrayLike) -> Array:
        """Return H(t) = -log(1 - F(t))."""
        return self._hazards(np.maximum(numbers(t, "the times"), self._least))[0][()]

    @quiet
    def hazard(self, t: ArrayLike) -> Array:
        """Return the failure rate at age t."""
        ages = numbers(t, "the times")
        inside = np.clip(ages, self._least + 1e-300, 1e300)
        return np.where(ages < self._least, 0.0, np.fmax(np.exp(self._hazards(inside)[1]), 0))[()]

    def cdf(self, t: ArrayLike) -> Array:
        """Return the probability of failing by age t."""
        return -np.expm1(-self.cumulative_hazard(t))

    @quiet
    def sf(self, t: ArrayLike) -> Array:
        """Return the probability of outliving age t."""
        return np.exp(-self.cumulative_hazard(t))

    @quiet
    def pdf(self, t: ArrayLike) -> Array:
        """Return the density."""
        return np.fmax(self.hazard(t) * self.sf(t), 0)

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
        return self._time_at(steps.cumsum(axis=-1), scheme.lower)


def mirrored_hazards(cumulative: Array, log_hazard: Array) -> tuple[Array, Array]:
    """Turn -log(1 - F) and log(f / (1 - F)) into -log F and log(f / F), or back."""
    mirrored = mirror(np.maximum(cumulative, 1e-305))
    return mirrored, np.fmax(log_hazard - cumulative + mirrored, -np.inf)


def log_likelihood(life: Life, samples: Sequence[Sample]) -> Array:
    """Return the log likelihood, up to a constant, of a life whose parameters are columns."""
    total = np.zeros(())
    for sample in samples:
        lower = sample.scheme.lower
        times, weights = sample._exposures()
        cumulative, log_hazard = life._along(sample.values, lower)
        exposed = cumulative if np.array_equal(times, sample.values) else life._along(times, lower)[0]
        total = total + log_hazard.sum(axis=-1) - exposed @ weights
        if sample.first > 1:
            total = total + (sample.first - 1) * np.log(failed_share(cumulative[..., 0], sample.scheme.fall))
    return np.fmax(total, -np.inf)
