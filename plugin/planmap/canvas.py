"""The desktop's map view, where there is one."""

from __future__ import annotations

from typing import Any

import qgis.utils
from qgis.core import QgsRectangle
from qgis.PyQt.QtCore import QTimer

from .groups import PlanMap

MARGIN = 1.15


def bring_into_view(plan_map: PlanMap) -> None:
    """Zoom to a plan, unless it is in view already at a size that can be read."""
    if layers := plan_map.layers():
        zoom_to(plan_map.extent(), layers[0])


def zoom_to(box: QgsRectangle, layer: Any) -> None:
    """Show a box that is in a layer's CRS, once QGIS has done its own zooming to new layers."""
    if qgis.utils.iface is None or box.isEmpty():
        return
    canvas, layer_id = qgis.utils.iface.mapCanvas(), layer.id()

    def zoom() -> None:
        if (still := canvas.project().mapLayer(layer_id)) is None:
            return
        wanted = canvas.mapSettings().layerExtentToOutputExtent(still, box)
        seen = canvas.extent()
        if not seen.contains(wanted) or seen.height() > 1.5 * wanted.height() < seen.width():
            wanted.scale(MARGIN)
            canvas.setExtent(wanted)
            canvas.refresh()

    QTimer.singleShot(50, zoom)
