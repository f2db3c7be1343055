"""Run a notebook from top to bottom in a fresh kernel of this Python."""

import os
import re
import subprocess
from collections.abc import Callable, Mapping
from pathlib import Path

from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from nextfail import NoAnswer

_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")


def plain_text(text: str) -> str:
    """Text without a terminal's colour codes."""
    return _TERMINAL_COLOUR.sub("", text)


def execute(
    notebook: NotebookNode,
    path: Path,
    *,
    environment: Mapping[str, str] | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> None:
    """Replace a notebook's outputs with fresh ones.

    Parameters
    ----------
    notebook
        Changed in place.
    path
        Its file. Cells run in that folder, and a failure names it.
    environment
        Further variables for the kernel.
    progress
        Called before each cell with its number and the number of cells.

    Raises
    ------
    NoAnswer
        If a cell fails, unless it is tagged ``raises-exception``.
    """
    language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    if not language.lower().startswith("python"):
        raise NoAnswer(f"{path.name} is written in {language}: only Python notebooks can be run")
    # With no folders to search, the only kernel is this interpreter's, whatever else the user has installed.
    manager = AsyncKernelManager(
        kernel_name=NATIVE_KERNEL_NAME, kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
    )
    client = NotebookClient(notebook, km=manager, record_timing=False, store_widget_state=False)
    client.coalesce_streams = True
    client.comm_open_handlers.clear()  # so that what an Output widget captures stays in its cell
    client.reset_execution_trackers()
    folder, variables = str(path.resolve().parent), {**os.environ, **(environment or {})}
    with client.setup_kernel(cwd=folder, env=variables, stderr=subprocess.DEVNULL, cleanup_kc=True):
        for index, cell in enumerate(notebook.cells):
            progress(index + 1, len(notebook.cells))
            try:
                client.execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
            except CellExecutionError as error:
                raise _failure(path, index, cell, f"{error.ename}: {error.evalue}") from error
            except DeadKernelError as error:
                raise _failure(path, index, cell, "the kernel's death") from error
            # A cell ends well although a function under `interact` has failed.
            errors = [output for output in cell.get("outputs", ()) if output.output_type == "error"]
            if errors and "raises-exception" not in cell.metadata.get("tags", ()):
                raise _failure(path, index, cell, f"{errors[0].ename}: {errors[0].evalue}")


def _failure(path: Path, index: int, cell: NotebookNode, cause: str) -> NoAnswer:
    source = "\n".join(f"    {line}" for line in cell.source.splitlines()[:12])
    return NoAnswer(f"{path.name}, cell {index + 1} failed with {plain_text(cause)}\n{source}")
