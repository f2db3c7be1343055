"""Exercises that check an answer. The module `chapterN` holds chapter N's, in a dict `EXERCISES`."""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module

from .answer import Answer
from .checking import Exercise

__all__ = ["catalogue", "exercise"]


def catalogue() -> dict[str, Callable[[], Answer]]:
    """For each exercise that checks itself, by number, the function that computes its answer."""
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    chapters = (import_module(f"{__name__}.{name}") for name in names if name.startswith("chapter"))
    return {number: solve for chapter in chapters for number, solve in chapter.EXERCISES.items()}


@cache
def exercise(number: str) -> Exercise:
    """An exercise of the book, by its number: ``exercise("1.2").check(value)``."""
    if not isinstance(number, str):  # as a float, 1.10 would be 1.1
        raise ValueError(f'write the number of the exercise in quotes, as in exercise("{number}")')
    known = catalogue()
    if number not in known:
        raise ValueError(f"exercise {number!r} has no number to check: choose from {', '.join(known)}")
    return Exercise(number, known[number]())
