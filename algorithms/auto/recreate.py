"""Putting the pending orders back, one at a time, each where it costs least."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.chance import below, uniform
from ..kernels.model import Record
from .arrays import ANNEAL, NO_LIMIT, NOWHERE, SQUEEZE, Draft, Job, Rules
from .fleet import list_routes, may_open
from .links import insert
from .orders import owed, served, weight
from .placing import find_spot
from .shortlist import is_move
from .value import book, changes, reprice

# How often each order of placing is drawn, of 11 in all: at random, heaviest first, farthest
# first, nearest first; then, of 6 more, by the window's width, opening and close.
RANDOM, HEAVY, FAR, NEAR, NARROW, OPENING, CLOSING = 4, 8, 10, 11, 13, 15, 17


@inline_kernel
def _sort_pending(job: Job, draft: Draft) -> None:
    rule = below(draft.chance, int(draft.state[0].x4))
    for rank in range(draft.state[0].pending):
        order = draft.pending[rank]
        visit, node = job.visits[job.orders[order].first], draft.nodes[job.orders[order].first]
        key = uniform(draft.chance)  # the rest are whole numbers, so this also breaks their ties
        if rule < RANDOM:
            pass
        elif rule < HEAVY:
            key -= visit.demand
        elif rule < FAR:
            key -= visit.remoteness
        elif rule < NEAR:
            key += visit.remoteness
        elif rule < NARROW:
            key += node.close - node.open
        elif rule < OPENING:
            key += node.open
        else:
            key -= node.close
        while rank and draft.keys[rank - 1] > key:
            draft.keys[rank], draft.pending[rank] = draft.keys[rank - 1], draft.pending[rank - 1]
            rank -= 1
        draft.keys[rank], draft.pending[rank] = key, order


@helper_kernel
def _choose_pattern(job: Job, draft: Draft, order: Record, made: int) -> int:
    """The days that miss least and then cost least, given each day's best spot."""
    chosen, least_missed, least_cost = made, 1 << 62, 0.0
    for index in range(order.first_pattern, order.last_pattern):
        pattern = job.patterns[index]
        if made & ~pattern:
            continue
        missed, cost = 0, 0.0
        for offset in range(int(order.last) - int(order.first)):
            if (pattern & ~made) >> offset & 1:
                spot = draft.chosen[offset]
                if spot.after == NOWHERE:
                    missed += job.visits[order.first + offset].weight
                else:
                    cost += spot.cost
        if uniform(draft.chance) < draft.state[0].blink:
            cost += NO_LIMIT
        if missed < least_missed or (missed == least_missed and cost < least_cost):
            chosen, least_missed, least_cost = pattern, missed, cost
    return chosen


@inline_kernel
def _commit(job: Job, draft: Draft, rules: Rules | None, visit: int, spot: Record) -> None:
    route = insert(job, draft, visit, spot.after)
    if rules is not None:
        node = draft.nodes[visit]
        node.reload, draft.nodes[node.next].reload = spot.reloads & 1 > 0, spot.reloads > 1
        book(rules, route, node.place, 1)
        reprice(draft, rules, route)
        draft.state[0].moves_left -= is_move(job.visits[visit], route)
    if route.size == 1:
        list_routes(draft, rules)
        draft.state[0].relisted = True


@inline_kernel
def _place(job: Job, draft: Draft, rules: Rules | None, order: Record, limit: float) -> float:
    """Place what the order lacks, as far as it fits. Gives the cost."""
    state = draft.state[0]
    made, days = served(draft.nodes, order), int(order.last) - int(order.first)
    for offset in range(days):
        if not made >> offset & 1:
            visit, spot = order.first + offset, draft.chosen[offset]
            find_spot(job, draft, rules, visit, limit, state.whole, spot)
            if not (job.visits[visit].weight or spot.cost < 0 or state.bold):
                spot.after = NOWHERE
    pattern = job.patterns[order.first_pattern]
    if order.last_pattern - order.first_pattern > 1:
        pattern = _choose_pattern(job, draft, order, made)
    cost = 0.0
    for offset in range(days):
        spot = draft.chosen[offset]
        if (pattern & ~made) >> offset & 1 and spot.after != NOWHERE:
            _commit(job, draft, rules, order.first + offset, spot)
            cost += spot.cost
    return cost


@helper_kernel
def open_route(job: Job, draft: Draft, rules: Rules | None) -> None:
    """Start an idle vehicle on a removed visit: greed alone seldom pays the trip from the depot."""
    order = job.orders[draft.pending[below(draft.chance, draft.state[0].pending)]]
    if order.last - order.first > 1 or draft.nodes[order.first].route != NOWHERE:
        return
    day = job.visits[order.first].day
    start = below(draft.chance, draft.listed_count[day])
    for rank in range(draft.listed_count[day]):
        route = draft.routes[draft.listed[day, (start + rank) % draft.listed_count[day]]]
        if not (route.size or route.frozen) and may_open(draft, route):
            spot = draft.chosen[0]
            spot.after, spot.reloads = route.head, 0
            _commit(job, draft, rules, order.first, spot)
            return


@inline_kernel
def recreate(job: Job, draft: Draft, rules: Rules | None, room: float) -> bool:
    """Place the pending orders. False as soon as the result cannot be accepted.

    `room` is what they may cost together.
    """
    state = draft.state[0]
    _sort_pending(job, draft)
    if rules is not None:
        state.moves_left = rules.max_moved - (changes(job, draft)[1] if rules.keeps else 0)
    may_miss = absences = 0
    for rank in range(state.pending):
        progress = draft.progress[draft.pending[rank]]
        may_miss += progress.missed
        absences += progress.absences if progress.missed else 0
    # A plan that serves more wins at any cost; and further rules can make an insertion a gain.
    bounded = rules is None and state.mode == ANNEAL and not (may_miss or state.tiny)
    for rank in range(state.pending):
        order = job.orders[draft.pending[rank]]
        room -= _place(job, draft, rules, order, room if bounded else NO_LIMIT)
        missed = weight(job, order, owed(job, draft.nodes, order))
        if missed:
            may_miss -= missed
            absences -= draft.progress[draft.pending[rank]].absences
            if may_miss < 0 and (state.mode != SQUEEZE or absences <= 0):
                return False
    return True
