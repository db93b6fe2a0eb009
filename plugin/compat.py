"""Every difference between QGIS 3.22 and 4, and between Qt 5 and 6."""

from __future__ import annotations

import functools
from typing import Any

from qgis import core
from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore, QtGui, QtWidgets

QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction


def member(*names: str) -> Any:
    """The first of some dotted names in `qgis.core` that this QGIS has. Put the newest first."""
    for name in names:
        try:
            return functools.reduce(getattr, name.split("."), core)
        except AttributeError:
            continue
    raise AttributeError(f"This QGIS has none of {', '.join(names)}.")


def _source_type(name: str) -> Any:
    return member(f"Qgis.ProcessingSourceType.{name}", f"QgsProcessing.SourceType.Type{name}")


def _parameter_flag(name: str) -> Any:
    old = f"QgsProcessingParameterDefinition.Flag.Flag{name}"
    return member(f"Qgis.ProcessingParameterFlag.{name}", old)


def _number_type(name: str) -> Any:
    old = f"QgsProcessingParameterNumber.Type.{name}"
    return member(f"Qgis.ProcessingNumberParameterType.{name}", old)


def _file_behaviour(name: str) -> Any:
    old = f"QgsProcessingParameterFile.Behavior.{name}"
    return member(f"Qgis.ProcessingFileParameterBehavior.{name}", old)


def wkb_type(name: str) -> Any:
    """A geometry type by its name, such as `LineString` or `NoGeometry`."""
    return member(f"Qgis.WkbType.{name}", f"QgsWkbTypes.Type.{name}")


def render_unit(name: str) -> Any:
    """A unit of symbol size: `Millimeters`, `Points` or `Pixels`."""
    return member(f"Qgis.RenderUnit.{name}", f"QgsUnitTypes.RenderUnit.Render{name}")


def symbol_property(name: str) -> Any:
    """What an expression may set in a symbol layer, such as `StrokeColor`."""
    return member(f"QgsSymbolLayer.Property.{name}", f"QgsSymbolLayer.Property.Property{name}")


SOURCE_TYPES = {
    "table": _source_type("Vector"),
    "any": _source_type("VectorAnyGeometry"),
    "point": _source_type("VectorPoint"),
    "line": _source_type("VectorLine"),
}
ADVANCED, OPTIONAL = _parameter_flag("Advanced"), _parameter_flag("Optional")
INTEGER, DOUBLE = _number_type("Integer"), _number_type("Double")
FILE, FOLDER = _file_behaviour("File"), _file_behaviour("Folder")
SKIP_VALIDITY_CHECKS = member(
    "Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks",
)
LINE = member("Qgis.GeometryType.Line", "QgsWkbTypes.GeometryType.LineGeometry")
CURVED = member("Qgis.LabelPlacement.Curved", "QgsPalLayerSettings.Placement.Curved")
NO_GEOMETRY = member("Qgis.FeatureRequestFlag.NoGeometry", "QgsFeatureRequest.Flag.NoGeometry")
FULL_WKT = member(
    "Qgis.CrsWktVariant.Preferred", "QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED"
)

_FIELD_TYPES = {
    "str": ("QString", "String"),
    "int": ("LongLong", "LongLong"),
    "float": ("Double", "Double"),
    "bool": ("Bool", "Bool"),
}


def field(name: str, kind: str) -> QgsField:
    """A field of `str`, `int`, `float` or `bool`."""
    new, old = _FIELD_TYPES[kind]
    if Qgis.versionInt() >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, new))
    return QgsField(name, getattr(QtCore.QVariant, old))


def is_null(value: Any) -> bool:
    """Whether an attribute is NULL, which Qt 5 wraps and Qt 6 gives as None."""
    return value is None or (hasattr(value, "isNull") and value.isNull())


def algorithm_dialog() -> Any:
    """The class of Processing's dialog. It is no stable API, so None stands for one not known."""
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog
    except ImportError:  # QGIS 4.2 replaced it
        return None
    return AlgorithmDialog


MAIN_THREAD = member(
    "Qgis.ProcessingAlgorithmFlag.NoThreading", "QgsProcessingAlgorithm.Flag.FlagNoThreading"
)
NO_GEOMETRY = member("Qgis.FeatureRequestFlag.NoGeometry", "QgsFeatureRequest.Flag.NoGeometry")
TEXT_AS_TEXT = member(
    "Qgis.TextRenderFormat.AlwaysText", "QgsRenderContext.TextRenderFormat.TextFormatAlwaysText"
)


def style_label(label: Any, style: Any) -> None:
    """Give a layout's label a text format, which it takes whole from QGIS 3.24."""
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(style)
    else:
        label.setFont(style.toQFont())
        label.setFontColor(style.color())


def position_of(event: Any) -> QtCore.QPoint:
    """Where in its widget a mouse or drag event is."""
    return event.position().toPoint() if hasattr(event, "position") else event.pos()
