"""What every fitted model can be asked.

    posterior(parameters) ∝ prior(parameters) · likelihood(data | parameters)

Each answer is an average over it, which the model's engine computes.
"""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np

from nextfail._numerics.axes import LINEAR, LOG, GumbelAxis
from nextfail.advice import Caution, NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.assessment.checks import Check, check
from nextfail.counts import Count, RankCount
from nextfail.distribution import Distribution
from nextfail.engine import FittedEngine
from nextfail.fleets.fleet import Fleet
from nextfail.fleets.forecast import Forecast, errs_low, survivors
from nextfail.futures import Future
from nextfail.joint.pairs import Pair
from nextfail.known import KnownLife
from nextfail.lives import Life
from nextfail.model import Model
from nextfail.predictive import Predictive
from nextfail.samples import Sample
from nextfail.schemes import Scheme, as_scheme
from nextfail.summary import summary
from nextfail.tables import Table
from nextfail.validation import number, probability_level


class Posterior:
    """A model fitted to data. A model's `fit` returns one.

    Attributes
    ----------
    model : Model
        The model that was fitted.
    sample : Sample
        The first of the `samples` fitted, for which predictions are made unless `new` is given.
    cautions : tuple of Caution
        What had to be assumed beyond the model's prior.

    Examples
    --------
    >>> posterior = nf.Weibull().fit(nf.censored(nf.datasets.repairable_items()[:20], n=30))
    >>> posterior.predict(30).interval(0.95)
    (2.5647, 8.7671)
    >>> posterior.predict_count(by=3)
    Count(mean 7.401, 95% in 3 to 10)
    >>> posterior.life_quantile(0.1)
    Distribution(B10: median 0.38543, 95% in (0.1739, 0.62591))
    >>> posterior.mle()
    Weibull life (shape=1.6241, scale=1.6265)
    """

    def __init__(
        self, model: Model, samples: Sequence[Sample], engine: FittedEngine, cautions: Iterable[Caution] = ()
    ) -> None:
        self.model: Any = model
        self.samples, self.sample, self.engine = tuple(samples), samples[0], engine
        self.cautions = tuple(cautions)

    @property
    def prior(self) -> str:
        """The prior, in words."""
        return self.model.prior_in_words

    def predict(self, rank: int, new: Scheme | int | None = None) -> Predictive:
        """Predict the time of one rank.

        Parameters
        ----------
        rank : int
            Which failure or record, counted from 1.
        new : Scheme or int, optional
            A new sample's scheme, or its number of units. By default the first sample fitted goes on.
        """
        future = Future.of(self.sample, new)
        question = methodcaller("time_after", future.gap_to(rank), future.start, future.scheme.lower)
        predictive = Predictive.of(self.engine, question, future.name(rank))
        predictive.cautions = self._left_out(new)
        return predictive

    def predict_ranks(
        self, ranks: Iterable[int], level: float = 0.95, new: Scheme | int | None = None
    ) -> Table:
        """Predict several ranks, each on its own: a table of the lower limit, the median and the upper."""
        miss = (1 - probability_level(level)) / 2
        listed = list(ranks) if isinstance(ranks, Iterable) else [ranks]
        limits = [self.predict(rank, new).ppf([miss, 0.5, 1 - miss]).tolist() for rank in listed]
        rows = ([int(rank), *row] for rank, row in zip(listed, limits, strict=True))
        notes = [each.sentence for each in self._left_out(new)]
        return Table(
            ["rank", "lower", "median", "upper"], rows, [f"{100 * level:g}% intervals, one at a time"], notes
        )

    def predict_median(self, new: Scheme | int) -> Predictive:
        """Predict the median of a new sample: its middle rank, or the midpoint of its two middle ranks."""
        scheme = as_scheme(new)
        if math.isinf(scheme.n):
            raise NoAnswer(
                "records never end, so they have no median",
                "for the first N upper k-records pass new=GeneralizedOrderStatistics(N, -1, k)",
            )
        half, name = scheme.n // 2, f"the median of new {scheme!r}"
        question = methodcaller("time_after", scheme.gap(0, half + 1), None, scheme.lower)
        if scheme.n % 2 == 0:
            question = methodcaller("midpoint", scheme.gap(0, half), scheme.gap(0, half + 1), scheme.lower)
        return Predictive.of(self.engine, question, name)

    def predict_count(self, by: float, after: float | None = None, new: Scheme | int | None = None) -> Count:
        """Predict how many failures, or records, come later than `after` and no later than `by`.

        Parameters
        ----------
        by : float
            The age at which the counting ends.
        after : float, optional
            The age at which it starts: by default now, or the start of a new sample.
        new : Scheme or int, optional
            A new sample's scheme, or its number of units. By default the running units are counted.
        """
        future = Future.of(self.sample, new)
        count = RankCount(self.engine, future, *future.window(after, by, self.engine.least))
        count.cautions = self._left_out(new)
        return count

    def forecast(self, fleet: Fleet | None = None) -> Forecast:
        """Forecast the failures of a fleet: by default, all survivors of the first sample."""
        low = errs_low(self.samples) if self.model.assumes_failure_stop else ()
        return Forecast(self.engine, survivors(self.sample) if fleet is None else fleet, self.cautions + low)

    def predict_next(self, N: int) -> Any:
        """Predict the next N failures jointly. Only exponential lives have this."""
        raise self._no_joint_law("Exponential lives")

    def predict_pair(self, r: int, s: int) -> Pair:
        """Predict the failures of ranks r < s jointly, for exponential lives or a location-scale family."""
        if not self.model.has_location:
            raise self._no_joint_law("Exponential lives or a location-scale family")
        return Pair(self, r, s)

    @quiet
    def parameter(self, name: str) -> Distribution:
        """Return the law of one parameter, named as in the model's `given`."""
        unknowns = self.model.unknowns
        if name not in unknowns:
            raise NoAnswer(
                f"{self.model!r} has no unknown parameter {name!r}", f"choose from {list(unknowns)}"
            )
        return Distribution(self.engine.law_of(partial(self.model.opened, name)), name, unknowns[name])

    def life_quantile(self, p: float) -> Distribution:
        """Return the law of the age by which the share p of all units fail. For p = 0.1 that is B10."""
        hazard = -math.log1p(-probability_level(p, "the share p"))
        return self._age(f"B{100 * p:g}", "age_at", np.array(hazard))

    def mean_life(self) -> Distribution:
        """Return the law of the mean life of all units."""
        return self._age("mean life", "mean")

    @quiet
    def reliability(self, t: float) -> Distribution:
        """Return the law of S(t), the share of all units that outlive the age t."""
        if number(t, "the age t") <= self.engine.least:
            raise NoAnswer(f"every unit outlives the age {t:g}", "give a positive age")
        law = self.engine.law_of(partial(_opened_reliability, t))
        return Distribution(law, f"reliability at {t:g}", GumbelAxis())

    @quiet
    def estimate(self) -> KnownLife:
        """Return the law of one life at a central value of the parameters."""
        return self.model.known(self.engine.centre())

    @quiet
    def mle(self) -> KnownLife:
        """Return the law of one life at the maximum of the likelihood."""
        return self.model.known(self.engine.most_likely())

    def summary(self, level: float = 0.95) -> Table:
        """Return a table of the parameters, B10, and the median and mean life, beside the `mle`."""
        return summary(self, level)

    def check(self, level: float = 0.95) -> Check:
        """Check the model against the first sample: a probability plot and a goodness-of-fit test."""
        return check(self, level)

    def __repr__(self) -> str:
        earlier = len(self.samples) - 1
        more = f" and {earlier} earlier sample{'s' * (earlier > 1)}" if earlier else ""
        shown = f"Posterior({self.model!r} given {self.sample!r}{more})"
        return "\n".join([shown, *(each.sentence for each in self.cautions)])

    def _repr_html_(self) -> str:
        return self.summary().to_html()

    @quiet
    def _age(self, name: str, method: str, *arguments: Array) -> Distribution:
        """Return the law of an age that a life's method gives, in logarithms if lives are positive."""
        positive = self.engine.least == 0
        law = self.engine.law_of(methodcaller(method, *arguments, log=positive))
        return Distribution(law, name, LOG if positive else LINEAR)

    def _left_out(self, new: Scheme | int | None) -> tuple[Caution, ...]:
        sample = self.sample
        if new is not None or not sample.in_service > sample.running:
            return ()
        reason = (
            f"this leaves out {sample.in_service - sample.running:,} of the {sample.in_service:,} survivors "
            f"as withdrawn, since they are younger than {sample.end:g}"
        )
        return (Caution(reason, "if they are still in service, use $forecast"),)

    def _no_joint_law(self, needed: str) -> NoAnswer:
        return NoAnswer(
            f"joint prediction needs {needed}, not {type(self.model).__name__}",
            "ask for one rank at a time, with predict",
        )


def _opened_reliability(t: float, life: Life) -> Array:
    """Return -log(-log S(t))."""
    return -np.log(life.hazards(np.array(float(t)))[0])
