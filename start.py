"""Install nextfail into .venv if need be, then run it. Needs Python 3.11 or later and nothing else.

python start.py [OPTION...]         open the workbook; options go to JupyterLab
python start.py test [ARG...]       run the tests; arguments go to pytest
python start.py check               run ruff and mypy
python start.py refresh [NOTEBOOK]  store fresh outputs in the chapters
python start.py COMMAND [ARG...]    run nextfail's lab, render, predict or report
"""

from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

OLDEST_PYTHON = (3, 11)
WINDOWS = os.name == "nt"
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if WINDOWS else VENV / "bin" / "python"
UNFINISHED = VENV / "install-unfinished"


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    """Run a command of the set-up. What it prints goes to stderr, clear of any result."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call([str(part) for part in command], cwd=ROOT, stdout=output, stderr=output) == 0
    except OSError:
        return False


def install(extra: str) -> None:
    """Install the checkout with uv, if it is there and works, and otherwise with pip."""
    package = ("--editable", f".[{extra}]")
    uv = shutil.which("uv")
    if uv and succeeds(uv, "pip", "install", "--python", PYTHON, *package):
        return
    if not succeeds(PYTHON, "-m", "pip", "--version", quiet=True) and not succeeds(PYTHON, "-m", "ensurepip"):
        sys.exit("This Python has no pip. On Debian or Ubuntu, install python3-venv; then start again.")
    if not succeeds(PYTHON, "-m", "pip", "install", "--disable-pip-version-check", *package):
        sys.exit("The install failed, for the reason above. Check the network, then start again.")


def prepare(extra: str) -> None:
    """Bring .venv up to date. When it already is, no process is started."""
    stamp = VENV / f"installed-{extra}"
    # An editable install points at the checkout, so a moved checkout needs a new one.
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).digest()
    if PYTHON.exists() and not UNFINISHED.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing into {VENV}. The next start will be quick.", file=sys.stderr, flush=True)
    new_enough = f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"
    # An interrupted installer can leave half a package that looks whole, so begin afresh.
    if UNFINISHED.exists() or not succeeds(PYTHON, "-c", new_enough, quiet=True):
        venv.create(VENV, clear=True, symlinks=not WINDOWS)
    UNFINISHED.touch()
    install(extra)
    stamp.write_bytes(wanted)
    UNFINISHED.unlink()


def module_and_arguments(arguments: list[str]) -> list[str]:
    """What follows ``python -m`` for a command line of this script."""
    if arguments[:1] == ["test"]:
        return ["pytest", *arguments[1:]]
    if arguments[:1] == ["refresh"]:
        return ["nextfail_workbook.jupyter.refresh", *arguments[1:]]
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("--student", "--version")):
        return ["nextfail_workbook.command_line.cli", "lab", str(ROOT / "notebooks"), *arguments]
    if arguments[0] == "--student":
        return ["nextfail_workbook.command_line.cli", "lab", *arguments]
    return ["nextfail_workbook.command_line.cli", *arguments]


def hand_over(arguments: list[str]) -> int:
    """Run a module in .venv, and leave Ctrl-C to it."""
    os.environ["PATH"] = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    command = [str(PYTHON), "-m", *arguments]
    if not WINDOWS:
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"nextfail needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    try:
        prepare("dev" if arguments == ["check"] else "test")
    except KeyboardInterrupt:
        sys.exit("\nThe install was interrupted. Start again to finish it.")
    except OSError as error:
        sys.exit(f"Cannot set up {VENV}: {error}")
    if arguments == ["check"]:
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"])
        passed = [succeeds(PYTHON, "-m", *check) for check in checks]
        return 0 if all(passed) else 1
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
    return hand_over(module_and_arguments(arguments))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
