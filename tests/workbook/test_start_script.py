"""start.py, on a real .venv but with the download left out; and the two lists of packages."""

import ast
import importlib.util
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


@pytest.fixture
def start(tmp_path):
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
    assert start.installs == ["test"]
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
    assert start.installs == ["test"]
    assert start.PYTHON.exists()
    assert not half.exists()


def test_new_requirements_are_installed_beside_the_users_own_packages(start):
    start.main([])
    (start.VENV / "own-package").touch()
    with (start.ROOT / "pyproject.toml").open("a") as file:
        file.write("# changed\n")
    start.main([])
    assert start.installs == ["test", "test"]
    assert (start.VENV / "own-package").exists()


def test_a_venv_that_lost_its_python_is_rebuilt(start):
    start.main([])
    start.PYTHON.unlink()
    start.main([])
    assert start.installs == ["test", "test"]
    assert start.PYTHON.exists()


def test_pip_takes_over_when_uv_fails(start, monkeypatch):
    commands = []
    monkeypatch.setattr(shutil, "which", lambda name: name)
    start.succeeds = lambda *command, **_: commands.append(command) or command[0] != "uv"
    start.real_install("test")
    assert commands[0][0] == "uv"
    assert commands[-1][:4] == (start.PYTHON, "-m", "pip", "install")


def test_an_old_python_is_told_so_before_anything_is_made(start):
    start.OLDEST_PYTHON = (4, 0)
    with pytest.raises(SystemExit, match="or later"):
        start.main([])
    assert not start.VENV.exists()


def test_further_arguments_pass_on(start):
    route, cli = start.module_and_arguments, "nextfail_workbook.command_line.cli"
    assert route(["test", "-k", "a or b"]) == ["pytest", "-k", "a or b"]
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
