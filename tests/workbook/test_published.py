"""What does and does not follow in the printed tables of Vidović (2019)."""

import numpy as np
import pytest

import nextfail as nf
from nextfail_workbook.published import record_tables

ROWS = record_tables()
# Only the number of records and the last one enter the posterior.
RECOVERED = {
    k: nf.Sample(np.linspace(1, last, m), nf.Records(k, lower=True))
    for k, m, last in [(1, 5, 0.0062), (2, 7, 0.0186)]
}
STEEL = {k: nf.records(0.0062 * nf.datasets.steel_fatigue(), k, lower=True) for k in (1, 2)}


def fit(row, samples):
    return nf.GeneralizedExponential(nf.GammaPrior(row.alpha, row.beta)).fit(samples[row.k])


def predictives(samples):
    return [fit(row, samples).predict(row.r, new=row.N) for row in ROWS]


def interval_errors(samples):
    ours = [predictive.interval(0.95) for predictive in predictives(samples)]
    return np.abs(np.subtract(ours, [row.interval for row in ROWS])).max(axis=1)


def test_there_are_four_tables_of_24_rows():
    assert [row.table for row in ROWS] == sorted([1, 2, 3, 4] * 24)
    assert ROWS[0] == (1, 1, 5, 1, 0.5, 0.5, (0.0002, 0.8441), (0, 0.4078), 0.1979, 0.3539)


def test_all_96_equi_tailed_intervals_follow_from_the_recovered_inputs():
    assert interval_errors(RECOVERED).max() <= 0.0004


def test_none_follows_from_the_printed_records():
    assert interval_errors(STEEL).min() > 0.1


def test_92_point_predictors_follow_from_the_recovered_inputs():
    errors = [abs(p.mean() - row.mean) for p, row in zip(predictives(RECOVERED), ROWS, strict=True)]
    assert np.sum(np.array(errors) <= 0.001) == 92


def test_only_47_printed_hpd_intervals_hold_their_level():
    held = np.array([np.diff(p.cdf(row.hpd)) for p, row in zip(predictives(RECOVERED), ROWS, strict=True)])
    assert np.sum(np.abs(held - 0.95) <= 0.001) == 47  # one of them after its decimal point is restored
    assert held.min() == pytest.approx(1e-5, abs=5e-6)
