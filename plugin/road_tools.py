"""What the tools that make or take a network have in common."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..errors import InputError
from .assets import tr
from .keywords import road_keywords
from .planmap.roads import style_edges, style_turns
from .shared_inputs import ROAD_OPTIONS, ROAD_TABLES
from .toolkit.outputs import Output, Package, Sink
from .toolkit.run import Run
from .toolkit.writing import Content

PROFILE = replace(ROAD_OPTIONS["profile"], advanced=False)
OSM_SETTINGS = (*ROAD_TABLES, ROAD_OPTIONS["conditional"], ROAD_OPTIONS["elevation"])
NETWORK_OUTPUTS = (
    Package(
        "NETWORK",
        tr("Network"),
        tr("A GeoPackage of edges and turns. Give it to any tool as its Streets."),
    ),
    Sink("EDGES", tr("Edges"), tr("The edges alone."), usual=False, kind="line", layer="edges"),
    Sink(
        "TURN_TABLE", tr("Turns"), tr("The turns alone."), usual=False, kind="line", layer="turns"
    ),
    Output("EDGE_COUNT", tr("Edges")),
    Output("TURN_COUNT", tr("Turn rules")),
    Output("KM", tr("Length of streets (km)")),
)


def required_roads(run: Run) -> dict[str, Any]:
    """`road_keywords`, for a tool that cannot do without roads."""
    keywords = road_keywords(run)
    if "roads" not in keywords:
        raise InputError(tr("Choose a street layer or an OpenStreetMap file."))
    return keywords


def deliver_network(run: Run, network: Any) -> dict[str, Any]:
    """Write a network's two tables, and have them styled if they are loaded."""
    run.monitor.progress(0.8, tr("Saving the network"))
    edges = Content(network.edges, "LineString")
    turns = Content(network.turns, "LineString", {"delay_s": "float"})
    results: dict[str, Any] = run.write(
        {"NETWORK": {"edges": edges, "turns": turns}, "EDGES": edges, "TURN_TABLE": turns}
    )
    for name, style in (
        ("NETWORK", style_edges),
        ("EDGES", style_edges),
        ("TURN_TABLE", style_turns),
    ):
        run.on_load(results.get(name, ""), style)
    run.monitor.progress(1)
    return results | {
        "EDGE_COUNT": len(network.edges),
        "TURN_COUNT": len(network.rules),
        "KM": round(float(network.edges["length_m"].sum()) / 1000, 2),
    }
