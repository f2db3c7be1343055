"""``nextfail render``: run notebooks side by side, and write their pages and the index."""

import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from pathlib import Path

from nbformat import NotebookNode

from nextfail import NoAnswer

from ..files import check_writable, is_our_page, write_whole
from ..jupyter.chapters import chapter_paths, read_notebook, without_solutions
from ..jupyter.execute import execute
from ..widgets import frames
from .page import Site

PAGE_BYTES = 7_800_000
_FRAMES_PER_PAGE, _FRAMES_PER_EXPLORER = 360, 150


def render(paths: Sequence[Path], output: Path, *, student: bool = False) -> Path:
    """Write a page for each notebook, or with none named for each chapter, and then an index too.

    Returns
    -------
    Path
        The page to open first.

    Raises
    ------
    NoAnswer
        If a file is not a notebook, or one of its cells fails. Its earlier page is then left as it was.
        Also, before anything is run, if a page would replace a file that nextfail did not write.
    """
    index = output / "index.html"
    notebooks = {path: read_notebook(path) for path in paths or chapter_paths()}
    if student:
        notebooks = {path: without_solutions(notebook) for path, notebook in notebooks.items()}
    names = [path.stem.casefold() for path in notebooks]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise NoAnswer(f"two notebooks would both become {twice}.html: rename one, or use two folders")
    if output.exists() and not output.is_dir():
        raise NoAnswer(f"{output} is a file: -o takes a folder")
    _check_targets([output / f"{path.stem}.html" for path in notebooks] + ([] if paths else [index]))
    output.mkdir(parents=True, exist_ok=True)

    pages = {path.stem for path in [*notebooks, *output.glob("*.html")]}
    site = Site(pages, has_index=is_our_page(index) or not paths)
    progress = _Progress(len(notebooks))

    def write(path: Path) -> None:
        content = _page(site, notebooks[path], path, lambda done, total: progress.at(path, done, total))
        write_whole(output / f"{path.stem}.html", content)
        progress.finished(path, len(content))

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        try:
            for job in as_completed([pool.submit(write, path) for path in notebooks]):
                job.result()
        finally:
            progress.stop()
            pool.shutdown(cancel_futures=True)
    if paths:
        return output / f"{paths[0].stem}.html"
    write_whole(index, site.index(notebooks).encode())
    return index


def _check_targets(targets: list[Path]) -> None:
    if foreign := [str(target) for target in targets if target.exists() and not is_our_page(target)]:
        verb, them = ("was", "it") if len(foreign) == 1 else ("were", "them")
        raise NoAnswer(
            f"{', '.join(foreign)} {verb} not written by nextfail: move {them}, or name another folder"
        )
    for target in targets:
        check_writable(target)


def _page(site: Site, notebook: NotebookNode, path: Path, progress: Callable[[int, int], None]) -> bytes:
    """Run a notebook with as many frames for its sliders as a page has room for."""
    explorers = sum(cell.source.count("EXPLORERS[") for cell in notebook.cells if cell.cell_type == "code")
    limit = min(_FRAMES_PER_EXPLORER, max(3, _FRAMES_PER_PAGE // max(1, explorers)))
    while True:
        execute(notebook, path, environment={frames.VARIABLE: str(limit)}, progress=progress)
        content = site.page(notebook, path).encode()
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
        grids = (output.data[frames.MIME] for output in outputs if frames.MIME in output.get("data", ()))
        spent = sum(len(frame["image"]) for grid in grids for frame in grid["frames"])
        room = PAGE_BYTES - (len(content) - spent)
        if spent <= room or room <= 0 or limit <= 3:
            return content
        limit = max(3, int(0.9 * limit * room / spent))


class _Progress:
    """Lines on stderr: one for each finished page, and on a terminal one more for the work in hand."""

    def __init__(self, pages: int) -> None:
        self._pages, self._written = pages, 0
        self._running: dict[Path, str] = {}
        self._lock, self._stopped = threading.Lock(), False

    def at(self, path: Path, cell: int, cells: int) -> None:
        """Note the cell that is about to run; or end that run, if the work has been stopped."""
        with self._lock:
            if self._stopped:
                raise CancelledError
            self._running[path] = f"{path.stem[:12]} {cell}/{cells}"
            self._show(f"running {path.name}" if cell == 1 else "")

    def finished(self, path: Path, size: int) -> None:
        with self._lock:
            self._running.pop(path, None)
            self._written += 1
            self._show(f"[{self._written}/{self._pages}] wrote {path.stem}.html, {size / 1e6:.1f} MB")

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            self._running.clear()
            self._show("")

    def _show(self, line: str) -> None:
        text = f"{line}\n" if line else ""
        if sys.stderr.isatty():
            text = f"\r{'':79}\r{text}{', '.join(self._running.values())[:79]}"
        print(text, end="", file=sys.stderr, flush=True)
