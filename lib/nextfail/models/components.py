"""One population of a mixture: lives with the cumulative hazard θ Λ(t; a)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nextfail._engines.mixture.lives import FAMILIES, ComponentLife, growth
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.known import KnownLife
from nextfail.priors import checked_parameter, describe, known, typical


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

    Examples
    --------
    >>> round(nf.Component("weibull", theta=0.25, a=2).given().median(), 4)
    1.6651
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

    def given(self, theta: float | None = None, a: float | None = None) -> KnownLife:
        """Return the law of one life. Give a value for each parameter that has a prior."""
        if self.a is None and a is not None:
            raise NoAnswer(f"the {self._name} component has no parameter a", "leave it out")
        fixed = Component(
            self.family, known(theta, self.theta, "theta"), None if self.a is None else known(a, self.a, "a")
        )
        life = ComponentLife(self.family, fixed.theta, fixed.a)
        return KnownLife(life, self._name, {"theta": fixed.theta, "a": fixed.a})

    def __repr__(self) -> str:
        shape = "" if self.a is None else f", a={describe(self.a)}"
        return f"Component({self._name!r}, theta={describe(self.theta)}{shape})"

    @property
    def _name(self) -> str:
        return self.family if isinstance(self.family, str) else getattr(self.family, "__name__", "own")

    def _check_name(self) -> None:
        if not isinstance(self.family, str) or self.family not in FAMILIES:
            raise NoAnswer(
                f"there is no family {self.family!r}",
                f"choose from {', '.join(FAMILIES)}, or pass your own function Λ(t, a)",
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
            grown = growth(self.family, t, None if self.a is None else np.full((2, 1), typical(self.a)))[0]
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
