"""Processing's own dialog, with its layers and fields filled in by detection."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsLayerTreeLayer, QgsProcessingContext, QgsProject, QgsVectorLayer

from ...planning.tables.schema import match_columns, match_heading
from .. import compat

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

    for name, layer in likely_layers(tool, QgsProject.instance()).items():
        wrappers[name].setParameterValue(layer.id(), context)
    if columns:
        wrappers["CUSTOMERS"].widgetValueHasChanged.connect(show_fields)
        show_fields()
    return dialog


def likely_layers(tool: Any, project: QgsProject) -> dict[str, QgsVectorLayer]:
    """For each layer input, the topmost layer whose name says that it is for that input.

    Under Advanced, where the user may not look, the name must say nothing else and the layer must
    stand in the customers' group.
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
            group = found["CUSTOMERS"].parent() if "CUSTOMERS" in found else None
            fitting, pattern = [node for node in fitting if node.parent() is group], f"^({words})$"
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
