"""The life test behind chapter 1's explorers, and the controls that they share."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.explorers.life_test import Data, LifeTest
from nextfail_workbook.widgets.controls import Choice, Control, Slider

_PUBLISHED_UNITS = 30
_SIMULATED_RATE = 0.6  # close to the estimate from the published times
_RECORDS_AHEAD = 20
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Design(LifeTest):
    """The user's test, or the paper's 30 times, which a slider n other than 30 swaps for a simulated test."""

    def __init__(self, data: Data) -> None:
        super().__init__(data, any_scheme=True)
        self.own = data is not None
        mean_life = self.whole.time_on_test / max(len(self.whole.values), 1)
        self.unit = 10.0 ** round(math.log10(mean_life)) if mean_life > 0 else 1.0

    def last_rank(self, values: Any) -> int:
        """The last rank that a slider may ask for."""
        n = self.whole.n - self.withdrawn(values.m) if self.own else values.n
        return self.whole.m + _RECORDS_AHEAD if math.isinf(n) else n

    def size_controls(self, ahead: int = 2, m: int = 20) -> list[Control]:
        """The sliders n and m, which leave `ahead` failures to come. The user's data have no n."""
        if self.own:
            return [self.seen_control(ahead)]
        return [
            Slider("n", "units on test", _PUBLISHED_UNITS, 5, 200, main=False),
            Slider("m", "failures seen", m, 1, lambda v: v.n - ahead, colour=style.DATA),
        ]

    def prior_controls(self, alpha: float = 0, beta: float = 0, main: bool = False) -> list[Control]:
        """The sliders α and β, with β in the data's unit of time."""
        unit = self.unit
        look: dict[str, Any] = {"main": main, "colour": style.PRIOR}
        return [
            Slider("alpha", "prior failures", alpha, 0, 20, 0.5, **look),
            Slider("beta", "prior time on test", beta * unit, 0, 40 * unit, unit / 2, **look),
        ]

    def fit(self, n: int | None, m: int, alpha: float, beta: float) -> SimpleNamespace:
        """Return the posterior after m failures, the later failures if known, and their source."""
        test: LifeTest = self
        source = ""
        if n is not None and n != _PUBLISHED_UNITS:
            test = LifeTest(nf.Exponential().given(_SIMULATED_RATE).simulate(n, rng=n))
            source = f"a simulated test of {n} units"
        sample = test.seen(m)
        return SimpleNamespace(
            posterior=nf.Exponential(nf.GammaPrior(alpha, beta)).fit(sample),
            sample=sample,
            later=test.later(m),
            source=source,
            opening=f"In {source}, after" if source else "After",
        )


def view_control(default: str, main: bool) -> Control:
    """The choice between drawing failure times and drawing their differences."""
    return Choice("view", "drawn in", default, ["failure times", "spacings"], main=main)


def in_view(times: NDArray[Any], start: float, view: str) -> NDArray[Any]:
    """Rows of failure times, as they are or as spacings."""
    return np.diff(times, prepend=start) if view == "spacings" else times


def symbol(letter: str, index: int) -> str:
    """A letter with a subscript, as in T₂₁."""
    return letter + str(index).translate(_SUBSCRIPTS)
