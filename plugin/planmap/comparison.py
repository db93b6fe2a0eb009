"""A comparison in the layer tree: one day and one solver are shown at a time."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsExpression, QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ...planning.layout import CHOICES, COMPARE_PREFIX, COMPARED_ROUTES, STREET_MAP
from ..assets import tr
from ..toolkit.dialog import RESULT
from ..toolkit.reading import layer_names, open_layer
from . import canvas
from .groups import DAY_NAMES, LAYERS, PlanMap

COMPARISON = "milkrun/comparison"  # a group's property: the file that it shows
_TABLES = {"table": tr("Results"), "front": tr("Front"), CHOICES: tr("Choices")}


def show_comparison(
    path: Path, days: Sequence[str], solvers: Sequence[str], first: str, loaded: QgsVectorLayer
) -> None:
    """Put a comparison on the map in place of the layer that stood for its file."""
    project, title = QgsProject.instance(), loaded.name()
    project.removeMapLayer(loaded.id())
    _make_room(project, path)
    group = project.layerTreeRoot().insertGroup(0, title)
    group.setCustomProperty(COMPARISON, str(path))
    for name, label in _TABLES.items():
        _add(group, path, name, label)
    _add(group, path, "depots", LAYERS["depots"][0])
    by_day = group.addGroup(tr("Routes"))
    for day in days:
        day_group, of_day = by_day.addGroup(DAY_NAMES.get(day, day)), _equals("day", day)
        for solver in solvers:
            own, missed = day_group.addGroup(solver), f"{of_day} AND {_equals('solver', solver)}"
            _add(own, path, "unserved", LAYERS["unserved"][0], missed)
            _add(own, path, COMPARED_ROUTES + solver.replace("-", "_"), solver, of_day)
            own.setExpanded(False)
        day_group.setIsMutuallyExclusive(True, list(solvers).index(first))
        day_group.setExpanded(day == days[0])
    by_day.setIsMutuallyExclusive(True, 0)
    if COMPARE_PREFIX + STREET_MAP in layer_names(path):
        _add(group, path, STREET_MAP, LAYERS[STREET_MAP][0])
    if drawn := [node.layer() for node in by_day.findLayers()]:
        box = drawn[0].extent()
        for layer in drawn:
            box.combineExtentWith(layer.extent())
        canvas.zoom_to(box, drawn[0])


def _make_room(project: QgsProject, path: Path) -> None:
    """Hide other plans and comparisons, and remove an earlier one of this file."""
    others = [plan_map.group for plan_map in PlanMap.all(project)]
    others += [
        own for own in project.layerTreeRoot().findGroups() if own.customProperty(COMPARISON)
    ]
    for group in others:
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        if group.customProperty(COMPARISON) == str(path):
            project.removeMapLayers(group.findLayerIds())
            group.parent().removeChildNode(group)


def _add(group: QgsLayerTreeGroup, path: Path, name: str, label: str, where: str = "") -> None:
    """Add a layer, unless it is empty."""
    layer = open_layer(path, COMPARE_PREFIX + name, label, where)
    if not layer.featureCount():
        return
    layer.setCustomProperty(RESULT, COMPARE_PREFIX + name)
    if kind := LAYERS.get("routes" if name.startswith(COMPARED_ROUTES) else name):
        kind[1](layer)
    node = group.addLayer(QgsProject.instance().addMapLayer(layer, False))
    node.setExpanded(name.startswith(COMPARED_ROUTES))


def _equals(field: str, value: str) -> str:
    return f'"{field}" = {QgsExpression.quotedString(value)}'
