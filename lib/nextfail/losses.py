"""The cost of stating an interval, and the interval that costs least."""

from collections.abc import Iterator
from dataclasses import dataclass

from nextfail.advice import NoAnswer
from nextfail.validation import positive


@dataclass(frozen=True)
class Loss:
    """The loss of stating (d₁, d₂) when Y comes: [width (d₂ - d₁) + early (d₁ - Y)₊ + late (Y - d₂)₊] / σ.

    σ is the model's scale, or 1 if it has none. Weibull and lognormal losses are measured in log time.

    Examples
    --------
    >>> posterior = nf.Exponential().fit(nf.censored([1, 2, 4], n=10))
    >>> round(posterior.predict(4).optimal(nf.Loss(1, 10, 10)).upper, 2)
    7.89
    """

    width: float
    early: float
    late: float

    def __post_init__(self) -> None:
        for name in ("width", "early", "late"):
            positive(getattr(self, name), f"the cost `{name}`")


def checked_loss(loss: Loss) -> Loss:
    """Refuse what is not a loss."""
    if not isinstance(loss, Loss):
        raise NoAnswer(f"{loss!r} is not a loss", "pass Loss(width, early, late)")
    return loss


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
