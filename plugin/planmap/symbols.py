"""The pieces that the styles are made of. Sizes are in millimetres."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFontMarkerSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSimpleLineSymbolLayer,
    QgsSimpleMarkerSymbolLayer,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo

from ...planning.colours import INK, WHITE
from .. import compat


def driven(layer: Any, **expressions: str) -> Any:
    """Have expressions set a symbol layer's properties, as `StrokeWidth="2 * x"` does."""
    for name, expression in expressions.items():
        formula = QgsProperty.fromExpression(expression)
        layer.setDataDefinedProperty(compat.symbol_property(name), formula)
    return layer


def lines(*layers: Any) -> QgsLineSymbol:
    """A line symbol, from its bottom layer up."""
    return _stack(QgsLineSymbol(), layers)


def markers(*layers: Any) -> QgsMarkerSymbol:
    """A point symbol, from its bottom layer up."""
    return _stack(QgsMarkerSymbol(), layers)


def _stack(symbol: Any, layers: tuple[Any, ...]) -> Any:
    """A symbol's constructor does not take its layers over from Python, which would free them."""
    symbol.deleteSymbolLayer(0)
    for layer in layers:
        symbol.appendSymbolLayer(layer)
    return symbol


def stroke(colour: str, width: float) -> Any:
    """A line with round ends and corners."""
    shape = {"capstyle": "round", "joinstyle": "round"}
    return QgsSimpleLineSymbolLayer.create({"color": colour, "width": str(width), **shape})


def marker(shape: str, size: float, fill: str, rim: str = WHITE, rim_width: float = 0.3) -> Any:
    """A filled shape with a rim."""
    outline = {"outline_color": rim, "outline_width": str(rim_width), "joinstyle": "round"}
    return QgsSimpleMarkerSymbolLayer.create(
        {"name": shape, "size": str(size), "color": fill, **outline}
    )


def _family() -> str:
    """The font that is really used. A project that names an alias opens with warnings."""
    return str(QFontInfo(QFont()).family())


def lettering(text: str, size: float) -> Any:
    """White letters on a marker. Unlike a label, they never leave it or get dropped."""
    letters = QgsFontMarkerSymbolLayer(_family(), text, size, QColor(WHITE))
    letters.setFontStyle("Bold")
    letters.setOffset(QPointF(0, -0.1 * size))
    return letters


def label(
    layer: Any,
    expression: str,
    size_pt: float,
    colour: str = INK,
    bold: bool = False,
    gap: float = 0,
    from_scale: int = 0,
) -> None:
    """Label features, on a white halo. With `from_scale`, only once zoomed in that far."""
    font = QFont(_family())
    font.setBold(bold)
    text = QgsTextFormat()
    text.setFont(font)
    text.setNamedStyle("Bold" if bold else "")
    text.setSize(size_pt)
    text.setColor(QColor(colour))
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression, settings.dist = expression, True, gap
    settings.scaleVisibility, settings.minimumScale = bool(from_scale), from_scale
    settings.setFormat(text)
    if layer.geometryType() == compat.LINE:
        settings.placement, settings.priority, settings.repeatDistance = compat.CURVED, 1, 120
        settings.lineSettings().setMergeLines(True)
        settings.obstacleSettings().setIsObstacle(False)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def tip(layer: Any, heading: str, *details: str) -> None:
    """Set the map tip from expressions. Their values stay text, whatever they hold."""

    def escaped(expression: str) -> str:
        return f"[% replace(concat({expression}), array('&', '<'), array('&amp;', '&lt;')) %]"

    layer.setMapTipTemplate("<br>".join([f"<b>{escaped(heading)}</b>", *map(escaped, details)]))
