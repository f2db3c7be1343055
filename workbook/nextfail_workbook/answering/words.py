"""Numbers and messages as a user reads them."""

import math

import nextfail as nf

# The library's ways out name its arguments by keys; here each is an option.
_OPTIONS = {
    "new": "--new N",
    "prior": "--prior ALPHA BETA",
    "exponential": "the exponential model",
    "normal": "the normal model",
}


def figures(*times: float) -> list[str]:
    """Times with four significant digits, or as many more as tell them apart."""
    finite = [time for time in times if math.isfinite(time)] or [0.0]
    spread, size = max(finite) - min(finite), max(map(abs, finite))
    digits = min(max(4, 2 + math.ceil(math.log10(size / spread))), 15) if spread else 4
    return [_figure(time, digits) for time in times]


def _figure(time: float, digits: int) -> str:
    if math.isinf(time):
        return "infinity" if time > 0 else "minus infinity"
    return (
        f"{time:.0f}"
        if 10 ** (digits - 1) <= abs(time) < 10 ** max(digits, 7)
        else f"{time:#.{digits}g}".rstrip(".")
    )


def percent(level: float) -> str:
    """A level as it was given: 0.999 must not be rounded to 100%."""
    return f"{100 * level:.10g}%"


def in_options(refusal: nf.NoAnswer) -> str:
    """A refusal of the library, with its way out in the command line's terms."""
    return refusal.worded(**_OPTIONS)
