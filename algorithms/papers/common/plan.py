"""A working plan, which always holds. It changes only by `trial`, then `commit`.

Routes are linked lists. Customers are the first nodes; each slot then has a start and an end.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....jit import inline_kernel, lean_kernel
from ...kernels.model import Records, record
from ...kernels.route import plan_value, price_route
from .job import Job, arc_cost

UNSERVED = -1

NODE = record(
    next=np.int32,
    previous=np.int32,
    slot=np.int32,
    place=np.int32,
    position=np.int32,
    awake=np.bool_,  # its neighbours have changed since a descent last looked at it
    leave=np.int64,  # the earliest departure
    latest=np.int64,  # the latest arrival that keeps the rest of the route on time
    load=np.int64,  # delivered so far, this stop included
    arc=np.float64,  # the cost of the drive to the next node
)

SLOT = record(
    kind=np.int64,
    count=np.int64,
    load=np.int64,
    busy=np.int64,  # driving and unloading, which the route's duration cannot be less than
    late_stops=np.int64,
    outlay=np.float64,
    freshness=np.float64,
    worth=np.float64,
    slack=np.float64,  # the cost of waiting and lateness, which a change may save
)

TOTALS = record(
    served=np.int64, routes=np.int64, late_stops=np.int64, outlay=np.float64, freshness=np.float64
)


class Plan(NamedTuple):
    """Views of one block of memory, so that a plan is copied in one step."""

    memory: NDArray[np.int64]
    nodes: Records
    slots: Records
    totals: Records  # one row
    drawn: NDArray[np.int64]  # [slot, good]: the stock that its route takes
    depots: NDArray[np.int64]  # [depot]: the stock left of each good, then the number of routes


def new_plan(job: Job) -> Plan:
    """A plan that serves nobody."""
    size, vehicles, stock = len(job.sites), job.model.vehicles, job.model.stock
    kinds = np.repeat(np.arange(len(vehicles)), np.diff(job.first_slots))
    count = len(kinds)
    words = [NODE.itemsize // 8 * (size + 2 * count), SLOT.itemsize // 8 * count]
    words += [TOTALS.itemsize // 8, count * job.goods, len(stock) * (job.goods + 1)]
    memory = np.zeros(sum(words), np.int64)
    blocks = np.split(memory, np.cumsum(words)[:-1])
    nodes, slots = blocks[0].view(NODE), blocks[1].view(SLOT)
    drawn, depots = blocks[3].reshape(count, job.goods), blocks[4].reshape(len(stock), -1)
    slots["kind"], depots[:, :-1] = kinds, stock[:, : job.goods]
    customers, starts, ends = nodes[:size], nodes[size::2], nodes[size + 1 :: 2]
    customers["slot"], customers["place"] = UNSERVED, np.arange(size)
    starts["slot"] = ends["slot"] = np.arange(count)
    starts["place"], ends["place"] = vehicles["home"][kinds], vehicles["finish"][kinds]
    ends["previous"] = size + 2 * np.arange(count)
    starts["next"], ends["position"] = ends["previous"] + 1, 1
    starts["leave"] = (vehicles["start"] + vehicles["load_time"])[kinds]
    ends["latest"] = vehicles["end"][kinds]
    return Plan(memory, nodes, slots, blocks[2].view(TOTALS), drawn, depots)


def stops_of(plan: Plan, slot: int) -> tuple[int, ...]:
    """A route's customers, in order."""
    on_route = np.flatnonzero(plan.nodes["slot"][: len(plan.nodes) - 2 * len(plan.slots)] == slot)
    return tuple(on_route[np.argsort(plan.nodes["position"][on_route])].tolist())


def value_of(job: Job, plan: Plan) -> float:
    """The last field of a plan's score."""
    totals = plan.totals[0]
    return float(max(job.model.blend @ (1.0, totals["outlay"], totals["freshness"])))


@inline_kernel
def start_node(job: Job, slot: int) -> int:
    """The node at which a slot's route starts. It ends at the next."""
    return len(job.sites) + 2 * slot


@lean_kernel
def copy_plan(source: Plan, target: Plan) -> None:
    """Make `target` the same as `source`."""
    for word in range(len(source.memory)):
        target.memory[word] = source.memory[word]


@lean_kernel
def energy(job: Job, plan: Plan) -> float:
    """One number that orders plans as their scores do. Less is better."""
    totals = plan.totals[0]
    missed = 0.0
    if totals.served < len(job.sites):
        for customer in range(len(job.sites)):
            if plan.nodes[customer].slot == UNSERVED:
                missed += job.sites[customer].worth
    value = plan_value(job.model, totals.outlay, totals.freshness)
    return missed + job.route_weight * totals.routes + value


@inline_kernel
def draft_nodes(job: Job, plan: Plan, edit: int, first: int, until: int) -> None:
    """Add the nodes from `first` up to, but not including, `until` to a draft."""
    count = job.edits[edit].count
    while first != until:
        job.drafts[edit, count] = first
        count += 1
        first = plan.nodes[first].next
    job.edits[edit].count = count


@inline_kernel
def open_draft(job: Job, plan: Plan, edit: int, slot: int, until: int) -> None:
    """Start a draft of a slot's route with its stops before `until`."""
    job.edits[edit].slot, job.edits[edit].count = slot, 0
    draft_nodes(job, plan, edit, plan.nodes[start_node(job, slot)].next, until)


@inline_kernel
def draft_stop(job: Job, edit: int, customer: int) -> None:
    """Add one customer to a draft."""
    job.drafts[edit, job.edits[edit].count] = customer
    job.edits[edit].count += 1


@lean_kernel
def trial(job: Job, plan: Plan, edits: int) -> float:
    """The change in energy if the first `edits` drafts were driven; infinite if a rule breaks."""
    model, totals = job.model, plan.totals[0]
    outlay = freshness = worth = 0.0
    routes = late_stops = 0
    for index in range(edits):
        edit = job.edits[index]
        slot = plan.slots[edit.slot]
        price = price_route(model, slot.kind, job.drafts[index], edit.count, job.calls)
        if not price.feasible:
            return np.inf
        edit.outlay, edit.freshness = price.outlay, price.freshness
        edit.late_stops, edit.worth = price.late_stops, 0.0
        for position in range(edit.count):
            edit.worth += job.sites[job.drafts[index, position]].worth
        outlay += edit.outlay - slot.outlay
        freshness += edit.freshness - slot.freshness
        late_stops += edit.late_stops - slot.late_stops
        worth += edit.worth - slot.worth
        routes += (edit.count > 0) - (slot.count > 0)
    outlay += _depot_change(job, plan, edits)
    if outlay == np.inf or totals.late_stops + late_stops > model.max_late_stops:
        return np.inf
    if not job.linear:
        outlay = plan_value(model, totals.outlay + outlay, totals.freshness + freshness)
        outlay -= plan_value(model, totals.outlay, totals.freshness)
    return outlay + (job.route_weight * routes - worth)


@inline_kernel
def _depot_change(job: Job, plan: Plan, edits: int) -> float:
    """The change in the depots' fixed costs; infinite if one would run out of stock."""
    change = 0.0
    routes = 0
    earlier = -1
    for index in range(edits):
        edit = job.edits[index]
        slot = plan.slots[edit.slot]
        depot = job.model.vehicles[slot.kind].depot
        if depot != earlier:
            routes, earlier = plan.depots[depot, job.goods], depot
        after = routes + (edit.count > 0) - (slot.count > 0)
        change += job.model.depot_costs[depot] * ((after > 0) - (routes > 0))
        routes = after
    for good in range(job.goods):
        left, earlier = 0, -1
        for index in range(edits):
            edit = job.edits[index]
            depot = job.model.vehicles[plan.slots[edit.slot].kind].depot
            if depot != earlier:
                if left < 0:
                    return np.inf
                left, earlier = plan.depots[depot, good], depot
            drawn = 0
            for position in range(edit.count):
                drawn += job.model.needs[job.drafts[index, position], good]
            job.drawn[index, good] = drawn
            left += plan.drawn[edit.slot, good] - drawn
        if left < 0:
            return np.inf
    return change


@lean_kernel
def commit(job: Job, plan: Plan, edits: int) -> None:
    """Drive the drafts that `trial` has just passed."""
    nodes, totals = plan.nodes, plan.totals[0]
    for index in range(edits):
        node = nodes[start_node(job, job.edits[index].slot)].next
        while node < len(job.sites):
            nodes[node].slot = UNSERVED
            node = nodes[node].next
    for index in range(edits):
        edit = job.edits[index]
        slot = plan.slots[edit.slot]
        depot = job.model.vehicles[slot.kind].depot
        opened = (edit.count > 0) - (slot.count > 0)
        routes = plan.depots[depot, job.goods]
        totals.outlay += job.model.depot_costs[depot] * ((routes + opened > 0) - (routes > 0))
        totals.outlay += edit.outlay - slot.outlay
        totals.freshness += edit.freshness - slot.freshness
        totals.late_stops += edit.late_stops - slot.late_stops
        totals.served += edit.count - slot.count
        totals.routes += opened
        plan.depots[depot, job.goods] += opened
        for good in range(job.goods):
            plan.depots[depot, good] += plan.drawn[edit.slot, good] - job.drawn[index, good]
            plan.drawn[edit.slot, good] = job.drawn[index, good]
        slot.count, slot.outlay, slot.freshness = edit.count, edit.outlay, edit.freshness
        slot.late_stops, slot.worth = edit.late_stops, edit.worth
        _link(job, plan, edit.slot, job.drafts[index])


@inline_kernel
def _link(job: Job, plan: Plan, index: int, stops: NDArray[np.int32]) -> None:
    """Chain a route, with the earliest and latest times of Campbell and Savelsbergh."""
    model, nodes, slot = job.model, plan.nodes, plan.slots[index]
    vehicle = model.vehicles[slot.kind]
    here = start = start_node(job, index)
    slack, slot.busy = slot.outlay - vehicle.fixed_rate, 0
    for position in range(slot.count + 1):
        there = stops[position] if position < slot.count else start + 1
        before, node = nodes[here], nodes[there]
        if before.next != there or node.previous != here:
            before.awake = node.awake = True
        before.next, node.previous, node.slot, node.position = there, here, index, position + 1
        before.arc = arc_cost(model, vehicle, before.place, node.place) if slot.count else 0.0
        slack -= before.arc
        node.load = slot.load = before.load
        drive = model.time[vehicle.matrix, before.place, node.place]
        slot.busy += drive if slot.count else 0
        if position < slot.count:
            site = job.sites[there]
            node.leave = max(before.leave + drive, site.open) + site.unload
            slot.busy += site.unload
            node.load += site.demand
            slack += site.revenue
        here = there
    slot.slack = slack if slot.count and not job.plain else 0.0
    for position in range(slot.count - 1, -1, -1):
        node, site = nodes[stops[position]], job.sites[stops[position]]
        after = nodes[node.next]
        drive = model.time[vehicle.matrix, node.place, after.place]
        node.latest = min(site.due, after.latest - drive - site.unload)


@lean_kernel
def load_route(job: Job, plan: Plan, slot: int, stops: NDArray[np.int32]) -> None:
    """Give a slot these stops, which no other route has, leaving out those that do not fit."""
    edit = job.edits[0]
    edit.slot, edit.count = slot, 0
    vehicle = job.model.vehicles[plan.slots[slot].kind]
    here, clock, load = vehicle.home, vehicle.start + vehicle.load_time, 0
    for stop in stops:
        site = job.sites[stop]
        arrive = clock + job.model.time[vehicle.matrix, here, stop]
        if arrive <= site.due and load + site.demand <= vehicle.capacity:
            draft_stop(job, 0, stop)
            here, clock, load = stop, max(arrive, site.open) + site.unload, load + site.demand
    if trial(job, plan, 1) == np.inf:
        count, edit.count = edit.count, 0
        for position in range(count):
            draft_stop(job, 0, job.drafts[0, position])
            edit.count -= trial(job, plan, 1) == np.inf
        trial(job, plan, 1)
    commit(job, plan, 1)
