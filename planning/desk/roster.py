"""Who drives what, and what may not change. Every edit gives a new roster."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from ...algorithms.problem import Driver, Problem
from ...algorithms.solution import RELOAD, Route, Solution
from ..assignment import Assignment, Listed

Key = tuple[int, int]  # a day and a route's number
Visit = tuple[int, int]  # a day and a customer
UNSERVED = 0  # in place of a route's number


class Pick(NamedTuple):
    """One of a day's stops, or an unserved customer, whose route and seq are 0."""

    route: int
    seq: int
    customer: int


@dataclass(frozen=True)
class Roster:
    """Routes by day and number. A route all of whose stops are locked is a locked route."""

    routes: Mapping[Key, Route]
    locked: frozenset[Visit] = frozenset()
    lost: frozenset[tuple[int, Driver]] = frozenset()  # trucks that cannot run on a day
    used: frozenset[Key] = field(default=frozenset(), compare=False)  # numbers not to give again

    @classmethod
    def of(cls, given: Assignment) -> Roster:
        pairs = zip(given.numbers, given.solution.routes, strict=True)
        return cls({}, given.locked).with_routes({(r.day, number): r for number, r in pairs})

    @property
    def solution(self) -> Solution:
        return Solution(tuple(self.routes.values()))

    @property
    def assignment(self) -> Assignment:
        return Assignment(self.solution, tuple(number for _, number in self.routes), self.locked)

    @property
    def frozen(self) -> frozenset[tuple[int, Driver]]:
        """The trucks that can take no further stop on a day: the lost, and the locked."""
        return self.lost | {(r.day, r.driver) for r in self.routes.values() if self.is_locked(r)}

    def of_day(self, day: int) -> dict[int, Route]:
        return {number: route for (own, number), route in self.routes.items() if own == day}

    def is_locked(self, route: Route) -> bool:
        return bool(route.stops) and self.locked.issuperset(visits_of(route))

    def next_number(self, day: int) -> int:
        return max((number for own, number in self.used if own == day), default=0) + 1

    def idle(self, problem: Problem, day: int, kind: int) -> list[int]:
        """Which vehicles of a kind stand ready with no route."""
        busy = {route.driver for route in self.of_day(day).values()}
        busy |= {driver for when, driver in self.lost if when == day}
        count = min(problem.vehicles[kind].count, len(problem.customers) + len(busy))
        return [unit for unit in range(count) if Driver(kind, unit) not in busy]

    def with_routes(self, changed: Mapping[Key, Route]) -> Roster:
        """With some routes replaced. An empty route goes, and so does the lock of no stop."""
        merged = sorted({**self.routes, **changed}.items())
        routes = {key: route for key, route in merged if route.customers}
        served = {visit for route in routes.values() for visit in visits_of(route)}
        return replace(
            self, routes=routes, locked=self.locked & served, used=self.used.union(routes)
        )

    def with_solution(self, solution: Solution) -> Roster:
        """With a solver's routes. Drivers keep their numbers, and new ones get new numbers."""
        numbers = {(route.day, route.driver): key[1] for key, route in self.routes.items()}
        last = {route.day: self.next_number(route.day) - 1 for route in solution.routes}
        routes = {}
        for route in solution.routes:
            if not (number := numbers.get((route.day, route.driver))):
                number = last[route.day] = last[route.day] + 1
            routes[route.day, number] = route
        return replace(self, routes={}).with_routes(routes)

    def with_locks(self, visits: Iterable[Visit], locked: bool) -> Roster:
        locks = self.locked.union(visits) if locked else self.locked.difference(visits)
        return replace(self, locked=locks).with_routes({})

    def without(self, day: int, picks: Collection[Pick]) -> dict[Key, Route]:
        """The routes that some stops are on, as they would be without them."""
        routes = {}
        for number in {pick.route for pick in picks} - {UNSERVED}:
            route = self.routes[day, number]
            gone = {position(route, pick.seq) for pick in picks if pick.route == number}
            stops = (stop for at, stop in enumerate(route.stops) if at not in gone)
            routes[day, number] = with_stops(route, stops)
        return routes


def routes_of(truckless: Iterable[Listed]) -> dict[Key, Route]:
    """Routes whose kind of vehicle is gone, and whose customers must still be accounted for."""
    return {(own.day, own.number): Route(own.day, 0, 0, own.stops) for own in truckless}


def visits_of(route: Route) -> Iterator[Visit]:
    """A route's visits, in order."""
    return ((route.day, customer) for customer in route.customers)


def position(route: Route, seq: int) -> int:
    """Where stop number `seq` stands among a route's stops and reloads; past the last, the end."""
    places = [at for at, stop in enumerate(route.stops) if stop != RELOAD]
    return places[seq - 1] if seq <= len(places) else len(route.stops)


def with_stops(route: Route, stops: Iterable[int]) -> Route:
    """The route with these stops, and no empty trip."""
    trips = [list(trip) for empty, trip in groupby(stops, lambda s: s == RELOAD) if not empty]
    return replace(route, stops=tuple(stop for trip in trips for stop in (RELOAD, *trip))[1:])
