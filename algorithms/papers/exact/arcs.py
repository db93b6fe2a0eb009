"""The papers' model: a variable for each arc and kind of vehicle, with times and loads.

It has rows for what the papers state. Any other rule of a route, such as a break, enters by
`correct`: a route that the judge refuses is cut off, and one that it prices higher is repriced.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...problem import NEVER, NO_ROAD, Problem
from ...route_report import report_route
from ...solution import Route, Solution
from ..common.job import Job, arc_costs
from .form import Form
from .program import Floats, Indices
from .times import Times

CUTS_IN_ROUND = 50
SLIGHT = 1e-6


class Arcs(Form):
    """Arcs run from `tails` to `heads`. The place after the last customer stands for the depot."""

    def __init__(self, problem: Problem, job: Job) -> None:
        kinds = np.flatnonzero(np.diff(job.first_slots))
        found = np.concatenate([_possible_arcs(job, kind) for kind in kinds], axis=1)
        super().__init__(job, found[0].astype(np.int64))
        self.problem, self.size = problem, len(job.sites)
        self.tails, self.heads, self.drives = found[1:4].astype(np.int64)
        self.vehicles = job.model.vehicles[self.kinds]
        self.entering = np.flatnonzero(self.heads < self.size)
        self.leaving = np.flatnonzero(self.tails < self.size)
        self.starts = np.flatnonzero(self.tails == self.size)
        self.ends = np.flatnonzero(self.heads == self.size)
        self.outlay.append((self.choices, found[4]))
        self.links, self.link_of = np.unique(
            self.tails * (self.size + 1) + self.heads, return_inverse=True
        )
        self._conserve_flow()
        first_detail = self.program.row_count
        for need, room in (("demand", "capacity"), ("volume", "volume")):
            self._carry(job.model.customers[need], self.vehicles[room])
        self._times = Times(self)
        self.program.detail = slice(first_detail, self.program.row_count)
        self._repriced: set[tuple[Route, int]] = set()
        self._surcharge = self.program.columns(self.size, 0, np.inf)
        self.outlay.append((self._surcharge, 1))
        self.finish((self.heads[self.entering], self.entering), self.starts)

    def choices_of(self, solution: Solution) -> list[int]:
        arcs = [self._arcs_of(route) for route in solution.routes]
        return [arc for route in arcs for arc in route]

    def routes_of(self, chosen: Indices) -> list[Route]:
        following = dict(zip(self.tails[chosen].tolist(), self.heads[chosen].tolist(), strict=True))
        routes = []
        for arc in chosen[self.tails[chosen] == self.size]:
            stops = [int(self.heads[arc])]
            while following[stops[-1]] < self.size:
                stops.append(following[stops[-1]])
            routes.append(Route(0, int(self.kinds[arc]), 0, tuple(stops)))
        return routes

    def tighten(self, values: Floats, must_serve: Indices) -> bool:
        """Add rounded capacity cuts, on sets grown greedily from each customer."""
        flow = np.zeros((self.size + 1, self.size + 1))
        np.add.at(flow, (self.tails, self.heads), values[self.choices])
        both = (flow + flow.T)[np.ix_(must_serve, must_serve)]
        demands, room = (
            self.job.sites["demand"][must_serve],
            max(1, self.vehicles["capacity"].max(initial=0)),
        )
        cuts = {}
        for seed in range(len(must_serve)):
            members, tie, inside, load = [seed], both[seed].copy(), 0.0, int(demands[seed])
            worst = (0.01, 0, 0)
            for _ in range(len(must_serve) - 1):
                tie[members[-1]] = -np.inf
                if tie.max() < SLIGHT:
                    break
                members.append(int(tie.argmax()))
                inside, load = inside + tie[members[-1]], load + int(demands[members[-1]])
                tie += both[members[-1]]
                routes = max(1, -(-load // int(room)))
                worst = max(worst, (inside - len(members) + routes, -len(members), routes))
            if worst[2]:
                cuts[tuple(sorted(members[: -worst[1]]))] = worst
        for group in sorted(cuts, key=cuts.__getitem__, reverse=True)[:CUTS_IN_ROUND]:
            customers, routes = must_serve[list(group)], cuts[group][2]
            if 2 * len(group) <= self.size:
                self._limit_inside(customers, len(group) - routes)
            else:  # the same cut, with fewer terms
                entering = np.isin(self.heads, customers) & ~np.isin(self.tails, customers)
                self.program.rows(1, routes, np.inf, (0, np.flatnonzero(entering), 1))
        return bool(cuts)

    def correct(self, values: Floats) -> bool:
        chosen = np.flatnonzero(values[self.choices] > 0.5)
        routes = self.routes_of(chosen)
        corrected = [self._correct_route(route, values) for route in routes]
        looped = np.setdiff1d(
            self.heads[chosen], [self.size, *(s for r in routes for s in r.stops)]
        )
        if len(looped):  # stops that take no time can form a ring that no truck drives
            self._limit_inside(looped, len(looped) - 1)
        return any(corrected) or len(looped) > 0

    def _correct_route(self, route: Route, values: Floats) -> bool:
        arcs, stops, times = self._arcs_of(route), list(route.stops), self._times
        report = report_route(self.problem, route)
        if report.faults:
            self.program.rows(1, 0, len(arcs) - 1, (0, arcs, 1))
            return True
        customers = self.job.model.customers[stops]
        waiting = (report.wait + report.time_in("break")) * self.vehicles["duration_rate"][arcs[0]]
        truths = [
            (waiting, self._surcharge[stops], np.ones(len(stops))),
            (report.late_cost, times.late[stops], times.late_rates[stops]),
            (sum(step.late > 0 for step in report.visits), times.is_late[stops], customers["soft"]),
        ]
        if not self.job.linear:
            lost = customers["perishables"].sum() - report.freshness
            truths.append((lost, times.age[stops], customers["decay"] * times.tick))
        corrected = False
        for index, (truth, columns, factors) in enumerate(truths):
            too_low = values[columns] @ factors < truth - SLIGHT * (1 + truth)
            if too_low and (route, index) not in self._repriced:
                self._repriced.add((route, index))
                least = truth * (1 - len(arcs))
                self.program.rows(1, least, np.inf, (0, columns, factors), (0, arcs, -truth))
                corrected = True
        return corrected

    def _arcs_of(self, route: Route) -> list[int]:
        own = np.flatnonzero(self.kinds == route.vehicle)
        keys = self.links[self.link_of[own]]
        wanted = [
            a * (self.size + 1) + b for a, b in pairwise((self.size, *route.stops, self.size))
        ]
        return list(own[np.searchsorted(keys, wanted)].tolist())

    def _limit_inside(self, customers: Indices, most: int) -> None:
        inside = np.isin(self.tails, customers) & np.isin(self.heads, customers)
        self.program.rows(1, -np.inf, most, (0, np.flatnonzero(inside), 1))

    def _conserve_flow(self) -> None:
        """A vehicle that reaches a customer leaves again (Sharifi and Ahmadi's 3.6)."""
        into = (self.kinds * self.size + self.heads)[self.entering], self.entering, 1
        out = (self.kinds * self.size + self.tails)[self.leaving], self.leaving, -1
        self.program.rows(len(self.job.model.vehicles) * self.size, 0, 0, into, out)

    def _carry(self, needs: Indices, room: Indices) -> None:
        """What is aboard on each link falls by each customer's need, and fits the vehicle (3.7)."""
        if not len(room) or needs.sum() <= room.min():
            return
        unit, arcs = max(1, needs.max()), self.entering
        needs, room = np.append(needs, 0) / unit, np.minimum(room, needs.sum()) / unit
        links, rows = np.unique(self.link_of[arcs], return_inverse=True)
        tails, heads = np.divmod(self.links[links], self.size + 1)
        beyond = self.program.columns(len(links), 0, np.inf)  # for customers after the head
        spare = room[arcs] - needs[self.tails[arcs]] - needs[self.heads[arcs]]
        each = np.arange(len(links))
        self.program.rows(len(links), -np.inf, 0, (each, beyond, 1), (rows, arcs, -spare))
        inner, onward = tails < self.size, arcs[self.tails[arcs] < self.size]
        passed_on = (tails[inner], beyond[inner], -1)
        for_next = (self.tails[onward], onward, -needs[self.heads[onward]])
        self.program.rows(self.size, 0, 0, (heads, beyond, 1), passed_on, for_next)


def _possible_arcs(job: Job, kind: int) -> Floats:
    """Rows of kind, tail, head, drive and cost, for the arcs that some route might use."""
    model, sites, size = job.model, job.sites, len(job.sites)
    vehicle = model.vehicles[kind]
    places = np.ix_([*range(size), vehicle["home"]], [*range(size), vehicle["finish"]])
    drives = model.time[vehicle["matrix"]][places].astype(np.int64)
    ready = vehicle["start"] + vehicle["load_time"]
    leave = np.append(np.maximum(sites["open"], ready) + sites["unload"], ready)
    due = np.minimum(np.append(sites["due"], NEVER), vehicle["end"])
    possible = (drives < NO_ROAD) & (leave[:, None] + drives <= due) & ~np.eye(size + 1, dtype=bool)
    for need, room in (("demand", "capacity"), ("volume", "volume")):
        needs = np.append(model.customers[need], 0)
        possible &= needs[:, None] + needs <= vehicle[room]
    able = np.append(model.able[:, kind], True)
    shelf_lives = np.append(model.customers["shelf_life"], NO_ROAD)
    possible &= able[:, None] & able & (drives <= shelf_lives)
    costs = arc_costs(model, kind)[places]
    costs[:, :size] += vehicle["duration_rate"] * sites["unload"] - sites["revenue"]
    costs[size] += vehicle["fixed_rate"] + vehicle["duration_rate"] * vehicle["load_time"]
    tails, heads = np.nonzero(possible)
    return np.array([np.full(len(tails), kind), tails, heads, drives[possible], costs[possible]])
