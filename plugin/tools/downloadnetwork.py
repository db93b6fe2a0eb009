"""Download network."""

from __future__ import annotations

from typing import Any

from ..assets import tr
from ..keywords import road_keywords
from ..road_tools import NETWORK_OUTPUTS, OSM_SETTINGS, PROFILE, deliver_network
from ..shared_inputs import READING, advanced
from ..toolkit.inputs import Extent, Flag, Number, Table, Text
from ..toolkit.run import Run
from ..toolkit.tool import Tool

_AREA = (
    Text("PLACE", tr("Place name"), tr("Such as Coquimbo, Chile.")),
    Extent("EXTENT", tr("Or an extent"), tr("The area to download.")),
    Table("AROUND", tr("Or the area around these points"), tr("Such as your customers.")),
    Number(
        "MARGIN_M",
        tr("Margin round the place or points (m)"),
        tr("The best way between two stops may leave their area."),
        2000.0,
        high=100_000,
    ),
)
_SERVERS = advanced(
    Text("ENDPOINT", tr("Overpass server"), tr("Its address. Empty: overpass-api.de.")),
    Text("NOMINATIM", tr("Place search server"), tr("Its address. Empty: OpenStreetMap's.")),
    Flag("REFRESH", tr("Download again"), tr("Do not use the copy kept from last time.")),
)


class DownloadNetwork(Tool):
    """Fetches OpenStreetMap's roads."""

    key, section = "downloadnetwork", "roads"
    title = tr("Download network")
    about = tr(
        "Downloads OpenStreetMap's roads and turn restrictions as a network.\n\n"
        "Give a place name, an extent, or a layer of points. Only the name or the bounding box is "
        "sent. The download is kept, so a second run works offline.\n\n"
        "The public servers suit a city. For a region, use an extract and Network from "
        "OpenStreetMap file. The data is \u00a9 OpenStreetMap contributors, under the ODbL."
    )
    keywords = "osm, overpass, osmnx, roads"
    inputs = (*_AREA, PROFILE, *_SERVERS, *OSM_SETTINGS, *READING)
    outputs = NETWORK_OUTPUTS

    def work(self, run: Run) -> dict[str, Any]:
        from ...planning.road_api import download

        keywords = run.keywords((*_AREA, *_SERVERS, *READING)) | road_keywords(run)
        return deliver_network(run, download(monitor=run.monitor.part(0, 0.8), **keywords))
