"""The user's data as a life test that the slider m winds back."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.widgets.controls import Slider

Data = nf.Sample | ArrayLike | None


class LifeTest:
    """A sample, or plain times as a test that ran to its end. The default is the repairable items.

    With `any_scheme`, upper records and generalized order statistics are taken too.
    """

    def __init__(self, data: Data, any_scheme: bool = False) -> None:
        if not isinstance(data, nf.Sample):
            data = nf.life_data(nf.datasets.repairable_items() if data is None else data)
        if data.scheme.lower:
            raise ValueError("this explorer is for values that rise: for lower records see chapter 3")
        if not isinstance(data.scheme, nf.OrderStatistics) and (len(data.withdrawn) or not any_scheme):
            raise ValueError("this explorer needs a life test: pass times, censored(...) or life_data(...)")
        self.whole = data

    def seen(self, m: int, n: int | None = None) -> nf.Sample:
        """The test as it stood at its m-th failure, or as if `n` units had given the same failures."""
        whole, gone = self.whole, self.withdrawn(m)
        scheme = whole.scheme
        if isinstance(scheme, nf.OrderStatistics):
            scheme = nf.OrderStatistics((n or whole.n) - gone)
        values, until = whole.values[: m - whole.first + 1], whole.until if m == whole.m else None
        return nf.Sample(values, scheme, whole.first, until=until, withdrawn=whole.withdrawn[:gone])

    def withdrawn(self, m: int) -> int:
        """How many units had left by then. Those that left later were still running."""
        whole = self.whole
        now = np.inf if m == whole.m else whole.values[m - whole.first]
        return int(np.searchsorted(whole.withdrawn, now))

    def later(self, m: int) -> NDArray[np.float64]:
        """The failures after the m-th, up to the next withdrawal, which leaves later ranks unknown."""
        whole = self.whole
        later = whole.values[m - whole.first + 1 :]
        return later[later <= whole.withdrawn[self.withdrawn(m) :].min(initial=np.inf)]

    def seen_control(self, ahead: int = 1, main: bool = True) -> Slider:
        """The slider m, which leaves `ahead` failures to come. A finished test opens two thirds through."""
        whole = self.whole
        first, last = min(whole.first, whole.m), whole.m
        while last >= first and whole.n - self.withdrawn(last) - last < ahead:
            last -= 1
        if last < first:
            raise ValueError(
                f"this explorer needs {'two failures' if ahead > 1 else 'a failure'} still to come: "
                "give more times, or censored(times, n) with a larger n"
            )
        start = last if whole.running else 2 * whole.m // 3
        return Slider("m", "failures seen", start, first, last, main=main, colour=style.DATA)
