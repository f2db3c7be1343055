"""What a user asks of a sample. The fields are the commands' options, under the same names."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from statistics import NormalDist
from typing import Any, Self

import nextfail as nf
from nextfail_workbook.families import FAMILIES, Family

MOST_NEW = 10_000_000
MOST_PERIODS = 400
_TAKE_A_PRIOR = ("exponential", "generalized-exponential")


@dataclass(frozen=True)
class ModelChoice:
    """The family, what is known of its parameters, and the level of every interval."""

    model: str = "exponential"
    _: KW_ONLY
    level: float = 0.95
    prior: Sequence[float] | None = None
    shape: float | None = None
    shape_between: Sequence[float] | None = None
    rate: float | None = None
    stopped: str | None = None

    def __post_init__(self) -> None:
        if self.model not in FAMILIES:
            raise nf.NoAnswer(f"there is no model {self.model!r}: choose from {', '.join(FAMILIES)}")
        if self.stopped not in (None, "time", "failure"):
            raise nf.NoAnswer(f"--stopped is time or failure, not {self.stopped!r}")
        families = FAMILIES.values()
        self._only_for("shape", [one for one in families if one.spread or one.needs == "shape"])
        self._only_for("shape_between", [one for one in families if one.spread])
        self._only_for("rate", [one for one in families if one.needs == "rate"])
        if (needed := self.family.needs) and getattr(self, needed) is None:
            raise nf.NoAnswer(f"--model {self.model} needs its known {needed}: pass --{needed} VALUE")
        takes_prior = self.model in _TAKE_A_PRIOR or (self.model == "weibull" and self.shape is not None)
        if self.prior is not None and not takes_prior:
            raise nf.NoAnswer(f"--prior is for --model {', '.join(_TAKE_A_PRIOR)}, or weibull with --shape")
        if self.shape_between is not None:
            if self.shape is not None:
                raise nf.NoAnswer("the shape is either known or in doubt: pass --shape or --shape-between")
            if (
                len(self.shape_between) != 2
                or not 0 < self.shape_between[0] < self.shape_between[1] < math.inf
            ):
                raise nf.NoAnswer("--shape-between takes two positive numbers, the lower first, as in 1.5 3")

    def _only_for(self, option: str, families: list[Family]) -> None:
        if getattr(self, option) is not None and self.family not in families:
            keys = " or ".join(family.key for family in families)
            raise nf.NoAnswer(f"--{option.replace('_', '-')} is for --model {keys}, not {self.model}")

    @property
    def family(self) -> Family:
        return FAMILIES[self.model]

    @property
    def is_informed(self) -> bool:
        """Whether the prior is the user's own."""
        return self.shape_between is not None or (self.prior is not None and any(self.prior))

    @property
    def shape_is_free(self) -> bool:
        """Whether the data alone fix a shape. Only then does the way they stopped choose the prior."""
        return bool(self.family.spread or self.family.parts) and self.shape is None and not self.shape_between

    @property
    def shape_prior(self) -> tuple[float, float]:
        """The spread and the median of the lognormal law that has 95% within --shape-between."""
        low, high = self.shape_between or (1, 1)
        return math.log(high / low) / (2 * NormalDist().inv_cdf(0.975)), math.sqrt(low * high)

    def for_model(self, model: str) -> Self:
        """The same question to another family, without this one's prior or known parameter."""
        return replace(self, model=model, prior=None, shape=None, shape_between=None, rate=None)

    def stopped_for(self, sample: nf.Sample) -> str:
        return self.stopped or "failure"

    def arguments(self, sample: nf.Sample) -> dict[str, Any]:
        """What the library's model is given."""
        shape = self.shape
        if self.shape_between:
            from scipy import stats  # it would double the time that a command takes to start

            spread, median = self.shape_prior
            shape = stats.lognorm(spread, scale=median)
        arguments = {
            self.family.spread or "shape": shape,
            "rate": self.rate,
            "prior": nf.GammaPrior(*self.prior) if self.prior else None,
            "stopped": "time" if self.shape_is_free and self.stopped_for(sample) == "time" else None,
        }
        return {name: value for name, value in arguments.items() if value is not None}


@dataclass(frozen=True, kw_only=True)
class Question(ModelChoice):
    """When will the coming failures of a test be? This is ``predict`` and ``report``."""

    rank: Sequence[int] = ()
    new: int | None = None
    by: float | None = None
    costs: Sequence[float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.new is not None and not 1 <= self.new <= MOST_NEW:
            raise nf.NoAnswer(f"--new must be from 1 to {MOST_NEW:,} units, not {self.new}")


@dataclass(frozen=True, kw_only=True)
class FleetQuestion(ModelChoice):
    """How many of the units in service will fail in the time to come? This is ``forecast``."""

    model: str = "weibull"
    next: float
    periods: int = 1
    until: float | None = None
    use: float = 1.0
    adding: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("next", "until", "use"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise nf.NoAnswer(f"--{name} must be a positive number, not {value:g}")
        if not 1 <= self.periods <= MOST_PERIODS:
            raise nf.NoAnswer(f"--periods must be from 1 to {MOST_PERIODS}, not {self.periods}")
        if not 0 <= self.adding * self.periods <= MOST_NEW:
            raise nf.NoAnswer(f"--adding must bring from 0 to {MOST_NEW:,} units over all the periods")

    def stopped_for(self, sample: nf.Sample) -> str:
        return self.stopped or ("failure" if sample.exact_coverage else "time")


def require_life_test(sample: nf.Sample) -> nf.Sample:
    if not isinstance(sample, nf.Sample) or not isinstance(sample.scheme, nf.OrderStatistics):
        raise nf.NoAnswer("this needs a life test: pass a sample from read, life_data or censored")
    return sample
