"""The wheel, unpacked away from the checkout, has every file that the commands need."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
from nbformat.v4 import new_markdown_cell, new_notebook

from nextfail_workbook.jupyter.chapters import chapter_paths

ROOT = Path(__file__).parents[2]
COMMANDS = """
import sys
from nextfail_workbook.command_line import cli
assert cli.__file__.startswith(sys.argv[1])
for line in "lab class --copy-only", "render own.ipynb", "predict t.txt", "report t.txt -o report.html":
    assert cli.main(line.split()) == 0
"""


def test_the_wheel_runs_all_four_commands(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    installed = tmp_path / "installed"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed)
    (tmp_path / "t.txt").write_text("5\n8\n12\n15\n21+\n21+\n")
    nbformat.write(new_notebook(cells=[new_markdown_cell("$x$")]), tmp_path / "own.ipynb")

    environment = {**os.environ, "PYTHONPATH": str(installed)}
    subprocess.run([sys.executable, "-c", COMMANDS, installed], cwd=tmp_path, env=environment, check=True)
    assert sorted(os.listdir(tmp_path / "class")) == [path.name for path in chapter_paths()]
    assert b"<math" in (tmp_path / "site" / "own.html").read_bytes()
    assert b"<img" in (tmp_path / "report.html").read_bytes()
