"""How often an interval or a region holds the future, over simulated repeats of a test."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, Seed, quiet
from nextfail.joint.regions import Region
from nextfail.known import KnownLife
from nextfail.losses import Optimum
from nextfail.models.posteriors import ExponentialPosterior
from nextfail.models.rate import Exponential
from nextfail.priors import JEFFREYS, GammaPrior, PriorMixture
from nextfail.samples import Sample
from nextfail.schemes import Scheme, as_scheme
from nextfail.validation import numbers, whole

Rule = Callable[[ExponentialPosterior], Any]
Answer = Region | Array

_CERTAIN = 1e8  # a prior worth this many failures fixes θ to four digits, and stands for a known θ
_NUMBERS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Coverage:
    """The outcome of `simulate_coverage`. Each array has a row for each simulated test.

    Attributes
    ----------
    hits : ndarray of bool
        Whether the prediction held.
    end, time_on_test : ndarray
        The test's last observed failure, and its total time on test.
    actual : ndarray
        The failure times that were predicted, one column for each rank.
    intervals : ndarray or None
        The two ends of the interval, or None for a region.
    """

    hits: Array
    end: Array
    time_on_test: Array
    actual: Array
    intervals: Array | None

    @property
    def rate(self) -> float:
        """The share of hits."""
        return float(self.hits.mean())

    @property
    def error(self) -> float:
        """The standard error of that share."""
        return math.sqrt(self.rate * (1 - self.rate) / len(self.hits))

    def __repr__(self) -> str:
        return f"Coverage({self.rate:.1%} ± {self.error:.1%} in {len(self.hits)} tests)"


@quiet
def simulate_coverage(
    rule: Rule,
    n: Scheme | int,
    m: int,
    rank: int | None = None,
    *,
    new: Scheme | int | None = None,
    truth: KnownLife | float = 1,
    prior: GammaPrior | PriorMixture = JEFFREYS,
    plug_in: bool = False,
    trials: int = 10_000,
    rng: Seed = None,
) -> Coverage:
    """Repeat a test, fit the exponential model each time, and count the predictions that hold.

    Under one Gamma prior the library's answers only stretch with x + β. If the rule's answers in the
    shortest and the longest test show that, they serve for all. Otherwise every test is fitted.

    Parameters
    ----------
    rule : callable
        From a posterior to a region, an interval or a list of intervals,
        as in ``lambda posterior: posterior.predict(20).interval(0.95)``.
    n, m : int
        The number of units, or a scheme, and the number of failures at which the test stops.
    rank, new : optional
        What an interval predicts, as in `predict`. A region knows its ranks.
    truth : float or Life
        The true rate θ, or the true law of a life, from any model's `given`.
    prior : GammaPrior or PriorMixture
        The prior of the fit.
    plug_in : bool
        Whether to treat the estimate of θ as if it were known. Under 1/θ it is m/x.
    trials : int
        The number of tests.
    rng : Generator or int, optional
        The source of randomness, or its seed.

    Examples
    --------
    >>> nf.simulate_coverage(lambda fit: fit.predict(20).interval(0.95), n=30, m=5, rank=20, rng=1)
    Coverage(95.2% ± 0.2% in 10000 tests)
    """
    model = Exponential(prior)
    life = truth if isinstance(truth, KnownLife) else model.given(truth)
    tests = _Tests(life, as_scheme(n), whole(m, "m"), whole(trials, "trials"), np.random.default_rng(rng))
    start = tests.end if new is None else np.zeros(len(tests.end))

    def answer(test: int) -> Answer:
        posterior = model.fit(tests.sample(test))
        if plug_in:
            certain = GammaPrior(_CERTAIN, _CERTAIN / posterior.theta.mean())
            posterior = Exponential(certain).fit(posterior.sample)
        return _as_answer(rule(posterior), start[test])

    short, long = int(tests.total.argmin()), int(tests.total.argmax())
    reference = answer(short)
    actual = tests.future(_ranks(reference, rank, new, model.fit(tests.sample(short))), new)

    if isinstance(prior, GammaPrior):
        stretch = (tests.total + prior.beta) / (tests.total[short] + prior.beta)
        waits = np.outer(stretch, _extent(reference) - start[short])
        if np.allclose(_extent(answer(long)) - start[long], waits[long], rtol=1e-3, atol=0):
            hits = _hits(reference, start[short] + (actual - start[:, None]) / stretch[:, None])
            intervals = None if isinstance(reference, Region) else start[:, None] + waits
            return Coverage(hits, tests.end, tests.total, actual, intervals)

    outcomes = [
        (_hits(each, actual[test : test + 1])[0], None if isinstance(each, Region) else _extent(each))
        for test, each in enumerate(map(answer, range(len(start))))
    ]
    hits = np.array([hit for hit, _ in outcomes])
    intervals = None if isinstance(reference, Region) else np.array([ends for _, ends in outcomes])
    return Coverage(hits, tests.end, tests.total, actual, intervals)


class _Tests:
    """Simulated tests. They are drawn in batches from stored seeds, so that only one batch is in memory."""

    def __init__(
        self, life: KnownLife, scheme: Scheme, m: int, trials: int, rng: np.random.Generator
    ) -> None:
        if scheme.lower:
            raise NoAnswer("lower records have no time on test", "simulate order statistics or upper records")
        self.life, self.scheme, self.m, self.rng = life, scheme, m, rng
        self.size = min(trials, max(1, _NUMBERS_AT_ONCE // m))
        seeds = rng.integers(2**63, size=math.ceil(trials / self.size)).tolist()
        self.batch = lru_cache(1)(lambda index: life.simulate(scheme, m, self.size, rng=seeds[index]))
        weights = np.append(np.full(m - 1, scheme.fall), scheme.rate(m))
        sums = [np.c_[times[:, -1], times @ weights] for times in map(self.batch, range(len(seeds)))]
        self.end, self.total = np.vstack(sums)[:trials].T

    def sample(self, test: int) -> Sample:
        return Sample(self.batch(test // self.size)[test % self.size], self.scheme)

    def future(self, ranks: Sequence[int], new: Scheme | int | None) -> Array:
        """Draw the given ranks of each test, or of a new sample beside it."""
        scheme, seen = (self.scheme, self.m) if new is None else (as_scheme(new), 0)
        gaps = [scheme.gap(i, j).draw(len(self.end), self.rng) for i, j in pairwise([seen, *ranks])]
        spent = self.life.cumulative_hazard(self.end)[:, None] if new is None else 0
        return self.life.life.age_at(spent + np.column_stack(gaps).cumsum(axis=1), scheme.lower)


def _as_answer(answer: Any, start: float) -> Answer:
    """Return a region, or intervals as rows, cut at the earliest possible time."""
    if isinstance(answer, Region):
        return answer
    ends = (answer.lower, answer.upper) if isinstance(answer, Optimum) else answer
    if np.shape(ends)[-1:] != (2,):
        raise NoAnswer(
            f"the rule must return a region or an interval (lower, upper), not {answer!r}",
            "end it with .interval(0.95) or .hpd(0.95), and write a bound as (0, bound) or (bound, math.inf)",
        )
    return np.maximum(numbers(ends, "an interval's ends").reshape(-1, 2), start)


def _ranks(
    answer: Answer, rank: int | None, new: Scheme | int | None, fit: ExponentialPosterior
) -> Sequence[int]:
    if isinstance(answer, Region):
        if rank is not None or new is not None:
            raise NoAnswer("a region knows which failures it predicts", "leave out rank and new")
        return answer.ranks
    if rank is None:
        raise NoAnswer("an interval does not say which failure it predicts", "pass its rank, as in rank=20")
    fit.predict(rank, new)  # refuses a rank that is not in the future
    return [int(rank)]


def _extent(answer: Answer) -> Array:
    if isinstance(answer, Region):
        return answer.outline().max(axis=0)
    return np.array([answer.min(), answer.max()])


def _hits(answer: Answer, actual: Array) -> Array:
    if isinstance(answer, Region):
        return answer.contains(actual)
    return np.asarray(((actual >= answer[:, 0]) & (actual <= answer[:, 1])).any(axis=1))
