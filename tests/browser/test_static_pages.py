"""The site that ``nextfail render`` writes, opened from disk."""

import html
import re
import subprocess
import sys
from urllib.parse import unquote

import numpy as np
import pytest
from playwright.sync_api import expect

import nextfail_workbook as wb
from nextfail_workbook.exercises import catalogue
from nextfail_workbook.jupyter.chapters import chapter_paths, read_notebook

CHAPTERS = [f"{path.stem}.html" for path in chapter_paths()]
# Each of these works a whole page from inside: a round trip for each step would be slow.
SLIDE = """() => [...document.querySelectorAll("main > .explorer")].map(explorer => {
    const pictures = new Set(), summaries = new Set();
    for (const slider of explorer.querySelectorAll("input")) {
        for (const stop of slider.disabled ? [] : [slider.max, 0, slider.value]) {
            slider.value = stop;
            slider.dispatchEvent(new Event("input", {bubbles: true}));
            pictures.add(explorer.querySelector("img").src);
            summaries.add(explorer.querySelector(".summary").textContent);
        }
    }
    return [explorer.querySelector(".question").textContent, pictures.size, summaries.size];
})"""
PRESS = """() => [...document.querySelectorAll(".buttons")].map(row => {
    const explorer = document.querySelector(`figure[data-explorer="${row.dataset.explorer}"]`);
    const texts = (selector) => [...explorer.querySelectorAll(selector)].map(one => one.textContent);
    return [...row.querySelectorAll("button")].map(button => {
        button.click();
        return {
            label: button.textContent,
            pressed: button.ariaPressed === "true",
            settings: texts("output, [data-control]"),
            summary: texts(".summary")[0],
            picture: explorer.querySelector("img").src.length,
        };
    });
})"""
CUT_OFF = """() => [...document.querySelectorAll(".wide:has(> math)")]
    .filter(formula => formula.scrollWidth > formula.clientWidth + 1).map(formula => formula.textContent)"""
# The width in pixels that each picture has, or would have if its pieces were joined. It is 10 inches wide.
PICTURE_WIDTHS = """() => [...document.querySelectorAll(".picture[data-pieces]")].map(picture => {
    const image = picture.querySelector("img"), piece = picture.querySelector("canvas");
    return piece ? image.naturalWidth * piece.clientWidth / piece.width : image.clientWidth;
})"""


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
    page = visit("index.html")
    assert [link.get_attribute("href") for link in page.locator("main a").all()] == CHAPTERS
    check_phone(page)


def check_sliders(page):
    for question, pictures, summaries in page.evaluate(SLIDE):
        assert pictures > 1 and summaries > 1, question


def check_prompts(page, path):
    """Every prompt of the notebook has its buttons, and each sets what it names."""
    outputs = (output for cell in read_notebook(path).cells for output in cell.get("outputs", ()))
    stored = [one for one in outputs if one.get("metadata", {}).get("nextfail") == {"prompt": "buttons"}]
    rows = page.evaluate(PRESS)
    labels = ["Set: " + " | ".join(button["label"] for button in row) for row in rows]
    assert labels == [output.data["text/plain"] for output in stored]
    for row in rows:
        assert len({(button["picture"], button["summary"]) for button in row}) == len(row), row
        for button in row:
            assert button["pressed"]
            for value in re.findall(r"(?: =|:) ([^,]+)", button["label"]):
                assert any(setting.startswith(value) for setting in button["settings"]), button
    expect(page.locator(".prompts details[open]")).to_have_count(0)


def check_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    page.evaluate("async () => { for (const _ of 'abc') await new Promise(requestAnimationFrame) }")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate(CUT_OFF) == []
    label_heights = np.array(page.evaluate(PICTURE_WIDTHS)) / wb.style.WIDTH * (wb.style.FONT_SIZE - 1) / 72
    assert (label_heights >= 9).all()
    assert page.evaluate("[...document.images].every(image => image.alt && image.naturalWidth)")


def check_links(page, site, name):
    for address in page.evaluate("[...document.links].map(link => link.getAttribute('href'))"):
        file, _, anchor = map(unquote, address.partition("#"))
        if ":" not in file:
            text = (site / (file or name)).read_text(encoding="utf-8")
            assert not anchor or f'id="{html.escape(anchor)}"' in text


@pytest.mark.parametrize("path", chapter_paths(), ids=lambda path: path.stem)
def test_a_page_follows_its_sliders_and_prompts_and_fits_a_phone(visit, site, path):
    page = visit(f"{path.stem}.html")
    check_sliders(page)
    check_prompts(page, path)
    check_phone(page)
    check_links(page, site, f"{path.stem}.html")


@pytest.mark.parametrize("chapter", sorted({number.partition(".")[0] for number in catalogue()}))
def test_number_boxes_reply_as_python_does(visit, chapter):
    page = visit(CHAPTERS[int(chapter)])
    for number in (number for number in catalogue() if number.startswith(f"{chapter}.")):
        answer, form = catalogue()[number](), page.get_by_role("form", name=f"exercise {number}")
        for attempt in (answer.value, next(iter(answer.mistakes.values())), np.add(answer.value, 1e9)):
            for box, value in zip(form.locator("input").all(), np.ravel(attempt), strict=True):
                box.fill(str(value))
            box.press("Enter")
            assert form.locator("[role=status]").text_content() == repr(wb.exercise(number).check(attempt))
    box.fill("1,5")
    box.press("Enter")
    expect(form.locator("[role=status]")).to_contain_text("Type one number")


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
