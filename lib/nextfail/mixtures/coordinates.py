"""A parameter that is a number or has a prior. One with a prior is seen on the whole real line."""

import math
from typing import Any

import numpy as np
from scipy import special

from nextfail.advice import NoAnswer
from nextfail.numerics.tools import Array
from nextfail.priors import GammaPrior
from nextfail.validation import number


def checked_parameter(value: Any, name: str, least: float = 0.0, most: float = math.inf) -> Any:
    """Return a float, or a prior whose support lies between `least` and `most`."""
    if isinstance(value, GammaPrior):
        from scipy import stats

        if not value.alpha * value.beta:
            raise NoAnswer(f"the prior of {name} is improper, which a mixture cannot bear", "make it proper")
        return stats.gamma(value.alpha, scale=1 / value.beta)
    allowed = "positive" if math.isinf(most) else f"between {least:g} and {most:g}"
    if not hasattr(value, "rvs"):
        fixed = number(value, f"{name}, unless it is a frozen scipy distribution,")
        if not least <= fixed <= most or (fixed == least and math.isinf(most)):
            raise NoAnswer(f"{name} must be {allowed}, not {fixed:g}")
        return fixed
    if callable(value) or not all(hasattr(value, method) for method in ("logpdf", "ppf", "support")):
        raise NoAnswer(f"the prior of {name} must be continuous and frozen, as stats.beta(2, 3) is")
    low, high = value.support()
    if np.ndim(low) or not low < high:
        raise NoAnswer(f"the prior of {name}, {describe(value)}, is no single law", "check its parameters")
    if low < least or high > most:
        raise NoAnswer(
            f"{name} must be {allowed}, but its prior allows {'negative ' * int(low < 0)}values from "
            f"{low:g} to {high:g}",
            f"use one such as stats.{('gamma(2)' if math.isinf(most) else 'beta(2, 2)')}",
        )
    return value


def known(value: float | None, parameter: Any, name: str) -> float:
    """Return the value given for a parameter, or else its fixed one."""
    if value is None and not isinstance(parameter, float):
        raise NoAnswer(f"{name} has a prior, not a known value", f"pass {name}=")
    return number(parameter if value is None else value, name)


def typical(parameter: Any) -> float:
    """Return a parameter's fixed value, or its prior's median."""
    return parameter if isinstance(parameter, float) else float(parameter.ppf(0.5))


def describe(parameter: Any) -> str:
    """Write a parameter as the user would."""
    if isinstance(parameter, float):
        return f"{parameter:g}"
    parts = [*map(str, parameter.args), *(f"{key}={value}" for key, value in parameter.kwds.items())]
    return f"{parameter.dist.name}({', '.join(parts)})"


class Coordinate:
    """A smooth map from a score y to a parameter, under which the prior is close to standard normal.

    The support is opened out to the real line z (a logarithm for one finite end, a logit for two), and
    a spline through the prior's quantiles takes y to z. The density of y is exact whatever the spline's
    error, and unlike the prior's own quantile function the map is cheap and reaches any tail.
    """

    def __init__(self, prior: Any) -> None:
        from scipy.interpolate import CubicSpline

        self.prior = prior
        self.low, self.high = map(float, prior.support())
        # Next to an end, floats cannot tell the values apart. Beyond these limits the prior is
        # continued as the power law that it follows there, which keeps the mass of a vague one.
        ends = np.clip([self.low, self.high], -1e200, 1e200)
        self.limits = self._opened(ends + [1, -1] * np.maximum(1e-11 * np.abs(ends), 1e-200))
        self.decay = self._decay(self.limits)
        scores = np.linspace(-6, 6, 37)
        knots = self._opened(prior.ppf(special.ndtr(scores)))
        usable = (self.limits[0] < knots) & (knots < self.limits[1])
        scores, knots = (scores[usable], knots[usable]) if usable.sum() > 1 else (scores, scores)
        self.spline = CubicSpline(scores, knots, bc_type="natural")
        if self.spline(np.linspace(scores[0], scores[-1], 500), 1).min() <= 0:
            self.spline = CubicSpline(scores[[0, -1]], knots[[0, -1]], bc_type="natural")

    def orders(self) -> Array:
        """Return the powers with which the prior's mass falls, far toward its lower and its upper end."""
        return -self._decay(np.clip(self.spline(0) + np.array([-100, 100]), *self.limits))

    def _decay(self, ends: Array) -> Array:
        edge, inside = self._log_density(np.array([ends, ends + np.array([1, -1])]))
        return np.minimum(np.nan_to_num(edge - inside, nan=-1e3, neginf=-1e3), -1e-9)

    def _opened(self, x: Array) -> Array:
        if math.isinf(self.low) and math.isinf(self.high):
            return np.arcsinh(x)
        above = np.log(x - self.low) if math.isfinite(self.low) else np.zeros_like(x)
        return above - np.log(self.high - x) if math.isfinite(self.high) else above

    def _closed(self, z: Array) -> Array:
        z = np.minimum(np.maximum(z, -690), 690)
        if math.isfinite(self.high - self.low):
            return self.low + (self.high - self.low) * special.expit(z)
        if math.isfinite(self.low):
            return self.low + np.exp(z)
        return self.high - np.exp(-z) if math.isfinite(self.high) else np.sinh(z)

    def _log_stretch(self, z: Array) -> Array:
        if math.isfinite(self.high - self.low):
            return np.log(self.high - self.low) - np.abs(z) - 2 * np.log1p(np.exp(-np.abs(z)))
        if math.isfinite(self.low):
            return z
        return -z if math.isfinite(self.high) else np.logaddexp(z, -z) - np.log(2)

    def _log_density(self, z: Array) -> Array:
        return self.prior.logpdf(self._closed(z)) + self._log_stretch(z)

    def _line(self, y: Array) -> tuple[Array, Array]:
        """z and dz/dy, going straight on past the spline's ends."""
        inside = np.minimum(np.maximum(y, self.spline.x[0]), self.spline.x[-1])
        slope = self.spline(inside, 1)
        return self.spline(inside) + slope * (y - inside), slope

    def value(self, y: Array) -> Array:
        """Return the parameter at the scores y."""
        return self._closed(self._line(y)[0])

    def score(self, x: Array) -> Array:
        """The inverse of `value`, to a few digits; NaN outside the support."""
        y = np.concatenate([[-1e6], np.linspace(-6, 6, 601), [1e6]])
        return np.interp(self._opened(x), self._line(y)[0], y)

    def log_stretch(self, y: Array) -> Array:
        """Return the logarithm of the derivative of `value`."""
        z, slope = self._line(y)
        return self._log_stretch(z) + np.log(slope)

    def locate(self, y: Array) -> tuple[Array, Array]:
        """Return the parameter at the scores y, and the prior's log density as a law of y."""
        z, slope = self._line(y)
        inside = np.clip(z, *self.limits)
        beyond = np.where(z < inside, *self.decay) * np.abs(z - inside)
        return self._closed(z), self._log_density(inside) + beyond + np.log(slope)
