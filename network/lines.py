"""Many lines as flat arrays, measured in metres whatever CRS they came in."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from ..errors import InputError

LONLAT = "EPSG:4326"
_BEARING_M = 10.0
_EQUATOR_M, _ECCENTRICITY_2 = 6_378_137.0, 0.00669437999014


def to_lonlat(geometry: gpd.GeoSeries, table: str) -> np.ndarray:
    """The geometries in longitude and latitude, or an error that says what is wrong with them."""
    if geometry.crs is None:
        raise InputError(
            f"{table}: the layer has no CRS. Set it with Assign projection in QGIS; "
            "a shapefile keeps it in its .prj file."
        )
    try:
        moved = geometry if geometry.crs == LONLAT else geometry.to_crs(LONLAT)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"{table}: its CRS, {geometry.crs.name}, has no place on Earth. Assign the true CRS."
        ) from error
    shapes = np.asarray(moved.array)
    points, row = shapely.get_coordinates(shapes, return_index=True)
    if (off := ~(np.abs(points) <= (360, 90)).all(axis=1)).any():
        first = row[off][0]
        x, y = shapely.get_coordinates(geometry.array[first])[0]
        raise InputError(
            f'{table}, "{geometry.index[first]}": it starts at {x:g}, {y:g} and is off Earth in '
            f"{geometry.crs.name}. Assign the true CRS, and check that longitude and latitude are "
            "not swapped."
        )
    return shapes


def _radii_m(latitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The WGS 84 ellipsoid's radii of curvature, east and north, at latitudes in radians."""
    flat = 1 - _ECCENTRICITY_2 * np.sin(latitude) ** 2
    east = _EQUATOR_M / np.sqrt(flat)
    return east, east * (1 - _ECCENTRICITY_2) / flat


def offset_m(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Metres east and north between nearby points."""
    latitude = np.radians(start[:, 1] + end[:, 1]) / 2
    east, north = _radii_m(latitude)
    across = (end[:, 0] - start[:, 0] + 180) % 360 - 180
    return np.radians(across) * east * np.cos(latitude), np.radians(end[:, 1] - start[:, 1]) * north


def spread(first: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every index in each range `first[i]` to `first[i] + count[i]`, after the `i` of each."""
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (first - np.cumsum(count) + count)[owner]


def matches(keys: np.ndarray, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of positions at which `keys` and `among` are equal, in the order of `keys`."""
    order = np.argsort(among, kind="stable")
    first, last = (np.searchsorted(among[order], keys, side) for side in ("left", "right"))
    owner, index = spread(first, last - first)
    return owner, order[index]


def number_places(lonlat: np.ndarray, level: np.ndarray | None = None) -> np.ndarray:
    """A number from 0 for each point: equal for those on one centimetre and one level."""
    grid = np.rint(lonlat[:, :2] * 1e7).astype(np.int64)
    place = np.unique(grid[:, 0] % 3_600_000_000 * 2**31 + grid[:, 1], return_inverse=True)[1]
    if level is None or not level.any():
        return place
    return np.unique(place * 2**31 + level, return_inverse=True)[1]


@dataclass(frozen=True)
class Lines:
    """Line `i` is `points[first[i]:first[i + 1]]`: longitude, latitude, and any further columns."""

    points: np.ndarray
    first: np.ndarray

    @classmethod
    def of(cls, shapes: np.ndarray, with_z: bool = False) -> Lines:
        """From LineStrings in longitude and latitude."""
        first = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(shapes))])
        return cls(shapely.get_coordinates(shapes, include_z=with_z), first)

    def __len__(self) -> int:
        return len(self.first) - 1

    @cached_property
    def last(self) -> np.ndarray:
        return self.first[1:] - 1

    @cached_property
    def ends(self) -> np.ndarray:
        """The vertex at each line's start and end in turn, so that arc `a` starts at `ends[a]`."""
        return np.column_stack([self.first[:-1], self.last]).ravel()

    @cached_property
    def line(self) -> np.ndarray:
        """The line of each vertex."""
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    @cached_property
    def run_m(self) -> np.ndarray:
        """Metres to each vertex along all the lines laid end to end."""
        steps = np.hypot(*offset_m(self.points[:-1], self.points[1:]))
        steps[self.last[:-1]] = 0
        return np.concatenate([[0], np.cumsum(steps)])

    @cached_property
    def length_m(self) -> np.ndarray:
        return self.run_m[self.last] - self.run_m[self.first[:-1]]

    @cached_property
    def centre(self) -> np.ndarray:
        """A longitude and latitude amid the lines."""
        starts = self.points[self.first[:-1]]
        longitude = np.angle(np.exp(1j * np.radians(starts[:, 0])).mean(), deg=True)
        return np.array([longitude, starts[:, 1].mean()])

    @cached_property
    def flat(self) -> np.ndarray:
        """The vertices on the plane."""
        return self.project(self.points)

    @cached_property
    def tree(self) -> shapely.STRtree:
        """An index of the lines on the plane."""
        return shapely.STRtree(shapely.linestrings(self.flat, indices=self.line))

    @cached_property
    def bearing(self) -> np.ndarray:
        """Degrees from north in which each arc sets out, over its first few metres."""
        line = np.arange(len(self))
        arm = np.minimum(_BEARING_M / np.maximum(self.length_m, 1e-9), 0.5)
        ahead = np.stack([self.at(line, arm), self.at(line, 1 - arm)], axis=1)
        ahead = ahead.reshape(2 * len(self), -1)
        return np.asarray(np.degrees(np.arctan2(*offset_m(self.points[self.ends], ahead))))

    def turn_angle(self, arc: Any, onward: Any) -> Any:
        """Degrees turned from one arc into the next: right is positive."""
        return (self.bearing[onward] - self.bearing[arc ^ 1]) % 360 - 180

    def shapes(self) -> np.ndarray:
        """LineStrings in longitude and latitude."""
        return shapely.linestrings(self.points[:, :2], indices=self.line)

    def project(self, lonlat: np.ndarray) -> np.ndarray:
        """Metres on an equidistant plane about the centre, which holds for any point on Earth."""
        across, latitude = np.radians(lonlat[:, 0] - self.centre[0]), np.radians(lonlat[:, 1])
        home = np.radians(self.centre[1])
        sine, cosine = np.sin(latitude), np.cos(latitude)
        towards = cosine * np.cos(across)
        east, north = cosine * np.sin(across), np.cos(home) * sine - np.sin(home) * towards
        chord = np.maximum(np.hypot(east, north), 1e-300)
        stretch = np.arctan2(chord, np.sin(home) * sine + np.cos(home) * towards) / chord
        return np.column_stack([east * stretch, north * stretch]) * _radii_m(home)

    def locate(self, line: np.ndarray, fraction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The vertex before a fraction of each line, and the share of the segment after it."""
        run = self.run_m[self.first[line]] + fraction * self.length_m[line]
        vertex = np.searchsorted(self.run_m, run, "right") - 1
        vertex = np.clip(vertex, self.first[line], self.last[line] - 1)
        span = np.maximum(self.run_m[vertex + 1] - self.run_m[vertex], 1e-9)
        return vertex, np.where(fraction >= 1, 1, np.clip((run - self.run_m[vertex]) / span, 0, 1))

    def at(self, line: np.ndarray, fraction: np.ndarray) -> np.ndarray:
        """The point at a fraction of each line. At an end it is that vertex exactly."""
        vertex, share = self.locate(line, fraction)
        share = share[:, None]
        return self.points[vertex] * (1 - share) + self.points[vertex + 1] * share

    def fraction_nearest(self, line: np.ndarray, spots: np.ndarray) -> np.ndarray:
        """How far along each line it comes nearest to its Point on the plane."""
        with np.errstate(invalid="ignore"):  # a line may have no length
            found = shapely.line_locate_point(self.tree.geometries[line], spots, normalized=True)
        return np.nan_to_num(found)

    def trace(self, arcs: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The points along parts of arcs in turn. Arc `2i` is line `i`; `2i + 1` is its reverse."""
        line, back = arcs // 2, arcs % 2 == 1
        start, end = np.where(back, 1 - start, start), np.where(back, 1 - end, end)
        low = self.locate(line, np.minimum(start, end))[0] + 1
        high = self.locate(line, np.maximum(start, end))[0]
        part, inner = spread(low, high - low + 1)
        inner = np.where(back[part], (low + high)[part] - inner, inner)
        each = np.arange(len(arcs))
        order = np.argsort(np.concatenate([each, part, each]), kind="stable")
        points = np.concatenate([self.at(line, start), self.points[inner], self.at(line, end)])
        points = points[order, :2]
        points = points[np.concatenate([[True], (points[1:] != points[:-1]).any(axis=1)])]
        return points if len(points) > 1 else np.repeat(points, 2, axis=0)

    def cut(self, at_vertex: np.ndarray) -> tuple[Lines, np.ndarray]:
        """The lines cut at the marked vertices, and the old vertex that each new one was."""
        inner = at_vertex.copy()
        inner[self.ends] = False
        was = np.repeat(np.arange(len(inner)), 1 + inner)
        starts = np.concatenate([[False], was[1:] == was[:-1]])
        starts[np.searchsorted(was, self.first[:-1])] = True
        return Lines(self.points[was], np.append(np.flatnonzero(starts), len(was))), was

    def keep(self, lines: np.ndarray) -> tuple[Lines, np.ndarray]:
        """The marked lines, and the old vertex that each of their vertices was."""
        was = np.flatnonzero(lines[self.line])
        first = np.concatenate([[0], np.cumsum(np.diff(self.first)[lines])])
        return Lines(self.points[was], first), was
