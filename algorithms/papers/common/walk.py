"""Routes built one stop at a time: an ant's walk, or with no trails the nearest neighbour's.

Equation numbers are Sharifi and Ahmadi's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....jit import inline_kernel, lean_kernel
from ...kernels.chance import uniform
from .insertion import in_stock
from .job import Job
from .plan import UNSERVED, Plan, draft_stop, load_route, trial

MOST_REFUSALS = 12  # a route ends when this many stops in a row have passed only the quick checks


class Guide(NamedTuple):
    """What steers a walk. Trails are in multiples of the paper's starting level."""

    trails: NDArray[np.float32]  # [customer or else kind of vehicle, customer or else home]
    left_out: NDArray[np.float64]  # [customer]: the paper's IN
    waiting: NDArray[np.int32]  # working space
    weights: NDArray[np.float64]
    usable: NDArray[np.bool_]
    unit: float  # the ticks that count as 1 in (4.10)
    q0: float
    beta: float
    rho: float
    urgency: bool


def new_guide(
    job: Job, q0: float = 1.0, beta: float = 1.0, rho: float = 0.0, urgency: bool = False
) -> Guide:
    """A guide with even trails. The defaults make a walk the nearest neighbour's."""
    size, kinds = len(job.sites), len(job.model.vehicles)
    hops = job.model.time[0, np.arange(size)[:, None], job.near[:, :5]]
    unit = min(job.model.minute, float(np.median(hops)) / 5) if hops.size else 1.0
    trails = np.ones((size + kinds, size + 1), np.float32)
    space = np.zeros(size), np.zeros(size, np.int32), np.zeros(size), np.ones(kinds, np.bool_)
    return Guide(trails, *space, max(unit, 1.0), float(q0), float(beta), float(rho), urgency)


@lean_kernel
def walk(job: Job, plan: Plan, guide: Guide, most_routes: int) -> None:
    """Add routes for unserved customers, until the plan has `most_routes` or none can start."""
    count = 0
    for customer in range(len(job.sites)):
        if plan.nodes[customer].slot == UNSERVED:
            guide.waiting[count] = customer
            count += 1
    for kind in range(len(guide.usable)):
        guide.usable[kind] = True
    while count and plan.totals[0].routes < most_routes:
        slot = _next_vehicle(job, plan, guide, count)
        if slot < 0:
            break
        left = _walk_route(job, plan, guide, slot, count)
        guide.usable[plan.slots[slot].kind] = left < count
        count = left


@inline_kernel
def _next_vehicle(job: Job, plan: Plan, guide: Guide, count: int) -> int:
    """An idle slot, of a kind drawn by how strongly its best first stop attracts."""
    chosen, strongest = -1, 0.0
    kinds = len(job.first_slots) - 1
    explore = uniform(job.chance) >= guide.q0
    for kind in range(kinds):
        for slot in range(job.first_slots[kind], job.first_slots[kind + 1]):
            if guide.usable[kind] and plan.slots[slot].count == 0:
                if kinds == 1:
                    return slot
                vehicle = job.model.vehicles[kind]
                at = (vehicle.home, vehicle.start + vehicle.load_time, 0)
                best, _ = _weigh(job, plan, guide, kind, at, count)
                pull = guide.weights[best] if best >= 0 else 0.0
                if explore and best >= 0:
                    pull = uniform(job.chance)
                if pull > strongest:
                    chosen, strongest = slot, pull
                break
    return chosen


@inline_kernel
def _walk_route(job: Job, plan: Plan, guide: Guide, slot: int, count: int) -> int:
    """Walk one route among the first `count` waiting customers. Count those that still wait."""
    size, kind, edit = len(job.sites), plan.slots[slot].kind, job.edits[0]
    vehicle = job.model.vehicles[kind]
    edit.slot, edit.count = slot, 0
    at = (vehicle.home, vehicle.start + vehicle.load_time, 0)
    row, refusals = size + kind, 0
    while refusals < MOST_REFUSALS or edit.count == 0:
        index = _choose(job, plan, guide, kind, at, count - refusals)
        if index < 0:
            break
        stop = guide.waiting[index]
        # Refused customers stand aside, at the end of the list, until the walk moves on.
        guide.waiting[index] = guide.waiting[count - refusals - 1]
        guide.waiting[count - refusals - 1] = stop
        draft_stop(job, 0, stop)
        if not job.plain and trial(job, plan, 1) == np.inf:
            edit.count -= 1
            refusals += 1
            continue
        guide.waiting[count - refusals - 1] = guide.waiting[count - 1]
        count, refusals = count - 1, 0
        guide.trails[row, stop] += guide.rho * (1 - guide.trails[row, stop])  # (4.12)
        site = job.sites[stop]
        serve = max(at[1] + job.model.time[vehicle.matrix, at[0], stop], site.open)
        at, row = (np.int64(stop), serve + site.unload, at[2] + site.demand), stop
    guide.trails[row, size] += guide.rho * (1 - guide.trails[row, size])
    load_route(job, plan, slot, job.drafts[0, : edit.count])
    return count


@inline_kernel
def _choose(
    job: Job, plan: Plan, guide: Guide, kind: int, at: tuple[int, int, int], count: int
) -> int:
    """The index among the waiting of the next stop, or -1 to drive home."""
    best, total = _weigh(job, plan, guide, kind, at, count)
    size, home = len(job.sites), 0.0
    if best >= 0 and at[0] < size and guide.trails[at[0], size] > 1.5:  # a good route ended here
        vehicle = job.model.vehicles[kind]
        drive = job.model.time[vehicle.matrix, at[0], vehicle.finish]
        home = guide.trails[at[0], size] * _nearness(guide, drive, vehicle.end - at[1], 0.0)
    if best < 0 or uniform(job.chance) < guide.q0:
        return -1 if best < 0 or home > guide.weights[best] else best
    left = uniform(job.chance) * (total + home)
    for index in range(count):
        left -= guide.weights[index]
        if left < 0:
            return index
    return -1


@inline_kernel
def _weigh(
    job: Job, plan: Plan, guide: Guide, kind: int, at: tuple[int, int, int], count: int
) -> tuple[int, float]:
    """Weigh the waiting from a place, time and load. Give the heaviest's index, and the sum."""
    vehicle = job.model.vehicles[kind]
    here, clock, load = at
    time = job.model.time[vehicle.matrix]
    trails = guide.trails[here if here < len(job.sites) else len(job.sites) + kind]
    best, heaviest, total = -1, 0.0, 0.0
    for index in range(count):
        stop = guide.waiting[index]
        site = job.sites[stop]
        serve = max(clock + time[here, stop], site.open)
        weight = 0.0
        fits = serve <= site.due and load + site.demand <= vehicle.capacity  # (4.4), (4.5)
        fits = fits and serve + site.unload + time[stop, vehicle.finish] <= vehicle.end
        if fits and (job.plain or in_stock(job, plan, vehicle.depot, stop)):
            left = min(site.due, vehicle.end) - clock
            weight = trails[stop] * _nearness(guide, serve - clock, left, guide.left_out[stop])
            total += weight
            if weight > heaviest:
                best, heaviest = index, weight
        guide.weights[index] = weight
    return best, total


@inline_kernel
def _nearness(guide: Guide, until_served: int, until_closed: int, left_out: float) -> float:
    """(4.9) to (4.11), raised to beta."""
    distance = until_served * (until_closed / guide.unit if guide.urgency else 1.0)
    nearness = guide.unit / max(guide.unit, distance - left_out * guide.unit)
    if guide.beta == 2:
        return nearness * nearness
    return nearness if guide.beta == 1 else nearness**guide.beta
