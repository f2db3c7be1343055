"""The right answer to an exercise, and what to say to each kind of attempt."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

WRONG = "Not yet. Read the hint, and try again."
_CLOSE = 4  # this many tolerances away may be no more than early rounding


class Case(NamedTuple):
    """Attempts that get one reply: each number within its margin of its value. None allows any number."""

    values: Sequence[float]
    margins: Sequence[float | None]
    reply: str
    right: bool = False

    def holds(self, attempt: Sequence[float]) -> bool:
        parts = zip(attempt, self.values, self.margins, strict=True)
        return all(margin is None or abs(given - value) <= margin for given, value, margin in parts)


@dataclass(frozen=True)
class Answer:
    """What an exercise asks for, with its computed value.

    Parameters
    ----------
    asks
        The name of the one number, or the names of several.
    value
        The right number or numbers. An int must be met exactly.
    mistakes
        For each usual mistake, what went wrong and the value that it gives.
    tolerance
        The relative error that is still right.
    within
        An absolute error to allow instead.
    """

    asks: str | Sequence[str]
    value: Any
    mistakes: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    tolerance: float = 0.01
    within: float | None = None

    def __post_init__(self) -> None:
        right = self._near(self.value, "")
        for reply, value in self.mistakes.items():
            if right.holds(self._near(value, reply).values):
                raise ValueError(f"the mistake {reply!r} gives {value}, which passes for the right answer")

    @property
    def names(self) -> list[str]:
        """What each number is."""
        return [self.asks] if isinstance(self.asks, str) else list(self.asks)

    def cases(self) -> Iterator[Case]:
        """The replies, of which the first that holds is given. A static page works from the same list."""
        right = self._near(self.value, "Right.")._replace(right=True)
        yield right
        for reply, value in self.mistakes.items():
            yield self._near(value, f"Not yet. {reply}")
        values, margins = list(right.values), [margin or 0.0 for margin in right.margins]
        if len(values) == 2:
            yield Case(values[::-1], margins[::-1], f"Not yet. Give the {self.names[0]} first.")
        if all(0 < value < 1 for value in values):
            reply = "Not yet. If that is a percentage, give it as a fraction: 0.5 for 50%."
            yield Case([100 * value for value in values], [100 * margin for margin in margins], reply)
        reply = "Close, but not close enough. Check the method, and round only at the end."
        yield Case(values, [_CLOSE * margin for margin in margins], reply)
        if len(values) > 1:
            for place, name in enumerate(self.names):
                others = [None if at == place else margin for at, margin in enumerate(margins)]
                yield Case(values, others, f"Not yet. Look again at the {name}; the rest is right.")

    def _near(self, value: Any, reply: str) -> Case:
        values = [float(number) for number in np.ravel(_listed(value))]
        if len(values) != len(self.names) or not all(map(math.isfinite, values)):
            raise ValueError(f"{value} is not one finite number for each of {self.names}")
        whole = [isinstance(number, Integral) for number in _listed(self.value)]
        margins = [
            self.within if self.within is not None else 0.0 if exact else self.tolerance * abs(number)
            for number, exact in zip(values, whole, strict=True)
        ]
        return Case(values, margins, reply)


def _listed(value: Any) -> list[Any]:
    return list(value) if np.iterable(value) else [value]
