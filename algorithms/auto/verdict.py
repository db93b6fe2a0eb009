"""Keeping or undoing an iteration, and remembering the best plan."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.model import Records
from .arrays import NOWHERE, Draft, Job, Rules
from .fleet import list_routes, next_route
from .links import copy_route, resize
from .orders import owed, weight


@inline_kernel
def route_changes(draft: Draft) -> tuple[float, int, int]:
    """What this iteration has added to the driving cost, the overload and the warp."""
    cost, excess, warp = 0.0, 0, 0
    for rank in range(draft.state[0].touched):
        route, kept = draft.routes[draft.touched[rank]], draft.kept_routes[draft.touched[rank]]
        cost += route.rate * (route.arcs - kept.arcs)
        excess += max(route.load - route.capacity, 0) - max(kept.load - kept.capacity, 0)
        warp += route.warp - kept.warp
    return cost, excess, warp


@inline_kernel
def order_changes(job: Job, draft: Draft) -> tuple[int, int]:
    """What this iteration has added to the weight missed, and to the absences of those missed."""
    missed = absences = 0
    for rank in range(draft.state[0].pending):
        order, progress = job.orders[draft.pending[rank]], draft.progress[draft.pending[rank]]
        now = weight(job, order, owed(job, draft.nodes, order))
        missed += now - progress.missed
        absences += progress.absences * (int(now > 0) - int(progress.missed > 0))
    return missed, absences


@inline_kernel
def peak(draft: Draft) -> int:
    """The most routes on any day."""
    most = 0
    for day in range(len(draft.day_routes)):
        most = max(most, draft.day_routes[day])
    return most


@inline_kernel
def _note_waiting(job: Job, draft: Draft, index: int) -> None:
    state, progress = draft.state[0], draft.progress[index]
    lacking = owed(job, draft.nodes, job.orders[index])
    missed = weight(job, job.orders[index], lacking)
    state.missed += missed - progress.missed
    progress.missed = missed
    if lacking and progress.waiting_at == NOWHERE:
        draft.waiting[state.waiting], progress.waiting_at = index, state.waiting
        state.waiting += 1
    elif not lacking and progress.waiting_at != NOWHERE:
        state.waiting -= 1
        last = draft.waiting[progress.waiting_at] = draft.waiting[state.waiting]
        draft.progress[last].waiting_at = progress.waiting_at
        progress.waiting_at = NOWHERE


@helper_kernel
def settle(job: Job, draft: Draft, rules: Rules | None, accept: bool) -> None:
    """End the iteration: make the draft the accepted plan, or put the accepted plan back."""
    state = draft.state[0]
    source, target = (draft.nodes, draft.kept_nodes) if accept else (draft.kept_nodes, draft.nodes)
    for rank in range(state.touched):
        index = draft.touched[rank]
        route, kept = draft.routes[index], draft.kept_routes[index]
        route.touched = route.ruined = False
        state.relisted |= accept and (route.size > 0) != (kept.size > 0)
        copy_route(source, target, route)
        if accept:
            draft.kept_routes[index] = route
        else:
            resize(draft, route, kept.size - route.size, 0)
            draft.routes[index] = kept
    for rank in range(state.pending):
        index = draft.pending[rank]
        draft.progress[index].pending = False
        for visit in range(int(job.orders[index].first), int(job.orders[index].last)):
            if source[visit].route == NOWHERE:
                target[visit] = source[visit]
        if accept:
            _note_waiting(job, draft, index)
    if rules is not None:
        sent, stale = (rules.sent, rules.kept_sent) if accept else (rules.kept_sent, rules.sent)
        for day in range(sent.shape[0]):
            for depot in range(sent.shape[1]):
                for good in range(sent.shape[2]):
                    stale[day, depot, good] = sent[day, depot, good]
    if state.relisted:
        list_routes(draft, rules)
    state.touched = state.pending = state.gaps = 0
    state.relisted = False


@helper_kernel
def remember_if_best(draft: Draft) -> None:
    """Copy the accepted plan if it is feasible and the best so far."""
    state, best = draft.state[0], draft.best_score[0]
    if state.excess or state.warp:
        return
    fleet = (peak(draft), state.routes) if state.counts_vehicles else (0, 0)
    margin = 1e-10 * abs(state.value)  # more than the running sum drifts
    score = (state.missed, fleet[0], fleet[1], state.value + margin)
    if score < (best.missed, best.peak, best.routes, best.value):
        best.missed, best.value = state.missed, state.value
        best.peak, best.routes = fleet
        copy_plan(draft, draft.best)


@helper_kernel
def copy_plan(draft: Draft, plan: Records) -> None:
    """Write down the links."""
    nodes = draft.nodes
    for visit in range(draft.routes[0].head):
        plan[visit].next, plan[visit].reload = nodes[visit].next, nodes[visit].reload
    index = 0
    while index < len(draft.routes):
        head = draft.routes[index].head
        plan[head].next = nodes[head].next
        index = next_route(draft, index)
