"""Which rules a problem uses, so that a solver that lacks one can refuse by name."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum

from .objective import weighs_money
from .problem import FRESHNESS, NEVER, UNLIMITED, Problem


class Rule(Enum):
    """What a job may ask beyond the plain one. Values are the user's words.

    The plain job has one depot with hours, one kind of vehicle with a count and a capacity,
    one hard window and an unloading time per customer, and an objective of vehicles, time
    or distance. Its days are fixed, and it may have more work than the fleet can do.
    """

    STOCK = "depot stock"
    DEPOTS = "several depots"
    MIXED_FLEET = "a mixed fleet"
    PRODUCTS = "volumes or stock by product"
    LOADING = "loading time at the depot"
    COSTS = "vehicle and depot costs"
    PICKUPS = "returns collected at the stop"
    WINDOWS = "several windows"
    SOFT_WINDOWS = "soft windows"
    LATE_CAP = "a cap on late stops"
    OPTIONAL = "optional customers"
    SHELF_LIFE = "shelf life"
    COMPROMISE = "the profit and freshness compromise"
    TRAFFIC = "speeds by time of day"
    SHIFTS = "shifts"
    LIMITS = "limits on a route's hours, km or stops"
    BREAKS = "breaks"
    TRIPS = "reloading for another trip"
    SKILLS = "skills"
    END_DEPOT = "ending at another depot"
    DAY_CHOICE = "a choice of visit days"
    SAME_DRIVER = "the same driver every day"
    BALANCE = "balanced working time"
    KEEP = "locks and limits on change"


def rules_used(problem: Problem) -> frozenset[Rule]:
    """The rules that a solver must honour to plan this problem."""
    customers, goal = problem.customers, problem.goal
    vehicles = [vehicle for vehicle in problem.vehicles if vehicle.count]
    depots = [problem.depots[index] for index in {vehicle.depot for vehicle in vehicles}]
    demand = sum(customer.demand for customer in customers)
    used = {
        Rule.STOCK: any(depot.stock < demand for depot in depots),
        Rule.DEPOTS: len(depots) > 1,
        Rule.MIXED_FLEET: len({replace(v, count=1, depot=0, end_depot=None) for v in vehicles}) > 1,
        Rule.PRODUCTS: any(stock < UNLIMITED for d in depots for stock in d.product_stock)
        or (any(c.volume for c in customers) and any(v.volume < UNLIMITED for v in vehicles)),
        Rule.LOADING: any(depot.load_time for depot in depots),
        Rule.COSTS: weighs_money(goal),
        Rule.PICKUPS: any(customer.pickup for customer in customers),
        Rule.WINDOWS: any(len(customer.windows) > 1 for customer in customers),
        Rule.SOFT_WINDOWS: any(customer.late_cost is not None for customer in customers),
        Rule.OPTIONAL: any(customer.optional for customer in customers),
        Rule.SHELF_LIFE: any(customer.shelf_lives for customer in customers),
        Rule.COMPROMISE: goal.objective in ("compromise", FRESHNESS),
        Rule.TRAFFIC: bool(problem.traffic),
        Rule.SHIFTS: any(
            problem.shift(v) != (problem.depots[v.depot].open, problem.depots[v.last_depot].close)
            for v in vehicles
        ),
        Rule.LIMITS: any(
            v.max_time < NEVER or v.max_distance < UNLIMITED or v.max_stops < len(customers)
            for v in vehicles
        ),
        Rule.BREAKS: any(vehicle.rest for vehicle in vehicles),
        Rule.TRIPS: any(vehicle.trips > 1 for vehicle in vehicles),
        Rule.SKILLS: any(not c.skills <= v.skills for c in customers for v in vehicles),
        Rule.END_DEPOT: any(vehicle.last_depot != vehicle.depot for vehicle in vehicles),
        Rule.DAY_CHOICE: any(len(customer.days) > 1 for customer in customers),
        Rule.SAME_DRIVER: goal.same_driver > 0 and problem.days > 1,
        Rule.BALANCE: goal.balance > 0,
        Rule.KEEP: problem.keep is not None,
    }
    used[Rule.LATE_CAP] = used[Rule.SOFT_WINDOWS] and goal.max_late_stops is not None
    return frozenset(rule for rule, is_used in used.items() if is_used)
