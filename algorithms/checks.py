"""The last check before the kernels, which trust their input."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..errors import InputError
from .problem import FRESHNESS, NEVER, NO_ROAD, OBJECTIVES, UNLIMITED, Keep, Problem
from .solution import RELOAD, Solution

MAX_DAYS = 62  # a set of days is the bits of one integer
MAX_MONEY = 1e12
MAX_SPEED = 100_000


def check_problem(problem: Problem) -> None:
    """Refuse a problem whose numbers would overflow a kernel or whose indices lead nowhere."""
    if faults := list(_faults(problem)):
        raise InputError(*faults[:20])


def check_solution(problem: Problem, solution: Solution) -> None:
    """Refuse a solution that names a day, vehicle or customer that the problem lacks."""
    for route in solution.routes:
        if not (
            0 <= route.day < problem.days
            and 0 <= route.vehicle < len(problem.vehicles)
            and route.unit >= 0
            and all(RELOAD <= stop < len(problem.customers) for stop in route.stops)
        ):
            raise InputError(f"The starting plan does not belong to this job: {route}.")


def _faults(problem: Problem) -> Iterator[str]:
    size = len(problem.customers) + len(problem.depots)
    for name, matrix in (("time", problem.time), ("distance", problem.distance)):
        if matrix.dtype != np.int32 or matrix.shape != (len(problem.time), size, size):
            yield f"The {name} matrix must be int32, with {size} rows and columns."
        elif matrix.size and not 0 <= matrix.min() <= matrix.max() <= NO_ROAD:
            yield f"The {name} matrix holds a negative or too large a value."
    if not 1 <= problem.days <= MAX_DAYS:
        yield f"A job has 1 to {MAX_DAYS} days, not {problem.days}."
    if not all(math.isfinite(units) and units > 0 for units in problem.scale):
        yield "The scale must be positive."
    if problem.goal.objective not in (*OBJECTIVES, FRESHNESS):
        yield f'"{problem.goal.objective}" is not an objective. Use {", ".join(OBJECTIVES)}.'
    if any(a[0] >= b[0] for a, b in pairwise(problem.traffic)):
        yield "Traffic periods must be in order."
    for index, customer in enumerate(problem.customers):
        windows = customer.windows
        apart = all(a[1] < b[0] for a, b in pairwise(windows))
        if not windows or not apart or any(opens > close for opens, close in windows):
            yield f"Customer {index + 1}: windows must be in order and apart."
        if not customer.days or not all(customer.days):
            yield f"Customer {index + 1}: no visit days."
    products = {len(c.quantities) for c in problem.customers}
    if len((products | {len(d.product_stock) for d in problem.depots}) - {0}) > 1:
        yield "Customers and depots must list the same products."
    for owner, name, values, low, high in _ranges(problem):
        for value in values:
            if not low <= value <= high:
                yield f"{owner}: {name} is {value}; it must be between {low} and {high}."


def _ranges(problem: Problem) -> Iterator[tuple[str, str, tuple[float, ...], float, float]]:
    for index, c in enumerate(problem.customers):
        owner = f"Customer {index + 1}"
        yield owner, "a load", (c.demand, c.volume, c.pickup, *c.quantities), 0, UNLIMITED >> 14
        yield owner, "a time", (c.unload, *(t for window in c.windows for t in window)), 0, NEVER
        yield owner, "a shelf life", c.shelf_lives, 1, NEVER
        yield owner, "a day", tuple(d for days in c.days for d in days), 0, problem.days - 1
        yield owner, "a sum of money", (c.revenue, c.late_cost or 0), 0, MAX_MONEY
    for index, d in enumerate(problem.depots):
        owner = f"Depot {index + 1}"
        yield owner, "a time", (d.open, d.close, d.load_time), 0, NEVER
        yield owner, "stock", (d.stock, *d.product_stock), 0, UNLIMITED
        yield owner, "the fixed cost", (d.fixed_cost,), 0, MAX_MONEY
    for index, v in enumerate(problem.vehicles):
        owner = f"Vehicle {index + 1}"
        yield owner, "a depot", (v.depot, v.last_depot), 0, len(problem.depots) - 1
        yield owner, "the matrix", (v.matrix,), 0, len(problem.time) - 1
        yield owner, "a time", (v.start, v.end, v.max_time, *(v.rest or ())), 0, NEVER
        yield owner, "a limit", (v.count, v.capacity, v.volume, v.max_distance), 0, UNLIMITED
        yield owner, "the most stops", (v.max_stops,), 0, NEVER
        yield owner, "trips", (v.trips,), 1, NEVER
        yield owner, "a cost", (v.fixed_cost, v.km_cost, v.hour_cost), 0, MAX_MONEY
        if v.rest:
            yield owner, "the end of the break's window", (v.rest.latest,), v.rest.earliest, NEVER
    for start, speed in problem.traffic:
        yield "Traffic", "a time", (start,), 0, NEVER
        yield "Traffic", "a speed in thousandths", (speed,), 1, MAX_SPEED
    goal, keep = problem.goal, problem.keep or Keep()
    yield "Goal", "a weight", (goal.balance, goal.same_driver, keep.move_cost), 0, MAX_MONEY
    yield "Goal", "gamma or theta", (goal.gamma, goal.theta), 0, 1
    yield "Goal", "a cap", (goal.max_late_stops or 0, keep.max_moved or 0), 0, NEVER
    for (day, customer), driver in keep.drivers.items():
        yield "Earlier plan", "a day", (day,), 0, problem.days - 1
        yield "Earlier plan", "a customer", (customer,), 0, len(problem.customers) - 1
        yield "Earlier plan", "a vehicle", (driver.vehicle,), 0, len(problem.vehicles) - 1
    yield "Earlier plan", "locks without a driver", (len(keep.locked - set(keep.drivers)),), 0, 0
