"""What it takes to declare an explorer of one's own."""

from nextfail import NoAnswer
from nextfail_workbook.widgets.explorer import Explorer, Simulation, may_have_no_answer

__all__ = ["Explorer", "NoAnswer", "Simulation", "may_have_no_answer"]
