"""One selection, shared by the panel's tree and the day's layers on the map."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ...planning.desk.views import RouteView, Stop
from .. import compat
from ..planmap.groups import PlanMap
from .spotlight import Spotlight
from .tree import RouteTree

# The fields that make a feature's key, as `tree.Item.key` has it. A number stands for itself.
_KEYS = {
    "stops": ("route", "seq", "customer"),
    "unserved": (0, 0, "customer"),
    "routes": ("route",),
}
_CLOSEST_SCALE = 8000


class SharedSelection(QObject):
    """Whichever side changes, the other follows."""

    def __init__(self, tree: RouteTree, canvas: Any) -> None:
        super().__init__(tree)
        self._tree, self._canvas = tree, canvas
        self._ids: dict[str, str] = {}
        self._is_following = False
        self._spotlight = Spotlight(canvas)
        tree.itemSelectionChanged.connect(self._to_map)
        tree.itemDoubleClicked.connect(self.zoom)

    def bind(self, plan_map: PlanMap | None, day: str) -> None:
        """Share the selection with a day's layers."""
        layers = {name: plan_map.layer(day, name) for name in _KEYS} if plan_map else {}
        ids = {name: layer.id() for name, layer in layers.items() if layer is not None}
        if ids != self._ids:
            self.release()
            self._ids = ids
            for _, layer in self._layers():
                layer.selectionChanged.connect(self._from_map)
            if any(layer.selectedFeatureCount() for _, layer in self._layers()):
                self._from_map()

    def release(self) -> None:
        """Leave the tree's selection as it is, whatever happens on the map."""
        for _, layer in self._layers():
            layer.selectionChanged.disconnect(self._from_map)
        self._ids = {}

    def close(self) -> None:
        self.release()
        self._tree.itemSelectionChanged.disconnect(self._to_map)
        self._spotlight.remove()

    def zoom(self, *_: Any) -> None:
        """Bring the selected routes and stops into view."""
        box, settings = QgsRectangle(), self._canvas.mapSettings()
        box.setMinimal()
        chosen = [layer for _, layer in self._layers() if layer.selectedFeatureCount()]
        for layer in chosen:
            box.combineExtentWith(
                settings.layerExtentToOutputExtent(layer, layer.boundingBoxOfSelected())
            )
        if chosen and box.isEmpty():
            self._canvas.setCenter(box.center())
            self._canvas.zoomScale(min(self._canvas.scale(), _CLOSEST_SCALE))
        elif chosen:
            box.scale(1.15)
            self._canvas.setExtent(box)
        self._canvas.refresh()

    def _layers(self) -> Iterator[tuple[str, QgsVectorLayer]]:
        for name, layer_id in self._ids.items():
            if (layer := QgsProject.instance().mapLayer(layer_id)) is not None:
                yield name, layer

    def _to_map(self) -> None:
        if self._is_following:
            return
        chosen = {
            own.key: own.shows
            for own in self._tree.chosen()
            if isinstance(own.shows, RouteView | Stop)
        }
        kinds = set(map(_layer_of, chosen.values()))
        crs = next((layer.crs() for _, layer in self._layers()), None)
        self._spotlight.show_on(list(chosen.values()), crs)
        self._is_following = True
        try:
            for name, layer in self._layers():
                ids = (
                    [fid for fid, key in _keys(name, layer) if key in chosen]
                    if name in kinds
                    else []
                )
                if set(ids) != set(layer.selectedFeatureIds()):
                    layer.selectByIds(ids)
        finally:
            self._is_following = False

    def _from_map(self, *_: Any) -> None:
        """The layer that changed decides, so that what was selected in another is let go."""
        if self._is_following:
            return
        chosen = set()
        for name, layer in self._layers():
            if self.sender() is layer or not isinstance(self.sender(), QgsVectorLayer):
                selected = set(layer.selectedFeatureIds())
                chosen |= {key for fid, key in _keys(name, layer) if fid in selected}
        self._tree.choose(chosen)


def _layer_of(shows: RouteView | Stop) -> str:
    if isinstance(shows, RouteView):
        return "routes"
    return "stops" if shows.route else "unserved"


def _keys(name: str, layer: QgsVectorLayer) -> list[tuple[int, tuple[Any, ...]]]:
    named = [field for field in _KEYS[name] if isinstance(field, str)]
    request = QgsFeatureRequest().setSubsetOfAttributes(named, layer.fields())
    request.setFlags(request.flags() | compat.NO_GEOMETRY)
    return [
        (row.id(), tuple(row[field] if field in named else field for field in _KEYS[name]))
        for row in layer.getFeatures(request)
    ]
