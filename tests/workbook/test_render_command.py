"""``nextfail render`` on a user's own notebooks; tests/browser renders and opens the chapters."""

import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from nextfail_workbook.command_line.cli import main
from nextfail_workbook.site import build
from nextfail_workbook.site.page import Site

SOLUTION = {"tags": ["solution"]}
# How the pages of release 0.2 begin.
RELEASED_PAGE = """<!doctype html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="generator" content="nextfail">
<title>earlier"""
EXPLORER = """
import numpy as np
from nextfail_workbook.widgets.controls import Slider
from nextfail_workbook.widgets.explorer import Explorer

def draw(k, panel):
    panel.axes((0, 1), (0, 1))
    panel.points(*np.random.default_rng(k).random((2, 200)))

controls = [Slider("k", "the <i>seed", 2, 1, 12)]
Explorer("Is a < b?", controls, lambda k: k, draw, lambda k: f"</script> seed {k}")
"""


def save(path, *cells):
    nbformat.write(new_notebook(cells=list(cells)), path)
    return path


def render(*arguments):
    command = [sys.executable, "-m", "nextfail_workbook.command_line.cli", "render", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "times.txt").write_text("<b>pump</b> 12")
    return save(
        folder / "my pumps.v2.ipynb",
        new_markdown_cell("# Pumps & <valves>\n## The data\nThe mean is $\\theta$."),
        new_code_cell("print(open('times.txt').read())"),
        new_code_cell("import matplotlib.pyplot as plt\nplt.plot([1, 2]);"),
        new_code_cell("from IPython.display import HTML\nHTML('<table><tr><td>' + 'ce' + 'll</table>')"),
        new_code_cell("int('x')", metadata={"tags": ["raises-exception"]}),
        new_code_cell("import ipywidgets\nipywidgets.interact(lambda a=7: print(a * 1001));"),
        new_code_cell(EXPLORER),
        new_markdown_cell("<details><summary>Solution</summary>\n\nMultiply.\n</details>", metadata=SOLUTION),
        new_code_cell("print(111 * 111)", metadata=SOLUTION),
        new_markdown_cell("The end."),
    )


@pytest.fixture(scope="module")
def page(notebook):
    before, output = notebook.read_bytes(), notebook.parent / "out"
    result = render(notebook, "-o", output)
    assert result.returncode == 0, result.stderr
    assert "[1/1] wrote my pumps.v2.html" in result.stderr
    assert notebook.read_bytes() == before
    (file,) = output.iterdir()
    assert file.name == "my pumps.v2.html"
    return file.read_text(encoding="utf-8")


def test_the_page_holds_its_mathematics_figures_and_outputs(page):
    assert "<mi>θ</mi>" in page
    assert '<img src="data:image/png' in page
    assert "<td>cell</td>" in page
    assert ">7007</pre>" in page
    assert "ValueError: invalid literal" in page
    assert {address[0] for address in re.findall(r'(?:src|href)="(?!data:)(.*?)"', page)} == {"#"}


def test_text_stays_text(page):
    for text in (
        "Pumps &amp; &lt;valves&gt;",
        "&lt;b&gt;pump&lt;/b&gt; 12",
        "the &lt;i&gt;seed",
        "a &lt; b?",
    ):
        assert text in page
    assert "</script> seed" not in page


def test_a_users_explorer_starts_at_its_default_and_has_its_slider(page):
    assert 'role="status">&lt;/script&gt; seed 2</p>' in page
    assert re.search(r'<input type="range" name="k" min="0" max="11" value="1"', page)


def test_a_solution_is_one_closed_fold_with_its_code(page):
    (fold,) = re.findall(r'<details class="solution">.*?</details>', page, re.DOTALL)
    assert "Multiply." in fold
    assert "12321" in fold
    assert "The end." not in fold


def test_a_students_page_has_no_trace_of_a_solution(tmp_path):
    cells = new_code_cell("print(111 * 111)", metadata=SOLUTION), new_markdown_cell("The end.")
    assert render(save(tmp_path / "a.ipynb", *cells), "--student", "-o", tmp_path).returncode == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "The end." in page
    assert "12321" not in page
    assert "Solution" not in page


def test_a_page_that_would_be_too_large_gets_fewer_frames(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "PAGE_BYTES", 150_000)
    notebook = new_notebook(cells=[new_code_cell(EXPLORER)])
    content = build._page(Site(set(), has_index=False), notebook, tmp_path / "a.ipynb", lambda *_: None)
    assert len(content) <= 150_000
    assert 3 <= content.count(b'"summary":') < 12


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (
            new_code_cell("mean = 1 / 0"),
            "cell 2 failed with ZeroDivisionError: division by zero\n    mean = 1 / 0",
        ),
        (
            new_code_cell("import ipywidgets\nipywidgets.interact(lambda a=0: 1 / a)"),
            "cell 2 failed with Zero",
        ),
        (new_code_cell("import os; os._exit(1)"), "cell 2 failed with the kernel's death"),
        (new_markdown_cell(r"$\nosuch$"), r"cell 2: cannot set $\nosuch$"),
    ],
)
def test_a_failing_cell_is_named_and_the_earlier_page_kept(tmp_path, cell, message):
    (tmp_path / "bad.html").write_text(RELEASED_PAGE)
    result = render(save(tmp_path / "bad.ipynb", new_markdown_cell("Hello"), cell), "-o", tmp_path)
    assert result.returncode == 1
    assert f"bad.ipynb, {message}" in result.stderr
    assert "Traceback" not in result.stderr
    assert (tmp_path / "bad.html").read_text() == RELEASED_PAGE


@pytest.mark.parametrize(
    "content",
    [None, b"", b"1,2\n", b"[]", b"{}", b"\xff\xfe", b'{"nbformat": 4, "cells": [{}]}', b'{"nbformat": 9}'],
)
def test_a_file_that_is_no_notebook_is_named(tmp_path, capsys, content):
    file = tmp_path / "times.ipynb"
    if content is not None:
        file.write_bytes(content)
    assert main(["render", str(file), "-o", str(tmp_path / "out")]) == 1
    assert f"{file} is not a" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_two_notebooks_of_one_name_are_refused(tmp_path, capsys):
    (tmp_path / "old").mkdir()
    files = [str(save(folder / "a.ipynb")) for folder in (tmp_path, tmp_path / "old")]
    assert main(["render", *files, "-o", str(tmp_path)]) == 1
    assert "both become a.html" in capsys.readouterr().err


def test_every_page_of_the_users_own_is_named_before_anything_runs(tmp_path, capsys):
    files = [
        save(tmp_path / f"{name}.ipynb", new_code_cell("1 / 0")) for name in ("free", "index", "analysis")
    ]
    own = {tmp_path / "index.html": "my home page", tmp_path / "analysis.html": " " * 3000 + RELEASED_PAGE}
    for path, text in own.items():
        path.write_text(text)
    assert main(["render", *map(str, files), "-o", str(tmp_path)]) == 1
    assert f"{', '.join(map(str, own))} were not written by nextfail" in capsys.readouterr().err
    assert {path: path.read_text() for path in tmp_path.glob("*.html")} == own


def test_our_own_pages_are_replaced_those_of_the_release_too(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "execute", lambda *_, **__: None)
    (tmp_path / "a.html").write_text(RELEASED_PAGE)
    for word in ("Second", "Third"):
        build.render([save(tmp_path / "a.ipynb", new_markdown_cell(word))], tmp_path)
        assert word in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_someone_elses_index_is_not_overwritten(tmp_path, capsys):
    (tmp_path / "index.html").write_text("my home page")
    assert main(["render", "-o", str(tmp_path)]) == 1
    assert "not written by nextfail" in capsys.readouterr().err
    assert (tmp_path / "index.html").read_text() == "my home page"
