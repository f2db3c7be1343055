"""Numbers and messages as a user reads them."""

import math

# The library names its own arguments as the way out; here the way out is an option.
_OPTIONS = {
    "pass new=": "pass --new N",
    "Exponential(GammaPrior(alpha, beta))": "--prior ALPHA BETA",
    "use Exponential": "use the exponential model",
    "use Normal": "use the normal model",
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


def in_options(error: ValueError) -> str:
    """A refusal of the library, with its way out in the command line's terms."""
    message = str(error)
    for argument, option in _OPTIONS.items():
        message = message.replace(argument, option)
    return message
