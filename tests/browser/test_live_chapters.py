"""Every chapter in the real JupyterLab."""

import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect

from nextfail_workbook.jupyter.chapters import chapter_paths

PATIENCE = {"timeout": 60_000}
STORED_PICTURE = ".jp-RenderedImage img"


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


@pytest.mark.parametrize("name", [path.name for path in chapter_paths()])
def test_a_chapter_shows_runs_answers_a_slider_and_reopens(open_notebook, name):
    notebook = open_notebook(name)
    page = notebook.page
    expect(page.locator(STORED_PICTURE).first).to_be_attached(**PATIENCE)  # not yet run, and not trusted
    assert notebook.errors() == []

    notebook.run_all()
    expect(page.locator(".jp-CodeCell:visible", has_text="# Solution")).to_have_count(0)
    explorer = page.locator(".jp-OutputArea-output:has(.widget-image):has(.noUi-handle)").first
    picture, summary = explorer.locator("img.widget-image"), explorer.get_by_role("status").first
    explorer.scroll_into_view_if_needed()
    before, said = pixels(picture), summary.inner_text()
    drag(page, explorer)
    expect(summary).not_to_have_text(said, **PATIENCE)
    notebook.wait_until_idle()
    assert pixels(picture) != before
    assert "This position failed" not in summary.inner_text()

    notebook.command("docmanager:save")
    assert "widget-view" not in (notebook.folder / name).read_text(encoding="utf-8")
    notebook.shut_down()
    open_notebook(name)
    expect(page.locator(STORED_PICTURE).first).to_be_attached(**PATIENCE)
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
