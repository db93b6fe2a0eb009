"""The same problem by whole routes: list every route that holds, and choose among them.

This gives far tighter bounds than arcs do, but only a small or tightly timed job can be listed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....jit import lean_kernel
from ...kernels.route import price_route
from ...problem import NEVER, Problem
from ...rules import Rule, rules_used
from ...solution import Route, Solution
from ..common.job import Job, arc_costs
from .form import Form
from .program import Floats, Indices

MOST_CUSTOMERS = 62  # a set of them is the bits of one integer
PATHS_FOR_ROUTE = 3  # unfinished paths allowed for each route that may be listed
# Under these rules, of two paths through the same stops the sooner and cheaper may be the worse.
ORDER_MATTERS = {
    Rule.PICKUPS,
    Rule.WINDOWS,
    Rule.SOFT_WINDOWS,
    Rule.SHELF_LIFE,
    Rule.LIMITS,
    Rule.BREAKS,
}


class Paths(NamedTuple):
    """Beginnings of routes, all of one length."""

    stops: NDArray[np.int32]
    visited: Indices
    clock: Indices
    age: Indices  # the least time since leaving the depot
    load: Indices
    volume: Indices
    cost: Floats


class Batch(NamedTuple):
    """Routes of one kind of vehicle and one length."""

    kind: int
    stops: NDArray[np.int32]
    visited: Indices
    prices: Floats  # [route]: outlay, freshness and late stops


class Listing(Form):
    """Set packing over the listed routes."""

    def __init__(self, job: Job, batches: list[Batch]) -> None:
        super().__init__(job, np.concatenate([np.full(len(b.stops), b.kind) for b in batches]))
        self._visited = np.concatenate([batch.visited for batch in batches])
        self._stops = np.concatenate([batch.stops.ravel() for batch in batches]).astype(np.int64)
        lengths = np.concatenate([np.full(len(b.stops), b.stops.shape[1]) for b in batches])
        self._firsts = np.concatenate([[0], np.cumsum(lengths)])
        self._prices = np.concatenate([batch.prices for batch in batches])
        for column, total in enumerate((self.outlay, self.freshness, self.late_stops)):
            total.append((self.choices, self._prices[:, column]))
        self.finish((self._stops, np.repeat(self.choices, lengths)), self.choices)

    def choices_of(self, solution: Solution) -> list[int]:
        chosen = []
        for route in solution.routes:
            same = (self._visited == sum(1 << s for s in route.stops)) & (
                self.kinds == route.vehicle
            )
            options = np.flatnonzero(same)
            exact = [r.stops == route.stops for r in self.routes_of(options)]
            chosen.append(int(options[np.argmax(exact)]))
        return chosen

    def routes_of(self, chosen: Indices) -> list[Route]:
        spans = (slice(*self._firsts[choice : choice + 2]) for choice in chosen)
        return [
            Route(0, int(kind), 0, tuple(self._stops[span].tolist()))
            for kind, span in zip(self.kinds[chosen], spans, strict=True)
        ]


def list_routes(
    problem: Problem, job: Job, most: int, stopped: Callable[[], bool]
) -> Listing | None:
    """The model by routes, unless there are more than `most` of them, or none."""
    if len(job.sites) > MOST_CUSTOMERS:
        return None
    by_the_hour = job.model.vehicles["duration_rate"].any()
    prune = not by_the_hour and not rules_used(problem) & ORDER_MATTERS
    batches, paths_left = [], PATHS_FOR_ROUTE * most
    for kind in np.flatnonzero(np.diff(job.first_slots)).tolist():
        for paths in _paths(job, kind, prune, paths_left):
            if paths is None or stopped():
                return None
            batches.append(_best_routes(job, kind, paths))
            paths_left -= len(paths.stops)
            most -= len(batches[-1].stops)
            if most < 0:
                return None
    return Listing(job, batches) if batches else None


def _paths(job: Job, kind: int, prune: bool, most: int) -> Iterator[Paths | None]:
    """All paths that pass the quick checks, a length at a time; then None if there are too many."""
    model, sites, size = job.model, job.sites, len(job.sites)
    vehicle = model.vehicles[kind]
    time, costs = model.time[vehicle["matrix"]].astype(np.int64), arc_costs(model, kind)
    back = time[:size, vehicle["finish"]]
    for _ in range(size):  # the quickest way home may pass other customers
        back = np.minimum(back, (time[:size, :size] + sites["unload"] + back).min(axis=1))
    zero, ready = np.zeros(1, np.int64), vehicle["start"] + vehicle["load_time"]
    paths = Paths(np.zeros((1, 0), np.int32), zero, zero + ready, zero, zero, zero, np.zeros(1))
    last = zero + vehicle["home"]
    for _ in range(min(size, vehicle["max_stops"])):
        longer, count = [], 0
        for stop in np.flatnonzero(model.able[:, kind]).tolist():
            site, customer, drive = sites[stop], model.customers[stop], time[last, stop]
            serve, age = np.maximum(paths.clock + drive, site["open"]), paths.age + drive
            load, volume = paths.load + site["demand"], paths.volume + customer["volume"]
            rest = site["unload"] + back[stop]
            fits = (paths.visited >> stop & 1 == 0) & (age <= customer["shelf_life"])
            fits &= (serve <= min(site["due"], vehicle["end"] - rest)) & (
                load <= vehicle["capacity"]
            )
            fits &= (volume <= vehicle["volume"]) & (age + rest <= vehicle["max_time"])
            rows = np.flatnonzero(fits)
            cost = paths.cost[rows] + costs[last[rows], stop]
            if prune:
                kept = _undominated(paths.visited[rows], cost, serve[rows])
                rows, cost = rows[kept], cost[kept]
            count += len(rows)
            if count > most:
                yield None
            stops = np.column_stack([paths.stops[rows], np.full(len(rows), stop, np.int32)])
            times = serve[rows] + site["unload"], age[rows] + site["unload"]
            visited = paths.visited[rows] | 1 << stop
            longer.append(Paths(stops, visited, *times, load[rows], volume[rows], cost))
        if not count:
            return
        paths, most = Paths(*map(np.concatenate, zip(*longer, strict=True))), most - count
        last = paths.stops[:, -1]
        yield paths


def _best_routes(job: Job, kind: int, paths: Paths) -> Batch:
    """Drive each path home, and keep the orders that no other of the same stops beats."""
    prices = np.zeros((len(paths.stops), 3))
    _price_all(job, kind, np.ascontiguousarray(paths.stops), prices)
    rows = np.flatnonzero(np.isfinite(prices[:, 0]))
    _, groups = np.unique(paths.visited[rows], return_inverse=True)
    if job.model.max_late_stops < NEVER:
        groups = groups * (MOST_CUSTOMERS + 1) + prices[rows, 2].astype(np.int64)
    rows = rows[_undominated(groups, prices[rows, 0], -prices[rows, 1] * (not job.linear))]
    return Batch(kind, paths.stops[rows], paths.visited[rows], prices[rows])


def _undominated(groups: Indices, first: Floats, second: Floats | Indices) -> Indices:
    """The rows that no other of their group equals or beats in both figures."""
    ranks = np.unique(second, return_inverse=True)[1]
    order = np.lexsort((ranks, first, groups))
    group_numbers = np.cumsum(np.diff(groups[order], prepend=-1) != 0)
    keys = ranks[order] - group_numbers * len(order)
    return order[np.diff(np.minimum.accumulate(keys), prepend=0) < 0]


@lean_kernel
def _price_all(job: Job, kind: int, stops: NDArray[np.int32], prices: Floats) -> None:
    for row in range(len(stops)):
        price = price_route(job.model, kind, stops[row], stops.shape[1], job.calls)
        prices[row, 0] = price.outlay if price.feasible else np.inf
        prices[row, 1], prices[row, 2] = price.freshness, price.late_stops
