"""Taking a plan apart: strings of stops that lie together (Christiaens and Vanden Berghe)."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.chance import below, uniform
from .arrays import ANNEAL, NOWHERE, Draft, Job, Rules
from .links import cut, pend
from .value import book

WAITING_TRIED = 12  # orders an iteration, on average, when more are waiting
SPARING_ENDS = 0.03  # the chance, at each stop, that the spared middle of a string ends
SIBLINGS_SHARE = 0.7
CLOSE_DEPOT_SHARE = 0.001


@helper_kernel
def remove(job: Job, draft: Draft, rules: Rules | None, after: int, count: int) -> None:
    """Take off the `count` visits that follow a node, and return their goods to stock."""
    if rules is not None:
        node = draft.nodes[after]
        for _ in range(count):
            node = draft.nodes[node.next]
            book(rules, draft.routes[node.route], node.place, -1)
    cut(job, draft, after, count)


@inline_kernel
def _remove_string(job: Job, draft: Draft, rules: Rules | None, visit: int, longest: float) -> None:
    """Remove a string through the visit. Half the time, some stops in its middle stay."""
    nodes, chance = draft.nodes, draft.chance
    route = draft.routes[nodes[visit].route]
    length = min(1 + int(uniform(chance) * min(route.size, longest)), route.size)
    spared = 0
    if 1 < length < route.size and uniform(chance) < 0.5:
        spared = 1
        while length + spared < route.size and uniform(chance) > SPARING_ENDS:
            spared += 1
    span = length + spared
    first = last = visit
    size = 1
    for _ in range(below(chance, span)):
        if nodes[nodes[first].previous].is_visit:
            first = nodes[first].previous
            size += 1
    for _ in range(span - size):
        if nodes[nodes[last].next].is_visit:
            last = nodes[last].next
        else:
            first = nodes[first].previous
    after = nodes[first].previous
    leading = 1 + below(chance, length - 1) if spared else length
    remove(job, draft, rules, after, leading)
    if spared:
        for _ in range(spared):
            after = nodes[after].next
        remove(job, draft, rules, after, length - leading)


@inline_kernel
def _remove_siblings(job: Job, draft: Draft, rules: Rules | None) -> None:
    """Remove the other days' visits of the customers removed, so that they can move together."""
    for rank in range(draft.state[0].pending):
        visit = job.visits[job.orders[draft.pending[rank]].first]
        for sibling in range(visit.first_sibling, visit.last_sibling):
            node = draft.nodes[sibling]
            together = job.visits[sibling].order == visit.order
            if rules is not None:
                together |= rules.same_driver > 0
            if together and node.route != NOWHERE and not draft.routes[node.route].frozen:
                remove(job, draft, rules, node.previous, 1)


@inline_kernel
def _close_depot(job: Job, draft: Draft, rules: Rules, visit: int) -> None:
    """Empty every route of the visit's depot, since its fixed cost is saved only then."""
    chosen = draft.routes[draft.nodes[visit].route]
    depot = rules.model.vehicles[chosen.kind].depot
    if rules.model.depot_costs[depot] > 0:
        for rank in range(draft.listed_count[chosen.day]):
            route = draft.routes[draft.listed[chosen.day, rank]]
            if route.size and not route.frozen and rules.model.vehicles[route.kind].depot == depot:
                remove(job, draft, rules, route.head, route.size)


@inline_kernel
def _recall_waiting(job: Job, draft: Draft) -> None:
    state = draft.state[0]
    if state.recall:
        for rank in range(min(state.waiting, WAITING_TRIED)):
            pick = rank if state.waiting <= WAITING_TRIED else below(draft.chance, state.waiting)
            if not job.orders[draft.waiting[pick]].hopeless or uniform(draft.chance) < 0.1:
                pend(draft, draft.waiting[pick])


@inline_kernel
def ruin(job: Job, draft: Draft, rules: Rules | None, seed: int, emptied: int) -> None:
    """Remove strings from a few routes near the seed, and call back some waiting orders.

    The first `emptied` of those routes lose all their stops.
    """
    state, chance = draft.state[0], draft.chance
    placed = len(job.visits) - state.waiting
    longest = min(state.string_max, max(placed / max(state.routes, 1), 1.0))
    strings = 1 + int(uniform(chance) * (4 * state.removed_mean / (1 + longest) - 1))
    strings += emptied
    if rules is not None:
        placed_seed = draft.nodes[seed].route != NOWHERE
        if state.mode == ANNEAL and placed_seed and uniform(chance) < CLOSE_DEPOT_SHARE:
            _close_depot(job, draft, rules, seed)
    for rank in range(job.nearby.shape[1]):
        visit = job.nearby[seed, rank]
        index = draft.nodes[visit].route
        if index == NOWHERE:
            if state.waiting > WAITING_TRIED and rank < WAITING_TRIED and state.recall:
                pend(draft, job.visits[visit].order)
        elif not (draft.routes[index].ruined or draft.routes[index].frozen):
            if emptied > 0:
                remove(job, draft, rules, draft.routes[index].head, draft.routes[index].size)
            else:
                _remove_string(job, draft, rules, visit, longest)
            emptied -= 1
            draft.routes[index].ruined = True
            strings -= 1
            if strings == 0:
                break
    if len(draft.listed_count) > 1 and uniform(chance) < SIBLINGS_SHARE:
        _remove_siblings(job, draft, rules)
    _recall_waiting(job, draft)
