"""Finding the cheapest spot for one visit."""

from __future__ import annotations

import math

from ...jit import inline_kernel
from ..kernels.chance import uniform
from ..kernels.model import Record
from .arrays import NO_LIMIT, NOWHERE, Draft, Job, Rules
from .fleet import may_open
from .shortlist import add_spots, choose_spot


@inline_kernel
def _overload_cost(state: Record, route: Record, demand: int) -> float:
    over = min(route.load + demand - route.capacity, demand)
    return state.load_penalty * over if over > 0 else 0.0


@inline_kernel
def _try_spot(
    job: Job, draft: Draft, rules: Rules | None, visit: int, after: int, best: Record
) -> None:
    """Weigh putting the visit after a node. Now and then a good spot is passed over: a blink."""
    state, node, here = draft.state[0], draft.nodes[visit], draft.nodes[after]
    route = draft.routes[here.route]
    cost = _overload_cost(state, route, job.visits[visit].demand)
    if rules is None:
        detour = job.cost_in[node.place, here.place] + job.cost[node.place, here.next_place]
        cost += route.rate * (detour - here.arc)
    if cost >= best.cost:
        return
    there = draft.nodes[here.next]
    arrival = here.departure + job.time_in[node.place, here.place]
    onward = min(max(arrival, node.open), node.close) + node.unload
    onward += job.time[node.place, here.next_place]
    warp = here.warp_before + max(arrival - node.close, 0) + max(onward - there.latest, 0)
    cost += state.warp_penalty * (warp + there.warp_after - route.warp)
    if cost >= best.cost:
        return
    state.until_blink -= 1
    if state.until_blink < 0 and state.blink > 0:
        state.until_blink = int(-math.log(1.0 - uniform(draft.chance)) / state.blink)
    elif rules is None:
        best.cost, best.after = cost, after
    else:
        add_spots(job, draft, rules, visit, after)


@inline_kernel
def _try_near(job: Job, draft: Draft, rules: Rules | None, visit: int, best: Record) -> None:
    """Try the spots beside the visit's likely neighbours, and the gaps left by the ruin."""
    nodes = draft.nodes
    for rank in range(job.before.shape[1]):
        other = job.before[visit, rank]
        if nodes[other].route != NOWHERE:
            _try_spot(job, draft, rules, visit, other, best)
        other = job.after[visit, rank]
        if nodes[other].route != NOWHERE:
            _try_spot(job, draft, rules, visit, nodes[other].previous, best)
    for rank in range(draft.state[0].gaps):
        gap = draft.gaps[rank]
        if nodes[gap].route != NOWHERE:
            route = draft.routes[nodes[gap].route]
            if route.size and route.day == job.visits[visit].day:
                _try_spot(job, draft, rules, visit, gap, best)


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
    if not whole:
        _try_near(job, draft, rules, visit, best)
    while True:
        _try_routes(job, draft, rules, visit, whole, best)
        if rules is not None:
            choose_spot(job, draft, rules, visit, best)
        if whole or best.after != NOWHERE or limit < NO_LIMIT:
            break
        whole = True
