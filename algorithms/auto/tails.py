"""Exchanging the tails of two routes, which moves more stops than a ruin can."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.chance import below, uniform
from .arrays import NOWHERE, Draft, Job, Rules
from .fleet import may_open
from .links import swap_tails
from .value import book_route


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
        if uniform(chance) < state.x3:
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
