"""How a network, its faults and a matrix are drawn."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ...planning.colours import INK, RED
from ..assets import tr
from .symbols import driven, label, lines, marker, markers, stroke, tip

_BLUE, _ORANGE, _PURPLE, _GREEN, _GREY = "#1f6fb4", "#e08214", "#8e44ad", "#2e8b57", "#9aa1ab"
_TAN = "#c9b98f"
_ARROWS_FROM_SCALE = 12_000
_ZOOMED_IN = "clamp(1, 16000 / @map_scale, 3)"
_EDGE_KIND = (
    "CASE WHEN \"direction\" = 'closed' THEN 'closed' WHEN \"access\" != 'public' THEN 'local' "
    "WHEN \"direction\" IN ('along', 'against') THEN 'one-way' ELSE 'two-way' END"
)
# Each kind of finding, with its name in the legend, its shape, size and colour.
_FINDINGS = {
    "island": (tr("Island"), "circle", 2.6, _PURPLE),
    "one-way trap": (tr("One-way trap"), "triangle", 3.4, _ORANGE),
    "near miss": (tr("Near miss"), "diamond", 3.4, RED),
    "crossing": (tr("Crossing with no junction"), "cross_fill", 4.2, "#d6249f"),
    "dropped restriction": (tr("Dropped restriction"), "square", 3.0, INK),
    "ambiguous turn": (tr("Turn row with several meanings"), "square", 3.0, _ORANGE),
    "far from a road": (tr("Customer far from a road"), "star", 5.5, RED),
    "cut-off point": (tr("Customer on an island"), "star", 5.5, _PURPLE),
    "closed gap": (tr("Gap that was closed"), "circle", 1.8, _GREEN),
    "joined crossing": (tr("Crossing that was joined"), "cross_fill", 2.4, _GREEN),
}


def style_edges(layer: QgsVectorLayer) -> None:
    """Streets by who may drive them, with arrows on one-ways once zoomed in."""

    def street(colour: str, width: float) -> QgsLineSymbol:
        line = driven(stroke(colour, width), StrokeWidth=f"{width} * {_ZOOMED_IN}")
        return lines(line)

    one_way = street(_BLUE, 0.25)
    head = driven(
        marker("filled_arrowhead", 2.6, _BLUE, _BLUE, 0),
        Angle="if(\"direction\" = 'against', 180, 0)",
        LayerEnabled=f'@map_scale < {_ARROWS_FROM_SCALE} AND "length_m" > @map_scale / 200',
    )
    one_way.appendSymbolLayer(_on_line(head, "centralpoint"))
    _categorise(
        layer,
        _EDGE_KIND,
        ("two-way", street(_GREY, 0.2), tr("Two-way")),
        ("one-way", one_way, tr("One-way")),
        ("local", street(_TAN, 0.16), tr("Only to reach a stop")),
        ("closed", street(RED, 0.3), tr("Closed")),
    )
    label(layer, '"name"', 7.5, from_scale=_ARROWS_FROM_SCALE // 2)
    tip(layer, '"name"', "\"class\", ', ', round(\"kmh\"), ' km/h'", "'edge ', \"edge\"")


def style_turns(layer: QgsVectorLayer) -> None:
    """Each rule as an arrow through its turn, once zoomed in."""

    def arrow(colour: str) -> QgsLineSymbol:
        head = marker("filled_arrowhead", 3.4, colour, colour, 0)
        return lines(stroke(colour, 0.7), _on_line(head, "lastvertex"))

    _categorise(
        layer,
        "rule",
        ("no", arrow(RED), tr("Banned")),
        ("only", arrow(_GREEN), tr("The only way on")),
        ("delay", arrow(_ORANGE), tr("Delayed")),
        ("local", arrow(_PURPLE), tr("Only to reach a stop")),
        ("limit", arrow(INK), tr("Size limit")),
        ("dropped", arrow(_GREY), tr("Could not be used")),
    )
    layer.setScaleBasedVisibility(True)
    layer.setMinimumScale(2 * _ARROWS_FROM_SCALE)
    tip(layer, '"rule"', '"source"', '"note"')


def style_findings(layer: QgsVectorLayer) -> None:
    """A shape and colour for each kind of finding that the layer has."""
    present = layer.uniqueValues(layer.fields().indexOf("kind"))
    _categorise(
        layer,
        "kind",
        *(
            (kind, markers(marker(shape, size, colour)), name)
            for kind, (name, shape, size, colour) in _FINDINGS.items()
            if kind in present
        ),
    )
    label(layer, "if(\"kind\" IN ('far from a road', 'cut-off point'), \"source\", NULL)", 8, gap=2)
    tip(layer, '"kind"', '"source"', '"detail"')


def style_cut_off(layer: QgsVectorLayer) -> None:
    """Islands and traps, in the colours of their findings."""
    kinds = {kind: _FINDINGS[kind] for kind in ("island", "one-way trap")}
    _categorise(
        layer,
        "kind",
        *((kind, lines(stroke(it[3], 0.7)), it[0]) for kind, it in kinds.items()),
    )


def style_matrix(layer: QgsVectorLayer) -> None:
    """Thin lines, red where there is no way."""
    if layer.isSpatial():
        colour = f"if(\"minutes\" IS NULL, '{RED}', '{_BLUE}')"
        symbol = lines(driven(stroke(_BLUE, 0.35), StrokeColor=colour))
        symbol.setOpacity(0.6)
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
        figures = "round(\"minutes\", 1), ' min, ', round(\"km\", 1), ' km'"
        tip(layer, '"from_id", \' - \', "to_id"', figures)


def _on_line(head: Any, placement: str) -> Any:
    placed = QgsMarkerLineSymbolLayer.create({"placement": placement, "rotate": "1"})
    placed.setSubSymbol(markers(head))
    return placed


def _categorise(layer: QgsVectorLayer, by: str, *categories: tuple[str, Any, str]) -> None:
    listed = [QgsRendererCategory(*category) for category in categories]
    layer.setRenderer(QgsCategorizedSymbolRenderer(by, listed))
