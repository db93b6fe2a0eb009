"""Draws the selection over the map. QGIS's own yellow would hide its colours and numbers."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any

import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
)
from qgis.gui import QgsMapCanvasItem
from qgis.PyQt.QtCore import QPointF, QRect, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF

from ...planning.colours import INK, RED, WHITE, route_colour
from ...planning.desk.views import RouteView, Stop
from .painting import CENTRE, Brush, faded

GLOW = "#ffe600"
GLOW_MM, LINE_MM, DISC_MM = 2.8, 1.0, 4.8


class Spotlight(QgsMapCanvasItem):
    """The selected routes and stops, in their own colours on a glow."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._canvas, self._crs = canvas, QgsCoordinateReferenceSystem()
        self._chosen: Sequence[RouteView | Stop] = ()

    def show_on(self, chosen: Sequence[RouteView | Stop], crs: Any = None) -> None:
        self._chosen, self._crs = chosen, crs or self._crs
        self.updatePosition()

    def remove(self) -> None:
        self._canvas.scene().removeItem(self)

    def boundingRect(self) -> QRectF:
        return QRectF(self._canvas.rect())

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        brush = Brush(painter, QRect(), self._canvas.font(), QColor(INK))
        mm = self._canvas.logicalDpiX() / 25.4
        routes = [own for own in self._chosen if isinstance(own, RouteView)]
        for route in routes:
            line = self._on_screen(route.row["geometry"])
            for colour, width in (
                (faded(GLOW, 0.9), GLOW_MM),
                (route_colour(route.number), LINE_MM),
            ):
                pen = QPen(QColor(colour), width * mm)
                pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
                painter.setPen(pen)
                painter.drawPolyline(line)
        stops = [(stop, False) for route in routes for stop in route.stops]
        stops += [(own, True) for own in self._chosen if isinstance(own, Stop)]
        for stop, is_ringed in stops:
            for point in self._on_screen(stop.row["geometry"]):
                _disc(brush, point, stop, DISC_MM * mm / 2, is_ringed)

    def _on_screen(self, shape: Any) -> QPolygonF:
        if shape is None:
            return QPolygonF()
        settings, geometry = self._canvas.mapSettings(), QgsGeometry()
        geometry.fromWkb(shapely.to_wkb(shape))
        with contextlib.suppress(QgsCsException):
            to_map = (self._crs, settings.destinationCrs(), settings.transformContext())
            geometry.transform(QgsCoordinateTransform(*to_map))
        geometry.mapToPixel(settings.mapToPixel())
        if shape.geom_type == "Point":
            return QPolygonF([geometry.asQPointF()])
        return geometry.asQPolygonF()


def _disc(brush: Brush, centre: QPointF, stop: Stop, radius: float, is_ringed: bool) -> None:
    fill = RED if stop.problems else route_colour(stop.route)
    rings = ((INK, 5.5), (GLOW, 4.5)) if is_ringed else ((WHITE, 1),)
    for colour, more in (*rings, (fill, 0)):
        reach = QPointF(radius + more, radius + more)
        brush.block(box := QRectF(centre - reach, centre + reach), colour, radius + more)
    brush.words(str(stop.seq or "!"), box.adjusted(-8, 0, 8, 0), WHITE, CENTRE, True, 0.72)
