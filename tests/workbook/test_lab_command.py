"""``nextfail lab`` up to the server's start; tests/browser visits the server."""

import io
import os
import re
from importlib.metadata import version
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from nextfail_workbook.command_line.cli import main, parse
from nextfail_workbook.jupyter import chapters, handout, refresh
from nextfail_workbook.jupyter.chapters import chapter_folder, chapter_paths


def hand_out(folder, *options):
    return main(["lab", "--copy-only", *options, str(folder)])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_appendices_follow_the_chapters_and_duplicates_are_left_out(tmp_path, monkeypatch):
    book = ["00_start.ipynb", "06_fleets.ipynb", "A_papers.ipynb", "B_glossary.ipynb"]
    for name in [
        *reversed(book),
        "A_papers-Copy1.ipynb",
        "00_start.new.ipynb",
        "a_note.ipynb",
        "Untitled.ipynb",
    ]:
        (tmp_path / name).touch()
    monkeypatch.setattr(chapters, "chapter_folder", lambda: tmp_path)
    assert [path.name for path in chapter_paths()] == book


def test_it_copies_every_chapter(tmp_path):
    folder = tmp_path / "a new" / "földer"
    assert hand_out(folder) == 0
    assert contents(folder) == {path.name: path.read_bytes() for path in chapter_paths()}


@pytest.mark.parametrize("options", [(), ("--student",)])
def test_a_changed_notebook_is_kept_and_a_deleted_one_returns(tmp_path, capsys, options):
    hand_out(tmp_path, *options)
    before = contents(tmp_path)
    changed, deleted = sorted(before)[:2]
    (tmp_path / changed).write_bytes(b"my work")
    (tmp_path / deleted).unlink()
    assert hand_out(tmp_path, *options) == 0
    assert contents(tmp_path) == {**before, changed: b"my work"}
    assert capsys.readouterr().err == f"Kept your {changed}; delete it to get a fresh copy.\n"


def test_a_students_copy_lacks_the_solutions_and_nothing_else(tmp_path):
    hand_out(tmp_path)  # untouched full copies must not stay behind
    hand_out(tmp_path, "--student")
    removed = 0
    for path in chapter_paths():
        full, student = (nbformat.read(file, as_version=4) for file in (path, tmp_path / path.name))
        assert student.cells == [
            cell for cell in full.cells if "solution" not in cell.metadata.get("tags", ())
        ]
        assert not any(re.search("# Solution|<summary>Discussion", cell.source) for cell in student.cells)
        removed += len(full.cells) - len(student.cells)
    assert removed >= 16


def test_a_teacher_is_warned_of_solutions_in_a_changed_notebook(tmp_path, capsys):
    hand_out(tmp_path)
    with (tmp_path / "01_joint_regions.ipynb").open("a") as file:
        file.write("\n")
    hand_out(tmp_path, "--student")
    assert "STILL HOLDS SOLUTIONS" in capsys.readouterr().err


def test_a_read_only_class_folder_opens_with_the_chapters_that_it_has(tmp_path, capsys, monkeypatch):
    hand_out(tmp_path)
    monkeypatch.setattr(os, "access", lambda *_: False)  # root could write whatever the folder's mode
    assert hand_out(tmp_path) == 0
    assert capsys.readouterr().err == ""
    (tmp_path / "00_start_here.ipynb").unlink()
    assert hand_out(tmp_path) == 0
    assert "Could not write 00_start_here.ipynb" in capsys.readouterr().err
    assert hand_out(tmp_path / "empty") == 1


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Make a book of one chapter with the given text, and return its file's content."""
    chapter = tmp_path / "01_one.ipynb"
    monkeypatch.setattr(handout, "chapter_paths", lambda: [chapter])

    def publish(text, marked=True):
        cells = [new_markdown_cell(text), new_markdown_cell("42", metadata={"tags": ["solution"]})]
        notebook = new_notebook(cells=cells)
        if marked:
            refresh.standardize(notebook)
        nbformat.write(notebook, chapter)
        return chapter.read_bytes()

    return publish


def test_older_copies_are_kept_and_named_and_newer_ones_come_beside_them(tmp_path, capsys, publish):
    folder = tmp_path / "class"
    expected = {"01_one.ipynb": publish("released", marked=False)}
    hand_out(folder)
    for name in ("01_one-new.ipynb", "01_one-new2.ipynb"):
        latest = publish(f"the text of {name}")
        hand_out(folder)
        assert re.search("newer editions of 01_one.*--newer", capsys.readouterr().err)
        assert contents(folder) == expected
        hand_out(folder, "--newer")
        assert f"Wrote {name}" in capsys.readouterr().err
        expected[name] = latest
        assert contents(folder) == expected
    hand_out(folder)
    assert capsys.readouterr().err == ""
    hand_out(folder, "--student")
    assert re.findall(r"(\S+) STILL HOLDS", capsys.readouterr().err) == ["01_one.ipynb", "01_one-new.ipynb"]


def test_an_edited_copy_of_the_current_edition_is_not_called_older(tmp_path, capsys, publish):
    edited = publish("a question").replace(b"a question", b"my answer")
    folder = tmp_path / "class"
    folder.mkdir()
    (folder / "01_one.ipynb").write_bytes(edited)
    hand_out(folder, "--newer")
    assert capsys.readouterr().err.startswith("Kept your 01_one.ipynb")
    assert contents(folder) == {"01_one.ipynb": edited}


def test_the_originals_are_never_made_into_student_copies(capsys):
    assert hand_out(chapter_folder(), "--student") == 1
    assert "name another folder" in capsys.readouterr().err


def test_a_file_in_place_of_the_folder_is_left_alone(tmp_path, capsys):
    file = tmp_path / "data.csv"
    file.write_text("1")
    assert hand_out(file) == 1
    assert "is a file" in capsys.readouterr().err
    assert file.read_text() == "1"


@pytest.mark.parametrize(
    ("words", "folder", "options"),
    [
        ([], "nextfail-workbook", []),
        (["--port", "9000"], "nextfail-workbook", ["--port=9000"]),
        (["--no-browser", "here", "--port=9000"], "here", ["--no-browser", "--port=9000"]),
        (["--browser", "firefox %s", "--student", "here"], "here", ["--browser=firefox %s"]),
        (["--ServerApp.base_url", "/x/", "here"], "here", ["--ServerApp.base_url=/x/"]),
    ],
)
def test_further_options_are_kept_for_jupyterlab(words, folder, options):
    args = parse(["lab", *words])
    assert (args.folder, args.options) == (Path(folder), options)


def test_other_commands_refuse_an_unknown_option(capsys):
    with pytest.raises(SystemExit):
        main(["render", "--port=9000"])
    assert "--port" in capsys.readouterr().err


def test_a_name_outside_the_consoles_code_page_is_no_error(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert hand_out(tmp_path / "θ") == 0


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"nextfail {version('nextfail')}\n"
