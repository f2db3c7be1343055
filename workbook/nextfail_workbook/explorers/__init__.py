"""Every explorer of the workbook, by name."""

import warnings
from collections.abc import Callable
from importlib import import_module

from nextfail_workbook.explorer import Explorer

EXPLORERS: dict[str, Callable[..., Explorer]] = {}

for _chapter in ("start", "regions", "costs", "records", "mixtures", "own_data"):
    try:
        EXPLORERS.update(getattr(import_module(f"{__name__}.{_chapter}"), "EXPLORERS", {}))
    except ImportError as _error:
        if _error.name != f"{__name__}.{_chapter}":
            warnings.warn(f"explorers of {_chapter} not loaded: {_error}", ImportWarning, stacklevel=1)
