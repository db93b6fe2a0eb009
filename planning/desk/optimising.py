"""Search again from a roster, keeping its locks and moving no more than is worth it."""

from __future__ import annotations

from dataclasses import replace

from ...algorithms.days import split_days
from ...algorithms.objective import rates
from ...algorithms.problem import Driver, Keep, Problem
from ...algorithms.repair import repair
from ...algorithms.run import Result
from ...algorithms.solution import Solution
from ...monitor import Monitor
from ..job import Job
from ..options import Search
from ..search import run_solver
from .roster import Roster, visits_of

MOVE_MIN = 0.5  # of driving, which giving a visit to another driver must save
_KM_PER_MIN = 0.5


def optimise(
    job: Job,
    roster: Roster,
    budget: Search,
    monitor: Monitor,
    max_moved: int | None = None,
    day: int | None = None,
) -> tuple[Roster, Result | None]:
    """The best roster found, for one day or for all, and the solver's result if it had work."""
    keep = _keep(job.problem, roster)
    problem, start = replace(job.problem, keep=keep), roster.solution
    if budget.solver != "auto" and not (keep.locked or keep.frozen or max_moved is not None):
        problem = job.problem  # the other solvers can start from a plan, but keep nothing of it
    if day is None:
        result = _search(problem, start, budget, monitor, max_moved)
        return roster.with_solution(result.solution), result
    part = next((part for part in split_days(problem) if day in part.days), None)
    if part is None:
        return roster, None
    own = part.problem if len(part.days) == 1 else _only(part.problem, roster, day)
    result = _search(own, part.narrow(start), budget, monitor, max_moved)
    stays = [r for r in start.routes if r.day != day or roster.is_locked(r)]
    taken = {route.driver for route in stays if route.day == day}
    found = part.widen(result.solution).routes
    new = [route for route in found if route.day == day and route.driver not in taken]
    return roster.with_solution(Solution((*stays, *new))), result


def _keep(problem: Problem, roster: Roster) -> Keep:
    routes = sorted(roster.routes.values(), key=roster.is_locked)  # of two visits, the locked one
    drivers = {
        (day, customer): route.driver
        for route in routes
        for day, customer in visits_of(route)
        if any(day in days for days in problem.customers[customer].days)
    }
    minute, km = problem.scale
    per_minute = min(
        (rate.drive + rate.duration) * minute + rate.distance * km * _KM_PER_MIN
        for rate in (rates(problem, vehicle) for vehicle in problem.vehicles)
    )
    locked = roster.locked.intersection(drivers)
    return Keep(drivers, locked, roster.frozen, None, MOVE_MIN * per_minute)


def _search(
    problem: Problem, start: Solution, budget: Search, monitor: Monitor, max_moved: int | None
) -> Result:
    """A solver's cap counts only the visits that move. Ours also counts those pushed out."""
    if max_moved is None or problem.keep is None:
        return run_solver(problem, budget, monitor, start)
    keep = replace(problem.keep, max_moved=max_moved)
    capped = replace(problem, keep=keep)
    staying = {visit for route in repair(capped, start).routes for visit in visits_of(route)}
    staying &= keep.drivers.keys()
    if max_moved:
        result = run_solver(capped, budget, monitor, start)
        moved, unserved = result.evaluation.moved, result.evaluation.unserved
        if len(moved) + len(staying.intersection(unserved)) <= max_moved:
            return result
        staying -= set(moved)
        budget = replace(budget, seconds=budget.seconds and budget.seconds / 2)
    pinned = replace(problem, keep=replace(keep, locked=keep.locked | staying))
    return run_solver(pinned, budget, monitor, start)


def _only(problem: Problem, roster: Roster, day: int) -> Problem:
    """A problem whose days depend on each other, with all but one left as they are."""
    keep = problem.keep or Keep()
    others = {(route.day, route.driver) for route in roster.routes.values() if route.day != day}
    others |= {
        (other, Driver(kind, unit))
        for other in set(range(problem.days)) - {day}
        for kind in range(len(problem.vehicles))
        for unit in roster.idle(problem, other, kind)
    }
    return replace(problem, keep=replace(keep, frozen=keep.frozen | others))
