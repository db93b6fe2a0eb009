"""The one judge: every time, load, cost and fault that is reported comes from here."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from .objective import Score, blend, rates, weighs_money, weighs_profit
from .problem import Driver, Keep, Problem
from .route_report import RouteReport, report_route
from .solution import Solution
from .timetable import Fault


class PlanFault(NamedTuple):
    """A broken rule that no single route is to blame for."""

    rule: str
    day: int | None = None
    value: int = 0
    limit: int = 0
    customer: int | None = None
    depot: int | None = None
    product: int | None = None


@dataclass(frozen=True)
class Evaluation:
    """A solution as driven. An unserved visit is no fault."""

    routes: tuple[RouteReport, ...]  # in the solution's order, without the empty ones
    unserved: tuple[tuple[int, int], ...]  # (day, customer)
    faults: tuple[PlanFault, ...]
    feasible: bool  # no fault here, nor on any route that was not frozen
    score: Score
    cost: float  # vehicles, lateness and depots
    revenue: float
    freshness: float
    imbalance: int  # how far working times are from their day's mean, summed
    driver_changes: int  # further drivers, summed over customers
    moved: tuple[tuple[int, int], ...]  # kept visits that another driver or day now has

    @property
    def profit(self) -> float:
        return self.revenue - self.cost

    @property
    def drive(self) -> int:
        return sum(report.drive for report in self.routes)

    @property
    def distance(self) -> int:
        return sum(report.distance for report in self.routes)

    def all_faults(self) -> list[Fault | PlanFault]:
        return [*(fault for report in self.routes for fault in report.faults), *self.faults]


Visits = dict[tuple[int, int], list[Driver]]


def evaluate(problem: Problem, solution: Solution) -> Evaluation:
    """Judge a solution. It may break any rule: that is reported, never raised."""
    goal, keep = problem.goal, problem.keep or Keep()
    reports = [report_route(problem, route) for route in solution.routes if route.customers]
    by_day = defaultdict(list)
    visits: Visits = defaultdict(list)
    drivers = defaultdict(set)
    for report in reports:
        route = report.route
        by_day[route.day].append(report)
        for customer in route.customers:
            visits[route.day, customer].append(route.driver)
            drivers[customer].add(route.driver)

    unserved, faults = _coverage(problem, visits)
    for day, day_reports in by_day.items():
        faults += _day_faults(problem, day, day_reports)
    lost = [visit for visit, driver in keep.drivers.items() if driver not in visits.get(visit, ())]
    moved = sorted(set(lost) - set(unserved))
    faults += [PlanFault("locked", d, customer=c) for d, c in moved if (d, c) in keep.locked]
    if keep.max_moved is not None and len(moved) > keep.max_moved:
        faults.append(PlanFault("max_moved", None, len(moved), keep.max_moved))

    opened = {(r.route.day, problem.vehicles[r.route.vehicle].depot) for r in reports}
    depot_cost = sum(problem.depots[depot].fixed_cost for _, depot in opened)
    freshness = sum(report.freshness for report in reports)
    imbalance = sum(_imbalance(day_reports) for day_reports in by_day.values())
    driver_changes = sum(len(seen) - 1 for seen in drivers.values())
    value = (
        blend(goal, _outlay(problem, reports, depot_cost), freshness)
        + goal.balance * imbalance / problem.scale.minute
        + goal.same_driver * driver_changes
        + keep.move_cost * len(lost)
    )
    free = [r for r in reports if (r.route.day, r.route.driver) not in keep.frozen]
    return Evaluation(
        routes=tuple(reports),
        unserved=tuple(unserved),
        faults=tuple(faults),
        feasible=not faults and not any(report.faults for report in free),
        score=_score(problem, unserved, [len(day) for day in by_day.values()], value),
        cost=sum(report.cost for report in reports) + depot_cost,
        revenue=sum(report.revenue for report in reports),
        freshness=freshness,
        imbalance=round(imbalance),
        driver_changes=driver_changes,
        moved=tuple(moved),
    )


def _coverage(problem: Problem, visits: Visits) -> tuple[list[tuple[int, int]], list[PlanFault]]:
    """Hold each customer's visits against the set of days that fits them best."""
    faults = [
        PlanFault("doubled", day, len(drivers), 1, customer)
        for (day, customer), drivers in visits.items()
        if len(drivers) > 1
    ]
    earlier = problem.keep.drivers if problem.keep else {}
    unserved = []
    for index, customer in enumerate(problem.customers):
        served = {day for day in range(problem.days) if (day, index) in visits}
        kept = {day for day in range(problem.days) if (day, index) in earlier}
        due = min(
            map(set, customer.days),
            key=lambda days: (len(served - days), len(days - served), len(kept - days)),
        )
        unserved += [(day, index) for day in due - served]
        faults += [PlanFault("wrong_day", day, customer=index) for day in sorted(served - due)]
    return sorted(unserved), faults


def _day_faults(problem: Problem, day: int, reports: list[RouteReport]) -> Iterator[PlanFault]:
    for driver, routes in Counter(report.route.driver for report in reports).items():
        if routes > 1:
            yield PlanFault("fleet", day, routes, 1, depot=problem.vehicles[driver.vehicle].depot)
    for index, depot in enumerate(problem.depots):
        supplied = [
            problem.customers[stop]
            for report in reports
            if problem.vehicles[report.route.vehicle].depot == index
            for stop in report.route.customers
        ]
        if (sent := sum(customer.demand for customer in supplied)) > depot.stock:
            yield PlanFault("stock", day, sent, depot.stock, depot=index)
        for product, stock in enumerate(depot.product_stock):
            if (sent := sum(c.quantities[product] for c in supplied if c.quantities)) > stock:
                yield PlanFault("stock", day, sent, stock, depot=index, product=product)
    late = sum(step.late > 0 for report in reports for step in report.visits)
    if problem.goal.max_late_stops is not None and late > problem.goal.max_late_stops:
        yield PlanFault("max_late_stops", day, late, problem.goal.max_late_stops)


def _imbalance(reports: list[RouteReport]) -> float:
    mean = sum(report.duration for report in reports) / len(reports)
    return sum(abs(report.duration - mean) for report in reports)


def _outlay(problem: Problem, reports: list[RouteReport], depot_cost: float) -> float:
    """What the objective charges for the routes, less any revenue that it counts."""
    outlay = 0.0
    for report in reports:
        rate = rates(problem, problem.vehicles[report.route.vehicle])
        outlay += rate.fixed + rate.drive * report.drive + rate.distance * report.distance
        outlay += rate.duration * report.duration + report.late_cost
        outlay -= report.revenue if weighs_profit(problem.goal) else 0.0
    return outlay + (depot_cost if weighs_money(problem.goal) else 0.0)


def _score(
    problem: Problem, unserved: list[tuple[int, int]], fleets: list[int], value: float
) -> Score:
    locked = problem.keep.locked if problem.keep else frozenset()
    optional = sum(problem.customers[customer].optional for _, customer in unserved)
    counts_vehicles = problem.goal.objective == "vehicles"
    return Score(
        locked_missed=sum(visit in locked for visit in unserved),
        missed=len(unserved) - optional,
        optional_missed=0 if weighs_profit(problem.goal) else optional,
        peak_fleet=max(fleets, default=0) if counts_vehicles else 0,
        routes=sum(fleets) if counts_vehicles else 0,
        value=value,
    )
