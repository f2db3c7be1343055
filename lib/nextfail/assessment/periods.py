"""The model check for failures in intervals, rounded ages and late entry: failures against exposure.

Cut the ages into periods, and multiply the fitted hazard in period j by 1 + εⱼ. The score of εⱼ is O - E,
the period's failures less the hazard that its units spent, both as expected given the rows. Scores are
nearly normal, with the information as their covariance. What a change of the parameters could explain
is projected out, as in a chi-square test with estimated parameters.
"""

from typing import Any

import numpy as np

from nextfail.arrays import Array
from nextfail.assessment.shares import SIMULATIONS, Shares
from nextfail.known import KnownLife
from nextfail.observations import Rows

_MOST_PERIODS = 24  # more of them find nothing else
_ROWS_AT_ONCE = 2**13
_NUDGE = 1e-6  # relative; a difference over it is a derivative to about six digits


def period_shares(rows: Rows, model: Any, life: KnownLife) -> Shares | None:
    """Return the share of the exposure spent by the end of each period, under the model's fitted life.

    The answer is None if the parameters can fit any counts in these periods.
    """
    cuts, lives = _cuts(rows), [life, *_nudged(model, life)]
    failures, scores, information = _scores(rows, life, cuts)
    ends = np.append(cuts, np.where(rows.upper < np.inf, rows.upper, rows.lower).max())
    hazards = np.diff([each.cumulative_hazard(ends) for each in lives], prepend=0)
    # By parameter and period: the ε that a nudge amounts to, and what that does to the scores.
    directions = hazards[1:] / hazards[0] - 1
    slopes = np.reshape([_scores(rows, each, cuts)[1] for each in lives[1:]], directions.shape)
    slopes -= scores * (1 + directions)
    if not len(cuts) or not np.isfinite(np.vstack([slopes, information])).all():
        return None
    # Where failures are timed E is nearly Gamma(O), whose cube root is nearly normal (Wilson and Hilferty).
    skew = 3 * failures * (np.cbrt(1 - scores / failures) - 1) + 1 / 3 + scores
    excess = skew * np.minimum(information.diagonal() / failures, 1) ** 2 - scores
    variances, axes = np.linalg.eigh(information)
    normals = np.random.default_rng(0).standard_normal((len(scores), SIMULATIONS))
    draws = np.column_stack([excess, (axes * np.sqrt(variances.clip(0))) @ axes.T @ normals])
    # Take out the change of the parameters that leaves no score in their own directions.
    sizes = np.fmax(abs(directions).max(axis=1, keepdims=True), 1e-300)
    directions, slopes = directions / sizes, slopes / sizes
    residuals = draws - slopes.T @ np.linalg.lstsq(directions @ slopes.T, directions @ draws, rcond=1e-9)[0]
    if not residuals[:, 1:].std() > 1e-3 * draws[:, 1:].std():
        return None
    shares = np.clip((failures[:, None] + residuals).cumsum(axis=0)[:-1] / failures.sum(), 0, 1)
    return Shares(cuts, shares[:, 0], shares[:, 1:])


def _nudged(model: Any, life: KnownLife) -> list[KnownLife]:
    """Return a life for each free parameter, with that one moved a little."""
    free = {name: life.parameters[name] for name in model.unknowns}
    moves = {name: _NUDGE * life.parameters["sigma" if name == "mu" else name] for name in free}
    return [model.given(**free | {name: free[name] - move}) for name, move in moves.items()]


def _cuts(rows: Rows) -> Array:
    """Choose ages at which failures were found, closer at both ends, with a few failures between them."""
    failed = rows.upper < np.inf
    ages, place = np.unique(rows.upper[failed], return_inverse=True)
    found = np.bincount(place, rows.count[failed]).cumsum()
    wanted = found[-1] * np.sin(np.linspace(0, np.pi / 2, _MOST_PERIODS + 1)[1:-1]) ** 2
    fewest, chosen, passed = np.clip(found[-1] // 5, 2, 5), [], 0  # five a period, as for a chi-square test
    for each in range(len(ages)) if len(ages) <= _MOST_PERIODS else np.searchsorted(found, wanted):
        if passed + fewest <= found[each] <= found[-1] - fewest:
            chosen.append(each)
            passed = found[each]
    return ages[chosen]


def _scores(rows: Rows, life: KnownLife, cuts: Array) -> tuple[Array, Array, Array]:
    """Return the expected failures O and the score O - E of each period, and the information matrix.

    With a the hazard that a row survived in each period, b the hazard in its interval, and B = Σ b, its
    score is b / (exp(B) - 1) - a, and its information b b' exp(B) / (exp(B) - 1)².
    """
    edges = np.concatenate([[0], life.cumulative_hazard(cuts), [np.inf]])
    failures, scores = np.zeros((2, len(cuts) + 1))
    curvature, squares = np.zeros((2, len(cuts) + 1, len(cuts) + 1))
    for start in range(0, len(rows.count), _ROWS_AT_ONCE):
        lower, upper, count, entry = (column[start : start + _ROWS_AT_ONCE] for column in rows)
        failed = upper < np.inf
        # Arrays by row and period: the cumulative hazard at each age, held within the period.
        entered, opened, closed = (
            np.clip(np.where(ages == 0, 0, life.cumulative_hazard(ages))[:, None], edges[:-1], edges[1:])
            for ages in (entry, lower, upper[failed])
        )
        gained, each_score = closed - opened[failed], entered - opened
        # A timed failure is the limit of a short interval.
        short = np.flatnonzero(gained.sum(axis=1) == 0)
        gained[short, np.searchsorted(cuts, upper[failed][short])] = 1e-12
        whole = gained.sum(axis=1, keepdims=True)
        chances = np.exp(gained - gained.cumsum(axis=1)) * np.expm1(-gained) / np.expm1(-whole)
        each_score[failed] += gained / np.expm1(whole)
        scaled = gained / (2 * np.sinh(whole / 2))
        failures += count[failed] @ chances
        scores += count @ each_score
        curvature += scaled.T @ (count[failed, None] * scaled)
        squares += each_score.T @ (count[:, None] * each_score)
    # Both estimate the covariance. With wide intervals the curvature misses what one old survivor weighs.
    vagueness = 1 - curvature.trace() / failures.sum()
    return failures, scores, curvature + (squares - curvature) * vagueness / 2
