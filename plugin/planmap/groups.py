"""A plan's GeoPackage in the layer tree: one group for each day, shown one at a time."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsExpression,
    QgsLayerTreeGroup,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from ...planning.layout import SPARE_PREFIX, STREET_MAP
from ..assets import tr
from ..toolkit.dialog import RESULT
from ..toolkit.reading import file_of, layer_names, open_layer
from . import styles

PLAN, DAY = "milkrun/plan", "milkrun/day"
STREET_NAMES = "street_names"  # the street map again
# From the top of the map down: the layer, its name, its style, and whether it has days.
LAYERS = {
    "unserved": (tr("Unserved"), styles.style_unserved, True),
    "depots": (tr("Depots"), styles.style_depots, False),
    "stops": (tr("Stops"), styles.style_stops, True),
    "routes": (tr("Routes"), styles.style_routes, True),
    "legs": (tr("Legs"), styles.style_legs, True),
    STREET_NAMES: (tr("Street names"), styles.style_street_names, False),
    STREET_MAP: (tr("Street map"), styles.style_streets, False),
}
DAY_NAMES = {
    "even": tr("Even days"),
    "odd": tr("Odd days"),
    "daily": tr("Every day"),
    "mon": tr("Mondays"),
    "tue": tr("Tuesdays"),
    "wed": tr("Wednesdays"),
    "thu": tr("Thursdays"),
    "fri": tr("Fridays"),
    "sat": tr("Saturdays"),
    "sun": tr("Sundays"),
}
_COLOURED_BY_ROUTE = ("routes", "legs", "stops")


@dataclass(frozen=True)
class PlanMap:
    """A plan's group in a project. All that it knows is kept in the project."""

    project: QgsProject
    group: QgsLayerTreeGroup

    @classmethod
    def all(cls, project: QgsProject) -> list[PlanMap]:
        """The plans in a project, topmost first."""
        groups = project.layerTreeRoot().findGroups(True)
        return [cls(project, group) for group in groups if group.customProperty(PLAN)]

    @property
    def path(self) -> Path | None:
        """The plan's GeoPackage, wherever the project has moved to."""
        return next((file_of(layer)[0] for layer in self.layers()), None)

    @property
    def days(self) -> list[str]:
        return list(self._day_groups())

    def layers(self, day: str | None = None) -> list[QgsVectorLayer]:
        """The layers of one day or of all, topmost first."""
        group = self.group if day is None else self._day_groups().get(day)
        found = [node.layer() for node in group.findLayers()] if group is not None else []
        return [layer for layer in found if layer is not None and layer.customProperty(RESULT)]

    def layer(self, day: str, name: str) -> QgsVectorLayer | None:
        """A day's layer, unless the user has removed it."""
        return next((one for one in self.layers(day) if one.customProperty(RESULT) == name), None)

    def extent(self) -> QgsRectangle:
        """The box round the routes and stops of all days, in the layers' CRS."""
        box = QgsRectangle()
        for layer in self.layers():
            if (
                layer.customProperty(RESULT) in ("routes", "stops", "depots")
                and layer.featureCount()
            ):
                box.combineExtentWith(layer.extent())
        return box

    def show_day(self, day: str) -> None:
        for label, group in self._day_groups().items():
            group.setItemVisibilityChecked(label == day)
            group.setExpanded(label == day)

    def show_route(self, day: str, route: int | None) -> None:
        """Show one route alone, or all again."""
        for name in _COLOURED_BY_ROUTE:
            if (layer := self.layer(day, name)) is not None:
                layer.setCustomProperty(styles.ONLY_ROUTE, int(route or 0))
                LAYERS[name][1](layer)
                layer.triggerRepaint()

    def reload(self) -> None:
        """Show what the file now holds."""
        for layer in self.layers():
            if (name := layer.customProperty(RESULT)) not in (STREET_MAP, STREET_NAMES):
                layer.reload()
                layer.updateExtents()
                if name in _COLOURED_BY_ROUTE:
                    LAYERS[name][1](layer)
                layer.triggerRepaint()

    def remove(self) -> None:
        """Take the plan off the map. Layers that the user put in its groups stay."""
        self.project.removeMapLayers([layer.id() for layer in self.layers()])
        parent = self.group.parent()
        for node in self.group.findLayers():
            if node.layer() is not None:
                parent.insertChildNode(parent.children().index(self.group), node.clone())
        parent.removeChildNode(self.group)

    def _day_groups(self) -> dict[str, QgsLayerTreeGroup]:
        groups = self.group.findGroups()
        return {group.customProperty(DAY): group for group in groups if group.customProperty(DAY)}


def show_plan(
    path: Path, project: QgsProject, title: str = "", days: list[str] | None = None
) -> PlanMap:
    """Put a plan at the top of a project. Others are hidden; one of this file is replaced."""
    for earlier in PlanMap.all(project):
        if earlier.path and earlier.path.resolve() == path.resolve():
            earlier.remove()
        else:
            earlier.group.setItemVisibilityChecked(False)
            earlier.group.setExpanded(False)
    group = project.layerTreeRoot().insertGroup(0, _unused(title or tr("Plan"), project))
    group.setCustomProperty(PLAN, "1")
    days, present = days or _days_in(path), layer_names(path)
    for day in days:
        day_group = group.addGroup(DAY_NAMES.get(day, day))
        day_group.setCustomProperty(DAY, day)
        for name, (title, _, has_days) in LAYERS.items():
            table = STREET_MAP if name == STREET_NAMES else name
            if stored := next((n for n in (SPARE_PREFIX + table, table) if n in present), None):
                layer = open_layer(path, stored, title, _of_day(day) if has_days else "")
                _add_layer(layer, name, day_group, project)
    group.setIsMutuallyExclusive(True, 0)
    plan_map = PlanMap(project, group)
    if days:
        plan_map.show_day(days[0])
    return plan_map


def _add_layer(
    layer: QgsVectorLayer, name: str, group: QgsLayerTreeGroup, project: QgsProject
) -> None:
    layer.setCustomProperty(RESULT, name)
    LAYERS[name][1](layer)
    node = group.addLayer(project.addMapLayer(layer, False))
    node.setItemVisibilityChecked(name != "legs")
    node.setExpanded(name == "routes")
    node.setCustomProperty("showFeatureCount", int(name in ("unserved", "stops")))


def _days_in(path: Path) -> list[str]:
    layers = (open_layer(path, name) for name in ("routes", "unserved"))
    found = dict.fromkeys(row["day"] for layer in layers for row in layer.getFeatures())
    return [day for day in found if day]


def _of_day(day: str) -> str:
    return f'"day" = {QgsExpression.quotedString(day)}'


def _unused(title: str, project: QgsProject) -> str:
    taken = {plan_map.group.name() for plan_map in PlanMap.all(project)}
    numbered = (f"{title} {number}" for number in range(2, len(taken) + 2))
    return next(name for name in (title, *numbered) if name not in taken)
