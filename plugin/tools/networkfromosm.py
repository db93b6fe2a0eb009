"""Network from an OpenStreetMap file."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..assets import tr
from ..keywords import road_keywords
from ..road_tools import NETWORK_OUTPUTS, OSM_SETTINGS, PROFILE, deliver_network
from ..shared_inputs import OSM_FILE, TURNS, advanced
from ..toolkit.run import Run
from ..toolkit.tool import Tool


class NetworkFromOsm(Tool):
    """Turns an OSM file into edges and turns."""

    key, section = "networkfromosm", "roads"
    title = tr("Network from OpenStreetMap file")
    about = tr(
        "Turns an .osm or .pbf file into a network that you can check, edit and plan on.\n\n"
        "It keeps one-ways, turn restrictions, access rules, barriers, speed limits, and limits "
        "on weight and size. The limits stay in the network, so one network serves trucks of any "
        "size. Restrictions that are malformed are listed in the log."
    )
    keywords = "graph, roads, osm, pbf, turn restrictions"
    inputs = (
        replace(
            OSM_FILE,
            label=tr("OpenStreetMap file"),
            help=tr("An .osm or .pbf extract of the delivery area."),
            required=True,
        ),
        PROFILE,
        *advanced(TURNS),
        *OSM_SETTINGS,
    )
    outputs = NETWORK_OUTPUTS

    def work(self, run: Run) -> dict[str, Any]:
        from ...planning.road_api import network

        return deliver_network(run, network(monitor=run.monitor.part(0, 0.8), **road_keywords(run)))
