"""The manual's examples run and print what they say, and its links and names lead somewhere."""

import re
from pathlib import Path

import pytest

import nextfail as nf

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_print_what_their_comments_say(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for example in examples(page):
        exec(example, names)
        promised = re.findall(r"^print\(.*\)  # (.*)", example, re.MULTILINE)
        assert capsys.readouterr().out.splitlines() == promised


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_interface_page_names_every_export():
    page = text(ROOT / "docs" / "interface.md")
    assert [name for name in nf.__all__ if not re.search(rf"[`.]{name}\b", page)] == []


def test_the_tests_cited_for_the_papers_results_exist():
    cited = re.findall(r"`(test_\w+\.py)(?:::(\w+))?`", text(ROOT / "docs" / "papers.md"))
    assert cited
    for file, name in cited:
        (source,) = (ROOT / "tests").rglob(file)
        assert not name or f"def {name}(" in text(source), name
