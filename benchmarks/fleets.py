"""A fit and a 95% interval for a fleet's count, by three routes, and at ten times the units."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec

import numpy as np

import nextfail as nf
from benchmarks.measure import cpu_seconds, peak_megabytes

HOURS, FLEETS = 300, 1_000_000
UNITS = (100_000, 1_000_000)
CAGES = nf.datasets.bearing_cages()
FAILURES, (AGES, COUNTS) = CAGES.values, CAGES.survivors


def by_nextfail() -> tuple[float, ...]:
    return tuple(nf.Weibull(stopped="time").fit(CAGES).forecast().count(HOURS).interval(0.95))


def by_plug_in() -> tuple[float, ...]:
    return tuple(nf.Weibull().fit(CAGES).mle().forecast(nf.Fleet(AGES, COUNTS)).count(HOURS).interval(0.95))


def by_simulation() -> tuple[float, ...]:
    """Draw the shape from a grid, the rate from its Gamma law, and a binomial for each age."""
    rng, shapes = np.random.default_rng(1), np.linspace(0.05, 8, 2_000)[:, None]
    failures, ages, later = FAILURES / 1000, AGES / 1000, (AGES + HOURS) / 1000
    exposures = (failures**shapes).sum(axis=1) + ages**shapes @ COUNTS
    density = (shapes * failures**shapes).prod(axis=1) / shapes[:, 0] / exposures ** len(failures)
    chosen = rng.choice(len(shapes), FLEETS, p=density / density.sum())
    rates, gains = rng.gamma(len(failures), size=FLEETS) / exposures[chosen], (later**shapes - ages**shapes).T
    counts = sum(
        rng.binomial(n, -np.expm1(-rates * gain[chosen])) for n, gain in zip(COUNTS, gains, strict=True)
    )
    return tuple(np.quantile(counts, [0.025, 0.975], method="inverted_cdf"))


def by_surpyval() -> tuple[float, ...]:
    import surpyval

    times, counts = np.append(FAILURES, AGES), np.append(np.ones(len(FAILURES), dtype=int), COUNTS)
    model = surpyval.Weibull.fit(times, (np.arange(len(times)) >= len(FAILURES)).astype(int), counts)
    found = surpyval.forecast(model, age=AGES, n=COUNTS, horizon=HOURS)
    return found.lower[0], found.upper[0]


def large_tasks(units: int) -> Iterator[tuple[str, Callable[[], object]]]:
    """Every unit has an age of its own, and about one in a hundred has failed."""
    rng = np.random.default_rng(1)
    lives, ages, use = 6000 * rng.weibull(2, units), rng.uniform(0, 1000, units), rng.uniform(10, 40, units)
    times, failed = np.minimum(lives, ages), lives < ages

    def from_the_data(model: nf.LocationScale) -> object:
        return model.fit(nf.durations(times, failed)).forecast().count(HOURS).interval()

    for model in (nf.Weibull(stopped="time"), nf.Lognormal(stopped="time")):
        yield f"{type(model).__name__}: fit and count", partial(from_the_data, model)
    fitted, cages = (nf.Weibull(stopped="time").fit(data) for data in (nf.durations(times, failed), CAGES))
    yield (
        "count, each unit its own use",
        lambda: fitted.forecast(nf.Fleet(ages, use=use)).count(12).interval(),
    )
    yield "count, from six failures", lambda: cages.forecast(nf.Fleet(ages)).count(HOURS).interval()
    yield "wait for the 10th failure", lambda: fitted.forecast().wait(10).interval()
    yield "each unit's chance", lambda: fitted.forecast().chance(HOURS)


def main() -> None:
    routes = {
        "nextfail": by_nextfail,
        f"NumPy, {FLEETS:,} fleets": by_simulation,
        "nextfail, plug-in": by_plug_in,
    }
    if find_spec("surpyval"):
        routes["surpyval, plug-in"] = by_surpyval
    print(
        f"The bearing cages: a Weibull fit, and the 95% interval for the failures of the next {HOURS} hours."
    )
    print(f"  {'route':<26}{'CPU ms':>10}{'/ nextfail':>12}{'interval':>10}")
    seconds = {}
    for name, route in routes.items():
        seconds[name], (lower, upper) = cpu_seconds(route)
        ratio, interval = seconds[name] / seconds["nextfail"], f"{lower:.0f} to {upper:.0f}"
        print(f"  {name:<26}{seconds[name] * 1e3:>10.2f}{ratio:>12.1f}{interval:>10}", flush=True)
    print("The target: 200 times the speed of the simulation.")
    if not find_spec("surpyval"):
        print("Skipped surpyval: not installed. To add it: pip install -e '.[benchmark]'")

    print(
        f"\nFrom {UNITS[0]:,} to {UNITS[1]:,} units at distinct ages. The targets: a ratio of 12, and 500 MB."
    )
    print(f"{'':<34}{'CPU ms':>9}{'at 10x':>9}{'ratio':>7}{'peak MB at 10x':>16}")
    for (name, small), (_, large) in zip(*map(large_tasks, UNITS), strict=True):
        quick, slow = (1e3 * cpu_seconds(work, budget=0.3)[0] for work in (small, large))
        print(
            f"{name:<34}{quick:>9.0f}{slow:>9.0f}{slow / quick:>7.1f}{peak_megabytes(large):>16.0f}",
            flush=True,
        )
