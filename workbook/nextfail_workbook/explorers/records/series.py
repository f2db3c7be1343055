"""The series behind an explorer, and the controls that the five have in common."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import nextfail as nf
from nextfail_workbook import style
from nextfail_workbook.widgets.controls import Control, Slider

STEEL_RATE = 0.0062  # per unit of the steel data, as the paper takes it
LARGEST_K = 10


class Series:
    """Lives in the order of their arrival, with the rate that the model takes as known.

    The default is the steel data. For other data with no `rate`, one over the standard deviation
    stands in (it is right for θ = 1), and `caveat` says so.
    """

    def __init__(self, values: ArrayLike | None, rate: float | None = None) -> None:
        if values is None:
            values, rate = nf.datasets.steel_fatigue(), STEEL_RATE if rate is None else rate
        if isinstance(values, nf.Sample):
            raise ValueError(
                "this explorer finds the records itself: pass the raw series, in order of arrival"
            )
        nf.GeneralizedExponential().fit(nf.records(values, lower=True))  # refuses a bad series
        self.values = np.array(values, dtype=float, ndmin=1)
        self.caveat = ""
        if rate is None:
            spread = self.values.std() if np.ptp(self.values) else self.values[0]
            rate = float(f"{1 / spread:.2g}")
            self.caveat = f" The rate {rate:g} is only a guess from the spread: pass rate= to set it."
        self.rate: float = rate
        self.records = lru_cache(2 * LARGEST_K)(lambda k, lower=True: nf.records(self.values, k, lower))

    def fit(self, prior: Any, k: int, m: int) -> Any:
        """The posterior from the first m lower k-records."""
        return self.model(prior).fit(nf.Sample(self.records(k).values[:m], nf.Records(k, lower=True)))

    def model(self, prior: Any) -> Any:
        return nf.GeneralizedExponential(prior, rate=self.rate)

    def order_control(self, k: int, main: bool = True) -> Control:
        return Slider("k", "order of the records", k, 1, min(LARGEST_K, self.values.size), main=main)

    def record_controls(self, k: int, main: bool = True) -> list[Control]:
        """Sliders for k and m, starting with every record."""
        m = Slider(
            "m",
            "records used",
            self.values.size,
            1,
            lambda v: self.records(v.k).m,
            main=main,
            colour=style.DATA,
        )
        return [self.order_control(k, main), m]


def rank_controls(r: int, N: int, main: bool = True) -> list[Control]:
    return [
        Slider("N", "new lives", N, 1, 100, main=main),
        Slider("r", "rank to predict", r, 1, lambda chosen: chosen.N, colour=style.PREDICTION),
    ]


def prior_controls(alpha: float, beta: float) -> list[Control]:
    """Folded sliders for a Gamma prior."""
    return [
        Slider("alpha", "prior shape", alpha, 0, 20, 0.5, main=False, colour=style.PRIOR),
        Slider("beta", "prior rate", beta, 0, 10, 0.5, main=False, colour=style.PRIOR),
    ]
