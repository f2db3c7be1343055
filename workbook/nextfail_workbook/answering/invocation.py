"""A command line that a user can paste, rebuilt from the options that it stands for."""

import os
from dataclasses import dataclass, fields

from nextfail_workbook.reading.options import Options, shell_word

from .question import FleetQuestion, ModelChoice
from .words import exactly


@dataclass(frozen=True)
class Invocation:
    """A question put to a file. `page` is the HTML file to write, if any."""

    file: str | None
    options: Options
    question: ModelChoice
    page: str | None = None

    @property
    def command(self) -> str:
        if isinstance(self.question, FleetQuestion):
            return "forecast"
        return "report" if self.page else "predict"

    def __str__(self) -> str:
        file = [_path(self.file)] if self.file else []
        page = ["-o", _path(self.page)] if self.page else []
        return " ".join(
            ["nextfail", self.command, *file, *self.options.flags(), *_flags(self.question), *page]
        )


def _flags(question: ModelChoice) -> list[str]:
    words = []
    for field in fields(question):
        value = getattr(question, field.name)
        values = value if isinstance(value, list | tuple) else [value]
        if values and value != field.default:
            words.append("--" + field.name.replace("_", "-"))
            words += [one if isinstance(one, str) else exactly(one) for one in values]
    return words


def _path(path: str) -> str:
    """Forward slashes work in every shell, and a name that starts with a dash must not pass for a flag."""
    return shell_word("./" * (path.startswith("-") and path != "-") + path.replace(os.sep, "/"))
