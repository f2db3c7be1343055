"""What a user asks of a sample."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import nextfail as nf

# The option's value, the library's class, and what the family assumes.
MODELS = {
    "exponential": ("Exponential", "a constant failure rate: units neither age nor improve"),
    "weibull": ("Weibull", "a failure rate that rises or falls as a power of age"),
    "lognormal": ("Lognormal", "a logarithm that is normal"),
    "normal": ("Normal", "a bell shape that is symmetric about the mean"),
    "shifted-exponential": ("ShiftedExponential", "a time without failures, then a constant failure rate"),
    "gamma": ("Gamma", "a shape that is known"),
    "generalized-exponential": ("GeneralizedExponential", "a rate that is known"),
}
_PARAMETERS = {
    "prior": ("exponential", "generalized-exponential"),
    "shape": ("gamma",),
    "rate": ("generalized-exponential",),
}
MOST_NEW = 10_000_000


@dataclass(frozen=True)
class Question:
    """The options of ``nextfail predict``, under the same names."""

    model: str = "exponential"
    rank: Sequence[int] = ()
    new: int | None = None
    by: float | None = None
    level: float = 0.95
    prior: Sequence[float] | None = None
    costs: Sequence[float] | None = None
    shape: float | None = None
    rate: float | None = None

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise ValueError(f"there is no model {self.model!r}: choose from {', '.join(MODELS)}")
        for name, models in _PARAMETERS.items():
            if getattr(self, name) is not None and self.model not in models:
                raise ValueError(f"--{name} is for --model {' or '.join(models)}, not {self.model}")
            if name != "prior" and getattr(self, name) is None and self.model in models:
                raise ValueError(f"--model {self.model} needs its known {name}: pass --{name} VALUE")
        if self.new is not None and not 1 <= self.new <= MOST_NEW:
            raise ValueError(f"--new must be from 1 to {MOST_NEW:,} units, not {self.new}")

    @property
    def family(self) -> str:
        """The model's name within a sentence."""
        return "Weibull" if self.model == "weibull" else self.model.replace("-", " ")

    @property
    def is_informed(self) -> bool:
        """Whether the prior is the user's own."""
        return self.prior is not None and any(self.prior)

    def for_model(self, model: str) -> "Question":
        """The same question to another family, without this one's prior or known parameter."""
        return replace(self, model=model, prior=None, shape=None, rate=None)

    def build_model(self) -> Any:
        known = {"prior": self.prior and nf.GammaPrior(*self.prior), "shape": self.shape, "rate": self.rate}
        arguments = {name: value for name, value in known.items() if value is not None}
        return getattr(nf, MODELS[self.model][0])(**arguments)


def require_life_test(sample: nf.Sample) -> nf.Sample:
    if not isinstance(sample, nf.Sample) or not isinstance(sample.scheme, nf.OrderStatistics):
        raise ValueError("this needs a life test: pass a sample from read, life_data or censored")
    return sample
