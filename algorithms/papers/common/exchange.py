"""Cross-exchange (Taillard and others): two strings of stops change places.

An empty string makes it a relocation, and strings that run to the routes' ends exchange tails.
The strings may lie on one route. 2-opt, which turns a string round, is listed beside it.
"""

from __future__ import annotations

import numpy as np

from ....jit import helper_kernel, inline_kernel, lean_kernel
from ...kernels.model import Record, Records, record
from .job import NEIGHBOURS, Job, arc_cost
from .plan import UNSERVED, Plan, commit, draft_nodes, draft_stop, open_draft, start_node, trial

LONGEST = 3  # string, unless it is a tail
REVERSE = -1  # as a move's second string: turn the first round

# A string runs from its first node up to, but not including, its `until`.
MOVE = record(
    first=np.int64,
    until=np.int64,
    other_first=np.int64,
    other_until=np.int64,
    estimate=np.float64,  # the change in energy is no less, where costs follow the arcs
)


def new_moves(job: Job) -> Records:
    """Room for `list_moves`."""
    return np.zeros(2 * (NEIGHBOURS + len(job.first_slots)) * (LONGEST + 2) ** 2, MOVE)


@inline_kernel
def set_move(move: Record, strings: tuple[int, int, int, int], estimate: float) -> None:
    """Fill in a move."""
    move.first, move.until, move.other_first, move.other_until = strings
    move.estimate = estimate


@helper_kernel
def draft_move(job: Job, plan: Plan, move: Record) -> int:
    """Draft a move's routes, and count them."""
    nodes = plan.nodes
    first, until, other, other_until = move.first, move.until, move.other_first, move.other_until
    slot = nodes[first].slot
    edits = 1
    if other == REVERSE:
        open_draft(job, plan, 0, slot, first)
        node = until
        while node != first:
            node = nodes[node].previous
            draft_stop(job, 0, node)
    elif nodes[other].slot == slot:
        if nodes[other_until].position <= nodes[first].position:
            first, until, other, other_until = other, other_until, first, until
        open_draft(job, plan, 0, slot, first)
        for run in ((other, other_until), (until, other), (first, until)):
            draft_nodes(job, plan, 0, run[0], run[1])
        until = other_until
    else:
        open_draft(job, plan, 0, slot, first)
        draft_nodes(job, plan, 0, other, other_until)
        open_draft(job, plan, 1, nodes[other].slot, other)
        draft_nodes(job, plan, 1, first, until)
        draft_nodes(job, plan, 1, other_until, start_node(job, nodes[other].slot) + 1)
        edits = 2
    draft_nodes(job, plan, 0, until, start_node(job, slot) + 1)
    return edits


@helper_kernel
def list_moves(job: Job, plan: Plan, customer: int, limit: float, moves: Records) -> int:
    """List the moves that give a customer a near successor and may cost less than `limit`."""
    nodes, node = plan.nodes, plan.nodes[customer]
    slot = plan.slots[node.slot]
    vehicle = job.model.vehicles[slot.kind]
    count = 0
    for near in job.near[customer]:
        other = nodes[near]
        if other.slot == UNSERVED or near == node.next:
            continue
        if other.slot == node.slot:
            count = _within(job, plan, customer, near, limit, moves, count)
            continue
        link = arc_cost(job.model, vehicle, customer, near)
        arrive = node.leave + job.model.time[vehicle.matrix, customer, near]
        # A move whose first new arc costs more than both that it cuts is left to other customers.
        gain = node.arc + nodes[other.previous].arc + slot.slack + plan.slots[other.slot].slack
        promising = link - gain < max(limit, 0.0) or plan.slots[other.slot].count <= LONGEST
        if promising and arrive <= job.sites[near].due:
            count = _between(job, plan, node.next, near, limit, moves, count)
        if other.position == 1:
            count = _between(job, plan, near, customer, limit, moves, count)
    if job.route_weight <= max(limit, 0.0) or node.position == 1:
        count = _to_idle(job, plan, customer, limit, moves, count)
    return count


@inline_kernel
def _to_idle(job: Job, plan: Plan, customer: int, limit: float, moves: Records, count: int) -> int:
    for kind in range(len(job.first_slots) - 1):
        for idle in range(job.first_slots[kind], job.first_slots[kind + 1]):
            if plan.slots[idle].count == 0:
                end = start_node(job, idle) + 1
                count = _between(job, plan, end, customer, limit, moves, count)
                break
    return count


@helper_kernel
def _between(
    job: Job, plan: Plan, first: int, other: int, limit: float, moves: Records, count: int
) -> int:
    """List exchanges of a string from `first`, perhaps empty, and one from the customer `other`."""
    model, nodes, size = job.model, plan.nodes, len(job.sites)
    head, other_head = nodes[nodes[first].previous], nodes[nodes[other].previous]
    slot, other_slot = plan.slots[head.slot], plan.slots[other_head.slot]
    vehicle, other_vehicle = model.vehicles[slot.kind], model.vehicles[other_slot.kind]
    base = -head.arc - other_head.arc - slot.slack - other_slot.slack
    if slot.count == 0:
        base += job.route_weight + vehicle.fixed_rate
    closing = job.route_weight + other_vehicle.fixed_rate + model.depot_costs[other_vehicle.depot]
    taken = (head.place, head.leave, 0, 0.0)
    other_until = other
    for _ in range(LONGEST):
        if other_until >= size:
            break
        taken = _extend(job, vehicle, taken, other_until, nodes[other_until].arc)
        if taken[1] < 0:
            return count
        other_until = nodes[other_until].next
        given = (other_head.place, other_head.leave, 0, 0.0)
        until = first
        for length in range(LONGEST + 1):
            if length:
                if until >= size:
                    break
                given = _extend(job, other_vehicle, given, until, nodes[until].arc)
                until = nodes[until].next
            gained = taken[2] - given[2]
            if given[1] < 0 or other_slot.load - gained > other_vehicle.capacity:
                break
            if slot.load + gained <= vehicle.capacity:
                estimate = base + _rejoin(job, vehicle, taken, nodes[until])
                if length == 0 and other_head.position == 0 and other_until >= size:
                    estimate -= closing
                else:
                    estimate += _rejoin(job, other_vehicle, given, nodes[other_until])
                if estimate < limit:
                    set_move(moves[count], (first, until, other, other_until), estimate)
                    count += 1
    return _tails(job, plan, first, other, base, limit, moves, count)


@inline_kernel
def _extend(
    job: Job, vehicle: Record, walk: tuple[int, int, int, float], stop: int, old_arc: float
) -> tuple[int, int, int, float]:
    """Drive on to a stop. A walk is its place, clock (-1 if too late), load and added cost."""
    here, clock, load, cost = walk
    site = job.sites[stop]
    arrive = clock + job.model.time[vehicle.matrix, here, stop]
    clock = max(arrive, site.open) + site.unload if arrive <= site.due else -1
    cost += arc_cost(job.model, vehicle, here, stop) - old_arc
    return stop, clock, load + site.demand, cost


@inline_kernel
def _rejoin(job: Job, vehicle: Record, walk: tuple[int, int, int, float], node: Record) -> float:
    here, clock, _, cost = walk
    if clock + job.model.time[vehicle.matrix, here, node.place] > node.latest:
        return np.inf
    return cost + arc_cost(job.model, vehicle, here, node.place)


@inline_kernel
def _tails(
    job: Job,
    plan: Plan,
    first: int,
    other: int,
    estimate: float,
    limit: float,
    moves: Records,
    count: int,
) -> int:
    """List the exchange of all from `first` with all from `other`."""
    nodes = plan.nodes
    head, other_head = nodes[nodes[first].previous], nodes[nodes[other].previous]
    alike = plan.slots[head.slot].kind == plan.slots[other_head.slot].kind
    for before, node in ((head, other), (other_head, first)):
        vehicle = job.model.vehicles[plan.slots[before.slot].kind]
        load = plan.slots[nodes[node].slot].load - nodes[nodes[node].previous].load
        if before.load + load > vehicle.capacity:
            return count
        if before.position == 0 and node >= len(job.sites):
            estimate -= job.route_weight + vehicle.fixed_rate + job.model.depot_costs[vehicle.depot]
            continue
        walk = (before.place, before.leave, 0, 0.0)
        if not alike:  # the tail's own times and costs change with the vehicle
            while node < len(job.sites) and walk[1] >= 0:
                walk = _extend(job, vehicle, walk, node, nodes[node].arc)
                node = nodes[node].next
            node = start_node(job, before.slot) + 1
        estimate += _rejoin(job, vehicle, walk, nodes[node]) if walk[1] >= 0 else np.inf
    if estimate >= limit or (alike and head.position == 0 and other_head.position == 0):
        return count
    ends = start_node(job, head.slot) + 1, start_node(job, other_head.slot) + 1
    set_move(moves[count], (first, ends[0], other, ends[1]), estimate)
    return count + 1


@inline_kernel
def _within(
    job: Job, plan: Plan, customer: int, near: int, limit: float, moves: Records, count: int
) -> int:
    """List the moves that make `near` follow `customer` on the route that they share."""
    model, nodes = job.model, plan.nodes
    node, other = nodes[customer], nodes[near]
    slot, before, after = plan.slots[node.slot], nodes[other.previous], nodes[node.next]
    vehicle = model.vehicles[slot.kind]
    base = arc_cost(model, vehicle, customer, near) - node.arc - slot.slack
    if other.position > node.position and other.leave <= job.sites[node.next].due:
        estimate = base - other.arc + arc_cost(model, vehicle, node.next, nodes[other.next].place)
        if estimate < limit:
            set_move(moves[count], (node.next, other.next, REVERSE, REVERSE), estimate)
            count += 1
    base -= before.arc
    if base >= max(limit, 0.0):
        return count
    last = near
    for _ in range(LONGEST):  # a string from `near` moves behind the customer
        if last == customer or last >= len(job.sites):
            break
        until = nodes[last].next
        estimate = base - nodes[last].arc + arc_cost(model, vehicle, last, after.place)
        estimate += arc_cost(model, vehicle, before.place, nodes[until].place)
        if estimate < limit:
            set_move(moves[count], (node.next, node.next, near, until), estimate)
            count += 1
        last = until
    first = customer
    for _ in range(LONGEST):  # a string up to the customer moves ahead of `near`
        if first == near or first >= len(job.sites):
            break
        ahead = nodes[nodes[first].previous]
        estimate = base - ahead.arc + arc_cost(model, vehicle, before.place, first)
        estimate += arc_cost(model, vehicle, ahead.place, after.place)
        if estimate < limit:
            set_move(moves[count], (near, near, first, node.next), estimate)
            count += 1
        first = nodes[first].previous
    return count


@lean_kernel
def descend(job: Job, plan: Plan, moves: Records, looks: int) -> bool:
    """Improve around awake customers. False if `looks` of them were not enough to finish."""
    settled = False
    while not settled:
        settled = True
        for customer in range(len(job.sites)):
            node = plan.nodes[customer]
            while node.awake and node.slot != UNSERVED:
                if looks == 0:
                    return False
                looks -= 1
                node.awake = False
                count = list_moves(job, plan, customer, -job.tolerance, moves)
                for _ in range(count):
                    move = moves[0]
                    for index in range(1, count):
                        if moves[index].estimate < move.estimate:
                            move = moves[index]
                    move.estimate = np.inf
                    edits = draft_move(job, plan, move)
                    if trial(job, plan, edits) < -job.tolerance:
                        commit(job, plan, edits)
                        settled = False
                        break
    return True
