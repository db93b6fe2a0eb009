"""A route's timetable, which follows from its order of stops alone.

The route ends as early as it can. Each trip then leaves as late as it can without ending the
route later or making any stop later than its window allows. The break goes where it breaks no
rule, then costs least lateness, then ends the route soonest.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from .problem import NO_ROAD, Problem, Window
from .solution import RELOAD, Route
from .traffic import arrival, latest_departure

Kind = Literal["load", "drive", "serve", "break"]


class _Task(NamedTuple):
    kind: Kind
    place: int  # where it happens; for a drive, where it ends
    duration: int
    windows: tuple[Window, ...] = ()  # for its start


@dataclass(frozen=True)
class Step:
    """One thing a driver does. The time from `ready` to `start` is waiting."""

    kind: Kind
    place: int
    ready: int
    start: int
    end: int
    late: int  # past its last window
    age: int  # of the goods at `start`: the time since the truck left the depot


class Fault(NamedTuple):
    """A broken rule: `value` is past `limit`, in the problem's units."""

    rule: str
    value: int = 0
    limit: int = 0
    customer: int | None = None


def timetable(problem: Problem, route: Route) -> tuple[list[Step], list[Fault]]:
    """The steps of a route, and the rules of time that it breaks.

    A leg with no road is timed as nothing, so that the rest can still be read.
    """
    vehicle = problem.vehicles[route.vehicle]
    tasks = _tasks(problem, route)
    start, _ = problem.shift(vehicle)
    steps = _schedule(problem, tasks, start)
    rest = vehicle.rest
    if rest and steps[-1].end > rest.latest:  # else the break is taken after the route
        options = [_schedule(problem, tasks, max(start, rest.earliest + rest.duration))]
        for position in range(1, len(tasks)):
            place = tasks[position - 1].place
            pause = _Task("break", place, rest.duration, ((rest.earliest, rest.latest),))
            options.append(_schedule(problem, [*tasks[:position], pause, *tasks[position:]], start))
        steps = min(
            options,
            key=lambda o: (len(_faults(problem, route, o)), lateness(problem, o), o[-1].end),
        )
    return steps, _faults(problem, route, steps)


def lateness(problem: Problem, steps: list[Step]) -> float:
    """What the late stops cost."""
    cost = 0.0
    for step in steps:
        if step.kind == "serve":
            cost += step.late * (problem.customers[step.place].late_cost or 0.0)
    return cost / problem.scale.minute


def places(problem: Problem, route: Route) -> list[int]:
    """The places a route passes, depots included."""
    vehicle = problem.vehicles[route.vehicle]
    home = problem.depot_place(vehicle.depot)
    stops = [home if stop == RELOAD else stop for stop in route.stops]
    return [home, *stops, problem.depot_place(vehicle.last_depot)]


def _tasks(problem: Problem, route: Route) -> list[_Task]:
    vehicle = problem.vehicles[route.vehicle]
    depot = problem.depots[vehicle.depot]
    path = places(problem, route)
    tasks = []
    for here, there in pairwise(path):
        if here < len(problem.customers):
            customer = problem.customers[here]
            tasks.append(_Task("serve", here, customer.unload, customer.windows))
        else:
            hours = (depot.open, depot.close - depot.load_time)
            tasks.append(_Task("load", here, depot.load_time, (hours,)))
        drive = int(problem.time[vehicle.matrix, here, there])
        tasks.append(_Task("drive", there, 0 if drive >= NO_ROAD else drive))
    return tasks


def _schedule(problem: Problem, tasks: list[_Task], start: int) -> list[Step]:
    earliest = _run(problem, tasks, [start] * len(tasks))
    not_before = [start] * len(tasks)
    clock = earliest[-1].end
    for position in reversed(range(len(tasks))):
        task = tasks[position]
        if task.kind == "drive":
            clock = latest_departure(problem.traffic, clock, task.duration)
        elif earliest[position].late:
            clock = earliest[position].start
        else:
            clock -= task.duration
            clock = max(min(clock, close) for opens, close in task.windows if opens <= clock)
        if task.kind == "load":
            not_before[position] = clock
    return _run(problem, tasks, not_before)


def _run(problem: Problem, tasks: list[_Task], not_before: list[int]) -> list[Step]:
    steps = []
    clock = left_depot = not_before[0]
    for task, held in zip(tasks, not_before, strict=True):
        start, late = max(clock, held), 0
        if task.kind == "drive":
            end = arrival(problem.traffic, start, task.duration)
        else:
            start = next((max(start, opens) for opens, end in task.windows if start <= end), start)
            end, late = start + task.duration, max(0, start - task.windows[-1][1])
        steps.append(Step(task.kind, task.place, clock, start, end, late, start - left_depot))
        clock = end
        if task.kind == "load":
            left_depot = end
    return steps


def _faults(problem: Problem, route: Route, steps: list[Step]) -> list[Fault]:
    vehicle = problem.vehicles[route.vehicle]
    faults = []
    for step in steps:
        if step.kind == "serve":
            customer = problem.customers[step.place]
            if step.late and customer.late_cost is None:
                faults.append(Fault("window", step.start, step.start - step.late, step.place))
            if customer.shelf_lives and step.age > min(customer.shelf_lives):
                faults.append(Fault("shelf_life", step.age, min(customer.shelf_lives), step.place))
        elif step.late:
            rule = "break" if step.kind == "break" else "depot_hours"
            faults.append(Fault(rule, step.start, step.start - step.late))
    _, finish_by = problem.shift(vehicle)
    if steps[-1].end > finish_by:
        faults.append(Fault("shift", steps[-1].end, finish_by))
    if steps[-1].end - steps[0].start > vehicle.max_time:
        faults.append(Fault("max_time", steps[-1].end - steps[0].start, vehicle.max_time))
    return faults
