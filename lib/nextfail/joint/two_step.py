"""The two-step region of a pair (Asgharzadeh, Marchand and Saadati Nik, 2024, section 3.3).

P(T_r ∈ A) · P(T_s ∈ B(x) | T_r = x) = level,    for every x in A.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.distribution import Interval
from nextfail.joint.regions import TOO_VAGUE, Region
from nextfail.validation import number, numbers

FORMS = ("equal-tailed", "centred", "upper", "lower")
_DRAWN_TAIL = 1e-3  # the probability beyond the point where an endless side's outline stops
_FEWEST_KNOTS = 6  # that a spline of degree 5 takes
_SPLINE_ERROR = 1e-4  # relative, before a last halving of the cells divides it by 2⁶
_EDGE_POINTS = 2001  # with these the trapezoid rule has an area to six digits


class Step(NamedTuple):
    """One step: an interval for a wait, of some form and probability.

    Two positive waits fix it, its *marks*: its centre and half its width, or else two quantiles.
    """

    form: str
    level: float

    @property
    def tails(self) -> Array:
        """The probabilities above those quantiles. A lower bound's second is where its outline stops."""
        level, miss = self.level, 1 - self.level
        one_sided = {"upper": [miss, miss], "lower": [level, _DRAWN_TAIL * level]}
        return np.array(one_sided.get(self.form, [1 - miss / 2, miss / 2]))

    def ends(self, marks: Array, drawn: bool = False) -> tuple[Array, Array]:
        """Return the interval for each row of marks, with an endless one cut short if it is `drawn`."""
        one, other = marks.T
        if self.form == "centred":
            return np.maximum(one - other, 0), one + other
        lower = np.zeros_like(one) if self.form == "upper" else one
        return lower, np.full_like(one, np.inf) if self.form == "lower" and not drawn else other


@dataclass(eq=False, repr=False)
class TwoStep(Region):
    """An interval for failure r and, for each time in it, an interval for failure s.

    Where a step is a lower bound the area is infinite, and the outline stops at that step's 99.9% point.
    """

    _steps: tuple[Step, Step]
    _first_marks: Array
    _second_marks: Callable[[Array], Array]  # a row for each first wait
    _unit: float  # the wait for one failure. The second step's marks are smooth in log(unit + wait).

    def __post_init__(self) -> None:
        if not self._first_marks[int(self._steps[0].form != "lower")] < 1e100 * self._unit:
            raise NoAnswer(*TOO_VAGUE)

    @property
    def first(self) -> Interval:
        """The times of failure r."""
        return Interval(*(float(self.start + wait) for wait in self._steps[0].ends(self._first_marks)))

    @quiet
    def second(self, x_r: float) -> Interval:
        """Return the times of failure s, given that failure r comes at the age x_r."""
        marks = self._second_marks(first_waits([number(x_r, "x_r")], self.start))
        return Interval(*(float(x_r + wait) for wait in self._steps[1].ends(marks[0])))

    @cached_property
    @quiet
    def volume(self) -> float:
        """The area."""
        if any(step.form == "lower" for step in self._steps):
            return math.inf
        waits, lower, upper = self._edges
        return float(np.trapezoid(upper - lower, waits))

    def contains_spacings(self, spacings: Array) -> Array:
        (early, late), (low, high) = spacings.T, self._steps[0].ends(self._first_marks)
        inside = (early >= low) & (early <= high)
        if inside.any():
            marks = self._second_marks if inside.sum() < 2 * _FEWEST_KNOTS else self._interpolated
            lower, upper = self._steps[1].ends(marks(early[inside]))
            inside[inside] = (late[inside] >= lower) & (late[inside] <= upper)
        return inside

    def outline_spacings(self) -> Array:
        waits, lower, upper = (each[:: _EDGE_POINTS // 100] for each in self._edges)
        return np.column_stack([np.r_[waits, waits[::-1]], np.r_[lower, upper[::-1]]])

    @cached_property
    def _edges(self) -> tuple[Array, Array, Array]:
        """Return many first waits, and the ends of the second step at each, as they are drawn."""
        low, high = np.log1p(np.array(self._steps[0].ends(self._first_marks, drawn=True)) / self._unit)
        waits = self._unit * np.expm1(np.linspace(low, high, _EDGE_POINTS))
        return waits, *self._steps[1].ends(self._interpolated(waits), drawn=True)

    def _interpolated(self, waits: Array) -> Array:
        """Return the second step's marks from a spline, whose cells are halved where it misses a middle."""
        from scipy.interpolate import make_interp_spline

        def log_marks(x: Array) -> Array:
            logs = np.log(self._second_marks(self._unit * np.expm1(x)))
            if not np.isfinite(logs).all():
                raise NoAnswer(*TOO_VAGUE)
            return logs

        x = np.log1p(np.minimum(waits / self._unit, 1e150))
        count = _FEWEST_KNOTS + int(np.ptp(x))
        knots, step = np.linspace(x.min(), x.max() + 1e-3, count, retstep=True)  # even if all x are equal
        values, middles = log_marks(knots), knots[:-1] + step / 2
        while 0 < len(middles) < 200 + count and step > 1e-5:  # beyond these, only rounding is left
            found, step = log_marks(middles), step / 2
            errors = abs(make_interp_spline(knots, values, k=5)(middles) - found).max(axis=1)
            order = np.argsort(np.r_[knots, middles])
            knots, values = np.r_[knots, middles][order], np.r_[values, found][order]
            middles = np.add.outer(middles[errors > _SPLINE_ERROR], [-step / 2, step / 2]).ravel()
        return np.exp(make_interp_spline(knots, values, k=5)(x))


def first_waits(x_r: ArrayLike, start: float) -> Array:
    """Return the waits from now until the given times of failure r."""
    waits = np.asarray(numbers(x_r, "the times x_r") - start)
    if not np.all((waits >= 0) & (waits < np.inf)):
        raise NoAnswer(
            f"x_r must be finite and not before {start:g}, which the test has already reached",
            "times are ages since its start, not waits from now",
        )
    return waits
