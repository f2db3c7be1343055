"""The site that ``nextfail render`` writes, opened from disk."""

import html
import subprocess
import sys
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

from nextfail_workbook.jupyter.chapters import chapter_paths

CHAPTERS = [f"{path.stem}.html" for path in chapter_paths()]


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run(
        [sys.executable, "-m", "nextfail_workbook.command_line.cli", "render", "-o", folder], check=True
    )
    return folder


@pytest.fixture
def visit(page, site):
    """Open a page, and fail if it asks for anything more or logs an error before the test ends."""
    pages, requests, complaints = [], [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.message))

    def visit(name):
        pages.append((site / name).as_uri())
        page.goto(pages[-1])
        return page

    yield visit
    assert [url for url in requests if not url.startswith("data:")] == pages
    assert complaints == []


def test_the_site_is_an_index_and_a_small_file_for_each_chapter(site, visit):
    assert sorted(path.name for path in site.iterdir()) == [*CHAPTERS, "index.html"]
    assert max(path.stat().st_size for path in site.iterdir()) < 8_000_000
    links = visit("index.html").locator("main a").all()
    assert [link.get_attribute("href") for link in links] == CHAPTERS


@pytest.mark.parametrize("name", CHAPTERS)
def test_sliders_change_the_picture_and_its_summary(visit, name):
    explorers = visit(name).locator("main > .explorer").all()
    assert explorers
    for explorer in explorers:
        expect(explorer.locator(".live")).to_contain_text("Live on this page")
        pictures, summaries = set(), set()
        for slider in explorer.get_by_role("slider").all():
            for key in ("End", "Home", "ArrowRight"):
                slider.press(key)
                pictures.add(explorer.locator("img").get_attribute("src"))
                summaries.add(explorer.get_by_role("status").inner_text())
        assert len(pictures) > 1
        assert len(summaries) > 1


@pytest.mark.parametrize("name", [*CHAPTERS, "index.html"])
def test_a_page_fits_a_phone_with_its_pictures_described_and_its_links_whole(visit, site, name):
    page = visit(name)
    page.set_viewport_size({"width": 360, "height": 740})
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate("[...document.images].every(image => image.alt && image.naturalWidth)")
    for address in page.evaluate("[...document.links].map(link => link.getAttribute('href'))"):
        file, _, anchor = map(unquote, address.partition("#"))
        if ":" not in file:
            text = (site / (file or name)).read_text(encoding="utf-8")
            assert not anchor or f'id="{html.escape(anchor)}"' in text


def test_code_can_be_hidden_and_solutions_unfolded(visit):
    page = visit(CHAPTERS[1])
    code, solution = page.locator("main > .code").first, page.locator(".solution:has(.code)").first
    expect(code).to_be_visible()
    assert len(set(code.locator("span").evaluate_all("all => all.map(x => getComputedStyle(x).color)"))) > 1
    page.get_by_label("Show code").uncheck()
    expect(code).to_be_hidden()
    expect(solution.locator(".code").first).to_be_hidden()
    solution.locator("summary").first.click()
    expect(solution.locator(".code").first).to_be_visible()


def test_without_scripts_the_default_picture_shows(browser, site, visit):
    scripted = visit(CHAPTERS[1]).locator(".explorer").first
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto((site / CHAPTERS[1]).as_uri())
        plain = page.locator(".explorer").first
        expect(plain.locator("img")).to_be_visible()
        expect(plain.get_by_role("slider").first).to_be_disabled()
        assert plain.locator("img").get_attribute("src") == scripted.locator("img").get_attribute("src")
        assert plain.get_by_role("status").inner_text() == scripted.get_by_role("status").inner_text()


def test_print_keeps_the_pictures_and_drops_the_controls(visit):
    page = visit(CHAPTERS[1])
    page.emulate_media(media="print")
    expect(page.locator(".explorer img").first).to_be_visible()
    for furniture in ("header", "nav.beside", ".explorer input"):
        expect(page.locator(furniture).first).to_be_hidden()
