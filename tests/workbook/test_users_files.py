"""No write harms what a user has: its content, its permissions, its metadata or its widgets."""

import copy
import errno
import os
import re
import stat
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import nextfail_workbook as wb
from nextfail_workbook.files import write_whole
from nextfail_workbook.jupyter import refresh
from nextfail_workbook.jupyter.saving import WIDGET_VIEW, pre_save_hook
from nextfail_workbook.site import build

posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes or links")


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """A user's notebook, which `refresh` and `render` take as having been run."""
    for module in (refresh, build):
        monkeypatch.setattr(module, "execute", lambda *_, **__: None)
    kernel = {"name": "thesis", "display_name": "My thesis", "language": "python"}
    metadata = {"kernelspec": kernel, "jupytext": {"formats": "ipynb,md"}, "authors": [{}], "rise": {"a": 1}}
    look = {"tags": ["solution"], "slideshow": {"slide_type": "skip"}, "scrolled": True}
    cell = new_code_cell("1", id="my-cell", metadata=look)
    nbformat.write(new_notebook(cells=[cell], metadata=metadata), tmp_path / "own.ipynb")
    return tmp_path / "own.ipynb"


def write_both(notebook):
    return refresh.refresh, lambda path: build.render([path], notebook.parent)


def test_a_full_disk_leaves_notebook_and_page_as_they_were(notebook, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    build.render([notebook], notebook.parent)
    before = {path: path.read_bytes() for path in notebook.parent.iterdir()}
    monkeypatch.setattr(os, "fsync", full)
    for write in write_both(notebook):
        with pytest.raises(OSError, match=r"No space left.*own\."):
            write(notebook)
    assert {path: path.read_bytes() for path in notebook.parent.iterdir()} == before


def test_nothing_in_the_package_writes_in_place():
    in_place = re.compile(r"""write_text|write_bytes|nbformat\.write\(|open\(.*["'][wax]b?["']""")
    sources = Path(wb.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if in_place.search(path.read_text(encoding="utf-8"))] == [
        "files.py"
    ]


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions_and_its_link(tmp_path, mode):
    file, link = tmp_path / "report.html", tmp_path / "link.html"
    file.write_text("old")
    file.chmod(mode)
    os.utime(file, (0, 0))
    link.symlink_to(file)
    write_whole(link, b"fresh")
    assert (file.read_text(), stat.S_IMODE(file.stat().st_mode), link.is_symlink()) == ("fresh", mode, True)
    assert file.stat().st_mtime > 0


def test_a_first_file_gets_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    write_whole(tmp_path / "ours", b"")
    assert (tmp_path / "ours").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_write_protected_file_is_not_replaced(notebook, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, _: path.is_dir())  # root could write whatever the mode
    with pytest.raises(PermissionError, match="read-only"):
        write_whole(notebook, b"")
    assert notebook.read_bytes()


def test_refresh_keeps_the_metadata_of_the_notebook_and_its_cells(notebook):
    before = nbformat.read(notebook, 4)
    refresh.refresh(notebook)
    after = nbformat.read(notebook, 4)
    assert before.metadata.items() <= after.metadata.items()
    assert before.cells[0].metadata.items() <= after.cells[-1].metadata.items()
    assert after.cells[-1].id == "my-cell"


def test_refresh_spares_what_was_saved_while_it_ran(notebook, monkeypatch):
    monkeypatch.setattr(refresh, "execute", lambda *_: notebook.write_text("later work"))
    with pytest.raises(ValueError, match="changed while it ran"):
        refresh.refresh(notebook)
    assert notebook.read_text() == "later work"


def test_a_notebook_in_another_language_is_refused(tmp_path):
    metadata = {"kernelspec": {"name": "ir", "display_name": "R", "language": "R"}}
    nbformat.write(new_notebook(metadata=metadata), tmp_path / "a.ipynb")
    with pytest.raises(ValueError, match="written in R"):
        refresh.refresh(tmp_path / "a.ipynb")


@pytest.mark.parametrize("build_ours", [lambda: wb.EXPLORERS["simplex"](), lambda: wb.DataPanel()])
def test_saving_drops_our_live_widgets_and_keeps_the_users(build_ours):
    data, metadata = build_ours()._repr_mimebundle_()
    ours = data[WIDGET_VIEW]["model_id"]
    state = {
        ours: {"state": {"children": ["IPY_MODEL_picture", "IPY_MODEL_borrowed"]}},
        "theirs": {"state": {"children": ["IPY_MODEL_borrowed"]}},
        **{name: {"state": {}} for name in ("picture", "borrowed", "not shown")},
    }
    theirs = {"data": {WIDGET_VIEW: {"model_id": "theirs"}}, "metadata": {}}
    outputs = [{"data": data, "metadata": metadata}, copy.deepcopy(theirs)]
    content = {
        "cells": [{"source": "import nextfail_workbook", "outputs": outputs}],
        "metadata": {"widgets": {"application/vnd.jupyter.widget-state+json": {"state": state}}},
    }
    pre_save_hook({"type": "notebook", "content": content})
    assert set(data) == {"image/png", "text/plain"}
    assert outputs[1] == theirs
    assert set(state) == {"theirs", "borrowed", "not shown"}
