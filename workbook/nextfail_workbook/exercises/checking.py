"""Holds a student's attempt against an answer."""

import html
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from nextfail_workbook.widgets import frames

from .answer import WRONG, Answer

MIME = "application/vnd.nextfail.exercise+json"


@dataclass(frozen=True, repr=False)
class Verdict:
    """The reply to an attempt. It is true if the attempt was right."""

    right: bool
    reply: str
    box: dict[str, Any]  # all that a static page needs to give the same replies

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.reply

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        markup = f"<p>{'✓ ' if self.right else ''}{html.escape(self.reply)}</p>"
        data: dict[str, Any] = {"text/plain": self.reply, "text/html": markup}
        return data | ({MIME: self.box} if os.environ.get(frames.VARIABLE) else {})


class Exercise:
    """An exercise that can tell whether an answer is right."""

    def __init__(self, number: str, answer: Answer) -> None:
        self.number, self._names, self._cases = number, answer.names, list(answer.cases())

    def check(self, *value: Any) -> Verdict:
        """Say whether a number is right; or several numbers, one by one or as a pair, list or interval."""
        cases = [case._asdict() for case in self._cases]
        box = {"number": self.number, "names": self._names, "cases": cases, "otherwise": WRONG}
        return Verdict(*self._judge(value), box)

    def _judge(self, given: tuple[Any, ...]) -> tuple[bool, str]:
        parts = [part for one in given for part in (one if _is_several(one) else [one])]
        if not parts or any(part is ... or part is None for part in parts):
            return False, f"No answer yet. {self!r}"
        try:
            attempt = [float(np.asarray(part).item()) for part in parts]
        except (TypeError, ValueError, OverflowError):
            attempt = []
        if len(attempt) != len(self._names) or np.isnan(attempt).any():
            return False, f"That cannot be checked. {self!r}"
        return next(((case.right, case.reply) for case in self._cases if case.holds(attempt)), (False, WRONG))

    def __repr__(self) -> str:
        count = "one number" if len(self._names) == 1 else f"{len(self._names)} numbers"
        return f"Exercise {self.number} asks for {count}: {'; '.join(self._names)}."


def _is_several(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str | bytes)
