"""Chapter 6's explorers, against simulations, and on a user's own data."""

import re

import numpy as np
import pytest

import nextfail as nf
import nextfail_workbook as wb


def numbers_in(text):
    return [float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*\.?\d*", text.rstrip("."))]


@pytest.fixture(scope="module")
def own():
    """Inspected units that entered late, in another unit of time."""
    return nf.inspections([1, 2, 3, 4, 2], [2, 3, 4, np.inf, np.inf], [3, 6, 9, 150, 80], [1, 1, 1, 1, 0])


@pytest.mark.parametrize("name", ["fleet_fan", "plug_in_forecast", "shape_prior", "spares"])
def test_a_users_fleet_is_forecast_at_its_own_use(name, own):
    explorer = wb.EXPLORERS[name](own, use=0.1).set(horizon=12)
    count = nf.Weibull(stopped="time").fit(own).forecast().count(1.2)
    says = f"buy {count.ppf(20 / 21)}:" if name == "spares" else "{} to {}".format(*count.interval())
    assert says in explorer.summary
    explorer.close()


def test_the_fan_counts_only_what_fails_within_the_warranty():
    explorer, cages = (
        wb.EXPLORERS["fleet_fan"]().set(horizon=20, use=40, until=1500),
        nf.datasets.bearing_cages(),
    )
    fleet = nf.Fleet(*cages.survivors, use=40, until=1500)
    mean = nf.Weibull(stopped="time").fit(cages).forecast(fleet).chance(20) @ fleet.counts
    assert numbers_in(explorer.summary)[:3] == pytest.approx([20, mean, 1500], rel=0.005)
    explorer.close()


def test_only_the_rounded_ages_miss_the_true_count():
    explorer = wb.EXPLORERS["inspection_loss"]().set(every=600, shape=2.0)
    _, _, expected, _, *ends = numbers_in(explorer.summary)
    assert [low < expected < high for low, high in np.reshape(ends, (3, 2))] == [True, True, False]
    explorer.close()
