"""Where each row is: from its geometry, from lon and lat, or from x and y."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from ...errors import InputError
from . import values
from .lookup import listed
from .row import Row
from .schema import KM_PER_UNIT
from .table import Table

WGS84 = "EPSG:4326"
_SAME_REGION_DEG = 2.0
_NOWHERE = (math.nan, math.nan)
_PLANE_UNITS = {"m": "m", "metres": "m", "meters": "m", "km": "km", "mi": "mi", "ft": "ft"}
_AREA_MARGIN_DEG = 20  # how far past its stated area a projection is still believable


class Positions(NamedTuple):
    """Longitudes and latitudes; or, if not `on_earth`, metres on a plain plane."""

    xy: NDArray[np.float64]
    on_earth: bool = True


def read_positions(table: Table, needs_earth: bool, required: bool = True) -> Positions:
    """Each row's position. A row with an error gets NaN."""
    nowhere = Positions(np.full((len(table.rows), 2), np.nan))
    has = table.columns.keys()
    try:
        if table.has_shapes:
            return _from_shapes(table, [row.shape for row in table.rows], needs_earth)
        if {"lon", "lat"} <= has:
            return _from_degrees(table)
        if {"x", "y"} <= has:
            xy = np.array([_pair(row, "x", "y") for row in table.rows]).reshape(-1, 2)
            return _locate(table, xy, table.stated_crs, needs_earth)
        if "wkt" in has:
            shapes = [row.parse("wkt", _wkt, None) for row in table.rows]
            return _from_shapes(table, shapes, needs_earth)
        if required:
            raise InputError(
                "it has no coordinates. Give it points, or columns lon and lat, or x and y. "
                f"The columns are: {table.headings.listed()}."
            )
    except InputError as error:
        table.reading.error(f"{table.title}: {error}")
    return nowhere


def is_swapped(place: NDArray[np.float64], other: NDArray[np.float64]) -> bool:
    """Whether a place is near another only with its longitude and latitude exchanged."""
    return bool(np.abs(place[::-1] - other).max() < _SAME_REGION_DEG < np.abs(place - other).max())


def _wkt(cell: Any) -> Any:
    shape = cell if isinstance(cell, shapely.Geometry) else None
    if shape is None and (shape := shapely.from_wkt(values.text(cell), "ignore")) is None:
        raise InputError("is not a geometry. Write it like POINT (14.47 35.88).")
    return shape


def _pair(row: Row, first: str, second: str) -> tuple[float, float]:
    def read(name: str) -> float:
        if not row.has(name) or values.fold(row.cell(name)) in values.WORDY_BLANKS:
            row.fault(name, "is empty: the coordinates are missing. Fill them in.")
        if name in ("lon", "lat"):
            return row.parse(name, values.degrees, math.nan)
        return row.signed(name)

    return read(first), read(second)


def _from_degrees(table: Table) -> Positions:
    xy = np.array([_pair(row, "lon", "lat") for row in table.rows]).reshape(-1, 2)
    if _all_beyond_degrees(xy) and table.stated_crs:
        return _locate(table, xy, table.stated_crs, needs_earth=True)
    _check_degrees(table, xy)
    return Positions(xy)


def _from_shapes(table: Table, shapes: list[Any], needs_earth: bool) -> Positions:
    xy, inner = np.full((len(shapes), 2), np.nan), []
    for index, (row, shape) in enumerate(zip(table.rows, shapes, strict=True)):
        if shape is None or shape.is_empty:
            row.fault("", "the coordinates are missing: it has no geometry. Put it on the map.")
        elif shape.geom_type == "MultiPoint" and len(shape.geoms) > 1:
            row.fault("", f"it has {len(shape.geoms)} points. Give each its own row.")
        elif not np.isfinite(shapely.get_coordinates(shape)).all():
            row.fault("", "the coordinates are missing: they are not numbers. Put it on the map.")
        else:
            xy[index] = shapely.get_coordinates(shapely.point_on_surface(shape))[0]
            inner += [row.id] * ("Point" not in shape.geom_type)
    if inner:
        table.warn(f"{listed(inner)}: not points, so a point within each is taken.")
    crs = table.layer_crs
    if crs is not None and re.match("undefined|unknown$", crs.name, re.IGNORECASE):
        crs = None if not crs.is_projected else crs
    if crs is None and not table.stated_crs and table.has_shapes and needs_earth:
        raise InputError("the layer has no CRS. Assign it one, or set the crs option.")
    return _locate(table, xy, crs or table.stated_crs, needs_earth)


def _locate(table: Table, xy: NDArray[np.float64], stated: Any, needs_earth: bool) -> Positions:
    plane = _PLANE_UNITS.get(stated.lower()) if isinstance(stated, str) else None
    if stated is None or plane:
        return _on_plane(table, xy, plane, needs_earth)
    try:
        crs = CRS.from_user_input(stated)
        transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
    except (CRSError, ProjError):
        name = getattr(stated, "name", stated)
        raise InputError(f'the CRS "{name}" is not known. Write it like EPSG:32633.') from None
    if crs.is_geographic and _all_beyond_degrees(xy):
        raise InputError(
            f"its CRS is {crs.name}, in degrees, but {_example(xy)} is not. Assign the true CRS."
        )
    if crs.is_geographic:
        _check_degrees(table, xy)
    elif _look_like_degrees(xy):
        raise InputError(
            f"its CRS is {crs.name}, but {_example(xy)} looks like degrees. "
            "Assign the true CRS, probably EPSG:4326."
        )
    # Lists, because pyproj takes an array of one row for a number.
    lonlat = np.column_stack(transformer.transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    for row, given, (lon, lat) in zip(table.rows, xy, lonlat, strict=True):
        along = west > east or west - _AREA_MARGIN_DEG <= lon <= east + _AREA_MARGIN_DEG
        inside = along and south - _AREA_MARGIN_DEG <= lat <= north + _AREA_MARGIN_DEG
        if np.isfinite(given).all() and not inside and not crs.is_geographic:
            row.fault("", f"{_example(given)} is outside {crs.name}. Check it, and the CRS.")
    return Positions(lonlat)


def _on_plane(
    table: Table, xy: NDArray[np.float64], unit: str | None, needs_earth: bool
) -> Positions:
    unit = unit or (table.columns["x"].unit if "x" in table.columns else None)
    if needs_earth or (unit is None and _look_like_degrees(xy)):
        hint = "EPSG:4326, if they are degrees" if not _all_beyond_degrees(xy) else "EPSG:32633"
        raise InputError(
            f"its x and y, such as {_example(xy)}, have no CRS. Set the crs option, like {hint}."
        )
    if unit is None:
        table.warn("x and y have no CRS, so they are taken as metres. The crs option changes that.")
    return Positions(xy * (1000 * KM_PER_UNIT[unit or "m"]), on_earth=False)


def _check_degrees(table: Table, xy: NDArray[np.float64]) -> None:
    if _all_beyond_degrees(xy):
        raise InputError(f"{_example(xy)} is not a longitude and latitude. Set the crs option.")
    for row, place in zip(table.rows, xy, strict=True):
        lon, lat = np.abs(place)
        if lon <= 90 < lat <= 180:
            remedy = "cannot be: longitude and latitude look swapped. Exchange them."
        elif lon > 180 or lat > 90:
            remedy = "is not a longitude and latitude. Write them like 14.4712 and 35.8851."
        elif lon == lat == 0:
            remedy = "stands for missing coordinates. Fill them in."
        else:
            continue
        row.fault("", f"{_example(place)} {remedy}")
        place[:] = _NOWHERE


def _filled(xy: NDArray[np.float64]) -> NDArray[np.float64]:
    return xy[np.isfinite(xy).all(axis=-1)].reshape(-1, 2)


def _all_beyond_degrees(xy: NDArray[np.float64]) -> bool:
    return bool(len(_filled(xy)) and (np.abs(_filled(xy)).max(axis=1) > 180).all())


def _look_like_degrees(xy: NDArray[np.float64]) -> bool:
    filled = _filled(xy)
    if not len(filled) or (np.abs(filled) > 180).any() or (filled == filled.round(1)).all():
        return False
    return bool(np.ptp(filled, axis=0).max() < 5)


def _example(xy: NDArray[np.float64]) -> str:
    return "".join(f"({x:.10g}, {y:.10g})" for x, y in _filled(xy)[:1]) or "(none)"
