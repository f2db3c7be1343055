"""How often the model check rejects, and how often the average and the two-step region hold.

These seeded simulations take a few minutes, so they run on their own: ``python -m benchmarks.calibration``.
"""

from collections.abc import Callable

import numpy as np

import nextfail as nf
from nextfail.arrays import Array

UNITS, TRUE_SAMPLES, WRONG_SAMPLES, TESTS = 100, 200, 50, 600
WEIBULL, LOGNORMAL = nf.Weibull().given(shape=1.5, scale=300), nf.Lognormal().given(mu=5.5, sigma=0.8)
MONTH_ENDS = (np.arange("2001-02", "2061-02", dtype="datetime64[M]") - np.datetime64("2001-01-01")).astype(
    int
)
READOUTS = np.array([0, 24, 48, 96, 168, 336, 500, 1000, np.inf])
OTHER_AGES = np.random.default_rng(0).uniform(0, 600, UNITS)  # of entry, inspection or start


def inspected(lives: Array) -> nf.Sample:
    found = np.searchsorted(READOUTS, lives)
    return nf.inspections(READOUTS[found - 1], READOUTS[found])


def read_out(lives: Array) -> nf.Sample:
    return nf.censored(READOUTS[np.searchsorted(READOUTS, lives[lives < 1000])], UNITS, until=1000)


def inspected_once(lives: Array) -> nf.Sample:
    failed = lives < OTHER_AGES
    return nf.inspections(np.where(failed, 0, OTHER_AGES), np.where(failed, OTHER_AGES, np.inf))


def entered_late(lives: Array) -> nf.Sample:
    entry = np.maximum(OTHER_AGES - 300, 0)
    return nf.durations(lives[lives > entry], True, entry=entry[lives > entry])


DESIGNS: dict[str, Callable[[Array], nf.Sample]] = {
    "exact": nf.life_data,
    "at calendar month ends": lambda lives: nf.life_data(MONTH_ENDS[np.searchsorted(MONTH_ENDS, lives)]),
    "at uneven readouts": read_out,
    "up to 50, but one": lambda lives: nf.life_data([lives[0], *np.ceil(lives[1:] / 50) * 50]),
    "as end - start": lambda lives: nf.life_data(OTHER_AGES + np.ceil(lives / 50) / 10 - OTHER_AGES),
    "to two figures": lambda lives: nf.life_data([float(f"{life:.2g}") for life in lives]),
    "as intervals": inspected,
    "at one inspection each": inspected_once,
    "with late entry": entered_late,
}


def verdict(model: nf.Weibull | nf.Exponential, sample: nf.Sample) -> bool | None:
    try:
        return model.fit(sample).check().passed
    except nf.NoAnswer:  # one inspection each may not fix the shape
        return None


def checks() -> None:
    print("rejected (cannot tell), in %: a true Weibull; an exponential for it; a Weibull for a lognormal")
    cases = [(nf.Weibull(), WEIBULL), (nf.Exponential(), WEIBULL), (nf.Weibull(), LOGNORMAL)]
    for name, design in DESIGNS.items():
        cells = []
        for (model, truth), size in zip(cases, (TRUE_SAMPLES, WRONG_SAMPLES, WRONG_SAMPLES), strict=True):
            lives = truth.ppf(np.random.default_rng(1).random((size, UNITS)))
            passed = [verdict(model, design(each)) for each in lives]
            cells.append(f"{100 * passed.count(False) / size:6.1f} ({100 * passed.count(None) / size:.0f})")
        print(f"{name:<24}", *cells, flush=True)


def averages() -> None:
    print("\nthe 95% interval for the last failure held: Weibull, lognormal, average")
    for m, n in ((20, 30), (60, 100)):
        for truth in (WEIBULL, LOGNORMAL):
            chances = []
            for times in truth.simulate(n, size=TESTS, rng=1):
                either = nf.Average(nf.Weibull(), nf.Lognormal()).fit(nf.censored(times[:m], n))
                chances.append([each.predict(n).cdf(times[-1]) for each in (*either.parts, either)])
            held = (abs(np.array(chances) - 0.5) < 0.475).mean(axis=0)
            print(f"{m} of {n}, {truth.family:<10}", *(f"{share:6.1%}" for share in held), flush=True)


def regions() -> None:
    held = [
        nf.Weibull()
        .fit(nf.censored(times[:10], 30))
        .predict_pair(15, 30)
        .two_step()
        .contains(times[[14, 29]])
        for times in nf.Weibull().given(shape=4, scale=1).simulate(30, size=TESTS, rng=1)
    ]
    print(
        f"\nthe 95% two-step region for ranks 15 and 30, from 10 of 30 of shape 4, held {np.mean(held):.1%}"
    )


if __name__ == "__main__":
    checks()
    averages()
    regions()
