"""Imports run one way: plugin -> planning -> network, algorithms."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
FORBIDDEN = {
    "network": {"algorithms", "planning", "plugin", "qgis"},
    "algorithms": {"network", "planning", "plugin", "qgis", "geopandas", "shapely", "pandas"},
    "planning": {"plugin", "qgis"},
    ".": {"network", "algorithms", "planning", "plugin", "qgis"},
}


def imported(source):
    """The top-level packages that a file imports, ours and others'."""
    package = source.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            base = package[: len(package) - level + 1] if level else ()
            for name in node.names:
                parts = ".".join(filter(None, (*base, module, name.name))).split(".")
                yield parts[parts[0] == "milkrun" and len(parts) > 1]


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_no_import_runs_upwards(folder):
    sources = list(ROOT.glob("[!_]*.py") if folder == "." else (ROOT / folder).rglob("*.py"))
    assert sources
    upwards = {(s.name, name) for s in sources for name in imported(s) if name in FORBIDDEN[folder]}
    assert not upwards


def test_relative_imports_are_followed():
    assert {"algorithms", "monitor"} <= set(imported(ROOT / "planning/job.py"))
