"""The last steps of every source: the user's classes, slopes, closures and turns."""

from __future__ import annotations

from collections import Counter

import geopandas as gpd
import pandas as pd

from ..monitor import Monitor
from . import values
from .classes import ClassTable
from .closures import apply_closures
from .lines import Lines
from .options import RoadOptions
from .slopes import apply_raster
from .tables import DROPPED, Finding, Network, Turn
from .topology import Topology
from .turn_table import read_turns


def assemble(
    edges: gpd.GeoDataFrame,
    lines: Lines,
    rules: list[Turn],
    found: list[Finding],
    options: RoadOptions,
    *,
    turns: pd.DataFrame | None,
    closures: gpd.GeoDataFrame | None,
    classes: ClassTable,
    monitor: Monitor,
) -> Network:
    """Finish a source's edges and rules, and say what came of them."""
    monitor.check()
    classes.apply(edges, monitor)
    if options.elevation:
        apply_raster(edges, lines, options.elevation, monitor)
    if turns is not None:
        more, doubts = read_turns(turns, Topology(edges, lines, edges["street"]))
        rules, found = rules + more, found + doubts
        for doubt in doubts[:10]:
            monitor.warn(f"{doubt.source.capitalize()}: {doubt.detail}")
    if closures is not None:
        apply_closures(edges, lines, closures, monitor)
    km = lines.length_m.sum() / 1000
    monitor.say(f"Roads: {len(edges):,} edges, {km:,.0f} km, {len(rules):,} turn rules.")
    if dropped := [item.source for item in found if item.kind == DROPPED]:
        monitor.warn(
            f"Roads: {len(dropped):,} turn restrictions could not be used "
            f"({values.some(dropped, 5)}). Check network shows where and why."
        )
    if others := Counter(item.kind for item in found if item.kind != DROPPED):
        counts = ", ".join(f"{kind}: {count:,}" for kind, count in others.items())
        monitor.say(f"Roads: {counts}. Check network shows where.")
    monitor.progress(1.0)
    return Network(edges, rules, found, lines)
