"""The joint prior of a mixture's parameters, and the coordinates in which it is integrated."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from nextfail._engines.mixture.lives import ComponentLife, Family, MixtureLife
from nextfail._engines.opened import OpenedPrior
from nextfail.advice import NoAnswer
from nextfail.arrays import Array

_SCORES = 6  # the spline reaches this far on each side, and then goes straight on


class MixturePrior:
    """`parameters` are p, theta1, theta2, a1 and a2, by name: each a number, a prior or None."""

    def __init__(
        self, families: tuple[Family, Family], parameters: dict[str, Any], factor: Callable[..., Array] | None
    ) -> None:
        self.families, self.parameters, self.factor = families, parameters, factor
        self.free = {name: prior for name, prior in parameters.items() if hasattr(prior, "rvs")}

    @cached_property
    def coordinates(self) -> dict[str, "Coordinate"]:
        """Those of the free parameters."""
        return {name: Coordinate(prior) for name, prior in self.free.items()}

    @property
    def present(self) -> list[ComponentLife]:
        """The components that have a share, with priors in place of their free parameters."""
        life = self.life({})
        return [part for part, never in ((life.one, 0), (life.other, 1)) if life.weight != never]

    def life(self, values: dict[str, Any]) -> MixtureLife:
        """Return the life at values of the free parameters."""
        (one, other), (p, theta1, theta2, a1, a2) = self.families, (self.parameters | values).values()
        return MixtureLife(ComponentLife(one, theta1, a1), ComponentLife(other, theta2, a2), p)

    def values(self, points: Array) -> dict[str, Array]:
        """Return the free parameters at points, whose last axis runs over the coordinates."""
        return {name: each.value(points[..., i]) for i, (name, each) in enumerate(self.coordinates.items())}

    def log_factor(self, values: dict[str, Array]) -> Array | float:
        """Return the logarithm of the joint factor on the independent priors."""
        if self.factor is None:
            return 0.0
        try:
            logs = np.asarray(self.factor(*(self.parameters | values).values()))
        except (TypeError, ValueError) as error:
            raise NoAnswer(
                "log_factor must be a function of five arrays (p, theta1, theta2, a1, a2)", f"{error}"
            ) from error
        if logs.dtype == bool:
            raise NoAnswer("log_factor must return a logarithm", "write np.where(condition, 0, -np.inf)")
        return np.where(logs < np.inf, logs, -np.inf)


class Coordinate:
    """A smooth map from a score y to a parameter, under which the prior is close to standard normal.

    A spline through the prior's quantiles takes y to the opened parameter z. The density of y is exact
    whatever the spline's error, and unlike the prior's own quantile function the map reaches any tail.
    """

    def __init__(self, prior: Any) -> None:
        from scipy.interpolate import CubicSpline, PPoly

        self.opened = opened = OpenedPrior(prior)
        scores = np.linspace(-_SCORES, _SCORES, 6 * _SCORES + 1)  # three knots to a unit keep the map smooth
        knots = opened.axis.forward(prior.ppf(special.ndtr(scores)))
        usable = (opened.limits[0] < knots) & (knots < opened.limits[1])
        scores, knots = (scores[usable], knots[usable]) if usable.sum() > 1 else (scores, scores)
        self.spline = CubicSpline(scores, knots, bc_type="natural")
        if self.spline(np.linspace(scores[0], scores[-1], 500), 1).min() <= 0:
            self.spline = CubicSpline(scores[[0, -1]], knots[[0, -1]], bc_type="natural")
        slope = np.pad(self.spline.derivative().c, [(1, 0), (0, 0)])
        self._both = PPoly(np.stack([self.spline.c, slope], axis=-1), self.spline.x)  # one look-up for two

    def value(self, y: Array) -> Array:
        """Return the parameter at the scores y."""
        return self.opened.value(self._line(y)[0])

    def score(self, x: Array) -> Array:
        """Return the inverse of `value`, to a few digits."""
        y = np.concatenate([[-1e6], np.linspace(-_SCORES, _SCORES, 601), [1e6]])
        return np.interp(self.opened.axis.forward(x), self._line(y)[0], y)

    def log_stretch(self, y: Array) -> Array:
        """Return the logarithm of the derivative of `value`."""
        z, slope = self._line(y)
        return self.opened.axis.log_derivative(z) + np.log(slope)

    def locate(self, y: Array) -> tuple[Array, Array]:
        """Return the parameter at the scores y, and the prior's log density as a law of y."""
        z, slope = self._line(y)
        value, log_density = self.opened.locate(z)
        return value, log_density + np.log(slope)

    def _line(self, y: Array) -> tuple[Array, Array]:
        """Return z and dz/dy."""
        inside = np.minimum(np.maximum(y, self.spline.x[0]), self.spline.x[-1])
        both = self._both(inside)
        return both[..., 0] + both[..., 1] * (y - inside), both[..., 1]
