"""The `auto` solver: fill, squeeze, anneal."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..days import select_customers
from ..problem import Customer, Depot, Problem, Vehicle
from ..search import Budget, Outcome, Search
from ..solution import Solution
from .anneal import anneal
from .arrays import FILL
from .crew import Crew
from .layout import Layout, is_plain
from .locality import neighbourly_order
from .squeeze import lean_plan, serve_all, shed_vehicles
from .tuning import Tuning, tuning_for
from .worker import Worker


def solve(problem: Problem, search: Search, tuning: Tuning | None = None) -> Outcome:
    """Plan by ruin and recreate."""
    budget, tuning = Budget(search), tuning or tuning_for(problem)
    renumbered = select_customers(problem, neighbourly_order(problem))
    start = renumbered.narrow(search.start or Solution())
    layout = Layout(renumbered.problem, start, tuning)
    if not layout.slots:
        return Outcome(Solution())
    with Crew(layout, tuning, search, budget) as crew:
        crew.best = layout.encode(start)
        _fill(crew)
        serve_all(crew, tuning.squeeze_share)
        if problem.goal.objective == "vehicles":
            shed_vehicles(crew, tuning.squeeze_share)
        fixed_costs = layout.model.vehicles["fixed_rate"].any() and not problem.keep
        anneal(crew, lean_plan(crew, crew.spent + tuning.lean_share) if fixed_costs else crew.best)
        _fill(crew)
        solution = renumbered.widen(layout.decode(crew.best))
        return Outcome(solution, crew.iterations, tuple(crew.history))


def compile_for(problem: Problem) -> None:
    """Compile the plain search or the one with further rules, whichever the problem needs."""
    matrix = np.ones((1, 2, 2), np.int32)
    customer = Customer() if is_plain(problem) else replace(Customer(), pickup=1)
    sample = Problem(matrix, matrix, (customer,), (Depot(),), (Vehicle(),))
    solve(sample, Search(iterations=1, threads=1))


def _fill(crew: Crew) -> None:
    """Try to place each order that the best plan lacks, the weightiest and farthest first."""
    worker = crew.workers[0]
    worker.set(FILL)
    plan = crew.best
    worker.state["blink"] = 0
    # Large vehicles go first: annealing readily trades one down, but seldom joins two small ones.
    for roominess in sorted({0.0, *np.quantile(crew.layout.routes["roominess"], (0.5, 1))})[::-1]:
        worker.state["least_roominess"] = roominess
        if not worker.adopt(plan):
            raise RuntimeError("The plan to start from breaks a rule.")
        while _offer_waiting(worker):  # one stop can open a quicker way to another
            pass
        plan = worker.current
    worker.state["blink"] = crew.tuning.blink
    crew.collect()


def _offer_waiting(worker: Worker) -> bool:
    job, missed = worker.layout.job, int(worker.state["missed"])
    waiting = worker.draft.waiting[: worker.state["waiting"]]
    visits = job.visits[job.orders["first"][waiting]]
    rank = np.lexsort((visits["remoteness"], visits["driver"] >= 0, visits["weight"]))
    worker.draft.queue[: len(waiting)] = waiting[rank]
    worker.state["queued"] = len(waiting)
    worker.iterate(len(waiting), np.zeros(1, np.bool_))
    return worker.state["missed"] < missed
