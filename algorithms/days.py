"""Days that no rule ties together are separate, smaller problems."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .problem import Keep, Problem
from .rules import Rule, rules_used
from .solution import RELOAD, Solution


@dataclass(frozen=True)
class Part:
    """A problem of its own, and where its days and customers stand in the whole."""

    problem: Problem
    days: tuple[int, ...]
    customers: tuple[int, ...]

    def narrow(self, solution: Solution) -> Solution:
        """This part's share of a solution to the whole."""
        days = {whole: own for own, whole in enumerate(self.days)}
        stops = {whole: own for own, whole in enumerate(self.customers)} | {RELOAD: RELOAD}
        return Solution(
            tuple(
                replace(r, day=days[r.day], stops=tuple(stops[s] for s in r.stops if s in stops))
                for r in solution.routes
                if r.day in days
            )
        )

    def widen(self, solution: Solution) -> Solution:
        """A solution to this part, in the whole problem's numbers."""
        stops = (*self.customers, RELOAD)  # RELOAD is -1, so it maps to itself
        return Solution(
            tuple(
                replace(r, day=self.days[r.day], stops=tuple(stops[s] for s in r.stops))
                for r in solution.routes
            )
        )


def split_days(problem: Problem) -> list[Part]:
    """One part for each day that has customers, or the whole if its days depend on each other."""
    tied = (
        rules_used(problem) & {Rule.DAY_CHOICE, Rule.SAME_DRIVER}
        or (problem.keep and problem.keep.max_moved is not None)
        or (problem.goal.objective == "compromise" and problem.goal.anchors)
    )
    if tied or problem.days == 1:
        parts = [Part(problem, tuple(range(problem.days)), tuple(range(len(problem.customers))))]
    else:
        parts = [_one_day(problem, day) for day in range(problem.days)]
    return [part for part in parts if part.customers]


def _one_day(problem: Problem, day: int) -> Part:
    due = [index for index, customer in enumerate(problem.customers) if day in customer.days[0]]
    places = np.array([*due, *map(problem.depot_place, range(len(problem.depots)))], dtype=np.intp)
    keep = problem.keep
    if keep:
        own = {(day, whole): (0, index) for index, whole in enumerate(due)}
        keep = Keep(
            drivers={own[visit]: who for visit, who in keep.drivers.items() if visit in own},
            locked=frozenset(own[visit] for visit in keep.locked if visit in own),
            frozen=frozenset((0, driver) for when, driver in keep.frozen if when == day),
            move_cost=keep.move_cost,
        )
    narrowed = replace(
        problem,
        time=np.ascontiguousarray(problem.time[:, places[:, None], places]),
        distance=np.ascontiguousarray(problem.distance[:, places[:, None], places]),
        customers=tuple(replace(problem.customers[index], days=((0,),)) for index in due),
        days=1,
        keep=keep,
        positions=None if problem.positions is None else problem.positions[places],
    )
    return Part(narrowed, (day,), tuple(due))
