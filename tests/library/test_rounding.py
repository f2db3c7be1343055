"""Telling rounded ages from exact ones, and the intervals that they stand for."""

import numpy as np
import pytest

import nextfail as nf
from nextfail.assessment.rounding import bounds, common_step, rounding

LIVES = 300 * np.random.default_rng(1).weibull(1.5, 400)
READOUTS = np.array([24, 48, 96, 168, 336, 500, 1000, 2000])
MONTH_ENDS = np.cumsum(np.tile([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], 5))


@pytest.mark.parametrize(
    ("ages", "step"),
    [
        (np.ceil(LIVES / 50) * 50, 50),
        (np.round(LIVES), 1),
        (np.append(np.ceil(LIVES / 50) * 50, 123.4), 50),
        (np.append(np.ceil(LIVES / 50) * 50, 12.3), 50),
        ((LIVES + np.ceil(LIVES / 50) / 10) - LIVES, 0.1),
        (MONTH_ENDS[np.searchsorted(MONTH_ENDS, LIVES)], 365.25 / 12),
        (READOUTS[np.searchsorted(READOUTS, LIVES)], None),
    ],
)
def test_the_step_or_the_readouts_are_found(ages, step):
    found = rounding(nf.life_data(np.tile(ages, 2)))
    assert found.step == pytest.approx(step)
    assert (found.ways == ("readout",)) == (step is None)


def test_exact_ages_and_records_do_not_look_rounded():
    assert rounding(nf.life_data(LIVES)) is None
    assert rounding(nf.life_data(1e10 + LIVES)) is None
    assert rounding(nf.life_data(nf.datasets.repairable_items())) is None
    assert rounding(nf.Sample([1, 1, 1, 2], nf.Records(3))) is None
    assert rounding(nf.inspections([0, 1], [1, 2], [50, 50])) is None


@pytest.mark.parametrize(
    ("way", "lower", "upper"),
    [
        ("up", [0, 10, 40], [10, 20, 50]),
        ("down", [10, 20, 50], [20, 30, 60]),
        ("nearest", [5, 15, 45], [15, 25, 55]),
        ("readout", [0, 10, 30], [10, 20, 50]),
    ],
)
def test_rounded_ages_become_intervals(way, lower, upper):
    assert np.array(bounds([10, 20, 50], way, listed=[30])).tolist() == [lower, upper]


def test_the_common_step_is_the_coarsest():
    assert [common_step(ages) for ages in ([4, 10, 18], [0.25, 1.5], [17, 40, 133, 291], [7])] == [
        2,
        0.25,
        1,
        7,
    ]
    assert common_step(LIVES) is None


@pytest.mark.parametrize(
    ("ages", "way", "message"),
    [([0, 1], "up", "rounded down"), (LIVES, "down", "give the step"), ([1], "even", "nearest")],
)
def test_an_impossible_rounding_is_refused(ages, way, message):
    with pytest.raises(nf.NoAnswer, match=message):
        bounds(ages, way)
