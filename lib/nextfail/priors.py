"""Priors on a rate θ."""

from collections.abc import Sequence
from dataclasses import dataclass

from nextfail.advice import NoAnswer
from nextfail.validation import number, positive


@dataclass(frozen=True)
class GammaPrior:
    """The prior with density proportional to θ^(alpha - 1) exp(-beta θ).

    It is worth `alpha` failures in a time on test of `beta`. The default (0, 0) is Jeffreys' prior 1/θ.
    """

    alpha: float = 0
    beta: float = 0

    def __post_init__(self) -> None:
        for name, value in (("alpha", self.alpha), ("beta", self.beta)):
            if number(value, f"the prior's {name}") < 0:
                raise NoAnswer(f"the prior's {name} must not be negative, but is {value}", "(0, 0) is 1/θ")
        if self.alpha > 1e10:
            raise NoAnswer(
                f"the prior's alpha must be at most 1e10, not {self.alpha:g}", "that already fixes θ"
            )


JEFFREYS = GammaPrior(0, 0)


@dataclass(frozen=True, init=False)
class PriorMixture:
    """A weighted average of proper Gamma priors. The weights are equal by default, and scaled to sum to 1."""

    priors: tuple[GammaPrior, ...]
    weights: tuple[float, ...]

    def __init__(self, priors: Sequence[GammaPrior], weights: Sequence[float] | None = None) -> None:
        parts = () if isinstance(priors, GammaPrior) else tuple(priors)
        if not parts or not all(isinstance(prior, GammaPrior) for prior in parts):
            raise NoAnswer("a PriorMixture takes a list of one or more GammaPrior")
        if not all(prior.alpha > 0 and prior.beta > 0 for prior in parts):
            raise NoAnswer(
                "an improper prior has no weight in a mixture", "make every alpha and beta positive"
            )
        shares = [1.0] * len(parts) if weights is None else [number(w, "a weight") for w in weights]
        if len(shares) != len(parts):
            raise NoAnswer(f"there are {len(parts)} priors but {len(shares)} weights", "give one for each")
        if min(shares) < 0:
            raise NoAnswer(f"a weight must not be negative, but one is {min(shares):g}")
        total = positive(sum(shares), "the sum of the weights")
        object.__setattr__(self, "priors", parts)
        object.__setattr__(self, "weights", tuple(share / total for share in shares))
