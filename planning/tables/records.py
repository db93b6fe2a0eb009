"""A job's rows once they are read, in the user's own numbers. No limit is infinity."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

Span = tuple[float, float]  # seconds since midnight
ALL_DAY: Span = (0, math.inf)


@dataclass(frozen=True)
class Product:
    """What one unit weighs, earns and takes."""

    id: str
    weight: float = 1.0
    volume: float = 0.0
    price: float = 0.0
    shelf_min: float = math.inf
    unload_min: float = 0.0
    late_cost: float = 0.0


@dataclass(frozen=True)
class Customer:
    """One visit's needs, with its products counted in."""

    id: str
    name: str
    demand: float
    volume: float
    pickup: float
    unload_min: float
    windows: tuple[Span, ...]
    days: tuple[tuple[int, ...], ...]  # alternatives, as indices into the job's days
    quantities: dict[str, float]  # by product id, without zeros
    optional: bool
    revenue: float
    late_cost: float  # 0 makes the windows hard
    skills: frozenset[str]
    curb: str


@dataclass(frozen=True)
class Depot:
    """Where trips start."""

    id: str
    name: str
    hours: Span
    stock: float
    product_stock: dict[str, float]
    load_min: float
    fixed_cost: float


@dataclass(frozen=True)
class Vehicle:
    """A kind of vehicle. Depots are indices into the job's."""

    id: str
    depot: int
    end_depot: int
    count: int
    capacity: float
    volume: float = math.inf
    fixed_cost: float = 0.0
    km_cost: float = 0.0
    hour_cost: float = 0.0
    speed: float = 1.0
    shift: Span = ALL_DAY
    max_min: float = math.inf
    max_km: float = math.inf
    max_stops: float = math.inf
    trips: int = 1
    break_min: float = 0.0
    break_window: Span = ALL_DAY
    skills: frozenset[str] = field(default_factory=frozenset)
    weight_t: float | None = None
    height_m: float | None = None

    def hours(self, depots: list[Depot]) -> Span:
        """Its shift, as far as its depots are open."""
        opens, closes = depots[self.depot].hours[0], depots[self.end_depot].hours[1]
        return max(self.shift[0], opens), min(self.shift[1], closes)
