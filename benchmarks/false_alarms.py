"""How often the warnings about a file are raised on simulated files, clean ones and misleading ones.

python -m benchmarks.false_alarms
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from nextfail_workbook.answering import Question
from nextfail_workbook.answering.study import limits_for
from nextfail_workbook.reading import Options, understand
from nextfail_workbook.reading.doubts import doubts

Note = Callable[[np.ndarray], np.ndarray]


def simulated_file(rng: np.random.Generator, note: Note, ratio: float) -> str:
    """Weibull lives of scale 1,000, as `note` writes them down. Those of lot A last `ratio` times as long.

    The other columns have nothing to do with the lives. A third of the files are complete, a third stop at
    one time, and in a third each unit is censored at an age of its own.
    """
    n = rng.choice([20, 50, 200, 1000])
    lots, operators = rng.choice(list("AB"), n), rng.choice(list("pqrst"), n)
    weights = rng.normal(50, 3, n).round(2)
    lives = note(1000 * rng.weibull(rng.uniform(0.7, 4), n) * np.where(lots == "A", ratio, 1))
    ends = [np.full(n, np.inf), np.full(n, 1000.0), note(rng.uniform(100, 2000, n))][rng.integers(3)]
    columns = np.minimum(lives, ends), np.where(lives <= ends, "F", "S"), lots, operators, weights
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join(["hours,state,lot,operator,grams", *rows])


# The number of files, how ages are noted, and the ratio of the lots' lives. A rare alarm takes more files.
CASES: dict[str, tuple[int, Note, float]] = {
    "exact ages": (1000, lambda ages: ages, 1),
    "whole hours": (1000, np.ceil, 1),
    "rounded up to 250 hours": (200, lambda ages: 250 * np.ceil(ages / 250), 1),
    "one lot lasts twice as long": (200, lambda ages: ages, 2),
}
KINDS = ("pooled", "rounded", "heap")


def shares(seed: int, files: int, note: Note, ratio: float) -> list[float]:
    """The share of files on which ``predict --model weibull`` would give each kind of warning."""
    rng, raised, limits = np.random.default_rng(seed), Counter[str](), limits_for(Question("weibull"))
    for _ in range(files):
        reading = understand(simulated_file(rng, note, ratio), Options())
        raised.update(doubt.kind for doubt in doubts(reading, limits))
    return [raised[kind] / files for kind in KINDS]


if __name__ == "__main__":
    print(f"{'':30}{'files':>6}" + "".join(f"{kind:>10}" for kind in KINDS))
    for seed, (name, case) in enumerate(CASES.items()):
        print(
            f"{name:30}{case[0]:6}" + "".join(f"{share:10.1%}" for share in shares(seed, *case)), flush=True
        )
