"""Run notebooks and store their outputs: ``python -m nextfail_workbook.jupyter.refresh [NOTEBOOK...]``."""

import argparse
import hashlib
import re
import sys
from collections import Counter
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_markdown_cell

from nextfail import NoAnswer

from ..files import check_writable, write_whole
from .chapters import (
    SOLUTION_HEADING,
    chapter_folder,
    chapter_paths,
    is_solution,
    notebook_bytes,
    read_notebook,
)
from .execute import execute
from .saving import WIDGET_VIEW

# No version numbers, so that a refresh under another Python changes nothing.
_METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "mimetype": "text/x-python"},
}


def refresh(path: Path) -> None:
    """Run a notebook and store it in its tidy form. If anything fails, the file stays as it was."""
    notebook, before = read_notebook(path), path.read_bytes()
    check_writable(path)
    execute(notebook, path)
    tidy(notebook)
    if path.resolve().parent == chapter_folder():
        standardize(notebook)
    if path.read_bytes() != before:
        raise NoAnswer(f"{path} was changed while it ran, and is left as it is: refresh it again")
    write_whole(path, notebook_bytes(notebook))


def tidy(notebook: NotebookNode) -> None:
    """Fold the solutions, and remove what belonged to one run: its timings and its live widgets."""
    notebook.metadata = from_dict(_METADATA | notebook.metadata)
    notebook.metadata.pop("widgets", None)  # the state of outputs that have just been replaced
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # the first with cell ids
    notebook.cells = _folded(notebook.cells)
    for cell, name in zip(notebook.cells, _names(notebook.cells), strict=True):
        cell.setdefault("id", name)
        cell.metadata.pop("execution", None)
        for output in cell.get("outputs", ()):
            output.get("data", {}).pop(WIDGET_VIEW, None)


def standardize(chapter: NotebookNode) -> None:
    """Make a chapter's file the same whoever saved it, and mark the edition of its text."""
    names = _names(chapter.cells)
    chapter.metadata = from_dict(chapter.metadata | _METADATA)
    chapter.metadata.setdefault("nextfail", {})["edition"] = _digest(" ".join(names))
    for cell, name in zip(chapter.cells, names, strict=True):
        cell.id = name
        for key in ("trusted", "scrolled"):
            cell.metadata.pop(key, None)


def _names(cells: list[NotebookNode]) -> list[str]:
    """An id for each cell that depends only on its text, and on how often that has come before."""
    seen: Counter[str] = Counter()
    names = []
    for cell in cells:
        seen[cell.source] += 1
        names.append(_digest(f"{seen[cell.source]} {cell.source}"))
    return names


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _folded(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Put each solution under a collapsed heading, the only fold in JupyterLab that outlasts Run All."""
    unheaded = (cell for cell in cells if not (is_solution(cell) and cell.source == SOLUTION_HEADING))
    runs = [list(run) for _, run in groupby(unheaded, key=is_solution)]
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        if not is_solution(run[0]):
            continue
        for cell in run:
            if cell.cell_type == "code":
                cell.metadata.setdefault("jupyter", NotebookNode())["source_hidden"] = True
        # A collapsed heading hides everything down to the next one.
        if not following or (
            following[0].cell_type == "markdown" and re.match("#{1,4} ", following[0].source)
        ):
            metadata = {"tags": ["solution"], "jp-MarkdownHeadingCollapsed": True}
            run.insert(0, new_markdown_cell(SOLUTION_HEADING, metadata=metadata))
            del run[0]["id"]  # a random one
    return [cell for run in runs for cell in run]


def main(argv: list[str] | None = None) -> int:
    """Refresh the named notebooks, or every chapter."""
    parser = argparse.ArgumentParser(
        prog="python -m nextfail_workbook.jupyter.refresh", description=refresh.__doc__
    )
    parser.add_argument("notebooks", nargs="*", type=Path, metavar="NOTEBOOK", help="default: every chapter")
    for path in parser.parse_args(argv).notebooks or chapter_paths():
        try:
            refresh(path)
        except (NoAnswer, OSError) as error:
            print(error, file=sys.stderr)
            return 1
        print(f"refreshed {path}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
