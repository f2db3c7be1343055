"""The life test behind chapter 1's explorers, and the controls that they share."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.controls import Choice, Control, Slider

Data = nf.Sample | ArrayLike | None

_PUBLISHED_UNITS = 30
_SIMULATED_RATE = 0.6  # close to the estimate from the published times
_RECORDS_AHEAD = 20
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class LifeTest:
    """The user's test, or the paper's 30 times, which a slider n other than 30 swaps for a simulated test.

    Plain times are a complete test. The slider m winds the test back, and the later failures can be revealed.
    """

    def __init__(self, data: Data) -> None:
        self.own = data is not None
        if not isinstance(data, nf.Sample):
            times = nf.life_data(nf.datasets.repairable_items() if data is None else data).values
            data = nf.censored(times, len(times))
        self.whole = data
        # With withdrawals, winding back would change what the ranks mean.
        self.least_m = data.m if len(data.withdrawn) else min(data.first, data.m)
        if data.scheme.lower or data.scheme.n - self.least_m < 2:
            raise ValueError(
                "these explorers need a life test with two failures still to come: "
                "give at least three times, or censored(times, n) with a larger n"
            )
        mean_life = data.time_on_test / max(len(data.values), 1)
        self.unit = 10.0 ** round(math.log10(mean_life)) if mean_life > 0 else 1.0

    def last_rank(self, values: Any) -> int:
        """The last rank that a slider may ask for."""
        n = self.whole.scheme.n if self.own else values.n
        return self.whole.m + _RECORDS_AHEAD if math.isinf(n) else n

    def size_controls(self, ahead: int = 2, m: int = 20) -> list[Control]:
        """The sliders n and m, which leave `ahead` failures to come. The user's data have no n."""
        if not self.own:
            return [
                Slider("n", "units on test", _PUBLISHED_UNITS, 5, 200, main=False),
                Slider("m", "failures seen", m, 1, lambda v: v.n - ahead),
            ]
        whole = self.whole
        default = whole.m if whole.running else 2 * whole.m // 3
        return [Slider("m", "failures seen", default, self.least_m, min(whole.m, whole.scheme.n - ahead))]

    def prior_controls(self, alpha: float = 0, beta: float = 0, main: bool = False) -> list[Control]:
        """The sliders α and β, with β in the data's unit of time."""
        unit = self.unit
        return [
            Slider("alpha", "prior failures", alpha, 0, 20, 0.5, main=main, colour=style.PRIOR),
            Slider(
                "beta",
                "prior time on test",
                beta * unit,
                0,
                40 * unit,
                unit / 2,
                main=main,
                colour=style.PRIOR,
            ),
        ]

    def fit(self, n: int | None, m: int, alpha: float, beta: float) -> SimpleNamespace:
        """Return the posterior after m failures, the later failures if known, and their source."""
        whole, source = self.whole, ""
        if n is not None and n != _PUBLISHED_UNITS:
            whole = nf.censored(nf.Exponential().given(_SIMULATED_RATE).simulate(n, rng=n), n)
            source = f"a simulated test of {n} units"
        count = m - whole.first + 1
        sample = whole if m == whole.m else nf.Sample(whole.values[:count], whole.scheme, whole.first)
        return SimpleNamespace(
            posterior=nf.Exponential(nf.GammaPrior(alpha, beta)).fit(sample),
            sample=sample,
            later=whole.values[count:],
            source=source,
            opening=f"In {source}, after" if source else "After",
        )


def view_control(default: str, main: bool) -> Control:
    """The choice between drawing failure times and drawing the waits between them."""
    return Choice("view", "drawn in", default, ["failure times", "spacings"], main=main)


def in_view(times: NDArray[Any], start: float, view: str) -> NDArray[Any]:
    """Rows of failure times, as they are or as spacings."""
    return np.diff(times, prepend=start) if view == "spacings" else times


def symbol(letter: str, index: int) -> str:
    """A letter with a subscript, as in T₂₁."""
    return letter + str(index).translate(_SUBSCRIPTS)
