"""An assignment table, such as today's routes or an edited stops layer, as a Solution."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..algorithms.route_report import report_route
from ..algorithms.solution import RELOAD, Route, Solution
from ..errors import InputError
from ..monitor import Monitor
from .files import reading_file
from .job import Job
from .limits import MAX_TABLE_MB, MAX_VEHICLES
from .options import Source, split_layer
from .picking import choices_in, keep_picked
from .result import Plan, check_format
from .tables import values
from .tables.case import Case
from .tables.days import DAILY, day_label
from .tables.lookup import Lookup, listed
from .tables.row import Row
from .tables.table import Reading, Table


class Dropped(NamedTuple):
    """A row for a customer or day that the job no longer has."""

    day: str
    route: str
    customer: str


@dataclass(frozen=True)
class Assignment:
    """Routes as the user gave them. `numbers` has one for each of the solution's routes.

    Visits are (day, customer). `lost` holds the routes whose vehicle the job no longer has.
    """

    solution: Solution
    numbers: tuple[int, ...]
    locked: frozenset[tuple[int, int]] = frozenset()
    dropped: tuple[Dropped, ...] = ()
    lost: tuple[Listed, ...] = ()


@dataclass
class Listed:
    """A route as the table lists it, before it has a vehicle of its own."""

    day: int
    number: int
    stops: tuple[int, ...]
    vehicle: int | None
    unit: int | None


@dataclass
class Listing:
    """All that an assignment table says. Reading it needs no travel times."""

    routes: list[Listed] = field(default_factory=list)
    locked: set[tuple[int, int]] = field(default_factory=set)
    dropped: list[Dropped] = field(default_factory=list)
    lost: list[Listed] = field(default_factory=list)


def read_assignment(
    job: Job, table: Any, monitor: Monitor | None = None, lenient: bool = False
) -> Assignment:
    """Read an assignment table, a Plan or a saved plan.

    Unknown customers, days and vehicles are errors, or if `lenient` go to `dropped` and `lost`.
    """
    reading = Reading(monitor or Monitor(), None, job.inputs.encoding, job.inputs.decimal)
    listing = read_listing(job.case, table, reading, lenient)
    reading.finish()
    return assign(job, listing)


def read_listing(
    case: Case, source: Any, reading: Reading, lenient: bool = False, pick: str | None = None
) -> Listing:
    """Read the table's rows, leaving its errors in `reading`."""
    _refuse_newer(source)
    source = choices_in(source) if pick else source
    table = reading.open("assignment", source.stops if isinstance(source, Plan) else source)
    if table:
        keep_picked(table, pick)
    needed = ["route", "customer", *["day"] * (len(case.days) > 1)]
    if table and "route" not in table.columns and "vehicle" in table.columns:
        table.columns["route"] = table.columns["vehicle"]
    if not table or not case.customers or (lenient and not table.rows):
        return Listing()
    return _Reader(case, table, lenient).read() if table.require(*needed) else Listing()


def _refuse_newer(source: Any) -> None:
    data = source.data if isinstance(source, Source) else source
    if isinstance(data, str | os.PathLike) and (path := split_layer(data)[0]).suffix == ".gpkg":
        with reading_file(path, MAX_TABLE_MB, "Assignment: "):
            check_format(path)


class _Reader:
    def __init__(self, case: Case, table: Table, lenient: bool) -> None:
        self._case, self._table, self._lenient = case, table, lenient
        self._places = Lookup([c.id for c in case.customers], [c.name for c in case.customers])
        self._depots = Lookup([d.id for d in case.depots], [d.name for d in case.depots])
        self._vehicles = Lookup([vehicle.id for vehicle in case.vehicles])
        self._listing = Listing()

    def read(self) -> Listing:
        groups: dict[tuple[int, str], list[tuple[Row, int]]] = defaultdict(list)
        routeless = []
        for row in self._table.rows:
            row.id = row.text("customer")
            if not row.has("route"):
                routeless.append(row.id)
                continue
            if row.text("route").startswith("#") and row.text("route")[1:2].isalpha():
                row.fault("route", "is a spreadsheet's error. Write the route's number.")
            days, stop = self._days(row), self._stop(row)
            if stop is None or not days:
                self._listing.dropped.append(Dropped(row.text("day"), row.text("route"), row.id))
                continue
            locked = row.parse("locked", values.flag, False)
            label = values.fold(row.cell("route")).removesuffix(".0")
            for day in days:
                groups[day, label].append((row, stop))
                self._listing.locked |= {(day, stop)} if locked and stop != RELOAD else set()
        if routeless:
            self._table.warn(f"{listed(routeless)}: no route is given, so they are on none.")
        for day in range(len(self._case.days)):
            labels = [label for own, label in groups if own == day]
            for label, number in zip(labels, _route_numbers(labels), strict=True):
                self._add_route(day, number, groups[day, label])
        return self._listing

    def _days(self, row: Row) -> list[int]:
        days = self._case.days
        if not row.has("day") and len(days) == 1:
            return [0]
        try:
            label = day_label(row.cell("day"), days)
        except InputError:
            label = ""
        if label == DAILY or label in days:
            return [index for index, own in enumerate(days) if label in (own, DAILY)]
        if not (self._lenient and label):
            row.fault("day", f"is not a day of this job. Write one of {', '.join(days)}.")
        return []

    def _stop(self, row: Row) -> int | None:
        """A customer, or a call at a depot."""
        found = self._places.find(row.id)
        is_customer = found is not None and self._places.ids[found] == row.id
        if not is_customer and row.id in self._depots.ids:
            return RELOAD
        if found is None and self._depots.find(row.id) is not None:
            return RELOAD
        if found is None and not (self._lenient and row.id):
            row.fault("customer", "is not among the customers. Correct the id, or remove the row.")
        return found

    def _add_route(self, day: int, number: int, rows: list[tuple[Row, int]]) -> None:
        places = [row.signed("seq", np.inf) for row, _ in rows]
        if "seq" in self._table.columns and (len(set(places)) < len(places) or np.inf in places):
            self._table.warn(
                f"route {number} ({self._case.days[day]}) has equal or empty seq values. "
                "Equal ones keep the table's order, and empty ones go last."
            )
        rows = [rows[index] for index in np.argsort(places, kind="stable")]
        stops: list[int] = []
        trip = 0
        for row, stop in rows:
            own_trip = row.whole("trip", trip, 0, 1000)
            if stops and stops[-1] != RELOAD and (stop == RELOAD or own_trip > trip):
                stops.append(RELOAD)
            stops += [stop] * (stop != RELOAD)
            trip = max(trip, own_trip)
        if not stops:
            return
        route = Listed(day, number, tuple(stops[:-1] if stops[-1] == RELOAD else stops), None, None)
        known = self._give_vehicle(route, [row for row, _ in rows])
        (self._listing.routes if known else self._listing.lost).append(route)

    def _give_vehicle(self, route: Listed, rows: list[Row]) -> bool:
        """A stop that was moved by hand still names its old vehicle, so most rows decide."""
        named = Counter(row.text("vehicle") for row in rows if row.has("vehicle"))
        if not named:
            label = rows[0].text("route")
            route.vehicle = None if label.isdigit() else self._vehicles.find(label)
            return True
        name = named.most_common(1)[0][0]
        rows = [row for row in rows if row.text("vehicle") == name]
        if len(named) > 1:
            self._table.warn(
                f"route {route.number} ({self._case.days[route.day]}) names the vehicles "
                f"{listed(named)}. It is given to {name}, which most of its stops name."
            )
        route.vehicle = self._vehicles.find(name)
        drivers = Counter(row.whole("driver", 0, 1, 100 * MAX_VEHICLES) for row in rows)
        if driver := drivers.most_common(1)[0][0]:
            route.unit = driver - 1
        if route.vehicle is None and not self._lenient and self._vehicles.ids:
            rows[0].fault("vehicle", f"is not known. Use one of {listed(self._vehicles.ids)}.")
        return route.vehicle is not None


def _route_numbers(labels: list[str]) -> list[int]:
    """Routes keep their own numbers; routes with names are numbered in the table's order."""
    own = [int(label) if label.isdecimal() and len(label) < 10 else 0 for label in labels]
    return own if all(own) and len(set(own)) == len(own) else list(range(1, len(labels) + 1))


def assign(job: Job, listing: Listing) -> Assignment:
    """Give every route a vehicle and a driver of its own."""
    routes = sorted(listing.routes, key=lambda route: (route.day, route.number))
    for day in range(len(job.days)):
        _choose_vehicles(job, [route for route in routes if route.day == day])
    taken: dict[tuple[int, int], set[int]] = defaultdict(set)
    units: dict[int, int] = {}
    # The fuller route keeps a driver whom two routes name.
    for index, route in sorted(enumerate(routes), key=lambda pair: -len(pair[1].stops)):
        drivers = taken[route.day, route.vehicle or 0]
        if route.unit is not None and route.unit not in drivers:
            drivers.add(units.setdefault(index, route.unit))
    for index, route in enumerate(routes):
        drivers = taken[route.day, route.vehicle or 0]
        drivers.add(units.setdefault(index, min(set(range(len(drivers) + 1)) - drivers)))
    solution = (Route(r.day, r.vehicle or 0, units[i], r.stops) for i, r in enumerate(routes))
    return Assignment(
        Solution(tuple(solution)),
        tuple(route.number for route in routes),
        frozenset(listing.locked),
        tuple(listing.dropped),
        tuple(listing.lost),
    )


def _choose_vehicles(job: Job, routes: list[Listed]) -> None:
    """Match routes that name no vehicle to those left: fewest faults, then least driving."""
    open_routes = [route for route in routes if route.vehicle is None]
    if not open_routes or len(job.vehicles) == 1:
        return
    from scipy.optimize import linear_sum_assignment

    merit = np.empty((len(open_routes), len(job.vehicles)))
    for index, kind in np.ndindex(merit.shape):
        route = open_routes[index]
        report = report_route(job.problem, Route(route.day, kind, 0, route.stops))
        merit[index, kind] = 1e12 * len(report.faults) + report.drive + report.cost
    used = Counter(route.vehicle for route in routes)
    free = [
        kind
        for kind, vehicle in enumerate(job.vehicles)
        for _ in range(min(vehicle.count - used[kind], len(open_routes)))
    ]
    matched = dict(zip(*linear_sum_assignment(merit[:, free]), strict=True))
    for index, route in enumerate(open_routes):
        route.vehicle = free[matched[index]] if index in matched else int(merit[index].argmin())
