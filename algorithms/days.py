"""Days that no rule ties together are separate, smaller problems."""

from __future__ import annotations

from collections.abc import Sequence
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
    whole = select_customers(problem, due).problem
    keep = whole.keep
    if keep:
        keep = Keep(
            drivers={(0, own): who for (when, own), who in keep.drivers.items() if when == day},
            locked=frozenset((0, own) for when, own in keep.locked if when == day),
            frozen=frozenset((0, driver) for when, driver in keep.frozen if when == day),
            move_cost=keep.move_cost,
        )
    customers = tuple(replace(customer, days=((0,),)) for customer in whole.customers)
    return Part(replace(whole, customers=customers, days=1, keep=keep), (day,), tuple(due))


def select_customers(problem: Problem, chosen: Sequence[int]) -> Part:
    """The problem of these customers alone, numbered in the order given."""
    places = np.array([*chosen, *map(problem.depot_place, range(len(problem.depots)))], np.intp)
    keep, own = problem.keep, {whole: index for index, whole in enumerate(chosen)}
    if keep:
        keep = replace(
            keep,
            drivers={(day, own[c]): who for (day, c), who in keep.drivers.items() if c in own},
            locked=frozenset((day, own[c]) for day, c in keep.locked if c in own),
        )
    narrowed = replace(
        problem,
        time=np.ascontiguousarray(problem.time[:, places[:, None], places]),
        distance=np.ascontiguousarray(problem.distance[:, places[:, None], places]),
        customers=tuple(problem.customers[index] for index in chosen),
        keep=keep,
        positions=None if problem.positions is None else problem.positions[places],
    )
    return Part(narrowed, tuple(range(problem.days)), tuple(chosen))
