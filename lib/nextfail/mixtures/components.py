"""One population of a mixture: lives with the cumulative hazard θ Λ(t; a)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from nextfail.advice import NoAnswer
from nextfail.lives import Life
from nextfail.mixtures.coordinates import checked_parameter, describe, known, typical
from nextfail.numerics.tools import Array, quiet

Growth = Callable[[Array, Any], tuple[Array, Array]]  # Λ(t; a) and its derivative in t


def _weibull(t: Array, a: Any) -> tuple[Array, Array]:
    power = np.exp(a * np.log(t))
    return power, a * power / t


def _gompertz(t: Array, a: Any) -> tuple[Array, Array]:
    grown = np.expm1(a * t)
    return grown / a, grown + 1


def _burr(t: Array, a: Any) -> tuple[Array, Array]:
    log_power = a * np.log(t)
    return np.logaddexp(0, log_power), a * special.expit(log_power) / t


_FAMILIES: dict[str, Growth] = {
    "exponential": lambda t, a: (t, np.ones_like(t)),
    "rayleigh": lambda t, a: (t**2, 2 * t),
    "weibull": _weibull,
    "gompertz": _gompertz,
    "lomax": lambda t, a: (np.log1p(t / a), 1 / (a + t)),
    "burr12": _burr,
}


@dataclass(frozen=True, repr=False)
class Component:
    """Lives with F(t) = 1 - exp(-θ Λ(t; a)).

    Parameters
    ----------
    family : str or callable
        Λ by name: "exponential" t, "rayleigh" t², "weibull" tᵃ, "gompertz" (exp(at) - 1)/a,
        "lomax" log(1 + t/a) or "burr12" log(1 + tᵃ). Or your own function of arrays, `Λ(t, a)` or `Λ(t)`,
        which rises smoothly from 0 to infinity.
    theta, a : float or frozen scipy distribution
        A known value, or a prior. Leave out `a` if Λ has none.
    """

    family: str | Callable[..., Array]
    theta: Any = 1
    a: Any = None

    def __post_init__(self) -> None:
        own = callable(self.family)
        if not own:
            self._check_name()
        object.__setattr__(self, "theta", checked_parameter(self.theta, "theta"))
        if self.a is not None:
            object.__setattr__(self, "a", checked_parameter(self.a, "a", least=-np.inf if own else 0))
        if own:
            self._check_function()

    def given(self, theta: float | None = None, a: float | None = None) -> Life:
        """Return the law of one life. Give a value for each parameter that has a prior."""
        if self.a is None and a is not None:
            raise NoAnswer(f"the {self._name} component has no parameter a", "leave it out")
        fixed = Component(
            self.family, known(theta, self.theta, "theta"), None if self.a is None else known(a, self.a, "a")
        )
        return ComponentLife(self, fixed.theta, fixed.a)

    def __repr__(self) -> str:
        shape = "" if self.a is None else f", a={describe(self.a)}"
        return f"Component({self._name!r}, theta={describe(self.theta)}{shape})"

    @property
    def _name(self) -> str:
        return self.family if isinstance(self.family, str) else getattr(self.family, "__name__", "own")

    def _growth(self, t: Array, a: Any) -> tuple[Array, Array]:
        if isinstance(self.family, str):
            return _FAMILIES[self.family](t, a)
        shape = () if a is None else (a,)
        before, now, after = (self.family(t * factor, *shape) for factor in (1 - 1e-5, 1, 1 + 1e-5))
        return np.where(t == 0, 0, np.fmin(now, np.inf)), (after - before) / (2e-5 * t)

    def _check_name(self) -> None:
        if not isinstance(self.family, str) or self.family not in _FAMILIES:
            raise NoAnswer(
                f"there is no family {self.family!r}",
                f"choose from {', '.join(_FAMILIES)}, or pass your own function Λ(t, a)",
            )
        shapeless = self.family in ("exponential", "rayleigh")
        if shapeless and self.a is not None:
            raise NoAnswer(f"the {self.family} family has no parameter a", "leave it out")
        if not shapeless and self.a is None:
            raise NoAnswer(f"the {self.family} family needs a", "pass a number or a prior as a=")

    @quiet
    def _check_function(self) -> None:
        t = np.logspace(-30, 30, 121)
        try:
            grown = self._growth(t, None if self.a is None else np.full((2, 1), typical(self.a)))[0]
        except (TypeError, ValueError) as error:
            raise NoAnswer(
                "Λ must be a function of numpy arrays, Λ(t, a) if a= is given and Λ(t) if not, but "
                "calling it failed",
                f"{error}",
            ) from error
        grown = np.minimum(np.atleast_2d(grown)[0], 1e300)
        if not (-1e-9 < grown[0] < grown[-1] / 10 and np.all(np.diff(grown) >= -1e-9 * (1 + grown[1:]))):
            raise NoAnswer("Λ must be 0 at t = 0 and rise with t", "pass the cumulative hazard, as in t**a")
        if grown[-1] < 1e300 and grown[-1] <= grown[-2]:
            raise NoAnswer("Λ levels off, so some units would never fail", "it must grow without end")


class ComponentLife(Life):
    """A component with known parameters."""

    def __init__(self, component: Component, theta: Any, a: Any) -> None:
        self._component, self._theta, self._a = component, theta, a

    def __repr__(self) -> str:
        shape = "" if self._a is None else f", a={self._a:.5g}"
        return f"{self._component._name} life (theta={self._theta:.5g}{shape})"

    def _rates(self, t: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard and the hazard, which may be NaN where the first is 0 or infinite."""
        grown, slope = self._component._growth(t, self._a)
        return self._theta * grown, self._theta * slope

    def _hazards(self, t: Array) -> tuple[Array, Array]:
        cumulative, hazard = self._rates(t)
        return cumulative, np.log(np.minimum(np.fmax(hazard, 0), 1e305))
