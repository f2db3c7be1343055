"""Copy the chapters into a user's folder, without harm to what is already there."""

import errno
from pathlib import Path

from nbformat import NotebookNode

from nextfail import NoAnswer

from ..files import write_whole
from .chapters import (
    chapter_folder,
    chapter_paths,
    edition,
    is_solution,
    notebook_bytes,
    read_notebook,
    without_solutions,
)


def hand_out(folder: Path, *, student: bool = False, newer: bool = False) -> list[str]:
    """Copy the chapters into a folder, leaving every changed or older file there alone.

    Parameters
    ----------
    student
        Leave out the solutions.
    newer
        Put each chapter of which the folder has an older edition beside that, as NAME-new.ipynb.

    Returns
    -------
    list of str
        Notes on whatever is not as in the chapters.
    """
    if folder.resolve() == chapter_folder():
        if student:
            raise NoAnswer(f"{folder} holds the original chapters: name another folder for the students")
        return []
    if folder.exists() and not folder.is_dir():
        raise NoAnswer(f"{folder} is a file: name a folder for the notebooks")
    folder.mkdir(parents=True, exist_ok=True)
    notes, outdated, exposed = [], [], []
    for chapter in chapter_paths():
        notebook = read_notebook(chapter)
        *older, target = _places(folder / chapter.name, edition(notebook))
        if older and not newer and not target.exists():
            outdated.append(chapter.stem)
        else:
            original = chapter.read_bytes()
            wanted = notebook_bytes(without_solutions(notebook)) if student else original
            notes += _copy(target, wanted, original, announce=bool(older))
        exposed += [path.name for path in (*older, target) if student and _holds_solutions(path)]
    if outdated:
        notes.append(
            f"There are newer editions of {', '.join(outdated)}. Your copies are kept; "
            "add --newer to get the newer ones beside them."
        )
    return notes + [
        f"{name} STILL HOLDS SOLUTIONS: move it before you hand out the folder." for name in exposed
    ]


def _places(first: Path, current: str | None) -> list[Path]:
    """The older editions of a chapter in a folder, and last the place for the current one."""
    places = [first]
    while (present := _readable(places[-1])) and edition(present) != current:
        places.append(first.with_stem(f"{first.stem}-new{len(places) if len(places) > 1 else ''}"))
    return places


def _copy(target: Path, wanted: bytes, original: bytes, *, announce: bool) -> list[str]:
    """Write a chapter where there is none, or where an untouched one must lose its solutions."""
    present = target.read_bytes() if target.exists() else None
    if present == wanted:
        return []
    if present not in (None, original):
        return [f"Kept your {target.name}; delete it to get a fresh copy."]
    try:
        write_whole(target, wanted)  # half a copy would pass for the user's own work, and be kept
    except OSError as error:
        # A read-only class folder still opens, with the chapters that it has.
        read_only = error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)
        if not read_only or not any(target.parent.glob("*.ipynb")):
            raise
        return [f"Could not write {target.name}, as this place is read-only: name another folder to get it."]
    return [f"Wrote {target.name} beside your older copy."] if announce else []


def _readable(path: Path) -> NotebookNode | None:
    try:
        return read_notebook(path)
    except NoAnswer:
        return None


def _holds_solutions(path: Path) -> bool:
    notebook = _readable(path)
    return notebook is not None and any(map(is_solution, notebook.cells))
