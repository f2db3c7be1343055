"""CPU time and peak memory of a call."""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


def cpu_seconds(call: Callable[[], Result], budget: float = 0.5) -> tuple[float, Result]:
    """The median CPU time of a call over batches that fill the budget, and the call's result.

    The first call pays for imports and caches, so it is not counted.
    """
    result = call()
    batches: list[float] = []
    began = time.process_time()
    while not batches or time.process_time() - began < budget:
        start, calls = time.process_time(), 0
        # A batch must outlast a tick of the clock, which is 16 ms on Windows.
        while (spent := time.process_time() - start) < 0.1:
            call()
            calls += 1
        batches.append(spent / calls)
    return statistics.median(batches), result


def peak_megabytes(call: Callable[[], object]) -> float:
    """The most memory that Python and numpy hold for a call at any one moment."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
