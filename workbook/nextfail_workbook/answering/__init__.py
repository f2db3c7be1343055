"""A user's question about a file, and its answer. The commands, the report and chapter 5 share them.

question -> fit -> answer (predict) or outlook (forecast) -> study (the groups and the warnings) -> output.
"""

from .answer import Answer, Prediction
from .fit import Fit
from .invocation import Invocation
from .outlook import Outlook
from .question import FleetQuestion, Question
from .study import Study
from .words import figures, percent

__all__ = [
    "Answer",
    "Fit",
    "FleetQuestion",
    "Invocation",
    "Outlook",
    "Prediction",
    "Question",
    "Study",
    "figures",
    "percent",
]
