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

from .chapters import (
    SOLUTION_HEADING,
    chapter_paths,
    drop_widget_views,
    is_solution,
    notebook_bytes,
    read_notebook,
)
from .execute import execute

# No version numbers, so that a refresh under another Python changes nothing.
_METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "mimetype": "text/x-python"},
}


def refresh(path: Path) -> None:
    """Run a notebook and store it in its tidy form. If a cell fails, the file stays as it was."""
    notebook = read_notebook(path)
    execute(notebook, path)
    tidy(notebook)
    path.write_bytes(notebook_bytes(notebook))


def tidy(notebook: NotebookNode) -> None:
    """Fold the solutions, and remove all that would differ between two runs."""
    drop_widget_views(notebook)
    notebook.metadata = from_dict(_METADATA)
    notebook.nbformat_minor = 5
    notebook.cells = _folded(notebook.cells)
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:8]
        for key in ("execution", "trusted", "scrolled"):
            cell.metadata.pop(key, None)


def _folded(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Put each solution under a collapsed heading, the only fold in JupyterLab that outlasts Run All."""
    unheaded = (cell for cell in cells if not (is_solution(cell) and cell.source == SOLUTION_HEADING))
    runs = [list(run) for _, run in groupby(unheaded, key=is_solution)]
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        if not is_solution(run[0]):
            continue
        for cell in run:
            if cell.cell_type == "code":
                cell.metadata = from_dict({"tags": cell.metadata.tags, "jupyter": {"source_hidden": True}})
        # A collapsed heading hides everything down to the next one.
        if not following or (
            following[0].cell_type == "markdown" and re.match("#{1,4} ", following[0].source)
        ):
            metadata = {"tags": ["solution"], "jp-MarkdownHeadingCollapsed": True}
            run.insert(0, new_markdown_cell(SOLUTION_HEADING, metadata=metadata))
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
        except (ValueError, OSError) as error:
            print(error, file=sys.stderr)
            return 1
        print(f"refreshed {path}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
