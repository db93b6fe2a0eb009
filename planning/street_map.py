"""The streets round a plan, which its maps and route sheets are drawn on."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from ..network.credits import credit_of

MARGIN = 0.35  # of the plan's longer side, on every side
LEAST_MARGIN_DEGREES = 0.01


def street_map(edges: Any, routes: Any, depots: Any) -> Any:
    """A network's edges near the routes, as one feature for each name and class."""
    west, south, east, north = pd.concat([routes.geometry, depots.geometry]).total_bounds
    margin = max(MARGIN * max(east - west, north - south), LEAST_MARGIN_DEGREES)
    box = shapely.box(west - margin, south - margin, east + margin, north + margin)
    near = edges[shapely.intersects(box, edges.geometry.to_numpy())]
    # Unnamed streets are grouped by neighbourhood, so that a zoomed-in map reads few of them.
    cell = (shapely.bounds(near.geometry.to_numpy())[:, :2] / 0.02).round()
    keys = near[["name", "class"]].assign(column=cell[:, 0], row=cell[:, 1])
    group = keys.groupby(list(keys), dropna=False, observed=True).ngroup().to_numpy()
    order = group.argsort(kind="stable")
    lines = shapely.force_2d(near.geometry.to_numpy()[order])
    merged = shapely.line_merge(shapely.multilinestrings(lines, indices=group[order]))
    parts, owner = shapely.get_parts(merged, return_index=True)
    first = near.iloc[order].groupby(group[order])[["name", "class"]].first()
    shapes = shapely.multilinestrings(parts, indices=owner)
    return gpd.GeoDataFrame(first.assign(credit=credit_of(edges)), geometry=shapes, crs=edges.crs)


def credit_line(streets: Any) -> str:
    """The words under a map that is drawn on these streets. Empty if they name no source."""
    credit = credit_of(streets)
    return credit and f"Streets: {credit}"
