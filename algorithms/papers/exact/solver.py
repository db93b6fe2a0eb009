"""Solve for each aim in turn: the most customers, the fewest vehicles, then the value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....errors import InputError
from ...objective import weighs_profit
from ...problem import Problem
from ...registry import choose
from ...search import Outcome, Search
from ...solution import Solution
from ..common.plan import Plan, new_plan, value_of
from ..common.run import Run
from ..common.warm import rehearse
from .arcs import Arcs
from .form import Form
from .listing import list_routes
from .program import Answer, Floats, Indices, Limits

MAX_CUSTOMERS = 200
MAX_ARCS = 100_000  # over all kinds of vehicle
START_ITERATIONS = 1000  # of the heuristic, for each customer
CUT_ROUNDS = 30
PRECISION = 1e-7  # a gap below this share of the value is a proof


class Aim(NamedTuple):
    """Something to minimise."""

    costs: Floats
    measure: Callable[[Plan], float]
    least: float  # what no plan can beat, known without solving
    whole: bool

    def margin(self, reached: float) -> float:
        """How close a bound must come to prove that nothing is better."""
        return 0.99 if self.whole else 2e-6 + PRECISION * abs(reached)


def solve(problem: Problem, search: Search) -> Outcome:
    """Give the best plan found, with a proof or a bound. An iteration is a node of the tree."""
    _check_size(problem)
    run = Run("exact", problem, search)
    _start(run, problem)
    if not run.going():
        return run.outcome()
    most, stopped = int(run.settings["listed_routes"]), _limits(run, _after(run, 0.5)).stopped
    form = list_routes(problem, run.job, most, stopped) or Arcs(problem, run.job)
    proven = _settle(run, form, _service(run, form, problem))
    if run.job.route_weight:
        proven &= _settle(run, form, _fleet(run, form))
    aim = Aim(form.value(), lambda plan: value_of(run.job, plan), -np.inf, whole=False)
    fleet = run.best.totals[0]["routes"]
    bound = _minimise(run, form, aim, 1.0)
    outcome, reached = run.outcome(), aim.measure(run.best)
    if run.job.route_weight and len(outcome.solution.routes) > fleet:
        return outcome  # it serves more with more vehicles, which the bound did not allow for
    if bound >= reached - aim.margin(reached):
        return replace(outcome, bound=reached, proven=proven)
    return replace(outcome, bound=bound if np.isfinite(bound) else None)


def compile_for(problem: Problem) -> None:
    """Compile the kernels, unless the job is too large."""
    _check_size(problem)
    choose("auto", problem).load().compile_for(problem)
    rehearse(_solve_unaided)


def _solve_unaided(problem: Problem, search: Search) -> Outcome:
    return solve(problem, replace(search, settings={"start_share": 0}))


def _check_size(problem: Problem) -> None:
    size, kinds = len(problem.customers), sum(v.count > 0 for v in problem.vehicles)
    most = min(MAX_CUSTOMERS, int((MAX_ARCS / max(1, kinds)) ** 0.5))
    if size > most:
        fleet = f" with {kinds} kinds of vehicle" if most < MAX_CUSTOMERS else ""
        raise InputError(
            f'This job is too large for the solver "exact": a day has {size} customers, and{fleet}'
            f' it takes at most {most}. Use "auto", or plan a part of the customers.'
        )


def _start(run: Run, problem: Problem) -> None:
    run.nearest_plan()
    if share := run.settings["start_share"]:
        seconds = run.budget.seconds and run.budget.seconds * share
        quick = replace(run.search, seconds=seconds, iterations=START_ITERATIONS * run.size)
        quick = replace(quick, settings={}, monitor=run.search.monitor.part(0, share))
        _offer(run, choose("auto", problem).load().solve(problem, quick).solution)


def _offer(run: Run, solution: Solution) -> None:
    plan = new_plan(run.job)
    run.load(plan, solution)
    run.fill(plan)
    run.offer(plan)


def _service(run: Run, form: Form, problem: Problem) -> Aim:
    """One required customer outweighs all the optional ones."""
    optional = run.job.model.customers["optional"]
    counted = not weighs_profit(problem.goal)
    weights = -np.where(optional, counted, 1 + counted * optional.sum()).astype(float)
    customers, choices = form.visits

    def measure(plan: Plan) -> float:
        return float(weights[_served(run, plan)].sum())

    costs = form.program.total((choices, weights[customers]))
    return Aim(costs, measure, weights[np.unique(customers)].sum(), whole=True)


def _fleet(run: Run, form: Form) -> Aim:
    load = int(run.job.sites["demand"][_must_serve(run)].sum())
    least = -(-load // max(1, int(run.job.model.vehicles["capacity"].max())))
    costs = form.program.total((form.fleet, 1))
    return Aim(costs, lambda plan: float(plan.totals[0]["routes"]), least, whole=True)


def _served(run: Run, plan: Plan) -> Indices:
    return np.flatnonzero(plan.nodes["slot"][: run.size] >= 0)


def _must_serve(run: Run) -> Indices:
    """The customers whom any plan as good as the best must serve."""
    required = np.flatnonzero(~run.job.model.customers["optional"])
    return required if np.isin(required, _served(run, run.best)).all() else required[:0]


def _settle(run: Run, form: Form, aim: Aim) -> bool:
    """Minimise an aim in half the time left, and hold later ones to it. Say if it is proved."""
    bound = _minimise(run, form, aim, 0.5)
    reached = aim.measure(run.best)
    proven = bound >= reached - aim.margin(reached)
    columns = np.flatnonzero(aim.costs)
    form.program.rows(1, reached if proven else -np.inf, reached, (0, columns, aim.costs[columns]))
    return bool(proven)


def _minimise(run: Run, form: Form, aim: Aim, share: float) -> float:
    """Improve the best plan, and give a bound on the aim."""
    reached, bound = aim.measure(run.best), aim.least
    if bound >= reached - aim.margin(reached):
        return bound
    end = _after(run, share)
    relaxed = _relax(run, form, aim, _limits(run, _after(run, share * 0.7)))
    bound = max(bound, relaxed.bound)
    while bound < reached - aim.margin(reached):
        limits = _limits(run, end)
        if limits.stopped():
            break
        start = np.full(len(aim.costs), np.nan)
        start[form.choices] = 0
        start[form.choices_of(run.solution(run.best))] = 1
        kept = np.ones(len(aim.costs), np.bool_)
        if relaxed.reduced_costs is not None:  # a choice that costs more than the gap is no use
            gap = reached - relaxed.bound + aim.margin(reached)
            kept[form.choices] = relaxed.reduced_costs[form.choices] <= gap
        answer = form.program.solve(aim.costs, np.flatnonzero(kept | (start == 1)), start, limits)
        run.iterations += answer.nodes
        bound = max(bound, min(answer.bound, reached))
        if answer.values is None:
            break
        chosen = np.flatnonzero(answer.values[form.choices] > 0.5)
        _offer(run, Solution(tuple(form.routes_of(chosen))))
        reached = aim.measure(run.best)
        if not answer.optimal or not form.correct(answer.values):
            break
    return bound


def _relax(run: Run, form: Form, aim: Aim, limits: Limits) -> Answer:
    """The linear relaxation, cut for as long as that is possible."""
    relaxed = Answer()
    for _ in range(CUT_ROUNDS):
        answer = Answer() if limits.stopped() else form.program.relax(aim.costs, limits)
        if answer.values is None:
            break
        relaxed = answer
        if not form.tighten(answer.values, _must_serve(run)):
            break
    return relaxed


def _after(run: Run, share: float) -> float:
    """When a share of the time that is left will have passed."""
    elapsed = run.budget.elapsed
    return elapsed + share * ((run.budget.seconds or np.inf) - elapsed)


def _limits(run: Run, end: float) -> Limits:
    seconds = 0.97 * (end - run.budget.elapsed)
    return Limits(
        seconds, run.search.iterations, lambda: run.out_of_time() or run.budget.elapsed > end
    )
