"""Placing a visit under further rules: spots that pass the screen are priced, cheapest first."""

from __future__ import annotations

from ...jit import helper_kernel, inline_kernel
from ..kernels.model import Record
from .arrays import NO_LIMIT, NOWHERE, Draft, Job, Rules
from .value import depot_in_use, imbalance, late_stops, price_with, sees_driver

RANKED = 10  # spots tried in order; any further ones are tried as they come
ENOUGH = 4  # feasible spots


@inline_kernel
def admits(job: Job, draft: Draft, rules: Rules, visit: int, route: Record) -> bool:
    """Whether anything but the order of its stops keeps the visit off this route."""
    place, vehicle = draft.nodes[visit].place, rules.model.vehicles[route.kind]
    if route.frozen or route.size >= vehicle.max_stops or not rules.model.able[place, route.kind]:
        return False
    if (route.volume + rules.model.customers[place].volume) / vehicle.trips > vehicle.volume:
        return False
    for good in range(rules.sent.shape[2]):
        sent = rules.sent[route.day, vehicle.depot, good] + rules.model.needs[place, good]
        if sent > rules.stock[route.day, vehicle.depot, good]:
            return False
    may_move = draft.state[0].moves_left > 0 and not job.visits[visit].locked
    return may_move or not is_move(job.visits[visit], route)


@inline_kernel
def is_move(visit: Record, route: Record) -> bool:
    """Whether this route would change the visit's driver or day from the earlier plan."""
    return visit.planned and visit.driver != route.driver


@inline_kernel
def _driver_cost(job: Job, draft: Draft, rules: Rules, index: int, route: Record) -> float:
    visit = job.visits[index]
    cost = 0.0
    if visit.driver == route.driver:
        cost -= rules.move_cost
    if rules.same_driver > 0 and not draft.state[0].bold:
        for other in range(visit.first_sibling, visit.last_sibling):
            if draft.nodes[other].route != NOWHERE:
                known = sees_driver(draft, visit.first_sibling, visit.last_sibling, route.driver)
                return cost if known else cost + rules.same_driver
    return cost


@inline_kernel
def _opening_cost(draft: Draft, rules: Rules, route: Record) -> float:
    """What it costs to bring an idle vehicle, and perhaps its depot, into use."""
    vehicle = rules.model.vehicles[route.kind]
    if route.size or draft.state[0].bold:
        return 0.0
    depot_cost = rules.model.depot_costs[vehicle.depot]
    if depot_cost > 0 and not depot_in_use(draft, rules, route.day, vehicle.depot):
        return vehicle.fixed_rate + depot_cost
    return vehicle.fixed_rate


@inline_kernel
def _hop(job: Job, here: int, home: int, there: int, reload: bool) -> int:
    return job.cost[here, home] + job.cost[home, there] if reload else job.cost[here, there]


@inline_kernel
def begin_listing(job: Job, draft: Draft, rules: Rules, visit: int, whole: bool) -> None:
    """Start a list. Long detours are screened out unless the driver matters as much."""
    state = draft.state[0]
    state.screening = not (whole or job.visits[visit].planned)
    state.cutoff = NO_LIMIT
    for rank in range(len(rules.detours)):
        rules.detours[rank] = NO_LIMIT


@inline_kernel
def narrow(state: Record, rules: Rules, detour: float) -> None:
    """Note a listed detour. Once there are enough short ones, longer ones are not listed."""
    for rank in range(len(rules.detours)):
        if detour == rules.detours[rank]:
            return
        if detour < rules.detours[rank]:
            detour, rules.detours[rank] = rules.detours[rank], detour
    state.cutoff = rules.detours[len(rules.detours) - 1]


@helper_kernel
def add_spots(job: Job, draft: Draft, rules: Rules, visit: int, after: int) -> None:
    """List the ways to put a visit after a node, with and without reloading, at an estimate."""
    state, here = draft.state[0], draft.nodes[after]
    route, there = draft.routes[here.route], draft.nodes[here.next]
    place, vehicle = draft.nodes[visit].place, rules.model.vehicles[route.kind]
    if not admits(job, draft, rules, visit, route):
        return
    customer, home = rules.model.customers[place], vehicle.home
    late = max(here.departure + job.time[here.place, place] - customer.close, 0)
    outlay = late * customer.late_cost / rules.model.minute - customer.revenue
    outlay += vehicle.duration_rate * customer.unload + _opening_cost(draft, rules, route)
    drivers = _driver_cost(job, draft, rules, visit, route)
    replaced = _hop(job, here.place, home, there.place, True) if there.reload else here.arc
    for reloads in range(4 if vehicle.trips > 1 else 1):
        into, onward = reloads & 1 > 0, reloads > 1
        if (into and not here.is_visit) or (onward and not there.is_visit):
            continue
        if route.trips + into + onward - there.reload <= vehicle.trips:
            detour = _hop(job, here.place, home, place, into) - replaced
            detour += _hop(job, place, home, there.place, onward)
            spot = rules.spots[state.spots]
            spot.cost = state.outlay_weight * (outlay + route.rate * detour) + drivers
            spot.after, spot.reloads = after, reloads
            state.spots += 1


@helper_kernel
def choose_spot(job: Job, draft: Draft, rules: Rules, visit: int, best: Record) -> None:
    """Price the listed spots, and leave the cheapest feasible one in `best`."""
    state, spots = draft.state[0], rules.spots
    # Estimates know nothing of balance and freshness, so they cannot rule a spot out.
    trusted = not (state.tiny or rules.balance > 0 or state.freshness_weight != 0)
    found, tried, last_after, last_reloads = 0, 0, NOWHERE, 0
    while state.spots and (found < ENOUGH or state.tiny):
        pick = state.spots - 1
        if tried < RANKED:
            for other in range(state.spots - 1):
                if spots[other].cost < spots[pick].cost:
                    pick = other
        spot = spots[pick]
        if spot.after == last_after and spot.reloads == last_reloads:
            tried -= 1  # it was listed twice
        elif not trusted or spot.cost < best.cost:
            cost = _true_cost(job, draft, rules, visit, spot)
            found += cost < NO_LIMIT
            if cost < best.cost:
                best.cost, best.after, best.reloads = cost, spot.after, spot.reloads
        elif tried < RANKED:
            break
        tried, last_after, last_reloads = tried + 1, spot.after, spot.reloads
        state.spots -= 1
        spots[pick] = spots[state.spots]
    state.spots = 0


@inline_kernel
def _true_cost(job: Job, draft: Draft, rules: Rules, visit: int, spot: Record) -> float:
    state = draft.state[0]
    route = draft.routes[draft.nodes[spot.after].route]
    price = price_with(draft.nodes, rules, route, visit, spot)
    if not price.feasible:
        return NO_LIMIT
    if not route.feasible:  # removing stops broke it, and this mends it
        return -NO_LIMIT / 1e6
    more_late = price.late_stops - route.late_stops
    if more_late > 0 and late_stops(draft, route.day) + more_late > rules.late_cap[route.day]:
        return NO_LIMIT
    outlay = price.outlay - route.outlay + _opening_cost(draft, rules, route)
    if not route.size:
        outlay -= rules.model.vehicles[route.kind].fixed_rate  # the opening cost has it
    cost = state.outlay_weight * outlay + _driver_cost(job, draft, rules, visit, route)
    cost += state.freshness_weight * (price.freshness - route.freshness)
    if rules.balance > 0 and not state.bold:
        cost -= rules.balance * imbalance(draft, route.day)
        duration, opened = route.duration, int(route.size == 0)
        route.duration = price.duration
        draft.day_routes[route.day] += opened
        cost += rules.balance * imbalance(draft, route.day)
        route.duration = duration
        draft.day_routes[route.day] -= opened
    return cost
