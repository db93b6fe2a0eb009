"""Any source of roads as a network, and travel on it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import pandas as pd

from ... import network as roads
from ...errors import InputError
from ...monitor import Monitor
from ...network.options import RoadOptions
from ..files import reading_file
from ..limits import MAX_ROADS_MB, MAX_STREETS
from ..options import ROAD_TABLES, Source, split_layer
from ..tables.layers import layer_kinds, read_layer
from ..tables.plain import read_plain
from ..tables.positions import WGS84, Positions
from .base import Figures, Indices, Travel

Size = tuple[float | None, float | None]  # tonnes and metres; None is the profile's own


def road_settings(options: Mapping[str, Any]) -> RoadOptions:
    """The options that are single values."""
    given = {k: v for k, v in options.items() if k not in ROAD_TABLES and v is not None}
    if "elevation" in given:
        given["elevation"] = os.fspath(given["elevation"])
    return RoadOptions(**given)


def load_network(
    source: Any, options: Mapping[str, Any], monitor: Monitor, encoding: str | None = None
) -> Any:
    """A network from an OSM file, a street layer, a saved network or an OSMnx graph."""
    settings = road_settings(options)
    extras: dict[str, Any] = {
        name: read_plain(name, options[name], encoding)
        for name in ROAD_TABLES
        if options.get(name) is not None
    }
    source, crs = (source.data, source.crs) if isinstance(source, Source) else (source, None)
    if isinstance(source, str | os.PathLike):
        path, layer = split_layer(source)
        with reading_file(path, MAX_ROADS_MB, "Roads: "):
            is_osm = roads.is_osm_file(path)
            if not is_osm:
                source, saved_turns = monitor.wait_for(lambda: _read_streets(path, layer, encoding))
        if is_osm:
            return roads.from_osm(path, settings, monitor=monitor, **extras)
        if roads.is_saved_network(source):
            return roads.from_tables(source, saved_turns, settings, monitor=monitor, **extras)
    if isinstance(source, gpd.GeoDataFrame):
        source = source.set_crs(crs) if crs and source.crs is None else source
        return roads.from_streets(source, settings, monitor=monitor, **extras)
    if isinstance(source, roads.Network):
        if not extras:
            return source
        return roads.from_tables(source.edges, source.turns, settings, monitor=monitor, **extras)
    if hasattr(source, "is_multigraph"):
        return roads.from_osmnx(source, settings, monitor=monitor, **extras)
    what = "it has no geometry" if isinstance(source, pd.DataFrame) else "it is of an unknown kind"
    raise InputError(f"Roads: {what}. Give an OSM file, a line layer or a saved network.")


def _read_streets(path: Any, layer: str | None, encoding: str | None) -> tuple[Any, Any]:
    streets, _ = read_layer(path, layer, "roads", encoding, MAX_STREETS)
    if "turns" not in layer_kinds(path) or not roads.is_saved_network(streets):
        return streets, None
    return streets, read_layer(path, "turns", "turns", encoding, MAX_STREETS)[0]


class RoadTravel(Travel):
    """Travel on one graph, between places snapped to it."""

    def __init__(self, positions: Positions, graph: Any, stops: Any, threads: int | None) -> None:
        super().__init__(positions)
        self._graph, self._stops, self._threads = graph, stops, threads
        self.snap_m, self.why = stops.snap_m, stops.why

    def figures(self, origins: Indices, destinations: Indices, monitor: Monitor) -> Figures:
        found = self._graph.matrix(
            self._stops, origins, destinations, threads=self._threads, monitor=monitor
        )
        return found.seconds, found.metres

    def legs(self, pairs: Sequence[tuple[int, int]], monitor: Monitor) -> list[Any]:
        found = self._graph.legs(self._stops, list(pairs), threads=self._threads, monitor=monitor)
        return [leg or self.straight(*pair) for pair, leg in zip(pairs, found, strict=True)]


def travel_by_size(
    network: Any,
    settings: RoadOptions,
    sizes: Sequence[Size],
    places: tuple[Positions, Sequence[str], Sequence[str], Sequence[int]],
    threads: int | None,
    monitor: Monitor,
) -> dict[Size, RoadTravel]:
    """Travel for each size of vehicle. Sizes that may use the same streets share theirs.

    `places` are the positions, their ids, their curbs, and which of them are depots.
    """
    positions, ids, curbs, depots = places
    points = gpd.GeoSeries(gpd.points_from_xy(*positions.xy.T), index=list(ids), crs=WGS84)
    shared: dict[bytes, RoadTravel] = {}
    found = {}
    for weight_t, height_m in dict.fromkeys(sizes):
        sized = replace(
            settings, weight_t=weight_t or settings.weight_t, height_m=height_m or settings.height_m
        )
        graph = roads.Graph(network, sized, monitor=monitor)
        if graph.closed_key not in shared:
            stops = graph.snap(points, curb=list(curbs), depots=list(depots), monitor=monitor)
            shared[graph.closed_key] = RoadTravel(positions, graph, stops, threads)
            shared[graph.closed_key].streets = network.edges
        found[weight_t, height_m] = shared[graph.closed_key]
    return found
