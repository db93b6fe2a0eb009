"""A sheet's map items, over layers of their own that never join the user's project."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutItemMap,
    QgsLayoutMeasurement,
    QgsProject,
    QgsRectangle,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...monitor import Monitor
from ...planning.colours import INK
from ...planning.drawing import Frame, spread
from ...planning.layout import LAYERS
from ...planning.report.building import layer_of
from ...planning.sheets.maps import extents
from ...planning.sheets.sheet import Sheet
from ..planmap import styles, symbols
from ..toolkit.writing import Content
from .pages import Cell, Pages

DISC_MM = 4.7
STREET_NAMES_FROM_SCALE = 25_000  # paper holds finer print than a screen
_METRES_PER_DEGREE = 111_319.5
_EDGE = 7  # between the route and the map's frame


class MapMaker:
    """Draws each sheet's route over the plan's street map."""

    def __init__(self, plan: Any, project: QgsProject) -> None:
        self._project, self._crs = project, plan.stops.crs
        self._backdrop = []
        if plan.street_map is not None:
            for style in (styles.style_street_names, styles.style_streets):
                self._backdrop.append(self._layer(Content(plan.street_map), "MultiLineString"))
                style(self._backdrop[-1])
            self._backdrop[0].setMinimumScale(STREET_NAMES_FROM_SCALE)

    def draw(self, pages: Pages, sheet: Sheet, height: float) -> None:
        """The stops, and beside them the whole route if that is much larger."""
        found = extents(sheet)
        widths = [pages.width] if len(found) == 1 else [pages.width * 0.7, pages.width * 0.3 - 2]
        route = self._of([sheet.route | {"problems": ""}], "routes")  # the page says them
        depots = self._of(sheet.depots, "depots")
        styles.style_routes(route)
        styles.style_depots(depots)
        for at, bounds in enumerate(found):
            frame = Frame(bounds, widths[at], height, self._crs is not None, _EDGE)
            layers = [*([] if at else self._stops(sheet, frame)), depots, route, *self._backdrop]
            self._add(pages, frame, layers, at * (widths[0] + 2))
        pages.y += height if found else 0

    def tidy(self) -> None:
        """Drop the last sheet's layers."""
        kept = {layer.id() for layer in self._backdrop}
        self._project.removeMapLayers([own for own in self._project.mapLayers() if own not in kept])

    def _stops(self, sheet: Sheet, frame: Frame) -> list[QgsVectorLayer]:
        """Discs moved apart so that each can be read, with lines back to their places."""
        rows = [row for row in sheet.layers["stops"] if row["geometry"] is not None]
        places = shapely.get_coordinates([row["geometry"] for row in rows])
        discs = frame.to_ground(spread(frame.to_page(places), DISC_MM))
        moved = [row | {"geometry": shapely.Point(xy)} for row, xy in zip(rows, discs, strict=True)]
        stops = self._of(moved, "stops")
        styles.style_stops(stops)
        stops.setLabelsEnabled(False)
        lines = [shapely.LineString(ends) for ends in zip(places, discs, strict=True)]
        leaders = self._layer(
            Content(gpd.GeoDataFrame(geometry=lines, crs=self._crs)), "LineString"
        )
        leaders.setRenderer(QgsSingleSymbolRenderer(symbols.lines(symbols.stroke(INK, 0.25))))
        return [stops, leaders]

    def _of(self, rows: list[Any], name: str) -> QgsVectorLayer:
        geometry, kinds = LAYERS[name]
        return self._layer(Content(layer_of(name, rows, self._crs), geometry, kinds), geometry)

    def _layer(self, content: Content, geometry: str | None) -> QgsVectorLayer:
        layer = QgsVectorLayer(geometry, "sheet", "memory")
        layer.setCrs(content.crs())
        layer.dataProvider().addAttributes(content.fields().toList())
        layer.updateFields()
        content.pour(layer.dataProvider(), Monitor())
        return self._project.addMapLayer(layer)

    def _add(self, pages: Pages, frame: Frame, layers: Sequence[Any], x: float) -> None:
        item = QgsLayoutItemMap(pages.layout)
        pages.layout.addLayoutItem(item)
        pages.place(item, x, pages.y, (frame.width, frame.height))
        item.setLayers(list(layers))
        item.setKeepLayerSet(True)
        item.setFrameEnabled(True)
        item.setFrameStrokeColor(QColor("#c9ced5"))
        item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
        if not frame.on_earth:
            item.zoomToExtent(QgsRectangle(*frame.ground()))
            return
        # The frame's own flat projection, so that discs land where they were put.
        west, south, east, north = frame.ground()
        lon, lat = (west + east) / 2, (south + north) / 2
        flat = f"+proj=eqc +lat_ts={lat:.6f} +lat_0={lat:.6f} +lon_0={lon:.6f} +datum=WGS84"
        item.setCrs(QgsCoordinateReferenceSystem.fromProj(flat))
        half_width, half_height = (
            side / 2 / frame.scale * _METRES_PER_DEGREE for side in (frame.width, frame.height)
        )
        item.zoomToExtent(QgsRectangle(-half_width, -half_height, half_width, half_height))
        length, words = frame.scale_bar()
        foot = pages.y + frame.height
        pages.label("", (x + 2, foot - 2.4, length, 0.5), 1, Cell(fill=INK))
        pages.label(words, (x + 2, foot - 6.4, 20, 4), 7, Cell())
