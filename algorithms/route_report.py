"""The figures and faults of one route."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from .problem import NO_ROAD, Problem
from .solution import RELOAD, Route
from .timetable import Fault, Step, lateness, places, timetable


@dataclass(frozen=True)
class RouteReport:
    """A route as driven, in the problem's units."""

    route: Route
    steps: tuple[Step, ...]  # load, drive, serve, drive, ..., drive, with any break among them
    distances: tuple[int, ...]  # of each drive
    aboard: tuple[int, ...]  # on leaving each customer
    load: int  # delivered, all trips together
    vehicle_cost: float
    late_cost: float
    revenue: float
    freshness: float  # summed over customers and their perishable products, each 0 to 1
    faults: tuple[Fault, ...]

    @property
    def start(self) -> int:
        return self.steps[0].start

    @property
    def end(self) -> int:
        return self.steps[-1].end

    @property
    def duration(self) -> int:
        return self.end - self.start

    @property
    def drive(self) -> int:
        return self.time_in("drive")

    @property
    def wait(self) -> int:
        return sum(step.start - step.ready for step in self.steps)

    @property
    def distance(self) -> int:
        return sum(self.distances)

    @property
    def cost(self) -> float:
        return self.vehicle_cost + self.late_cost

    @property
    def visits(self) -> tuple[Step, ...]:
        return tuple(step for step in self.steps if step.kind == "serve")

    def time_in(self, kind: str) -> int:
        return sum(step.end - step.start for step in self.steps if step.kind == kind)


def report_route(problem: Problem, route: Route) -> RouteReport:
    """Time and cost a route, and list every rule of its own that it breaks."""
    vehicle = problem.vehicles[route.vehicle]
    steps, faults = timetable(problem, route)
    distances = []
    for here, there in pairwise(places(problem, route)):
        if problem.time[vehicle.matrix, here, there] >= NO_ROAD:
            customer = there if there < len(problem.customers) else here
            faults.append(Fault("no_road", customer=customer if route.customers else None))
            distances.append(0)
        else:
            distances.append(int(problem.distance[vehicle.matrix, here, there]))
    aboard, overloads = _loads(problem, route)
    hours = (steps[-1].end - steps[0].start) / problem.scale.minute / 60
    km = sum(distances) / problem.scale.km
    return RouteReport(
        route=route,
        steps=tuple(steps),
        distances=tuple(distances),
        aboard=tuple(aboard),
        load=sum(problem.customers[stop].demand for stop in route.customers),
        vehicle_cost=vehicle.fixed_cost + vehicle.km_cost * km + vehicle.hour_cost * hours,
        late_cost=lateness(problem, steps),
        revenue=sum(problem.customers[stop].revenue for stop in route.customers),
        freshness=sum(
            max(0.0, 1 - step.age / life)
            for step in steps
            if step.kind == "serve"
            for life in problem.customers[step.place].shelf_lives
        ),
        faults=(*faults, *overloads, *_vehicle_faults(problem, route, sum(distances))),
    )


def _loads(problem: Problem, route: Route) -> tuple[list[int], list[Fault]]:
    vehicle = problem.vehicles[route.vehicle]
    aboard, faults = [], []
    for is_reload, stops in groupby(route.stops, lambda stop: stop == RELOAD):
        if is_reload:
            continue
        trip = [problem.customers[stop] for stop in stops]
        load = heaviest = sum(customer.demand for customer in trip)
        for customer in trip:
            load += customer.pickup - customer.demand
            heaviest = max(heaviest, load)
            aboard.append(load)
        if heaviest > vehicle.capacity:
            faults.append(Fault("capacity", heaviest, vehicle.capacity))
        if (volume := sum(customer.volume for customer in trip)) > vehicle.volume:
            faults.append(Fault("volume", volume, vehicle.volume))
    return aboard, faults


def _vehicle_faults(problem: Problem, route: Route, distance: int) -> Iterator[Fault]:
    vehicle = problem.vehicles[route.vehicle]
    for rule, value, limit in (
        ("max_distance", distance, vehicle.max_distance),
        ("max_stops", len(route.customers), vehicle.max_stops),
        ("trips", route.stops.count(RELOAD) + 1, vehicle.trips),
        ("fleet", route.unit + 1, vehicle.count),
    ):
        if value > limit:
            yield Fault(rule, value, limit)
    for stop in route.customers:
        if not problem.customers[stop].skills <= vehicle.skills:
            yield Fault("skills", customer=stop)
