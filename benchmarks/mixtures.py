"""Mixtures against emcee, and even medians against odd ones.

The sampler's side shares no code with the library. It samples the logit of p and the logarithms of the other
parameters, with a vectorized log posterior.
"""

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

import nextfail as nf
from benchmarks.measure import cpu_seconds

Array = NDArray[np.float64]

UNITS, SEEN, RANK = 20, 15, 17
TAILS = np.array([0.025, 0.975])
WALKERS, LONG_RUN, SEEDS = 32, 30_000, 5

PAPER = nf.Mixture(
    nf.Component("gompertz", theta=1, a=stats.expon(1, 1)),
    nf.Component("gompertz", theta=1, a=stats.expon(1, 2)),
    weight=stats.beta(1.5, 2),
)
RATE = stats.gamma(2, scale=0.5)
FIVE = replace(PAPER, one=replace(PAPER.one, theta=RATE), other=replace(PAPER.other, theta=RATE))
TIMES = PAPER.given(p=0.516065, a1=1.46186, a2=3.1847).simulate(UNITS, SEEN, rng=1)


@dataclass(frozen=True)
class Chain:
    """Points of (logit p, log(a₁ - 1), log(a₂ - 1)), and of (log θ₁, log θ₂) if there are five."""

    points: Array

    def parts(self, t: Array) -> tuple[Array, Array]:
        """Each component's share of the survival function, and its hazard, by component, point and time."""
        x = self.points.T[:, :, None]
        a, theta = 1 + np.exp(x[1:3]), np.exp(x[3:]) if len(x) == 5 else 1.0
        grown = np.expm1(a * t)
        return special.expit([x[0], -x[0]]) * np.exp(-theta * grown / a), theta * (grown + 1)

    def survival(self, t: Array) -> Array:
        return self.parts(t)[0].sum(axis=0)

    def log_posterior(self) -> Array:
        x = self.points.T
        prior = 1.5 * special.log_expit(x[0]) + 2 * special.log_expit(-x[0])
        prior += x[1] - np.exp(x[1]) + x[2] - np.exp(x[2]) / 2 + (2 * x[3:] - 2 * np.exp(x[3:])).sum(axis=0)
        return np.fmax(prior + self.log_likelihood(), -np.inf)

    def log_likelihood(self) -> Array:
        alive, hazard = self.parts(TIMES)
        failed = np.log((alive * hazard).sum(axis=0)).sum(axis=1)
        return np.fmax(failed + (UNITS - SEEN) * np.log(alive[:, :, -1].sum(axis=0)), -np.inf)

    def drawn_waits(self) -> Array:
        """Quantiles of one drawn future for each point."""
        rng, now = np.random.default_rng(1), TIMES[-1:]
        shares = self.parts(now)[0][..., 0]
        second = rng.random((UNITS - SEEN, len(self.points))) < shares[1] / shares.sum(axis=0)
        a = 1 + np.exp(np.where(second, self.points[:, 2], self.points[:, 1]))
        five = self.points.shape[1] == 5
        theta = np.exp(np.where(second, self.points[:, 4], self.points[:, 3])) if five else 1.0
        waits = np.log1p(a * rng.exponential(size=a.shape) / theta * np.exp(-a * now)) / a
        return np.quantile(np.sort(waits, axis=0)[RANK - SEEN - 1], TAILS)

    def averaged_waits(self) -> Array:
        """Quantiles of the exact distribution function given the parameters, averaged over the points."""
        thinned = Chain(self.points[:: max(1, len(self.points) // 50_000) | 1])
        now = thinned.survival(TIMES[-1:])

        def excess(wait: float, tail: float) -> float:
            failed = np.clip(1 - thinned.survival(TIMES[-1:] + wait) / now, 0, 1)
            return special.betainc(RANK - SEEN, UNITS - RANK + 1, failed).mean() - tail

        return np.array([optimize.brentq(excess, 0, 2, (tail,), rtol=1e-5) for tail in TAILS])


def run_emcee(free: int, steps: int, seed: int) -> Chain:
    import emcee

    sampler = emcee.EnsembleSampler(WALKERS, free, lambda x: Chain(x).log_posterior(), vectorize=True)
    start = np.random.default_rng(seed).normal(0, 0.5, (WALKERS, free))
    with np.errstate(all="ignore"):
        sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(seed).get_state()), steps)
    return Chain(sampler.get_chain(discard=steps // 5, flat=True))


def by_nextfail(model: nf.Mixture) -> Array:
    posterior = replace(model).fit(nf.censored(TIMES, n=UNITS))  # a copy, which has cached nothing
    return np.subtract(posterior.predict(RANK).interval(0.95), TIMES[-1])


def digits(waits: Array, truth: Array) -> float:
    return -math.log10(np.abs(waits / truth - 1).max())


def two_digits(route: Callable[[Chain], Array], truth: Array) -> tuple[int, float, float]:
    """Double a run's length until most seeds reach two digits: its steps, CPU seconds and median digits."""
    steps, right = 25, 0.0
    while right < 2:
        steps, start = 2 * steps, time.process_time()
        right = np.median([digits(route(run_emcee(3, steps, seed)), truth) for seed in range(SEEDS)])
    return steps, (time.process_time() - start) / SEEDS, right


def race() -> None:
    truth = by_nextfail(replace(PAPER, digits=6))
    print(
        f"The paper's model, {SEEN} of {UNITS} seen: a fit and the 95% interval of the wait for rank {RANK}"
    )
    print(f"  {'route':<42}{'CPU ms':>8}{'/ default':>11}{'/ digits=2':>12}{'digits':>8}")
    rows = []
    for name, model in (("nextfail", PAPER), ("nextfail, digits=2", replace(PAPER, digits=2))):
        seconds, waits = cpu_seconds(partial(by_nextfail, model))
        rows.append((name, seconds, digits(waits, truth)))
    for name, route in (("drawn futures", Chain.drawn_waits), ("averaged cdf", Chain.averaged_waits)):
        steps, seconds, right = two_digits(route, truth)
        rows.append((f"emcee, {WALKERS} x {steps:,} steps, {name}", seconds, right))
    for name, seconds, right in rows:
        ratios = f"{seconds / rows[0][1]:>11.1f}{seconds / rows[1][1]:>12.1f}"
        print(f"  {name:<42}{seconds * 1e3:>8.1f}{ratios}{right:>8.1f}")
    print(
        f"  Digits are against nextfail at digits=6; emcee's are the median of {SEEDS} seeds.\n", flush=True
    )


def five_parameters() -> None:
    seconds, waits = cpu_seconds(partial(by_nextfail, FIVE))
    start = time.process_time()
    chain = run_emcee(5, LONG_RUN, seed=1)
    truth, spent = chain.averaged_waits(), time.process_time() - start
    batches = [Chain(points[::7]).averaged_waits() for points in np.array_split(chain.points, 10)]
    print("Five free parameters: the same interval")
    print(f"  nextfail  ({waits[0]:.5f}, {waits[1]:.4f}) in {seconds:.2f} s")
    print(f"  emcee     ({truth[0]:.5f}, {truth[1]:.4f}) in {spent:.0f} s, {WALKERS} x {LONG_RUN:,} steps")
    own = -math.log10((stats.sem(batches) / truth).max())
    print(f"  They share {digits(waits, truth):.1f} digits; emcee's standard error allows {own:.1f}.\n")


def medians() -> None:
    def seconds(posterior: object, size: int) -> float:
        return cpu_seconds(lambda: posterior.predict_median(size).interval(0.95), budget=0)[0]

    print(f"The 95% interval of a median\n  {'model':<24}{'of 5, ms':>10}{'of 4, ms':>10}{'ratio':>8}")
    plain = nf.Exponential(), nf.ShiftedExponential(), nf.GeneralizedExponential(), nf.Gamma(2.5)
    for model in (*plain, nf.Weibull(), nf.Normal(), nf.Lognormal(), PAPER):
        posterior = model.fit(nf.censored(TIMES, n=UNITS))
        # Taking turns, both meet the same load on the machine.
        odd, even = np.median([[seconds(posterior, 5), seconds(posterior, 4)] for _ in range(3)], axis=0)
        print(
            f"  {type(model).__name__:<24}{odd * 1e3:>10.2f}{even * 1e3:>10.2f}{even / odd:>8.1f}", flush=True
        )


def million_draws() -> Array:
    """The plainest simulation: a million draws from the prior, resampled by likelihood, and a future each."""
    rng = np.random.default_rng(0)
    shares, wear = rng.beta(1.5, 2, 10**6), rng.exponential([1, 2], (10**6, 2))
    points = np.c_[special.logit(shares), np.log(wear)]
    logs = np.concatenate([Chain(block).log_likelihood() for block in np.split(points, 500)])
    return Chain(points[rng.choice(10**6, 10**6, p=special.softmax(logs))]).drawn_waits()


def slow_cases() -> None:
    def fit(model: nf.Mixture):
        return replace(model).fit(nf.censored(TIMES, n=UNITS))

    ordered = replace(PAPER, log_factor=lambda p, theta1, theta2, a1, a2: np.where(a1 < a2, 0, -np.inf))
    unknown = nf.Component("gompertz", theta=stats.gamma(0.01, scale=100), a=2)
    cases = {
        "a jumping joint factor": lambda: fit(ordered).predict(RANK).interval(),
        "a very vague prior": lambda: (
            fit(nf.Mixture(unknown, unknown, PAPER.weight)).predict(RANK).interval()
        ),
        "the median of 1,000,001": lambda: fit(PAPER).predict_median(10**6 + 1).interval(),
        "a tail of 1e-9": lambda: fit(PAPER).predict(UNITS).isf(1e-9),
        "an even median's mean": lambda: fit(PAPER).predict_median(4).mean(),
        "an even median's optimum": lambda: fit(PAPER).predict_median(4).optimal(nf.Loss(1, 5, 20)),
        "the summary": lambda: fit(PAPER).summary(),
        "a notebook's display": lambda: fit(PAPER)._repr_html_(),
    }
    start = time.process_time()
    with np.errstate(all="ignore"):
        million_draws()
    unit = time.process_time() - start
    print(f"Slow cases, each with its fit, against a million-draw simulation ({unit:.1f} s)")
    for name, case in cases.items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            start = time.process_time()
            case()
        ratio = (time.process_time() - start) / unit
        print(f"  {name:<28}{ratio:>6.2f}{'  with a warning' * bool(caught)}", flush=True)


def main() -> None:
    if find_spec("emcee"):
        race()
        five_parameters()
    else:
        print('Skipped emcee: not installed. Add the peers with pip install -e ".[benchmark]".\n')
    medians()
    slow_cases()
