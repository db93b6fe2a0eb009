"""Which routes a visit may be offered to."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.model import Record
from .arrays import Draft, Rules


@inline_kernel
def next_route(draft: Draft, index: int) -> int:
    """Step through the routes, passing over all but the first of a kind's never-used ones."""
    route = draft.routes[index]
    return route.next_kind if route.rank >= draft.state[0].ranks else index + 1


@helper_kernel
def list_routes(draft: Draft, rules: Rules | None) -> None:
    """List the routes in use and, of idle vehicles that are alike, the first."""
    routes = draft.routes
    for day in range(len(draft.listed_count)):
        draft.listed_count[day] = 0
    index, has_spare = 0, False
    while index < len(routes):
        route = routes[index]
        has_spare &= route.rank > 0
        listed = route.size > 0
        if rules is not None:
            listed |= _is_known(draft, rules, index)
        if not (listed or has_spare or route.frozen):
            listed = has_spare = route.roominess >= draft.state[0].least_roominess
        if listed:
            draft.listed[route.day, draft.listed_count[route.day]] = index
            draft.listed_count[route.day] += 1
        index = next_route(draft, index)


@inline_kernel
def _is_known(draft: Draft, rules: Rules, index: int) -> bool:
    """Whether the route's driver differs from the others: customers have seen them."""
    known = rules.named[draft.routes[index].driver]
    if rules.same_driver > 0:
        drivers = len(draft.routes) // len(draft.listed_count)  # every day has the same ones
        for other in range(index % drivers, len(draft.routes), drivers):
            known |= draft.routes[other].size > 0
    return known


@inline_kernel
def may_open(draft: Draft, route: Record) -> bool:
    """Whether the limits on the fleet leave room for this idle vehicle."""
    state = draft.state[0]
    return draft.day_routes[route.day] < state.peak_limit and state.routes < state.route_limit
