"""Every chapter in the real JupyterLab."""

import re
import urllib.error
import urllib.request

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

from nextfail_workbook.jupyter.chapters import chapter_paths, notebook_bytes, read_notebook, without_solutions
from nextfail_workbook.jupyter.refresh import refresh
from nextfail_workbook.widgets import frames, prompts

PATIENCE = {"timeout": 60_000}
EXPLORER = ".jp-OutputArea-output:has(.widget-image)"
STORED_PICTURE = ".jp-RenderedImage img"
# Press a button and wait for its summary, all inside the page: a round trip for each step would be slow.
FOLLOW = """async ([button, explorer, summary]) => {
    const said = () => explorer.querySelector("[role=status]").textContent;
    button.click();
    for (const end = Date.now() + 60000; said() !== summary && Date.now() < end; ) {
        await new Promise(done => setTimeout(done, 20));
    }
    return said();
}"""
LESSON = """
import nextfail_workbook as wb
from nextfail_workbook.controls import Slider
from nextfail_workbook.explorer import Explorer

controls = [Slider("m", "failures seen", 20, 1, 29), Slider("r", "rank", 30, 1, 30, active=lambda v: v.m < 2)]
explorer = Explorer("Why?", controls, dict, lambda at, panel: panel.note(str(at)), str, alt="The settings.")
explorer.show("1", "A caption.")
"""


def drag(page, explorer):
    """Drag an explorer's first slider most of the way to its farther end."""
    handle, track = explorer.locator(".noUi-handle").first, explorer.locator(".noUi-base").first
    handle.hover()
    start, box = handle.bounding_box(), track.bounding_box()
    share = 0.1 if start["x"] > box["x"] + box["width"] / 2 else 0.9
    page.mouse.down()
    page.mouse.move(box["x"] + share * box["width"], start["y"] + start["height"] / 2, steps=4)
    page.mouse.up()


def pixels(picture):
    return picture.evaluate(
        """async image => {
            await image.decode();
            const canvas = Object.assign(document.createElement("canvas"), {width: 400, height: 200});
            canvas.getContext("2d").drawImage(image, 0, 0, 400, 200);
            return canvas.toDataURL();
        }"""
    )


def follow_prompts(notebook):
    """Press every prompt's buttons in order. Each must give the summary that its static frame has."""
    explorers = {}
    for place, cell in enumerate(notebook.cells()):
        bundles = [output.get("data", {}) for output in cell.get("outputs", ())]
        explorers |= {data[frames.MIME]["explorer"]: place for data in bundles if frames.MIME in data}
        rows = [data[prompts.MIME] for data in bundles if prompts.MIME in data]
        wanted = [(explorers[row["explorer"]], frame) for row in rows for frame in row["buttons"]]
        if not wanted:
            continue
        shown = {at: notebook.cell(at).locator(EXPLORER).element_handle() for at in {at for at, _ in wanted}}
        buttons = notebook.cell(place).locator(".widget-button")
        expect(buttons).to_have_text([frame["label"] for _, frame in wanted], **PATIENCE)
        for button, (at, frame) in zip(buttons.element_handles(), wanted, strict=True):
            assert notebook.page.evaluate(FOLLOW, [button, shown[at], frame["summary"]]) == frame["summary"]


def has_explorers(path):
    return "EXPLORERS[" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize("path", list(filter(has_explorers, chapter_paths())), ids=lambda path: path.stem)
def test_a_student_s_copy_runs_and_every_prompt_can_be_followed(open_notebook, lab, path):
    (lab.folder / f"student_{path.name}").write_bytes(notebook_bytes(without_solutions(read_notebook(path))))
    notebook = open_notebook(f"student_{path.name}")
    assert notebook.errors() == []
    notebook.run_all()
    follow_prompts(notebook)
    assert notebook.errors() == []


def test_a_lesson_keeps_its_answers_folded_follows_a_slider_and_reopens(open_notebook, lab):
    file = lab.folder / "lesson.ipynb"
    prompt = 'explorer.try_this(\n    wb.Prompt("Why?", {"m": 7}, answer="The " + "reason."),\n)'
    cells = [
        new_code_cell(LESSON),
        new_code_cell(prompt, metadata={"jupyter": {"source_hidden": True}}),
        new_markdown_cell("### Exercise"),
        new_code_cell("print('The', 'solution.')", metadata={"tags": ["solution"]}),
        new_markdown_cell("## Next"),
    ]
    file.write_bytes(notebook_bytes(new_notebook(cells=cells)))
    refresh(file)
    notebook = open_notebook(file.name)
    page = notebook.page
    expect(page.locator(STORED_PICTURE)).to_be_attached(**PATIENCE)  # not yet run, and not trusted

    notebook.run_all()
    explorer = notebook.cell(0).locator(EXPLORER)
    picture, summary = (
        explorer.get_by_role("img", name="The settings."),
        explorer.get_by_role("status"),
    )
    expect(explorer.locator(".nextfail-idle").first).to_have_css("opacity", "0.4")
    before, said = pixels(picture), summary.inner_text()
    drag(page, explorer)
    expect(summary).not_to_have_text(said, **PATIENCE)
    notebook.wait_until_idle()
    assert pixels(picture) != before

    page.set_viewport_size({"width": 1400, "height": 640})
    button = page.get_by_role("button", name="m = 7")
    button.evaluate("button => button.scrollIntoView()")
    expect(picture).not_to_be_in_viewport(ratio=0.9)
    button.click()
    expect(
        explorer.locator(".widget-slider", has_text="failures seen").locator(".widget-readout")
    ).to_have_text("7")
    expect(picture).to_be_in_viewport(ratio=0.9)
    assert not re.search("reason|The solution", page.locator(".jp-Notebook").inner_text())
    page.get_by_text("Answer", exact=True).click()
    expect(page.get_by_text("The reason.")).to_be_visible()

    notebook.command("docmanager:save")
    assert "widget-view" not in file.read_text(encoding="utf-8")
    notebook.shut_down()
    open_notebook(file.name)
    expect(page.locator(STORED_PICTURE)).to_be_attached(**PATIENCE)
    assert notebook.errors() == []


def test_the_lab_opens_on_the_first_chapter(page, lab):
    page.goto(f"{lab.url}?token={lab.token}")
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text("00_start_here", **PATIENCE)


def test_the_server_listens_on_loopback_and_wants_its_token(lab):
    assert lab.url.startswith("http://127.0.0.1:")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403") as refusal:
        direct.open(f"{lab.url}api/contents")
    refusal.value.close()
