"""Imports run one way, and no module reaches into another."""

import ast
import graphlib
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(ROOT / folder).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in ("lib", "workbook")
    for path in (ROOT / folder).rglob("*.py")
}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in SOURCES.items()}
# Protocols of the standard library and of IPython, whose public names begin with an underscore.
FOREIGN = {"_replace", "_asdict", "_fields", "_make", "_repr_mimebundle_", "_repr_html_"}
FOREIGN |= {"_worksheet_path"}  # openpyxl has no public way to a sheet's XML


def imports(name):
    """Yield (module, imported name), also from inside a function or for annotations only."""
    package = name.split(".") if SOURCES[name].stem == "__init__" else name.split(".")[:-1]
    for node in ast.walk(TREES[name]):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            module = ".".join([*base, *filter(None, [node.module])])
            for alias in node.names:
                inner = f"{module}.{alias.name}"
                yield (inner, None) if inner in SOURCES else (module, alias.name)


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in FOREIGN


def test_imports_have_no_circle():
    graph = {name: {module for module, _ in imports(name)} & SOURCES.keys() - {name} for name in SOURCES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES) > 100


def test_the_library_imports_only_numpy_and_scipy():
    used = {
        module.split(".")[0]
        for name in SOURCES
        if name.split(".")[0] == "nextfail"
        for module, _ in imports(name)
    }
    assert used - sys.stdlib_module_names == {"nextfail", "numpy", "scipy"}


def test_the_workbook_keeps_out_of_the_engines():
    workbook = [name for name in SOURCES if name.startswith("nextfail_workbook")]
    assert [
        (name, module) for name in workbook for module, _ in imports(name) if module.startswith("nextfail._")
    ] == []


@pytest.mark.parametrize("package", ["nextfail", "nextfail_workbook"])
def test_no_module_uses_a_private_name_of_another(package):
    trespasses = []
    for name in (each for each in SOURCES if each.split(".")[0] == package):
        nodes = list(ast.walk(TREES[name]))
        stored = [node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)]
        own = {getattr(node, "attr", None) or getattr(node, "id", None) for node in stored}
        own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        used = {node.attr for node in nodes if isinstance(node, ast.Attribute)} - own
        used |= {imported for module, imported in imports(name) if imported and module in SOURCES}
        trespasses += [(name, each) for each in sorted(used) if is_private(each)]
    assert trespasses == []
