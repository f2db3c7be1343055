"""Reading life data from a file or from pasted text.

    source -> rows of cells -> table -> units -> reading

`text`, `spreadsheet` and `frame` give the rows, `table` finds the table in them, one of the `layouts` says
what it means, and `assembly` checks that and makes the samples. No step guesses in silence: it either adds
a note for the user or raises a NoAnswer that names the line and the option that settles it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .options import OPTIONS, Options

if TYPE_CHECKING:
    from .result import Reading
    from .source import read, understand

__all__ = ["OPTIONS", "Options", "Reading", "read", "understand"]

# Imported on first use, so that --help can list the options without waiting for numpy.
_HOMES = {"Reading": "result", "read": "source", "understand": "source"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
