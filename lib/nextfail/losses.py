"""The cost of stating an interval, and the interval that costs least."""

from collections.abc import Iterator
from dataclasses import dataclass

from nextfail.validation import positive


@dataclass(frozen=True)
class Loss:
    """The loss of stating (d₁, d₂) when Y comes: [width (d₂ - d₁) + early (d₁ - Y)₊ + late (Y - d₂)₊] / σ.

    σ is the model's scale, or 1 if it has none. Weibull and lognormal losses are measured in log time.
    """

    width: float
    early: float
    late: float

    def __post_init__(self) -> None:
        for name in ("width", "early", "late"):
            positive(getattr(self, name), f"the cost `{name}`")


@dataclass(frozen=True)
class Optimum:
    """The cheapest interval, its probability and its expected loss. It unpacks as (lower, upper)."""

    lower: float
    upper: float
    confidence: float
    risk: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value:.5g}" for name, value in vars(self).items())
        return f"Optimum({shown})"
