"""Why no vehicle can serve a customer even on a route of its own."""

from __future__ import annotations

from typing import NamedTuple

from ...algorithms.route_report import RouteReport
from ...algorithms.timetable import Fault
from ..job import Job
from ..tables.positions import is_swapped
from ..units import TICKS_PER_MIN
from .words import clock, figure, route_fault

# The rules in the order in which a dispatcher would rule vehicles out.
_ORDER = ("skills", "no_road", "capacity", "volume", "window", "shelf_life", "max_distance")


class Reason(NamedTuple):
    """A cause in two or three words, its numbers, and what would fix it."""

    reason: str
    detail: str
    remedy: str


def cannot_serve_alone(job: Job, customer: int, alone: list[RouteReport]) -> Reason:
    """Explain by the vehicle that comes nearest. Each of `alone` breaks some rule."""

    def rank(fault: Fault) -> int:
        return _ORDER.index(fault.rule) if fault.rule in _ORDER else len(_ORDER)

    def nearness(report: RouteReport) -> tuple[int, int]:
        first = min(report.faults, key=rank)
        return rank(first), first.limit - first.value

    best = max(alone, key=nearness)
    first, *others = sorted(best.faults, key=rank)
    reason, detail, remedy = _explain(job, customer, best, first)
    ruled_out = {min(report.faults, key=rank).rule for report in alone} - {first.rule}
    if ruled_out:
        needs = {"skills": "skills", "no_road": "road access", "window": "time"}
        lacks = sorted({needs.get(rule, rule.replace("_", " ")) for rule in ruled_out})
        detail += f" Other vehicles fall short in {' or '.join(lacks)}."
    if first.rule != "no_road":
        detail += "".join(f" Also: {route_fault(job, best.route, own)}." for own in others)
    return Reason(reason, detail, remedy)


def _explain(job: Job, customer: int, report: RouteReport, fault: Fault) -> Reason:
    own, vehicle = job.customers[customer], job.vehicles[report.route.vehicle]
    rule, value, limit, _ = fault
    at, by = clock(value, True), clock(limit, True)
    lasts, most = figure(value / TICKS_PER_MIN), figure(limit / TICKS_PER_MIN)
    if rule == "skills":
        needed = " and ".join(sorted(own.skills))
        return Reason(
            "no skill",
            f"It needs {needed}, which no vehicle has{' together' * (len(own.skills) > 1)}.",
            f"Add {needed} to a vehicle's skills.",
        )
    if rule == "no_road":
        why = job.travel[report.route.vehicle].why[customer]
        return Reason(
            "no road",
            why or f"There is no way from {job.depots[vehicle.depot].id} to it and back.",
            "Its longitude and latitude look swapped. Exchange them."
            if _looks_swapped(job, customer, vehicle.depot)
            else "Check its coordinates, and the streets or matrix rows that lead to it.",
        )
    if rule in ("capacity", "volume"):
        scale = job.scales.load if rule == "capacity" else job.scales.volume
        need, room = figure(scale.user(value)), figure(scale.user(limit))
        return Reason(
            "too heavy" if rule == "capacity" else "too bulky",
            f"It needs a {rule} of {need}; the largest vehicle for it, {vehicle.id}, has {room}.",
            f"Split the order into rows of at most {room}, or add a larger vehicle.",
        )
    if rule == "window":
        return Reason(
            "closes too early",
            f"It closes at {by}; the earliest that a vehicle can start there is {at}.",
            f"Move its close to {clock(value + TICKS_PER_MIN)[:-3]} or later, start earlier, "
            "or give it a late_cost.",
        )
    if rule == "shelf_life":
        return Reason(
            "would spoil",
            f"Its goods keep {most} min; even driven straight there they are {lasts} min old.",
            "Serve it from a nearer depot, or raise the product's shelf_min.",
        )
    if rule == "max_distance":
        km, most_km = (figure(units / job.problem.scale.km) for units in (value, limit))
        return Reason(
            "too far",
            f"There and back is {km} km; {vehicle.id} may drive {most_km}.",
            f"Raise max_km above {km}, or serve it from a nearer depot.",
        )
    if rule == "max_time":
        return Reason(
            "takes too long",
            f"Serving it alone takes {lasts} min; {vehicle.id} may work {most}.",
            f"Raise max_min above {lasts}, or serve it from a nearer depot.",
        )
    return Reason(
        "outside working hours",
        f"Even for it alone, {vehicle.id} fails: {route_fault(job, report.route, fault)}.",
        "Lengthen the depot's hours, the shift or the break's hours, or move its window earlier.",
    )


def _looks_swapped(job: Job, customer: int, depot: int) -> bool:
    xy = job.case.positions.xy
    return is_swapped(xy[customer], xy[job.problem.depot_place(depot)])
