"""What a file was read as, and what was passed over."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook.drawing.phrases import counted

from . import rounding
from .options import Options


@dataclass(frozen=True)
class Ignored:
    """A column that was not read, although it varies.

    Attributes
    ----------
    name : str
        As an option takes it: the column's name, or else its position.
    kind : str
        What the name suggests: "stress", "entry", or "" for nothing.
    levels : dict
        The sample of each value. Empty if the column cannot divide the units: it names them, or
        tells how they ended.
    binned : bool
        Whether the values are too many for ``--group``. The levels are then ranges, in rising order.
    values : int
        The number of different values.
    """

    name: str
    kind: str = ""
    levels: Mapping[str, nf.Sample] = field(default_factory=dict)
    binned: bool = False
    values: int = 0


@dataclass(frozen=True)
class Reading:
    """A sample, with the name of its source and notes on how that was understood.

    Attributes
    ----------
    groups : dict
        With ``--group``, the reading of each value. `sample` is then their pool.
    ignored : tuple of Ignored
        The columns that vary and were not read.
    readouts : sequence of float
        Every age listed, those at which nothing failed included.
    time : str
        The name of the first column that gave the ages.
    unit : str
        The ages' unit if the file names it, as "hours", or "days" for dates.
    """

    sample: nf.Sample
    name: str = "the data"
    notes: tuple[str, ...] = ()
    options: Options | None = None
    groups: Mapping[str, "Reading"] = field(default_factory=dict)
    ignored: tuple[Ignored, ...] = ()
    readouts: ArrayLike = field(default=(), repr=False, compare=False)
    time: str = ""
    unit: str = ""

    @property
    def summary(self) -> str:
        """As in '22 failures of 82 units, 60 still running at 24'."""
        sample = self.sample
        parts = [f"{counted(sample.m, 'failure')} of {counted(sample.n, 'unit')}"]
        if sample.running:
            parts.append(f"{sample.running:,} still running at {sample.end:.12g}")
        if withdrawn := sample.in_service - sample.running:
            parts.append(f"{withdrawn:,} withdrawn earlier")
        return ", ".join(parts)

    @property
    def may_be_rounded(self) -> bool:
        """Whether every failure was taken as exact, with no word from the user on that."""
        return self.sample.m > 0 and self.sample.timed and not (self.options and self.options.rounded)

    def rounded(self, how: str) -> nf.Sample:
        """The sample that ``--rounded how`` would give."""
        step = rounding.likely_step(self.sample)
        return nf.inspections(*rounding.widened(self.sample.rows, how, step, self.readouts))
