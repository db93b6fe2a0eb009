"""A plan's GeoPackage, read and written through QGIS so that it can stay open on the map."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..errors import InputError
from ..monitor import Monitor
from ..planning.layout import INFO_LAYER, LAYERS, names_to_save
from .assets import tr
from .planmap.groups import BACKDROP
from .toolkit.reading import layer_names, open_layer, read_layer
from .toolkit.writing import Content, write_files

BACKDROP_MARGIN = 0.35  # of the plan's longer side, on every side
LEAST_MARGIN_DEGREES = 0.01


def content(plan: Any, name: str) -> Content:
    """One layer of a plan, with its types right even if it has no rows."""
    geometry, kinds = LAYERS.get(name, (None, {}))
    return Content(plan.layers[name], geometry, kinds)


def stored_names(path: Path | None) -> dict[str, str]:
    """The name to give each layer in a file. It refuses to replace a layer of the user's."""
    names = layer_names(path) if path and path.exists() else []
    try:
        return names_to_save({name: open_layer(path, name).fields().names() for name in names})
    except InputError as error:
        raise InputError(f'"{path}": {error}') from None


def package(plan: Any, path: Path | None, streets: Any = None) -> dict[str, Content]:
    """All that a plan's file holds. With `streets`, that includes a map to draw it on."""
    names = stored_names(path)
    layers = {names.get(name, name): content(plan, name) for name in plan.layers}
    layers[INFO_LAYER] = Content(plan.info_table())
    if streets is not None:
        layers[BACKDROP] = Content(_backdrop(streets, plan), "MultiLineString")
    return layers


def save_plan(plan: Any, path: Path, monitor: Monitor | None = None) -> None:
    """Write a plan, whole or not at all. The file's street map and other layers are kept."""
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


def _backdrop(edges: Any, plan: Any) -> Any:
    """The streets round a plan, as one feature for each name and class."""
    import geopandas as gpd
    import pandas as pd
    import shapely

    west, south, east, north = pd.concat([plan.routes.geometry, plan.depots.geometry]).total_bounds
    margin = max(BACKDROP_MARGIN * max(east - west, north - south), LEAST_MARGIN_DEGREES)
    box = shapely.box(west - margin, south - margin, east + margin, north + margin)
    near = edges[shapely.intersects(box.envelope, edges.geometry.to_numpy())]
    # Unnamed streets are grouped by neighbourhood, so that a zoomed-in map reads few of them.
    cell = (shapely.bounds(near.geometry.to_numpy())[:, :2] / 0.02).round()
    keys = near[["name", "class"]].assign(column=cell[:, 0], row=cell[:, 1])
    group = keys.groupby(list(keys), dropna=False, observed=True).ngroup().to_numpy()
    order = group.argsort(kind="stable")
    lines = shapely.force_2d(near.geometry.to_numpy()[order])
    merged = shapely.line_merge(shapely.multilinestrings(lines, indices=group[order]))
    parts, owner = shapely.get_parts(merged, return_index=True)
    first = near.iloc[order].groupby(group[order])[["name", "class"]].first()
    return gpd.GeoDataFrame(
        first, geometry=shapely.multilinestrings(parts, indices=owner), crs=edges.crs
    )
