"""Small generated problems with any mix of rules, and their optimum by enumeration."""

import random
from dataclasses import replace
from itertools import permutations, product

import numpy as np

from milkrun.algorithms.evaluate import evaluate
from milkrun.algorithms.problem import (
    NO_ROAD,
    Anchors,
    Break,
    Customer,
    Depot,
    Driver,
    Goal,
    Keep,
    Problem,
    Scale,
    Vehicle,
)
from milkrun.algorithms.route_report import report_route
from milkrun.algorithms.rules import Rule
from milkrun.algorithms.solution import RELOAD, Route, Solution


def random_rules(seed, among=tuple(Rule)):
    draw = random.Random(seed)
    share = draw.choice([0.1, 0.25, 0.5])
    return {rule for rule in Rule if draw.random() < share and rule in among}


def random_job(seed, size, rules=frozenset(), trucks=None):
    """A problem that uses at most `rules`. Its matrices are asymmetric and not metric."""
    draw = random.Random(seed)

    def maybe(rule, **fields):
        return fields if rule in rules and draw.random() < 0.7 else {}

    depots = tuple(
        Depot(
            open=draw.randint(0, 40),
            close=draw.randint(400, 520),
            **maybe(Rule.LOADING, load_time=draw.randint(1, 20)),
            **maybe(Rule.STOCK, stock=draw.randint(2 * size, 6 * size)),
            **maybe(Rule.PRODUCTS, product_stock=(draw.randint(size, 3 * size), 4 * size)),
            **maybe(Rule.COSTS, fixed_cost=draw.randint(0, 150)),
        )
        for _ in range(2 if rules & {Rule.DEPOTS, Rule.END_DEPOT} else 1)
    )
    days = 2 if rules & {Rule.DAY_CHOICE, Rule.SAME_DRIVER} else 1
    customers = tuple(_customer(draw, maybe, days) for _ in range(size))
    kinds = 2 if rules & {Rule.DEPOTS, Rule.MIXED_FLEET} else 1
    count = max(1, (trucks or max(2, size // 3)) // kinds)
    vehicles = [_vehicle(draw, maybe, count) for _ in range(kinds)]
    if kinds == 2:
        second = replace(vehicles[1], matrix=1) if Rule.MIXED_FLEET in rules else vehicles[0]
        vehicles[1] = replace(second, depot=int(Rule.DEPOTS in rules))

    numbers = np.random.default_rng(seed)
    positions = numbers.uniform(0, 50, (size + len(depots), 2))
    straight = np.hypot(*(positions[:, None] - positions).T)
    time, distance = (straight * numbers.uniform(0.5, 1.6, (2, 2, *straight.shape))).astype(
        np.int32
    )
    if draw.random() < 0.2:
        blocked = (numbers.random(time.shape) < 0.05) & ~np.eye(len(positions), dtype=bool)
        time[blocked] = distance[blocked] = NO_ROAD
    objectives = ["cost", "profit"] if Rule.COSTS in rules else ["vehicles", "time", "distance"]
    goal = Goal(
        objective=draw.choice(objectives),
        **maybe(Rule.BALANCE, balance=draw.choice([0.2, 1.0])),
        **maybe(Rule.SAME_DRIVER, same_driver=draw.choice([5.0, 50.0])),
        **maybe(Rule.LATE_CAP, max_late_stops=draw.randint(0, 2)),
    )
    if Rule.COMPROMISE in rules:
        anchors = Anchors(0, 60 * size, 0.2 * size, size)
        goal = replace(goal, objective="compromise", anchors=anchors, gamma=draw.random())
    return Problem(
        time,
        distance,
        customers,
        depots,
        tuple(vehicles),
        days,
        goal,
        Scale(minute=1.0, km=2.0),
        positions=positions,
        **maybe(Rule.TRAFFIC, traffic=((0, 1000), (90, 450), (170, 1300), (300, 800))),
        **maybe(Rule.KEEP, keep=_keep(draw, customers, kinds, count)),
    )


def _customer(draw, maybe, days):
    opens, width = draw.randint(0, 260), draw.choice([30, 80, 300])
    windows = ((opens, opens + width),)
    fields = {
        "windows": windows,
        "days": (draw.choice([(0,), (1,), (0, 1)]),) if days == 2 else ((0,),),
        **maybe(Rule.WINDOWS, windows=(*windows, (opens + width + 60, opens + width + 100))),
        **maybe(Rule.DAY_CHOICE, days=((0,), (1,))),
        **maybe(Rule.PRODUCTS, volume=draw.randint(1, 9), quantities=(draw.randint(0, 4), 3)),
        **maybe(Rule.PICKUPS, pickup=draw.randint(0, 10)),
        **maybe(Rule.SOFT_WINDOWS, late_cost=draw.choice([0.0, 0.25, 2.0])),
        **maybe(Rule.OPTIONAL, optional=True),
        **maybe(Rule.COSTS, revenue=draw.randint(0, 120)),
        **maybe(Rule.SHELF_LIFE, shelf_lives=(draw.randint(80, 400), 600)),
        **maybe(Rule.SKILLS, skills=frozenset(draw.sample(["cold", "lift"], draw.randint(0, 1)))),
    }
    return Customer(demand=draw.randint(1, 9), unload=draw.randint(0, 20), **fields)


def _vehicle(draw, maybe, count):
    rest = draw.randint(100, 250)
    return Vehicle(
        count=count,
        capacity=draw.randint(12, 30),
        **maybe(Rule.PRODUCTS, volume=draw.randint(12, 30)),
        **maybe(Rule.COSTS, fixed_cost=draw.randint(0, 80), km_cost=draw.uniform(0.5, 2)),
        **maybe(Rule.COSTS, hour_cost=draw.randint(0, 30)),
        **maybe(Rule.SHIFTS, start=draw.randint(0, 100), end=draw.randint(300, 500)),
        **maybe(Rule.LIMITS, max_time=draw.randint(150, 350)),
        **maybe(Rule.LIMITS, max_distance=draw.randint(80, 200), max_stops=draw.randint(2, 6)),
        **maybe(Rule.BREAKS, rest=Break(30, rest, rest + draw.randint(0, 80))),
        **maybe(Rule.TRIPS, trips=draw.randint(2, 3)),
        **maybe(Rule.SKILLS, skills=frozenset(draw.sample(["cold", "lift"], draw.randint(1, 2)))),
        **maybe(Rule.END_DEPOT, end_depot=1),
    )


def _keep(draw, customers, kinds, count):
    drivers = {
        (day, index): Driver(draw.randrange(kinds), draw.randrange(count))
        for index, customer in enumerate(customers)
        if draw.random() < 0.7
        for day in draw.choice(customer.days)
    }
    return Keep(
        drivers,
        locked=frozenset(visit for visit in drivers if draw.random() < 0.3),
        max_moved=draw.choice([None, 0, 2]),
        move_cost=draw.choice([0.0, 20.0]),
    )


def brute_force(problem):
    """The best score, from every way to share out, order and reload the visits."""
    drivers = [Driver(k, unit) for k, v in enumerate(problem.vehicles) for unit in range(v.count)]
    options = [
        {
            tuple((day, driver) for day, driver in zip(days, chosen, strict=True) if driver)
            for days in customer.days
            for chosen in product([None, *drivers], repeat=len(days))
        }
        for customer in problem.customers
    ]
    feasible_orders = {}
    best = evaluate(problem, Solution()).score
    # Fuller plans come first, so that most of the emptier ones need not be ordered at all.
    for shares in sorted(product(*map(sorted, options)), key=lambda s: -sum(map(len, s))):
        missed = sum(
            len(customer.days[0]) - len(share)
            for customer, share in zip(problem.customers, shares, strict=True)
            if not customer.optional
        )
        if (0, missed) > best[:2]:
            continue
        loads = {}
        for customer, share in enumerate(shares):
            for slot in share:
                loads.setdefault(slot, []).append(customer)
        choices = []
        for (day, driver), customers in loads.items():
            key = (driver.vehicle, *customers)
            if key not in feasible_orders:
                feasible_orders[key] = _orders(problem, driver.vehicle, customers)
            choices.append([Route(day, *driver, stops) for stops in feasible_orders[key]])
        for routes in product(*choices):
            evaluation = evaluate(problem, Solution(routes))
            if evaluation.feasible:
                best = min(best, evaluation.score)
    return best


def _orders(problem, kind, customers):
    """The feasible orders of a route. Where routes do not affect each other, the best alone."""
    vehicle = problem.vehicles[kind]
    if sum(problem.customers[c].demand for c in customers) > vehicle.capacity * vehicle.trips:
        return []
    found = []
    for order in permutations(customers):
        for reloads in product(range(min(2, vehicle.trips)), repeat=len(order) - 1):
            stops = [order[0]]
            for reload, customer in zip(reloads, order[1:], strict=True):
                stops += [RELOAD] * reload + [customer]
            if not report_route(problem, Route(0, kind, 0, tuple(stops))).faults:
                found.append(tuple(stops))
    goal = problem.goal
    if goal.balance or goal.anchors or goal.max_late_stops is not None:
        return found
    alone = replace(problem, keep=None)
    found.sort(key=lambda stops: evaluate(alone, Solution((Route(0, kind, 0, stops),))).score.value)
    return found[:1]
