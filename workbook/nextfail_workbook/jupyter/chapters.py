"""Notebooks as files: where the chapters are, and what a stored or a student's copy holds."""

import copy
import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from nextfail import NoAnswer

SOLUTION_HEADING = "#### Solution"


def chapter_folder() -> Path:
    """The chapters' folder: inside the package when installed from a wheel, else in the checkout."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "notebooks"
    return shipped if shipped.is_dir() else package.parents[1] / "notebooks"


def chapter_paths() -> list[Path]:
    """The chapters in reading order, and then the appendices, which have a letter for a number."""
    # The pattern leaves out the copies that JupyterLab's "Duplicate" makes, such as 03_records-Copy1.
    named = (
        path for path in chapter_folder().iterdir() if re.fullmatch(r"(\d\d|[A-Z])_\w+\.ipynb", path.name)
    )
    return sorted(named, key=lambda path: path.name)


def read_notebook(path: Path) -> NotebookNode:
    """Read a notebook, or raise a NoAnswer that says what is wrong with the file."""
    if not path.is_file():
        raise NoAnswer(f"{path} is not a file: name a notebook (.ipynb)")
    try:
        notebook: NotebookNode = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise NoAnswer(f"{path} is not a Jupyter notebook: name an .ipynb file saved by Jupyter") from error
    return notebook


def notebook_bytes(notebook: NotebookNode) -> bytes:
    """A notebook's file content, the same on every system."""
    return f"{nbformat.writes(notebook)}\n".encode()


def is_solution(cell: NotebookNode) -> bool:
    """Whether a cell is part of an exercise's solution."""
    return "solution" in cell.metadata.get("tags", ())


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """A copy for students."""
    student = copy.deepcopy(notebook)
    student.cells = [cell for cell in student.cells if not is_solution(cell)]
    return student


def edition(notebook: NotebookNode) -> str | None:
    """The mark that `refresh` gave a chapter's text, which outlasts a user's edits. Release 0.1 had none."""
    return notebook.metadata.get("nextfail", {}).get("edition")
