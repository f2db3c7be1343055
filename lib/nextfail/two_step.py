"""The two-step region of a pair (Asgharzadeh, Marchand and Saadati Nik, 2024, section 3.3)."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .numerics import Array, quiet
from .predictive import Interval
from .regions import Region
from .validation import number, probability_level
from .waits import Waits

if TYPE_CHECKING:
    from .pairs import Pair

_FORMS = ("centred", "upper", "lower")
_DRAWN_TAIL = 1e-3  # the probability beyond the point where an endless side's outline stops


class TwoStep(Region):
    """An interval for failure r and, for each time in it, an interval for failure s.

    Where a step is a lower bound the area is infinite, and the outline stops at that step's 99.9% point.

    Attributes
    ----------
    first : Interval
        The times of failure r.
    """

    @quiet
    def __init__(self, pair: "Pair", level: float, forms: tuple[str, str], first_level: float | None) -> None:
        for form in forms:
            if form not in _FORMS:
                raise ValueError(f"a step is 'centred', 'upper' or 'lower', not {form!r}")
        first_level = math.sqrt(level) if first_level is None else probability_level(first_level)
        if first_level <= level:
            raise ValueError(
                f"first_level = {first_level:g} leaves the second step no room: put it above {level:g}"
            )
        self.ranks, self.level, self._start, self._pair = pair.ranks, level, pair._start, pair
        self._forms, self._levels = forms, (first_level, level / first_level)
        self._range = self._first_step()
        self.first = Interval(self._start + self._range[0], self._start + self._range[1])

    @quiet
    def second(self, x_r: float) -> Interval:
        """Return the times of failure s, given that failure r comes at the age x_r."""
        lower, upper = self._solve(self._pair._first_waits([number(x_r, "x_r")]))
        return Interval(float(x_r + max(lower[0], 0)), float(x_r + upper[0]))

    @cached_property
    @quiet
    def volume(self) -> float:
        """The area."""
        if "lower" in self._forms:
            return math.inf
        waits, lower, upper = self._edges
        return float(np.trapezoid(upper - lower, waits))

    def _holds(self, spacings: Array) -> Array:
        inside = (spacings[:, 0] >= self._range[0]) & (spacings[:, 0] <= self._range[1])
        if inside.any():
            lower, upper = self._slices(spacings[inside, 0])
            inside[inside] = (spacings[inside, 1] >= lower) & (spacings[inside, 1] <= upper)
        return inside

    def _outline(self) -> Array:
        waits, lower, upper = (each[::20] for each in self._edges)
        if self._forms[1] == "lower":
            far = _DRAWN_TAIL * self._levels[1]
            upper = self._pair._second_waits(waits).half_widths(np.zeros(len(waits)), far)
        return np.column_stack([np.r_[waits, waits[::-1]], np.r_[lower, upper[::-1]]])

    def _first_step(self) -> tuple[float, float]:
        theta, gap, level = self._pair._theta, self._pair._gaps[0], self._levels[0]
        if self._forms[0] != "centred":
            wait = self._pair._posterior._wait(theta, gap, 0.0, "the first wait")
            return (
                (0.0, wait.upper_bound(level))
                if self._forms[0] == "upper"
                else (wait.lower_bound(level), math.inf)
            )
        mean = gap.mean * theta.mean(-1)
        if math.isinf(mean):
            raise ValueError(
                "the two-step region is centred on a mean, and there is none unless m + α > 1: "
                "observe a second failure, raise the prior's alpha, or use hpd(level)"
            )
        waits = Waits(theta, gap, lambda v, zero: zero, np.zeros(1))
        half = waits.half_widths(np.array([mean]), 1 - level).item()
        return max(mean - half, 0.0), mean + half

    @cached_property
    def _edges(self) -> tuple[Array, Array, Array]:
        """Return many first waits, and the ends of the second step at each."""
        low, high = self._range
        if self._forms[0] == "lower":
            high = float(self._pair.first.isf(_DRAWN_TAIL * self._levels[0])) - self._start
        waits = self._unit * np.expm1(np.linspace(*np.log1p(np.array([low, high]) / self._unit), 2001))
        return waits, *self._slices(waits)

    @cached_property
    def _unit(self) -> float:
        """The first wait that starts to tell about θ. The edges are smooth in log(unit + wait)."""
        gap = self._pair._gaps[0]
        return gap.mean / gap.steps / self._pair._theta.mean()

    def _slices(self, waits: Array) -> tuple[Array, Array]:
        """Return the second step's ends: solved at a few first waits, and interpolated between many."""
        from scipy.interpolate import make_interp_spline

        x = np.log1p(np.minimum(waits / self._unit, 1e150))
        knots = np.linspace(x.min(), x.max() + 1e-3, 10 + math.ceil(np.ptp(x) / 0.25))
        if len(waits) <= len(knots):
            lower, upper = self._solve(waits)
        else:
            ends = np.stack(self._solve(self._unit * np.expm1(knots)), axis=1)
            finite = np.isfinite(ends[0])
            spline = make_interp_spline(knots, np.where(finite, ends, 0) * np.exp(-knots)[:, None], k=7)
            lower, upper = np.where(finite, spline(x) * np.exp(x)[:, None], np.inf).T
        return np.maximum(lower, 0), upper

    def _solve(self, waits: Array) -> tuple[Array, Array]:
        """Return the second step's ends, before the cut at zero."""
        laws, form, level = self._pair._second_waits(waits), self._forms[1], self._levels[1]
        centres = laws.means() if form == "centred" else np.zeros(len(waits))
        half = laws.half_widths(centres, level if form == "lower" else 1 - level)
        return (half, np.full(len(waits), np.inf)) if form == "lower" else (centres - half, centres + half)
