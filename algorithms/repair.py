"""Make a given plan fit to start from, by taking off the stops that break a rule."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby

from .evaluate import PlanFault, evaluate
from .problem import Keep, Problem
from .route_report import report_route
from .solution import RELOAD, Route, Solution


def repair(problem: Problem, start: Solution) -> Solution:
    """What can stay of `start`. Frozen routes stay whole, whatever they break."""
    keep = problem.keep or Keep()
    frozen = [r for r in start.routes if (r.day, r.driver) in keep.frozen]
    taken = {(route.day, route.driver) for route in frozen}
    days: dict[int, set[int]] = {}
    for day, customer in [(r.day, c) for r in frozen for c in r.customers]:
        days.setdefault(customer, set()).add(day)

    def may_stay(route: Route, customer: int) -> bool:
        served = days.setdefault(customer, set())
        visit = (route.day, customer)
        needed = (
            served | {route.day} | {d for d in range(problem.days) if (d, customer) in keep.locked}
        )
        if route.day in served or (visit in keep.locked and keep.drivers[visit] != route.driver):
            return False
        if not any(needed <= set(pattern) for pattern in problem.customers[customer].days):
            return False
        served.add(route.day)
        return True

    routes = []
    for route in start.routes:
        if (route.day, route.driver) not in taken | keep.frozen:
            taken.add((route.day, route.driver))
            stops = [stop for stop in route.stops if stop == RELOAD or may_stay(route, stop)]
            routes.append(_trim(problem, _with_stops(route, stops)))
    while True:
        solution = Solution(tuple(route for route in (*frozen, *routes) if route.stops))
        faults = evaluate(problem, solution).faults
        if not any(_relieve(problem, routes, fault) for fault in faults):
            return solution


def _with_stops(route: Route, stops: list[int]) -> Route:
    """The route with these stops, and no empty trip."""
    trips = [list(trip) for empty, trip in groupby(stops, lambda s: s == RELOAD) if not empty]
    return replace(route, stops=tuple(stop for trip in trips for stop in (RELOAD, *trip))[1:])


def _without(route: Route, customer: int) -> Route:
    return _with_stops(route, [stop for stop in route.stops if stop != customer])


def _trim(problem: Problem, route: Route) -> Route:
    locked = problem.keep.locked if problem.keep else frozenset()
    while route.stops and (faults := report_route(problem, route).faults):
        blamed = faults[0].customer
        if blamed is None:
            blamed = min(reversed(route.customers), key=lambda c: (route.day, c) in locked)
        route = _without(route, blamed)
    return route


def _relieve(problem: Problem, routes: list[Route], fault: PlanFault) -> bool:
    """Take off stops that add to a fault of the whole plan. False if there are none."""
    earlier = problem.keep.drivers if problem.keep else {}
    kept = {customer for _, customer in earlier}
    excess = fault.value - fault.limit
    for index, route in enumerate(routes):
        if fault.day not in (None, route.day) or not route.stops:
            continue
        for step in reversed(report_route(problem, route).visits):
            customer = problem.customers[step.place]
            share = 0
            if fault.rule == "stock" and problem.vehicles[route.vehicle].depot == fault.depot:
                share = customer.demand
                if fault.product is not None:
                    share = customer.quantities[fault.product] if customer.quantities else 0
            elif fault.rule == "max_late_stops":
                share = step.late > 0
            elif fault.rule == "max_moved" and step.place in kept:
                share = earlier.get((route.day, step.place)) != route.driver
            if share and excess > 0:
                excess -= share
                routes[index] = _trim(problem, _without(routes[index], step.place))
    return excess < fault.value - fault.limit
