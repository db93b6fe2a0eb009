"""Which routes a visit may be offered to."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.model import Record
from .arrays import Draft, Rules


@helper_kernel
def list_routes(draft: Draft, rules: Rules | None) -> None:
    """List the routes in use and, of idle vehicles that are alike, the first."""
    routes = draft.routes
    if rules is not None:
        for driver in range(len(rules.marks)):
            rules.marks[driver] = rules.named[driver]
        for index in range(len(routes)):
            if rules.same_driver > 0 and routes[index].size:
                rules.marks[routes[index].driver] = True
    for day in range(len(draft.listed_count)):
        draft.listed_count[day] = 0
    spare_day = spare_kind = -1
    for index in range(len(routes)):
        route = routes[index]
        distinct = route.size > 0
        if rules is not None:
            distinct |= rules.marks[route.driver]
        if not distinct:
            if route.frozen or (route.day == spare_day and route.kind == spare_kind):
                continue
            spare_day, spare_kind = route.day, route.kind
        draft.listed[route.day, draft.listed_count[route.day]] = index
        draft.listed_count[route.day] += 1


@inline_kernel
def may_open(draft: Draft, route: Record) -> bool:
    """Whether the limits on the fleet leave room for this idle vehicle."""
    state = draft.state[0]
    return draft.day_routes[route.day] < state.peak_limit and state.routes < state.route_limit
