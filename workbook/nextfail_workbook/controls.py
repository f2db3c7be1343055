"""The controls that an explorer declares."""

from nextfail_workbook.widgets.controls import Choice, Slider, Steps, Toggle

__all__ = ["Choice", "Slider", "Steps", "Toggle"]
