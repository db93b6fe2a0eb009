"""Cooling from the best plan, again and again while that finds a better one."""

from __future__ import annotations

import numpy as np

from ..kernels.model import Records
from ..problem import NEVER, NO_ROAD
from .arrays import ANNEAL
from .crew import Crew
from .layout import Layout
from .squeeze import scatter
from .worker import Worker

SHARE_AT = (0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.95)  # of the last cooling
NEAR_RANKS = 5
PENALTY_FLOOR = 0.01  # of its first value


def anneal(crew: Crew, first: Records) -> None:
    """Spend the rest of the budget, or stop once a small job has stopped improving."""
    length = int(crew.tuning.cycle * len(crew.layout.visits) ** 2) + 1000
    scale = _near_cost(crew.layout)
    plans, gained_at = [first] * len(crew.workers), crew.iterations
    while crew.iterations - gained_at < crew.stall_limit and crew.spent < 1:
        before = crew.standing
        _cool(crew, plans, length, scale)
        if crew.standing < before._replace(value=before.value - 1e-9 * abs(before.value)):
            gained_at = crew.iterations
        if crew.spent < 1:
            plans = scatter(crew, length // 2)


def _cool(crew: Crew, plans: list[Records], length: int, scale: float) -> None:
    """Cool once: over `length` iterations, or over all the budget if no second cycle would fit."""
    tuning = crew.tuning
    for worker, plan in zip(crew.workers, plans, strict=True):
        _restart(crew, worker, plan, scale)
    fleet, began = crew.standing[:3], crew.spent
    done, progress, last = 0, 0.0, False
    shares = list(SHARE_AT)
    while progress < 1:
        for worker in crew.workers:
            if crew.standing[:3] < fleet:
                _restart(crew, worker, crew.best, scale)
            worker.state["temperature"] = (
                scale * tuning.hot * (tuning.cold / tuning.hot) ** progress
            )
        fleet = crew.standing[:3]
        done += crew.run_slice(length // 25)
        by_budget = (crew.spent - began) / max(1 - began, 1e-9) if crew.spent < 1 else 1.0
        if progress < 0.2:
            last = by_budget * 1.6 > done / length
        progress = max(by_budget, 0 if last else done / length)
        if last and shares and progress > shares[0]:
            shares.pop(0)
            _follow_leader(crew)


def _follow_leader(crew: Crew) -> None:
    """Move every worker to the plan of the one that is doing best."""
    leader = min(crew.workers, key=lambda worker: worker.penalised)
    for worker in crew.workers:
        if worker is not leader:
            worker.adopt(leader.current)


def _restart(crew: Crew, worker: Worker, plan: Records, scale: float) -> None:
    """Set a worker on a plan, with no more vehicles than the best has if they count."""
    layout, state = crew.layout, worker.state
    _, peak, routes, _ = crew.standing
    worker.set(ANNEAL, peak or NEVER, routes or NEVER)
    worker.adopt(plan)
    if layout.plain and crew.tuning.feasible_share < 1 and not state["tiny"]:
        state["soft"] = True
        state["load_penalty"] = 10 * scale / max(layout.job.visits["demand"].mean(), 1)
        state["warp_penalty"] = 10 * scale / _near(layout, layout.job.time)
        state["least_load_penalty"] = state["load_penalty"] * PENALTY_FLOOR
        state["least_warp_penalty"] = state["warp_penalty"] * PENALTY_FLOOR
        worker.draft.refuge[:] = plan


def _near(layout: Layout, matrix: np.ndarray) -> float:
    """The mean entry from a customer to the nearest few others."""
    places = layout.nodes["place"]
    visits = len(layout.visits)
    arcs = matrix[places[:visits, None], places[layout.job.after[:, :NEAR_RANKS]]]
    arcs = arcs[(arcs > 0) & (arcs < NO_ROAD)]
    return float(arcs.mean()) if arcs.size else 1.0


def _near_cost(layout: Layout) -> float:
    """What a short drive adds to the objective, by its cost and by the freshness it loses."""
    _, outlay, freshness = np.abs(layout.model.blend).mean(axis=0)
    driving = outlay * layout.routes["rate"].mean() * _near(layout, layout.job.cost)
    ageing = freshness * layout.model.customers["decay"].mean() * _near(layout, layout.job.time)
    return float(driving + ageing)
