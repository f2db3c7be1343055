"""k-records of a raw series."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nextfail as nf

# Vidović (2019), section 5
PRINTED_RECORDS = {
    1: [0.9672, 0.7750, 0.6944],
    2: [1.0726, 0.9672, 0.8246, 0.7750],
    3: [1.0726, 1.0416, 1.0292, 0.9672, 0.8246],
    4: [5.2824, 3.4658, 2.7404, 1.0726, 1.0416, 1.0292, 0.9672],
}


@pytest.mark.parametrize("k", PRINTED_RECORDS)
def test_the_steel_data_give_the_papers_record_table(k):
    sample = nf.records(nf.datasets.steel_fatigue(), k, lower=True)
    np.testing.assert_allclose(0.0062 * sample.values, PRINTED_RECORDS[k], rtol=1e-12)
    assert sample.scheme == nf.Records(k, lower=True)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 12), min_size=1, max_size=30), st.booleans(), st.data())
def test_records_are_the_changes_of_the_kth_extreme_of_every_prefix(series, lower, data):
    k = data.draw(st.integers(1, len(series)))
    first_reached = {}
    for position in range(k, len(series) + 1):
        first_reached.setdefault(sorted(series[:position], reverse=not lower)[k - 1], position)
    sample = nf.records(series, k, lower)
    assert list(sample.values) == list(first_reached)
    assert list(sample.positions) == list(first_reached.values())


def test_a_tie_does_not_break_a_record_but_counts_among_the_k_largest():
    assert list(nf.records([3, 3, 5, 5, 4]).positions) == [1, 3]
    second = nf.records([3, 3, 5, 5, 4], k=2)
    assert (list(second.values), list(second.positions)) == ([3, 5], [2, 4])


def test_in_a_long_rising_series_every_value_sets_a_record():
    series = np.arange(1.0, 10**6 + 1)
    sample = nf.records(series, k=3)
    np.testing.assert_array_equal(sample.values, series[:-2])
    np.testing.assert_array_equal(sample.positions, series[2:])


def test_the_series_is_left_as_it_was():
    series = np.array([3.0, 1.0, 2.0])
    nf.records(series, k=2, lower=True)
    assert series.tolist() == [3, 1, 2]


@pytest.mark.parametrize(
    ("series", "k", "message"),
    [
        ([1, 2, 3], 4, "larger than the series.*1 to 3"),
        ([1, 2, 3], 0, "whole number"),
        ([1, 2, 3], 1.5, "whole number"),
        ([1, 2, 3], np.inf, "finite number"),
        ([1, 2, 3], True, "number"),
        ([1, 2, 3], "2", "number"),
        ([], 1, "one or more"),
        ([[1, 2], [3, 4]], 1, "one list"),
        (["one", "two"], 1, "must be numbers"),
        ([5, np.nan], 1, "missing.*position 2"),
        ([np.inf, 5], 1, "position 1 is infinite"),
    ],
)
def test_bad_input_is_named(series, k, message):
    with pytest.raises(ValueError, match=message):
        nf.records(series, k)


@pytest.mark.parametrize(("values", "lower"), [([3, 1, 2], True), ([1, 2, 3], True), ([3, 2, 1], False)])
def test_records_out_of_order_are_refused(values, lower):
    with pytest.raises(ValueError, match="out of order"):
        nf.Sample(values, nf.Records(lower=lower))


@pytest.mark.parametrize("coldest", [0, -7])
def test_a_record_that_is_not_positive_suits_only_a_model_on_the_whole_line(coldest):
    nights = nf.records([5, 6, 2, coldest], lower=True)
    assert nf.Normal().fit(nights).predict(4).median() < coldest
    with pytest.raises(ValueError, match="positive"):
        nf.GeneralizedExponential().fit(nights)
