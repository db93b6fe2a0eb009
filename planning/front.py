"""The plans that trade total travel against the longest route, and tables to pick plans from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..algorithms.days import Part
from ..algorithms.evaluate import evaluate
from ..algorithms.search import Outcome
from ..algorithms.solution import RELOAD, Solution

if TYPE_CHECKING:
    from .job import Job
    from .result import Plan

FRONT_SOLVER = "swarm-pareto"
FRONT_PREFIX = "front-"
_CHOICE_TYPES = {
    "choice": object,
    "day": object,
    "route": "int32",
    "seq": "int32",
    "customer": object,
    "vehicle": object,
    "driver": "int32",
    "trip": "int32",
}


class FrontPlan(NamedTuple):
    """One day's plan. Its travel is in the unit that `travel_unit` names."""

    choice: str
    day: str
    trucks: int
    unserved: int
    total: float
    longest: float
    solution: Solution


def travel_unit(job: Job) -> str:
    """What the front measures travel in."""
    return "km" if job.problem.goal.objective == "distance" else "min"


def front_of(job: Job, outcomes: Iterable[tuple[Part, Outcome]]) -> list[FrontPlan]:
    """The plans of some runs that no other beats in both aims, by day and rising total."""
    days: dict[int, list[FrontPlan]] = defaultdict(list)
    for part, outcome in outcomes:
        days[part.days[0]] += (_measured(job, part, solution) for solution in outcome.front)
    front: list[FrontPlan] = []
    for _, plans in sorted(days.items()):
        plans.sort(key=lambda plan: (plan.unserved, plan.total, plan.longest, plan.trucks))
        for plan in plans:
            is_better = plan is plans[0] or plan.longest < front[-1].longest
            if plan.unserved == plans[0].unserved and is_better:
                front.append(plan._replace(choice=f"{FRONT_PREFIX}{len(front) + 1}"))
    return front


def front_lines(job: Job, front: Sequence[FrontPlan]) -> list[str]:
    """A sentence for each plan on a front, and one on how to load them."""
    unit = travel_unit(job)
    lines = [
        f"{plan.choice} ({plan.day}): {plan.total:,.2f} {unit} of driving in all, "
        f"{plan.longest:,.2f} on the longest of {plan.trucks} routes."
        for plan in front
    ]
    return [
        *lines,
        "To load one of these plans, evaluate the saved GeoPackage with its name as pick.",
    ]


def choices_table(job: Job, plans: Mapping[str, Plan], front: Sequence[FrontPlan]) -> pd.DataFrame:
    """An assignment table of several plans, each named in the field `choice`."""
    stops = (plan.stops.assign(choice=name)[list(_CHOICE_TYPES)] for name, plan in plans.items())
    rows = [row for own in stops for row in own.itertuples(index=False, name=None)]
    rows += ((plan.choice, *row) for plan in front for row in _stops(job, plan.solution))
    return pd.DataFrame(rows, columns=list(_CHOICE_TYPES)).astype(_CHOICE_TYPES)


def _measured(job: Job, part: Part, solution: Solution) -> FrontPlan:
    judged, (minute, km) = evaluate(part.problem, solution), job.problem.scale
    in_km = travel_unit(job) == "km"
    travel = [route.distance / km if in_km else route.drive / minute for route in judged.routes]
    aims = round(sum(travel), 3), round(max(travel, default=0), 3)
    day = job.days[part.days[0]]
    return FrontPlan("", day, len(travel), len(judged.unserved), *aims, part.widen(solution))


def _stops(job: Job, solution: Solution) -> Iterator[tuple[Any, ...]]:
    numbers: dict[int, Iterator[int]] = defaultdict(lambda: count(1))
    for route in sorted(route for route in solution.routes if route.customers):
        where, seq, trip = (job.days[route.day], next(numbers[route.day])), count(1), 1
        who = job.vehicles[route.vehicle].id, route.unit + 1
        for stop in route.stops:
            if stop == RELOAD:
                trip += 1
            else:
                yield *where, next(seq), job.ids[stop], *who, trip
