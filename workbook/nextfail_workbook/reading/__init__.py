"""Reading life data from a file or from pasted text.

bytes -> rows (text, spreadsheet) -> table -> layout -> units -> sample. No step guesses in silence: it
either adds a note for the user or raises a ValueError that names the line and the option that settles it.
"""

from .grid import Options
from .source import Reading, read, understand

__all__ = ["Options", "Reading", "read", "understand"]
