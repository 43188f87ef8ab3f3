import ast
from importlib import import_module

import pytest

from tests.conftest import ROOT

SCREEN = ("panel", "panel_material_ui", "bokeh", "holoviews", "plotly")
ABOVE_DATA = ("explorer.dashboard", "explorer.commands", "explorer.cli")
FORBIDDEN = {
    "engine": ("explorer.data", *ABOVE_DATA, *SCREEN),
    "data": (*ABOVE_DATA, *SCREEN),
    "dashboard": ABOVE_DATA[1:],
    "study": (*SCREEN, *ABOVE_DATA, "explorer.pictures"),
}


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_imports_run_one_way(layer):
    paths = list((ROOT / "explorer" / layer).rglob("*.py"))
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                base = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for name in (f"{base}{alias.name}." for alias in node.names):
                    assert not name.startswith(tuple(f"{each}." for each in FORBIDDEN[layer])), path


@pytest.mark.parametrize("package", ["engine", "data", "dashboard"])
def test_every_public_name_exists_and_is_documented(package):
    module, manual = (
        import_module(f"explorer.{package}"),
        (ROOT / "docs" / "api.md").read_text("utf-8"),
    )
    for name in module.__all__:
        assert hasattr(module, name)
        assert name in manual
