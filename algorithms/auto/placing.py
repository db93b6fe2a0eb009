"""Finding the cheapest spot for one visit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit import inline_kernel
from ..kernels.chance import below
from ..kernels.model import Record
from .arrays import ANNEAL, NO_LIMIT, NOWHERE, Draft, Job, Rules
from .fleet import may_open
from .shortlist import add_spots, begin_listing, choose_spot, narrow

ALWAYS_TRIED = 6  # neighbours; further ones only while the best spot costs more than
REACH = 0.6  # this share of the drive from them
SCRAMBLE = 40503  # 2**16 over the golden ratio


class Newcomer(NamedTuple):
    """What every spot needs of the visit in hand. Read from records, it would be loaded anew."""

    visit: int
    time_in: NDArray[np.int32]  # from each place
    time_out: NDArray[np.int32]
    cost_in: NDArray[np.int32]
    cost_out: NDArray[np.int32]
    open: int
    close: int
    unload: int
    demand: int
    load_penalty: float
    warp_penalty: float


@inline_kernel
def _newcomer(job: Job, draft: Draft, visit: int) -> Newcomer:
    state, node = draft.state[0], draft.nodes[visit]
    return Newcomer(
        visit,
        job.time_in[node.place],
        job.time[node.place],
        job.cost_in[node.place],
        job.cost[node.place],
        node.open,
        node.close,
        node.unload,
        job.visits[visit].demand,
        state.load_penalty,
        state.warp_penalty,
    )


@inline_kernel
def _overload_cost(new: Newcomer, route: Record) -> float:
    return new.load_penalty * max(min(route.load + new.demand - route.capacity, new.demand), 0)


@inline_kernel
def _try_spot(
    job: Job, draft: Draft, rules: Rules | None, new: Newcomer, after: int, best: Record
) -> None:
    """Weigh putting the visit after a node. Now and then a good spot is passed over: a blink."""
    state, here = draft.state[0], draft.nodes[after]
    route, there = draft.routes[here.route], draft.nodes[here.next]
    detour = new.cost_in[here.place] + new.cost_out[here.next_place] - here.arc
    arrival = here.departure + new.time_in[here.place]
    onward = min(max(arrival, new.open), new.close) + new.unload + new.time_out[here.next_place]
    warp = here.warp_before + max(arrival - new.close, 0) + max(onward - there.latest, 0)
    cost = new.warp_penalty * (warp + there.warp_after - route.warp) + _overload_cost(new, route)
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
        add_spots(job, draft, rules, new.visit, after)
        if state.spots > listed and state.screening and route.size:
            narrow(state, rules, route.rate * detour)


@inline_kernel
def _try_near(job: Job, draft: Draft, rules: Rules | None, new: Newcomer, best: Record) -> None:
    """Try the spots beside the visit's likely neighbours, and the gaps left by the ruin."""
    nodes, visit = draft.nodes, new.visit
    for rank in range(draft.state[0].gaps):
        gap = draft.gaps[rank]
        if nodes[gap].route != NOWHERE:
            route = draft.routes[nodes[gap].route]
            if route.size and route.day == job.visits[visit].day:
                _try_spot(job, draft, rules, new, gap, best)
    for rank in range(job.before.shape[1]):
        other = job.before[visit, rank]
        if rank >= ALWAYS_TRIED:
            away = new.cost_in[nodes[other].place] * draft.routes[0].rate
            if away * REACH > (best.cost if rules is None else draft.state[0].cutoff):
                break
        if nodes[other].route != NOWHERE:
            _try_spot(job, draft, rules, new, other, best)
        other = job.after[visit, rank]
        if nodes[other].route != NOWHERE:
            _try_spot(job, draft, rules, new, nodes[other].previous, best)


@inline_kernel
def _try_routes(
    job: Job, draft: Draft, rules: Rules | None, new: Newcomer, whole: bool, best: Record
) -> None:
    """Try every spot of every route that has room, or only each route's first and last."""
    nodes, day = draft.nodes, job.visits[new.visit].day
    for rank in range(draft.listed_count[day]):
        route = draft.routes[draft.listed[day, rank]]
        overload = _overload_cost(new, route)
        if (overload > 0 and overload >= best.cost) or not (route.size or may_open(draft, route)):
            continue
        after, last = route.head, nodes[route.tail].previous
        while True:
            _try_spot(job, draft, rules, new, after, best)
            if after == last:
                break
            after = nodes[after].next if whole else last
            late = nodes[after].departure - new.close
            if late > 0 and new.warp_penalty * late >= best.cost:
                break


@inline_kernel
def find_spot(
    job: Job, draft: Draft, rules: Rules | None, visit: int, limit: float, whole: bool, best: Record
) -> None:
    """Leave the cheapest spot under `limit` in `best`, whose `after` is NOWHERE if none is."""
    new = _newcomer(job, draft, visit)
    best.cost, best.after, best.reloads = limit, NOWHERE, 0
    draft.state[0].blink_phase = below(draft.chance, 0x10000)
    if rules is not None:
        begin_listing(job, draft, rules, visit, whole)
    if not whole:
        _try_near(job, draft, rules, new, best)
    while True:
        if whole or draft.state[0].ends:
            _try_routes(job, draft, rules, new, whole, best)
        if rules is not None:
            choose_spot(job, draft, rules, visit, best)
        long_shot = draft.state[0].mode == ANNEAL and draft.kept_nodes[visit].route == NOWHERE
        if whole or best.after != NOWHERE or limit < NO_LIMIT or long_shot:
            break
        whole, draft.state[0].screening, draft.state[0].cutoff = True, False, NO_LIMIT
