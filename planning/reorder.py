"""Improve the order of stops within each route, and move none to another."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..algorithms.evaluate import evaluate
from ..algorithms.problem import NEVER, UNLIMITED, Depot, Problem
from ..algorithms.route_report import report_route
from ..algorithms.search import DEFAULT_SECONDS
from ..algorithms.solution import RELOAD, Route, Solution
from ..monitor import Monitor
from .options import Search
from .search import run_solver

LATE_COST = 1000.0  # a minute, when no order is on time: lateness first, then driving


def reordered(problem: Problem, solution: Solution, budget: Search, monitor: Monitor) -> Solution:
    """The same routes, each in its best order. None gets worse."""
    seconds = budget.seconds
    if seconds is None and budget.iterations is None:
        seconds = DEFAULT_SECONDS
    total, done, routes = sum(len(route.stops) for route in solution.routes), 0, []
    for route in solution.routes:
        monitor.check()
        share = monitor.part(done / total, (done + len(route.stops)) / total)
        own = replace(budget, seconds=seconds and seconds * len(route.stops) / total)
        routes.append(_best_order(problem, route, own, share) if len(route.stops) > 1 else route)
        done += len(route.stops)
    monitor.check()
    return Solution(tuple(routes))


def _best_order(problem: Problem, route: Route, budget: Search, monitor: Monitor) -> Route:
    strict = _alone(problem, route)
    faulty = bool(report_route(strict, _start(route)).faults)
    if faulty and budget.seconds:
        budget = replace(budget, seconds=budget.seconds / 2)
    candidates, stops = [route], (*route.customers, RELOAD)
    for own in (strict, _forgiving(strict)):
        found = run_solver(own, budget, monitor, Solution((_start(route),)))
        if not found.evaluation.unserved:
            order = found.solution.routes[0].stops
            candidates.append(replace(route, stops=tuple(stops[stop] for stop in order)))
            break
    return min(candidates, key=lambda candidate: _merit(problem, candidate))


def _start(route: Route) -> Route:
    """A route in the numbers of its own problem."""
    numbers = iter(range(len(route.stops)))
    return Route(0, 0, 0, tuple(RELOAD if s == RELOAD else next(numbers) for s in route.stops))


def _merit(problem: Problem, route: Route) -> tuple[float, ...]:
    report = report_route(problem, route)
    late = sum(f.value - f.limit for f in report.faults if f.rule == "window")
    value = evaluate(_alone(problem, route), Solution((_start(route),))).score.value
    return len({fault.rule for fault in report.faults}), late, value


def _alone(problem: Problem, route: Route) -> Problem:
    """One route as a whole problem, without the rules that no order of stops could mend."""
    vehicle = problem.vehicles[route.vehicle]
    places = [*route.customers, *map(problem.depot_place, range(len(problem.depots)))]
    cells = np.ix_([vehicle.matrix], places, places)
    faults = report_route(problem, route).faults
    needed = {fault.rule: fault.value for fault in sorted(faults, key=lambda own: own.value)}
    customers = [problem.customers[stop] for stop in route.customers]
    must_carry = max(sum(c.demand for c in customers), sum(c.pickup for c in customers))
    trips = max(vehicle.trips, needed.get("trips", 0))
    fits = trips == 1 and must_carry <= vehicle.capacity
    goal = problem.goal
    return replace(
        problem,
        time=np.ascontiguousarray(problem.time[cells]),
        distance=np.ascontiguousarray(problem.distance[cells]),
        customers=tuple(
            replace(own, days=((0,),), optional=False, skills=frozenset(), quantities=())
            for own in customers
        ),
        depots=tuple(Depot(own.open, own.close, own.load_time) for own in problem.depots),
        vehicles=(
            replace(
                vehicle,
                count=1,
                matrix=0,
                capacity=vehicle.capacity if fits else needed.get("capacity", vehicle.capacity),
                volume=needed.get("volume", vehicle.volume),
                max_stops=NEVER,
                trips=trips,
            ),
        ),
        days=1,
        goal=replace(
            goal,
            objective="profit" if goal.objective == "compromise" else goal.objective,
            balance=0.0,
            same_driver=0.0,
            max_late_stops=None,
        ),
        keep=None,
        positions=None if problem.positions is None else problem.positions[places],
    )


def _forgiving(problem: Problem) -> Problem:
    """The same route when it may be late and long."""
    vehicle = problem.vehicles[0]
    capacity = UNLIMITED if vehicle.trips == 1 else vehicle.capacity
    return replace(
        problem,
        customers=tuple(
            replace(own, late_cost=own.late_cost or LATE_COST, shelf_lives=())
            for own in problem.customers
        ),
        depots=tuple(replace(own, close=NEVER) for own in problem.depots),
        vehicles=(
            replace(vehicle, end=NEVER, max_time=NEVER, max_distance=UNLIMITED, capacity=capacity),
        ),
    )
