"""Straight-line and grid distances at one speed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Geod

from ...monitor import Monitor
from ..tables.positions import Positions
from .base import Figures, Indices, Line, Travel

_EARTH = Geod(ellps="WGS84")
_MEAN_RADIUS_M = 6_371_008.8


def planar(positions: Positions) -> NDArray[np.float64]:
    """Metres east and north. On the earth they are measured from the middle of the places."""
    xy = positions.xy
    if not positions.on_earth or not np.isfinite(xy).all():
        return xy
    lon, lat = xy[np.argsort(xy[:, 1])[len(xy) // 2]]
    bearing, _, metres = _EARTH.inv([lon] * len(xy), [lat] * len(xy), *xy.T.tolist())
    angle = np.radians(bearing)
    return np.column_stack([np.sin(angle), np.cos(angle)]) * np.array(metres)[:, None]


class DirectTravel(Travel):
    """`straight` goes as the crow flies; `grid` goes east or west, then north or south."""

    def __init__(self, positions: Positions, distance: str, kmh: float) -> None:
        super().__init__(positions)
        self._grid, self._kmh = distance == "grid", kmh
        self._curved = positions.on_earth and not self._grid
        self._points = _in_space(positions.xy) if self._curved else planar(positions)

    def figures(self, origins: Indices, destinations: Indices, monitor: Monitor) -> Figures:
        metres = np.empty((len(origins), len(destinations)))
        ends = self._points[destinations]
        for row, origin in enumerate(origins):
            monitor.check()
            apart = np.abs(ends - self._points[origin])
            metres[row] = apart.sum(axis=1) if self._grid else np.sqrt((apart**2).sum(axis=1))
            if self._curved:  # from the chord to the arc
                half = np.minimum(metres[row] / (2 * _MEAN_RADIUS_M), 1)
                metres[row] = 2 * _MEAN_RADIUS_M * np.arcsin(half)
        return metres * (3.6 / self._kmh), metres

    def legs(self, pairs: Sequence[tuple[int, int]], monitor: Monitor) -> list[Any]:
        if not self._grid:
            return super().legs(pairs, monitor)
        ends = [self.positions.xy[[start, end]] for start, end in pairs]
        return [Line(shapely.LineString([a, (b[0], a[1]), b])) for a, b in ends]


def _in_space(lonlat: NDArray[np.float64]) -> NDArray[np.float64]:
    lon, lat = np.radians(lonlat).T
    radius = _EARTH.a / np.sqrt(1 - _EARTH.es * np.sin(lat) ** 2)
    axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - _EARTH.es) * np.sin(lat)
    return np.column_stack(axes) * radius[:, None]
