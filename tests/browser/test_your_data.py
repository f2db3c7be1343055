"""Chapter 5 in the real JupyterLab: a file goes in, and a prediction and a report come out."""

from playwright.sync_api import expect

from nextfail_workbook.jupyter.chapters import notebook_bytes, read_notebook

PATIENCE = {"timeout": 60_000}
PUMPS = "Pumpen im März\n\nLaufzeit (h);censor\n120,5;1\n1.310,25;1\n48,0;1\n1.500,0;0\n"


def test_an_upload_gives_a_prediction(open_notebook, lab, tmp_path):
    file = tmp_path / "pumps.csv"
    file.write_text(PUMPS, encoding="cp1252")
    chapter = read_notebook(lab.folder / "05_your_data.ipynb")
    last = next(at for at, cell in enumerate(chapter.cells) if "panel = wb.DataPanel()" in cell.source)
    del chapter.cells[last + 1 :]  # the whole chapter is run with the others
    (lab.folder / "upload.ipynb").write_bytes(notebook_bytes(chapter))
    notebook = open_notebook("upload.ipynb")
    page = notebook.page
    notebook.run_all()
    panel = page.locator(".jp-OutputArea-output:has(.widget-upload)")

    with page.expect_file_chooser() as chooser:
        panel.get_by_role("button", name="Upload a file").click()
    chooser.value.set_files(file)
    expect(panel).to_contain_text("tools disagree on which means failed", **PATIENCE)
    panel.get_by_placeholder("the state that means failed").fill("1")
    page.keyboard.press("Enter")

    expect(panel).to_contain_text("pumps.csv: 3 failures of 4 units, 1 still running at 1500", **PATIENCE)
    # One unit is left, and its wait is Lomax with shape 3 and the time on test as its scale.
    lower, upper = (1500 + 2978.75 * (tail ** (-1 / 3) - 1) for tail in (0.975, 0.025))
    prediction = f"between {lower:.0f} and {upper:.0f}"
    expect(panel.get_by_role("status")).to_contain_text(prediction, **PATIENCE)
    expect(panel.locator("img.widget-image")).to_be_visible()

    panel.get_by_role("button", name="Save the report").click()
    expect(panel).to_contain_text("Saved report-1.html", **PATIENCE)
    assert prediction in (notebook.folder / "report-1.html").read_text(encoding="utf-8")
