"""How each layer of a plan is drawn. The styles use only QGIS's own parts, so projects travel."""

from __future__ import annotations

import math
import re
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFeatureRequest,
    QgsGeometryGeneratorSymbolLayer,
    QgsLineSymbol,
    QgsMapUnitScale,
    QgsMarkerLineSymbolLayer,
    QgsNullSymbolRenderer,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ...planning.colours import INK, RED, WHITE, route_colour
from .. import compat
from ..assets import tr
from .symbols import driven, label, lettering, lines, marker, markers, stroke, tip

ONLY_ROUTE = "milkrun/only_route"  # a layer property: the one route to draw, or 0
ROUTE_MM, ARROW_EVERY_MM = 0.75, 26
SHIFT_MM, DASH_MM = 0.55, 1.4
NAMES_FROM_SCALE, STREET_NAMES_FROM_SCALE = 16_000, 9_000
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_FAULTY = "coalesce(\"problems\", '') != ''"
_IN_LEGEND = 'try("route" IS NULL, true)'
_SCALE = "coalesce(@map_scale, 50000)"
_SPREAD = f"clamp(1, 24000 / {_SCALE}, 1.8)"  # zoomed in, routes have room to lie further apart
_SHRINK = f"clamp(0.85, 70000 / {_SCALE}, 1)"  # zoomed out, stops would hide each other
_CLEAR = "0,0,0,0"
_ALARM = f"if({_FAULTY}, '{RED}', '{_CLEAR}')"  # a legend has no feature, and so shows no red
_NAME = 'coalesce(nullif("name", \'\'), "{}")'
# By what a road class is called: its name in the legend, colour, width in m, and least width.
_STREETS = {
    "motorway|trunk|primary|freeway|highway|arterial": (tr("Main roads"), "#b3b9c1", 11, 0.45),
    "^(secondary|tertiary|collector)": (tr("Through roads"), "#c2c6cd", 7, 0.28),
    "": (tr("Other streets"), "#d3d6db", 4, 0.16),
}


def style_routes(layer: QgsVectorLayer) -> None:
    """A colour for each route, with arrows, and its figures in the legend."""
    routes: dict[int, list[Any]] = {}
    for feature in layer.getFeatures():
        routes.setdefault(feature["route"], []).append(feature)
    only = _only(layer)
    mixed = len({feature["vehicle"] for own in routes.values() for feature in own}) > 1
    categories = [
        QgsRendererCategory(
            number, _route_symbol(number), _legend(number, features, mixed), only in (0, number)
        )
        for number, features in sorted(routes.items())
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("route", categories))
    layer.renderer().setUsingSymbolLevels(True)
    layer.setDisplayExpression(_words(tr("Route {}"), '"route"'))
    tip(
        layer,
        _words(tr("Route {}: {}"), '"route"', '"vehicle"'),
        _words(tr("{} stops, load {}, {} km"), '"stops"', '"load"', 'round("km", 1)'),
        _words("{} - {}", _clock("start_time"), _clock("end_time")),
        '"problems"',
    )


def style_legs(layer: QgsVectorLayer) -> None:
    """Thin lines in their route's colour, with an arrow each."""
    colour = _colour_expression(layer)
    arrow = driven(_chevron(INK), StrokeColor=colour)
    symbol = lines(driven(stroke(INK, 0.5), StrokeColor=colour), _arrows(arrow, 0))
    _draw_shown_routes(layer, symbol)
    tip(
        layer,
        _words("{} → {}", '"from_id"', '"to_id"'),
        _words(tr("{} min, {} km"), '"drive_min"', '"km"'),
    )


def style_stops(layer: QgsVectorLayer) -> None:
    """Numbered discs in their route's colour, ringed in red where there is a problem."""
    ring = driven(marker("circle", 6.4, _CLEAR, _CLEAR), FillColor=_ALARM, LayerEnabled=_FAULTY)
    disc = driven(
        marker("circle", 4.3, INK), FillColor=_colour_expression(layer), Size=f"4.3 * {_SHRINK}"
    )
    number = driven(lettering("1", 2.4), Character='to_string("seq")', Size=f"2.4 * {_SHRINK}")
    _draw_shown_routes(layer, markers(ring, disc, number))
    _draw_last(layer, _FAULTY)
    name = _NAME.format("customer")
    layer.setDisplayExpression('"seq"')
    label(layer, f"{name} || '  ' || {_clock('serve')}", 8, gap=2.8, from_scale=NAMES_FROM_SCALE)
    tip(
        layer,
        name,
        _words(tr("Route {}, stop {}"), '"route"', '"seq"'),
        _words(tr("Arrives {}, leaves {}"), _clock("arrive"), _clock("depart")),
        '"problems"',
    )


def style_unserved(layer: QgsVectorLayer) -> None:
    """Red, named, and hard to miss."""
    symbol = markers(marker("diamond", 6.5, RED, rim_width=0.4), lettering("!", 3.2))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    label(layer, _NAME.format("customer"), 8.5, RED, bold=True, gap=3.4)
    tip(layer, _NAME.format("customer"), '"reason"', '"detail"')


def style_depots(layer: QgsVectorLayer) -> None:
    """A star on a dark square, with the depot's name."""
    square, star = marker("square", 6, INK, rim_width=0.5), marker("star", 4.8, WHITE, INK, 0)
    layer.setRenderer(QgsSingleSymbolRenderer(markers(square, star)))
    label(layer, _NAME.format("id"), 10, bold=True, gap=4)
    tip(layer, _NAME.format("id"))


def style_customers(layer: QgsVectorLayer) -> None:
    """Small grey dots, which a plan's stops will cover."""
    layer.setRenderer(QgsSingleSymbolRenderer(markers(marker("circle", 2, "#7d8794"))))


def style_streets(layer: QgsVectorLayer) -> None:
    """A quiet backdrop, with main roads a little stronger. It has no expressions: they are slow."""
    field = next((name for name in ("class", "highway") if name in layer.fields().names()), "")
    request = QgsFeatureRequest().setFlags(compat.NO_GEOMETRY)
    classes = {str(row[field]) for row in layer.getFeatures(request)} if field else set()
    categories = []
    for pattern, (title, colour, width_m, least_mm) in _STREETS.items():
        own = sorted(name for name in classes if pattern and re.search(pattern, name.lower()))
        if own or not pattern:  # a category with no value takes all the rest
            symbol = _street_symbol(colour, width_m, least_mm)
            categories.append(QgsRendererCategory(own or "", symbol, title))
    layer.setRenderer(QgsCategorizedSymbolRenderer(field or "''", categories))


def style_street_names(layer: QgsVectorLayer) -> None:
    """Names alone, once zoomed in. A layer with labels is drawn anew after every edit."""
    layer.setRenderer(QgsNullSymbolRenderer())
    label(layer, '"name"', 7.5, "#6b7380", gap=0.8)
    layer.setScaleBasedVisibility(True)
    layer.setMinimumScale(STREET_NAMES_FROM_SCALE)


def _street_symbol(colour: str, width_m: float, least_mm: float) -> QgsLineSymbol:
    line, limits = stroke(colour, width_m), QgsMapUnitScale()
    limits.minSizeMMEnabled, limits.minSizeMM = True, least_mm
    limits.maxSizeMMEnabled, limits.maxSizeMM = True, 9 * least_mm
    line.setWidthUnit(compat.render_unit("MetersInMapUnits"))
    line.setWidthMapUnitScale(limits)
    return lines(line)


def _route_symbol(route: int) -> QgsLineSymbol:
    """A route's line, which stays readable where other routes use the same street.

    Each route is shifted a little on the page. (An offset would be more even, but it drops the
    parts of a line that double back.) Its dashes and arrows are drawn after every route's line,
    so they show only where another route covers it.
    """
    colour, place = route_colour(route), (route - 1) % 12
    alarm = driven(stroke(_CLEAR, ROUTE_MM + 1.4), StrokeColor=_ALARM, LayerEnabled=_FAULTY)
    line = _shifted(place, alarm, stroke(WHITE, ROUTE_MM + 0.25), stroke(colour, ROUTE_MM))
    dashes = stroke(colour, ROUTE_MM)
    dashes.setUseCustomDashPattern(True)
    dashes.setCustomDashVector([DASH_MM, 4.5 + 0.7 * (place % 6)])
    marks = _shifted(place, dashes, _arrows(_chevron(colour), 4 + 3 * (place % 6)))
    marks.setRenderingPass(1)
    swatch = driven(stroke(colour, 1.2), LayerEnabled=_IN_LEGEND)
    return lines(swatch, line, marks)


def _shifted(place: int, *layers: Any) -> Any:
    reach, angle = SHIFT_MM * math.sqrt(place + 0.5), place * _GOLDEN_ANGLE
    east, north = (f"{reach * turn(angle):.2f} * {_SPREAD}" for turn in (math.cos, math.sin))
    moved = f"translate($geometry, {east}, {north})"
    generator = QgsGeometryGeneratorSymbolLayer.create(
        {
            "geometryModifier": f"if({_IN_LEGEND}, NULL, {moved})",
            "SymbolType": "Line",
            "units": "MM",
        }
    )
    generator.setSubSymbol(lines(*layers))
    return generator


def _chevron(colour: str) -> Any:
    return marker("arrowhead", 2.5, colour, colour, 0.6)


def _arrows(head: Any, first_mm: float) -> QgsMarkerLineSymbolLayer:
    arrows = QgsMarkerLineSymbolLayer(True, ARROW_EVERY_MM)
    arrows.setOffsetAlongLine(first_mm or ARROW_EVERY_MM / 4)
    arrows.setAverageAngleLength(2)
    arrows.setSubSymbol(markers(marker("arrowhead", 2.5, WHITE, WHITE, 1), head))
    return arrows


def _legend(number: int, features: list[Any], mixed_fleet: bool) -> str:
    if len(features) > 1:
        return tr("Route {}").format(number)
    route = features[0]
    start, end = (str(route[name]).rpartition(":")[0] for name in ("start_time", "end_time"))
    figures = tr("Route {}: {} stops, {}-{}").format(number, route["stops"], start, end)
    figures += f", {route['vehicle']}" if mixed_fleet else ""
    return f"{figures} ⚠" if route["problems"] else figures


def _colour_expression(layer: QgsVectorLayer) -> str:
    routes = {feature["route"] for feature in layer.getFeatures()}
    numbers = sorted(route for route in routes if not compat.is_null(route))
    pairs = ", ".join(f"'{route}', '{route_colour(route)}'" for route in numbers)
    return f"coalesce(map({pairs})[to_string(\"route\")], '{INK}')"


def _only(layer: QgsVectorLayer) -> int:
    return int(layer.customProperty(ONLY_ROUTE, 0))


def _draw_shown_routes(layer: QgsVectorLayer, symbol: Any) -> None:
    if not (only := _only(layer)):
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
        return
    root = QgsRuleBasedRenderer.Rule(None)
    root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=f'"route" = {only}'))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _draw_last(layer: QgsVectorLayer, condition: str) -> None:
    order = QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(condition)])
    layer.renderer().setOrderBy(order)
    layer.renderer().setOrderByEnabled(True)


def _clock(field: str) -> str:
    return f"regexp_replace(\"{field}\", ':[0-9]+$', '')"


def _words(template: str, *expressions: str) -> str:
    """An expression that fills a template's braces."""
    parts = [QgsExpression.quotedString(part) for part in template.split("{}")]
    woven = [piece for pair in zip(parts, [*expressions, "''"]) for piece in pair]  # noqa: B905
    return f"concat({', '.join(woven)})"
