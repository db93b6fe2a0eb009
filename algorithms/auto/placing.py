"""Finding the cheapest spot for one visit."""

from __future__ import annotations

from ...jit import inline_kernel
from ..kernels.chance import below
from ..kernels.model import Record
from .arrays import ANNEAL, NO_LIMIT, NOWHERE, Draft, Job, Rules
from .fleet import may_open
from .shortlist import add_spots, begin_listing, choose_spot, narrow

ALWAYS_TRIED = 6  # neighbours; further ones only while the best spot costs more than
REACH = 0.6  # this share of the drive from them
SCRAMBLE = 40503  # 2**16 over the golden ratio


@inline_kernel
def _overload_cost(state: Record, route: Record, demand: int) -> float:
    return state.load_penalty * max(min(route.load + demand - route.capacity, demand), 0)


@inline_kernel
def _try_spot(
    job: Job, draft: Draft, rules: Rules | None, visit: int, after: int, best: Record
) -> None:
    """Weigh putting the visit after a node. Now and then a good spot is passed over: a blink."""
    state, node, here = draft.state[0], draft.nodes[visit], draft.nodes[after]
    route, there = draft.routes[here.route], draft.nodes[here.next]
    arrival = here.departure + job.time_in[node.place, here.place]
    onward = min(max(arrival, node.open), node.close) + node.unload
    onward += job.time[node.place, here.next_place]
    warp = here.warp_before + max(arrival - node.close, 0) + max(onward - there.latest, 0)
    cost = state.warp_penalty * (warp + there.warp_after - route.warp)
    cost += _overload_cost(state, route, job.visits[visit].demand)
    detour = job.cost_in[node.place, here.place] + job.cost[node.place, here.next_place] - here.arc
    if rules is None:
        cost += route.rate * detour
    elif cost > 0 or (route.rate * detour > state.cutoff and route.size and not there.reload):
        return
    # A spot can come up several times in one search, so a hash decides its blink, not a draw.
    if rules is None and cost >= best.cost:
        return
    if (after * SCRAMBLE + state.blink_phase) & 0xFFFF < state.blink * 0x10000:
        return
    if rules is None:
        best.cost, best.after = cost, after
    else:
        listed = state.spots
        add_spots(job, draft, rules, visit, after)
        if state.spots > listed and state.screening and route.size:
            narrow(state, rules, route.rate * detour)


@inline_kernel
def _try_near(job: Job, draft: Draft, rules: Rules | None, visit: int, best: Record) -> None:
    """Try the spots beside the visit's likely neighbours, and the gaps left by the ruin."""
    nodes = draft.nodes
    for rank in range(draft.state[0].gaps):
        gap = draft.gaps[rank]
        if nodes[gap].route != NOWHERE:
            route = draft.routes[nodes[gap].route]
            if route.size and route.day == job.visits[visit].day:
                _try_spot(job, draft, rules, visit, gap, best)
    for rank in range(job.before.shape[1]):
        other = job.before[visit, rank]
        if rank >= ALWAYS_TRIED:
            away = job.cost_in[nodes[visit].place, nodes[other].place] * draft.routes[0].rate
            if away * REACH > (best.cost if rules is None else draft.state[0].cutoff):
                break
        if nodes[other].route != NOWHERE:
            _try_spot(job, draft, rules, visit, other, best)
        other = job.after[visit, rank]
        if nodes[other].route != NOWHERE:
            _try_spot(job, draft, rules, visit, nodes[other].previous, best)


@inline_kernel
def _try_routes(
    job: Job, draft: Draft, rules: Rules | None, visit: int, whole: bool, best: Record
) -> None:
    """Try every spot of every route that has room, or only each route's first and last."""
    state, nodes, day = draft.state[0], draft.nodes, job.visits[visit].day
    for rank in range(draft.listed_count[day]):
        route = draft.routes[draft.listed[day, rank]]
        overload = _overload_cost(state, route, job.visits[visit].demand)
        if (overload > 0 and overload >= best.cost) or not (route.size or may_open(draft, route)):
            continue
        after, last = route.head, nodes[route.tail].previous
        while True:
            _try_spot(job, draft, rules, visit, after, best)
            if after == last:
                break
            after = nodes[after].next if whole else last
            late = nodes[after].departure - nodes[visit].close
            if late > 0 and state.warp_penalty * late >= best.cost:
                break


@inline_kernel
def find_spot(
    job: Job, draft: Draft, rules: Rules | None, visit: int, limit: float, whole: bool, best: Record
) -> None:
    """Leave the cheapest spot under `limit` in `best`, whose `after` is NOWHERE if none is."""
    best.cost, best.after, best.reloads = limit, NOWHERE, 0
    draft.state[0].blink_phase = below(draft.chance, 0x10000)
    if rules is not None:
        begin_listing(job, draft, rules, visit, whole)
    if not whole:
        _try_near(job, draft, rules, visit, best)
    while True:
        if whole or draft.state[0].ends:
            _try_routes(job, draft, rules, visit, whole, best)
        if rules is not None:
            choose_spot(job, draft, rules, visit, best)
        long_shot = draft.state[0].mode == ANNEAL and draft.kept_nodes[visit].route == NOWHERE
        if whole or best.after != NOWHERE or limit < NO_LIMIT or long_shot:
            break
        whole, draft.state[0].screening, draft.state[0].cutoff = True, False, NO_LIMIT
