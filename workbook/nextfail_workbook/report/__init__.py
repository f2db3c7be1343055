"""An answer as one offline HTML page."""

import os
from pathlib import Path
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook.answering import Answer, Question
from nextfail_workbook.answering.question import require_life_test
from nextfail_workbook.files import write_whole
from nextfail_workbook.reading import Reading

from .page import first_answer, page


def write_report(
    sample: nf.Sample,
    path: str | os.PathLike[str] = "report.html",
    *,
    name: str = "the data",
    **question: Any,
) -> None:
    """Write a report on a life test, as ``nextfail report`` does.

    Parameters
    ----------
    sample
        From `read`, `nextfail.life_data` or `nextfail.censored`.
    path
        The page. An earlier HTML page is replaced, but no other file.
    name
        What the page calls the data.
    **question
        The command's options: model, rank, new, by, level, prior, costs, shape, rate.
    """
    check_target(Path(path))
    question["rank"] = np.atleast_1d(question.get("rank", ())).tolist()
    save(Reading(require_life_test(sample), name), first_answer(sample, Question(**question)), Path(path))


def check_target(path: Path, source: str | None = None) -> None:
    """Refuse, before any work, a place where the page would destroy something."""
    if str(path) == "-":
        raise ValueError("the page cannot go to standard output: choose a name such as report.html")
    if not path.parent.is_dir():
        raise ValueError(f"there is no folder {str(path.parent)!r}: make it, or choose another place")
    if not path.exists():
        return
    if source and os.path.exists(source) and path.samefile(source):
        raise ValueError(f"{str(path)!r} is the input file: choose another name, such as report.html")
    if not path.is_file() or (path.resolve().suffix.lower() not in (".html", ".htm") and path.stat().st_size):
        raise ValueError(f"{str(path)!r} exists and is not an HTML page: choose a name such as report.html")


def save(reading: Reading, answer: Answer, path: Path) -> None:
    """Write the page whole or not at all."""
    content = page(reading, answer).encode(errors="replace")
    try:
        write_whole(Path(os.path.realpath(path)), content)
    except OSError as error:
        raise ValueError(f"cannot write {str(path)!r}: {error.strerror}") from None
