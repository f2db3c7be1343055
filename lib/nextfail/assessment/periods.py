"""The model check for failures in intervals, rounded ages and late entry: failures against exposure.

Cut the ages into periods, and multiply the fitted hazard in period j by 1 + εⱼ. The score of εⱼ is O - E,
the period's failures less the hazard that its units spent, both as expected given the rows. Scores are
nearly normal, with the information as their covariance. What a change of the parameters could explain
is projected out, as in a chi-square test with estimated parameters.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from nextfail.arrays import Array
from nextfail.assessment.shares import SIMULATIONS
from nextfail.lives import Life
from nextfail.observations import Rows

_MOST_PERIODS = 24
_ROWS_AT_ONCE = 2**13


def period_shares(rows: Rows, life: Life, nudged: Sequence[Life]) -> tuple[Array, Array, Array] | None:
    """Return the ends of the periods, the share of the exposure spent by each, and simulated shares.

    `nudged` has a life for each free parameter, with that one moved a little. The answer is None if the
    parameters can fit any counts in these periods.
    """
    cuts = _cuts(rows)
    failures, scores, information = _scores(rows, life, cuts)
    slopes = np.array([_scores(rows, each, cuts)[1] - scores for each in nudged]).reshape(-1, len(scores))
    # In coordinates where the scores are independent standard normals, keep what no parameter moves.
    variances, axes = np.linalg.eigh(information)
    told = variances > 1e-9 * failures.sum()
    root, whitening = axes[:, told] * np.sqrt(variances[told]), axes[:, told] / np.sqrt(variances[told])
    moved = slopes @ whitening
    moved /= np.fmax(np.linalg.norm(moved, axis=1, keepdims=True), 1e-300)
    free = linalg.null_space(np.vstack([moved, np.zeros(told.sum())]), rcond=1e-6) if told.any() else moved.T
    if not free.size or not len(cuts):
        return None
    # E is nearly Gamma(O), whose cube root is nearly normal (Wilson and Hilferty).
    excess = 3 * failures * (np.cbrt(np.maximum(1 - scores / failures, 0)) - 1 + 1 / (9 * failures))
    noise = np.random.default_rng(0).standard_normal((told.sum(), SIMULATIONS))
    residuals = root @ free @ free.T @ np.column_stack([excess @ whitening, noise])
    shares = (failures[:, None] + residuals).cumsum(axis=0)[:-1] / failures.sum()
    return cuts, shares[:, 0], shares[:, 1:]


def _cuts(rows: Rows) -> Array:
    """Choose ages at which failures were found, closer at both ends, with a few failures between them."""
    failed = rows.upper < np.inf
    ages, place = np.unique(rows.upper[failed], return_inverse=True)
    found = np.bincount(place, rows.count[failed]).cumsum()
    wanted = found[-1] * np.sin(np.linspace(0, np.pi / 2, _MOST_PERIODS + 1)[1:-1]) ** 2
    fewest, chosen, passed = min(5, max(2, found[-1] // 5)), [], 0
    for each in range(len(ages)) if len(ages) <= _MOST_PERIODS else np.searchsorted(found, wanted):
        if passed + fewest <= found[each] <= found[-1] - fewest:
            chosen.append(each)
            passed = found[each]
    return ages[chosen]


def _scores(rows: Rows, life: Life, cuts: Array) -> tuple[Array, Array, Array]:
    """Return the expected failures O and the score O - E of each period, and the information matrix.

    With a the hazard that a row survived in each period, b the hazard in its interval, and B = Σ b, its
    score is b / (exp(B) - 1) - a, and its information b b' exp(B) / (exp(B) - 1)².
    """
    edges = np.concatenate([[0], life.cumulative_hazard(cuts), [np.inf]])
    failures, scores, information = np.zeros(len(cuts) + 1), np.zeros(len(cuts) + 1), 0.0
    for start in range(0, len(rows.count), _ROWS_AT_ONCE):
        lower, upper, count, entry = (column[start : start + _ROWS_AT_ONCE] for column in rows)
        failed = upper < np.inf
        # Arrays by row and period: the cumulative hazard at each age, held within the period.
        entered, opened, closed = (
            np.clip(np.where(ages == 0, 0, life.cumulative_hazard(ages))[:, None], edges[:-1], edges[1:])
            for ages in (entry, lower, upper[failed])
        )
        scores -= count @ (opened - entered)
        opened, count = opened[failed], count[failed]
        gained = closed - opened
        # A timed failure is the limit of a short interval.
        short = np.flatnonzero(gained.sum(axis=1) == 0)
        gained[short, np.searchsorted(cuts, upper[failed][short])] = 1e-12
        whole = gained.sum(axis=1, keepdims=True)
        chances = np.exp(gained - gained.cumsum(axis=1)) * np.expm1(-gained) / np.expm1(-whole)
        failures += count @ chances
        scores += count @ (gained / np.expm1(whole))
        scaled = gained / (2 * np.sinh(whole / 2))
        information += scaled.T @ (count[:, None] * scaled)
    return failures, scores, np.asarray(information)
