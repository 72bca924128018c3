import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "ssnd"
LAYERS = ["instance", "scenarios", "files", "bundling", "solvers", "model", "evaluation", "mip", "solving"]
LAYERS += ["planning", "studies", "export", "runs", "charts", "api", "ui", "cli"]
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports(module):
    """Every module that one imports, inside its functions and for type checking too."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    later = [f"ssnd.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :]]
    forbidden = (*later, *(() if layer == "ui" else ("streamlit",)))
    found = [name for module in MODULES if module.startswith(f"ssnd.{layer}.") for name in imports(module)]
    assert found
    assert [name for name in found if f"{name}.".startswith(forbidden)] == []


def test_no_imports_form_a_circle():
    # The package's own module offers the version to all, and loads the public names only when they are used.
    graph = {module: set(imports(module)) & set(MODULES) for module in MODULES if module != "ssnd"}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in MODULES.values())
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
