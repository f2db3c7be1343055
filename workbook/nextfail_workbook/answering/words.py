"""Numbers and messages as a user reads them."""

import math

# The library's ways out name its arguments by keys; here each is an option.
IN_OPTIONS = {
    "new": "--new N",
    "prior": "--prior ALPHA BETA",
    "exponential": "the exponential model",
    "normal": "the normal model",
    "shape_prior": "--shape VALUE or --shape-between LOW HIGH",
    "no_failure": "--model weibull --shape 2 --prior 1 0, with the shape that you know",
    "stopped_time": "--stopped time",
    "forecast": "nextfail forecast",
    "step": "--step STEP",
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


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def as_sentence(text: str) -> str:
    return capital(text).rstrip(".") + "."


def exactly(value: float) -> str:
    """A number as code or a command line gives it, with no digit lost."""
    return repr(float(value)).removesuffix(".0")
