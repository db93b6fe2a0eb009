"""A roster as a plan's rows, quickly: a route that has not changed is not told again."""

from __future__ import annotations

from typing import Any

from ...algorithms.evaluate import Evaluation, evaluate
from ...algorithms.problem import Keep
from ...monitor import Monitor
from ..job import Job
from ..layout import LAYERS
from ..plan_rows import PlanRows, RouteLayers, Row
from ..report.building import depot_rows, unserved_rows
from ..report.reasons import Reasons
from ..report.rows import RouteRows, drives_of
from ..report.totals import notes_on, totals_of
from ..result import Plan
from .roster import Roster, visits_of
from .saving import lost_info


class Teller:
    """Tells the rosters of one job. An unchanged route's rows are the very same objects."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._told: dict[Any, RouteLayers] = {}

    def rows(self, roster: Roster) -> PlanRows:
        job, monitor = self._job, Monitor()
        judged = evaluate(job.problem, roster.solution)
        reports = dict(zip(roster.routes, judged.routes, strict=True))
        paths = job.legs((own for report in judged.routes for own in drives_of(report)), monitor)
        routes, told = {}, {}
        for (day, number), report in reports.items():
            locks = roster.locked.intersection(visits_of(report.route))
            faults = tuple(fault for fault in judged.faults if fault.day == day)
            key = (number, report.route, locks, faults)
            told[key] = routes[job.days[day], number] = (
                self._told.get(key) or RouteRows(job, report, number, paths, faults, locks).rows()
            )
        self._told = told
        depots = list(depot_rows(job, judged))
        unserved = self._unserved(roster, judged)
        return PlanRows(job.days, routes, unserved, depots, self._info(roster, judged))

    def _unserved(self, roster: Roster, judged: Evaluation) -> list[Row]:
        """A visit that would fit was left out by hand, so no search is to blame."""
        job, numbers = self._job, [number for _, number in roster.routes]
        keep = Keep(frozen=roster.frozen)
        tried, plain = (
            unserved_rows(job, judged, Reasons(job, judged, numbers, searched, keep), Monitor())
            for searched in (True, False)
        )
        pairs = zip(tried, plain, strict=True)
        return [missed if row["reason"] == "not placed" else row for row, missed in pairs]

    def _info(self, roster: Roster, judged: Evaluation) -> dict[str, str]:
        job = self._job
        totals = totals_of(job, judged)
        info = {"fingerprint": job.fingerprint, "objective": job.problem.goal.objective}
        layers: dict[str, Any] = dict.fromkeys(LAYERS)
        table = Plan(
            **layers,
            days=job.days,
            totals=totals,
            notes=notes_on(job, judged, totals, None),
            info=info | lost_info(job, roster),
        ).info_table()
        return dict(zip(table["key"], table["value"], strict=True))
