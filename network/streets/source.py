"""A layer of street lines as a network."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import InputError
from ...monitor import Monitor
from ..assembly import assemble
from ..classes import ClassTable
from ..credits import credit_of
from ..options import RoadOptions
from ..saved import from_tables, is_saved_network
from ..slopes import set_slopes
from ..tables import Finding, Network, edges_table
from .fields import FieldReader
from .geometry import read_lines
from .junctions import Streets, close_gaps, join_at_vertices, settle_crossings


def from_streets(
    streets: gpd.GeoDataFrame,
    options: RoadOptions | None = None,
    *,
    turns: pd.DataFrame | None = None,
    closures: gpd.GeoDataFrame | None = None,
    classes: pd.DataFrame | None = None,
    monitor: Monitor | None = None,
) -> Network:
    """Read any layer of lines. A street's id is in its id field, or else the table's index."""
    options, monitor = options or RoadOptions(), monitor or Monitor()
    if is_saved_network(streets):
        own = turns is not None and {"edges", "rule"} <= set(turns.columns)
        saved, more = (turns, None) if own else (None, turns)
        return from_tables(
            streets, saved, options, turns=more, closures=closures, classes=classes, monitor=monitor
        )
    class_table = ClassTable(classes)
    monitor.progress(0.0, "Reading streets")
    lines, row = read_lines(streets, "Streets", monitor)
    monitor.check()
    reader = FieldReader(streets, options, monitor)
    table = reader.read(np.bincount(row, lines.length_m, len(streets)), lines.centre, class_table)
    monitor.check()
    road = table["road"].to_numpy()[row]
    if not road.any():
        raise InputError(
            "Streets: every line is a footway or the like. Check the road class field."
        )
    lines, row = lines.keep(road)[0], row[road]
    start, end = (level[row] for level in reader.levels())
    layer = np.minimum(start, end)[lines.line]
    layer[lines.first[:-1]], layer[lines.last] = start, end
    exact, ids = "end_level" in reader.fields, table["street"].to_numpy()

    def join() -> tuple[Streets, list[Finding]]:
        joined = join_at_vertices(lines, row, layer, exact)
        joined, gaps = close_gaps(joined, options.tolerance_m, exact, ids)
        joined, crossings = settle_crossings(joined, options.join_crossings, ids)
        return joined, gaps + crossings

    monitor.progress(0.3, "Joining streets")
    joined, findings = monitor.wait_for(join)
    columns = table.iloc[joined.row].reset_index(drop=True).assign(credit=credit_of(streets))
    columns[["from_level", "to_level"]] = joined.level[joined.lines.ends].reshape(-1, 2)
    columns["layer"] = joined.layer[joined.lines.ends].reshape(-1, 2).max(axis=1)
    _use_heights(columns, joined, options, monitor)
    return assemble(
        *(edges_table(columns, joined.lines, options.profile), joined.lines, [], findings, options),
        turns=turns,
        closures=closures,
        classes=class_table,
        monitor=monitor,
    )


def _use_heights(
    columns: pd.DataFrame, streets: Streets, options: RoadOptions, monitor: Monitor
) -> None:
    height_m = streets.lines.points[:, 2]
    if options.elevation:
        return
    if options.slopes and np.isnan(height_m).all():
        raise InputError("Slopes: the streets have no Z values. Give an elevation raster.")
    if options.slopes:
        set_slopes(columns, streets.lines.line, height_m)
    elif np.nan_to_num(np.diff(height_m)).any():
        monitor.say("Streets: the Z values are not used. Switch on slopes to slow down on hills.")
