"""Generated jobs of the papers' sizes. The papers' own instances were not published."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np

from milkrun.algorithms.problem import Customer, Depot, Goal, Problem, Scale, Vehicle

TICKS = 1000  # in a minute, and units in a km

# Mahdavi Asl and others, table 2: depots, customers, kinds of vehicle, products.
DEPOT_SIZES = [
    *((2, n, 2, 5) for n in (8, 10, 15)),
    *((2, n, 3, 10) for n in (20, 25)),
    *((3, n, 2, 5) for n in (15, 20)),
    *((3, n, 3, 10) for n in (25, 30, 35)),
    *((4, n, 2, 5) for n in (20, 25, 30, 35)),
    *((depots, n, 3, 10) for depots in (4, 5) for n in (40, 45)),
    *((5, n, 3, 10) for n in (50, 75, 100, 150, 200, 300)),
]

# Rabbani and others, table 6: customers, vehicles, products.
PERISHABLE_SIZES = {"P1": (6, 3, 1), "P2": (10, 4, 2), "P3": (15, 7, 3), "P12": (70, 23, 8)}


def depots_job(depots: int, size: int, kinds: int, products: int, seed: int = 0) -> Problem:
    """A 30 km grid city. Stock is 1.5 times a depot's even share; deadlines are 2 to 8 hours."""
    draw = np.random.default_rng([seed, depots, size])
    positions = draw.uniform(0, 30, (size + depots, 2))
    km = np.abs(positions[:, None] - positions).sum(axis=2)
    orders = draw.integers(0, 50 // products + 1, (size, products))
    volumes = orders @ draw.integers(1, 4, products)
    customers = tuple(
        Customer(
            volume=int(volume),
            quantities=tuple(order.tolist()),
            unload=int(draw.integers(3, 13)) * TICKS,
            windows=((0, int(draw.integers(120, 481)) * TICKS),),
        )
        for order, volume in zip(orders, volumes, strict=True)
    )
    stock = tuple((1.5 * orders.sum(axis=0) / depots + orders.max()).astype(int).tolist())
    fleet = [(200, 20.0, 1.0, 45), (350, 30.0, 1.2, 40), (500, 40.0, 1.4, 35)][:kinds]
    return Problem(
        time=np.array([km * 60 / kmh * TICKS for *_, kmh in fleet]).round().astype(np.int32),
        distance=np.array([km * TICKS] * kinds).round().astype(np.int32),
        customers=customers,
        depots=(Depot(load_time=15 * TICKS, product_stock=stock),) * depots,
        vehicles=tuple(
            Vehicle(size, depot=depot, matrix=kind, volume=room, fixed_cost=fixed, km_cost=rate)
            for depot in range(depots)
            for kind, (room, fixed, rate, _) in enumerate(fleet)
        ),
        goal=Goal("cost"),
        scale=Scale(TICKS, TICKS),
        positions=positions,
    )


def perishable_job(name: str, side: float = 250, seed: int = 0) -> Problem:
    """Rabbani and others' table 5, on a square of this side with the depot in the middle.

    With their side of 250, most customers lie farther off than any shelf life (20 to 100).
    """
    size, vehicles, products = PERISHABLE_SIZES[name]
    draw = np.random.default_rng([seed, size])
    orders = draw.integers(0, 51, (size, products))
    unloading = draw.uniform(0.01, 0.1, products)
    volumes, penalties, prices, rates = (
        draw.integers(low, high + 1, products) for low, high in ((1, 5), (0, 10), (30, 100), (1, 5))
    )
    positions = np.vstack([draw.integers(0, 251, (size, 2)), [125, 125]]) * side / 250
    customers = []
    for order in orders:
        lives = 100 / rates[order > 0]
        opens = int(draw.integers(0, lives.min(initial=100) - 2))
        customers.append(
            Customer(
                demand=int(order @ volumes),
                unload=round(order @ unloading * TICKS),
                windows=((opens * TICKS, (opens + int(draw.integers(0, 41))) * TICKS),),
                shelf_lives=tuple(int(life * TICKS) for life in lives),
                optional=True,
                revenue=float(order @ prices),
                late_cost=float(100 + order @ penalties),
            )
        )
    mean = int((orders @ volumes).sum() / vehicles)
    capacities = draw.integers(mean, int(1.5 * mean) + 1, vehicles).tolist()
    matrix = _straight(positions)
    fleet = tuple(Vehicle(capacity=capacity, km_cost=10.0) for capacity in capacities)
    goal, scale = Goal("compromise", gamma=0.9), Scale(TICKS, TICKS)
    return Problem(matrix, matrix, tuple(customers), (Depot(),), fleet, goal=goal, scale=scale)


def ten_customers(table: Path) -> Problem:
    """Hosseini and Kamali's table 1."""
    with table.open() as file:
        rows = list(csv.DictReader(file))
    positions = np.array([*((float(row["x"]), float(row["y"])) for row in rows), (55, 25)])
    matrix = _straight(positions, 100 * TICKS)
    return Problem(
        matrix,
        matrix,
        tuple(Customer(demand=int(row["demand"])) for row in rows),
        (Depot(),),
        tuple(Vehicle(capacity=capacity) for capacity in (2022, 2186, 2098)),
        goal=Goal("distance"),
        scale=Scale(100 * TICKS, 100 * TICKS),
        positions=positions,
    )


def _straight(positions: np.ndarray, units: int = TICKS) -> np.ndarray:
    return (np.hypot(*(positions[:, None] - positions).T) * units).round().astype(np.int32)[None]
