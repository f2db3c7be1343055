"""Controls and axes that the explorers of several chapters share."""

import numpy as np
from numpy.typing import NDArray

from nextfail_workbook.controls import Control, Slider


def level_control(main: bool = False) -> Control:
    """The slider for λ, where the level is 1 − λ."""
    return Slider("lam", "chance of a miss", 0.05, 0.01, 0.5, 0.01, main=main)


def prior_controls(alpha: float, beta: float) -> list[Control]:
    """Folded sliders for a Gamma prior."""
    return [
        Slider("alpha", "prior shape", alpha, 0, 20, 0.5, main=False),
        Slider("beta", "prior rate", beta, 0, 10, 0.5, main=False),
    ]


def spread_over(count: int, most: int) -> NDArray[np.intp]:
    """The numbers 1 to `count`, or `most` of them from end to end."""
    return np.unique(np.linspace(1, count, min(count, most)).round().astype(np.intp))


def count_ticks(count: int, first: int = 1) -> list[int]:
    """Whole-number ticks from `first` to `count`."""
    step = next(s * 10**power for power in range(12) for s in (1, 2, 5) if count <= 10 * s * 10**power)
    return sorted({first, *range(step, count + 1, step)})
