"""Graphs in and out: from OSMnx, and to networkx."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from ..monitor import Monitor
from . import values
from .assembly import assemble
from .classes import ClassTable
from .credits import OSM_CREDIT
from .lines import LONLAT, Lines, to_lonlat
from .options import RoadOptions
from .osm.source import keep_apart
from .osm.tags import TagReader
from .routing.dijkstra import MM, MS
from .routing.graph import Graph
from .tables import Network, edges_table

_NOT_TAGS = ("geometry", "length", "osmid", "reversed", "oneway", "junction")


def from_osmnx(
    graph: nx.MultiDiGraph,
    options: RoadOptions | None = None,
    *,
    turns: pd.DataFrame | None = None,
    closures: gpd.GeoDataFrame | None = None,
    classes: pd.DataFrame | None = None,
    monitor: Monitor | None = None,
) -> Network:
    """Read an OSMnx graph, simplified or projected or not. Its edges decide the directions."""
    options, monitor = options or RoadOptions(), monitor or Monitor()
    if not graph.is_directed() or not all(
        {"x", "y"} <= set(at) for _, at in graph.nodes(data=True)
    ):
        raise InputError(
            "Roads: the graph must be directed, with x and y on each node, as OSMnx's are."
        )
    number = {node: count for count, node in enumerate(graph)}
    reader, rows = TagReader(options), []
    waiting: dict[tuple[Any, ...], dict[str, Any]] = {}  # one-way rows, until their reverse comes
    for start, end, data in graph.edges(data=True):
        monitor.check()
        ends = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (start, end)]
        points = tuple(data["geometry"].coords if "geometry" in data else ends)
        points = points[::-1] if points[0] == ends[1] != ends[0] else points
        row = _row(data, reader)
        if row is None or len(set(points)) < 2:
            continue
        twin = waiting.pop((end, start, points[::-1], row["direction"]), None)
        if twin is None:
            row |= {"start": number[start], "end": number[end], "shape": shapely.LineString(points)}
            waiting[start, end, points, row["direction"]] = row
            rows.append(row)
        elif row["direction"] == "along":
            twin |= {
                "direction": "both",
                "kmh_back": row["kmh"] if row["kmh"] != twin["kmh"] else math.nan,
            }
    if not rows:
        raise InputError("Roads: the graph has no edge that a vehicle may drive.")
    table = pd.DataFrame(rows).assign(credit=OSM_CREDIT)
    lines = Lines.of(to_lonlat(gpd.GeoSeries(table["shape"], crs=graph.graph.get("crs")), "Roads"))
    table[["from_level", "to_level"]] = keep_apart(
        lines, table[["start", "end"]].to_numpy().ravel()
    )
    if turns is None:
        monitor.warn(
            "Roads: an OSMnx graph holds no turn restrictions. An OSM file or a download does."
        )
    return assemble(
        *(edges_table(table, lines, options.profile), lines, [], [], options),
        turns=turns,
        closures=closures,
        classes=ClassTable(classes),
        monitor=monitor,
    )


def _row(data: dict[str, Any], reader: TagReader) -> dict[str, Any] | None:
    """An edge's fields. Where OSMnx merged several ways, the strictest access holds."""
    listed = {
        key: sorted(map(values.text, cell if isinstance(cell, list) else [cell]))
        for key, cell in data.items()
    }
    tags = {key: ";".join(cells) for key, cells in listed.items() if key not in _NOT_TAGS}
    readings = [
        reader.way({**tags, "highway": kind, "access": access, "oneway": "yes"})
        for kind in listed.get("highway", ["road"])
        for access in listed.get("access", [""])
    ]
    if None in readings:
        return None
    row = max(
        filter(None, readings), key=lambda r: (r["direction"] == "closed", r["access"] != "public")
    )
    return row | {
        "kmh": values.speed_kmh(data.get("speed_kph")) or row["kmh"],
        "kmh_back": math.nan,
        "roundabout": "roundabout" in listed.get("junction", ()),
        "street": listed.get("osmid", [""])[0],
        "name": listed.get("name", [""])[0],
    }


def to_networkx(network: Network, options: RoadOptions | None = None) -> nx.MultiDiGraph:
    """The open arcs in OSMnx's form, with `length` in metres and `travel_time` in seconds.

    A graph of junctions cannot hold turn rules. They are in `graph.graph["turns"]`.
    """
    moves, lines, tail = Graph(network, options).moves, network.lines, network.tail.tolist()
    graph = nx.MultiDiGraph(crs=LONLAT, turns=network.turns)
    shapes = np.asarray(network.edges.geometry.array)
    fields = network.edges[["edge", "street", "name", "class"]].to_dict("records")

    def arcs() -> Iterator[tuple[int, int, dict[str, Any]]]:
        for arc in np.flatnonzero(moves.open).tolist():
            weight, shape = moves.arc_weight[arc] / 1000, shapes[arc // 2]
            measures = {"length": weight[MM], "travel_time": weight[MS], "reversed": bool(arc % 2)}
            drawn = {"geometry": shape.reverse() if arc % 2 else shape}
            yield tail[arc], tail[arc ^ 1], fields[arc // 2] | measures | drawn

    graph.add_edges_from(arcs())
    for node, (x, y) in zip(tail, lines.points[lines.ends, :2].tolist(), strict=True):
        if node in graph:
            graph.nodes[node].update(x=x, y=y)
    return graph
