"""How often a fleet's count falls above and below its 95% interval. Each should be 2.5%.

    python -m benchmarks.fleet_coverage [HISTORIES]

A count is whole, so its interval holds more than 95%. To compare with 2.5%, a count at an end is a miss with
the chance that would make the level exact.
"""

import argparse
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

import nextfail as nf

HISTORIES = 2000
MISS = 0.025


class Design(NamedTuple):
    """Cohorts of equal size with these ages now, the failures expected so far, and the horizon."""

    name: str
    ages: Any
    units: int
    expected: int
    horizon: float


DESIGNS = (
    Design("1,000 units of one age", np.array([1.0]), 1000, 5, 1.0),
    Design("6 cohorts of 1,000", np.arange(1, 7) / 6, 1000, 5, 0.5),
    Design("6 cohorts of 1,000", np.arange(1, 7) / 6, 1000, 20, 0.5),
    Design("12 cohorts of 500", np.arange(1, 13) / 12, 500, 100, 1.0),
    Design("20 units of one age", np.array([1.0]), 20, 10, 0.5),
)


def true_life(family: Any, design: Design) -> Any:
    """A Weibull of shape 2, or a lognormal of σ = 1, under which the design expects its failures."""

    def life(mu: float) -> Any:
        return family().given(2, np.exp(mu)) if family is nf.Weibull else family().given(mu, 1)

    return life(
        optimize.brentq(lambda mu: design.units * life(mu).cdf(design.ages).sum() - design.expected, -9, 9)
    )


def histories(life: Any, design: Design, rng: np.random.Generator) -> Iterator[tuple[nf.Sample, int]]:
    """Data with two failures or more and a survivor, and the count that followed."""
    ages = design.ages[:, None]
    while True:
        lives = life.ppf(rng.random((len(ages), design.units)))
        failures, alive = lives[lives <= ages], lives > ages
        if len(failures) >= 2 and alive.any():
            times, counts = np.append(failures, ages), np.append(np.ones(len(failures)), alive.sum(axis=1))
            sample = nf.durations(times, np.arange(len(times)) < len(failures), counts)
            yield sample, int(np.sum(alive & (lives <= ages + design.horizon)))


def misses(count: Any, came: int) -> Any:
    """The chances that the count which came is a miss above, and below."""
    mass = max(count.pmf(came), 1e-300)
    return np.clip((MISS - np.array([count.sf(came), count.cdf(came - 1)])) / mass, 0, 1)


def forecasts(family: Any, sample: nf.Sample) -> Iterator[Any]:
    """Under the prior for a fixed time, and for the Weibull also under 1/σ and by the plug-in."""
    posterior = family(stopped="time").fit(sample)
    yield posterior.forecast()
    if family is nf.Weibull:
        yield family().fit(sample).forecast()
        yield posterior.mle().forecast(nf.Fleet(*sample.survivors))


def main(size: int = HISTORIES) -> None:
    print(f"Misses above and below, in % of {size:,} histories.")
    print(f"A share of 2.5% has a standard error of {100 * np.sqrt(MISS * (1 - MISS) / size):.2f}.\n")
    print(f"{'family':<11}{'design':<24}{'expected':>9}{'stopped=time':>14}{'1/sigma':>14}{'plug-in':>14}")
    for family, design in itertools.product((nf.Weibull, nf.Lognormal), DESIGNS):
        drawn = histories(true_life(family, design), design, np.random.default_rng(1))
        found = [
            [misses(forecast.count(design.horizon), came) for forecast in forecasts(family, sample)]
            for sample, came in itertools.islice(drawn, size)
        ]
        shares = "".join(f"{above:>9.1f}{below:>5.1f}" for above, below in 100 * np.mean(found, axis=0))
        print(f"{family.__name__:<11}{design.name:<24}{design.expected:>9}{shares}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Simulate the coverage of a fleet's count.")
    parser.add_argument("histories", nargs="?", type=int, default=HISTORIES)
    main(parser.parse_args().histories)
