"""One route's rows in each layer."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from ...algorithms.evaluate import PlanFault
from ...algorithms.route_report import RouteReport
from ...algorithms.timetable import Step
from ..job import Drive, Job
from .words import clock, figure, minutes, plan_fault, route_fault, windows_text

Row = dict[str, Any]
_KINDS = {"load": "load", "drive": "drive", "serve": "unload", "break": "break"}


def drives_of(report: RouteReport) -> list[Drive]:
    """Each drive of a route, in order."""
    places = [report.steps[0].place, *(s.place for s in report.steps if s.kind == "drive")]
    return [(report.route.vehicle, start, end) for start, end in pairwise(places)]


def point(job: Job, place: int) -> Any:
    """Where a customer or depot is, if that is known."""
    x, y = job.case.positions.xy[place]
    return shapely.Point(x, y) if math.isfinite(x) else None


class RouteRows:
    """Tells one judged route as rows of routes, legs, stops, steps, timeline and cargo."""

    def __init__(
        self,
        job: Job,
        report: RouteReport,
        number: int,
        paths: dict[Drive, Any],
        shared_faults: Sequence[PlanFault],
        locked: Collection[tuple[int, int]],
    ) -> None:
        self._job, self._report, self._paths, self._locked = job, report, paths, locked
        self._route = report.route
        self._vehicle = job.vehicles[self._route.vehicle]
        self._key = {"day": job.days[self._route.day], "route": number}
        self._who = {"vehicle": self._vehicle.id, "driver": self._route.unit + 1}
        # Each step with the stop that it leads to and its trip.
        self._steps: list[tuple[Step, int, int]] = []
        seq, trip = 1, 0
        for step in report.steps:
            trip += step.kind == "load"
            self._steps.append((step, seq, trip))
            seq += step.kind == "serve"
        self._problems = [(f.customer, route_fault(job, self._route, f)) for f in report.faults]
        self._problems += [
            (fault.customer, plan_fault(job, fault))
            for fault in shared_faults
            if self._shares_in(fault)
        ]

    def rows(self) -> dict[str, list[Row]]:
        legs, steps = self._legs()
        layers = {
            "routes": [self._summary([leg["geometry"] for leg in legs])],
            "legs": legs,
            "stops": list(self._stops()),
            "steps": steps,
            "timeline": list(self._timeline()),
            "cargo": list(self._cargo()),
        }
        return {name: [self._key | row for row in rows] for name, rows in layers.items()}

    def _shares_in(self, fault: PlanFault) -> bool:
        if fault.day != self._route.day:
            return False
        if fault.customer is not None:
            return fault.customer in self._route.customers
        if fault.rule == "max_late_stops":
            return any(visit.late for visit in self._report.visits)
        return fault.depot == self._vehicle.depot

    def _summary(self, lines: list[Any]) -> Row:
        job, report, vehicle = self._job, self._report, self._vehicle
        customers = [job.problem.customers[stop] for stop in self._route.customers]
        perishables = sum(len(customer.shelf_lives) for customer in customers)
        return self._who | {
            "depot": job.depots[vehicle.depot].id,
            "end_depot": job.depots[vehicle.end_depot].id,
            "stops": len(customers),
            "load": job.scales.load.user(report.load),
            "start_time": clock(report.start),
            "end_time": clock(report.end),
            "drive_min": minutes(report.drive),
            "unload_min": minutes(report.time_in("serve")),
            "wait_min": minutes(report.wait),
            "load_min": minutes(report.time_in("load")),
            "break_min": minutes(report.time_in("break")),
            "late_min": minutes(sum(visit.late for visit in report.visits)),
            "total_min": minutes(report.duration),
            "km": self._km(report.distance),
            "cost": round(report.cost, 2),
            "revenue": round(report.revenue, 2),
            "freshness": round(report.freshness / perishables, 4) if perishables else None,
            "trips": self._steps[-1][2],
            "capacity": vehicle.capacity if vehicle.capacity < math.inf else None,
            "volume": job.scales.volume.user(sum(customer.volume for customer in customers)),
            "problems": "; ".join(
                dict.fromkeys(
                    text if customer is None else f"{job.ids[customer]}: {text}"
                    for customer, text in self._problems
                )
            ),
            "geometry": _joined(lines),
        }

    def _legs(self) -> tuple[list[Row], list[Row]]:
        """A leg ends at a stop, so one that reloads on its way is two drives."""
        drives = [(step, seq) for step, seq, _ in self._steps if step.kind == "drive"]
        parts: dict[int, list[tuple[Drive, int, int]]] = {}
        for (step, seq), drive, distance in zip(
            drives, drives_of(self._report), self._report.distances, strict=True
        ):
            parts.setdefault(seq, []).append((drive, step.end - step.start, distance))
        legs, directions, ids = [], [], self._job.ids
        for seq, own in parts.items():
            legs.append(
                {
                    "seq": seq,
                    "from_id": ids[own[0][0][1]],
                    "to_id": ids[own[-1][0][2]],
                    "via": ids[own[0][0][2]] if len(own) > 1 else "",
                    "drive_min": minutes(sum(ticks for _, ticks, _ in own)),
                    "km": self._km(sum(distance for _, _, distance in own)),
                    "geometry": _joined([self._paths[drive].line for drive, _, _ in own]),
                }
            )
            turns = (row for drive, ticks, _ in own for row in self._turns(drive, ticks))
            directions += [row | {"seq": seq, "step": at} for at, row in enumerate(turns, 1)]
        return legs, directions

    def _turns(self, drive: Drive, ticks: int) -> Iterator[Row]:
        """The streets of a drive, which share its time as speed and traffic have made it."""
        steps = self._paths[drive].steps
        usual_s = sum(step.seconds for step in steps) or 1.0
        for step in steps:
            yield {
                "turn": step.turn,
                "exit": step.exit,
                "street": step.name or "",
                "km": round(step.metres / 1000, 3),
                "drive_min": minutes(ticks * step.seconds / usual_s),
            }

    def _stops(self) -> Iterator[Row]:
        job, arrived = self._job, 0
        for step, seq, trip in self._steps:
            arrived = step.end if step.kind == "drive" else arrived
            if step.kind != "serve":
                continue
            own, lives = job.customers[step.place], job.problem.customers[step.place].shelf_lives
            problems = [text for customer, text in self._problems if customer == step.place]
            fresh = [max(0.0, 1 - step.age / life) for life in lives]
            yield self._who | {
                "seq": seq,
                "trip": trip,
                "customer": own.id,
                "name": own.name,
                "arrive": clock(arrived),
                "serve": clock(step.start),
                "depart": clock(step.end),
                "wait_min": minutes(step.start - step.ready),
                "late_min": minutes(step.late),
                "load": job.scales.load.user(self._report.aboard[seq - 1]),
                "snap_m": round(float(job.travel[self._route.vehicle].snap_m[step.place]), 1),
                "locked": (self._route.day, step.place) in self._locked,
                "problems": "; ".join(dict.fromkeys(problems + self._overload(seq))),
                "windows": windows_text(own.windows),
                "demand": round(own.demand, 6),
                "pickup": own.pickup,
                "unload_min": minutes(step.end - step.start),
                "revenue": round(own.revenue, 2),
                "freshness": round(sum(fresh) / len(fresh), 4) if fresh else None,
                "geometry": point(job, step.place),
            }

    def _overload(self, seq: int) -> list[str]:
        """What is wrong at a stop whose returns do not fit."""
        aboard = self._report.aboard[seq - 1]
        collects = self._job.customers[self._route.customers[seq - 1]].pickup
        if not collects or aboard <= self._job.problem.vehicles[self._route.vehicle].capacity:
            return []
        return [f"overloaded: leaves with {figure(self._job.scales.load.user(aboard))}"]

    def _timeline(self) -> Iterator[Row]:
        for step, seq, _ in self._steps:
            spans = (("wait", step.ready, step.start), (_KINDS[step.kind], step.start, step.end))
            for kind, start, end in spans:
                if end > start or kind != "wait":
                    yield {
                        "seq": seq,
                        "kind": kind,
                        "place": self._job.ids[step.place],
                        "start_time": clock(start),
                        "end_time": clock(end),
                        "start_min": minutes(start),
                        "end_min": minutes(end),
                    }

    def _cargo(self) -> Iterator[Row]:
        weights = {product.id: product.weight for product in self._job.case.products}
        for step, seq, trip in self._steps:
            if step.kind != "serve":
                continue
            own = self._job.customers[step.place]
            items = [(name, units, units * weights[name]) for name, units in own.quantities.items()]
            if (plain := round(own.demand - sum(weight for _, _, weight in items), 6)) > 0:
                items.append(("", plain, plain))
            for product, quantity, weight in items:
                where = {"trip": trip, "seq": seq, "customer": own.id}
                yield where | {"product": product, "quantity": quantity, "weight": round(weight, 6)}

    def _km(self, distance: int) -> float:
        return round(distance / self._job.problem.scale.km, 3)


def _joined(lines: list[Any]) -> Any:
    """Lines that follow one another, as one."""
    if len(lines) == 1:
        return lines[0]
    points = shapely.get_coordinates(lines)
    if not len(points):
        return None
    moves = np.r_[True, (np.diff(points, axis=0) != 0).any(axis=1)]
    return shapely.LineString(points[moves] if moves.sum() > 1 else points[:2])
