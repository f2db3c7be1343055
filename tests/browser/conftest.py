"""A real browser, and a real ``nextfail lab`` for it to visit."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from playwright.sync_api import Error, Page, sync_playwright

from nextfail_workbook.widgets import frames

PATIENCE_MS = 180_000
POLL_MS = 200  # polling at every frame, the default, keeps the browser painting
NOTEBOOK = "window.jupyterapp?.shell.currentWidget"


def launch(chromium):
    """A Chromium from NEXTFAIL_BROWSER or the PATH, else Playwright's own, else Chrome or Edge."""
    named = os.environ.get("NEXTFAIL_BROWSER")
    found = named or shutil.which("chromium") or shutil.which("chromium-browser")
    others = [] if named else [{}, {"channel": "chrome"}, {"channel": "msedge"}]
    failures = []
    for choice in ([{"executable_path": found}] if found else []) + others:
        try:
            return chromium.launch(
                args=["--disable-gpu", "--disable-quic", "--disable-smooth-scrolling"], **choice
            )
        except Error as error:
            failures.append(error.message.splitlines()[0])
    raise LookupError(
        f"no browser could be started ({failures[0]}): install Chromium, Chrome or Edge, "
        "or set NEXTFAIL_BROWSER to its path"
    )


@pytest.fixture(scope="module")
def browser(request):
    # Not for the whole session: Playwright's event loop would be in the way of other tests' kernels.
    with sync_playwright() as playwright:
        try:
            browser = launch(playwright.chromium)
        except LookupError as missing:
            (pytest.fail if request.config.getoption("--require-browser") else pytest.skip)(str(missing))
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1400, "height": 1000}, reduced_motion="reduce") as context:
        context.set_default_timeout(PATIENCE_MS)
        yield context.new_page()


@dataclass
class Lab:
    folder: Path
    url: str
    token: str


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """``nextfail lab`` on a fresh copy of the chapters, apart from the user's own Jupyter settings."""
    home = tmp_path_factory.mktemp("lab")
    folder, runtime, log = home / "workbook", home / "runtime", home / "log"
    environment = {
        **os.environ,
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(runtime),
        frames.VARIABLE: "1",  # prompts then carry what a static page would show, to compare with
    }
    command = [sys.executable, "-m", "nextfail_workbook.command_line.cli", "lab", str(folder)]
    options = ["--no-browser", "--expose-app-in-browser"]
    with (
        log.open("w") as output,
        subprocess.Popen(
            command + options, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        ) as server,
    ):
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while "is running at" not in log.read_text():
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            info = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
            yield Lab(folder, info["url"], info["token"])
        finally:
            server.terminate()


@dataclass
class LiveNotebook:
    page: Page
    folder: Path

    def command(self, name):
        self.page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)

    def wait_until_idle(self):
        idle = f"{NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'"
        self.page.wait_for_function(idle, polling=POLL_MS)

    def run_all(self):
        self.command("notebook:run-all-cells")
        self.wait_until_idle()
        assert not (errors := self.errors()), "\n".join(errors)

    def cells(self):
        return self.page.evaluate(f"{NOTEBOOK}.content.model.toJSON().cells")

    def cell(self, place):
        """A cell by its place. JupyterLab draws only those that are near the view."""
        self.page.evaluate(
            f"""async place => {{
                await {NOTEBOOK}.content.scrollToItem(place, "center");
                ({NOTEBOOK}.content.widgets[place]).node.dataset.place = place;
            }}""",
            place,
        )
        return self.page.locator(f'[data-place="{place}"]')

    def errors(self):
        """Tracebacks and warnings in any cell, in view or not, and widgets that could not be shown."""
        found = [
            str(output.get("evalue") or output.get("text"))
            for cell in self.cells()
            if "raises-exception" not in cell["metadata"].get("tags", ())
            for output in cell.get("outputs", ())
            if output["output_type"] == "error" or output.get("name") == "stderr"
        ]
        broken = self.page.get_by_text(re.compile("Error displaying widget|Click to show javascript error"))
        return found + broken.all_text_contents()

    def shut_down(self):
        self.page.evaluate(f"async () => {{ await {NOTEBOOK}?.sessionContext?.shutdown() }}")


@pytest.fixture
def open_notebook(page, lab):
    """Open a notebook of the lab's folder by name, and wait for its kernel."""
    notebook = LiveNotebook(page, lab.folder)

    def open_notebook(name):
        page.goto(f"{lab.url}lab/tree/{name}?reset&token={lab.token}")
        page.wait_for_function(f"name => {NOTEBOOK}?.context?.path === name", arg=name, polling=POLL_MS)
        notebook.wait_until_idle()
        return notebook

    yield open_notebook
    notebook.shut_down()
