"""Processing's own dialog, with its layers and fields filled in by detection."""

from __future__ import annotations

import functools
import re
from typing import Any

from qgis.core import QgsLayerTreeLayer, QgsProcessingContext, QgsProject, QgsVectorLayer

from ...planning.tables.schema import match_columns, match_heading
from .. import compat
from .reading import file_of

_CUSTOMERS = "customers?|shops?|clients?|orders"
# What a layer for each input is usually called.
LAYER_WORDS = {
    "CUSTOMERS": _CUSTOMERS,
    "POINTS": _CUSTOMERS,
    "STREETS": "streets?|roads?|edges|cent(er|re)lines?",
    "TURNS": "turns?|restrictions",
    "DEPOTS": "depots?|warehouses?",
    "VEHICLES": "vehicles?|trucks|fleet",
    "PRODUCTS": "products",
    "TRAFFIC": "traffic",
    "ASSIGNMENT": "today|assignment",
    "TODAY": "today|assignment",
    "WORKS": "closures?|works",
}
# Tables that belong with another input, and are filled in only from that one's group.
GOES_WITH = {"TURNS": "STREETS", **dict.fromkeys(("VEHICLES", "PRODUCTS", "TRAFFIC"), "CUSTOMERS")}
# Giving one of these inputs empties what was filled in for the others.
REPLACES = {"OSM_FILE": ("STREETS", "TURNS"), "STREETS": ("TURNS",), "CAPACITY": ("VEHICLES",)}
FIELD_PREFIX = "CUSTOMER_"
RESULT = "milkrun/layer"  # marks the layers of a plan, which are no inputs


def filled_dialog(tool: Any, parent: Any) -> Any:
    """The tool's dialog; or None, which has QGIS open it unfilled."""
    dialog_class = compat.algorithm_dialog()
    if dialog_class is None:
        return None
    dialog = dialog_class(tool, parent=parent)
    wrappers, context = dialog.mainWidget().wrappers, QgsProcessingContext()
    context.setProject(QgsProject.instance())
    columns = [name for name in wrappers if name.startswith(FIELD_PREFIX)]

    def show_fields(*_: Any) -> None:
        chosen = {"CUSTOMERS": _layer_of(wrappers["CUSTOMERS"].parameterValue())}
        layer = tool.parameterAsVectorLayer(chosen, "CUSTOMERS", context)
        found = sure_fields([] if layer is None else layer.fields().names())
        for name in columns:
            heading = found.get(name.removeprefix(FIELD_PREFIX).lower())
            wrappers[name].setParameterValue(heading, context)

    def withdraw(names: tuple[str, ...], *_: Any) -> None:
        for name in filter(filled.__contains__, names):
            if wrappers[name].parameterValue() == filled.pop(name):
                wrappers[name].setParameterValue(None, context)

    filled = {}
    for name, value in likely_values(tool, QgsProject.instance()).items():
        wrappers[name].setParameterValue(value, context)
        filled[name] = wrappers[name].parameterValue()
    for name in REPLACES.keys() & wrappers.keys():
        wrappers[name].widgetValueHasChanged.connect(functools.partial(withdraw, REPLACES[name]))
    if columns:
        wrappers["CUSTOMERS"].widgetValueHasChanged.connect(show_fields)
        show_fields()
    return dialog


def likely_values(tool: Any, project: QgsProject) -> dict[str, str]:
    """The likely layers' ids, and for a tool that reads a plan, the topmost one on the map."""
    values = {name: layer.id() for name, layer in likely_layers(tool, project).items()}
    plan = tool.parameterDefinition("PLAN")
    if plan is not None and not plan.isDestination():
        shown = (node.layer() for node in project.layerTreeRoot().findLayers() if node.isVisible())
        files = (file_of(one)[0] for one in shown if one is not None and one.customProperty(RESULT))
        if file := next(files, None):
            values["PLAN"] = str(file)
    return values


def likely_layers(tool: Any, project: QgsProject) -> dict[str, QgsVectorLayer]:
    """For each layer input, the topmost layer whose name says that it is for that input.

    Under Advanced, where the user may not look, the name must say nothing else.
    """
    nodes = [node for node in project.layerTreeRoot().findLayers() if _is_input(node)]
    found: dict[str, QgsLayerTreeLayer] = {}
    for name, words in LAYER_WORDS.items():
        definition = tool.parameterDefinition(name)
        if definition is None or definition.type() != "source":
            continue
        fitting = [n for n in nodes if name != "STREETS" or n.layer().geometryType() == compat.LINE]
        pattern = rf"(?<![a-z])({words})(?![a-z])"
        if definition.flags() & compat.ADVANCED:
            pattern = f"^({words})$"
        if name in GOES_WITH:
            group = found[GOES_WITH[name]].parent() if GOES_WITH[name] in found else None
            fitting = [node for node in fitting if node.parent() is group]
        if named := [node for node in fitting if re.search(pattern, node.name().lower())]:
            found[name] = named[0]
    return {name: node.layer() for name, node in found.items()}


def _is_input(node: QgsLayerTreeLayer) -> bool:
    return isinstance(node.layer(), QgsVectorLayer) and not node.layer().customProperty(RESULT)


def sure_fields(headings: list[str]) -> dict[str, str]:
    """The customer fields that only one heading can be. Reading the table judges the others."""
    named = [found.field for head in headings if (found := match_heading("customers", head))]
    matched = match_columns("customers", headings)
    return {field: heading for field, heading in matched.items() if named.count(field) == 1}


def _layer_of(value: Any) -> Any:
    return value.source.staticValue() if hasattr(value, "selectedFeaturesOnly") else value
