"""A family that a user adds gets the whole mechanism."""

import numpy as np
import pytest
from brute_force import BruteForce, Data, Design, LognormalGrid

import nextfail as nf


class LogLogistic(nf.LocationScale):
    log_time = True

    def hazards(self, z):
        return np.logaddexp(0, z), -np.logaddexp(0, -z)


class LogLogisticGrid(LognormalGrid):
    def log_tail(self, y, v, z, anchor, lower):
        return -np.logaddexp(0, z + (y - anchor) * np.exp(-v))

    def log_densities(self, values, v, z, anchor):
        standard = (z + (np.log(t) - anchor) * np.exp(-v) for t in values)
        return sum(-v - np.logaddexp(0, x) - np.logaddexp(0, -x) for x in standard)


@pytest.mark.parametrize(("rank", "new"), [(9, None), (30, None), (3, 5)])
def test_the_log_logistic_agrees_with_brute_force(rank, new):
    times = nf.datasets.repairable_items()[:8]
    future = LogLogistic().fit(nf.censored(times, 30)).predict(rank, new=new)
    brute = BruteForce(LogLogisticGrid(), Data(times, Design(30)))
    chances = [brute.cdf(end, rank, new and Design(new)) for end in future.interval(0.95)]
    assert chances == pytest.approx([0.025, 0.975], abs=1e-6)
