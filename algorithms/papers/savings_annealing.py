"""Mahdavi Asl, Sadeghi and Ostadali Makhmalbaf's four steps. Equation numbers are theirs."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...jit import inline_kernel, lean_kernel
from ..kernels.chance import below, uniform
from ..kernels.model import Record, Records
from ..problem import NO_ROAD, Problem
from ..search import Outcome, Search
from .common.exchange import draft_move, set_move
from .common.job import Job, arc_cost
from .common.plan import (
    UNSERVED,
    Plan,
    commit,
    copy_plan,
    draft_nodes,
    draft_stop,
    energy,
    load_route,
    new_plan,
    open_draft,
    start_node,
    trial,
)
from .common.run import Run
from .common.warm import rehearse

ROUNDS_IN_CYCLE = 12  # each starts cooler than the last; the next cycle has rounds twice as long
FADE = 0.75
FIRST_ROUND = 25  # iterations, each of one step for every customer
LONGEST_ROUND = 1600


def solve(problem: Problem, search: Search) -> Outcome:
    """Group, join by savings, order, then anneal."""
    run = Run("savings-annealing", problem, search)
    plan, best = run.starting_plan(), new_plan(run.job)
    if not plan.totals[0]["served"]:
        for depot, group in _group(run.job).items():
            kinds = _kinds_at(run.job, depot)
            _choose_vehicles(run, plan, kinds, _join_by_savings(run, group, kinds[0]))
        run.fill(plan)
    run.offer(plan)
    copy_plan(plan, best)
    for number in range(int(run.settings["rounds"])):
        if not run.going():
            break
        _anneal_round(run, plan, best, *divmod(number, ROUNDS_IN_CYCLE))
    return run.outcome()


def compile_for(problem: Problem) -> None:
    """Compile the kernels."""
    rehearse(solve)


def _kinds_at(job: Job, depot: int) -> list[int]:
    """A depot's kinds of vehicle, by cost per unit carried (23), then the largest first."""
    vehicles = job.model.vehicles
    kinds = np.flatnonzero((vehicles["depot"] == depot) & (vehicles["count"] > 0)).tolist()
    room = np.maximum(1, np.minimum(vehicles["capacity"], vehicles["volume"]))
    return sorted(kinds, key=lambda k: (vehicles["fixed_rate"][k] / room[k], -room[k]))


def _group(job: Job) -> dict[int, list[int]]:
    """Give each customer to the nearest depot that still has its goods, the clearest case first."""
    model, size = job.model, len(job.sites)
    vehicles = model.vehicles[model.vehicles["count"] > 0]
    away = np.full((size, len(model.stock)), np.inf)
    for vehicle in vehicles:
        distance = model.distance[vehicle["matrix"]]
        there_and_back = 1.0 * distance[vehicle["home"], :size] + distance[:size, vehicle["finish"]]
        away[:, vehicle["depot"]] = np.minimum(away[:, vehicle["depot"]], there_and_back)
    groups: dict[int, list[int]] = {depot: [] for depot in sorted(set(vehicles["depot"].tolist()))}
    left = model.stock.copy()
    for customer in np.argsort(away.min(axis=1), kind="stable").tolist():
        stocked = [depot for depot in groups if (model.needs[customer] <= left[depot]).all()]
        if stocked:
            depot = min(stocked, key=away[customer].__getitem__)
            groups[depot].append(customer)
            left[depot] -= model.needs[customer]
    return groups


def _join_by_savings(run: Run, group: list[int], kind: int) -> list[list[int]]:
    """Clarke and Wright's savings (24), between near customers."""
    job, vehicle = run.job, run.job.model.vehicles[kind]
    distance, home = job.model.distance[vehicle["matrix"]], vehicle["home"]
    lasts = np.repeat(np.array(group, np.int64), job.near.shape[1])
    firsts = job.near[group].ravel()
    savings = 1.0 * distance[lasts, vehicle["finish"]] + distance[home, firsts]
    savings -= distance[lasts, firsts]
    usable = np.isin(firsts, group) & (savings > 0) & (distance[lasts, firsts] < NO_ROAD)
    latest_start = (
        job.model.customers["close"] - job.model.time[vehicle["matrix"], home, : run.size]
    )
    route_of = {customer: [customer] for customer in group}
    order = np.flatnonzero(usable)[np.argsort(-savings[usable], kind="stable")]
    for last, first in zip(lasts[order].tolist(), firsts[order].tolist(), strict=True):
        front, back = route_of[last], route_of[first]
        if front is back or front[-1] != last or back[0] != first or run.out_of_time():
            continue
        joined = front + back
        if _price(run, run.empty, job.first_slots[kind], joined) == math.inf:
            joined.sort(key=latest_start.__getitem__)  # (26)
            if _price(run, run.empty, job.first_slots[kind], joined) == math.inf:
                continue
        route_of.update(dict.fromkeys(joined, joined))
    return [route for customer, route in route_of.items() if route[0] == customer]


def _choose_vehicles(run: Run, plan: Plan, kinds: list[int], routes: list[list[int]]) -> None:
    """Give each route, the heaviest first, the idle vehicle that drives it cheapest (25)."""
    job = run.job
    idle = {kind: list(range(*job.first_slots[kind : kind + 2]))[::-1] for kind in kinds}
    for route in sorted(routes, key=lambda r: -job.sites["demand"][r].sum()):
        if free := [slots for slots in idle.values() if slots]:
            slots = min(free, key=lambda s: _price(run, plan, s[-1], route))
            load_route(job, plan, slots.pop(), np.array(route, np.int32))


def _price(run: Run, plan: Plan, slot: int, stops: Sequence[int]) -> float:
    run.job.drafts[0, : len(stops)] = stops
    run.job.edits["slot"][0], run.job.edits["count"][0] = slot, len(stops)
    return trial(run.job, plan, 1)


def _anneal_round(run: Run, plan: Plan, best: Plan, cycle: int, stage: int) -> None:
    if stage == 0:
        copy_plan(run.best, plan)
    run.fill(plan)
    heat = run.settings["t0"] * run.job.typical * FADE**stage
    began = run.iterations

    def advance(count: int) -> None:
        first = (run.iterations - began) * run.size + 1
        _anneal(run.job, plan, best, run.moves, heat, first, first + count * run.size)

    run.in_slices(advance, best, began + min(FIRST_ROUND << cycle, LONGEST_ROUND))


@lean_kernel
def _anneal(
    job: Job, plan: Plan, best: Plan, moves: Records, heat: float, first: int, until: int
) -> None:
    least = energy(job, best)
    for step in range(first, until):
        allowed = -heat / math.log(1 + step) * math.log(1 - uniform(job.chance))
        edits = _draft_neighbour(job, plan, moves[0], allowed)
        if edits and trial(job, plan, edits) < allowed:
            commit(job, plan, edits)
            found = energy(job, plan)
            if found < least - job.tolerance:
                least = found
                copy_plan(plan, best)


@inline_kernel
def _draft_neighbour(job: Job, plan: Plan, move: Record, allowed: float) -> int:
    """Draft a swap, an insertion or another vehicle. Give 0 if it cannot be accepted."""
    nodes, size = plan.nodes, len(job.sites)
    customer, draw = below(job.chance, size), uniform(job.chance)
    node = nodes[customer]
    if draw < 0.06 or size == 1:
        other = start_node(job, _some_slot(job, plan)) + 1
    elif draw < 0.12:
        other = below(job.chance, size)
    else:
        other = job.near[customer, below(job.chance, job.near.shape[1])]
    slot = nodes[other].slot
    if other == customer or slot == UNSERVED:
        return 0
    kind = below(job.chance, 3)  # a swap, an insertion before the other, or one after it
    if other >= size:
        if kind == 0 and node.slot >= 0 and node.slot != slot:  # the routes change vehicles
            own = start_node(job, node.slot)
            set_move(move, (nodes[own].next, own + 1, nodes[other - 1].next, other), 0.0)
            return draft_move(job, plan, move)
        kind = 1
    first = nodes[other].next if kind == 2 else other
    until = other if kind == 1 else nodes[other].next
    if node.slot == UNSERVED:
        open_draft(job, plan, 0, slot, first)
        draft_stop(job, 0, customer)
        draft_nodes(job, plan, 0, until, start_node(job, slot) + 1)
        return 1
    if first == until and (first == customer or first == node.next):
        return 0
    if node.slot != slot:
        gained = job.sites[customer].demand - (job.sites[other].demand if kind == 0 else 0)
        least = _least_change(job, plan, first, until, customer, gained)
        replacement = other if kind == 0 else -1
        if least + _least_change(job, plan, customer, node.next, replacement, -gained) > allowed:
            return 0
    set_move(move, (customer, node.next, first, until), 0.0)
    return draft_move(job, plan, move)


@inline_kernel
def _some_slot(job: Job, plan: Plan) -> int:
    """A slot of any kind: one in use, or the first idle one after it."""
    kind = plan.slots[below(job.chance, len(plan.slots))].kind
    first, until = job.first_slots[kind], job.first_slots[kind + 1]
    return first + below(job.chance, min(until - first, plan.totals[0].routes + 1))


@inline_kernel
def _least_change(job: Job, plan: Plan, first: int, until: int, stop: int, gained: int) -> float:
    """The least that a route's cost changes if `stop`, or with -1 nothing, replaces a string."""
    model, nodes = job.model, plan.nodes
    before, after = nodes[nodes[first].previous], nodes[until]
    slot = plan.slots[before.slot]
    vehicle = model.vehicles[slot.kind]
    if slot.load + gained > vehicle.capacity:  # (27), (28)
        return np.inf
    cut = before.arc + (nodes[first].arc if first != until else 0.0) + slot.slack
    if stop < 0:
        return (
            -1e300 if slot.count == 1 else arc_cost(model, vehicle, before.place, after.place) - cut
        )
    if before.leave + model.time[vehicle.matrix, before.place, stop] > job.sites[stop].due:
        return np.inf
    into = arc_cost(model, vehicle, before.place, stop)
    return into + arc_cost(model, vehicle, stop, after.place) - cut
