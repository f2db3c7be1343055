"""Explorers, figures and file reading for the nextfail workbook."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nextfail_workbook import style
    from nextfail_workbook.drawing.direct import label_curves
    from nextfail_workbook.exercises import exercise
    from nextfail_workbook.explorers import EXPLORERS
    from nextfail_workbook.explorers.own_data.data_panel import DataPanel
    from nextfail_workbook.plots import plot
    from nextfail_workbook.reading import read
    from nextfail_workbook.report import write_report
    from nextfail_workbook.style import figure
    from nextfail_workbook.widgets.prompts import Prompt

__all__ = [
    "EXPLORERS",
    "DataPanel",
    "Prompt",
    "exercise",
    "figure",
    "label_curves",
    "plot",
    "read",
    "style",
    "write_report",
]

# Imported on first use, so that the command line does not wait for matplotlib and ipywidgets.
_HOMES = {"EXPLORERS": "explorers", "figure": "style", "plot": "plots", "read": "reading"}
_HOMES |= {"DataPanel": "explorers.own_data.data_panel", "write_report": "report"}
_HOMES |= {"Prompt": "widgets.prompts", "exercise": "exercises", "label_curves": "drawing.direct"}


def __getattr__(name: str) -> Any:
    if name == "style":
        return import_module(f"{__name__}.style")
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
