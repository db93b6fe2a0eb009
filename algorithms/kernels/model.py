"""A problem as the record arrays that kernels read."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..objective import blend_lines, rates, weighs_money, weighs_profit
from ..problem import NEVER, UNLIMITED, Problem

Records = Any  # a numpy record array
Record = Any  # one of its rows


def record(**fields: type) -> np.dtype:
    """The type of a row with these fields."""
    return np.dtype(list(fields.items()), align=True)


CUSTOMER = record(
    demand=np.int64,
    volume=np.int64,
    pickup=np.int64,
    unload=np.int64,
    open=np.int64,  # of its first window
    close=np.int64,  # of its last window
    first_window=np.int64,
    last_window=np.int64,
    shelf_life=np.int64,  # the shortest
    perishables=np.float64,
    decay=np.float64,  # freshness lost in a tick
    late_cost=np.float64,  # a minute
    revenue=np.float64,  # 0 unless the objective counts it
    soft=np.bool_,
    optional=np.bool_,
)

VEHICLE = record(
    count=np.int64,
    capacity=np.int64,
    volume=np.int64,
    depot=np.int64,
    home=np.int64,  # the places where it starts and ends
    finish=np.int64,
    matrix=np.int64,
    start=np.int64,  # its shift, within the depots' hours
    end=np.int64,
    load_time=np.int64,
    last_load=np.int64,  # the latest start of loading
    max_time=np.int64,
    max_distance=np.int64,
    max_stops=np.int64,
    trips=np.int64,
    rest_time=np.int64,
    rest_earliest=np.int64,
    rest_latest=np.int64,  # UNLIMITED if it has no break
    fixed_rate=np.float64,  # see `objective.Rates`
    drive_rate=np.float64,
    distance_rate=np.float64,
    duration_rate=np.float64,
)


class Model(NamedTuple):
    """All that a kernel knows of the rules. It is never written to."""

    time: NDArray[np.int32]
    distance: NDArray[np.int32]
    customers: Records
    vehicles: Records
    windows: NDArray[np.int64]  # [window, open or close]
    able: NDArray[np.bool_]  # [customer, vehicle]: it has the skills
    traffic: NDArray[np.int64]
    needs: NDArray[np.int64]  # [customer, good]: demand, then each product
    stock: NDArray[np.int64]  # [depot, good]
    depot_costs: NDArray[np.float64]  # 0 unless the objective counts them
    blend: NDArray[np.float64]  # see `objective.blend_lines`
    max_late_stops: int
    minute: float


def build_model(problem: Problem) -> Model:
    """Lay out a checked problem for the kernels."""
    goal = problem.goal
    goods = 1 + max(len(depot.product_stock) for depot in problem.depots)
    needs = [(c.demand, *c.quantities, *[0] * goods)[:goods] for c in problem.customers]
    stock = [(d.stock, *d.product_stock, *[UNLIMITED] * goods)[:goods] for d in problem.depots]
    able = [[c.skills <= v.skills for v in problem.vehicles] for c in problem.customers]
    return Model(
        time=np.require(problem.time, requirements=["C", "W"]),
        distance=np.require(problem.distance, requirements=["C", "W"]),
        customers=_customers(problem),
        vehicles=_vehicles(problem),
        windows=np.array([w for c in problem.customers for w in c.windows], np.int64),
        able=np.array(able, np.bool_),
        traffic=np.array(problem.traffic, np.int64).reshape(-1, 2),
        needs=np.array(needs, np.int64),
        stock=np.array(stock, np.int64),
        depot_costs=np.array([d.fixed_cost * weighs_money(goal) for d in problem.depots], float),
        blend=np.array(blend_lines(goal), float),
        max_late_stops=NEVER if goal.max_late_stops is None else int(goal.max_late_stops),
        minute=float(problem.scale.minute),
    )


def _customers(problem: Problem) -> Records:
    rows = []
    windows = 0
    for c in problem.customers:
        span = (c.windows[0][0], c.windows[-1][1], windows, windows + len(c.windows) - 1)
        lives = c.shelf_lives
        freshness = (min(lives, default=UNLIMITED), len(lives), sum(1 / life for life in lives))
        money = (c.late_cost or 0.0, c.revenue * weighs_profit(problem.goal))
        flags = (c.late_cost is not None, c.optional)
        rows.append((c.demand, c.volume, c.pickup, c.unload, *span, *freshness, *money, *flags))
        windows += len(c.windows)
    return np.array(rows, CUSTOMER)


def _vehicles(problem: Problem) -> Records:
    rows = []
    for v in problem.vehicles:
        depot = problem.depots[v.depot]
        where = (v.depot, problem.depot_place(v.depot), problem.depot_place(v.last_depot), v.matrix)
        hours = (*problem.shift(v), depot.load_time, depot.close - depot.load_time)
        limits = (v.max_time, v.max_distance, v.max_stops, v.trips)
        rest = v.rest or (0, 0, UNLIMITED)
        size = (v.count, v.capacity, v.volume)
        rows.append((*size, *where, *hours, *limits, *rest, *rates(problem, v)))
    return np.array(rows, VEHICLE)
