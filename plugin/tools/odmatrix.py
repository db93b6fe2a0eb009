"""Travel matrix."""

from __future__ import annotations

from typing import Any

from ..assets import tr
from ..planmap.roads import style_matrix
from ..road_tools import required_roads
from ..shared_inputs import READING, ROAD_SETTINGS, ROAD_SOURCES, THREADS
from ..toolkit.inputs import Choice, Table
from ..toolkit.outputs import Output, Sink, destination
from ..toolkit.run import Run
from ..toolkit.tool import Tool
from ..toolkit.writing import Content


class OdMatrix(Tool):
    """Gives driving times and distances."""

    key, section = "odmatrix", "roads"
    title = tr("Travel matrix")
    about = tr(
        "Gives the driving minutes and km from every origin to every destination.\n\n"
        "It keeps to one-ways and turn restrictions. Where there is no way, minutes and km are "
        "empty. The result is a table, straight lines, or the true paths.\n\n"
        "For a matrix that Plan routes can use, give the customers as origins and the depots as "
        "more origins. Save a large table as CSV, which is much the fastest."
    )
    keywords = "od, origin, destination, distance, time, cost matrix, shortest path"
    inputs = (
        *ROAD_SOURCES,
        Table("POINTS", tr("Origins"), tr("Points, or a table with lon and lat."), required=True),
        Table("DEPOTS", tr("More origins"), tr("A second table, such as the depots.")),
        Table("DESTINATIONS", tr("Destinations"), tr("Empty: the same as the origins.")),
        Choice(
            "LINES",
            tr("Lines"),
            tr("none gives a table."),
            "none",
            choices=("none", "straight", "paths"),
        ),
        *ROAD_SETTINGS,
        *READING,
        THREADS,
    )
    outputs = (
        Sink("MATRIX", tr("Matrix"), tr("from_id, to_id, minutes and km."), layer="matrix"),
        Output("PAIRS", tr("Pairs")),
        Output("UNREACHABLE", tr("Pairs with no way")),
    )

    def work(self, run: Run) -> dict[str, Any]:
        import numpy as np

        from ...planning.od_matrix import find_matrix

        options = required_roads(run) | run.keywords((*READING, THREADS))
        origins = [table for table in (run["POINTS"], run["DEPOTS"]) if table is not None]
        lines = None if run["LINES"] == "none" else run["LINES"]
        plain_csv = not lines and destination(run, "MATRIX").lower().endswith(".csv")
        out = (
            self.parameterAsOutputLayer(run.parameters, "MATRIX", run.context)
            if plain_csv
            else None
        )
        found = find_matrix(
            origins, run["DESTINATIONS"], lines, out, run.monitor.part(0, 0.9), options
        )
        results: dict[str, Any] = {"MATRIX": out}
        if not plain_csv:
            table = found.frame().round({"minutes": 4, "km": 4})
            results = run.write({"MATRIX": Content(table, "LineString")})
            run.on_load(results.get("MATRIX", ""), style_matrix)
        return results | {
            "PAIRS": found.seconds.size,
            "UNREACHABLE": int(np.isnan(found.seconds).sum()),
        }
