"""Numbers as a sentence gives them, the same in every chapter."""

import math
from collections.abc import Iterable


def number(value: float) -> str:
    """Three significant digits, with no exponent for everyday sizes."""
    return f"{value:,.0f}" if value == 0 or 99.95 <= abs(value) < 1e7 else f"{value:#.3g}"


def span(interval: Iterable[float]) -> str:
    """Two ends, as in "3.68 to 14.1", with more digits if it takes more to tell them apart."""
    lower, upper = interval
    if lower < upper and number(lower) == number(upper):
        digits = 2 + math.ceil(math.log10(max(abs(lower), abs(upper)) / (upper - lower)))
        return f"{lower:,.{digits}g} to {upper:,.{digits}g}"
    return f"{number(lower)} to {number(upper)}"


def counted(count: int, noun: str) -> str:
    """A count and its noun, as in "1 failure" or "1,200 failures"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
