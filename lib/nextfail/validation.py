"""Checks of arguments, with errors in the user's terms."""

import math
from numbers import Real
from typing import Any

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.arrays import Array


def number(value: Any, name: str) -> float:
    """Return a finite number as a float."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, (int, float, Real)) or not math.isfinite(value):
        raise NoAnswer(f"{name} must be a finite number, not {value!r}")
    return float(value)


def positive(value: Any, name: str) -> float:
    """Return a number above zero."""
    if number(value, name) <= 0:
        raise NoAnswer(f"{name} must be positive, not {value}")
    return float(value)


def whole(value: Any, name: str, least: int = 1) -> int:
    """Return a whole number that is at least `least`."""
    if number(value, name) % 1 or value < least:
        raise NoAnswer(f"{name} must be a whole number, {least} or more, not {value}")
    return int(value)


def probability_level(level: Any, name: str = "the level") -> float:
    """Return a level strictly between 0 and 1."""
    if not 0 < number(level, name) < 1:
        hint = f"for {level:g}% write {level / 100:g}" if 1 < level < 100 else "for 95% write 0.95"
        raise NoAnswer(f"{name} must be between 0 and 1, not {level:g}", hint)
    return float(level)


def generator(rng: Any, random_state: Any = None) -> np.random.Generator:
    """Return a generator, from a seed or a generator that has our name or scipy's."""
    if rng is not None and random_state is not None:
        raise NoAnswer("rng and random_state are the same thing", "give only one")
    seed = random_state if rng is None else rng
    legacy = isinstance(seed, np.random.RandomState)
    return np.random.default_rng(seed.randint(2**31, size=4) if legacy else seed)


def numbers(values: Any, name: str, missing: float | None = None) -> Array:
    """Return an array of floats, of any shape. NaN is refused, unless `missing` takes its place."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise NoAnswer(f"{name} must be numbers", "remove or convert any text and missing values") from None
    if missing is not None:
        return np.where(np.isnan(array), missing, array)
    if np.isnan(array).any():
        place = f" at position {np.isnan(array).argmax() + 1}" if array.ndim else ""
        raise NoAnswer(f"{name} have a missing value (NaN){place}", "remove it, or fill it in")
    return array


def probabilities(values: Any) -> Array:
    """Return an array of numbers from 0 to 1."""
    chances = numbers(values, "the probabilities")
    if ((chances < 0) | (chances > 1)).any():
        raise NoAnswer("a probability must be between 0 and 1", "for 95% write 0.95")
    return chances


def times(values: Any, name: str = "the times", missing: float | None = None) -> Array:
    """Return a list, an array or a pandas column as a new flat array of floats: finite, or `missing`."""
    if getattr(getattr(values, "dtype", None), "kind", "f") in "mM":
        raise NoAnswer(f"{name} are dates or durations", "convert them to ages in one unit, such as hours")
    if np.ma.is_masked(values):
        values = np.ma.filled(values.astype(float), np.nan)
    array = np.atleast_1d(numbers(values, name, missing))
    if array.ndim != 1:
        raise NoAnswer(f"{name} must be one list or column, not a table of shape {array.shape}")
    if missing is None and np.isinf(array).any():
        raise NoAnswer(f"{name} must be finite, but position {np.isinf(array).argmax() + 1} is infinite")
    return array.copy()
