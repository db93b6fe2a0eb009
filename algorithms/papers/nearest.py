"""The nearest neighbour: always drive to the customer whose service can start soonest."""

from __future__ import annotations

from ..problem import Problem
from ..search import Outcome, Search
from .common.run import Run
from .common.warm import rehearse


def solve(problem: Problem, search: Search) -> Outcome:
    """Build one plan. It takes no iterations."""
    run = Run("nearest", problem, search)
    run.nearest_plan()
    return run.outcome()


def compile_for(problem: Problem) -> None:
    """Compile the kernels."""
    rehearse(solve)
