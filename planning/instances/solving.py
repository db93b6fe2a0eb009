"""Read a benchmark file and solve it."""

from __future__ import annotations

import builtins
import os
from collections import Counter
from dataclasses import fields
from pathlib import Path
from typing import Any

from ...algorithms.problem import Problem
from ...errors import InputError
from ...monitor import Monitor
from ..files import reading_file
from ..limits import MAX_MATRIX_MB
from ..listening import WarningMonitor
from ..options import Search, check_names
from ..tables.encoding import decode
from .formats import parse
from .instance import ROUNDINGS, to_problem

OBJECTIVES = ("vehicles", "time", "distance")


def parse_instance(
    content: str, round: str = "exact", first: int | None = None, objective: str = "vehicles"
) -> Problem:
    """The problem in a benchmark file's text."""
    return to_problem(parse(content, objective), round, first, objective)


def read_instance(
    path: str | os.PathLike[str],
    round: str = "exact",
    first: int | None = None,
    objective: str = "vehicles",
) -> Problem:
    """The problem in a benchmark file. A plan's cost is its distance over `scale.km`."""
    if round not in ROUNDINGS:
        raise InputError(f'Options: round "{round}" is not one of {", ".join(ROUNDINGS)}.')
    if objective not in OBJECTIVES:
        raise InputError(
            f"A benchmark file has no costs. Use {', '.join(OBJECTIVES)} as objective."
        )
    if first is not None and first < 1:
        raise InputError(f"Options: first is {first}. Keep 1 or more customers.")
    with reading_file(Path(path), MAX_MATRIX_MB):
        data = Path(path).read_bytes()
        is_wide = 0 in data[:40]  # UTF-16; in any other encoding the numbers are the same
        return parse_instance(
            decode(data, None if is_wide else "latin-1")[0], round, first, objective
        )


def solve(
    instance: str | os.PathLike[str],
    *,
    round: str = "exact",
    first: int | None = None,
    objective: str = "vehicles",
    monitor: Monitor | None = None,
    **search: Any,
) -> dict[str, Any]:
    """Solve a Solomon, VRPLIB or Cordeau file.

    The result has `cost`, `vehicles` (on the busiest day), `feasible` and `routes`. Days and
    customers count from 1 and depots from 0, in file order.
    """
    from ..search import run_solver, verdicts

    check_names(search, [option.name for option in fields(Search)])
    budget = Search(**{name: value for name, value in search.items() if value is not None})
    monitor = monitor or WarningMonitor()
    problem = read_instance(instance, round, first, objective)
    result = run_solver(problem, budget, monitor)
    judged, routes = result.evaluation, result.solution.routes
    days = [f"day {day + 1}" for day in range(problem.days)]
    for verdict in verdicts(result.parts, days, budget.solver):
        monitor.say(verdict)
    if missed := sorted({customer + 1 for _, customer in judged.unserved}):
        monitor.warn(f"Unserved customers: {', '.join(map(str, missed))}.")
    return {
        "cost": builtins.round(judged.distance / problem.scale.km, 2),
        "vehicles": max(Counter(route.day for route in routes).values(), default=0),
        "feasible": judged.feasible and not missed,
        "routes": [
            {
                "day": route.day + 1,
                "depot": problem.vehicles[route.vehicle].depot,
                "customers": [customer + 1 for customer in route.customers],
            }
            for route in routes
        ],
    }
