"""Whether groups of units differ in their lives: a test of the log-rank kind, for any rows."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from nextfail.arrays import Array, quiet
from nextfail.assessment.nonparametric import Spans, steps
from nextfail.observations import Rows
from nextfail.samples import Sample

_PERIODS = 200  # finer periods cost more, and find nothing else
_ROUNDS = 50  # each raises the likelihood, so stopping early can only keep the test quieter


@quiet
def groups_differ(samples: Sequence[Sample], ordered: bool = False) -> float:
    """Return the p-value of "all these groups have the same law". With ties or intervals it errs high.

    The pooled nonparametric estimate gives each group g its failures O and its exposure E in each period
    j. The test is the likelihood ratio of O ~ Poisson(wg λj E) against w = 1: Cox's, for timed failures.
    Groups that are `ordered` are tested for a trend as well.

    Examples
    --------
    >>> from nextfail.assessment.groups import groups_differ
    >>> cool, hot = nf.life_data([610, 950], [1000] * 8), nf.life_data(np.arange(50, 550, 50))
    >>> groups_differ([cool, hot]) < 0.001
    True
    """
    if len(samples) < 2:
        return 1.0
    columns = zip(*(sample.rows for sample in samples), strict=True)
    _, closes, gains = steps(Rows(*map(np.concatenate, columns)))
    finite = np.where(gains < np.inf, gains, 0)  # a step that nobody survives compares nobody
    period = np.arange(len(gains)) * _PERIODS // max(len(gains), 1)
    observed, exposure = np.zeros((2, len(samples), _PERIODS))
    for group, sample in enumerate(samples):
        spans = Spans.of(sample.rows, closes)
        # A failed row holds Poisson events at the rates λ, given that it holds at least one.
        events = spans.failing(spans.count / -np.expm1(-spans.gained(np.minimum(gains, 100))))
        observed[group] = np.bincount(period, finite * np.maximum(events, 0), _PERIODS)
        at_risk = spans.surviving() + spans.failing(spans.count)
        exposure[group] = np.bincount(period, finite * at_risk, _PERIODS)
    watched, used = exposure.any(axis=1), exposure.any(axis=0)
    if watched.sum() < 2:
        return 1.0
    exposure, by_group, by_period = (
        exposure[watched][:, used],
        observed.sum(1)[watched],
        observed.sum(0)[used],
    )

    def statistic(ratios: Array) -> Array:
        """Return twice the log likelihood ratio of each row of w, with the λ at their best."""
        spent = np.log(ratios @ exposure / exposure.sum(axis=0)) @ by_period
        return np.maximum(2 * (special.xlogy(by_group, ratios).sum(axis=-1) - spent), 0)

    ratios = np.ones(len(by_group))
    for _ in range(_ROUNDS):
        ratios = by_group / (exposure @ (by_period / (ratios @ exposure)))
    freedom = len(by_group) - 1
    inflation = 1 + np.sum(1 / np.maximum(by_group, 1)) / (3 * freedom)  # twice Williams' for few failures
    p_value = special.chdtrc(freedom, statistic(ratios) / inflation)
    if ordered and freedom > 1:  # two tests share the level
        trends = np.exp(np.sinh(np.linspace(-3, 3, 601))[:, None] * np.linspace(-1, 1, len(by_group)))
        p_value = min(1, 2 * p_value, 2 * special.chdtrc(1, statistic(trends).max() / inflation))
    return float(p_value)
