"""The one form of a network: a table of edges and a table of turns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from .lines import LONLAT, Lines, number_places

FORMAT = 1
MAX_EDGES = 5_000_000
MAX_DELAY_S = 86_400.0
SIZES = ("weight_t", "height_m", "width_m", "length_m")
LIMITS = tuple(f"max_{size}" for size in SIZES)
NO_LIMITS = (np.nan,) * len(LIMITS)
DIRECTIONS = ("both", "along", "against", "closed")
ACCESS = ("public", "destination", "delivery", "private")  # from most open to least
RULES = ("no", "only", "delay", "local", "limit")
DROPPED = "dropped restriction"  # a kind of finding, and in the turns table the rule "dropped"
TURN_ARM_M = 12.0

# Each field of the edges table, with its value where a source gives none.
EDGE_FIELDS: dict[str, Any] = {
    "edge": 0,
    "street": "",
    "name": "",
    "class": "",
    "direction": "both",
    "kmh": np.nan,
    "kmh_back": np.nan,
    "speed_from": "street",
    "preference": np.nan,
    "access": "public",
    "access_back": "",
    "delay_s": 0.0,
    "delay_back_s": 0.0,
    **dict.fromkeys(LIMITS, np.nan),
    "local_any_weight": False,
    "roundabout": False,
    "stopping": True,
    "structure": "",
    "layer": 0,
    "climb_m": 0.0,
    "descent_m": 0.0,
    "from_level": 0,
    "to_level": 0,
    "credit": "",
    "length_m": 0.0,
    "profile": "",
    "format": FORMAT,
}


class Turn(NamedTuple):
    """A rule about driving some arcs in turn. Arc `2i` is edge row `i`; `2i + 1` is its reverse."""

    arcs: tuple[int, ...]
    rule: str
    source: str
    delay_s: float = 0.0
    limits: tuple[float, ...] = NO_LIMITS


class Finding(NamedTuple):
    """Something in the roads that the user may want to mend."""

    kind: str
    detail: str
    source: str = ""
    lonlat: Sequence[float] | np.ndarray | None = None


@dataclass(frozen=True)
class Network:
    """Edges, the rules for turning between them, and what was found while reading them."""

    edges: gpd.GeoDataFrame
    rules: Sequence[Turn]
    found: Sequence[Finding]
    lines: Lines

    @property
    def profile(self) -> str:
        """The profile whose access and speeds the edges hold."""
        return str(self.edges["profile"].iloc[0])

    @cached_property
    def tail(self) -> np.ndarray:
        """The node at which each arc starts."""
        return arc_tails(self.lines, self.edges)

    @cached_property
    def findings(self) -> gpd.GeoDataFrame:
        return findings_table(self.found)

    @cached_property
    def turns(self) -> gpd.GeoDataFrame:
        """The rules as a layer. `12+ 7-` is edge 12 along its line, then edge 7 against it.

        Restrictions that could not be used are rows too, so that a saved network still shows them.
        """
        ids = self.edges["edge"].to_numpy()
        dropped = [item for item in self.found if item.kind == DROPPED]
        rules = [*self.rules, *(Turn((), "dropped", item.source) for item in dropped)]
        limits = np.array([turn.limits for turn in rules], float).reshape(-1, len(LIMITS))
        named = [" ".join(f"{ids[a // 2]}{'+-'[a % 2]}" for a in turn.arcs) for turn in rules]
        columns = {
            "edges": pd.Series(named, dtype=object),
            "rule": pd.Series([turn.rule for turn in rules], dtype=object),
            "delay_s": np.array([turn.delay_s for turn in rules], float),
            **dict(zip(LIMITS, limits.T, strict=True)),
            "source": pd.Series([turn.source for turn in rules], dtype=object),
            "note": pd.Series([""] * len(self.rules) + [d.detail for d in dropped], dtype=object),
        }
        drawn = [*map(self._drawn, self.rules), *map(_tick, dropped)]
        return gpd.GeoDataFrame(columns, geometry=drawn, crs=LONLAT)

    def _drawn(self, turn: Turn) -> shapely.LineString:
        arcs = np.array(turn.arcs)
        arm = np.minimum(TURN_ARM_M / (self.lines.length_m[arcs // 2] + 1e-9), 0.45)
        start, end = np.zeros(len(arcs)), np.ones(len(arcs))
        start[0], end[-1] = 1 - arm[0], arm[-1]
        return shapely.LineString(self.lines.trace(arcs, start, end))


def _tick(finding: Finding) -> shapely.LineString | None:
    """A line a few metres long, with its middle on a finding."""
    if finding.lonlat is None:
        return None
    lon, lat = finding.lonlat[:2]
    return shapely.LineString([(lon - 2e-5, lat), (lon + 2e-5, lat)])


def storeys(edges: pd.DataFrame) -> np.ndarray:
    """A number for each edge, equal for those that would meet if they crossed."""
    ferry = (edges["class"] == "ferry").to_numpy()
    kinds = edges[["structure", "layer"]].assign(ferry=ferry)
    return np.asarray(kinds.groupby(list(kinds)).ngroup())


def edges_table(columns: pd.DataFrame, lines: Lines, profile: str) -> gpd.GeoDataFrame:
    """A full edges table from the fields that a source knows."""
    refuse_too_many(len(lines))
    known = {
        "edge": np.arange(1, len(lines) + 1),
        **{name: columns[name].to_numpy() for name in columns},
        "length_m": lines.length_m.round(2),
        "profile": profile,
    }
    full = {name: known.get(name, default) for name, default in EDGE_FIELDS.items()}
    return gpd.GeoDataFrame(full, geometry=lines.shapes(), crs=LONLAT)


def refuse_too_many(edges: int) -> None:
    """Hold a count of streets or edges against the stated limit."""
    if edges > MAX_EDGES:
        raise InputError(
            f"Roads: {edges:,} edges are over the limit of {MAX_EDGES:,}. "
            "Clip the roads to the delivery area."
        )


def arc_tails(lines: Lines, edges: pd.DataFrame) -> np.ndarray:
    """The node at the start of each arc. Ends meet where they share a position and a level."""
    return number_places(lines.points[lines.ends], per_arc(edges["from_level"], edges["to_level"]))


def per_arc(along: Any, against: Any) -> np.ndarray:
    """Two values for each edge as one for each arc."""
    return np.column_stack([along, against]).ravel()


def open_arcs(edges: pd.DataFrame) -> np.ndarray:
    """Which arcs their edges' directions allow."""
    direction = edges["direction"]
    return per_arc(direction.isin(("both", "along")), direction.isin(("both", "against")))


def findings_table(found: Iterable[Finding]) -> gpd.GeoDataFrame:
    """Findings as a layer of points."""
    found = list(found)
    columns = {
        name: pd.Series([getattr(item, name) for item in found], dtype=object)
        for name in ("kind", "detail", "source")
    }
    points = [None if item.lonlat is None else shapely.Point(*item.lonlat[:2]) for item in found]
    return gpd.GeoDataFrame(columns, geometry=points, crs=LONLAT)
