"""A Jupyter server extension: notebooks that use nextfail reopen with pictures, never "model not found".

Installing the package switches it on, so that it also works under a plain ``jupyter lab``.
"""

from typing import Any

from .chapters import drop_widget_views


def pre_save_hook(model: dict[str, Any], **_: Any) -> None:
    """Leave the live widgets out of what is saved. Notebooks that do not use nextfail are left alone."""
    cells = (model.get("content") or {}).get("cells", ()) if model.get("type") == "notebook" else ()
    if any("nextfail_workbook" in "".join(cell.get("source", ())) for cell in cells):
        drop_widget_views(model["content"])


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(pre_save_hook)


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
