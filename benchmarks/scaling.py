"""Time and memory at ten times the data. Linear growth is a ratio of 10; the limit is 12."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

import nextfail as nf
from benchmarks.measure import cpu_seconds, peak_megabytes

# A task takes a number of units, prepares its data and returns the work to be measured.
Work = Callable[[], object]
Task = Callable[[int], Work]

UNITS = (100_000, 1_000_000)
FAMILIES = (
    (nf.Exponential(), {"theta": 0.01}),
    (nf.ShiftedExponential(), {"mu": 20, "sigma": 100}),
    (nf.Weibull(), {"shape": 2, "scale": 100}),
    (nf.Lognormal(), {"mu": 4, "sigma": 0.5}),
    (nf.Normal(), {"mu": 100, "sigma": 10}),
    (nf.Gamma(2), {"theta": 0.02}),
)


def first_tenth(model: Any, parameters: dict[str, Any], units: int) -> np.ndarray:
    life = model.given(**parameters)
    return life.simulate(nf.OrderStatistics(units), m=units // 10, rng=np.random.default_rng(1))


def type_two(model: Any, parameters: dict[str, Any], units: int) -> Work:
    times = first_tenth(model, parameters, units)
    return lambda: model.fit(nf.censored(times, n=units)).predict(units // 2).interval(0.95)


def suspended(model: Any, parameters: dict[str, Any], units: int) -> Work:
    """Every unit that did not fail has a suspension time of its own."""
    times = first_tenth(model, parameters, units)
    suspensions = np.random.default_rng(2).uniform(0, times[-1], units - len(times))
    return lambda: model.fit(nf.life_data(times, suspensions)).predict(1, new=10).interval(0.95)


def model_check(units: int) -> Work:
    times = np.random.default_rng(1).weibull(2, units)
    return nf.Weibull().fit(nf.censored(times, n=units)).check


def record_extraction(units: int, rising: bool) -> Work:
    """In a rising series every value is a record, which is the slowest case."""
    series = np.random.default_rng(1).exponential(size=units)
    return partial(nf.records, np.sort(series) if rising else series, k=3)


def tasks() -> Iterator[tuple[str, Task]]:
    for censoring, task in (("type II", type_two), ("suspensions", suspended)):
        for model, parameters in FAMILIES:
            yield f"{type(model).__name__}, {censoring}", partial(task, model, parameters)
    yield "model check, all units failed", model_check
    yield "3-records, random series", partial(record_extraction, rising=False)
    yield "3-records, rising series", partial(record_extraction, rising=True)


def compare(named_tasks: Iterable[tuple[str, Task]]) -> None:
    """Print each task's time and memory at both sizes."""
    print(f"{'':<34}{'CPU ms':>9}{'at 10x':>9}{'ratio':>7}{'peak MB':>11}{'at 10x':>9}{'ratio':>7}")
    for name, task in named_tasks:
        works = [task(units) for units in UNITS]
        quick, slow = (1e3 * cpu_seconds(work, budget=0.3)[0] for work in works)
        small, large = (peak_megabytes(work) for work in works)
        times = f"{quick:>9.1f}{slow:>9.1f}{slow / quick:>7.1f}"
        print(f"{name:<34}{times}{small:>11.1f}{large:>9.1f}{large / small:>7.1f}", flush=True)


def main() -> None:
    print(f"From {UNITS[0]:,} to {UNITS[1]:,} units or values.")
    print("A family's row is a fit and an interval, when a tenth of the units have failed.")
    print("The targets: no ratio above 12, and no fit above 500 MB.\n")
    compare(tasks())
