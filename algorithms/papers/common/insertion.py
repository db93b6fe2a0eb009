"""Insertion by earliest and latest times (Campbell and Savelsbergh)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ....jit import helper_kernel, inline_kernel, lean_kernel
from .job import Job, arc_cost
from .plan import UNSERVED, Plan, commit, draft_nodes, draft_stop, open_draft, start_node, trial

NOWHERE = -1
ANY_NUMBER = 2**40  # of routes


@inline_kernel
def in_stock(job: Job, plan: Plan, depot: int, customer: int) -> bool:
    """Whether a depot has enough left for a customer."""
    short = 0
    for good in range(job.goods):
        short += job.model.needs[customer, good] > plan.depots[depot, good]
    return short == 0


@helper_kernel
def _try_after(job: Job, plan: Plan, customer: int, node: int) -> float:
    slot, following = plan.nodes[node].slot, plan.nodes[node].next
    open_draft(job, plan, 0, slot, following)
    draft_stop(job, 0, customer)
    draft_nodes(job, plan, 0, following, start_node(job, slot) + 1)
    return trial(job, plan, 1)


@inline_kernel
def insert_after(job: Job, plan: Plan, customer: int, node: int) -> bool:
    """Serve a customer after a node, if that holds."""
    if node == NOWHERE or _try_after(job, plan, customer, node) == np.inf:
        return False
    commit(job, plan, 1)
    return True


@helper_kernel
def cheapest_place(
    job: Job, plan: Plan, customer: int, slots: tuple[int, int], may_open: bool
) -> tuple[int, float]:
    """The node in a range of slots after which a customer lowers the energy most, and by what."""
    model, nodes, site = job.model, plan.nodes, job.sites[customer]
    best, least = NOWHERE, 0.0
    idle_kind = -1
    for index in range(slots[0], slots[1]):
        slot = plan.slots[index]
        vehicle = model.vehicles[slot.kind]
        base = -site.worth - site.revenue - slot.slack
        if slot.count == 0:
            if slot.kind == idle_kind or not may_open:
                continue
            idle_kind = slot.kind
            base += job.route_weight + vehicle.fixed_rate
        if slot.load + site.demand > vehicle.capacity or not model.able[customer, slot.kind]:
            continue
        if not in_stock(job, plan, vehicle.depot, customer):
            continue
        node = start_node(job, index)
        for _ in range(slot.count + 1):
            before = nodes[node]
            if before.leave > site.due:
                break
            after = nodes[before.next]
            arrive = before.leave + model.time[vehicle.matrix, before.place, customer]
            leave = max(arrive, site.open) + site.unload
            onward = model.time[vehicle.matrix, customer, after.place]
            if arrive <= site.due and leave + onward <= after.latest:
                change = arc_cost(model, vehicle, before.place, customer) - before.arc
                change += arc_cost(model, vehicle, customer, after.place) + base
                if not job.plain and (change < least or not job.linear):
                    busy = slot.busy - model.time[vehicle.matrix, before.place, after.place]
                    busy += arrive - before.leave + site.unload + onward
                    too_long = busy > vehicle.max_time
                    change = np.inf if too_long else _try_after(job, plan, customer, node)
                if change < least:
                    best, least = node, change
            node = before.next
    return best, least


@lean_kernel
def insert_missing(job: Job, plan: Plan, order: NDArray[np.int32], most_routes: int) -> int:
    """Give each unserved customer in `order` its cheapest place. Count those that found one."""
    inserted = 0
    for customer in order:
        if plan.nodes[customer].slot == UNSERVED:
            may_open = plan.totals[0].routes < most_routes
            node, _ = cheapest_place(job, plan, customer, (0, len(plan.slots)), may_open)
            inserted += insert_after(job, plan, customer, node)
    return inserted
