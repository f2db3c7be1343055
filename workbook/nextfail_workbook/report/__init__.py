"""An answer as one offline HTML page."""

import os
from pathlib import Path
from typing import Any

import numpy as np

import nextfail as nf
from nextfail_workbook.answering import FleetQuestion, Invocation, Question, Study
from nextfail_workbook.answering.question import require_life_test
from nextfail_workbook.files import check_writable, is_our_report, write_whole
from nextfail_workbook.reading import Options, Reading

from .page import page


def write_report(
    sample: nf.Sample,
    path: str | os.PathLike[str] = "report.html",
    *,
    name: str = "the data",
    **question: Any,
) -> None:
    """Write a report on a life test, as ``nextfail report`` does, or with `next` as ``nextfail forecast``.

    Parameters
    ----------
    sample
        From `read`, `nextfail.life_data` or `nextfail.censored`.
    path
        The page. An earlier report is replaced, but no other file.
    name
        What the page calls the data.
    **question
        The command's options: model, level, prior, shape, shape_between, stopped and rate; then rank, new,
        by and costs, or next, periods, until, use and adding.
    """
    check_target(Path(path))
    if "next" not in question:
        question["rank"] = np.atleast_1d(question.get("rank", ())).tolist()
    asked = FleetQuestion(**question) if "next" in question else Question(**question)
    reading = Reading(require_life_test(sample), name)
    save(Study(reading, Invocation("FILE", Options(), asked), stand_in="next" not in question), Path(path))


def check_target(path: Path, source: str | None = None) -> None:
    """Refuse, before any work, a place where the page would destroy something."""
    if str(path) == "-":
        raise nf.NoAnswer("the page cannot go to standard output: choose a name such as report.html")
    if not path.parent.is_dir():
        raise nf.NoAnswer(f"there is no folder {str(path.parent)!r}: make it, or choose another place")
    if path.exists():
        if source and os.path.exists(source) and path.samefile(source):
            raise nf.NoAnswer(f"{str(path)!r} is the input file: choose another name")
        if not path.is_file() or (path.stat().st_size and not is_our_report(path)):
            raise nf.NoAnswer(f"{str(path)!r} exists and is not a report of nextfail: choose another name")
    check_writable(path)


def save(study: Study, path: Path) -> None:
    """Write the page whole or not at all."""
    content = page(study).encode(errors="replace")
    try:
        write_whole(path, content)
    except OSError as error:
        raise nf.NoAnswer(f"cannot write {str(path)!r}: {error.strerror}") from None
