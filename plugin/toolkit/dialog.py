"""Processing's own dialog, with its layers and fields filled in by detection."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsProcessingContext, QgsProject, QgsVectorLayer

from ...planning.tables.schema import match_columns, match_heading
from .. import compat
from .inputs import Column, Layer

# What a layer for each input is usually called.
LAYER_WORDS = {
    "STREETS": "streets? roads? edges cent(er|re)lines?",
    "TURNS": "turns? restrictions",
    "CUSTOMERS": "customers? shops? clients? orders",
    "DEPOTS": "depots? warehouses? dairy",
    "POINTS": "origins? points customers? shops?",
    "VEHICLES": "vehicles? trucks fleet",
    "PRODUCTS": "products",
    "TRAFFIC": "traffic",
}
RESULT = "milkrun/layer"  # marks the layers of a plan, which are no inputs


def filled_dialog(tool: Any, parent: Any) -> Any:
    """The tool's dialog; or None, which has QGIS open it unfilled."""
    dialog_class = compat.algorithm_dialog()
    if dialog_class is None:
        return None
    dialog = dialog_class(tool, parent=parent)
    wrappers, context = dialog.mainWidget().wrappers, QgsProcessingContext()
    context.setProject(QgsProject.instance())

    def show_fields(*_: Any) -> None:
        layer = tool.parameterAsVectorLayer(
            {"CUSTOMERS": _layer_of(wrappers["CUSTOMERS"].parameterValue())}, "CUSTOMERS", context
        )
        found = sure_fields([] if layer is None else layer.fields().names())
        for item in columns:
            heading = found.get(item.name.removeprefix("CUSTOMER_").lower())
            wrappers[item.name].setParameterValue(heading, context)

    for item in tool.inputs:
        if (
            isinstance(item, Layer)
            and (layer := likely_layer(item, QgsProject.instance())) is not None
        ):
            wrappers[item.name].setParameterValue(layer.id(), context)
    columns = [i for i in tool.inputs if isinstance(i, Column) and i.parent == "CUSTOMERS"]
    if columns:
        wrappers["CUSTOMERS"].widgetValueHasChanged.connect(show_fields)
        show_fields()
    return dialog


def likely_layer(item: Layer, project: QgsProject) -> QgsVectorLayer | None:
    """The topmost layer whose name says that it is for this input.

    Under Advanced, where the user may not look, the name must say nothing else.
    """
    words = "|".join(LAYER_WORDS.get(item.name, "").split())
    pattern = rf"^({words})$" if item.advanced else rf"(?<![a-z])({words})(?![a-z])"
    for node in project.layerTreeRoot().findLayers() if words else ():
        layer = node.layer()
        usable = isinstance(layer, QgsVectorLayer) and not layer.customProperty(RESULT)
        fits = usable and (item.kind != "line" or layer.geometryType() == compat.LINE)
        if fits and re.search(pattern, layer.name().lower()):
            return layer
    return None


def sure_fields(headings: list[str]) -> dict[str, str]:
    """The customer fields that only one heading can be. Reading the table judges the others."""
    named = [found.field for head in headings if (found := match_heading("customers", head))]
    matched = match_columns("customers", headings)
    return {field: heading for field, heading in matched.items() if named.count(field) == 1}


def _layer_of(value: Any) -> Any:
    return value.source.staticValue() if hasattr(value, "selectedFeaturesOnly") else value
