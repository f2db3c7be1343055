"""Install nextfail into .venv if need be, then run it. Needs Python 3.11 or later and nothing else.

python start.py [OPTION...]         open the workbook; options go to JupyterLab
python start.py test [ARG...]       run the tests; arguments go to pytest
python start.py check               run ruff and mypy
python start.py refresh [NOTEBOOK]  store fresh outputs in the chapters
python start.py COMMAND [ARG...]    run nextfail's lab, render, predict, forecast or report
"""

from __future__ import annotations

import hashlib
import os
import re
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
LOG = VENV / "install.log"
SOURCES = (ROOT / "lib", ROOT / "workbook")
EXTRAS = ("base", "test", "dev")  # each holds those before it
# Whole files go to each core, in their order: a notebook's cells share a kernel, and the slowest come first.
SIDE_BY_SIDE = ["--numprocesses=logical", "--maxprocesses=4", "--dist=loadfile", "--no-loadscope-reorder"]
# What an installer's log may say, and the way out. The first match counts, as a retry is often harmless.
CAUSES = {
    r"No space left|not enough space|Disk quota": "The disk is full. Free about 1 GB",
    r"Long Path|WinError 206|name too long|extension is too long": (
        "A path is too long for this system. Move this folder to a short path, such as C:\\nextfail"
    ),
    r"Failed (to build|building)|build wheel did not run|metadata-generation-failed|Visual C\+\+": (
        "A package has no ready-made wheel for this Python and machine, and could not be built. "
        "Delete .venv and use another version of Python, or use conda with environment.yml"
    ),
    r"Permission denied|Access is denied|WinError 32": (
        "A file could not be written. Close any JupyterLab that runs from this folder, check its permissions"
    ),
    r"ConnectionError|ConnectTimeout|ProxyError|SSLError|timed out|connection broken": (
        "The packages could not be fetched. Check the network and any proxy"
    ),
    # The first package fetched runs on every Python, so only a closed index can lack it.
    r"No matching distribution found for hatchling": (
        "The package index offers nothing. Check the network, any proxy, and pip's index-url setting"
    ),
    r"No matching distribution|ResolutionImpossible": (
        "A package has no release for this Python and machine. Delete .venv and use another version of Python"
    ),
}


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    """Run a command. What it prints goes to stderr, clear of any result."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call([str(part) for part in command], cwd=ROOT, stdout=output, stderr=output) == 0
    except OSError:
        return False


def logged(*command: str | Path) -> bool:
    """Run an installer. Its output replaces the log, and a dot is shown for each package that it finds."""
    words = [str(part) for part in command]
    process = subprocess.Popen(words, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    with process, LOG.open("wb", buffering=0) as log:
        for line in process.stdout or ():
            log.write(line)
            if line.startswith((b"Collecting", b"Downloading")):
                print(".", end="", file=sys.stderr, flush=True)
            elif line.startswith(b"Installing collected") and "install" in words:
                print(" unpacking", end="", file=sys.stderr, flush=True)
    return process.returncode == 0


def failure(log: str) -> str:
    """The errors in a failed install's log, with the likely cause."""
    # When pip fails to fetch the tools for a build, it reports a failed build.
    said = re.sub(r"Failed to build .* when installing build dependencies", "", log)
    causes = (advice for signs, advice in CAUSES.items() if re.search(signs, said, re.IGNORECASE))
    advice = next(causes, "Mend what the lines above name")
    lines = [line.strip() for line in log.splitlines() if line.strip()]
    errors = [line for line in lines if line.startswith("ERROR")]  # pip's last lines are often boilerplate
    ending = "\n".join(f"    {line[:200]}" for line in (errors or lines)[-8:])
    return f"\n{ending}\nThe install failed. {advice}, then start again.\nThe full log is {LOG}"


def install(extra: str) -> None:
    """Install the checkout with uv, if it is there and works, and otherwise with pip.

    Both take an older wheel before a newer source package, which would need a compiler.
    """
    package = ("--editable", "." if extra == "base" else f".[{extra}]")
    # Most modules are never imported, so compiling them all is time lost: unless Python may not keep what it
    # compiles, as in many containers, where each start would then take seconds longer.
    compiled = bool(os.environ.get("PYTHONDONTWRITEBYTECODE"))
    uv, uv_options = shutil.which("uv"), ["--only-binary", ":all:"] + ["--compile-bytecode"] * compiled
    if uv and logged(uv, "pip", "install", "--python", PYTHON, *uv_options, *package):
        return
    if not succeeds(PYTHON, "-m", "pip", "--version", quiet=True) and not logged(PYTHON, "-m", "ensurepip"):
        sys.exit("\nThis Python has no pip. On Debian or Ubuntu, install python3-venv; then start again.")
    options = ["--prefer-binary", "--disable-pip-version-check", "--no-input"]
    options.append("--compile" if compiled else "--no-compile")
    if not logged(PYTHON, "-m", "pip", "install", *options, *package):
        log = LOG.read_text(encoding="utf-8", errors="replace")
        if "Installing collected" not in log:
            UNFINISHED.unlink()  # nothing was touched, so what worked before still does
        sys.exit(failure(log))


def mend_path_file() -> None:
    """Make the editable install's paths relative, and so plain ASCII.

    Python 3.11 and 3.12 read that file in the locale's encoding: under José/ they would lose the
    package, and under Ángel/ fail to start.
    """
    for packages in (VENV / "Lib" / "site-packages", *VENV.glob("lib/*/site-packages")):
        for file in packages.glob("*_nextfail.pth"):
            lines = "".join(f"{os.path.relpath(source, packages)}\n" for source in SOURCES)
            file.write_text(lines, encoding="ascii")


def prepare(extra: str) -> None:
    """Bring .venv up to date. When it already is, no process is started."""
    stamp = VENV / f"installed-{extra}"
    # The commands in .venv hold its full path, so a moved checkout needs a new install.
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).digest()
    if PYTHON.exists() and not UNFINISHED.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing into {VENV}. The next start will be quick.", file=sys.stderr, flush=True)
    mend_path_file()
    new_enough = f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"
    # An interrupted installer can leave half a package that looks whole, so begin afresh.
    if UNFINISHED.exists() or not succeeds(PYTHON, "-c", new_enough, quiet=True):
        venv.create(VENV, clear=True, symlinks=not WINDOWS)
    UNFINISHED.touch()
    install(extra)
    mend_path_file()
    for held in EXTRAS[: EXTRAS.index(extra) + 1]:
        (VENV / f"installed-{held}").write_bytes(wanted)
    UNFINISHED.unlink()
    print(" done.", file=sys.stderr, flush=True)


def module_and_arguments(arguments: list[str]) -> list[str]:
    """What follows ``python -m`` for a command line of this script."""
    if arguments[:1] == ["test"]:
        everything = all(word.startswith("-") and word not in ("-s", "--pdb") for word in arguments[1:])
        return ["pytest", *(SIDE_BY_SIDE if everything else ()), *arguments[1:]]
    if arguments[:1] == ["refresh"]:
        return ["nextfail_workbook.jupyter.refresh", *arguments[1:]]
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("--student", "--version")):
        return ["nextfail_workbook.command_line.cli", "lab", str(ROOT / "notebooks"), *arguments]
    if arguments[0] == "--student":
        return ["nextfail_workbook.command_line.cli", "lab", *arguments]
    return ["nextfail_workbook.command_line.cli", *arguments]


def hand_over(arguments: list[str]) -> int:
    """Run a module in .venv, and leave Ctrl-C to it."""
    # Kernels inherit these. Python skips a path file that is hidden, as iCloud makes those in .venv.
    for name, folders in (("PATH", [PYTHON.parent]), ("PYTHONPATH", list(SOURCES))):
        os.environ[name] = os.pathsep.join(filter(None, [*map(str, folders), os.environ.get(name)]))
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
        prepare("dev" if arguments == ["check"] else "test" if arguments[:1] == ["test"] else "base")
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
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the cores are for the tests themselves
    return hand_over(module_and_arguments(arguments))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
