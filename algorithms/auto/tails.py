"""Moves that shift more stops than a ruin can: exchanging tails, and reversing a stretch."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.chance import below, uniform
from .arrays import NOWHERE, Draft, Job, Rules
from .fleet import may_open
from .links import reverse, swap_tails
from .value import book_route

ANY_VEHICLE_SHARE = 0.2  # of the tries: with the start of any route, not with another gap


@inline_kernel
def _warp_across(job: Job, draft: Draft, first: int, second: int) -> int:
    """The warp of a route that runs up to `first` and goes on with what follows `second`."""
    here, there = draft.nodes[first], draft.nodes[draft.nodes[second].next]
    late = here.departure + job.time[here.place, there.place] - there.latest
    return here.warp_before + there.warp_after + max(late, 0)


@inline_kernel
def _load_after(job: Job, draft: Draft, node: int) -> int:
    load, visit = 0, draft.nodes[node].next
    while draft.nodes[visit].is_visit:
        load += job.visits[visit].demand
        visit = draft.nodes[visit].next
    return load


@inline_kernel
def _fits(job: Job, draft: Draft, first: int, second: int) -> bool:
    """Whether two nodes can trade tails without more lateness or load than before."""
    nodes = draft.nodes
    if NOWHERE in (nodes[first].route, nodes[second].route):
        return False
    one, other = draft.routes[nodes[first].route], draft.routes[nodes[second].route]
    if one.head == other.head or one.day != other.day or one.frozen or other.frozen:
        return False
    warp = _warp_across(job, draft, first, second) + _warp_across(job, draft, second, first)
    if warp > one.warp + other.warp:
        return False
    moved = _load_after(job, draft, second) - _load_after(job, draft, first)
    return one.load + moved <= one.capacity and other.load - moved <= other.capacity


@helper_kernel
def cross_at_gaps(job: Job, draft: Draft, rules: Rules | None) -> None:
    """Trade tails where the ruin has cut two routes, or hand a tail to an idle vehicle."""
    state, nodes, chance = draft.state[0], draft.nodes, draft.chance
    for _ in range(state.gaps):
        first = draft.gaps[below(chance, state.gaps)]
        second = draft.gaps[below(chance, state.gaps)]
        if nodes[first].route == NOWHERE:
            continue
        route = draft.routes[nodes[first].route]
        if uniform(chance) < ANY_VEHICLE_SHARE:
            pick = below(chance, draft.listed_count[route.day])
            other = draft.routes[draft.listed[route.day, pick]]
            second = other.head
            if other.size or not may_open(draft, other) or uniform(chance) < 0.5:
                if other.kind == route.kind and rules is None:
                    continue
                first = route.head  # the two vehicles trade whole routes
        if _fits(job, draft, first, second):
            other = draft.routes[nodes[second].route]
            if rules is not None:
                book_route(nodes, rules, route, -1)
                book_route(nodes, rules, other, -1)
            swap_tails(job, draft, first, second)
            if rules is not None:
                book_route(nodes, rules, route, 1)
                book_route(nodes, rules, other, 1)
            return


@helper_kernel
def reverse_at_gap(job: Job, draft: Draft) -> None:
    """Reverse the stretch after a gap, or from a route's start, that then costs least."""
    nodes, chance = draft.nodes, draft.chance
    after = draft.gaps[below(chance, draft.state[0].gaps)]
    if nodes[after].route == NOWHERE or draft.routes[nodes[after].route].trips > 1:
        return
    route = draft.routes[nodes[after].route]
    after = route.head if uniform(chance) < 0.5 else after
    here, first = nodes[after], nodes[nodes[after].next]
    if not first.is_visit:
        return
    # Grow the reversed stretch at its front, keeping its duration and its window for arrival.
    node, duration, opens, close = first, first.unload, first.open, first.close
    inside, best, least = -here.arc, NOWHERE, draft.state[0].temperature / max(route.rate, 1e-30)
    while nodes[node.next].is_visit:
        index, ahead = node.next, nodes[node.next]
        inside += job.cost[ahead.place, node.place] - node.arc
        step = ahead.unload + job.time[ahead.place, node.place]
        if ahead.open + step > close:
            break
        wait = max(opens - step - ahead.close, 0)
        opens, close = max(opens - step, ahead.open) - wait, min(close - step, ahead.close)
        duration += step + wait
        node = ahead
        added = inside + job.cost[here.place, node.place] + job.cost[first.place, node.next_place]
        start = max(here.departure + job.time[here.place, node.place], opens)
        end = start + duration + job.time[first.place, node.next_place]
        if added - node.arc < least and start <= close and end <= nodes[node.next].latest:
            best, least = index, added - node.arc
    if best != NOWHERE:
        reverse(job, draft, after, best)
