"""What it takes to declare an explorer of one's own."""

from nextfail import NoAnswer
from nextfail_workbook.widgets.explorer import Explorer, Simulation, may_have_no_answer
from nextfail_workbook.widgets.prompts import Prompt

__all__ = ["Explorer", "NoAnswer", "Prompt", "Simulation", "may_have_no_answer"]
