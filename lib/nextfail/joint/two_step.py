"""The two-step region of a pair (Asgharzadeh, Marchand and Saadati Nik, 2024, section 3.3)."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from nextfail.advice import NoAnswer
from nextfail.arrays import Array, quiet
from nextfail.distribution import Interval
from nextfail.joint.regions import TOO_VAGUE, Region
from nextfail.joint.waits import Waits
from nextfail.validation import number, probability_level

if TYPE_CHECKING:
    from nextfail.joint.pairs import Pair

_FORMS = ("centred", "upper", "lower")
_SOLVED_AT_MOST = 30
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
                raise NoAnswer(f"a step is 'centred', 'upper' or 'lower', not {form!r}")
        first_level = math.sqrt(level) if first_level is None else probability_level(first_level)
        if first_level <= level:
            raise NoAnswer(
                f"first_level = {first_level:g} leaves the second step no room", f"put it above {level:g}"
            )
        self.ranks, self.level, self._start, self._pair = pair.ranks, level, pair._start, pair
        self._forms, self._levels = forms, (first_level, level / first_level)
        self._range = self._first_step()
        if self._range[0 if forms[0] == "lower" else 1] > 1e100 * self._unit:
            raise NoAnswer(TOO_VAGUE)
        self.first = Interval(self._start + self._range[0], self._start + self._range[1])

    @quiet
    def second(self, x_r: float) -> Interval:
        """Return the times of failure s, given that failure r comes at the age x_r."""
        lower, upper = self._slices(self._pair._first_waits([number(x_r, "x_r")]))
        return Interval(float(x_r + lower[0]), float(x_r + upper[0]))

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
            wait = theta.wait(gap, 0.0, "the first wait")
            return (
                (0.0, wait.upper_bound(level))
                if self._forms[0] == "upper"
                else (wait.lower_bound(level), math.inf)
            )
        mean = gap.mean * theta.mean(-1)
        if math.isinf(mean):
            raise NoAnswer(
                "the two-step region is centred on a mean, and there is none unless m + α > 1",
                "observe a second failure, raise the prior's alpha, or use hpd(level)",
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
        logs = np.linspace(math.log1p(low / self._unit), math.log1p(high / self._unit), 2001)
        waits = self._unit * np.expm1(logs)
        return waits, *self._slices(waits)

    @cached_property
    def _unit(self) -> float:
        """The first wait that starts to tell about θ. The edges are smooth in log(unit + wait)."""
        gap = self._pair._gaps[0]
        return gap.mean / gap.steps / self._pair._theta.mean()

    def _slices(self, waits: Array) -> tuple[Array, Array]:
        """Return the second step's ends: solved at a few first waits, and interpolated between many."""
        if len(waits) <= _SOLVED_AT_MOST:
            lower, upper = self._solve(waits)
        else:
            x = np.log1p(np.minimum(waits / self._unit, 1e150))
            lower, upper = self._spline(x.min(), x.max() + 1e-3)(x).T * np.exp(x)
        if self._forms[1] == "lower":
            return upper, np.full(len(waits), np.inf)
        return np.maximum(lower, 0), upper

    def _spline(self, low: float, high: float) -> Callable[[Array], Array]:
        """Interpolate the ends over unit + wait, halving each cell whose middle the spline misses."""
        from scipy.interpolate import make_interp_spline

        def ends(x: Array) -> Array:
            return np.stack(self._solve(self._unit * np.expm1(x)), axis=1) * np.exp(-x)[:, None]

        knots, step = np.linspace(low, high, 8 + math.ceil((high - low) / 0.4), retstep=True)
        values, middles = ends(knots), knots[:-1] + step / 2
        for _ in range(16):
            found, step = ends(middles), step / 2
            errors = abs(make_interp_spline(knots, values, k=5)(middles) - found).max(axis=1)
            rough = middles[errors > 1e-5 * (found[:, 1] - found[:, 0])]
            order = np.argsort(np.r_[knots, middles])
            knots, values = np.r_[knots, middles][order], np.r_[values, found][order]
            middles = np.r_[rough - step / 2, rough + step / 2]
            if not 0 < len(middles) < 1000:
                break
        return make_interp_spline(knots, values, k=5)

    def _solve(self, waits: Array) -> tuple[Array, Array]:
        """Return the ends of the second step before the cut at zero. A bound b comes as (-b, b)."""
        laws, form, level = self._pair._second_waits(waits), self._forms[1], self._levels[1]
        centres = laws.means() if form == "centred" else np.zeros(len(waits))
        half = laws.half_widths(centres, level if form == "lower" else 1 - level)
        return centres - half, centres + half
