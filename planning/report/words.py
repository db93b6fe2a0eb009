"""The solvers' whole numbers and broken rules, in the user's units and words."""

from __future__ import annotations

import math

from ...algorithms.evaluate import PlanFault
from ...algorithms.solution import Route
from ...algorithms.timetable import Fault
from ..job import Job
from ..tables.records import Span
from ..tables.times import clock_text
from ..units import TICKS_PER_MIN, TICKS_PER_S


def minutes(ticks: float) -> float:
    """Ticks as minutes, to a hundredth."""
    return round(ticks / TICKS_PER_MIN, 2)


def clock(ticks: float, short: bool = False) -> str:
    """Ticks as a time of day."""
    return clock_text(ticks / TICKS_PER_S, short)


def figure(value: float) -> str:
    """A number for a sentence: to two decimals, or more if it would look like nothing."""
    if 0 < abs(value) < 0.01:
        return f"{value:.2g}"
    return f"{value:.2f}".rstrip("0").rstrip(".")


def windows_text(windows: tuple[Span, ...]) -> str:
    """Windows as they are written in a table; nothing for a customer who is always open."""
    return "; ".join(
        f"{clock_text(opens, True)}-{clock_text(closes, True) if closes < math.inf else ''}"
        for opens, closes in windows
        if opens or closes < math.inf
    )


def route_fault(job: Job, route: Route, fault: Fault) -> str:
    """A rule that a route breaks, with its numbers."""
    rule, value, limit, customer = fault
    vehicle, scales, per_km = job.vehicles[route.vehicle], job.scales, job.problem.scale.km
    if rule == "skills" and customer is not None:
        lacking = ", ".join(sorted(job.customers[customer].skills - vehicle.skills))
        return f"needs {lacking}, which {vehicle.id} lacks"
    if rule == "no_road":
        why = "" if customer is None else job.travel[route.vehicle].why[customer].rstrip(".")
        return f"no road ({why})" if why else "no road between it and the stop next to it"
    at, by = clock(value, True), clock(limit, True)
    lasts, most = figure(value / TICKS_PER_MIN), figure(limit / TICKS_PER_MIN)
    load, capacity, volume, room = (
        figure(scale.user(amount)) for scale in scales[:2] for amount in (value, limit)
    )
    return {
        "window": f"{figure((value - limit) / TICKS_PER_MIN)} min late: at {at}, closed at {by}",
        "shelf_life": f"goods {lasts} min old, past their shelf life of {most}",
        "break": f"the break starts at {at}, after its latest start of {by}",
        "depot_hours": f"loading starts at {at}, after the depot's last start of {by}",
        "shift": f"back at {at}, after the shift or depot ends at {by}",
        "max_time": f"works {lasts} min, over the limit of {most}",
        "capacity": f"overloaded: {load} on board, over the capacity of {capacity}",
        "volume": f"overloaded: a volume of {volume}, over the {room} that fits",
        "max_distance": f"{figure(value / per_km)} km, over the limit of {figure(limit / per_km)}",
        "max_stops": f"{value} stops, over the limit of {limit}",
        "trips": f"{value} trips, over the limit of {limit}",
        "fleet": f"needs {vehicle.id} number {value}, but the fleet has {limit}",
    }[rule]


def plan_fault(job: Job, fault: PlanFault) -> str:
    """A rule that the routes break together."""
    day = "" if fault.day is None else job.days[fault.day]
    if fault.rule == "stock" and fault.depot is not None:
        scale = job.scales.load if fault.product is None else job.scales.quantity
        what = "" if fault.product is None else f" of {job.case.products[fault.product].id}"
        return (
            f"out of stock: depot {job.depots[fault.depot].id} sends "
            f"{figure(scale.user(fault.value))}{what} but has {figure(scale.user(fault.limit))}"
        )
    return {
        "doubled": f"doubled: visited {fault.value} times on {day}",
        "wrong_day": f"wrong day: not due on {day}",
        "fleet": f"one vehicle has {fault.value} routes on {day}",
        "max_late_stops": f"{fault.value} late stops on {day}, over the cap of {fault.limit}",
        "locked": "locked to another driver",
        "max_moved": f"{fault.value} visits moved, over the limit of {fault.limit}",
    }[fault.rule]
