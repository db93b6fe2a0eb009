"""A plan's GeoPackage, read and written through QGIS so that it can stay open on the map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..errors import InputError
from ..monitor import Monitor
from ..planning.layout import INFO_LAYER, LAYERS, OPTIONAL_LAYERS, STREET_MAP, names_to_save
from .assets import tr
from .toolkit.reading import layer_names, open_layer, read_layer
from .toolkit.writing import Content, write_files


def content(plan: Any, name: str) -> Content:
    """One layer of a plan, with its types right even if it has no rows."""
    geometry, kinds = LAYERS.get(name, (None, {}))
    return Content(plan.layers[name], geometry, kinds)


def stored_names(path: Path | None) -> dict[str, str]:
    """The name to give each layer in a file. It refuses to replace a layer of the user's."""
    if path is None or not path.exists():
        return names_to_save({})
    try:
        layers = {name: open_layer(path, name) for name in layer_names(path)}
        return names_to_save({name: layer.fields().names() for name, layer in layers.items()})
    except InputError as error:
        raise InputError(f'"{path}": {error}') from None


def package(plan: Any, path: Path | None) -> dict[str, Content]:
    """All that a plan's file holds, by the names to store it under."""
    names = stored_names(path)
    layers = {names.get(name, name): content(plan, name) for name in plan.layers}
    if plan.street_map is not None:
        layers[names[STREET_MAP]] = Content(plan.street_map, "MultiLineString")
    for name in {names[name] for name in OPTIONAL_LAYERS} - set(layers):
        if path and name in layer_names(path):
            # Empty what an earlier plan left, which would pass for this one's.
            layers[name] = Content(_typed(read_layer(open_layer(path, name, where="0 = 1"))))
    return layers | {INFO_LAYER: Content(plan.info_table())}


def save_plan(plan: Any, path: Path, monitor: Monitor | None = None) -> None:
    """Write a plan, whole or not at all. The file's other layers are kept."""
    write_files({path: package(plan, path)}, monitor or Monitor())


def read_plan(path: Path) -> Any:
    """Open a saved plan."""
    from ..planning.result import plan_from_layers

    try:
        if not (names := layer_names(path)):
            raise InputError(tr("it cannot be opened as a plan. Check the path."))
        return plan_from_layers(names, lambda name: _typed(read_layer(open_layer(path, name))))
    except InputError as error:
        raise InputError(*(f'"{path}": {problem}' for problem in error.problems)) from None


def _typed(frame: Any) -> Any:
    return frame.drop(columns="fid", errors="ignore").reset_index(drop=True).infer_objects()
