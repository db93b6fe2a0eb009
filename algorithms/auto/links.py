"""Changing a route's linked list, and keeping its times and totals true."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.model import Record, Records
from .arrays import NOWHERE, Draft, Job


@inline_kernel
def touch(draft: Draft, index: int) -> Record:
    """Give a route that is about to change, noting it for `keep` and `undo`."""
    route, state = draft.routes[index], draft.state[0]
    if not route.touched:
        route.touched = True
        draft.touched[state.touched] = index
        state.touched += 1
        state.ranks = max(state.ranks, route.rank + 1)
    return route


@inline_kernel
def pend(draft: Draft, order: int) -> None:
    """Note an order as one to place in this iteration."""
    progress, state = draft.progress[order], draft.state[0]
    if not progress.pending:
        progress.pending = True
        draft.pending[state.pending] = order
        state.pending += 1


@inline_kernel
def join(job: Job, nodes: Records, route: Record, first: int, second: int) -> None:
    """Make one node follow another. The caller retimes."""
    here, there = nodes[first], nodes[second]
    here.next, there.previous, here.next_place = second, first, there.place
    route.arcs -= here.arc
    if here.is_visit or there.is_visit:
        here.arc = job.cost[here.place, there.place]
        here.drive = job.time[here.place, there.place]
    else:
        here.arc = here.drive = 0
    route.arcs += here.arc


@inline_kernel
def resize(draft: Draft, route: Record, stops: int, load: int) -> None:
    """Add to a route's stops and load, and count the routes in use."""
    opened = int(route.size + stops > 0) - int(route.size > 0)
    route.size += stops
    route.load += load
    draft.day_routes[route.day] += opened
    draft.state[0].routes += opened


@helper_kernel
def retime(nodes: Records, route: Record, first: int, last: int) -> None:
    """Carry a change between two nodes forward and back, as far as it makes a difference."""
    here = nodes[first]
    departure, warp = here.departure, here.warp_before
    while True:
        arrival = departure + here.drive
        here = nodes[here.next]
        warp += max(arrival - here.close, 0)
        departure = min(max(arrival, here.open), here.close) + here.unload
        if departure == here.departure and warp == here.warp_before:
            break
        here.departure, here.warp_before = departure, warp
        if not here.is_visit:
            break
    route.warp = nodes[route.tail].warp_before

    here = nodes[last]
    latest, warp = here.latest, here.warp_after
    here = nodes[here.previous]
    while here.is_visit:
        latest -= here.drive + here.unload
        warp += max(here.open - latest, 0)
        latest = max(min(latest, here.close), here.open)
        if latest == here.latest and warp == here.warp_after:
            break
        here.latest, here.warp_after = latest, warp
        here = nodes[here.previous]


@inline_kernel
def insert(job: Job, draft: Draft, visit: int, after: int) -> Record:
    """Put a visit after a node, and give its route."""
    nodes = draft.nodes
    node, following = nodes[visit], nodes[after].next
    node.route = nodes[after].route
    route = touch(draft, node.route)
    node.arc = 0
    node.departure = node.latest = NOWHERE  # so that `retime` sees a change
    join(job, nodes, route, after, visit)
    join(job, nodes, route, visit, following)
    resize(draft, route, 1, job.visits[visit].demand)
    retime(nodes, route, after, following)
    return route


@inline_kernel
def cut(job: Job, draft: Draft, after: int, count: int) -> None:
    """Take off the `count` visits that follow a node, to be placed again."""
    nodes, state = draft.nodes, draft.state[0]
    route = touch(draft, nodes[after].route)
    visit, load, reload = nodes[after].next, 0, False
    for _ in range(count):
        node = nodes[visit]
        reload |= node.reload
        node.route, node.reload = NOWHERE, False
        route.arcs -= node.arc
        load += job.visits[visit].demand
        pend(draft, job.visits[visit].order)
        visit = node.next
    following = nodes[visit]
    following.reload = (reload or following.reload) and following.is_visit and nodes[after].is_visit
    join(job, nodes, route, after, visit)
    resize(draft, route, -count, -load)
    retime(nodes, route, after, visit)
    draft.gaps[state.gaps] = after
    state.gaps += 1


@helper_kernel
def swap_tails(job: Job, draft: Draft, first: int, second: int) -> None:
    """Exchange all that follows two nodes of different routes."""
    nodes = draft.nodes
    one, other = touch(draft, nodes[first].route), touch(draft, nodes[second].route)
    tails = (
        (first, one, other, nodes[second].next, nodes[other.tail].previous),
        (second, other, one, nodes[first].next, nodes[one.tail].previous),
    )
    for after, route, donor, start, end in tails:
        if nodes[start].is_visit:
            visit = start
            while nodes[visit].is_visit:
                node = nodes[visit]
                node.route = nodes[after].route
                route.arcs += node.arc
                donor.arcs -= node.arc
                resize(draft, route, 1, job.visits[visit].demand)
                resize(draft, donor, -1, -job.visits[visit].demand)
                visit = node.next
            nodes[start].reload &= nodes[after].is_visit
            join(job, nodes, route, after, start)
            join(job, nodes, route, end, route.tail)
            retime(nodes, route, end, route.tail)
        else:
            join(job, nodes, route, after, route.tail)
        retime(nodes, route, after, nodes[after].next)


@inline_kernel
def reverse(job: Job, draft: Draft, after: int, last: int) -> None:
    """Turn round the visits that follow a node, up to `last`."""
    nodes = draft.nodes
    route = touch(draft, nodes[after].route)
    end = ahead = nodes[last].next
    visit = nodes[after].next
    while visit != end:
        following = nodes[visit].next
        nodes[visit].departure = nodes[visit].latest = NOWHERE
        join(job, nodes, route, visit, ahead)
        ahead, visit = visit, following
    join(job, nodes, route, after, last)
    retime(nodes, route, after, end)


@helper_kernel
def copy_route(source: Records, target: Records, route: Record) -> None:
    """Copy the nodes that are on a route in `source`."""
    node = route.head
    while node != route.tail:
        target[node] = source[node]
        node = source[node].next
    target[node] = source[node]
