"""The slowest questions that the library is asked, each against a simulation of the same future.

The simulation puts the posterior on a grid, draws a million parameters from it and a future from each, and
sorts them. Any interval, mean or optimum can be read from those.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import nextfail as nf
from benchmarks.measure import cpu_seconds

Array = NDArray[np.float64]

DRAWS = 1_000_000
TARGET = 25
LOSS = nf.Loss(1, 5, 5)


class LogLogistic(nf.LocationScale):
    log_time = True

    def hazards(self, z: Array) -> tuple[Array, Array]:
        return np.logaddexp(0, z), -np.logaddexp(0, -z)


@dataclass(frozen=True)
class Case:
    """A model, scipy's law of its z, the data, and the ranks whose mean is the future."""

    model: Any
    law: Any
    sample: nf.Sample
    ranks: tuple[int, ...]
    new: int | None = None

    def predict(self) -> Any:
        posterior = self.model.fit(self.sample)
        return (
            posterior.predict_median(self.new)
            if len(self.ranks) > 1
            else posterior.predict(*self.ranks, self.new)
        )

    def simulate(self) -> Array:
        rng, sample = np.random.default_rng(1), self.sample
        log_time = getattr(self.model, "log_time", False)
        y = np.log(sample.values) if log_time else sample.values
        mu = y.mean() + y.std() * np.sinh(np.linspace(-7, 7, 420))[:, None]
        sigma = y.std() * np.exp(np.linspace(-3, 5, 200))
        z = (y - mu[..., None]) / sigma[:, None]
        tail = self.law.logcdf(z) if sample.scheme.lower else self.law.logsf(z)
        rates = sample.scheme.rate(np.arange(1, len(y) + 1))
        with np.errstate(invalid="ignore"):
            logs = (self.law.logpdf(z) - tail + rates * np.diff(tail, prepend=0)).sum(axis=-1)
        weights = np.nan_to_num(np.exp(logs) / sigma ** len(y) * np.gradient(mu, axis=0)).ravel()
        row, column = np.divmod(rng.choice(len(weights), DRAWS, p=weights / weights.sum()), len(sigma))

        scheme, seen = (nf.OrderStatistics(self.new), 0) if self.new else (sample.scheme, sample.m)
        log_tail, total = 0 if self.new else tail[row, column, -1], 0
        for rank in self.ranks:
            log_tail, seen = log_tail - scheme.gap(seen, rank).draw(DRAWS, rng), rank
            drawn = mu[row, 0] + sigma[column] * (self.law.ppf if scheme.lower else self.law.isf)(
                np.exp(log_tail)
            )
            with np.errstate(over="ignore"):
                total = total + (np.exp(drawn) if log_time else drawn)
        return np.sort(total / len(self.ranks))


def questions() -> dict[str, tuple[Case, Callable[[Any], object]]]:
    test = nf.censored(nf.datasets.repairable_items()[:20], n=30)
    lows = nf.Sample([9, 6, 4.5, 4, 3.8], nf.Records(lower=True))
    record = Case(LogLogistic(), stats.logistic, nf.records([1, 3, 7]), (4,))
    distant = Case(nf.Normal(), stats.norm, nf.censored([1, 2, 4], 10_000), (5_000,))
    median = Case(nf.Normal(), stats.norm, test, (2, 3), new=4)
    descent = Case(nf.ShiftedExponential(), stats.expon, lows, (7,))
    after_lows = Case(nf.ShiftedExponential(), stats.expon, lows, (2,), new=5)
    return {
        "log-logistic, three records: hpd": (record, lambda law: law.hpd()),
        "normal, rank 5,000 after three: hpd": (distant, lambda law: law.hpd()),
        "the same: shortest": (distant, lambda law: law.shortest()),
        "the same: 1,000 draws": (distant, lambda law: law.rvs(1000, rng=1)),
        "normal, an even median: mean": (median, lambda law: law.mean()),
        "the same median: optimal": (median, lambda law: law.optimal(LOSS)),
        "shifted, lower records: interval": (descent, lambda law: law.interval()),
        "the same: optimal": (descent, lambda law: law.optimal(LOSS)),
        "the same: hpd": (descent, lambda law: law.hpd()),
        "the same, a new unit: hpd": (after_lows, lambda law: law.hpd()),
    }


def main() -> None:
    print(f"{'question':<40}{'CPU s':>8}{'/ draws':>9}{'their median at':>17}")
    for name, (case, ask) in questions().items():
        drawing, drawn = cpu_seconds(case.simulate)
        seconds, _ = cpu_seconds(lambda case=case, ask=ask: ask(case.predict()), budget=0)
        reached = case.predict().cdf(np.median(drawn))
        print(f"{name:<40}{seconds:>8.2f}{seconds / drawing:>9.1f}{reached:>17.2f}", flush=True)
    print(f"\nThe target is at most {TARGET} times the draws. An exact simulation would have 0.5 last.")
