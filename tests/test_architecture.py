import ast

import pytest

from tests.support import ROOT

LAYERS = [
    {"code_cache"},
    {"arrays", "compiled", "errors", "notation", "resources", "turns"},
    {"late_imports", "model"},
    {"formats"},
    {"editing"},
    {"exact"},
    {"proposals"},
    {"sampling"},
    {"algorithms"},
    {"api"},
    {"experiments"},
    {"session"},
    {"figures"},
    {"results"},
    {"inference", "refractoring", "studies"},
    {"ui", "cli"},
    {"__init__", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def test_every_part_has_a_layer():
    parts = {path.relative_to(ROOT / "bnviz").parts[0].removesuffix(".py") for path in ROOT.glob("bnviz/**/*.py")}
    assert parts == LEVEL.keys()


@pytest.mark.parametrize("part", sorted(LEVEL))
def test_imports_point_downward(part):
    paths = [*ROOT.glob(f"bnviz/{part}.py"), *ROOT.glob(f"bnviz/{part}/**/*.py")]
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            modules = (
                [f"{node.module}.{alias.name}" for alias in node.names] if isinstance(node, ast.ImportFrom) else []
            )
            modules += [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for top, _, rest in (module.partition(".") for module in modules):
                if top == "bnviz":
                    other = rest.partition(".")[0]
                    assert other == part or LEVEL[other] < LEVEL[part], f"{path} imports {other}"
                elif top == "streamlit":
                    assert part == "ui" or path == ROOT / "bnviz/cli/app.py", path
