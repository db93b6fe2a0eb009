"""The search's loop: ruin, recreate, and accept or undo."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ...jit import inline_kernel, lean_kernel
from ..kernels.chance import below, uniform
from ..kernels.model import Record, Records
from .arrays import ANNEAL, FILL, HARD, SQUEEZE, Draft, Job, Rules
from .fleet import list_routes
from .links import insert, pend
from .penalties import STRANDED, steer_penalties, visit_at_fault
from .recreate import open_route, recreate
from .ruin import remove, ruin
from .tails import cross_at_gaps, reverse_at_gap
from .value import book, full_value, reprice
from .verdict import order_changes, peak, remember_if_best, route_changes, settle

BOLD_SHARE = 0.1
RECALL_SHARE = 0.3
FOCUS_SHARE = 0.5  # of the ruins while squeezing: near a waiting order
FOCUS_RANKS = 20
REFIT_ROUTES = 3  # at most
REFIT_OPENS = 0.7


@lean_kernel
def iterate(
    job: Job, draft: Draft, rules: Rules | None, count: int, stop: NDArray[np.bool_]
) -> None:
    """Run `count` iterations, or fewer if the mode's aim is met or another thread sets `stop`."""
    state = draft.state[0]
    for _ in range(count):
        if stop[0] or _finished(state):
            break
        slack = -state.temperature * math.log(1.0 - uniform(draft.chance))
        penalties = (state.load_penalty, state.warp_penalty)
        state.recall = state.waiting > 0 and not (state.excess or state.warp)
        state.recall &= state.mode != ANNEAL or uniform(draft.chance) < RECALL_SHARE
        if state.recall:
            state.load_penalty = state.warp_penalty = HARD
        _take_apart(job, draft, rules)
        room = slack + _saved(job, draft, rules)
        accepted = recreate(job, draft, rules, room) and _judge(job, draft, rules, slack)
        state.load_penalty, state.warp_penalty = penalties
        settle(job, draft, rules, accepted)
        if accepted:
            remember_if_best(draft)
        state.iterations += 1
        if state.mode == SQUEEZE:
            state.least_missed = min(state.least_missed, state.missed)
            for rank in range(state.waiting):
                draft.progress[draft.waiting[rank]].absences += 1
        elif state.soft:
            steer_penalties(draft)


@lean_kernel
def adopt(job: Job, draft: Draft, rules: Rules | None, plan: Records) -> bool:
    """Make a plan the accepted one. False, with nothing changed, if it breaks a hard rule."""
    state = draft.state[0]
    for order in range(len(job.orders)):
        pend(draft, order)
    for index in range(len(draft.routes)):
        if draft.routes[index].size:
            remove(job, draft, rules, draft.routes[index].head, draft.routes[index].size)
    for index in range(len(draft.routes)):
        route = draft.routes[index]
        after = route.head
        while plan[after].next != route.tail:
            visit = plan[after].next
            insert(job, draft, visit, after)
            draft.nodes[visit].reload = plan[visit].reload
            if rules is not None:
                book(rules, route, draft.nodes[visit].place, 1)
            after = visit
    _reprice_touched(draft, rules)
    list_routes(draft, rules)
    state.relisted = True
    value, excess, warp = _measure(job, draft, rules)
    valid = value < HARD and (state.soft or excess == warp == 0)
    settle(job, draft, rules, valid)
    if valid:
        state.value, state.excess, state.warp = value, excess, warp
        remember_if_best(draft)
    return valid


@inline_kernel
def _finished(state: Record) -> bool:
    if state.mode == FILL:
        return state.queued == 0
    if state.mode == SQUEEZE:
        return state.missed <= state.missed_target
    return state.stranded > STRANDED


@inline_kernel
def _take_apart(job: Job, draft: Draft, rules: Rules | None) -> None:
    state, chance = draft.state[0], draft.chance
    state.whole = uniform(chance) < state.scan_share
    state.ends = state.mode == FILL or state.tiny or uniform(chance) < state.ends_share
    if rules is not None:
        state.whole |= state.tiny
        state.bold = state.mode == ANNEAL and uniform(chance) < BOLD_SHARE
        lines, mix = rules.model.blend, uniform(chance)  # the compromise lies between its two lines
        state.outlay_weight = lines[0, 1] + mix * (lines[1, 1] - lines[0, 1])
        state.freshness_weight = lines[0, 2] + mix * (lines[1, 2] - lines[0, 2])
    if state.mode == FILL:
        state.queued -= 1
        pend(draft, draft.queue[state.queued])
        return
    seed = below(chance, len(job.visits))
    if state.mode == SQUEEZE and uniform(chance) < FOCUS_SHARE:
        order = job.orders[draft.waiting[below(chance, state.waiting)]]
        seed = job.nearby[order.first, below(chance, min(job.nearby.shape[1], FOCUS_RANKS))]
    if (state.excess or state.warp) and uniform(chance) < state.mend_share:
        seed = visit_at_fault(job, draft, seed)
    refit = state.mode == ANNEAL and uniform(chance) < state.refit_share
    ruin(job, draft, rules, seed, 1 + below(chance, REFIT_ROUTES) if refit else 0)
    if state.gaps and uniform(chance) < state.reverse_share:
        reverse_at_gap(job, draft)
    routes = state.routes
    if uniform(chance) < state.tail_share:
        cross_at_gaps(job, draft, rules)
    if state.routes > routes:
        list_routes(draft, rules)
        state.relisted = True
    _reprice_touched(draft, rules)
    if state.pending and uniform(chance) < (REFIT_OPENS if refit else state.open_share):
        open_route(job, draft, rules)


@inline_kernel
def _reprice_touched(draft: Draft, rules: Rules | None) -> None:
    if rules is not None:
        for rank in range(draft.state[0].touched):
            reprice(draft, rules, draft.routes[draft.touched[rank]])


@inline_kernel
def _penalised(state: Record, cost: float, excess: int, warp: int) -> float:
    return cost + state.load_penalty * excess + state.warp_penalty * warp


@inline_kernel
def _saved(job: Job, draft: Draft, rules: Rules | None) -> float:
    """What the ruin has saved, or HARD if that does not bound what placing may cost."""
    state = draft.state[0]
    if rules is not None:
        value = HARD if rules.gains or state.mode != ANNEAL else full_value(job, draft, rules)
        return HARD if value >= HARD else state.value - value
    return -_penalised(state, *route_changes(draft))


@inline_kernel
def _measure(job: Job, draft: Draft, rules: Rules | None) -> tuple[float, int, int]:
    """The draft's value, overload and warp."""
    if rules is not None:
        return full_value(job, draft, rules), 0, 0
    state = draft.state[0]
    cost, excess, warp = route_changes(draft)
    return state.value + cost, state.excess + excess, state.warp + warp


@inline_kernel
def _judge(job: Job, draft: Draft, rules: Rules | None, slack: float) -> bool:
    """Whether to accept the draft. If so, its totals become the state's."""
    state = draft.state[0]
    value, excess, warp = _measure(job, draft, rules)
    if value >= HARD or ((state.recall or not state.soft) and (excess or warp)):
        return False
    if state.routes > state.route_limit or peak(draft) > state.peak_limit:
        return False
    missed, absences = order_changes(job, draft)
    if state.mode == SQUEEZE:
        accept = missed < 0 or absences < 0
    else:
        added = _penalised(state, value - state.value, excess - state.excess, warp - state.warp)
        accept = missed < 0 or (missed == 0 and added < slack)
    if accept:
        state.value, state.excess, state.warp = value, excess, warp
    return accept
