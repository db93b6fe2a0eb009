"""One day's problem and working space, as the papers' kernels read them.

Each vehicle has a slot. `price_route` alone says whether a route holds; the figures here serve
to rule out hopeless changes in constant time, and never rule out one that holds.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....jit import inline_kernel, lean_kernel
from ...kernels.chance import Chance, new_chance
from ...kernels.model import Model, Record, Records, build_model, record
from ...kernels.route import new_calls
from ...objective import weighs_profit
from ...problem import NEVER, NO_ROAD, Problem
from ...rules import Rule, rules_used

NEIGHBOURS = 20
WAIT_WEIGHT = 0.2  # how far a wait between two windows keeps their customers from being near

SITE = record(
    open=np.int64,
    due=np.int64,  # the latest start of service
    unload=np.int64,
    demand=np.int64,
    worth=np.float64,  # what leaving it out adds to a plan's energy
    revenue=np.float64,
)

# One of the one or two routes that a change rewrites. Its stops are a row of `Job.drafts`.
EDIT = record(
    slot=np.int64,
    count=np.int64,
    outlay=np.float64,
    freshness=np.float64,
    late_stops=np.int64,
    worth=np.float64,
)


class Job(NamedTuple):
    """The rules, and room to try a change. One thread at a time may use it."""

    model: Model
    sites: Records
    near: NDArray[np.int32]  # [customer]: the likeliest next customers
    first_slots: NDArray[np.int64]  # [kind], then the number of slots
    drafts: NDArray[np.int32]
    edits: Records
    drawn: NDArray[np.int64]  # [edit, good]: the stock that a draft takes
    calls: Records
    chance: Chance
    goods: int  # 0 if stock cannot run out
    route_weight: float  # what a route adds to the energy, when the fewest vehicles are wanted
    tolerance: float  # a smaller gain is rounding
    typical: float  # the cost of a drive to a near customer
    plain: bool  # the quick checks and costs are exact
    linear: bool  # the plan's value is its outlay


def build_job(problem: Problem, seed: int = 0) -> Job:
    """Lay out a problem of one day."""
    model, size = build_model(problem), len(problem.customers)
    used = rules_used(problem)
    counts = np.minimum(model.vehicles["count"], size)
    span = _value_span(model, size + int(counts.sum()))
    route_weight = span if problem.goal.objective == "vehicles" else 0.0
    sites = _sites(problem, model, span + route_weight * counts.sum())
    near, typical = _neighbours(model, sites)
    goods = model.needs.shape[1] if (model.stock < model.needs.sum(axis=0)).any() else 0
    return Job(
        model=model,
        sites=sites,
        near=near,
        first_slots=np.concatenate([[0], np.cumsum(counts)]).astype(np.int64),
        drafts=np.zeros((2, size + 1), np.int32),
        edits=np.zeros(2, EDIT),
        drawn=np.zeros((2, goods), np.int64),
        calls=new_calls(model),
        chance=new_chance(seed),
        goods=goods,
        route_weight=route_weight,
        tolerance=1e-9 * typical + 1e-14 * span,
        typical=typical,
        plain=not goods and used <= {Rule.DEPOTS, Rule.MIXED_FLEET},
        linear=Rule.COMPROMISE not in used,
    )


@inline_kernel
def arc_cost(model: Model, vehicle: Record, here: int, there: int) -> float:
    """What the objective charges for one drive."""
    rate = vehicle.drive_rate + vehicle.duration_rate
    cost = rate * model.time[vehicle.matrix, here, there]
    if vehicle.distance_rate:
        cost += vehicle.distance_rate * model.distance[vehicle.matrix, here, there]
    return cost


def arc_costs(model: Model, kind: int) -> NDArray[np.float64]:
    """`arc_cost` between all places."""
    vehicle = model.vehicles[kind]
    return _charge(vehicle, model.time[vehicle["matrix"]], model.distance[vehicle["matrix"]])


def _charge(
    vehicle: Record, time: NDArray[np.int32], distance: NDArray[np.int32]
) -> NDArray[np.float64]:
    rate = vehicle["drive_rate"] + vehicle["duration_rate"]
    return rate * time + vehicle["distance_rate"] * distance


def _value_span(model: Model, arcs: int) -> float:
    """More than two plans' values can differ by. A power of two, so that its sums are exact."""
    customers, vehicles = model.customers, model.vehicles
    drive, distance = (
        float(m.max(initial=0, where=m < NO_ROAD)) for m in (model.time, model.distance)
    )
    waits = model.windows[:, 0].max() + vehicles["start"].max() + vehicles["load_time"].max()
    rests = (vehicles["rest_earliest"] + vehicles["rest_time"]).max()
    horizon = min(NEVER, waits + rests + customers["unload"].sum() + arcs * drive)
    per_arc = vehicles["drive_rate"] * drive + vehicles["distance_rate"] * distance
    per_arc += vehicles["fixed_rate"] + vehicles["duration_rate"] * horizon
    outlay = arcs * per_arc.max() + model.depot_costs.sum() + customers["revenue"].sum()
    outlay += customers["late_cost"].sum() * horizon / model.minute
    outlay += np.abs(model.blend[:, 2]).max() * customers["perishables"].sum()
    return 2.0 ** math.ceil(math.log2(1 + outlay))


def _sites(problem: Problem, model: Model, weight: float) -> Records:
    """Weigh customers so that one number orders plans as `objective.Score` does."""
    customers = model.customers
    sites = np.zeros(len(customers), SITE)
    for field in ("open", "unload", "demand", "revenue"):
        sites[field] = customers[field]
    sites["due"] = np.where(customers["soft"], NEVER, customers["close"])
    optional = 0.0 if weighs_profit(problem.goal) else weight
    required = weight + optional * customers["optional"].sum()
    sites["worth"] = np.where(customers["optional"], optional, required)
    return sites


def _neighbours(model: Model, sites: Records) -> tuple[NDArray[np.int32], float]:
    size = len(sites)
    vehicle = model.vehicles[np.argmax(model.vehicles["count"])]
    near = np.zeros((size, min(NEIGHBOURS, size - 1)), np.int32)
    time, distance = model.time[vehicle["matrix"]], model.distance[vehicle["matrix"]]
    if near.size:
        _find_near(time, sites, near, np.zeros(near.shape[1]))
    hops = np.arange(size)[:, None], near[:, :5]
    costs = _charge(vehicle, time[hops], distance[hops])[time[hops] < NO_ROAD]
    return near, float(costs.mean()) if costs.any() else 1.0


@lean_kernel
def _find_near(
    time: NDArray[np.int32], sites: Records, near: NDArray[np.int32], gaps: NDArray[np.float64]
) -> None:
    """Rank each customer's successors by the drive and the wait. Those too late come last."""
    for here in range(len(sites)):
        site = sites[here]
        for rank in range(len(gaps)):
            gaps[rank] = np.inf
        for there in range(len(sites)):
            rank, drive = len(gaps) - 1, time[here, there]
            if there == here or drive >= gaps[rank]:
                continue
            gap = drive + WAIT_WEIGHT * max(0, sites[there].open - site.due - site.unload - drive)
            gap += NO_ROAD * (site.open + site.unload + drive > sites[there].due)
            if gap < gaps[rank]:
                while rank and gap < gaps[rank - 1]:
                    gaps[rank], near[here, rank] = gaps[rank - 1], near[here, rank - 1]
                    rank -= 1
                gaps[rank], near[here, rank] = gap, there
