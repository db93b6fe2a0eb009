"""Climb and descent along each edge, from Z values or a raster, and what they cost."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyproj

from ..errors import InputError
from ..monitor import Monitor
from .lines import LONLAT, Lines, spread

SAMPLE_M = 40.0
MAX_GRADE = 0.3  # anything steeper is noise in the heights
# Time added per unit of mean grade, uphill and downhill: a truck takes 60% longer up 10%.
SLOWING = {"truck": (6.0, 2.0), "car": (2.0, 0.5)}
_STRIP_CELLS = 4_000_000


def time_factor(
    climb: np.ndarray, descent: np.ndarray, length: np.ndarray, profile: str
) -> np.ndarray:
    """How much longer a drive takes than on the flat."""
    up, down = (np.minimum(height / length, MAX_GRADE) for height in (climb, descent))
    return np.asarray(1 + SLOWING[profile][0] * up + SLOWING[profile][1] * down)


def set_slopes(edges: pd.DataFrame, edge: np.ndarray, height_m: np.ndarray) -> None:
    """Fill `climb_m` and `descent_m` from heights in order along each edge. NaN is flat."""
    rise = np.nan_to_num(np.diff(height_m), posinf=0, neginf=0) * (edge[1:] == edge[:-1])
    for column, sign in (("climb_m", 1), ("descent_m", -1)):
        edges[column] = np.bincount(edge[1:], np.maximum(sign * rise, 0), len(edges)).round(2)


def apply_raster(edges: pd.DataFrame, lines: Lines, raster: str, monitor: Monitor) -> None:
    """Take slopes from a raster. Bridges, tunnels and ferries run straight from end to end."""
    aloft = ((edges["structure"] != "") | (edges["class"] == "ferry")).to_numpy()
    steps = np.where(aloft, 1, np.ceil(lines.length_m / SAMPLE_M)).astype(int)
    edge, step = spread(np.zeros_like(steps), steps + 1)
    height_m = _sample(raster, lines.at(edge, step / steps[edge]), monitor)
    missing = np.isnan(height_m).mean()
    if missing == 1:
        raise InputError(f"Elevation: {raster} covers none of the streets. Check its area and CRS.")
    if missing > 0:
        monitor.warn(f"Elevation: {missing:.1%} of the streets have no height and count as flat.")
    set_slopes(edges, edge, height_m)


def _sample(raster: str, lonlat: np.ndarray, monitor: Monitor) -> np.ndarray:
    """Bilinear heights from the first band, read a strip at a time."""
    try:
        from osgeo import gdal
    except ImportError as error:
        raise InputError(
            "Elevation: reading a raster needs GDAL's Python bindings. QGIS has them: make the "
            "network there and save it, or install the gdal package."
        ) from error
    try:
        source = gdal.Open(str(raster))
    except RuntimeError:
        source = None
    if source is None or not source.RasterCount:
        raise InputError(f"Elevation: {raster} cannot be opened. Give a raster such as a GeoTIFF.")
    if not source.GetProjection():
        raise InputError(f"Elevation: {raster} has no CRS. Set it with Assign projection in QGIS.")
    to_raster = pyproj.Transformer.from_crs(LONLAT, source.GetProjection(), always_xy=True)
    x, y = to_raster.transform(lonlat[:, 0], lonlat[:, 1])
    to_cell = gdal.InvGeoTransform(source.GetGeoTransform())
    cell = np.column_stack([to_cell[i] + to_cell[i + 1] * x + to_cell[i + 2] * y for i in (0, 3)])
    size = np.array([source.RasterXSize, source.RasterYSize])
    inside = np.flatnonzero(((cell >= 0) & (cell <= size)).all(axis=1))
    cell = np.clip(cell[inside] - 0.5, 0, size - 1)
    low = cell.astype(int)
    high, share = np.minimum(low + 1, size - 1), cell - low
    band, height_m = source.GetRasterBand(1), np.full(len(lonlat), np.nan)
    strip = low[:, 1] // max(_STRIP_CELLS // size[0], 1)
    for number in np.unique(strip):
        monitor.check()
        chosen = strip == number
        corner = low[chosen].min(axis=0)
        across, down = (high[chosen].max(axis=0) - corner + 1).tolist()
        data = band.ReadRaster(*corner.tolist(), across, down, buf_type=gdal.GDT_Float64)
        if data is None:
            raise InputError(f"Elevation: {raster} is damaged. Download or export it again.")
        cells = np.frombuffer(data).reshape(down, across)
        cells = np.where(cells == band.GetNoDataValue(), np.nan, cells) * (band.GetScale() or 1)
        (left, top), (right, bottom) = (low[chosen] - corner).T, (high[chosen] - corner).T
        east, south = share[chosen].T
        upper, lower = (cells[r, left] * (1 - east) + cells[r, right] * east for r in (top, bottom))
        height_m[inside[chosen]] = upper * (1 - south) + lower * south
    return height_m
