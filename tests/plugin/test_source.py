"""What can be told from the plugin's source: Qt 6, QGIS 4, translation and help."""

import ast
import functools
import importlib
import re
from xml.etree import ElementTree

import pytest
import tool_reference
import translations
from qgis.core import QgsApplication
from qgis_tools import ROOT

from milkrun.plugin.toolkit.tool import Tool

SOURCES = [path for path in (ROOT / "plugin").rglob("*.py") if path.name != "compat.py"]
# Gone from Qt 6 or PyQt6, or moved to another module.
GONE = re.compile(
    r"\b(PyQt5|QVariant|QRegExp|QDesktopWidget|QTextCodec|qApp|exec_|print_|MidButton|setMargin"
    r"|pyrcc\w*|QtWebKit\w*|toTime_t|QtWidgets import[^)\n]*\b(QAction\w*|QShortcut|QUndo\w+))\b"
)


def unscoped_enums(source):
    """Names like Qt.AlignLeft, which Qt 6 knows only as Qt.AlignmentFlag.AlignLeft."""
    tree, known = ast.parse(source), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis"):
            module = importlib.import_module(node.module)
            known |= {one.asname or one.name: getattr(module, one.name, None) for one in node.names}
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and re.fullmatch(r"[\w.]+", dotted := ast.unparse(node)):
            first, *owners, last = dotted.split(".")
            owner = functools.reduce(lambda a, b: getattr(a, b, None), owners, known.get(first))
            kind = type(getattr(owner, last, None))
            if type(kind).__name__ in ("enumtype", "EnumMeta", "EnumType") and kind is not owner:
                yield dotted


def test_the_check_for_unscoped_enums_sees_them():
    source = """
from qgis.core import Qgis, QgsWkbTypes
from qgis.PyQt.QtCore import Qt
Qt.AlignLeft, Qt.AlignmentFlag.AlignLeft, QgsWkbTypes.Point, Qgis.Warning, Qgis.MessageLevel.Info
"""
    assert set(unscoped_enums(source)) == {"Qt.AlignLeft", "QgsWkbTypes.Point", "Qgis.Warning"}


def test_the_source_is_written_for_qt_6():
    texts = {path.name: path.read_text() for path in SOURCES}
    assert not [(name, one) for name, text in texts.items() for one in unscoped_enums(text)]
    assert not [(name, found[0]) for name, text in texts.items() for found in GONE.finditer(text)]


def tools():
    listed = QgsApplication.processingRegistry().providerById("milkrun").algorithms()
    return [tool for tool in listed if isinstance(tool, Tool)]


def test_every_tool_and_parameter_has_help():
    for tool in tools():
        assert len(tool.shortHelpString()) > 100, tool.name()
        assert not [one.name() for one in tool.parameterDefinitions() if not one.help()], (
            tool.name()
        )


def test_every_label_can_be_translated():
    shown = {text for tool in tools() for text in (tool.displayName(), tool.group(), tool.about)}
    shown |= {one.description() for tool in tools() for one in tool.parameterDefinitions()}
    assert not shown - set(translations.strings())


def test_updating_a_translation_keeps_what_was_done(tmp_path):
    file = tmp_path / "milkrun_es.ts"
    translations.update(file, "es")
    tree = ElementTree.parse(file)
    tree.find(".//message[source='Plan routes']/translation").text = "Planificar rutas"
    tree.write(file)
    translations.update(file, "es")
    assert "<translation>Planificar rutas</translation>" in file.read_text()


def test_the_tool_reference_is_up_to_date():
    if tool_reference.PAGE.read_text(encoding="utf-8") != tool_reference.page():
        pytest.fail("docs/tools.md is not what the tools say. Run `make generated`.")
