"""The value of a draft under further rules: each route's price, and what routes share."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.model import Record, Records
from ..kernels.route import Price, plan_value, price_route
from ..solution import RELOAD
from .arrays import HARD, NOWHERE, Draft, Job, Rules
from .orders import owed


@helper_kernel
def price_with(nodes: Records, rules: Rules, route: Record, visit: int, spot: Record) -> Price:
    """Price a route as it would be with the visit at that spot, or as it is for NOWHERE."""
    count, index = 0, int(route.head)
    while index != route.tail:
        following = nodes[nodes[index].next]
        reload = following.reload
        if visit != NOWHERE and index == spot.after:
            rules.stops[count] = RELOAD
            count += spot.reloads & 1
            rules.stops[count] = nodes[visit].place
            count += 1
            reload = spot.reloads > 1
        if following.is_visit:
            rules.stops[count] = RELOAD
            count += reload
            rules.stops[count] = following.place
            count += 1
        index = int(nodes[index].next)
    return price_route(rules.model, route.kind, rules.stops, count, rules.calls)


@helper_kernel
def reprice(draft: Draft, rules: Rules, route: Record) -> None:
    """Bring a changed route's price up to date."""
    if not route.frozen:
        price = price_with(draft.nodes, rules, route, NOWHERE, draft.chosen[0])
        route.feasible, route.outlay, route.freshness, route.duration, route.late_stops = price
    route.trips, route.volume = 1, 0
    node = draft.nodes[draft.nodes[route.head].next]
    while node.is_visit:
        route.trips += node.reload
        route.volume += rules.model.customers[node.place].volume
        node = draft.nodes[node.next]


@inline_kernel
def book(rules: Rules, route: Record, place: int, sign: int) -> None:
    """Add a customer's goods to what the route's depot sends out, or take them off."""
    depot = rules.model.vehicles[route.kind].depot
    for good in range(rules.sent.shape[2]):
        rules.sent[route.day, depot, good] += sign * rules.model.needs[place, good]


@helper_kernel
def book_route(nodes: Records, rules: Rules, route: Record, sign: int) -> None:
    """Book all the goods of a route."""
    node = nodes[nodes[route.head].next]
    while node.is_visit:
        book(rules, route, node.place, sign)
        node = nodes[node.next]


@inline_kernel
def imbalance(draft: Draft, day: int) -> float:
    """How far the day's working times are from their mean, summed."""
    total = spread = 0.0
    for rank in range(draft.listed_count[day]):
        total += draft.routes[draft.listed[day, rank]].duration
    mean = total / max(draft.day_routes[day], 1)
    for rank in range(draft.listed_count[day]):
        route = draft.routes[draft.listed[day, rank]]
        spread += abs(route.duration - mean) if route.duration or route.size else 0.0
    return spread


@inline_kernel
def late_stops(draft: Draft, day: int) -> int:
    """How many of the day's stops are late."""
    late = 0
    for rank in range(draft.listed_count[day]):
        late += draft.routes[draft.listed[day, rank]].late_stops
    return late


@inline_kernel
def depot_in_use(draft: Draft, rules: Rules, day: int, depot: int) -> bool:
    """Whether any route of the day starts at that depot."""
    for rank in range(draft.listed_count[day]):
        route = draft.routes[draft.listed[day, rank]]
        if route.size and rules.model.vehicles[route.kind].depot == depot:
            return True
    return False


@inline_kernel
def sees_driver(draft: Draft, first: int, last: int, driver: int) -> bool:
    """Whether that driver makes any of the visits from `first` to `last` - 1."""
    for visit in range(first, last):
        route = draft.nodes[visit].route
        if route != NOWHERE and draft.routes[route].driver == driver:
            return True
    return False


@helper_kernel
def full_value(job: Job, draft: Draft, rules: Rules) -> float:
    """The value that `evaluate` gives the draft, or HARD if it breaks a rule."""
    model = rules.model
    outlay = freshness = weighed = 0.0
    for day in range(len(draft.listed_count)):
        for rank in range(draft.listed_count[day]):
            route = draft.routes[draft.listed[day, rank]]
            if not route.feasible:
                return HARD
            outlay += route.outlay
            freshness += route.freshness
        if late_stops(draft, day) > rules.late_cap[day]:
            return HARD
        if rules.balance > 0:
            weighed += rules.balance * imbalance(draft, day)
        for depot in range(len(model.depot_costs)):
            if model.depot_costs[depot] > 0 and depot_in_use(draft, rules, day, depot):
                outlay += model.depot_costs[depot]
            for good in range(rules.sent.shape[2]):
                if rules.sent[day, depot, good] > rules.stock[day, depot, good]:
                    return HARD
    if rules.same_driver > 0:
        weighed += rules.same_driver * _driver_changes(job, draft)
    if rules.keeps:
        lost, moved, locks_hold = changes(job, draft)
        if moved > rules.max_moved or not locks_hold:
            return HARD
        weighed += rules.move_cost * lost
    return plan_value(model, outlay, freshness) + weighed


@inline_kernel
def _driver_changes(job: Job, draft: Draft) -> int:
    further = 0
    seen = NOWHERE  # the last customer with a visit made
    for visit in range(len(job.visits)):
        route, first = draft.nodes[visit].route, job.visits[visit].first_sibling
        if route != NOWHERE:
            if seen == first:
                further += not sees_driver(draft, first, visit, draft.routes[route].driver)
            seen = first
    return further


@helper_kernel
def changes(job: Job, draft: Draft) -> tuple[int, int, bool]:
    """Visits that their earlier driver has lost, those of them moved, and whether locks hold."""
    lost = moved = 0
    locks_hold = True
    for index in range(len(job.visits)):
        visit, route = job.visits[index], draft.nodes[index].route
        if visit.driver == NOWHERE or (route >= 0 and draft.routes[route].driver == visit.driver):
            continue
        lost += 1
        order = job.orders[visit.order]
        if route != NOWHERE or not owed(job, draft.nodes, order) >> (index - order.first) & 1:
            moved += 1
            locks_hold &= not visit.locked
    return lost, moved, locks_hold
