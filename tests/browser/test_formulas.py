"""A user's mathematics as the browser draws it."""

import io

import numpy as np
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook
from PIL import Image

from nextfail_workbook.site.page import Site

TERMS = " + ".join(rf"\frac{{a_{{{j}}}}}{{b}} (c + d)" for j in range(9))


@pytest.fixture
def show(page, tmp_path):
    def show(*texts):
        notebook, file = new_notebook(cells=list(map(new_markdown_cell, texts))), tmp_path / "page.html"
        file.write_text(Site(set(), has_index=False).page(notebook, file), encoding="utf-8")
        page.goto(file.as_uri())
        page.evaluate("document.fonts.ready")
        page.evaluate("async () => { for (const _ of 'abc') await new Promise(requestAnimationFrame) }")
        return page

    return show


def test_boxes_and_cancellations_are_drawn(show):
    page = show(
        *(rf"$$\{command}{{xyz}}$$" for command in ("mathit", "boxed", "cancel", "bcancel", "xcancel"))
    )
    pictures = [Image.open(io.BytesIO(one.screenshot())).convert("L") for one in page.locator("main p").all()]
    plain, boxed, up, down, both = ((255 - np.asarray(picture)).sum() for picture in pictures)
    assert min(boxed, up, down) > 1.05 * plain
    assert both > max(up, down)


@pytest.mark.parametrize(
    "source",
    [
        f"$$y = {TERMS}$$",
        f"So $y = {TERMS}$.",
        rf"$$\begin{{aligned}} y &= {TERMS} \\ &= z \end{{aligned}}$$",
    ],
)
def test_a_long_formula_breaks_outside_brackets_and_loses_nothing(show, page, source):
    whole = show(source).locator("main").text_content()
    page.set_viewport_size({"width": 360, "height": 740})
    assert show(source).locator("main").text_content() == whole
    assert page.locator("math").count() > 1
    for part in page.locator("math").all():
        box, text = part.bounding_box(), part.text_content()
        assert 0 <= box["x"] < box["x"] + box["width"] <= 360
        assert text.count("(") == text.count(")")
