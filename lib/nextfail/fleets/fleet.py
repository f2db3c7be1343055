"""Units in service, how they age, and their chances of failing."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.lives import Life
from nextfail.validation import number, numbers, times

_INSTANT = 1e-8  # over a shorter share of an age, a difference of cumulative hazards has lost its digits


class Groups(NamedTuple):
    """A fleet's columns, unchecked. Condensed groups have counts that are not whole."""

    ages: Array
    counts: Array
    use: Array
    start: Array
    until: Array

    def take(self, rows: Array | slice) -> "Groups":
        """Return some of the groups."""
        return Groups(*(column[rows] for column in self))

    def ageing(self, wait: float | Array) -> Array:
        """Return min(use · (wait - start), until - age), or 0 if that is negative."""
        return np.fmax(np.minimum(self.use * (wait - self.start), self.until - self.ages), 0)

    def pace(self, wait: float | Array) -> Array:
        """Return the derivative of `ageing` in the wait."""
        return self.use * ((wait > self.start) & (self.ageing(wait) < self.until - self.ages))

    def exposed(self, after: float, within: float) -> Array:
        """Return which groups have units that age between two waits, and so can fail."""
        return (self.ageing(within) > self.ageing(after)) & (self.counts != 0)

    def chances(self, life: Life, after: float, within: float | Array, rates: bool = False) -> Array:
        """Stack a unit's chance p of failing between two waits, and perhaps dp/d`within`, by group and node.

        From the age a now to the ages b and c at the two waits, p = (S(b) - S(c)) / S(a).
        """
        upright = Groups(*(column[:, None] for column in self))
        ages, spent = upright.ages, life.hazards(upright.ages)[0]

        def gain(ageing: Array) -> tuple[Array, Array]:
            cumulative, log_hazard = life.hazards(ages + ageing)
            gained = cumulative - spent
            if (instant := ageing <= _INSTANT * ages).any():
                gained = np.where(instant, np.where(ageing > 0, ageing * np.exp(log_hazard), 0), gained)
            return abs(np.fmin(gained, 1e300)), log_hazard  # inf - inf is a sure failure

        gained, log_hazard = gain(upright.ageing(within))
        if after:
            before = gain(upright.ageing(after))[0]
            p = -np.exp(-before) * np.expm1(np.minimum(before - gained, 0))
        else:
            p = -np.expm1(-gained)
        if not rates:
            return p[None]
        return np.array([p, np.fmax(upright.pace(within) * np.exp(log_hazard - gained), 0)])


class Fleet:
    """Groups of units in service. Each argument is a number, or an array with one entry for each group.

    After a wait x from now, a group's age is min(age + use · max(x - start, 0), until).
    Failed units are not replaced.

    Parameters
    ----------
    ages : array_like
        The ages now.
    counts : array_like, optional
        The numbers of units.
    use : array_like, optional
        The ageing in one unit of calendar time, such as flying hours a month.
    start : array_like, optional
        The wait until the units enter service.
    until : array_like, optional
        The age past which a failure does not count, such as the end of the warranty.

    Examples
    --------
    >>> fleet = nf.Fleet([900, 400, 0], counts=[20, 50, 30], use=25, start=[0, 0, 6], until=1000)
    >>> fleet
    Fleet(100 units aged 0 to 900, use 25, start 0 to 6, until 1000)
    >>> fleet.ages_at(12)
    array([1000.,  700.,  150.])
    """

    def __init__(
        self,
        ages: ArrayLike,
        counts: ArrayLike = 1,
        use: ArrayLike = 1,
        start: ArrayLike = 0,
        until: ArrayLike = math.inf,
    ) -> None:
        given = {"ages": ages, "counts": counts, "use rates": use, "starts": start}
        columns = {name: times(values, f"the {name}") for name, values in given.items()}
        columns["limits (until)"] = np.array(numbers(until, "the limits (until)"), ndmin=1)
        length = next((len(column) for column in columns.values() if len(column) != 1), 1)
        for name, column in columns.items():
            if column.shape not in ((1,), (length,)):
                raise NoAnswer(
                    f"there are {column.size} {name} for {length} groups",
                    "give one number, or one for each group",
                )
            if (column < 0).any():
                raise NoAnswer(
                    f"the {name} must not be negative, but one is {column.min():g}",
                    "a unit not yet shipped has age 0, and its delay is start=" if name == "ages" else "",
                )
        self.groups = Groups(*(np.broadcast_to(column, length) for column in columns.values()))
        if (self.groups.counts % 1).any():
            raise NoAnswer("the counts must be whole numbers", "round them")
        if not self.size:
            raise NoAnswer("the fleet has no units", "give at least one age, with a count above 0")

    ages = property(lambda self: self.groups.ages, doc="The groups' ages now.")
    counts = property(lambda self: self.groups.counts.astype(int), doc="The groups' numbers of units.")
    use = property(lambda self: self.groups.use, doc="The groups' ageing in one unit of calendar time.")
    start = property(lambda self: self.groups.start, doc="The groups' waits until they enter service.")
    until = property(lambda self: self.groups.until, doc="The ages past which failures do not count.")

    @property
    def size(self) -> int:
        """The number of units."""
        return int(self.groups.counts.sum())

    @quiet
    def ages_at(self, wait: float) -> Array:
        """Return the groups' ages after a wait from now. A group already past its limit keeps its age."""
        return self.groups.ages + self.groups.ageing(checked_wait(wait, "the wait"))

    def __repr__(self) -> str:
        def extent(column: Array) -> str:
            return " to ".join(f"{end:g}" for end in dict.fromkeys([column.min(), column.max()]))

        options = [("use", self.use, 1), ("start", self.start, 0), ("until", self.until, math.inf)]
        unusual = "".join(
            f", {name} {extent(column)}" for name, column, usual in options if (column != usual).any()
        )
        return f"Fleet({self.size} unit{'s' * (self.size > 1)} aged {extent(self.ages)}{unusual})"


def checked_wait(value: float, name: str) -> float:
    """Return a wait from now, which may be infinite."""
    wait = value if isinstance(value, float) and math.isinf(value) else number(value, name)
    if wait < 0:
        raise NoAnswer(f"{name} = {wait:g} is negative", "a forecast's times are waits from now")
    return wait
