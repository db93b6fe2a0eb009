"""Run a solver on a job, and find what its weights cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..algorithms import search as solver_search
from ..algorithms.days import Part
from ..algorithms.evaluate import Evaluation, evaluate
from ..algorithms.problem import Goal, Problem
from ..algorithms.registry import choose
from ..algorithms.rules import Rule, rules_used
from ..algorithms.run import Result, solve
from ..algorithms.solution import Solution
from ..monitor import Monitor
from .options import Search

if TYPE_CHECKING:
    from .job import Job

Outcomes = Sequence[tuple[Part, solver_search.Outcome]]
PROVER = "exact"
PLAIN_SHARE = 1 / 3  # of the seconds, for the plan without weights that they are priced against


@dataclass(frozen=True)
class Found:
    """A solver's result, and the best plan found without balance and same-driver weights."""

    result: Result
    unweighted: Evaluation | None = None
    solver: str = ""


def run_solver(
    problem: Problem,
    budget: Search,
    monitor: Monitor,
    start: Solution | None = None,
    stage: str = "Searching",
) -> Result:
    """One run of one solver."""
    settings = solver_search.Search(
        seconds=budget.seconds,
        iterations=budget.iterations,
        seed=budget.seed,
        threads=budget.threads or solver_search.all_cores(),
        start=start,
        settings=budget.parameters,
        monitor=monitor.part(0, 1, stage),
    )
    return solve(problem, budget.solver, settings)


def search(
    job: Job,
    budget: Search,
    monitor: Monitor | None = None,
    start: Solution | None = None,
    problem: Problem | None = None,
) -> Solution:
    """The best solution to a job, or to a variant of its problem."""
    return run_solver(problem or job.problem, budget, monitor or Monitor(), start).solution


def priced_search(
    problem: Problem, budget: Search, monitor: Monitor, start: Solution | None = None
) -> Found:
    """Search first without the weights, if there are any, and then on from there with them."""
    choose(budget.solver, problem)
    if problem.keep or not rules_used(problem) & {Rule.BALANCE, Rule.SAME_DRIVER}:
        return Found(run_solver(problem, budget, monitor, start), solver=budget.solver)
    if budget.seconds is None and budget.iterations is None:
        budget = replace(budget, seconds=solver_search.DEFAULT_SECONDS)
    plain = run_solver(
        replace(problem, goal=replace(problem.goal, balance=0.0, same_driver=0.0)),
        replace(budget, seconds=budget.seconds and budget.seconds * PLAIN_SHARE),
        monitor.part(0, PLAIN_SHARE),
        start,
    )
    if plain.cancelled:
        return Found(plain)
    rest = replace(budget, seconds=budget.seconds and max(0.0, budget.seconds - plain.seconds))
    weighted = run_solver(problem, rest, monitor.part(PLAIN_SHARE, 1), plain.solution)
    return Found(replace(weighted, seconds=plain.seconds + weighted.seconds), plain.evaluation)


def value_name(goal: Goal) -> str:
    """What a score's value measures."""
    names = {"distance": "km", "cost": "cost", "profit": "cost less revenue"}
    name = (names | {"compromise": "the compromise's loss"}).get(goal.objective, "driving minutes")
    return name + " with weights" * bool(goal.balance or goal.same_driver)


def gap_of(outcomes: Outcomes) -> float | None:
    """The share of their value by which some plans may be off the best, if all have a bound."""
    bounds = [outcome.bound for _, outcome in outcomes if outcome.bound is not None]
    if not bounds or len(bounds) < len(outcomes):
        return None
    value = sum(evaluate(part.problem, outcome.solution).score.value for part, outcome in outcomes)
    return max(0.0, value - sum(bounds)) / max(abs(value), 1e-9)


def verdicts(outcomes: Outcomes, days: Sequence[str], solver: str = "") -> list[str]:
    """What the solver proved of each part of the job."""
    lines = []
    for part, outcome in outcomes:
        which = ", ".join(days[day] for day in part.days).capitalize()
        if outcome.proven:
            lines.append(f"{which}: proven optimal.")
        elif outcome.bound is not None:
            value = evaluate(part.problem, outcome.solution).score.value
            lines.append(
                f"{which}: not proven optimal. In {value_name(part.problem.goal)} the plan has "
                f"{value:,.2f}, and the bound is {outcome.bound:,.2f} "
                f"(gap {gap_of([(part, outcome)]):.1%}) for plans that serve as many"
                + " with as few trucks" * (part.problem.goal.objective == "vehicles")
                + "."
            )
        elif solver == PROVER:
            lines.append(f"{which}: not proven optimal, and no bound yet. Search for longer.")
    return lines
