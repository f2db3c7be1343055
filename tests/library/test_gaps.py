"""The gap between two ranks, against the law of a sum of exponentials."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import nextfail as nf

SCHEMES = [
    nf.OrderStatistics(12),
    nf.OrderStatistics(10**7),
    nf.GeneralizedOrderStatistics(12, 2.5, 0.3),
    nf.GeneralizedOrderStatistics(12, -0.999, 2),
]


def exact_sf(rates, g):
    rates = [mp.mpf(rate) for rate in rates]
    return mp.fsum(mp.exp(-a * g) * mp.fprod(b / (b - a) for b in rates if b != a) for a in rates)


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
@pytest.mark.parametrize(("start", "end"), [(0, 1), (3, 8), (0, 12)])
def test_a_gap_is_a_sum_of_exponentials(scheme, start, end):
    gap, rates = scheme.gap(start, end), scheme.rate(np.arange(start + 1.0, end + 1))
    assert gap.mean == pytest.approx((1 / rates).sum())
    with mp.workdps(200):
        for g in gap.mean * np.array([0.01, 1, 15]):
            assert gap.sf(g) == pytest.approx(float(exact_sf(rates, g)), rel=1e-8, abs=0)
            assert gap.cdf(g) == pytest.approx(float(1 - exact_sf(rates, g)), rel=1e-8, abs=0)
            density = -mp.diff(lambda x: exact_sf(rates, x), g)
            assert gap.logpdf(g) == pytest.approx(float(mp.log(density)), abs=1e-8)
    assert stats.kstest(gap.draw(5000, np.random.default_rng(1)), gap.cdf).pvalue > 0.001


def test_the_gap_between_records_is_gamma():
    gap, exact, g = nf.Records(3).gap(2, 6), stats.gamma(4, scale=1 / 3), np.array([0.01, 1, 20])
    assert gap.cdf(g) == pytest.approx(exact.cdf(g), abs=0)
    assert gap.sf(g) == pytest.approx(exact.sf(g), abs=0)
    assert gap.logpdf(g) == pytest.approx(exact.logpdf(g))
