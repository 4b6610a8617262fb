"""The layers of the package, and the rules that keep it easy to find one's way in."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

# From the bottom up. A part imports only from the parts before it.
LAYERS = [
    "errors",
    "common",
    "jit",
    "model",
    "formats",
    "editing",
    "exact",
    "proposals",
    "sampling",
    "algorithms",
    "runs",
    "studies",
    "figures",
    "api",
    "app",
    "cli",
    "__init__",
    "__main__",
]
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text(encoding="utf-8"))
    for path in ROOT.glob("bnviz/**/*.py")
}


def imports_of(module):
    """Every dotted name that the module imports, at its top or inside a function."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def own_imports_of(module):
    return {name if name in TREES else name.rpartition(".")[0] for name in imports_of(module)} & TREES.keys()


def part_of(module):
    return module.split(".")[1]


def test_every_part_has_a_layer():
    assert {part_of(module) for module in TREES} == set(LAYERS)


@pytest.mark.parametrize("part", LAYERS)
def test_imports_point_downward(part):
    allowed = LAYERS[: LAYERS.index(part) + 1]
    modules = [module for module in TREES if part_of(module) == part]
    assert [(m, other) for m in modules for other in own_imports_of(m) if part_of(other) not in allowed] == []


def test_the_library_does_not_import_the_app():
    users = {module for module in TREES if any(part_of(other) == "app" for other in own_imports_of(module))}
    assert {module for module in users if part_of(module) != "app"} <= {"bnviz.cli.app"}


def test_streamlit_stays_in_the_views_and_the_server():
    users = {module for module in TREES if any(name.startswith("streamlit") for name in imports_of(module))}
    assert {module for module in users if not module.startswith("bnviz.app.views.")} == {"bnviz.app.server"}


def test_streamlit_is_used_as_documented_and_never_polls():
    assert {name for module in TREES for name in imports_of(module) if name.startswith("streamlit")} == {"streamlit"}
    keywords = {node.arg for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.keyword)}
    assert "run_every" not in keywords


def test_no_modules_import_each_other_in_a_cycle():
    assert len(list(TopologicalSorter({m: own_imports_of(m) for m in TREES}).static_order())) == len(TREES)


def test_no_two_classes_share_a_name():
    classes = (node for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    assert [name for name, count in Counter(node.name.lstrip("_") for node in classes).items() if count > 1] == []
