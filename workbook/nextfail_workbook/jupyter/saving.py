"""A Jupyter server extension: our explorers reopen as pictures, never as "model not found".

Installing the package switches it on, so that it also works under a plain ``jupyter lab``. Every server
imports it, so it imports nothing of ours.
"""

import json
import re
from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_WIDGET_STATE = "application/vnd.jupyter.widget-state+json"


def pre_save_hook(model: dict[str, Any], **_: Any) -> None:
    """Leave our live widgets out of what is saved, and touch nothing else.

    An output is ours if its metadata has the key "nextfail". Its picture and summary show instead.
    """
    if model.get("type") != "notebook" or not model.get("content"):
        return
    notebook, ours, theirs = model["content"], set(), set()
    for cell in notebook.get("cells", ()):
        for output in cell.get("outputs", ()):
            if WIDGET_VIEW not in output.get("data", ()):
                continue
            if "nextfail" in output.get("metadata", ()):
                ours.add(output["data"].pop(WIDGET_VIEW).get("model_id"))
            else:
                theirs.add(output["data"][WIDGET_VIEW].get("model_id"))
    # JupyterLab stores the widgets' state only for a user who has asked it to.
    state = notebook.get("metadata", {}).get("widgets", {}).get(_WIDGET_STATE, {}).get("state", {})
    for name in _with_parts(ours, state) - _with_parts(theirs, state):
        del state[name]


def _with_parts(names: set[str], state: dict[str, Any]) -> set[str]:
    """Those of the widgets that have a stored state, with their children, layouts and styles."""
    found: set[str] = set()
    while names := (names & state.keys()) - found:
        found |= names
        names = set(re.findall(r'"IPY_MODEL_([^"]+)"', json.dumps([state[name] for name in names])))
    return found


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(pre_save_hook)


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
