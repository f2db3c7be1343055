"""Monotone changes of variable, y(t)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from nextfail._numerics.special import mirror
from nextfail.arrays import Array

_CLOSE = 1e-5  # over a shorter distance the midpoint rule is more accurate than a difference
_ROUNDED = 40  # beside 1, exp(-40) is lost in rounding


class Axis(ABC):
    """A map y(t) from the values above `least` onto the whole line. It rises, unless `falling`."""

    falling = False

    @property
    def least(self) -> float:
        """The lower end of the values t."""
        return 0.0

    @abstractmethod
    def forward(self, t: Array) -> Array:
        """Return y(t)."""

    @abstractmethod
    def inverse(self, y: Array) -> Array:
        """Return t(y)."""

    @abstractmethod
    def log_stretch(self, t: Array) -> Array:
        """Return log |dy/dt|."""

    def log_derivative(self, y: Array) -> Array:
        """Return log |dt/dy|."""
        return -self.log_stretch(self.inverse(y))

    def distance(self, t: Array, start: float) -> Array:
        """Return |y(t) - y(start)|, without cancellation when the two are close."""
        far = abs(self.forward(t) - self.forward(np.array(start)))
        if far.min() > _CLOSE:
            return far
        return np.where(far < _CLOSE, abs(t - start) * np.exp(self.log_stretch((t + start) / 2)), far)


@dataclass(frozen=True)
class LinearAxis(Axis):
    """y = (t - centre) / unit."""

    centre: float = 0.0
    unit: float = 1.0
    least = -math.inf

    def forward(self, t: Array) -> Array:
        return (t - self.centre) / self.unit

    def inverse(self, y: Array) -> Array:
        return self.centre + self.unit * y

    def log_stretch(self, t: Array) -> Array:
        return np.full(np.shape(t), -math.log(self.unit))


@dataclass(frozen=True)
class LogAxis(Axis):
    """y = (log(t - least) - centre) / unit."""

    centre: float = 0.0
    unit: float = 1.0
    least: float = 0.0

    def forward(self, t: Array) -> Array:
        return (np.log(t - self.least) - self.centre) / self.unit

    def inverse(self, y: Array) -> Array:
        return self.least + np.exp(self.centre + self.unit * y)

    def log_stretch(self, t: Array) -> Array:
        return -np.log(t - self.least) - math.log(self.unit)


@dataclass(frozen=True)
class MirrorAxis(Axis):
    """y = log τ(rate · t), with τ(x) = -log(1 - exp(-x))."""

    rate: float
    falling = True

    def forward(self, t: Array) -> Array:
        return np.where(self.rate * t > _ROUNDED, -self.rate * t, np.log(self._tau(t)))

    def inverse(self, y: Array) -> Array:
        ordinary = np.where(y < -_ROUNDED, -y, mirror(np.exp(y))) / self.rate
        return np.where(y > math.log(_ROUNDED), np.exp(-np.exp(y) - math.log(self.rate)), ordinary)

    def log_stretch(self, t: Array) -> Array:
        return math.log(self.rate) - (self.rate * t + self.forward(t)) + self._tau(t)

    def _tau(self, t: Array) -> Array:
        """Return τ(rate · t), also where the product underflows."""
        return np.where(self.rate * t < 1e-20, -math.log(self.rate) - np.log(t), mirror(self.rate * t))


class GumbelAxis(Axis):
    """y = -log(-log p), for a probability p."""

    def forward(self, t: Array) -> Array:
        return -np.log(-np.log(np.minimum(t, 1)))

    def inverse(self, y: Array) -> Array:
        return np.exp(-np.exp(-y))

    def log_stretch(self, t: Array) -> Array:
        return -np.log(-t * np.log(t))


@dataclass(frozen=True)
class SupportAxis(Axis):
    """It opens out a range: by a logarithm at each finite end, or else by arcsinh((t - middle) / unit)."""

    low: float
    high: float
    middle: float = 0.0
    unit: float = 1.0

    @property
    def least(self) -> float:
        return self.low

    def forward(self, t: Array) -> Array:
        if math.isinf(self.low) and math.isinf(self.high):
            return np.arcsinh((t - self.middle) / self.unit)
        from_low = 0.0 if math.isinf(self.low) else np.log(np.maximum(t - self.low, 0))
        to_high = 0.0 if math.isinf(self.high) else np.log(np.maximum(self.high - t, 0))
        return np.asarray(from_low - to_high)

    def inverse(self, y: Array) -> Array:
        if math.isinf(self.low):
            return self.middle + self.unit * np.sinh(y) if math.isinf(self.high) else self.high - np.exp(-y)
        return self.low + (np.exp(y) if math.isinf(self.high) else (self.high - self.low) * special.expit(y))

    def log_stretch(self, t: Array) -> Array:
        return -self.log_derivative(self.forward(t))

    def log_derivative(self, y: Array) -> Array:
        if math.isinf(self.low):
            return np.logaddexp(y, -y) + math.log(self.unit / 2) if math.isinf(self.high) else -y
        if math.isinf(self.high):
            return y
        return math.log(self.high - self.low) - abs(y) - 2 * np.log1p(np.exp(-abs(y)))


LINEAR, LOG = LinearAxis(), LogAxis()
