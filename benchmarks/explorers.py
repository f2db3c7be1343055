"""A whole move of each explorer (compute, draw, encode) against a new pyplot figure per move.

    python benchmarks/explorers.py [NAME ...] [--no-memory] [--no-own-data]

Times are CPU times. The baseline is timed again beside each explorer, so the ratios hold on a busy machine.
"""

import argparse
import gc
import inspect
import io
import itertools
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import matplotlib.pyplot as plt
import numpy as np

import nextfail as nf
import nextfail_workbook as wb
from nextfail_workbook.widgets.explorer import Explorer

STOPS = 7
MEMORY_MOVES = 1000
OWN_VALUES = 10_000


def baseline() -> None:
    """A plain two-panel figure, made and encoded as the inline backend does under `interact`."""
    t = np.linspace(0, 5, 200)
    figure, panels = plt.subplots(1, 2, figsize=(10, 4))
    for panel in panels:
        panel.plot(t, np.exp(-t), label="density")
        panel.fill_between(t[20:120], np.exp(-t[20:120]), alpha=0.3, label="interval")
        panel.set(xlabel="time", ylabel="density", title="A later failure")
        panel.legend()
    figure.tight_layout()
    figure.savefig(io.BytesIO(), format="png", dpi=100, bbox_inches="tight")
    plt.close(figure)


def seconds(action: Callable[[], object]) -> float:
    start = time.process_time()
    action()
    return time.process_time() - start


def baseline_seconds() -> float:
    usual = float(np.median([seconds(baseline) for _ in range(3)]))
    gc.collect()  # or a move would pay for collecting the baseline's figures
    return usual


def moves(explorer: Explorer, stops: int) -> Iterator[Callable[[], None]]:
    """Each control in turn from end to end, with the others at their defaults."""
    start = dict(explorer.values)
    for control in explorer.declared:
        for value in control.stops(start, stops):
            if value != start[control.name]:
                yield partial(setattr, explorer.controls[control.name], "value", value)
        explorer.set(**start)


def memory(explorer: Explorer) -> list[float]:
    """Megabytes held after each quarter of the moves. Bounded caches fill during the first."""
    sweeps = itertools.chain.from_iterable(moves(explorer, stops) for stops in itertools.count(20))
    held = []
    tracemalloc.start()
    for _ in range(4):
        for move in itertools.islice(sweeps, MEMORY_MOVES // 4):
            move()
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0] / 1e6)
    tracemalloc.stop()
    return held


def own_data() -> dict[str, object]:
    """The same Weibull lives in full, and with each unit suspended at an age of its own if it lasts."""
    rng = np.random.default_rng(0)
    lives, ages = rng.weibull(1.5, OWN_VALUES), rng.uniform(0, 2, OWN_VALUES)
    return {"times": lives, "suspended": nf.life_data(lives[lives <= ages], ages[lives > ages])}


def compare_on_own_data(names: Sequence[str]) -> None:
    """Print each explorer's slowest move on a user's large sample, in baselines."""
    samples = own_data()
    print(f"\nThe slowest move on {OWN_VALUES:,} values, in baselines (a dash: it does not take such data)")
    print(f"{'explorer':28}" + "".join(f"{kind:>12}" for kind in samples))
    costs = []
    for name in names:
        if not inspect.signature(wb.EXPLORERS[name]).parameters:
            continue
        row = f"{name:28}"
        for sample in samples.values():
            try:
                explorer = wb.EXPLORERS[name](sample)
            except (ValueError, TypeError):
                row += f"{'-':>12}"
                continue
            usual = baseline_seconds()
            costs.append(max(seconds(move) for move in moves(explorer, STOPS)) / usual)
            explorer.close()
            row += f"{costs[-1]:12.2f}"
        print(row, flush=True)
    print(f"The slowest of all costs {max(costs, default=0):.2f} baselines.")


def compare(names: Sequence[str]) -> None:
    """Print how many times faster than the baseline each explorer's moves are, on its own example."""
    print(f"{'explorer':28}{'baseline':>10}{'median move':>13}{'slowest':>10}  times faster  at worst")
    ratios = []
    for name in names:
        explorer = wb.EXPLORERS[name]()
        usual = baseline_seconds()
        times = [seconds(move) for move in moves(explorer, STOPS)]
        explorer.close()
        typical, worst = np.median(times), max(times)
        ratios.append(usual / typical)
        print(
            f"{name:28}{1e3 * usual:7.0f} ms{1e3 * typical:10.0f} ms{1e3 * worst:7.0f} ms"
            f"{usual / typical:14.1f}{usual / worst:10.1f}",
            flush=True,
        )
    print(
        f"The median explorer is {np.median(ratios):.1f} times faster, the slowest {min(ratios):.1f} times."
    )


def main(names: Sequence[str] = (), with_memory: bool = True, with_own_data: bool = True) -> None:
    """Print the ratios for the named explorers (by default all), and the memory of the first."""
    names = list(names or wb.EXPLORERS)
    plt.switch_backend("agg")
    baseline()
    compare(names)
    if with_own_data:
        compare_on_own_data(names)
    if with_memory:
        held = ", ".join(f"{size:.1f}" for size in memory(wb.EXPLORERS[names[0]]()))
        print(f"MB held by '{names[0]}' after each quarter of {MEMORY_MOVES:,} moves: {held}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time the explorers against a new pyplot figure per move.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(wb.EXPLORERS)}")
    parser.add_argument("--no-memory", action="store_true", help="skip the 1,000 moves")
    parser.add_argument("--no-own-data", action="store_true", help=f"skip the {OWN_VALUES:,} values")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in wb.EXPLORERS]:
        parser.error(f"there is no explorer {unknown[0]!r}: choose from {', '.join(wb.EXPLORERS)}")
    main(arguments.names, not arguments.no_memory, not arguments.no_own_data)
