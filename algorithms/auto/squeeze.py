"""Serving everyone, and with fewer vehicles.

A route is emptied, and ruin and recreate tries to fit its customers into the rest. Each
customer counts the iterations that left it out, and a plan is accepted if those that it leaves
out have been left out less (Christiaens and Vanden Berghe).
"""

from __future__ import annotations

import math

import numpy as np

from ..kernels.model import Records
from ..problem import NEVER
from .arrays import REQUIRED, SQUEEZE
from .crew import Crew
from .layout import Layout
from .worker import Worker

# The share of the budget to go on without coming closer, when 1, 2, or more visits are left over.
PATIENCE = (0.5, 0.25, 0.08)


def serve_all(crew: Crew, until: float) -> None:
    """Try to place every visit that a truck could make alone."""
    job = crew.layout.job
    hopeless = job.orders["hopeless"][job.visits["order"]]
    floor = int(job.visits["weight"][hopeless].sum())
    if crew.standing.missed > floor:
        _squeeze(crew, [crew.best] * len(crew.workers), (NEVER, NEVER), floor, until)


def shed_vehicles(crew: Crew, until: float) -> None:
    """Lower the peak fleet, then the number of routes, until the load's bound or failure."""
    layout = crew.layout
    several_days = layout.problem.days > 1
    halfway = (crew.spent + until) / 2
    while crew.standing.peak > math.ceil(_least_routes(crew) / layout.problem.days):
        if not _shed(crew, crew.standing.peak - 1, NEVER, halfway if several_days else until):
            break
    while several_days and crew.standing.routes > _least_routes(crew):
        if not _shed(crew, crew.standing.peak, crew.standing.routes - 1, until):
            break


def lean_plan(crew: Crew, until: float) -> Records:
    """A plan with few routes to anneal from: opening a route is easy there, closing one is not."""
    best, history = crew.best, list(crew.history)
    crew.rank_plans(by_vehicles=True)
    shed_vehicles(crew, until)
    lean, crew.best, crew.history = crew.best, best, history
    crew.rank_plans(by_vehicles=False)
    return lean


def _least_routes(crew: Crew) -> int:
    """How many routes the load needs, over all days, even if it could be split at will."""
    layout = crew.layout
    if crew.standing.missed:  # a lighter choice of customers may serve as many
        made = sum(len(visits) for _, visits in layout.sequences(crew.best))
        load = np.sort(layout.job.visits["demand"])[:made].sum()
    else:
        load = sum(c.demand * min(map(len, c.days)) for c in layout.problem.customers)
    carried = np.cumsum(np.sort(layout.routes["capacity"])[::-1], dtype=float)
    return 1 + int(np.searchsorted(carried, load))


def _shed(crew: Crew, peak: int, routes: int, until: float) -> bool:
    before = crew.standing
    plans = [_thinned(crew, peak, routes, rank) for rank in range(len(crew.workers))]
    if all(plan is not None for plan in plans):
        _squeeze(crew, plans, (peak, routes), before.missed, until)
    return crew.standing[:3] < before[:3]


def _thinned(crew: Crew, peak: int, routes: int, rank: int) -> Records | None:
    """The best plan less its smallest routes, or for later workers the next smallest."""
    layout, plan, fleet = crew.layout, crew.best.copy(), crew.fleet()
    spare = [item for item in layout.sequences(plan) if _may_go(layout, *item)]
    spare.sort(key=lambda item: len(item[1]))
    for index, _ in spare[rank:] + spare[:rank]:
        route = layout.routes[index]
        if fleet[route["day"]] > peak or sum(fleet) > routes:
            plan["next"][route["head"]] = route["tail"]
            fleet[route["day"]] -= 1
    return plan if max(fleet) <= peak and sum(fleet) <= routes else None


def _may_go(layout: Layout, route: int, visits: list[int]) -> bool:
    return not (layout.routes["frozen"][route] or layout.job.visits["locked"][visits].any())


def scatter(crew: Crew, iterations: int) -> list[Records]:
    """For each worker, a plan with the best one's fleet that may lie far from it.

    When the fleet is only just enough, feasible plans are islands that annealing does not leave.
    """
    layout, (missed, peak, routes, _) = crew.layout, crew.standing
    spare = [
        index for index, visits in layout.sequences(crew.best) if _may_go(layout, index, visits)
    ]
    for worker in crew.workers:
        plan = crew.best.copy()
        emptied = layout.routes[crew.chance.permutation(spare)[: crew.tuning.scattered].astype(int)]
        plan["next"][emptied["head"]] = emptied["tail"]
        _begin(worker, plan, (peak or NEVER, routes or NEVER), missed)
    while iterations > 0 and crew.spent < 1:
        busy = [worker for worker in crew.workers if worker.state["missed"] > missed]
        if not busy:
            break
        iterations -= crew.run_slice(iterations, busy)
    return [w.current if w.state["missed"] <= missed else crew.best for w in crew.workers]


def _begin(worker: Worker, plan: Records, limits: tuple[int, int], target: int) -> bool:
    worker.set(SQUEEZE, *limits)
    worker.draft.progress["absences"] = 1
    adopted = worker.adopt(plan)
    worker.state["missed_target"], worker.state["least_missed"] = target, worker.state["missed"]
    return adopted


def _squeeze(
    crew: Crew, plans: list[Records], limits: tuple[int, int], target: int, until: float
) -> None:
    """Run until a worker misses no more than `target`, or none has come closer for too long."""
    if not all(_begin(w, p, limits, target) for w, p in zip(crew.workers, plans, strict=True)):
        return
    closest, since, stalled = math.inf, crew.spent, 0
    while crew.spent < until and stalled < crew.stall_limit:
        stalled += crew.run_slice(crew.stall_limit // 10)
        short = min(int(worker.state["least_missed"]) for worker in crew.workers) - target
        if short < closest:
            closest, since, stalled = short, crew.spent, 0
        visits_short = short // REQUIRED or short
        if short <= 0 or crew.spent - since > PATIENCE[min(visits_short, len(PATIENCE)) - 1]:
            return
