"""Run the benchmarks: ``python -m benchmarks [PART ...]`` from the checkout."""

import argparse
import importlib
import os
import platform
from importlib.metadata import version

PARTS = {
    "explorers": "each explorer's slider move against a new pyplot figure",
    "fleets": "a fleet's forecast against simulation and surpyval, and at ten times the units",
    "intervals": "a fit and an interval against simulation, surpyval and emcee",
    "corners": "the slowest questions against a million draws",
    "mixtures": "the fits and predictions of mixtures",
    "scaling": "time and memory at ten times the data",
    "reading": "the same for reading a file of each layout",
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure nextfail's speed and memory, as ratios of CPU time within one run.",
        epilog="parts:\n" + "\n".join(f"  {name:<11}{about}" for name, about in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="the parts to run (default: all)")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}: choose from {', '.join(PARTS)}")

    # Idle BLAS threads spin and would count as CPU time. This must precede the first import of numpy.
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[threads] = "1"

    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "matplotlib"))
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {libraries}")
    for part in parts:
        print(f"\n== {part}: {PARTS[part]}\n", flush=True)
        importlib.import_module(f"benchmarks.{part}").main()


if __name__ == "__main__":
    main()
