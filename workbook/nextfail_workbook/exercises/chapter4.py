"""The answers to the exercises on mixtures."""

from typing import Any

import numpy as np
from scipy import stats

import nextfail as nf

from .answer import Answer

_FRAIL_SHARE = 0.3
_NO_DATA = nf.censored([], n=1, until=0)


def _true_bin() -> nf.Mixture:
    frail, sturdy = (nf.Component("gompertz", theta=theta, a=2) for theta in (2, 0.05))
    return nf.Mixture(frail, sturdy, weight=_FRAIL_SHARE)


def _known(family: str, **shape: float) -> Any:
    """Predictions for units of one kind with θ = 1, which leave nothing to learn."""
    kind = nf.Component(family, **shape)
    return nf.Mixture(kind, kind, weight=1).fit(_NO_DATA)


def _survivors() -> Answer:
    life, age = _true_bin().given(), 0.5
    frail_alive = _FRAIL_SHARE * life.one.sf(age)
    share = frail_alive / life.sf(age)
    fixed_weights = _FRAIL_SHARE * life.one.hazard(age) + (1 - _FRAIL_SHARE) * life.other.hazard(age)
    return Answer(
        ["frail share of the survivors", "hazard"],
        [share, life.hazard(age)],
        {
            "Hazards mix with the shares among the survivors, not with those among new seals.": [
                share,
                fixed_weights,
            ],
            "That is the density. Divide it by S(0.5).": [share, life.pdf(age)],
            "That is their share of all the seals. Divide it by S(0.5).": [frail_alive, life.hazard(age)],
        },
    )


def _boxes_of_three() -> Answer:
    failed, shares = np.array([0.6, 0.02]), np.array([_FRAIL_SHARE, 1 - _FRAIL_SHARE])
    in_mixed_box, by_mould = stats.binom(3, shares @ failed), stats.binom(3, failed)
    mixed, one_mould = in_mixed_box.sf(1), shares @ by_mould.sf(1)
    return Answer(
        ["chance for a mixed box", "chance for a box from one mould"],
        [mixed, one_mould],
        {
            "That is for exactly two failures. Three also put the median below the age.": [
                in_mixed_box.pmf(2),
                shares @ by_mould.pmf(2),
            ],
            "Seals from one mould are not independent. Use the binomial law in each mould, then average.": [
                mixed,
                mixed,
            ],
            "That is for a frail box. Weight each mould by its share.": [mixed, by_mould.sf(1)[0]],
        },
    )


def _withdrawals() -> Answer:
    def fifth(scheme: nf.GeneralizedOrderStatistics | int) -> float:
        return float(_known("exponential").predict(5, new=scheme).mean())

    return Answer(
        "expected time of the fifth failure",
        fifth(nf.GeneralizedOrderStatistics(5, 1, 2)),
        {
            "That leaves out the withdrawals. Two units leave at each failure.": fifth(10),
            "That is for five units. Ten are running at the start.": fifth(5),
            "That keeps ten units running throughout.": fifth(nf.GeneralizedOrderStatistics(5, -1, 10)),
        },
    )


def _longer_weekend() -> Answer:
    timed = _true_bin().given().simulate(40, rng=1)[7:30]
    kind = nf.Component("gompertz", theta=stats.lognorm(2), a=2)
    model = nf.Mixture(kind, kind, weight=stats.uniform(), digits=3)

    def hours(n: int, first: int) -> float:
        return 1000 * model.fit(nf.censored(timed, n, first)).predict_median(new=4).lower_bound(0.975)

    right = hours(40, first=8)
    return Answer(
        "limit in hours",
        right,
        {
            "That drops the seven seals, and so hides the early failures.": hours(33, first=1),
            "That counts the seven seals as still running. Pass first=8.": hours(40, first=1),
            "That is in thousands of hours.": right / 1000,
        },
    )


def _ceiling() -> Answer:
    slowest = _known("gompertz", a=1)
    first, unworn = slowest.predict(1, new=10), _known("exponential").predict(1, new=10)
    return Answer(
        "ceiling on the upper end",
        first.upper_bound(0.975),
        {
            "That is for seals that do not wear. The prior has ν > 1, so go lower.": unworn.upper_bound(
                0.975
            ),
            "An equal-tailed 95% interval leaves 2.5% above it, not 5%.": first.upper_bound(0.95),
            "That is for one unit. You want the first of ten.": slowest.predict(1, new=1).ppf(0.975),
        },
    )


EXERCISES = {
    "4.1": _survivors,
    "4.2": _boxes_of_three,
    "4.3": _withdrawals,
    "4.4": _longer_weekend,
    "4.5": _ceiling,
}
