"""An average of families, for when the data cannot tell them apart.

    P(future | data) = Σ weight · P(future | data, family),    weight ∝ ∫ likelihood dμ dσ/σ.

The prior 1/σ is improper, but its constant is the same for all location-scale families on one axis,
whatever each calls σ, and so it cancels.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nextfail._engines.average import AverageEngine
from nextfail._numerics.axes import Axis
from nextfail._numerics.special import normalized
from nextfail.advice import NoAnswer
from nextfail.arrays import quiet
from nextfail.model import Model
from nextfail.models.location_scale import LocationScale
from nextfail.models.posteriors import AveragePosterior
from nextfail.samples import Sample


@dataclass(frozen=True, init=False, repr=False)
class Average(Model):
    """Two or more location-scale families on one axis of time, weighted by how well each explains the data.

    Examples
    --------
    >>> test = nf.censored(nf.datasets.repairable_items()[:20], n=30)
    >>> either = nf.Average(nf.Weibull(), nf.Lognormal()).fit(test)
    >>> np.round(either.weights, 3)
    array([0.585, 0.415])
    >>> either.predict(30).interval(0.95)
    (2.6655, 25.202)
    """

    models: tuple[LocationScale, ...]
    stretches = True

    def __init__(self, *models: LocationScale) -> None:
        usual = "pass Weibull() and Lognormal(), say, or hold any models side by side with compare(sample)"
        if len(models) < 2 or len(set(map(repr, models))) < len(models):
            raise NoAnswer("an Average takes two or more different models", usual)
        for model in models:
            if not isinstance(model, LocationScale) or not model.has_flat_prior:
                raise NoAnswer(
                    f"{model!r} is no location-scale family with a free σ, so it has no weight", usual
                )
        if len({model.log_time for model in models}) > 1:
            raise NoAnswer(
                "the families must all be in log time or all in time, or their weights mean nothing", usual
            )
        object.__setattr__(self, "models", models)

    @quiet
    def fit(self, sample: Sample, *earlier_samples: Sample) -> AveragePosterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        parts = [model.fit(sample, *earlier_samples) for model in self.models]
        # The constant of 1/σ² would not cancel, so the weights are those under 1/σ in any case.
        weighed: list[Any] = [
            part if model.stopped == "failure" else replace(model, stopped="failure").fit(*part.samples)
            for model, part in zip(self.models, parts, strict=True)
        ]
        weights = normalized(np.array([part.engine.log_evidence for part in weighed]))
        return AveragePosterior(self, parts, AverageEngine([part.engine for part in parts], weights), weights)

    @property
    def unknowns(self) -> dict[str, Axis]:
        return {name: axis for model in self.models for name, axis in model.unknowns.items()}

    @property
    def assumes_failure_stop(self) -> bool:
        return any(model.assumes_failure_stop for model in self.models)

    @property
    def prior_in_words(self) -> str:
        priors = dict.fromkeys(each.prior_in_words for each in self.models)
        return f"the families equally likely, and in each {' or '.join(priors)}"

    def parameters_of(self, life: Any) -> dict[str, Any]:
        return next(each for each in self.models if each.standard is life.standard).parameters_of(life)

    def __repr__(self) -> str:
        return f"Average({', '.join(map(repr, self.models))})"
