"""How often the warnings about a file are raised on simulated files, clean ones and misleading ones.

python -m benchmarks.false_alarms [FILES]
"""

import sys
from collections import Counter
from collections.abc import Callable

import numpy as np

from nextfail import NoAnswer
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


CASES: dict[str, tuple[Note, float]] = {
    "exact ages": (lambda ages: ages, 1),
    "whole hours": (np.ceil, 1),
    "rounded up to 250 hours": (lambda ages: 250 * np.ceil(ages / 250), 1),
    "one lot lasts twice as long": (lambda ages: ages, 2),
}


def main(files: int = 1000) -> None:
    """Print the share of files on which ``predict --model weibull`` would give each warning."""
    limits, kinds = limits_for(Question("weibull")), ("pooled", "rounded", "entry")
    print(f"{f'{files:,} files each':30}" + "".join(f"{kind:>10}" for kind in (*kinds, "refused")))
    for seed, (name, (note, ratio)) in enumerate(CASES.items()):
        rng, raised = np.random.default_rng(seed), Counter[str]()
        for _ in range(files):
            try:
                reading = understand(simulated_file(rng, note, ratio), Options())
            except NoAnswer:
                raised["refused"] += 1
            else:
                raised.update(doubt.kind for doubt in doubts(reading, limits))
        shares = "".join(f"{raised[kind] / files:10.1%}" for kind in (*kinds, "refused"))
        print(f"{name:30}{shares}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
