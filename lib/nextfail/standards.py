"""Lives for which z = slope · y(t) + v has a fixed standard law. All models but two are of this kind.

The Weibull has y = log t, and the shape as its slope. The exponential has the slope 1, and v = log θ.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from scipy import special

from nextfail._numerics.axes import Axis, LinearAxis, LogAxis, MirrorAxis
from nextfail._numerics.roots import newton
from nextfail._numerics.special import log_sum
from nextfail.arrays import Array
from nextfail.lives import Life, oriented_hazards

Hazards = Callable[[Array], tuple[Array, Array]]

_SHORT = 1e-5  # over a shorter step, the trapezoid rule is more accurate than a difference of H
_UNDERFLOW = 1e-290  # a smaller probability has lost its digits


class Standard:
    """A law on the whole line, given by a function for its cumulative hazard and its log hazard."""

    proportional = False  # whether a shift of z multiplies the hazard, which makes posteriors Gamma

    def __init__(self, hazards: Hazards) -> None:
        self.hazards = hazards

    @cached_property
    def mirrored(self) -> "Standard":
        """The law of -Z, which turns a scheme that runs downwards into one that runs upwards."""
        return Standard(partial(_mirrored_hazards, self.hazards))

    def inverse(self, cumulative: Array) -> Array:
        """Return the z at which the cumulative hazard has the given values."""
        logs, places = self._table
        target = np.fmin(np.fmax(np.log(cumulative), logs[0]), logs[-1]).ravel()

        def advise(x: Array, rows: Array) -> tuple[Array, Array, Array]:
            """Follow log H against x = arcsinh z."""
            reached, log_hazard = self.hazards(np.sinh(x[rows]))
            miss = target[rows] - np.log(reached)
            return miss > 0, miss * np.exp(np.log(reached) - log_hazard) / np.cosh(x[rows]), abs(miss) < 1e-7

        z = np.sinh(newton(advise, np.interp(target, logs, places), reach=1)).reshape(np.shape(cumulative))
        return np.where(np.isinf(np.log(cumulative)), np.log(cumulative), z)

    def gain(self, z: Array, step: Array) -> tuple[Array, Array, Array]:
        """Return H(z) - H(z - step), the log hazard at z, and the gain's derivative in z."""
        cumulative, log_hazard = self.hazards(z)
        if np.all(step == np.inf):
            return cumulative, log_hazard, np.exp(log_hazard)
        earlier, log_earlier = self.hazards(z - step)
        hazard, earlier_hazard = np.exp(log_hazard), np.exp(log_earlier)
        gained = np.where(step < _SHORT, step * (hazard + earlier_hazard) / 2, cumulative - earlier)
        return np.where(cumulative == np.inf, np.inf, np.fmax(gained, 0)), log_hazard, hazard - earlier_hazard

    def log_gain(self, z: Array, step: Array) -> Array:
        """Return log(H(z) - H(z - step))."""
        return np.log(self.gain(z, step)[0])

    def log_exp_mean(self, s: Array) -> Array:
        """Return log E[exp(s Z)], which is infinite if the sum's last term still matters."""
        z, log_weights = self.nodes
        terms = np.asarray(s)[..., None] * z + log_weights
        total = log_sum(terms)[..., 0]
        return np.where(terms[..., -1] > total + math.log(1e-7), np.inf, total)

    @cached_property
    def nodes(self) -> tuple[Array, Array]:
        """Values of Z and their log weights, from a double-exponential rule for H(Z) ~ Exp(1)."""
        x, step = np.linspace(-3.6, 12, 261, retstep=True)  # H from exp(-40), for the tails of exp(s Z)
        log_cumulative = x - np.exp(-x)
        log_weights = log_cumulative - np.exp(log_cumulative) + np.log(step * (1 + np.exp(-x)))
        return self.inverse(np.exp(log_cumulative)), log_weights

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Rising values of log H and their arcsinh z: dense in the middle, and sparse out to 1e150."""
        far = np.arange(10.5, 346, 0.5)
        x = np.concatenate([-far[::-1], np.linspace(-10, 10, 4001), far])
        logs = np.log(self.hazards(np.sinh(x))[0])
        usable = np.isfinite(logs) & (np.gradient(logs) > 0)
        return logs[usable], x[usable]


class SmallestExtreme(Standard):
    """The law of the logarithm of an exponential life: H(z) = exp(z)."""

    proportional = True

    def __init__(self) -> None:
        super().__init__(extreme_hazards)

    def inverse(self, cumulative: Array) -> Array:
        return np.log(cumulative)

    def gain(self, z: Array, step: Array) -> tuple[Array, Array, Array]:
        gained = np.exp(self.log_gain(z, step))
        return gained, z, gained

    def log_gain(self, z: Array, step: Array) -> Array:
        return z + np.log(-np.expm1(-step))


def extreme_hazards(z: Array) -> tuple[Array, Array]:
    """Return H and log h of the smallest extreme value law."""
    return np.exp(z), z


def normal_hazards(z: Array) -> tuple[Array, Array]:
    """Return H and log h of the standard normal law."""
    cumulative = -special.log_ndtr(-z)
    log_hazard = cumulative - (z**2 + math.log(2 * math.pi)) / 2
    far = z > 1e3  # there the difference cancels, and Mills' ratio gives h = z + 1/z
    return cumulative, np.where(far, np.log(z + 1 / z), log_hazard) if np.any(far) else log_hazard


def gamma_hazards(shape: float, z: Array) -> tuple[Array, Array]:
    """Return H and log h of the logarithm of a Gamma variable."""
    a, x = shape, np.exp(z)
    log_kernel = a * z - math.lgamma(a)
    below = np.where(z < -40, np.exp(log_kernel) / a, special.gammainc(a, x))  # the series' first term
    above = special.gammaincc(a, x)
    cumulative = np.where(below < 0.5, -np.log1p(-below), -np.log(above))
    # Where the survival function underflows, Legendre's continued fraction gives the hazard.
    far_hazard = np.log(x + 1 - a - (1 - a) / (x + 3 - a - 2 * (2 - a) / (x + 5 - a)))
    far = above < _UNDERFLOW
    return (
        np.where(far, np.fmin(x - log_kernel + far_hazard, np.inf), cumulative),
        np.where(far, far_hazard, log_kernel - x + cumulative),
    )


def _mirrored_hazards(hazards: Hazards, z: Array) -> tuple[Array, Array]:
    """Return -log F and log(f / F) at -z.

    Where F underflows, F ≈ f / g′ · (1 + g″ / g′²) with g = log f, by two integrations by parts.
    """
    cumulative, log_hazard = hazards(-z)
    mirrored, log_rate = oriented_hazards(cumulative, log_hazard, lower=True)
    far = cumulative < _UNDERFLOW
    if not np.any(far):
        return mirrored, log_rate
    step = 1e-3 * (1 + abs(z))
    before, after = hazards(-z - step)[1], hazards(-z + step)[1]
    slope, curvature = (after - before) / (2 * step), (after - 2 * log_hazard + before) / step**2
    far_rate = np.fmax(np.log(slope) - np.log1p(curvature / slope**2), -np.inf)
    return np.where(far, np.fmin(far_rate - log_hazard, np.inf), mirrored), np.where(far, far_rate, log_rate)


SMALLEST_EXTREME, NORMAL = SmallestExtreme(), Standard(normal_hazards)


def oriented(standard: Standard, axis: Axis, lower: bool) -> tuple[Standard, int]:
    """Return the law of sign · z, and the sign with which it grows as a scheme goes on."""
    return (standard, 1) if lower == axis.falling else (standard.mirrored, -1)


class StandardLife(Life):
    """A life for which slope · y(t) + v follows a standard law."""

    def __init__(self, standard: Standard, axis: Axis, slope: Array | float, v: Array | float) -> None:
        self.standard, self.axis, self.slope, self.v, self.least = standard, axis, slope, v, axis.least

    def hazards(self, t: Array, lower: bool = False) -> tuple[Array, Array]:
        standard, sign = oriented(self.standard, self.axis, lower)
        cumulative, log_hazard = standard.hazards(sign * self.slope * self.axis.forward(t) + sign * self.v)
        return cumulative, log_hazard + (np.log(self.slope) + self.axis.log_stretch(t))

    def age_at(self, hazard: Array, lower: bool = False, log: bool = False) -> Array:
        standard, sign = oriented(self.standard, self.axis, lower)
        return self._age((sign * standard.inverse(hazard) - self.v) / self.slope, log)

    def mean(self, log: bool = False) -> Array:
        if isinstance(self.axis, MirrorAxis):  # the generalized exponential: (ψ(1 + θ) - ψ(1)) / rate
            harmonic = np.where(self.v > 40, self.v, special.digamma(1 + np.exp(self.v))) + np.euler_gamma
            mean = np.where(self.v < -18, np.exp(self.v) * special.zeta(2), harmonic) / self.axis.rate
            return np.log(mean) if log else mean
        z, log_weights = self.standard.nodes
        sigma = self.location_and_scale[1]
        # The z at which the age equals its mean.
        at = self.standard.log_exp_mean(sigma) / sigma if self.least == 0 else z @ np.exp(log_weights)
        return self._age((at - self.v) / self.slope, log)

    @property
    def location_and_scale(self) -> tuple[Array, Array]:
        """μ and σ, of t on a linear axis and of log t on a logarithmic one."""
        assert isinstance(self.axis, LinearAxis | LogAxis)
        sigma = np.asarray(self.axis.unit / self.slope)
        return self.axis.centre - sigma * self.v, sigma

    def _age(self, y: Array, log: bool) -> Array:
        if log and isinstance(self.axis, LogAxis):  # the age itself may overflow
            return self.axis.centre + self.axis.unit * y
        return np.log(self.axis.inverse(y)) if log else self.axis.inverse(y)
