"""The plain lines in a layer's geometry, however it is stored."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...errors import InputError
from ...monitor import Monitor
from .. import values
from ..lines import Lines, number_places, to_lonlat
from ..tables import refuse_too_many

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)


def read_lines(
    layer: gpd.GeoDataFrame, label: str, monitor: Monitor, links: np.ndarray | None = None
) -> tuple[Lines, np.ndarray]:
    """Each part with a length, as longitude, latitude and height in metres, and its row.

    Rows marked in `links` join two levels, and so are kept even if they have no length.
    """
    if not isinstance(layer, gpd.GeoDataFrame) or layer.active_geometry_name not in layer:
        raise InputError(f"{label}: the table has no geometry. Give a layer of lines.")
    refuse_too_many(len(layer))
    shapes = monitor.wait_for(lambda: to_lonlat(layer.geometry, label))
    parts, row = shapely.get_parts(shapes, return_index=True)
    parts, part = shapely.get_parts(parts, return_index=True)  # a collection may hold multi-lines
    is_line = np.isin(shapely.get_type_id(parts), _LINE_TYPES)
    lines, row = Lines.of(parts[is_line], with_z=True), row[part][is_line]
    monitor.check()
    place = number_places(lines.points)
    fresh = (np.diff(place, prepend=-1) != 0) | (np.diff(lines.line, prepend=-1) != 0)
    if links is not None:
        fresh |= links[row][lines.line]
    counts = np.bincount(lines.line[fresh], minlength=len(lines))
    points = lines.points[fresh & (counts > 1)[lines.line]]
    row, counts = row[counts > 1], counts[counts > 1]
    if not len(row):
        kinds = values.some(layer.geom_type.dropna().unique()) or "nothing"
        raise InputError(
            f"{label}: the layer has no lines; it holds {kinds}. Give a layer of streets."
        )
    if len(skipped := np.setdiff1d(np.arange(len(layer)), row)):
        monitor.warn(
            f"{label}: skipped {len(skipped):,} features that are empty, of no length or not lines "
            f"(row {values.some(skipped + 1)})."
        )
    if layer.crs.is_projected:  # heights are in the CRS's last unit, which may be feet
        points[:, 2] *= layer.crs.axis_info[-1].unit_conversion_factor
    return Lines(points, np.concatenate([[0], np.cumsum(counts)])), row
