"""A saved network read back, with whatever the user has changed in it."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..errors import InputError
from ..monitor import Monitor
from . import values
from .assembly import assemble
from .classes import MAX_PREFERENCE, MIN_PREFERENCE, PROFILES, ClassTable
from .options import RoadOptions
from .streets.geometry import read_lines
from .streets.junctions import Streets, close_gaps, settle_crossings
from .tables import (
    ACCESS,
    DIRECTIONS,
    EDGE_FIELDS,
    FORMAT,
    LIMITS,
    MAX_DELAY_S,
    Finding,
    Network,
    Turn,
    edges_table,
    storeys,
)
from .topology import Topology
from .turn_table import read_turns

_SPREAD = ("delay_s", "delay_back_s", "climb_m", "descent_m")  # shared out when an edge is cut
_WORDS = {
    "direction": DIRECTIONS,
    "access": ACCESS,
    "access_back": ACCESS,
    "speed_from": ("street", "class"),
}
_RANGES = {
    **dict.fromkeys(("kmh", "kmh_back"), (values.MIN_KMH, values.MAX_KMH)),
    **dict.fromkeys(("delay_s", "delay_back_s"), (0, MAX_DELAY_S)),
    **dict.fromkeys((*LIMITS, "climb_m", "descent_m"), (0, 1e9)),
    **dict.fromkeys(("from_level", "to_level", "layer"), (-1e6, 1e6)),
    "preference": (MIN_PREFERENCE, MAX_PREFERENCE),
    "edge": (0, 1e15),
    "length_m": (0, 1e9),
}


def is_saved_network(layer: pd.DataFrame) -> bool:
    """Whether a layer is the edges table of a saved network."""
    return all(values.find_column(layer, [name]) for name in ("edge", "format", "profile"))


def from_tables(
    edges: gpd.GeoDataFrame,
    saved_turns: pd.DataFrame | None,
    options: RoadOptions | None = None,
    *,
    turns: pd.DataFrame | None = None,
    closures: gpd.GeoDataFrame | None = None,
    classes: pd.DataFrame | None = None,
    monitor: Monitor | None = None,
) -> Network:
    """Read the two tables. New and reshaped edges are joined to the streets that they touch."""
    options, monitor = options or RoadOptions(), monitor or Monitor()
    class_table, profile = ClassTable(classes), _profile(edges, options, monitor)
    table = _read_fields(edges)
    links = (table["from_level"] != table["to_level"]).to_numpy()
    lines, row = read_lines(edges, "Edges", monitor, links)
    length_m = np.bincount(row, lines.length_m, len(table))
    edited = ~(np.abs(length_m - table["length_m"]) < 0.02) | table["edge"].duplicated(keep=False)
    level = np.zeros(len(lines.points), int)
    level[lines.ends] = table[["from_level", "to_level"]].to_numpy(int)[row].ravel()
    layer = storeys(table)
    streets, ids = (
        Streets(lines, row, level, layer[row][lines.line]),
        values.each(table["edge"], values.text),
    )
    findings: list[Finding] = []
    if edited.any():
        monitor.say(f"Edges: {edited.sum():,} are new or reshaped.")
        streets, findings = close_gaps(streets, options.tolerance_m, False, ids, edited.to_numpy())
    if options.join_crossings:
        streets, joined = settle_crossings(streets, True, ids)
        findings += joined
    columns = table.iloc[streets.row].reset_index(drop=True)
    columns[["from_level", "to_level"]] = streets.level[streets.lines.ends].reshape(-1, 2)
    share = (streets.lines.length_m + 1e-9) / (length_m[streets.row] + 1e-9)
    for name in _SPREAD:
        columns[name] *= np.minimum(share, 1.0)
    fresh = (columns["edge"] == 0) | columns["edge"].duplicated()
    columns.loc[fresh, "edge"] = columns["edge"].max() + 1 + np.arange(fresh.sum())
    result = edges_table(
        columns.astype({"edge": np.int64, "layer": np.int64}), streets.lines, profile
    )
    rules: list[Turn] = []
    if saved_turns is None:
        monitor.warn("Roads: the network came without its turns layer, so its turn rules are lost.")
    else:
        topology = Topology(result, streets.lines, pd.Series(ids[streets.row]))
        rules, dropped = read_turns(saved_turns, topology, "Saved turns")
        findings += dropped
    return assemble(
        *(result, streets.lines, rules, findings, options),
        turns=turns,
        closures=closures,
        classes=class_table,
        monitor=monitor,
    )


def _profile(edges: pd.DataFrame, options: RoadOptions, monitor: Monitor) -> str:
    """The profile that the network was made for, once its format is known to be ours."""
    if not is_saved_network(edges):
        raise InputError(
            "Edges: the fields edge, format and profile are missing. Make the network again."
        )
    versions = values.each(edges[values.find_column(edges, ["format"])], values.number, float)
    if (versions > FORMAT).any():
        raise InputError(
            f"Roads: this network has format version {np.nanmax(versions):g}, and this Milkrun "
            f"reads up to version {FORMAT}. Update Milkrun, or make the network again."
        )
    named = pd.Series(values.each(edges[values.find_column(edges, ["profile"])], values.text))
    profile = next(
        (name for name in named.value_counts().index if name in PROFILES), options.profile
    )
    if profile != options.profile:
        monitor.warn(
            f"Roads: this network holds the rules for a {profile}, and is driven as one. For a "
            f"{options.profile}, make it again with that profile."
        )
    return str(profile)


def _read_fields(edges: pd.DataFrame) -> pd.DataFrame:
    """The fields, checked, with defaults in empty cells."""
    table, problems = pd.DataFrame(index=range(len(edges))), []
    for name, default in EDGE_FIELDS.items():
        if name in ("profile", "format"):
            continue
        found = values.find_column(edges, [name])
        column = edges[found] if found else pd.Series(np.full(len(edges), np.nan))
        read, blank, remedy = _read_field(name, column.reset_index(drop=True))
        table[name] = read.where(read.notna(), default).astype(
            read.dtype if name in _RANGES else type(default)
        )
        problems += [
            f'Edges, edge {table["edge"][row]:.0f} (row {row + 1}): {name} "{column.iloc[row]}" '
            f"cannot be used. Write {remedy}."
            for row in np.flatnonzero(read.isna() & ~blank)[:20]
        ]
    if problems:
        raise InputError(*problems)
    return table


def _read_field(name: str, column: pd.Series) -> tuple[pd.Series, np.ndarray, str]:
    """A field's values, null where unusable; which cells were blank; and what it should hold."""
    numeric = name in _RANGES and column.dtype.kind in "iuf"
    blank = column.isna().to_numpy() if numeric else values.each(column, values.text) == ""
    if name in _RANGES:
        low, high = _RANGES[name]
        read = (
            column.astype(float)
            if numeric
            else pd.Series(values.each(column, values.number, float))
        )
        if name in LIMITS or name.startswith("kmh"):  # some formats write 0 for an empty cell
            blank = blank | ((read == 0).to_numpy() & (name != "kmh"))
        usable = read.between(low, high) & ~blank
        return read.where(usable), blank, f"a number from {low:g} to {high:g}, or leave it empty"
    if name in _WORDS:
        read = pd.Series(values.each(column, lambda cell: values.text(cell).lower()))
        return read.where(read.isin(_WORDS[name])), blank, " or ".join(_WORDS[name])
    if isinstance(EDGE_FIELDS[name], bool):
        return pd.Series(values.each(column, values.flag)), blank, "true or false"
    return pd.Series(values.each(column, values.text)), blank, "text"
