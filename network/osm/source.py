"""An OSM file as a network."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import InputError
from ...monitor import Monitor
from .. import values
from ..assembly import assemble
from ..classes import ClassTable
from ..credits import OSM_CREDIT
from ..lines import Lines, number_places, spread
from ..options import RoadOptions
from ..tables import Network, edges_table, refuse_too_many
from ..topology import Topology
from . import rules
from .file import Extract, Tags, parse_tags, read_extract, unescape
from .restrictions import barrier_turns, read_restrictions
from .tags import TagReader

_PART_TIME = re.compile(
    r"(?:^|,)(?:access|hgv|goods|motorcar|(?:motor_)?vehicle|oneway|restriction|maxweight)"
    r"[\w:]*:conditional"
)
_NAMES = [re.compile(rf"(?:^|,){key}=([^,]*)") for key in ("name", "ref")]


def is_osm_file(path: str | os.PathLike[str]) -> bool:
    """Whether a file's name is that of an OSM file."""
    return str(path).lower().endswith((".osm", ".pbf", ".o5m", ".osm.bz2", ".osm.gz", ".osm.xml"))


def from_osm(
    path: str | os.PathLike[str],
    options: RoadOptions | None = None,
    *,
    turns: pd.DataFrame | None = None,
    closures: gpd.GeoDataFrame | None = None,
    classes: pd.DataFrame | None = None,
    monitor: Monitor | None = None,
) -> Network:
    """Read an OSM file for one profile. In `turns`, a street's id is its way's."""
    options, monitor = options or RoadOptions(), monitor or Monitor()
    path, class_table, reader = Path(path), ClassTable(classes), TagReader(options)
    if options.slopes and not options.elevation:
        raise InputError("Slopes: an OSM file has no Z values. Give an elevation raster.")
    extract = read_extract(path, monitor.part(0, 0.6, "Reading roads"))
    ways = _read_ways(extract, reader, monitor)
    _tell_part_time(extract, reader, monitor)
    barriers = {node: tags for node, tags in extract.node_tags.items() if "barrier" in tags}
    vias = [ref for item in extract.relations for kind, ref, _ in item.members if kind == "n"]
    lines, nodes, way = _edges(extract, ways.index.to_numpy(), [*barriers, *vias], monitor)
    if not len(lines):
        raise InputError(
            f"Roads: {path.name} holds no roads. It may be cut short, or of an empty area; "
            "download it again."
        )
    monitor.check()
    columns = ways.loc[way].reset_index(drop=True)
    columns[["from_level", "to_level"]] = keep_apart(lines, nodes[lines.ends])
    _add_delays(columns, lines, nodes, extract.node_tags)
    edges = edges_table(columns.assign(credit=OSM_CREDIT), lines, options.profile)
    monitor.check()
    topology = Topology(edges, lines, edges["street"])
    ruled = np.flatnonzero(np.isin(nodes[lines.ends], [*barriers, *vias]))
    ours = dict(zip(nodes[lines.ends[ruled]].tolist(), topology.tail[ruled].tolist(), strict=True))
    found_rules, findings = read_restrictions(extract.relations, reader, topology, ours)
    found_rules += barrier_turns(barriers, reader, topology, ours)
    return assemble(
        *(edges, lines, found_rules, findings, options),
        turns=turns,
        closures=closures,
        classes=class_table,
        monitor=monitor,
    )


def _tell_part_time(extract: Extract, reader: TagReader, monitor: Monitor) -> None:
    others = (*extract.node_tags.values(), *(relation.tags for relation in extract.relations))
    keys = [",".join(tags) for tags in others] + extract.way_tags
    if count := sum(bool(_PART_TIME.search(text)) for text in keys if ":conditional" in text):
        fate = "obeyed all day" if reader.obeys else "ignored"
        monitor.say(f"Roads: {count:,} part-time restrictions are {fate}; conditional sets this.")


def _read_ways(extract: Extract, reader: TagReader, monitor: Monitor) -> pd.DataFrame:
    """The fields of each way that is a road, indexed by its place in the extract."""
    kinds: dict[str, int] = {}
    rows: list[dict[str, Any]] = []
    roads, row_of, names, seen = [], [], [], set()
    for way, written in enumerate(extract.way_tags):
        if way % 4096 == 0:
            monitor.check()
        relevant = ",".join(reader.relevant.findall(written))
        if relevant not in kinds:
            row = reader.way(parse_tags(relevant))
            kinds[relevant] = len(rows) if row else -1
            rows += [row] if row else []
        if kinds[relevant] >= 0 and extract.way_ids[way] not in seen:
            seen.add(extract.way_ids[way])
            name = _NAMES[0].search(written) or _NAMES[1].search(written)
            roads.append(way)
            row_of.append(kinds[relevant])
            names.append(unescape(name[1]) if name else "")
    refuse_too_many(len(roads))
    table = pd.DataFrame(rows).iloc[row_of].set_axis(np.array(roads, int))
    table = table.assign(name=names, street=[extract.way_ids[way] for way in roads])
    return table.iloc[np.argsort(table["street"].to_numpy(np.int64))]


def _edges(
    extract: Extract, roads: np.ndarray, cut_at: list[int], monitor: Monitor
) -> tuple[Lines, np.ndarray, np.ndarray]:
    """The roads cut into edges, with the OSM node of each vertex and the way of each edge."""
    road, vertex = spread(
        (np.cumsum(extract.counts) - extract.counts)[roads], extract.counts[roads]
    )
    nodes, lost = extract.nodes[vertex], np.isnan(extract.lonlat[vertex]).any(axis=1)
    if lost.any():
        monitor.say(
            f"Roads: the file is clipped. {len(np.unique(road[lost])):,} ways lack some of their "
            "nodes, and only their known parts are used."
        )
    starts = np.diff(road, prepend=-1) != 0
    run = np.cumsum(starts | lost)  # a way is broken where a node is missing
    kept = ~lost & (starts | (nodes != np.roll(nodes, 1)))
    kept &= np.bincount(run, kept)[run] > 1
    if not kept.any():
        return Lines(np.empty((0, 2)), np.zeros(1, int)), nodes, road
    road, vertex, nodes, run = road[kept], vertex[kept], nodes[kept], run[kept]
    first = np.append(np.flatnonzero(np.diff(run, prepend=-1)), len(run))
    shared = pd.Series(nodes).duplicated(keep=False).to_numpy()
    lines, was = Lines(extract.lonlat[vertex], first).cut(shared | np.isin(nodes, cut_at))
    return lines, nodes[was], roads[road[was[lines.first[:-1]]]]


def keep_apart(lines: Lines, end_nodes: np.ndarray) -> np.ndarray:
    """Levels for each line's two ends that keep apart different nodes at one position."""
    _, one, node = np.unique(end_nodes, return_index=True, return_inverse=True)
    place = number_places(lines.points[lines.ends[one]])
    return np.asarray(pd.Series(place).groupby(place).cumcount().to_numpy()[node]).reshape(-1, 2)


def _add_delays(
    columns: pd.DataFrame, lines: Lines, nodes: np.ndarray, node_tags: dict[int, Tags]
) -> None:
    """Charge each signal to the edge that arrives at it, and time the ferries."""
    waits = {node: _wait_s(tags) for node, tags in node_tags.items()}
    vertex = np.flatnonzero(np.isin(nodes, [node for node, wait in waits.items() if any(wait)]))
    seconds = np.array([waits[node] for node in nodes[vertex].tolist()]).reshape(-1, 2)
    edge = lines.line[vertex]
    ferry = (columns["class"] == "ferry").to_numpy()
    crossing_m = pd.Series(lines.length_m[ferry]).groupby(columns["street"].to_numpy()[ferry])
    crossing_m = np.maximum(crossing_m.transform("sum").to_numpy(), 0.01)
    for side, (column, start) in enumerate(
        (("delay_s", lines.first), ("delay_back_s", lines.last))
    ):
        delay_s = np.bincount(edge, seconds[:, side] * (vertex != start[edge]), len(lines)) * 1.0
        delay_s[ferry] += rules.FERRY_BOARDING_S * lines.length_m[ferry] / crossing_m
        columns[column] = delay_s.round(1)
    timed = 3.6 * crossing_m / columns["duration_s"].to_numpy()[ferry]
    timed = np.where(np.isnan(timed), columns["kmh"][ferry], timed)
    columns.loc[ferry, "kmh"] = np.clip(timed, values.MIN_KMH, values.MAX_KMH)


def _wait_s(tags: Tags) -> tuple[float, float]:
    wait = rules.NODE_DELAY_S.get(tags.get("highway", ""), 0.0)
    wait += rules.BARRIER_DELAY_S.get(tags.get("barrier", ""), 0.0)
    facing = tags.get("traffic_signals:direction") or tags.get("direction")
    return wait * (facing != "backward"), wait * (facing != "forward")
