"""Put a plan's layers together."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...algorithms.evaluate import Evaluation, evaluate
from ...algorithms.solution import Solution
from ...monitor import Monitor
from ..job import Job
from ..layout import LAYERS
from ..result import Plan
from ..search import Found
from ..tables.positions import WGS84
from ..tables.times import clock_text
from .reasons import Reasons
from .rows import RouteRows, Row, drives_of, point
from .totals import notes_on, totals_of

if TYPE_CHECKING:
    from ..assignment import Assignment

_DTYPES = {"str": object, "int": np.int32, "float": np.float64, "bool": np.bool_}


def build_plan(
    job: Job,
    solution: Solution,
    monitor: Monitor | None = None,
    assignment: Assignment | None = None,
    found: Found | None = None,
    searched: bool | None = None,
) -> Plan:
    """Judge a solution and draw it.

    An `assignment` gives the routes their numbers and the stops their locks. Unless the solution
    was `searched` for, a customer who could be served but is not is simply "missed".
    """
    monitor = monitor or Monitor()
    judged = evaluate(job.problem, solution)
    numbers = route_numbers(solution, assignment)
    paths = job.legs((own for report in judged.routes for own in drives_of(report)), monitor)
    locked = assignment.locked if assignment else frozenset()
    rows: dict[str, list[Row]] = defaultdict(list)
    for report, number in sorted(
        zip(judged.routes, numbers, strict=True), key=lambda pair: (pair[0].route.day, pair[1])
    ):
        monitor.check()
        told = RouteRows(job, report, number, paths, judged.faults, locked)
        for name, own in told.rows().items():
            rows[name] += own
    if searched is None:
        searched = assignment is None or found is not None
    keep = found.result.problem.keep if found else job.problem.keep
    rows["unserved"] = list(
        unserved_rows(job, judged, Reasons(job, judged, numbers, searched, keep), monitor)
    )
    rows["depots"] = list(depot_rows(job, judged))
    crs = WGS84 if job.case.positions.on_earth else None
    totals = totals_of(job, judged, found)
    return Plan(
        **{name: layer_of(name, rows[name], crs) for name in LAYERS},
        days=job.days,
        totals=totals,
        notes=notes_on(job, judged, totals, found),
        info={"fingerprint": job.fingerprint, "objective": job.problem.goal.objective},
        cancelled=bool(found and found.result.cancelled),
        sources=tuple(job.inputs.paths()),
        job=job,
    )


def route_numbers(solution: Solution, assignment: Assignment | None) -> list[int]:
    """The number of each route that has a stop. A driver keeps the assignment's number."""
    routes = [route for route in solution.routes if route.customers]
    given = defaultdict(list)
    if assignment:
        for route, number in zip(assignment.solution.routes, assignment.numbers, strict=True):
            if route.customers:
                given[route.day, route.driver].append(number)
    kept = [(given[r.day, r.driver] or [0]).pop(0) for r in routes]
    taken = {(route.day, number) for route, number in zip(routes, kept, strict=True)}
    last: Counter[int] = Counter()
    for index, route in enumerate(routes):
        while not kept[index]:
            last[route.day] += 1
            kept[index] = last[route.day] * ((route.day, last[route.day]) not in taken)
    return kept


def unserved_rows(
    job: Job, judged: Evaluation, reasons: Reasons, monitor: Monitor
) -> Iterator[Row]:
    """The rows of the unserved layer."""
    for day, customer in judged.unserved:
        monitor.check()
        own = job.customers[customer]
        where = {"day": job.days[day], "customer": own.id, "name": own.name}
        yield where | reasons.explain(day, customer)._asdict() | {"geometry": point(job, customer)}


def depot_rows(job: Job, judged: Evaluation) -> Iterator[Row]:
    """The rows of the depots layer."""
    routes = Counter(job.vehicles[report.route.vehicle].depot for report in judged.routes)
    for index, depot in enumerate(job.depots):
        opens, closes = (clock_text(own) if own < math.inf else "" for own in depot.hours)
        yield {
            "id": depot.id,
            "name": depot.name,
            "open": opens,
            "close": closes,
            "routes": routes[index],
            "geometry": point(job, len(job.customers) + index),
        }


def layer_of(name: str, rows: list[Row], crs: str | None) -> Any:
    """Rows as a layer, with its types right even if there are none."""
    geometry, fields = LAYERS[name]
    columns = {
        field: np.array([row[field] for row in rows], dtype=_DTYPES[kind])
        for field, kind in fields.items()
    }
    if geometry is None:
        return pd.DataFrame(columns)
    shapes = gpd.GeoSeries([row["geometry"] for row in rows], dtype=object, crs=crs)
    return gpd.GeoDataFrame(columns, geometry=shapes)
