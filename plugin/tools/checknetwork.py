"""Check network."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..assets import tr
from ..planmap.roads import style_cut_off, style_findings
from ..road_tools import required_roads
from ..shared_inputs import CUSTOMERS, READING, ROAD_SETTINGS, ROAD_SOURCES
from ..toolkit.outputs import Output, Sink
from ..toolkit.run import Run
from ..toolkit.tool import Tool

_COUNTS = {
    Output("ISLANDS", tr("Islands")): ("island",),
    Output("TRAPS", tr("One-way traps")): ("one-way trap",),
    Output("NEAR_MISSES", tr("Near misses")): ("near miss",),
    Output("CROSSINGS", tr("Crossings with no junction")): ("crossing",),
    Output("DROPPED", tr("Dropped restrictions")): ("dropped restriction",),
    Output("FAR_CUSTOMERS", tr("Customers far or cut off")): ("far from a road", "cut-off point"),
}


class CheckNetwork(Tool):
    """Maps the faults in the roads."""

    key, section = "checknetwork", "roads"
    title = tr("Check network")
    about = tr(
        "Shows on the map what is wrong with your streets.\n\n"
        "It finds islands, one-way traps, street ends that just miss another street, crossings "
        "with no junction, turn restrictions that could not be used, and customers over 100 m "
        "from a road. Each finding's detail field says more.\n\n"
        "Traps along the border of a clipped area are normal. Mend the findings near your "
        "customers first."
    )
    keywords = "topology, errors, islands, connectivity, validate"
    inputs = (
        *ROAD_SOURCES,
        replace(CUSTOMERS, help=tr("To find those that are far from a road."), required=False),
        *ROAD_SETTINGS,
        *READING,
    )
    outputs = (
        Sink("CUT_OFF", tr("Cut-off streets"), tr("The islands and traps."), kind="line"),
        Sink("FINDINGS", tr("Findings"), tr("A point for each fault."), kind="point"),
        *_COUNTS,
    )

    def work(self, run: Run) -> dict[str, Any]:
        from ...network.checking import cut_off_streets
        from ...planning.options import ROAD_TABLES
        from ...planning.road_api import check, network
        from ...planning.travel.roads import road_settings

        keywords, monitor = required_roads(run), run.monitor
        built = network(monitor=monitor.part(0, 0.5), **keywords)
        options = {name: v for name, v in keywords.items() if name not in ("roads", *ROAD_TABLES)}
        reading = run.keywords(READING)
        findings = check(
            built, run["CUSTOMERS"], monitor=monitor.part(0.5, 0.9), **options, **reading
        )
        cut_off = monitor.wait_for(lambda: cut_off_streets(built, road_settings(options)))
        results: dict[str, Any] = run.write({"CUT_OFF": cut_off, "FINDINGS": findings})
        run.on_load(results.get("CUT_OFF", ""), style_cut_off)
        run.on_load(results.get("FINDINGS", ""), style_findings)
        counts = {
            out.name: int(findings["kind"].isin(kinds).sum()) for out, kinds in _COUNTS.items()
        }
        return results | counts
