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

# The ways to sort the pending orders. A draw below CLOSING picks the first that it is under.
RANDOM, HEAVY, FAR, NEAR, NARROW, OPENING, CLOSING = 4, 8, 10, 11, 13, 15, 17
LIGHT = -1


@inline_kernel
def _sort_pending(job: Job, draft: Draft) -> None:
    rule = below(draft.chance, CLOSING)
    if draft.state[0].recall and draft.state[0].mode == ANNEAL and uniform(draft.chance) < 0.5:
        rule = LIGHT  # which fits the most customers into trucks that cannot take them all
    for rank in range(draft.state[0].pending):
        order = draft.pending[rank]
        visit, node = job.visits[job.orders[order].first], draft.nodes[job.orders[order].first]
        key = uniform(draft.chance)  # the rest are whole numbers, so this also breaks their ties
        if rule == LIGHT:
            key += visit.demand * (1 + key)
        elif rule < RANDOM:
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
    spot = draft.chosen[0]
    spot.cost, spot.after, spot.reloads = NO_LIMIT, NOWHERE, 0
    for rank in range(draft.listed_count[day]):
        route = draft.routes[draft.listed[day, rank]]
        if not (route.size or route.frozen) and may_open(draft, route):
            away = job.time[draft.nodes[route.head].place, draft.nodes[order.first].place]
            cost = (1 + away) * uniform(draft.chance) ** 0.5  # any kind, but nearer depots first
            if cost < spot.cost:
                spot.cost, spot.after = cost, route.head
    if spot.after != NOWHERE:
        _commit(job, draft, rules, order.first, spot)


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
    bounded = state.mode == ANNEAL and not (
        may_miss or state.tiny or room >= NO_LIMIT
    )  # serving more beats any cost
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
