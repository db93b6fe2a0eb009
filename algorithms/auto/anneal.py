"""Cooling from the best plan, again and again while that finds a better one."""

from __future__ import annotations

import numpy as np

from ..problem import NEVER, NO_ROAD
from .arrays import ANNEAL
from .crew import Crew
from .layout import Layout
from .worker import Worker

FRUITLESS_CYCLES = 3
NEAR_RANKS = 5


def anneal(crew: Crew) -> None:
    """Spend the rest of the budget, or stop once a small job has stopped improving."""
    length = int(crew.tuning.cycle * len(crew.layout.visits) ** 2) + 2000
    scale = _near_cost(crew.layout)
    fruitless = 0
    while fruitless < FRUITLESS_CYCLES and crew.spent < 1:
        before = crew.standing
        _cool(crew, length, scale)
        gained = crew.standing < before._replace(value=before.value - 1e-9 * abs(before.value))
        fruitless = 0 if gained else fruitless + 1


def _cool(crew: Crew, length: int, scale: float) -> None:
    tuning = crew.tuning
    for worker in crew.workers:
        _restart(crew, worker, scale)
    fleet = crew.standing[:3]
    began, done = crew.spent, 0
    while (progress := max(done / length, (crew.spent - began) / max(1 - began, 1e-9))) < 1:
        if crew.spent >= 1:
            break
        for worker in crew.workers:
            if crew.standing[:3] < fleet:
                _restart(crew, worker, scale)
            worker.state["temperature"] = (
                scale * tuning.hot * (tuning.cold / tuning.hot) ** progress
            )
        fleet = crew.standing[:3]
        done += crew.run_slice(length // 50)


def _restart(crew: Crew, worker: Worker, scale: float) -> None:
    """Set a worker on the best plan, with no more vehicles than it has if they count."""
    layout, state = crew.layout, worker.state
    _, peak, routes, _ = crew.standing
    worker.set(ANNEAL, peak or NEVER, routes or NEVER)
    worker.adopt(crew.best)
    waiting = worker.draft.waiting[: state["waiting"]]
    complete = layout.job.orders["hopeless"][waiting].all()
    if layout.plain and complete and crew.tuning.feasible_share < 1 and not state["tiny"]:
        state["soft"] = True
        state["load_penalty"] = 10 * scale / max(layout.job.visits["demand"].mean(), 1)
        state["warp_penalty"] = 10 * scale / _near(layout, layout.job.time)


def _near(layout: Layout, matrix: np.ndarray) -> float:
    """The mean entry from a customer to the nearest few others, and to its depot if few."""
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
