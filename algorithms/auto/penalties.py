"""The prices of overload and lateness, while annealing may pass through plans that have them."""

from __future__ import annotations

from ...jit import inline_kernel
from ..kernels.chance import below
from .arrays import Draft, Job
from .verdict import copy_plan

PERIOD = 128  # iterations between adjustments
STEP = 1.05
STRANDED = 50  # periods without a feasible plan


@inline_kernel
def steer_penalties(draft: Draft) -> None:
    """Move each penalty so that the accepted plan is free of it for a set share of the time.

    A search can settle where no penalty frees it. So it counts how long it has been stranded, and
    keeps a recent feasible plan to go back to.
    """
    state = draft.state[0]
    state.load_free += state.excess == 0
    state.warp_free += state.warp == 0
    if not (state.excess or state.warp):
        if state.stranded:
            copy_plan(draft, draft.refuge)
        state.stranded = 0
    if state.iterations % PERIOD == 0:
        wanted = state.feasible_share * PERIOD
        state.load_penalty *= STEP if state.load_free < wanted else 1 / STEP
        state.warp_penalty *= STEP if state.warp_free < wanted else 1 / STEP
        state.load_penalty = max(state.load_penalty, state.least_load_penalty)
        state.warp_penalty = max(state.warp_penalty, state.least_warp_penalty)
        state.load_free = state.warp_free = 0
        state.stranded += 1


@inline_kernel
def visit_at_fault(job: Job, draft: Draft, visit: int) -> int:
    """Any visit of an overloaded or late route on this visit's day, or failing that itself.

    On a large job a ruin at random would seldom meet the fault before the search is stranded.
    """
    day = job.visits[visit].day
    count = draft.listed_count[day]
    first = below(draft.chance, count)
    for rank in range(first - count, first):
        route = draft.routes[draft.listed[day, rank + count * (rank < 0)]]
        if route.size and (route.warp or route.load > route.capacity):
            visit = route.head
            for _ in range(1 + below(draft.chance, route.size)):
                visit = draft.nodes[visit].next
            break
    return visit
