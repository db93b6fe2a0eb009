"""Build, download, check and export road networks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd

from .. import network as road_network
from ..errors import InputError
from ..monitor import Monitor
from .files import PathLike, check_output, write_layers
from .listening import WarningMonitor
from .options import ROAD_OPTIONS, ROAD_TABLES, check_names, paths_of
from .tables.points import read_points
from .tables.positions import WGS84
from .tables.table import Reading
from .travel.roads import load_network, road_settings

READING_OPTIONS = ("crs", "encoding", "decimal")


def network(
    roads: Any, *, out: PathLike | None = None, monitor: Monitor | None = None, **options: Any
) -> Any:
    """Turn an OSM file, a street layer or an OSMnx graph into a network: `.edges` and `.turns`.

    The result serves as `roads` anywhere, and so does the GeoPackage `out`.
    """
    monitor = monitor or WarningMonitor()
    reading, own = _sorted(options, monitor, out, roads)
    built = load_network(roads, own, monitor.part(0, 0.9, "Reading roads"), reading.encoding)
    monitor.check()
    if out is not None:
        layers = {"edges": built.edges, "turns": built.turns}
        write_layers(out, layers, {"turns": "LineString"} if built.turns.empty else {})
    monitor.progress(1)
    return built


def download(
    place: str | None = None,
    *,
    extent: Sequence[float] | None = None,
    around: Any = None,
    margin_m: float = 2000,
    endpoint: str | None = None,
    nominatim: str | None = None,
    refresh: bool = False,
    out: PathLike | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Any:
    """Download OpenStreetMap's roads as a network, with turn restrictions.

    Give a `place` name, an `extent` (west, south, east, north), or a table to go `around`.
    `endpoint` and `nominatim` name other Overpass and place-search servers.
    """
    monitor = monitor or WarningMonitor()
    reading, _ = _sorted(options, monitor, out, around)
    if sum(area is not None for area in (place, extent, around)) != 1:
        raise InputError("Download: give one of a place name, an extent, or points to go around.")
    area = place if extent is None else tuple(extent)
    path = road_network.download(
        area if around is None else _points(around, reading),
        endpoint=endpoint,
        nominatim=nominatim,
        margin_m=margin_m,
        refresh=refresh,
        monitor=monitor.part(0, 0.6, "Downloading"),
    )
    return network(path, out=out, monitor=monitor.part(0.6, 1), **options)


def check(
    roads: Any,
    points: Any = None,
    *,
    out: PathLike | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Any:
    """What is wrong with the roads, and which `points` are far from them, as a point layer."""
    monitor = monitor or WarningMonitor()
    reading, own = _sorted(options, monitor, out, roads, points)
    located = None if points is None else _points(points, reading)
    built = load_network(roads, own, monitor.part(0, 0.6, "Reading roads"), reading.encoding)
    findings = road_network.check(
        built, road_settings(own), located, monitor.part(0.6, 1, "Checking")
    )
    monitor.check()
    if out is not None:
        write_layers(out, {"findings": findings}, {"findings": "Point"} if findings.empty else {})
    return findings


def to_networkx(roads: Any, *, monitor: Monitor | None = None, **options: Any) -> Any:
    """Any source of roads as a networkx MultiDiGraph."""
    return road_network.to_networkx(network(roads, monitor=monitor, **options))


def _sorted(
    options: dict[str, Any], monitor: Monitor, out: PathLike | None, *inputs: Any
) -> tuple[Reading, dict[str, Any]]:
    """How to read tables and how to read roads, once the options and the output are checked."""
    check_names(options, (*ROAD_OPTIONS, *READING_OPTIONS))
    own = {name: value for name, value in options.items() if name in ROAD_OPTIONS}
    road_settings(own)
    if out is not None:
        files = paths_of(*inputs, *(own.get(name) for name in (*ROAD_TABLES, "elevation")))
        check_output(out, files, (".gpkg",))
    return Reading(monitor, **{k: v for k, v in options.items() if k in READING_OPTIONS}), own


def _points(source: Any, reading: Reading) -> gpd.GeoSeries:
    found = read_points([source], reading, needs_earth=True)
    reading.finish()
    return gpd.GeoSeries(gpd.points_from_xy(*found.positions.xy.T), index=found.ids, crs=WGS84)
