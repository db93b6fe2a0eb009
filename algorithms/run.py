"""Run a solver on a whole problem: check, split into days, share the budget, judge."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..errors import InputError
from ..jit import warm_up
from .checks import check_problem, check_solution
from .days import Part, split_days
from .evaluate import Evaluation, evaluate
from .problem import FRESHNESS, Anchors, Problem
from .registry import Solver, choose
from .repair import repair
from .search import Budget, Outcome, Search
from .solution import Solution

ANCHOR_SHARE = 0.2  # of the budget, for each end of the compromise


@dataclass(frozen=True)
class Result:
    """The best plan found, as `evaluate` judges it."""

    problem: Problem  # as given, with the compromise's anchors filled in
    solution: Solution
    evaluation: Evaluation
    parts: tuple[tuple[Part, Outcome], ...]  # each outcome is in its part's own numbers
    seconds: float  # of search, without compiling
    cancelled: bool


def solve(problem: Problem, solver: str = "auto", search: Search | None = None) -> Result:
    """Plan every day. A cancelled search returns the best plan so far.

    Seconds are for all days together; iterations are for each day.
    """
    search = search or Search()
    check_problem(problem)
    chosen = choose(solver, problem)
    search = replace(search, settings=_settings(chosen, search))
    _check_search(problem, search)
    parts = split_days(problem) if any(vehicle.count for vehicle in problem.vehicles) else []
    for part in parts:
        for needed in {solver, "auto"} if _needs_anchors(problem) else {solver}:
            first_call = partial(_compile, choose(needed, problem), part.problem)
            warm_up(first_call, search.monitor, f"the {needed} solver")

    budget = Budget(search)
    done = []
    total = left = sum(len(part.customers) for part in parts)
    for part in parts:
        size = len(part.customers)
        seconds = budget.seconds and max(0.0, budget.seconds - budget.elapsed) * size / left
        share = replace(
            search,
            seconds=seconds,
            start=search.start and repair(part.problem, part.narrow(search.start)),
            monitor=search.monitor.part(1 - left / total, 1 - (left - size) / total),
        )
        done.append(_solve_part(part, chosen, share))
        left -= size
    elapsed = budget.elapsed

    if done and _needs_anchors(problem):
        ends = [part.problem.goal.anchors or () for part, _ in done]
        problem = _with_goal(problem, anchors=Anchors(*map(sum, zip(*ends, strict=True))))
    routes = (route for part, outcome in done for route in part.widen(outcome.solution).routes)
    solution = Solution(tuple(sorted(route for route in routes if route.customers)))
    evaluation = evaluate(problem, solution)
    if not evaluation.feasible and not (problem.keep and problem.keep.frozen):
        raise RuntimeError(f'"{solver}" broke a rule: {evaluation.all_faults()[:3]}')
    return Result(problem, solution, evaluation, tuple(done), elapsed, search.monitor.cancelled())


def find_anchors(problem: Problem, search: Search) -> Anchors:
    """The ends of the compromise: plan once for profit and once for freshness."""
    ends = []
    for index, objective in enumerate(("profit", FRESHNESS)):
        run = replace(search, settings={}, monitor=search.monitor.part(index / 2, (index + 1) / 2))
        aimed = _with_goal(problem, objective=objective)
        outcome = choose("auto", aimed).load().solve(aimed, run)
        ends.append(evaluate(aimed, outcome.solution))
    return Anchors(*sorted(end.profit for end in ends), *sorted(end.freshness for end in ends))


def _solve_part(part: Part, solver: Solver, search: Search) -> tuple[Part, Outcome]:
    if _needs_anchors(part.problem):
        began = time.perf_counter()
        seconds = search.seconds and search.seconds * ANCHOR_SHARE
        monitor = search.monitor.part(0, 2 * ANCHOR_SHARE)
        anchors = find_anchors(part.problem, replace(search, seconds=seconds, monitor=monitor))
        part = replace(part, problem=_with_goal(part.problem, anchors=anchors))
        seconds = search.seconds and max(0.0, search.seconds - (time.perf_counter() - began))
        search = replace(search, seconds=seconds, monitor=search.monitor.part(2 * ANCHOR_SHARE, 1))
    return part, solver.load().solve(part.problem, search)


def _compile(solver: Solver, problem: Problem) -> None:
    solver.load().compile_for(problem)


def _needs_anchors(problem: Problem) -> bool:
    return problem.goal.objective == "compromise" and problem.goal.anchors is None


def _with_goal(problem: Problem, **changes: Any) -> Problem:
    return replace(problem, goal=replace(problem.goal, **changes))


def _settings(solver: Solver, search: Search) -> dict[str, float]:
    for name, value in search.settings.items():
        if name not in solver.defaults:
            known = ", ".join(solver.defaults) or "none"
            raise InputError(f'"{solver.name}" has no setting "{name}". Its settings: {known}.')
        if not math.isfinite(value):
            raise InputError(f'The setting "{name}" must be a number, not {value}.')
    return {**solver.defaults, **search.settings}


def _check_search(problem: Problem, search: Search) -> None:
    for name, value, least, most in (
        ("seconds", search.seconds, 0, 10**7),
        ("iterations", search.iterations, 0, 10**15),
        ("threads", search.threads, 1, 1024),
        ("seed", search.seed, 0, 2**63 - 1),
    ):
        if value is not None and not least <= value <= most:
            raise InputError(f"{name} is {value}. Give a number from {least} to {most}.")
    if search.start:
        check_solution(problem, search.start)
