"""Plan again from an earlier plan, after its customers, trucks or streets have changed."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...errors import InputError
from ...monitor import Monitor
from ..assignment import Listing, assign, read_listing
from ..job import Job, prepare, read_tables
from ..layout import INFO_LAYER
from ..options import Inputs, Search, paths_of, split_layer
from ..report import build_plan
from ..result import Plan, read_plan
from ..search import Found
from ..tables.days import day_label
from ..tables.layers import layer_kinds
from ..tables.table import listed
from .changes import Change, list_changes, tally
from .edits import lose_trucks
from .optimising import optimise
from .roster import Key, Roster, routes_of, visits_of
from .saving import lost_info, read_lost

RouteNames = str | int | Sequence[str | int] | None


@dataclass(frozen=True, eq=False)
class Restart:
    """The plan to start from, and what may change. Routes are named like `3` or `even:3`."""

    start: Any
    max_moved: int | None = None
    lock_routes: RouteNames = None
    lost_routes: RouteNames = None

    def __post_init__(self) -> None:
        if self.start is None:
            raise InputError(
                "Options: max_moved, lock_routes and lost_routes are about an earlier plan. "
                "Give that plan as start."
            )
        cap = self.max_moved
        if cap is not None and not (isinstance(cap, numbers.Integral) and 0 <= cap <= 10**9):
            raise InputError(f'Options: max_moved "{cap}" is not a whole number of 0 or more.')


def replan(
    inputs: Inputs, budget: Search, restart: Restart, monitor: Monitor, finishing: Monitor
) -> Plan:
    """The best plan near the earlier one, with a `changes` table.

    `finishing` hears the drawing of the plan, if the search was cancelled.
    """
    case, reading = read_tables(inputs, monitor)
    listing = read_listing(case, restart.start, reading, lenient=True)
    reading.finish()
    if not listing.routes and not listing.lost:
        raise InputError("Start: it has no stop at any of these customers. Give this job's plan.")
    locks = _named("lock_routes", restart.lock_routes, listing, case.days)
    losses = _named("lost_routes", restart.lost_routes, listing, case.days)
    job = prepare(inputs, monitor.part(0, 0.25), budget.threads, (case, reading))
    given = Roster.of(assign(job, listing))
    for key in locks & given.routes.keys():
        given = given.with_locks(visits_of(given.routes[key]), True)
    if still_lost := read_lost(job, _info_of(restart.start)):
        monitor.warn(
            "The trucks that were out of service in the starting plan still are. To use them "
            "again, evaluate that plan and start from the result."
        )
    start = replace(given, lost=still_lost, used=given.used | _keys(listing))
    start = lose_trucks(job, start, sorted(losses & given.routes.keys()))
    after, result = optimise(job, start, budget, monitor.part(0.25, 0.95), restart.max_moved)

    drawing = (finishing if monitor.cancelled() else monitor).part(0.95, 1, "Drawing routes")
    found = Found(result) if result else None
    plan = build_plan(job, after.solution, drawing, after.assignment, found)
    plan.sources += tuple(paths_of(restart.start))
    plan.info |= lost_info(job, after)
    changes = list_changes(job, given.with_routes(routes_of(listing.lost)), after, listing.dropped)
    _record(plan, changes, monitor)
    _warn_of_locks(job, given.locked | listing.locked, after, monitor)
    return plan


def _info_of(start: Any) -> dict[str, str]:
    if isinstance(start, Plan):
        return start.info
    file = split_layer(start)[0] if isinstance(start, str | os.PathLike) else None
    is_plan = file and file.suffix.lower() == ".gpkg" and INFO_LAYER in layer_kinds(file)
    return read_plan(file).info if file and is_plan else {}


def _record(plan: Plan, changes: list[Change], monitor: Monitor) -> None:
    for change in changes:
        monitor.say(f"{change.day}: {change.detail}")
    table = pd.DataFrame(changes, columns=list(Change._fields))
    plan.extra_layers["changes"] = table.astype({"from_route": "int32", "to_route": "int32"})
    plan.totals["moved"] = sum(change.change == "moved" for change in changes)
    plan.notes.append(tally(changes))


def _warn_of_locks(job: Job, locked: frozenset[Key], after: Roster, monitor: Monitor) -> None:
    for day, label in enumerate(job.days):
        if broken := sorted(job.ids[c] for when, c in locked - after.locked if when == day):
            monitor.warn(
                f"The lock on {listed(broken)} ({label}) could not be kept: the truck is lost, "
                "or the visit is no longer due or would break a rule."
            )


def _keys(listing: Listing) -> set[Key]:
    return {(route.day, route.number) for route in (*listing.routes, *listing.lost)}


def _named(option: str, names: RouteNames, listing: Listing, days: Sequence[str]) -> set[Key]:
    """The routes that some names stand for. A bare number or day is every route that has it."""
    if names is None:
        return set()
    written = ",".join(map(str, names)) if isinstance(names, list | tuple | set) else str(names)
    known, keys = _keys(listing), set()
    for name in filter(None, map(str.strip, re.split("[,;]", written))):
        day, _, number = map(str.strip, name.rpartition(":"))
        if not day and not number.isdecimal():
            day, number = number, ""
        try:
            label = day and day_label(day, days)
        except InputError:
            label = day
        own = {key for key in known if number in ("", str(key[1])) and label in ("", days[key[0]])}
        if not own:
            first = min(known)
            raise InputError(
                f'Options: {option} "{name}" is not a route of the starting plan. Write it like '
                f"{first[1]} for every day, or {days[first[0]]}:{first[1]} for one."
            )
        keys |= own
    return keys
