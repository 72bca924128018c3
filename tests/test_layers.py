import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "ssnd"
LAYERS = ["instance", "scenarios", "bundling", "model", "solving", "analysis", "files", "runs", "charts", "ui", "cli"]


def imports(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    later = [f"ssnd.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :]]
    forbidden = (*later, *(() if layer == "ui" else ("streamlit",)))
    found = list(imports(layer))
    assert found
    assert [name for name in found if f"{name}.".startswith(forbidden)] == []
