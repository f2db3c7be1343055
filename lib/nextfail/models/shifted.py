"""Exponential lives that begin at an unknown threshold."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from nextfail._engines.shifted.engine import ShiftedEngine
from nextfail._engines.shifted.thresholds import ShiftedLife
from nextfail._numerics.axes import LINEAR, LOG, Axis
from nextfail.advice import NoAnswer
from nextfail.known import KnownLife
from nextfail.model import Model, checked_samples
from nextfail.observations import all_entered_late, fit_one_instant
from nextfail.posterior import Posterior
from nextfail.samples import Sample
from nextfail.validation import number, positive


@dataclass(frozen=True)
class ShiftedExponential(Model):
    """Lives that cannot end before a threshold μ, and then last an exponential time of mean σ.

    The prior is 1/σ, flat in μ, so a prediction for a new unit can reach below zero.

    Examples
    --------
    >>> nf.ShiftedExponential().fit(nf.censored([11, 12, 14], n=10)).mle()
    ShiftedExponential life (mu=11, sigma=8.3333)
    """

    stretches = True

    def fit(self, sample: Sample, *earlier_samples: Sample) -> Posterior:
        """Return the posterior given one sample, and any earlier ones from the same population."""
        samples = checked_samples(self, (sample, *earlier_samples), "any")
        seen = [each.observations for each in samples]
        count, ages = (
            sum(each.bracketed for each in seen),
            np.concatenate([each.failures.ages for each in seen]),
        )
        tied = all(each.timed for each in samples) and count > 1 and not np.ptp(ages)
        if count < 2 or tied or fit_one_instant(seen):
            found = (
                f"all are equal ({ages[0]:g})"
                if tied
                else "one would fit all"
                if count > 1
                else f"these data have {count:g}"
            )
            raise NoAnswer(
                f"ShiftedExponential has two parameters and needs two distinct failure times, but {found}",
                "wait for more failures, or use $exponential",
            )
        if all_entered_late(seen):
            raise NoAnswer(
                "every unit entered late, so these data cannot fix the threshold", "use $exponential"
            )
        return Posterior(self, samples, ShiftedEngine(samples))

    def given(self, mu: float, sigma: float) -> KnownLife:
        """Return the law of one life when the threshold and the scale are known."""
        life = ShiftedLife(number(mu, "mu"), 0.0, -math.log(positive(sigma, "sigma")))
        return KnownLife(life, type(self).__name__, {"mu": mu, "sigma": sigma})

    @property
    def unknowns(self) -> dict[str, Axis]:
        return {"mu": LINEAR, "sigma": LOG}

    @property
    def prior_in_words(self) -> str:
        return "1/σ, flat in the threshold μ"

    def parameters_of(self, life: Any) -> dict[str, Any]:
        return {"mu": life.origin - life.lead, "sigma": np.exp(-life.v)}
