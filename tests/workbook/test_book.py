"""What every chapter promises its reader, read from the stored notebooks."""

import re
from itertools import pairwise

import pytest

from nextfail_workbook.exercises import catalogue
from nextfail_workbook.jupyter.chapters import chapter_paths, is_solution, read_notebook, without_solutions

LESSONS = [path for path in chapter_paths() if path.name[0].isdigit()]
every_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def label(path):
    """The 1 of figure 1.2, or the A of figure A.2."""
    return path.name.partition("_")[0].removeprefix("0")


def outputs(cells):
    return [output for cell in cells for output in cell.get("outputs", ())]


def mark(output):
    return output.get("metadata", {}).get("nextfail", {})


def exercises(path):
    """Each exercise as its cells, from its heading down to the next."""
    cells = read_notebook(path).cells
    prose = {place: cell.source for place, cell in enumerate(cells) if cell.cell_type == "markdown"}
    starts = [place for place, text in prose.items() if re.search("^#{1,3} ", text, re.MULTILINE)]
    groups = (cells[start:end] for start, end in pairwise([*starts, None]))
    return [group for group in groups if re.search("^### Exercise", group[0].source, re.MULTILINE)]


@pytest.mark.parametrize("path", chapter_paths(), ids=lambda path: path.stem)
def test_figures_are_numbered_in_order_and_captioned(path):
    lesson = outputs(without_solutions(read_notebook(path)).cells)
    pictures = [output for output in lesson if "image/png" in output.get("data", ())]
    for number, picture in enumerate(pictures, start=1):
        caption = picture.metadata.get("nextfail_caption", "")
        assert caption.startswith(f"**Figure {label(path)}.{number}.** ")
        assert picture.metadata["image/png"].alt not in caption, "say what it shows, then what that means"
    prose = " ".join(cell.source for cell in read_notebook(path).cells)
    cited = re.findall(rf"[Ff]igure {label(path)}\.(\d+)", prose)
    assert all(1 <= int(number) <= len(pictures) for number in cited)


@every_lesson
def test_prompts_are_buttons_and_no_answer_is_in_sight(path):
    cells = read_notebook(path).cells
    assert any("prompt" in mark(output) for output in outputs(cells))
    for cell, following in zip(cells, [*cells[1:], cells[-1]], strict=True):
        if any("prompt" in mark(output) for output in outputs([cell])):
            assert cell.metadata.jupyter.source_hidden, "the code holds the answers"
        if cell.cell_type == "markdown":
            assert not re.search(r"(\*\*|# )Try this", cell.source), "declare it with try_this"
            if guess := cell.source.partition("**Guess first")[2]:
                assert "<details>" in guess or following.metadata.get("jp-MarkdownHeadingCollapsed")


@every_lesson
def test_an_exercise_has_stars_a_hint_a_starter_and_a_solution_in_prose(path):
    assert len(exercises(path)) >= 4
    assert not is_solution(read_notebook(path).cells[-1]), "Run All ends there, and would unfold it"
    checked = set()
    for place, cells in enumerate(exercises(path), start=1):
        number, task = f"{label(path)}.{place}", [cell for cell in cells if not is_solution(cell)]
        _heading, prose, *rest = (cell for cell in cells if is_solution(cell))
        assert re.search(rf"^### Exercise {number} ★{{1,3}} ", task[0].source, re.MULTILINE)
        assert any("<summary>Hint" in cell.source for cell in task), number
        assert task[-1].cell_type == "code", number
        assert prose.cell_type == "markdown", number
        if number in catalogue():
            checked.add(number)
            call = f'wb.exercise("{number}").check('
            assert call in task[-1].source
            assert task[-1].outputs[-1].data["text/plain"].startswith("No answer yet"), number
            assert any(f"assert {call}" in cell.source for cell in rest), number
    assert checked == {number for number in catalogue() if number.startswith(f"{label(path)}.")}
