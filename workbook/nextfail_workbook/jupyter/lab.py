"""Open a folder of chapters in JupyterLab."""

import os
from pathlib import Path
from typing import Any

from .chapters import chapter_paths
from .saving import pre_save_hook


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
