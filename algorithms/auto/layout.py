"""A problem laid out as visits, orders and routes, and plans to and from that form."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..kernels.model import Records, build_model
from ..objective import weighs_profit
from ..problem import NEVER, UNLIMITED, Driver, Keep, Problem
from ..rules import Rule, rules_used
from ..solution import RELOAD, Route, Solution
from . import matrices
from .arrays import LINK, LOCKED, NODE, NOWHERE, OPTIONAL, ORDER, REQUIRED, ROUTE, VISIT, Job
from .tuning import Tuning

# Rules that come down to each route's own depots, hours and capacity.
PLAIN_RULES = {
    Rule.DEPOTS,
    Rule.MIXED_FLEET,
    Rule.LOADING,
    Rule.SHIFTS,
    Rule.END_DEPOT,
    Rule.DAY_CHOICE,
    Rule.OPTIONAL,
    Rule.LIMITS,
}
LOADS = (("capacity", "demand"), ("volume", "volume"))

Slot = tuple[int, Driver]  # a day, and who drives


def is_plain(problem: Problem) -> bool:
    """Whether loads and one window a node say all, so that the search needs no `Rules`."""
    vehicles = [vehicle for vehicle in problem.vehicles if vehicle.count]
    if not rules_used(problem) <= PLAIN_RULES or len({v.matrix for v in vehicles}) > 1:
        return False
    return not any(
        v.max_distance < UNLIMITED
        or v.max_stops < len(problem.customers)
        or (v.max_time < NEVER and not _never_waits(problem))
        for v in vehicles
    )


def _never_waits(problem: Problem) -> bool:
    """If no truck can be early, a limit on hours is only an earlier end to the shift."""
    first_start = min(problem.shift(vehicle)[0] for vehicle in problem.vehicles)
    return all(customer.windows[0][0] <= first_start for customer in problem.customers)


class Layout:
    """What all threads share: the job, and the nodes and routes of an empty plan."""

    def __init__(self, problem: Problem, start: Solution, tuning: Tuning) -> None:
        self.problem, self.keep, self.plain = problem, problem.keep or Keep(), is_plain(problem)
        self.model = build_model(problem)
        self.frozen = {
            (r.day, r.driver): r for r in start.routes if (r.day, r.driver) in self.keep.frozen
        }
        self.visits = [
            (day, index)
            for index, customer in enumerate(problem.customers)
            for day in sorted({day for days in customer.days for day in days})
        ]
        self.visit_index = {visit: index for index, visit in enumerate(self.visits)}
        self.slots, closed = self._slots(start)
        known = {driver for _, driver in self.slots} | set(self.keep.drivers.values())
        self.drivers = {driver: index for index, driver in enumerate(sorted(known))}

        time = matrices.least_times(problem)
        cost, rates = matrices.arc_costs(problem, time)
        self.routes = self._routes(rates, closed)
        self.nodes = self._nodes()
        visits = self._visits(time)
        orders, patterns = self._orders(visits, time)
        time_in = matrices.transposed(time)
        cost_in = time_in if cost is time else matrices.transposed(cost)
        nodes, days = self.nodes[: len(visits)], visits["day"]
        self.job = Job(
            *(time, time_in, cost, cost_in, visits, orders, patterns),
            before=matrices.likely_neighbours(time_in, nodes, days, tuning.neighbours, after=False),
            after=matrices.likely_neighbours(time, nodes, days, tuning.neighbours, after=True),
            nearby=matrices.nearest_visits(time, time_in, nodes, tuning.nearby),
        )

    def encode(self, solution: Solution) -> Records:
        """A solution as links. A visit that is doubled or on a wrong day is left out."""
        plan = np.zeros(len(self.nodes), LINK)
        plan["next"] = self.nodes["next"]
        slots = {slot: index for index, slot in enumerate(self.slots)}
        free = dict(self.visit_index)
        for route in solution.routes:
            slot = self.routes[slots[route.day, route.driver]]
            after = slot["head"]
            for before, stop in zip((None, *route.stops), route.stops, strict=False):
                if (visit := free.pop((route.day, stop), None)) is not None:
                    plan["next"][after], plan["reload"][visit] = visit, before == RELOAD
                    after = visit
            plan["next"][after] = slot["tail"]
        return plan

    def decode(self, plan: Records) -> Solution:
        """The solution that some links stand for."""
        routes = dict(self.frozen)
        for index, visits in self.sequences(plan):
            day, driver = self.slots[index]
            stops: list[int] = []
            for visit in visits:
                stops += [RELOAD] * bool(plan["reload"][visit]) + [self.visits[visit][1]]
            routes.setdefault((day, driver), Route(day, *driver, tuple(stops)))
        return Solution(tuple(sorted(routes.values())))

    def sequences(self, plan: Records) -> Iterator[tuple[int, list[int]]]:
        """Each route in use, with its visits in order."""
        following = plan["next"].tolist()
        for index, head in enumerate(self.routes["head"].tolist()):
            visits = []
            while (head := following[head]) < len(self.visits):
                visits.append(head)
            if visits:
                yield index, visits

    def _slots(self, start: Solution) -> tuple[list[Slot], set[Slot]]:
        """Each day's drivers, at most one of a kind per customer; and those closed to change."""
        named = {route.driver for route in start.routes} | set(self.keep.drivers.values())
        usable = set()
        for kind, vehicle in enumerate(self.model.vehicles):
            ready = vehicle["start"] + vehicle["load_time"]
            latest = min(vehicle["end"], vehicle["start"] + vehicle["max_time"])
            if vehicle["start"] <= vehicle["last_load"] and ready <= latest:
                count = int(vehicle["count"])
                usable |= {Driver(kind, u) for u in range(min(count, len(self.problem.customers)))}
                usable |= {d for d in named if d.vehicle == kind and d.unit < count}
        drivers = sorted(usable | {driver for _, driver in self.frozen})
        slots = [(day, driver) for day in range(self.problem.days) for driver in drivers]
        return slots, {s for s in slots if s in self.keep.frozen or s[1] not in usable}

    def _routes(self, rates: list[float], closed: set[Slot]) -> Records:
        routes = np.zeros(len(self.slots), ROUTE)
        routes["head"] = len(self.visits) + 2 * np.arange(len(routes))
        routes["tail"] = routes["head"] + 1
        routes["day"] = [day for day, _ in self.slots]
        routes["kind"] = [driver.vehicle for _, driver in self.slots]
        routes["driver"] = [self.drivers[driver] for _, driver in self.slots]
        routes["frozen"] = [slot in closed for slot in self.slots]
        group = routes["day"].astype(np.int64) * len(rates) + routes["kind"]
        routes["rank"] = np.arange(len(routes)) - np.searchsorted(group, group)
        routes["next_kind"] = np.searchsorted(group, group, side="right")
        vehicles, customers = self.model.vehicles, self.model.customers
        holds = [vehicles[room] / max(customers[size].mean(), 1e-9) for room, size in LOADS]
        routes["roominess"] = np.minimum(np.minimum(*holds), len(customers))[routes["kind"]]
        all_trips = [min(v.capacity * v.trips, UNLIMITED) for v in self.problem.vehicles]
        routes["capacity"] = np.array(all_trips)[routes["kind"]]
        routes["rate"] = np.array(rates)[routes["kind"]]
        routes["feasible"], routes["trips"] = True, 1
        return routes

    def _nodes(self) -> Records:
        nodes = np.zeros(len(self.visits) + 2 * len(self.routes), NODE)
        visits = nodes[: len(self.visits)]
        heads, tails = nodes[len(visits) :: 2], nodes[len(visits) + 1 :: 2]
        visits["place"] = [customer for _, customer in self.visits]
        customers = self.model.customers[visits["place"]]
        visits["route"], visits["is_visit"] = NOWHERE, True
        visits["open"], visits["unload"] = customers["open"], customers["unload"]
        visits["close"] = np.where(customers["soft"], NEVER, customers["close"])

        vehicles = self.model.vehicles[self.routes["kind"]]
        end = vehicles["end"]
        if _never_waits(self.problem) and self.plain:
            end = np.minimum(end, vehicles["start"] + vehicles["max_time"])
        heads["route"] = tails["route"] = np.arange(len(self.routes))
        heads["place"], tails["place"] = vehicles["home"], vehicles["finish"]
        heads["next"], tails["previous"] = self.routes["tail"], self.routes["head"]
        heads["next_place"] = tails["place"]
        heads["departure"] = vehicles["start"] + vehicles["load_time"]
        tails["close"] = tails["latest"] = end
        return nodes

    def _visits(self, time: matrices.Matrix) -> Records:
        problem, keep = self.problem, self.keep
        places = self.nodes["place"][: len(self.visits)]
        customers = self.model.customers[places]
        visits = np.zeros(len(places), VISIT)
        visits["day"] = [day for day, _ in self.visits]
        visits["demand"] = customers["demand"]
        visits["first_sibling"] = np.searchsorted(places, places)
        visits["last_sibling"] = np.searchsorted(places, places, side="right")
        visits["remoteness"] = time[len(problem.customers) :, places].min(axis=0)
        earlier = {visit: self.drivers[driver] for visit, driver in keep.drivers.items()}
        visits["driver"] = [earlier.get(visit, NOWHERE) for visit in self.visits]
        visits["locked"] = [visit in keep.locked for visit in self.visits]
        optional = 0 if weighs_profit(problem.goal) else OPTIONAL
        visits["weight"] = np.where(customers["optional"], optional, REQUIRED)
        visits["weight"] += LOCKED * visits["locked"].astype(np.int64)
        return visits

    def _orders(self, visits: Records, time: matrices.Matrix) -> tuple[Records, Records]:
        rows: list[tuple[int, int, int, int, bool]] = []
        patterns: list[int] = []
        reachable = self._reachable_alone(time)
        for index, customer in enumerate(self.problem.customers):
            days = sorted({day for option in customer.days for day in option})
            choice = len(customer.days) > 1
            for group in [days] if choice else [[day] for day in days]:
                options = [set(option) for option in customer.days] if choice else [set(group)]
                locked = {day for day in group if (day, index) in self.keep.locked}
                options = [option for option in options if locked <= option] or options
                first = self.visit_index[group[0], index]
                visits["order"][first : first + len(group)] = len(rows)
                planned = any((day, index) in self.keep.drivers for day in group)
                visits["planned"][first : first + len(group)] = planned
                span = (first, first + len(group), len(patterns), len(patterns) + len(options))
                rows.append((*span, not reachable[first]))
                patterns += [sum(1 << group.index(day) for day in option) for option in options]
        return np.array(rows, ORDER), np.array(patterns, np.int64)

    def _reachable_alone(self, time: matrices.Matrix) -> Records:
        nodes = self.nodes[: len(self.visits)]
        places = nodes["place"]
        reachable = np.zeros(len(nodes), np.bool_)
        for route in self.routes[np.unique(self.routes["kind"], return_index=True)[1]]:
            head, tail = self.nodes[route["head"]], self.nodes[route["tail"]]
            arrival = time[head["place"], places].astype(np.int64) + head["departure"]
            back = (
                np.maximum(arrival, nodes["open"]) + nodes["unload"] + time[places, tail["place"]]
            )
            fits = self.model.customers["demand"] <= self.model.vehicles["capacity"][route["kind"]]
            fits &= self.model.able[:, route["kind"]]
            reachable |= fits[places] & (arrival <= nodes["close"]) & (back <= tail["close"])
        return reachable
