"""A fit and a 95% prediction interval, by nextfail and by three other routes.

Every route has the same data (the first 20 of 30 failures) and the same prior, 1/sigma. Its digits are
counted against a reference that shares no code with the library: adaptive quadrature of the closed forms.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec

import numpy as np
from numpy.typing import NDArray
from scipy import integrate, optimize

import nextfail as nf
from benchmarks.measure import cpu_seconds

Array = NDArray[np.float64]

UNITS, SEEN = 30, 20
RUNNING = UNITS - SEEN
TIMES = np.sort(nf.datasets.repairable_items())[:SEEN]
LOG_TIMES = np.log(TIMES).sum()
TAILS = np.array([0.025, 0.975])
DRAWS = 1_000_000
WALKERS, STEPS, BURN_IN = 32, 2_000, 200
MOST_DIGITS = 10  # what the reference can vouch for


@dataclass(frozen=True)
class Question:
    """The last failure of the test, or the life of one new unit."""

    weibull: bool
    new_unit: bool

    def __str__(self) -> str:
        future = "a new unit's life" if self.new_unit else "the last failure"
        return f"{'Weibull' if self.weibull else 'Exponential'}, {future}"

    @property
    def start(self) -> float:
        return 0.0 if self.new_unit else float(TIMES[-1])

    @property
    def units(self) -> int:
        """The future value is the longest of this many lives, counted from the start."""
        return 1 if self.new_unit else RUNNING


def exposure(shape: Array | float) -> Array:
    """The total time on test in t^shape. Given the shape, the rate is Gamma(SEEN, exposure)."""
    return (TIMES ** np.expand_dims(shape, -1)).sum(axis=-1) + RUNNING * TIMES[-1] ** shape


def shape_density(shape: Array | float) -> Array:
    """The posterior of the Weibull shape, scaled to be 1 at shape 1."""
    ratio = exposure(1.0) / exposure(shape)
    return shape ** (SEEN - 2) * np.exp((shape - 1) * LOG_TIMES) * ratio**SEEN


def reference(question: Question) -> Array:
    def cdf_given(shape: float, t: float) -> float:
        # The alternating sum has 11 terms at most, and so loses only 3 of 16 digits.
        wait, units = (t**shape - question.start**shape) / exposure(shape), question.units
        return sum((-1) ** j * math.comb(units, j) * (1 + j * wait) ** -SEEN for j in range(units + 1))

    def over_shapes(function: Callable[[float], float]) -> float:
        return integrate.quad(lambda b: shape_density(b) * function(b), 0, 12, epsabs=0, epsrel=1e-11)[0]

    def excess(t: float, tail: float) -> float:
        if question.weibull:
            return over_shapes(lambda shape: 1 + cdf_given(shape, t) - tail) / over_shapes(lambda _: 1) - 1
        return cdf_given(1.0, t) - tail

    return np.array([optimize.brentq(excess, question.start, 100, (tail,), xtol=1e-14) for tail in TAILS])


def by_nextfail(question: Question) -> Array:
    model = nf.Weibull() if question.weibull else nf.Exponential()
    posterior = model.fit(nf.censored(TIMES, n=UNITS))
    future = posterior.predict(1, new=1) if question.new_unit else posterior.predict(UNITS)
    return np.array(tuple(future.interval(0.95)))


def drawn_interval(question: Question, shape: Array | float, rate: Array, rng: np.random.Generator) -> Array:
    """Draw the units' lives at each drawn parameter, and take quantiles of the longest."""
    hazard = rng.exponential(size=(question.units, len(rate))).max(axis=0)
    return np.quantile((question.start**shape + hazard / rate) ** (1 / shape), TAILS)


def by_simulation(question: Question) -> Array:
    rng = np.random.default_rng(1)
    if not question.weibull:
        return drawn_interval(question, 1.0, rng.gamma(SEEN, size=DRAWS) / exposure(1.0), rng)
    grid = np.linspace(0.2, 5, 2_000)
    density = shape_density(grid)
    chosen = rng.choice(len(grid), DRAWS, p=density / density.sum())
    return drawn_interval(question, grid[chosen], rng.gamma(SEEN, size=DRAWS) / exposure(grid)[chosen], rng)


def by_surpyval(question: Question) -> Array:
    import surpyval

    family = surpyval.Weibull if question.weibull else surpyval.Exponential
    times = np.append(TIMES, np.full(RUNNING, TIMES[-1]))
    return family.fit_bayes(times, (np.arange(UNITS) >= SEEN).astype(int)).qf(TAILS)


def by_emcee(question: Question) -> Array:
    import emcee

    def parameters(points: Array) -> tuple[Array | float, Array]:
        """A point is (log scale) or (log scale, log shape), where the prior is flat."""
        shape = np.exp(points[:, 1]) if question.weibull else 1.0
        return shape, np.exp(-shape * points[:, 0])

    def log_posterior(points: Array) -> Array:
        shape, rate = parameters(points)
        return SEEN * np.log(shape * rate) + (shape - 1) * LOG_TIMES - rate * exposure(shape)

    rng = np.random.default_rng(1)
    start = rng.normal(0.5, 0.1, (WALKERS, 2 if question.weibull else 1))
    sampler = emcee.EnsembleSampler(*start.shape, log_posterior, vectorize=True)
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(1).get_state()), STEPS)
    return drawn_interval(question, *parameters(sampler.get_chain(discard=BURN_IN, flat=True)), rng)


def digits(interval: Array, truth: Array) -> float:
    """Correct digits of the worse end."""
    return -math.log10(max(np.abs(interval / truth - 1).max(), 10.0**-MOST_DIGITS))


def main() -> None:
    missing = [peer for peer in ("surpyval", "emcee") if find_spec(peer) is None]
    for question in (Question(weibull, new) for weibull in (False, True) for new in (False, True)):
        routes = {"nextfail": by_nextfail, f"NumPy, {DRAWS:,} draws": by_simulation}
        if question.new_unit and "surpyval" not in missing:
            routes["surpyval fit_bayes, qf"] = by_surpyval
        if "emcee" not in missing:
            routes[f"emcee, {WALKERS} x {STEPS:,} steps"] = by_emcee

        truth = reference(question)
        print(f"{question}: ({truth[0]:.7g}, {truth[1]:.7g})")
        print(f"  {'route':<26}{'CPU ms':>10}{'/ nextfail':>12}{'digits':>8}")
        seconds = {}
        for name, route in routes.items():
            seconds[name], interval = cpu_seconds(partial(route, question))
            ratio, right = seconds[name] / seconds["nextfail"], digits(interval, truth)
            print(f"  {name:<26}{seconds[name] * 1e3:>10.2f}{ratio:>12.0f}{right:>8.1f}", flush=True)
        print()
    print(f"Digits are those of the interval's worse end, counted up to {MOST_DIGITS}.")
    print("The targets, for the last failure: 100 times the draws' speed (exponential), 10 times (Weibull).")
    print("For the Weibull also 100 times the speed of surpyval and of emcee.")
    if missing:
        print(f"Skipped {' and '.join(missing)}: not installed. To add them: pip install -e '.[benchmark]'")
