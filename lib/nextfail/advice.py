"""What the library says in place of an answer, or beside one: a reason, and the way out.

A way out names the user's options by keys, as in "pass $new". Each front end spells them its own way.
"""

from dataclasses import dataclass
from string import Template
from typing import Any

IN_PYTHON = {
    "new": "new=",
    "prior": "Exponential(GammaPrior(alpha, beta))",
    "exponential": "Exponential",
    "normal": "Normal",
    "shape_prior": "shape= or sigma=, a number or a frozen scipy distribution",
    "no_failure": "Weibull(shape=2, prior=GammaPrior(1, 0)), with the shape that you know",
    "stopped_time": 'stopped="time"',
    "forecast": "forecast()",
    "step": "step=",
}


@dataclass(frozen=True)
class Caution:
    """A reason not to take an answer at face value, and the way out."""

    reason: str
    way_out: str = ""

    def worded(self, **spellings: str) -> str:
        """Return the message, with the given spellings of the options in place of Python's."""
        way_out = Template(self.way_out).safe_substitute(IN_PYTHON | spellings)
        return f"{self.reason}: {way_out}" if way_out else self.reason

    @property
    def sentence(self) -> str:
        """The message as a sentence of its own."""
        return f"{str(self)[:1].upper()}{str(self)[1:]}."

    def __str__(self) -> str:
        return self.worded()


class NoMean(float):
    """An infinite mean. It is an ordinary float, which a notebook shows with its reason."""

    WHY = "The mean is infinite, since the chance of an extreme outcome falls too slowly: use the median."

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(f"{self!r}  # {self.WHY}")


class AccuracyWarning(UserWarning):
    """A mixture's posterior or prediction has fewer correct digits than were asked for."""


class NoAnswer(ValueError):
    """A question that has no answer, or input that makes no sense. It has a `reason` and a `way_out`.

    Examples
    --------
    >>> refusal = nf.NoAnswer("no unit is still running", "pass $new")
    >>> print(refusal)
    no unit is still running: pass new=
    >>> refusal.worded(new="--new N")
    'no unit is still running: pass --new N'
    """

    def __init__(self, reason: str = "", way_out: str = "") -> None:
        super().__init__(str(Caution(reason, way_out)))
        self.reason, self.way_out = reason, way_out

    def worded(self, **spellings: str) -> str:
        """Return the message, with the given spellings of the options in place of Python's."""
        return Caution(self.reason, self.way_out).worded(**spellings)
