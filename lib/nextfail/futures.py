"""What is still to come of a scheme, and the checks of a question about it."""

import math
from typing import Any, NamedTuple

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.gaps import Gap
from nextfail.samples import Sample
from nextfail.schemes import Scheme, as_scheme
from nextfail.validation import number, whole


class Future(NamedTuple):
    """The ranks of a scheme after the `seen` ones, from the age `start`, which is None in a new sample."""

    scheme: Scheme
    seen: int = 0
    start: float | None = None

    @classmethod
    def of(cls, sample: Sample, new: Scheme | int | None = None) -> "Future":
        """Return the rest of a sample, or else all of a `new` one."""
        return cls(sample.scheme, sample.m, sample.end) if new is None else cls(as_scheme(new))

    @property
    def progress(self) -> str:
        """How far the sample has come, in words."""
        return f"{self.seen}{'' if math.isinf(self.scheme.n) else f' of {self.scheme.n}'} seen"

    def name(self, rank: int) -> str:
        """Return what one rank is called."""
        return f"rank {int(rank)} of {'new ' * (self.start is None)}{self.scheme!r}"

    def gap_to(self, rank: Any) -> Gap:
        """Return the gap from now to a rank, which must be still to come."""
        if not isinstance(rank, int) and np.ndim(rank):
            raise NoAnswer("predict takes one rank", "for several, use predict_ranks(ranks)")
        if (rank := whole(rank, "the rank")) <= self.seen:
            raise NoAnswer(f"rank {rank} has already failed ({self.progress})", self._way_out)
        if rank > self.scheme.n:
            raise NoAnswer(f"rank {rank} is past the last rank, {self.scheme.n}", self._way_out)
        return self.scheme.gap(self.seen, rank)

    def window(self, after: float | None, by: float, least: float) -> tuple[float | None, float]:
        """Return the ages between which a count runs, for lives that are not below `least`."""
        scheme, seen, start = self
        if seen == scheme.n:
            raise NoAnswer(f"no unit is still running ({self.progress})", "pass $new")
        by, after = number(by, "by"), None if after is None else number(after, "after")
        forward, side = (-1, "above") if scheme.lower else (1, "before")
        for name, t in (("after", after), ("by", by)):
            if t is not None and start is not None and forward * (t - start) < 0:
                raise NoAnswer(
                    f"{name} = {t:g} is {side} {start:g}, which the test has already reached",
                    "times are ages since its start, not waits from now",
                )
            if t is not None and t < least:
                raise NoAnswer(f"{name} = {t:g} is negative", "times are ages since the start of the test")
        if after is not None and forward * (by - after) < 0:
            raise NoAnswer(f"by = {by:g} is {side} after = {after:g}", "swap them")
        if after is not None and not (math.isinf(scheme.n) or scheme.rate(scheme.n) == scheme.fall):
            raise NoAnswer("after= needs order statistics or Records", "for this scheme count from its start")
        return after, by

    @property
    def _way_out(self) -> str:
        if self.seen == self.scheme.n:
            return "no unit is still running, so pass $new"
        last = "or later" if math.isinf(self.scheme.n) else f"to {self.scheme.n}"
        return f"ask for {self.seen + 1} {last}" + ", or pass $new" * (self.start is not None)
