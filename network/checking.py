"""What is wrong with a network, as points on the map."""

from __future__ import annotations

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from ..monitor import Monitor
from .lines import to_lonlat
from .options import RoadOptions
from .routing.components import components
from .routing.graph import Graph
from .routing.snapping import NO_EDGE, distance
from .streets.junctions import Streets, distinct_gaps, gaps, settle_crossings
from .tables import Finding, Network, findings_table, storeys

NEAR_MISS_M = 3.0
FAR_M = 100.0


def check(
    network: Network,
    options: RoadOptions | None = None,
    points: gpd.GeoSeries | None = None,
    monitor: Monitor | None = None,
) -> gpd.GeoDataFrame:
    """A point for each finding, with its `kind`, `detail` and `source`."""
    monitor = monitor or Monitor()
    graph, found = Graph(network, options, monitor), list(network.found)
    searches = [_islands(graph), _misses(graph.network, graph.options)]
    searches += [] if points is None else [_far_points(graph, points)]
    for done, search in enumerate(searches):
        monitor.progress(done / len(searches), "Checking the network")
        found += monitor.wait_for(lambda search=search: list(search))  # type: ignore[misc]
    table = findings_table(found)
    counts = ", ".join(f"{kind}: {n:,}" for kind, n in table["kind"].value_counts().items())
    monitor.say(f"Check: {counts or 'nothing found'}.")
    return table


def cut_off_streets(network: Network, options: RoadOptions) -> gpd.GeoDataFrame:
    """The edges of the islands and one-way traps, each with its `kind`."""
    kind = _cut_off(Graph(network, options))[0]
    return network.edges[["edge", "street", "name", "geometry"]].assign(kind=kind)[kind != ""]


def _cut_off(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """For each edge, island, one-way trap or nothing; and a number shared by its neighbours."""
    start, end = graph.network.tail.reshape(-1, 2).T
    parts, nodes = graph.snapper.parts, graph.network.tail.max() + 1
    drivable = graph.moves.open.reshape(-1, 2).any(axis=1)
    main = drivable & (parts.of_edge == parts.main)
    leaves, enters = (graph.moves.arc[state] // 2 for state in (graph.moves.tail, graph.moves.head))
    land = components(leaves, enters, len(start), "weak")
    kind = np.where(np.isin(land, land[main]), "one-way trap", "island")
    off = drivable & ~main
    return np.where(off, kind, ""), components(start[off], end[off], nodes, "weak")[start]


def _islands(graph: Graph) -> Iterator[Finding]:
    kind, group = _cut_off(graph)
    network, off = graph.network, np.flatnonzero(kind != "")
    lengths = pd.Series(network.lines.length_m[off], off).groupby(group[off])
    for edge, count, metres in zip(lengths.idxmax(), lengths.size(), lengths.sum(), strict=True):
        fault = (
            "no open way joins it to"
            if kind[edge] == "island"
            else "there is no way both to and from"
        )
        yield Finding(
            str(kind[edge]),
            f"{distance(metres)} of street ({count:,} edges): {fault} the main network.",
            f"street {network.edges['street'].iloc[edge]}",
            network.lines.at(np.array([edge]), np.array([0.5]))[0],
        )


def _misses(network: Network, options: RoadOptions) -> Iterator[Finding]:
    """Near misses, and crossings unless the source has listed them."""
    edges, lines = network.edges, network.lines
    ids = edges["street"].to_numpy()
    level = np.zeros(len(lines.points), int)
    level[lines.ends] = edges[["from_level", "to_level"]].to_numpy().ravel()
    streets = Streets(lines, np.arange(len(lines)), level, storeys(edges)[lines.line])
    end, line, fraction, metres = gaps(streets, max(NEAR_MISS_M, 2 * options.tolerance_m), False)
    start, finish = network.tail.reshape(-1, 2).T
    neighbours = (network.tail[end ^ 1] == start[line]) | (network.tail[end ^ 1] == finish[line])
    stub = neighbours & (lines.length_m[end // 2] < 3 * NEAR_MISS_M)
    chosen = np.flatnonzero((np.bincount(network.tail)[network.tail[end]] == 1) & ~stub)
    chosen = chosen[np.argsort(metres[chosen], kind="stable")]
    chosen = chosen[np.unique(end[chosen], return_index=True)[1]]
    tips = lines.points[lines.ends[end]]
    for gap in chosen[distinct_gaps(tips[chosen], lines.at(line[chosen], fraction[chosen]))]:
        detail = f"Ends {metres[gap]:.1f} m short of street {ids[line[gap]]}."
        yield Finding("near miss", detail, f"street {ids[end[gap] // 2]}", tips[gap])
    if not any(item.kind == "crossing" for item in network.found):
        yield from settle_crossings(streets, False, ids)[1]


def _far_points(graph: Graph, points: gpd.GeoSeries) -> Iterator[Finding]:
    shapes = shapely.centroid(to_lonlat(points, "Points"))
    lost = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    for name in points.index[lost]:
        yield Finding("far from a road", "It has no position.", str(name))
    lonlat, names = shapely.get_coordinates(shapes[~lost]), points.index[~lost]
    spots = shapely.points(graph.network.lines.project(lonlat))
    nearest_m = graph.snapper.nearest(spots)[1]
    try:
        graph.snapper.refuse_strays(lonlat, nearest_m)
    except InputError as error:
        yield Finding("far from a road", str(error), "all points")
    edge, snap_m = graph.snapper.choose(spots, ())
    parts = graph.snapper.parts
    for point, name in enumerate(names):
        if edge[point] == NO_EDGE or snap_m[point] > FAR_M:
            metres = nearest_m[point] if edge[point] == NO_EDGE else snap_m[point]
            detail = f"It is at least {distance(metres)} from a street that it can be served from."
            yield Finding("far from a road", detail, str(name), lonlat[point])
        elif parts.of_edge[edge[point]] != parts.main:
            detail = "Its street has no way both to and from the main network."
            yield Finding("cut-off point", detail, str(name), lonlat[point])
