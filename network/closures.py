"""Closed streets and slow zones, from a layer of points, lines or polygons."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from ..monitor import Monitor
from . import values
from .lines import Lines, to_lonlat
from .tables import MAX_DELAY_S

POINT_REACH_M = 30.0
LINE_REACH_M = 6.0
_EFFECTS = {  # each field's names and range
    "factor": (("factor", "speed_factor"), 0.0, 10.0),
    "kmh": (("kmh", "speed_kmh", "speed"), 0.0, values.MAX_KMH),
    "delay_min": (("delay_min",), 0.0, MAX_DELAY_S / 60),
}


def apply_closures(
    edges: pd.DataFrame, lines: Lines, closures: gpd.GeoDataFrame, monitor: Monitor
) -> None:
    """Close the edges under each shape, or slow them if it has a factor, a speed or a delay."""
    if closures.empty:
        return
    if not isinstance(closures, gpd.GeoDataFrame) or closures.active_geometry_name not in closures:
        raise InputError("Closures: the table has no geometry. Draw points, lines or polygons.")
    shapes = shapely.transform(to_lonlat(closures.geometry, "Closures"), lines.project)
    closed: set[int] = set()
    slowed: set[int] = set()
    idle = []
    effects = _effects(closures)
    for row, (shape, (factor, kmh, delay_min)) in enumerate(zip(shapes, effects, strict=True), 1):
        monitor.check()
        shares: dict[int, float] = {}
        for part in shapely.get_parts(shapely.get_parts(shapely.make_valid(shape))):
            shares |= {} if part.is_empty else _covered(part, lines)
        hit, share = np.array(list(shares), int), np.array(list(shares.values()))
        if not shares:
            idle.append(row)
        elif factor == 0 or kmh == 0 or np.isnan([factor, kmh, delay_min]).all():
            edges.loc[hit, "direction"] = "closed"
            closed.update(shares)
        else:
            for column in ("kmh", "kmh_back"):
                before = edges[column].to_numpy()[hit]
                inside = np.fmin(before * np.nan_to_num(factor, nan=1.0), kmh)
                after = 1 / (share / np.maximum(inside, values.MIN_KMH) + (1 - share) / before)
                edges.loc[hit, column] = np.minimum(after, values.MAX_KMH)
            edges.loc[hit, "speed_from"] = "street"
            edges.loc[hit, ["delay_s", "delay_back_s"]] += 60 * np.nan_to_num(delay_min)
            slowed.update(shares)
    monitor.say(f"Closures: {len(closed):,} edges closed, {len(slowed - closed):,} slowed.")
    if idle:
        monitor.warn(f"Closures: no street lies under row {values.some(idle)}.")


def _effects(closures: pd.DataFrame) -> np.ndarray:
    effects = np.full((len(closures), len(_EFFECTS)), np.nan)
    problems = []
    for place, (names, low, high) in enumerate(_EFFECTS.values()):
        column = values.find_column(closures, names)
        for row, cell in enumerate(closures[column] if column else ()):
            amount = values.number(cell)
            if amount is not None and low <= amount <= high:
                effects[row, place] = amount
            elif values.text(cell):
                problems.append(
                    f'Closures, row {row + 1}: {column} "{cell}" is not from {low:g} to {high:g}. '
                    "Correct it, or leave it empty to close the street."
                )
    if problems:
        raise InputError(*problems)
    return effects


def _covered(shape: shapely.Geometry, lines: Lines) -> dict[int, float]:
    """The edges that one shape means, each with the share of it that is affected."""
    tree = lines.tree
    if isinstance(shape, shapely.Point):
        return dict.fromkeys(tree.query_nearest(shape, max_distance=POINT_REACH_M).tolist(), 1.0)
    is_area = isinstance(shape, shapely.Polygon)
    area = shape if is_area else shape.buffer(LINE_REACH_M, cap_style="flat")
    near = tree.query(area, "intersects")
    streets = tree.geometries[near]
    inside_m = shapely.length(shapely.intersection(streets, area))
    share = np.minimum(inside_m / np.maximum(shapely.length(streets), 1e-9), 1.0)
    if is_area:
        chosen = inside_m > 0.01
    else:
        # A line along a street spares the side streets. Any other line closes what it crosses.
        follows = (inside_m > 3 * LINE_REACH_M) | (share > 0.95)
        if inside_m[follows].sum() > shape.length / 2:
            chosen = follows
        else:
            chosen, share = shapely.dwithin(streets, shape, 0.05), np.ones(len(near))
    return dict(zip(near[chosen].tolist(), share[chosen].tolist(), strict=True))
