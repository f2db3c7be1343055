"""A scipy distribution as the prior of a parameter, whose support is opened out to the whole line."""

from typing import Any

import numpy as np

from nextfail._numerics.axes import SupportAxis
from nextfail._numerics.roots import LARGEST_LOG
from nextfail.arrays import Array


class OpenedPrior:
    """The prior as a law of z = `axis.forward(x)`.

    Next to an end of the support, floats cannot tell the values apart. Beyond its `limits` the prior is
    continued as the power law that it follows there, which keeps the mass of a vague one.
    """

    def __init__(self, prior: Any) -> None:
        self.prior, self.axis = prior, SupportAxis(*map(float, prior.support()))
        ends = np.clip([self.axis.low, self.axis.high], -1e200, 1e200)
        self.limits = self.axis.forward(ends + [1, -1] * np.maximum(1e-11 * np.abs(ends), 1e-200))
        self._decay = self._slopes(self.limits)

    def value(self, z: Array) -> Array:
        """Return the parameter, kept within the floats unless z is infinite."""
        return self.axis.inverse(np.where(np.isinf(z), z, np.clip(z, 20 - LARGEST_LOG, LARGEST_LOG - 20)))

    def locate(self, z: Array) -> tuple[Array, Array]:
        """Return the parameter, and the log density of z."""
        inside = np.clip(z, *self.limits)
        beyond = np.where(z < inside, *self._decay) * np.abs(z - inside)
        return self.value(z), self._log_density(inside) + beyond

    def orders(self) -> Array:
        """Return the powers with which the prior's mass falls, far toward its lower and its upper end."""
        middle = np.clip(self.axis.forward(self.prior.ppf(0.5)), *self.limits)
        return -self._slopes(np.clip(middle + np.array([-100, 100]), *self.limits))

    def _slopes(self, ends: Array) -> Array:
        """Return the change of the log density over the last unit before each of two ends."""
        edge, inside = self._log_density(np.array([ends, ends + np.array([1, -1])]))
        return np.minimum(np.nan_to_num(edge - inside, nan=-1e3, neginf=-1e3), -1e-9)

    def _log_density(self, z: Array) -> Array:
        return self.prior.logpdf(self.axis.inverse(z)) + self.axis.log_derivative(z)
