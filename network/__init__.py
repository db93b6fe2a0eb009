"""Roads in, travel times out.

A source (`osm`, `streets`, `saved`) gives a `Network` of two tables. A `Graph` of it snaps stops
and gives their matrix and legs. Names load on first use, so that `options` needs no library.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .options import RoadOptions

if TYPE_CHECKING:
    from .checking import check
    from .exchange import from_osmnx, to_networkx
    from .osm.overpass import download
    from .osm.source import from_osm, is_osm_file
    from .routing.graph import Graph, Matrix
    from .routing.legs import Leg, Step
    from .routing.stops import Stops, parse_curb
    from .saved import from_tables, is_saved_network
    from .streets.source import from_streets
    from .tables import Network

__all__ = [
    "Graph",
    "Leg",
    "Matrix",
    "Network",
    "RoadOptions",
    "Step",
    "Stops",
    "check",
    "download",
    "from_osm",
    "from_osmnx",
    "from_streets",
    "from_tables",
    "is_osm_file",
    "is_saved_network",
    "parse_curb",
    "to_networkx",
]

_HOMES = {
    ".checking": ("check",),
    ".exchange": ("from_osmnx", "to_networkx"),
    ".osm.overpass": ("download",),
    ".osm.source": ("from_osm", "is_osm_file"),
    ".routing.graph": ("Graph", "Matrix"),
    ".routing.legs": ("Leg", "Step"),
    ".routing.stops": ("Stops", "parse_curb"),
    ".saved": ("from_tables", "is_saved_network"),
    ".streets.source": ("from_streets",),
    ".tables": ("Network",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(module, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
