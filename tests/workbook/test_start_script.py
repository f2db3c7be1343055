"""start.py, on a real .venv but with the download left out; and the two lists of packages."""

import ast
import importlib.util
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {**os.environ, "PYTHONPATH": ""})
    monkeypatch.chdir(tmp_path)
    tmp_path = tmp_path / "José Ángel"
    tmp_path.mkdir()
    for name in ("start.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("start", tmp_path / "start.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.real_install, module.installs, module.runs = module.install, [], []
    module.install = module.installs.append
    module.hand_over = module.runs.append
    return module


def test_it_imports_only_the_standard_library_and_parses_in_an_old_python():
    tree = ast.parse((ROOT / "start.py").read_text(encoding="utf-8"), feature_version=(3, 7))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    imported |= {name.name for node in ast.walk(tree) if isinstance(node, ast.Import) for name in node.names}
    assert imported <= sys.stdlib_module_names


def test_a_second_start_runs_nothing_before_the_workbook(start):
    start.main([])
    assert start.succeeds(start.PYTHON, "-c", "import sys; assert sys.prefix != sys.base_prefix", quiet=True)
    start.succeeds = lambda *command, **_: pytest.fail(f"ran {command}")
    start.main([])
    assert start.installs == ["base"]
    assert len(start.runs) == 2


def test_an_interrupted_install_begins_afresh(start):
    half = start.VENV / "half-a-package"

    def interrupted(extra):
        half.touch()
        raise KeyboardInterrupt

    start.install = interrupted
    with pytest.raises(SystemExit, match="Start again"):
        start.main([])
    start.install = start.installs.append
    start.main([])
    assert start.installs == ["base"]
    assert start.PYTHON.exists()
    assert not half.exists()


def test_new_requirements_are_installed_beside_the_users_own_packages(start):
    start.main([])
    (start.VENV / "own-package").touch()
    with (start.ROOT / "pyproject.toml").open("a") as file:
        file.write("# changed\n")
    start.main([])
    assert start.installs == ["base", "base"]
    assert (start.VENV / "own-package").exists()


def test_a_venv_that_lost_its_python_is_rebuilt(start):
    start.main([])
    start.PYTHON.unlink()
    start.main([])
    assert start.installs == ["base", "base"]
    assert start.PYTHON.exists()


def test_each_command_installs_only_what_it_needs(start):
    for command in (["forecast", "a.csv"], [], ["refresh"], ["test"], ["render"], ["check"], ["test"]):
        start.main(command)
    assert start.installs == ["base", "test", "dev"]


def test_pip_takes_over_when_uv_fails_and_both_prefer_wheels(start, monkeypatch):
    commands = []
    monkeypatch.setattr(shutil, "which", lambda name: name)
    start.logged = lambda *command: commands.append(command) or command[0] != "uv"
    start.real_install("base")
    assert commands[0][0] == "uv"
    assert "--only-binary" in commands[0]
    assert commands[-1][:5] == (start.PYTHON, "-m", "pip", "install", "--prefer-binary")
    assert commands[-1][-1] == "."


@pytest.mark.parametrize(("forbidden", "option"), [("", "--no-compile"), ("1", "--compile")])
def test_packages_are_compiled_only_if_python_may_not_keep_its_own(start, monkeypatch, forbidden, option):
    commands = []
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", forbidden)
    monkeypatch.setattr(shutil, "which", lambda name: None)
    start.logged = lambda *command: commands.append(command) or True
    start.real_install("base")
    assert option in commands[-1]


def with_a_package(start):
    """Lay out a package as an editable install does, and return its path file."""
    start.main([])
    start.SOURCES[0].mkdir()
    (start.SOURCES[0] / "probe.py").write_text("print('found')")
    path_file = next(start.VENV.rglob("site-packages")) / "_nextfail.pth"
    path_file.write_text(str(start.SOURCES[0]), encoding="utf-8")
    return path_file


def test_the_path_file_reads_the_same_in_every_encoding(start):
    path_file = with_a_package(start)
    start.main(["test"])
    assert path_file.read_bytes().isascii()
    assert start.succeeds(start.PYTHON, "-I", "-c", "import probe", quiet=True)


def test_commands_and_their_kernels_need_no_path_file(start):
    with_a_package(start).unlink()
    (start.SOURCES[1] / "nextfail_workbook" / "jupyter").mkdir(parents=True)
    kernel = "import subprocess, sys; subprocess.run([sys.executable, '-m', 'probe'])"
    (start.SOURCES[1] / "nextfail_workbook" / "jupyter" / "refresh.py").write_text(kernel)
    command = [sys.executable, start.ROOT / "start.py", "refresh"]
    assert subprocess.check_output(command, env=os.environ).strip() == b"found"


RETRY = "WARNING: Retrying after connection broken by 'NewConnectionError'\n"


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (RETRY + "ERROR: No matching distribution found for numpy", "Check the network"),
        (
            RETRY + "ERROR: Failed to build '.' when installing build dependencies",
            "Check the network",
        ),
        (RETRY + "ERROR: Failed building wheel for argon2-cffi-bindings", "could not be built"),
        ("HINT: This system does not have Windows Long Path support enabled.", "path is too long"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("ERROR: No matching distribution found for nh3", "no release for this Python"),
        ("ERROR: No matching distribution found for hatchling>=1.25", "Check the network"),
        ("something unforeseen", "lines above"),
    ],
)
def test_a_failed_install_names_its_cause(start, log, cause):
    message = start.failure(log)
    assert cause in message
    assert ("the network" in message) == ("network" in cause)


def test_a_failed_install_shows_the_error_and_not_what_pip_says_after_it(start):
    message = start.failure("  ERROR: no such header: ffi.h\n" + "note: See above for output.\n" * 9)
    assert "ffi.h" in message
    assert "See above" not in message


def test_a_failed_download_is_brief_keeps_its_log_and_spares_what_worked(start, monkeypatch, capfd):
    start.main([])
    start.SOURCES[0].mkdir()
    (start.SOURCES[0] / "pip.py").write_text(
        "import sys\nif 'install' in sys.argv:\n    print('Collecting a\\n' * 300)\n    sys.exit('timed out')"
    )
    monkeypatch.setattr(shutil, "which", lambda name: None)
    monkeypatch.setattr(start, "ROOT", start.SOURCES[0])  # where the installer runs, and so finds that pip
    shutil.copy(ROOT / "pyproject.toml", start.ROOT)
    start.install = start.real_install
    with pytest.raises(SystemExit, match=r"Check the network.*\n.*install\.log") as stop:
        start.main(["test"])
    assert (capfd.readouterr().err + str(stop.value)).count("\n") < 15
    assert start.LOG.read_text().count("Collecting") == 300
    assert not start.UNFINISHED.exists()


def test_an_old_python_is_told_so_before_anything_is_made(start):
    start.OLDEST_PYTHON = (4, 0)
    with pytest.raises(SystemExit, match="or later"):
        start.main([])
    assert not start.VENV.exists()


def test_further_arguments_pass_on(start):
    route, cli = start.module_and_arguments, "nextfail_workbook.command_line.cli"
    assert route(["test", "-k", "a or b"]) == ["pytest", "-k", "a or b"]
    assert route(["test", "-q"]) == ["pytest", *start.SIDE_BY_SIDE, "-q"]
    assert route(["forecast", "a.csv"]) == [cli, "forecast", "a.csv"]
    assert route(["--port", "9000"]) == [cli, "lab", str(start.ROOT / "notebooks"), "--port", "9000"]
    assert route(["--student", "class"]) == [cli, "lab", "--student", "class"]
    assert route(["render", "-o", "out"]) == [cli, "render", "-o", "out"]
    assert route(["refresh", "a.ipynb"]) == ["nextfail_workbook.jupyter.refresh", "a.ipynb"]


def test_the_conda_environment_matches_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["test"]]
    assert sorted(conda + pip["pip"]) == sorted(
        [*needed, f"python{project['requires-python']}", "pip", "-e ."]
    )
