"""The types of arrays and seeds, which every step shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Seed = np.random.Generator | int | None

# Tails are meant to overflow to infinity or underflow to zero, so entry points run without numpy's warnings.
quiet = np.errstate(all="ignore")
