"""Where a stop could go, and what each place would add."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...algorithms.evaluate import PlanFault, evaluate
from ...algorithms.problem import Problem
from ...algorithms.route_report import RouteReport, report_route
from ...algorithms.solution import RELOAD, Route, Solution
from ...algorithms.timetable import Fault, places
from ..job import Job
from ..report.words import minutes, plan_fault, route_fault
from .roster import Key, Pick, Roster

ROUTES_TRIED = 12
GAPS_TRIED = 40  # in a route, from the least detour up
_ANY_ORDER = {"volume", "max_stops", "skills", "fleet", "trips"}  # faults that no order mends


class Place(NamedTuple):
    """The best place for a stop in one route. Minutes are against the plan as it stands."""

    route: int
    seq: int
    after: str  # the customer before it; empty if it comes first
    drive_min: float
    total_min: float
    problems: tuple[str, ...]  # rules that the move would break
    vehicle: str  # if the route would be a new one
    is_current: bool
    routes: dict[Key, Route]  # what the move changes


def best_places(job: Job, roster: Roster, day: int, pick: Pick) -> list[Place]:
    """A place in each nearby route that is not locked, and on each kind of idle vehicle.

    Those that break no rule come first, by added driving.
    """
    problem, taken_off = job.problem, roster.without(day, [pick])
    routes = {
        number: taken_off.get((day, number), route)
        for number, route in roster.of_day(day).items()
        if number == pick.route or not (roster.is_locked(route) or pick.customer in route.stops)
    }
    nearest = sorted(routes, key=lambda own: _detours(problem, routes[own], pick.customer).min())
    hosts = [(number, routes[number]) for number in nearest[:ROUTES_TRIED]]
    for kind in range(len(problem.vehicles)):
        if idle := roster.idle(problem, day, kind):
            hosts.append((roster.next_number(day), Route(day, kind, idle[0], ())))
    options = []
    for number, host in hosts:
        changed = taken_off | {(day, number): inserted(problem, host, pick.customer)}
        options.append(_describe(job, roster, pick, (day, number), changed))
    return sorted(options, key=lambda own: (bool(own.problems), own.drive_min, not own.is_current))


def inserted(problem: Problem, route: Route, customer: int) -> Route:
    """The route with a customer where it does least harm, and then adds least driving."""
    before = _harm(report_route(problem, route)) if route.stops else (0, 0, 0.0)
    reports = []
    for stops in _orders(problem, route, customer):
        report = report_route(problem, replace(route, stops=stops))
        reports.append(report)
        mendable = [fault for fault in report.faults if _may_mend(problem, report, fault)]
        if _harm(report) <= before or not (mendable or report.late_cost):
            break
    return min(reports, key=lambda own: (_harm(own), own.drive)).route


def _orders(problem: Problem, route: Route, customer: int) -> Iterator[tuple[int, ...]]:
    stops = route.stops
    for gap in np.argsort(_detours(problem, route, customer), kind="stable")[:GAPS_TRIED]:
        yield (*stops[:gap], customer, *stops[gap:])
    if stops and stops.count(RELOAD) + 1 < problem.vehicles[route.vehicle].trips:
        yield (*stops, RELOAD, customer)
        yield (customer, RELOAD, *stops)


def _detours(problem: Problem, route: Route, customer: int) -> np.ndarray:
    time = problem.time[problem.vehicles[route.vehicle].matrix]
    path = np.array(places(problem, route))
    via = time[path[:-1], customer].astype(np.int64) + time[customer, path[1:]]
    return via - time[path[:-1], path[1:]]


def _harm(report: RouteReport) -> tuple[int, int, float]:
    late = sum(fault.value - fault.limit for fault in report.faults if fault.rule == "window")
    return len(report.faults), late, report.late_cost


def _may_mend(problem: Problem, report: RouteReport, fault: Fault) -> bool:
    vehicle = problem.vehicles[report.route.vehicle]
    if vehicle.trips > 1:
        return True
    too_heavy = fault.rule == "capacity" and report.load > vehicle.capacity
    return not too_heavy and fault.rule not in _ANY_ORDER


def _describe(job: Job, roster: Roster, pick: Pick, key: Key, changed: dict[Key, Route]) -> Place:
    problem, host = job.problem, changed[key]
    old = [report_route(problem, roster.routes[own]) for own in changed if own in roster.routes]
    new = [report_route(problem, route) for route in changed.values() if route.stops]
    known = {(report.route.driver, fault) for report in old for fault in report.faults}
    problems = [
        f"{job.ids[fault.customer] + ': ' if fault.customer is not None else ''}"
        + route_fault(job, report.route, fault)
        for report in new
        for fault in report.faults
        if not any(_no_worse(fault, own) for who, own in known if who == report.route.driver)
    ]
    problems += [plan_fault(job, own) for own in _shared_faults(problem, roster, key[0], changed)]
    seq = host.customers.index(pick.customer) + 1
    before = job.customers[host.customers[seq - 2]] if seq > 1 else None
    return Place(
        route=key[1],
        seq=seq,
        after=(before.name or before.id) if before else "",
        drive_min=minutes(sum(own.drive for own in new) - sum(own.drive for own in old)),
        total_min=minutes(sum(own.duration for own in new) - sum(own.duration for own in old)),
        problems=tuple(problems),
        vehicle="" if key in roster.routes else job.vehicles[host.vehicle].id,
        is_current=roster.routes.get(key) == host,
        routes=changed,
    )


def _no_worse(fault: Fault, known: Fault) -> bool:
    same = (fault.rule, fault.customer) == (known.rule, known.customer)
    return same and fault.value <= known.value


def _shared_faults(
    problem: Problem, roster: Roster, day: int, changed: dict[Key, Route]
) -> list[PlanFault]:
    """What a move breaks of the rules that routes share: stock, and the cap on late stops."""
    demand = sum(customer.demand for customer in problem.customers)
    stocked = any(depot.product_stock or depot.stock < demand for depot in problem.depots)
    if not stocked and problem.goal.max_late_stops is None:
        return []
    before, after = (
        Counter(evaluate(problem, Solution(tuple(own.of_day(day).values()))).faults)
        for own in (roster, roster.with_routes(changed))
    )
    return list(after - before)
