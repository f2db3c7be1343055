"""A user's question about a sample, and its answer. The command line, the report and chapter 5 share them."""

from .answer import Answer, Prediction
from .question import MODELS, Question
from .words import figures, percent

__all__ = ["MODELS", "Answer", "Prediction", "Question", "figures", "percent"]
