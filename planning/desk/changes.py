"""What differs between two rosters, in the words that drivers need to hear."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...algorithms.solution import Route
from ..assignment import Dropped
from ..job import Job
from ..plan_rows import records
from ..result import Plan
from .roster import Roster, Visit, visits_of


class Change(NamedTuple):
    """One change. A route of 0 is none; a change to a whole route names no customer."""

    day: str
    change: str  # added, cancelled, moved, unserved, reordered, vehicle
    customer: str
    name: str
    from_route: int
    to_route: int
    detail: str


def list_changes(
    job: Job, before: Roster, after: Roster, dropped: Sequence[Dropped] = ()
) -> list[Change]:
    """Every visit that came, went or changed route, and every route with a new order or truck."""
    changes = [*_visits(job, before, after), *_routes(job, before, after)]
    for day, route, customer in dropped:
        number = int(route) if route.isdecimal() and len(route) < 10 else 0
        detail = f"{customer} is no longer in the job, and is off route {route}."
        changes.append(Change(day, "cancelled", customer, "", number, 0, detail))
    return sorted(changes, key=lambda own: (*job.days, own.day).index(own.day))


def changes_in(plan: Plan) -> list[Change]:
    """How a plan differed from the one that it was started from, if it had one."""
    table = plan.extra_layers.get("changes")
    rows = [] if table is None else records(table)
    return [Change._make(row[name] for name in Change._fields) for row in rows]


def tally(changes: Sequence[Change]) -> str:
    """Some changes in one sentence."""
    words = {
        "added": "added",
        "cancelled": "cancelled",
        "moved": "moved",
        "unserved": "no longer served",
        "reordered": "{} in a new order",
        "vehicle": "{} on another vehicle",
    }
    kinds = [change.change for change in changes]
    counts = {word: kinds.count(kind) for kind, word in words.items() if kind in kinds}
    parts = [f"{n} {word.format('routes' if n > 1 else 'route')}" for word, n in counts.items()]
    return f"Changes: {', '.join(parts) or 'none'}."


def _where(roster: Roster) -> dict[Visit, int]:
    return {visit: key[1] for key, route in roster.routes.items() for visit in visits_of(route)}


def _visits(job: Job, before: Roster, after: Roster) -> Iterator[Change]:
    old, new = _where(before), _where(after)
    left = sorted(old.keys() - new.keys())
    for visit in sorted(visit for visit in new if old.get(visit) != new[visit]):
        day, customer = visit
        source = visit if visit in old else next((v for v in left if v[1] == customer), None)
        if source is None:
            yield _change(job, visit, "added", 0, new[visit], f"is added to route {new[visit]}")
            continue
        when = ""
        if source != visit:
            left.remove(source)
            when = f" ({job.days[source[0]]})"
        told = f"moves from route {old[source]}{when} to route {new[visit]}"
        yield _change(job, visit, "moved", old[source], new[visit], told)
    for visit in left:
        day, customer = visit
        due = any(day in days for days in job.customers[customer].days)
        kind, why = ("unserved", "is not served") if due else ("cancelled", "is not due that day")
        yield _change(job, visit, kind, old[visit], 0, f"{why}, and is off route {old[visit]}")


def _change(job: Job, visit: Visit, kind: str, old: int, new: int, told: str) -> Change:
    own = job.customers[visit[1]]
    detail = f"{own.name or own.id} {told}."
    return Change(job.days[visit[0]], kind, own.id, own.name, old, new, detail)


def _routes(job: Job, before: Roster, after: Roster) -> Iterator[Change]:
    for (day, number), route in after.routes.items():
        if (old := before.routes.get((day, number))) is None:
            continue
        if old.driver != route.driver:
            detail = f"Route {number} passes from {_truck(job, old)} to {_truck(job, route)}."
            yield Change(job.days[day], "vehicle", "", "", number, number, detail)
        both = set(old.customers) & set(route.customers)
        if [c for c in old.customers if c in both] != [c for c in route.customers if c in both]:
            detail = f"Route {number} has its stops in a new order."
            yield Change(job.days[day], "reordered", "", "", number, number, detail)


def _truck(job: Job, route: Route) -> str:
    return f"{job.vehicles[route.vehicle].id} {route.unit + 1}"
