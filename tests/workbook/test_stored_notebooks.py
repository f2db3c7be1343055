"""The chapters as they are stored, the command that stores them, and the nbval tests that rest on them."""

import os
import re
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from jupyter_core.paths import jupyter_config_path
from jupyter_server.extension.config import ExtensionConfigManager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from nextfail_workbook.jupyter import refresh, saving
from nextfail_workbook.jupyter.chapters import (
    chapter_paths,
    is_solution,
    notebook_bytes,
    read_notebook,
)
from nextfail_workbook.site.page import Site

ROOT = Path(__file__).parents[2]
every_chapter = pytest.mark.parametrize("path", chapter_paths(), ids=lambda path: path.stem)


def code_cells(path):
    return [cell for cell in read_notebook(path).cells if cell.cell_type == "code"]


def test_the_book_has_its_seven_chapters_and_two_appendices():
    assert [path.name[:2] for path in chapter_paths()] == [*(f"0{n}" for n in range(7)), "A_", "B_"]


@every_chapter
def test_a_chapter_is_stored_without_what_a_kernel_would_need(path):
    nbformat.validate(read_notebook(path))
    assert "application/vnd." not in path.read_text(encoding="utf-8")
    assert "widgets" not in read_notebook(path).metadata
    assert not any("execution" in cell.metadata for cell in code_cells(path))


@every_chapter
def test_a_chapter_bears_the_edition_of_its_text(path):
    stored, restamped = read_notebook(path), read_notebook(path)
    refresh.standardize(restamped)
    assert stored.metadata.get("nextfail") == restamped.metadata.nextfail, (
        "refresh, or lab misses older copies"
    )


@every_chapter
def test_nbval_compares_every_cell(path):
    for cell in code_cells(path):
        assert cell.execution_count, "nbval does not compare a cell that was never run"
        assert not re.search("nbval.(skip|ignore)", f"{cell.source} {cell.metadata}", re.IGNORECASE)


@every_chapter
def test_outputs_are_clean_and_figures_described(path):
    outputs = [output for cell in code_cells(path) for output in cell.outputs]
    pictures = [output for output in outputs if "image/png" in output.get("data", ())]
    assert pictures
    assert all(output.metadata["image/png"]["alt"] for output in pictures)
    for output in outputs:
        assert output.get("name") != "stderr"
        text = output.get("text") or output.get("data", {}).get("text/plain", "")
        assert not re.search(r" at 0x|/tmp/|/home/|/Users/|np\.float64\(|\bnan\b", text)


@every_chapter
def test_solutions_are_tagged_and_folded(path):
    cells = read_notebook(path).cells
    for before, cell in pairwise(cells):
        assert is_solution(cell) or not re.search("^# Solution|<summary>Discussion", cell.source)
        if is_solution(cell) and not is_solution(before):
            assert cell.metadata.get("jp-MarkdownHeadingCollapsed"), (
                "refresh; a heading must follow a solution"
            )
        if is_solution(cell) and cell.cell_type == "code":
            assert cell.metadata.jupyter.source_hidden


@every_chapter
def test_formulas_can_be_set_and_links_lead_somewhere(path):
    notebook = read_notebook(path)
    assert "<h1" in Site(set(), has_index=False).page(notebook, path)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert set(re.findall(r"\]\(([^():#]+\.ipynb)", prose)) <= {other.name for other in chapter_paths()}


def test_a_second_refresh_changes_nothing(tmp_path):
    file = tmp_path / "a.ipynb"
    cells = [new_code_cell(source) for source in ("import ipywidgets\nipywidgets.IntSlider(7)", "1", "1")]
    file.write_bytes(notebook_bytes(new_notebook(cells=cells)))
    assert refresh.main([str(file)]) == 0
    first = file.read_bytes()
    assert refresh.main([str(file)]) == 0
    assert file.read_bytes() == first
    assert code_cells(file)[0].outputs[0].data == {"text/plain": "IntSlider(value=7)"}
    assert len({cell.id for cell in code_cells(file)}) == 3


def test_a_solution_gets_one_collapsed_heading_unless_that_would_hide_the_lesson():
    first, second = (new_code_cell(source, metadata={"tags": ["solution"]}) for source in "ab")
    notebook = new_notebook(cells=[first, new_markdown_cell("## Next"), second, new_markdown_cell("More")])
    refresh.tidy(notebook)
    refresh.tidy(notebook)
    assert [cell.source for cell in notebook.cells] == ["#### Solution", "a", "## Next", "b", "More"]


def test_a_plain_jupyter_server_saves_that_way_too():
    enabled = ExtensionConfigManager(read_config_path=jupyter_config_path()).get_jpserver_extensions()
    assert enabled[saving.__name__]


def test_a_failed_refresh_leaves_the_file_alone(tmp_path, capsys):
    file, content = tmp_path / "a.ipynb", notebook_bytes(new_notebook(cells=[new_code_cell("1 / 0")]))
    file.write_bytes(content)
    assert refresh.main([str(file)]) == 1
    assert "cell 1 failed" in capsys.readouterr().err
    assert file.read_bytes() == content


def test_a_changed_library_result_fails_a_notebook_test(tmp_path):
    """Chapter 1 under the project's own pytest settings, with every predictive interval 1% too late."""
    startup = tmp_path / "profile_default" / "startup"
    startup.mkdir(parents=True)
    (startup / "change.py").write_text(
        "import nextfail\n"
        "Predictive = type(nextfail.Exponential().fit(nextfail.censored([1, 2], n=3)).predict(3))\n"
        "right = Predictive.ppf\n"
        "Predictive.ppf = lambda self, q: 1.01 * right(self, q)\n"
    )
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-x", "-p", "no:cacheprovider", "notebooks/01_joint_regions.ipynb"],
        cwd=ROOT,
        env={**os.environ, "IPYTHONDIR": str(tmp_path)},
        capture_output=True,
        check=False,
    )
    assert result.returncode == pytest.ExitCode.TESTS_FAILED
    assert b"Cell outputs differ" in result.stdout
    assert b" mismatch " in result.stdout
