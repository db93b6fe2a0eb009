"""Plan routes."""

from __future__ import annotations

from typing import Any

from ..assets import tr
from ..keywords import job_keywords, search_keywords
from ..plan_inputs import RESTART
from ..plan_outputs import PLAN_OUTPUTS, check_plan_file, deliver
from ..shared_inputs import JOB, JOB_ADVANCED, SEARCH
from ..toolkit.run import Run
from ..toolkit.tool import Tool


class PlanRoutes(Tool):
    """The one tool that a newcomer needs."""

    key = "planroutes"
    title = tr("Plan routes")
    about = tr(
        "Plans each day's delivery routes and draws them along the streets.\n\n"
        "Give it streets (a line layer or an OpenStreetMap file), customers, a depot, and a truck "
        "size or a table of vehicles. It serves as many customers as it can with the fewest "
        "trucks, then with the least driving.\n\n"
        "Only a position is needed for a customer. Fields such as demand, unload_min, open, close "
        "and days (even, odd, daily, mon,thu) are found by name, and the log says which were "
        "taken. Anyone who cannot be served is shown in red, with the reason.\n\n"
        "Products, rush hours, closures, other objectives and fields chosen by hand are under "
        "Advanced. To try it, run Sample town first."
    )
    keywords = "vehicle routing, vrp, delivery, truck, fleet, time windows, optimise"
    inputs = (*JOB, *SEARCH, *RESTART, *JOB_ADVANCED)
    outputs = PLAN_OUTPUTS

    def work(self, run: Run) -> dict[str, Any]:
        from ... import planning

        check_plan_file(run)
        keywords = search_keywords(run) | job_keywords(run) | run.keywords(RESTART)
        return deliver(run, planning.plan(monitor=run.monitor.part(0, 0.97), **keywords))
