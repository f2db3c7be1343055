"""``nextfail lab``: hand out the chapters, and open them in JupyterLab."""

import os
from pathlib import Path
from typing import Any

from ..files import write_whole
from .chapters import (
    chapter_folder,
    chapter_paths,
    is_solution,
    notebook_bytes,
    read_notebook,
    without_solutions,
)
from .saving import pre_save_hook


def hand_out(folder: Path, *, student: bool = False) -> list[str]:
    """Copy the chapters into a folder, leaving every changed file there alone.

    Returns
    -------
    list of str
        A note for each file that was kept although it differs from the chapter.
    """
    if folder.resolve() == chapter_folder():
        if student:
            raise ValueError(f"{folder} holds the original chapters: name another folder for the students")
        return []
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file: name a folder for the notebooks")
    folder.mkdir(parents=True, exist_ok=True)
    notes = []
    for chapter in chapter_paths():
        original = chapter.read_bytes()
        wanted = notebook_bytes(without_solutions(read_notebook(chapter))) if student else original
        target = folder / chapter.name
        present = target.read_bytes() if target.exists() else None
        if present in (None, original):
            write_whole(target, wanted)  # half a copy would pass for the user's own work, and be kept
        elif present != wanted:
            warning = " IT STILL HOLDS SOLUTIONS." if student and _holds_solutions(target) else ""
            notes.append(f"Kept your {target.name}; delete it to get a fresh copy.{warning}")
    return notes


def _holds_solutions(path: Path) -> bool:
    try:
        return any(map(is_solution, read_notebook(path).cells))
    except ValueError:
        return False


def _without_announcements(_handler: Any, page: dict[str, Any]) -> dict[str, Any]:
    """No pop-up about Jupyter's news in front of a class."""
    disabled = [*page.get("disabledExtensions", ()), "@jupyterlab/apputils-extension:announcements"]
    return {**page, "disabledExtensions": disabled}


def open_lab(folder: Path, options: list[str]) -> None:
    """Serve a folder in JupyterLab until it is shut down. The options override our settings."""
    from jupyterlab.labapp import LabApp  # takes a second, which --copy-only need not wait
    from traitlets.config import Config

    config = Config()
    config.ServerApp.ip = "127.0.0.1"
    # In a container root is often the only user.
    config.ServerApp.allow_root = hasattr(os, "geteuid") and os.geteuid() == 0
    config.ServerApp.tornado_settings = {
        "page_config_hook": _without_announcements,
        # An upload is one message, and a message over the limit drops the connection in silence.
        "websocket_max_message_size": 100 * 2**20,
    }
    config.LabApp.default_url = f"/lab/tree/{chapter_paths()[0].name}"
    if not any(option.startswith(("--notebook-dir", "--ServerApp.root_dir")) for option in options):
        options = [f"--ServerApp.root_dir={folder.resolve()}", *options]
    server = LabApp.initialize_server(argv=options, config=config)
    # The installed extension does this too, but a user's settings may have switched it off.
    server.contents_manager.register_pre_save_hook(pre_save_hook)
    server.start()
