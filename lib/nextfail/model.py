"""What a model declares, and what the code that judges a fit may ask of it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Protocol

from nextfail._numerics.axes import Axis
from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.engine import FittedEngine
from nextfail.field_data import as_sample
from nextfail.known import KnownLife
from nextfail.lives import Life
from nextfail.samples import Sample


class Model(ABC):
    """A family of lives with a prior. It names its parameters, and hands the data to an engine.

    Attributes
    ----------
    rivals : tuple of Model
        The standard families, which a check suggests and a comparison tries.
    """

    rivals: ClassVar[tuple["Model", ...]] = ()

    @abstractmethod
    def fit(self, sample: Sample, *earlier_samples: Sample) -> Any:
        """Return the posterior given one sample, and any earlier ones from the same population."""

    @property
    @abstractmethod
    def unknowns(self) -> dict[str, Axis]:
        """The free parameters, each with an axis that opens its range out to the whole line."""

    @property
    @abstractmethod
    def prior_in_words(self) -> str:
        """What is assumed before the data."""

    @abstractmethod
    def parameters_of(self, life: Any) -> dict[str, Any]:
        """Return the parameters of one of the family's lives, or of many, named as in `given`."""

    @property
    def stretches(self) -> bool:
        """Whether both a location and a scale, of t or of log t, are unknown."""
        return False

    @property
    def has_location(self) -> bool:
        """Whether this is a location-scale family, of t or of log t, or an average of some."""
        return "mu" in self.unknowns or "scale" in self.unknowns

    @property
    def assumes_failure_stop(self) -> bool:
        """Whether the prior is 1/σ, which underrates the shape when few failures came by a fixed time."""
        return False

    def opened(self, name: str, life: Life) -> Array:
        """Return a free parameter on its axis."""
        return self.unknowns[name].forward(self.parameters_of(life)[name])

    @quiet
    def known(self, life: Life) -> KnownLife:
        """Return one of the family's lives as users meet it."""
        return KnownLife(life, type(self).__name__, self.parameters_of(life))


class Fitted(Protocol):
    """A posterior, as the modules that it calls see it."""

    model: Any
    samples: tuple[Sample, ...]
    sample: Sample
    engine: FittedEngine

    def estimate(self) -> KnownLife: ...

    def predict(self, rank: int, new: Any = None) -> Any: ...


def checked_samples(model: Model, data: Sequence[Any], least: str) -> tuple[Sample, ...]:
    """Refuse what is not a sample, and times outside the support: `least` is "any", "zero" or "positive"."""
    samples, name = tuple(map(as_sample, data)), type(model).__name__
    for sample in samples if least != "any" else ():
        seen = sample.observations
        earliest = seen.failed_by.ages.min(initial=sample.end)
        if (smallest := seen.exposures.ages.min(initial=earliest)) < 0:
            raise NoAnswer(
                f"a time is negative ({smallest:g}), but {name} lives are positive",
                "give ages since the start of the test, or use $normal",
            )
        if earliest == 0 and (least == "positive" or sample.first > 1 or sample.scheme.lower):
            raise NoAnswer(
                f"a time is zero, but {name} needs positive times here",
                "give the true small time, or leave out a unit that was dead on arrival",
            )
    return samples
