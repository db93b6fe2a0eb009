"""The routing problem, in whole numbers.

Times are ticks after midnight, distances and loads are whole units; `Scale` says how many make
a minute and a km. Money stays in the user's numbers. Places are the rows of the matrices:
customers first, then depots.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

NEVER = 2**29  # later than any time in a problem; as a limit, no limit
NO_ROAD = 2**30  # a matrix entry with no path: no window admits it
UNLIMITED = 2**50  # of a load or a distance
NORMAL_SPEED = 1000

OBJECTIVES = ("vehicles", "time", "distance", "cost", "profit", "compromise")
FRESHNESS = "freshness"  # the objective that finds one end of the compromise

Window = tuple[int, int]


class Scale(NamedTuple):
    """How many whole units make one of the user's."""

    minute: float = 1.0
    km: float = 1.0


@dataclass(frozen=True)
class Customer:
    """What a customer needs at each visit."""

    demand: int = 0
    unload: int = 0
    windows: tuple[Window, ...] = ((0, NEVER),)  # in order and apart; service starts inside one
    days: tuple[tuple[int, ...], ...] = ((0,),)  # alternatives, each a set of days
    volume: int = 0
    pickup: int = 0
    quantities: tuple[int, ...] = ()  # by product, for `Depot.product_stock`
    shelf_lives: tuple[int, ...] = ()  # one for each perishable product ordered
    optional: bool = False
    revenue: float = 0.0
    late_cost: float | None = None  # a minute past the last window; None makes windows hard
    skills: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Depot:
    """A depot. Stock and the fixed cost are by the day."""

    open: int = 0
    close: int = NEVER
    load_time: int = 0  # before each trip
    stock: int = UNLIMITED
    product_stock: tuple[int, ...] = ()  # empty, or one for each product
    fixed_cost: float = 0.0


class Break(NamedTuple):
    """A rest that starts between `earliest` and `latest`."""

    duration: int
    earliest: int
    latest: int


@dataclass(frozen=True)
class Vehicle:
    """A kind of vehicle, of which there are `count`."""

    count: int = 1
    capacity: int = UNLIMITED
    depot: int = 0
    end_depot: int | None = None
    matrix: int = 0  # which of the problem's matrices fits its size and speed
    volume: int = UNLIMITED
    fixed_cost: float = 0.0
    km_cost: float = 0.0
    hour_cost: float = 0.0  # from the start of loading to the end of the route
    start: int = 0
    end: int = NEVER
    max_time: int = NEVER
    max_distance: int = UNLIMITED
    max_stops: int = NEVER
    trips: int = 1
    rest: Break | None = None
    skills: frozenset[str] = frozenset()

    @property
    def last_depot(self) -> int:
        return self.depot if self.end_depot is None else self.end_depot


class Anchors(NamedTuple):
    """The worst and best profit and freshness, between which the compromise measures a plan."""

    profit_low: float
    profit_high: float
    freshness_low: float
    freshness_high: float


@dataclass(frozen=True)
class Goal:
    """What makes one plan better than another.

    Late costs and weights are added to the objective in its own unit: minutes, km or money.
    """

    objective: str = "vehicles"
    balance: float = 0.0  # for each minute by which a route's working time is off the day's mean
    same_driver: float = 0.0  # for each further driver that a customer sees
    max_late_stops: int | None = None  # a day
    gamma: float = 0.5  # compromise: the weight of the worse-served aim
    theta: float = 0.5  # compromise: the weight of profit against freshness
    anchors: Anchors | None = None  # compromise: `solve` finds them if they are not given


class Driver(NamedTuple):
    """One vehicle of a kind, the same on every day."""

    vehicle: int
    unit: int


@dataclass(frozen=True)
class Keep:
    """What to keep of an earlier plan. Visits are (day, customer)."""

    drivers: dict[tuple[int, int], Driver] = field(default_factory=dict)  # who made each visit
    locked: frozenset[tuple[int, int]] = frozenset()  # visits that only that driver may make
    frozen: frozenset[tuple[int, Driver]] = frozenset()  # (day, driver): routes left as they are
    max_moved: int | None = None  # visits that may pass to another driver or day
    move_cost: float = 0.0  # for each visit that its driver no longer makes


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything a solver may know. `checks.check_problem` says whether it is well formed."""

    time: NDArray[np.int32]  # [matrix, from place, to place]
    distance: NDArray[np.int32]
    customers: tuple[Customer, ...]
    depots: tuple[Depot, ...]
    vehicles: tuple[Vehicle, ...]
    days: int = 1
    goal: Goal = Goal()
    scale: Scale = field(default_factory=Scale)
    traffic: tuple[tuple[int, int], ...] = ()  # (from time, speed in thousandths), from 0 on
    keep: Keep | None = None
    positions: NDArray[np.float64] | None = None  # planar [place, xy], for solvers that use them

    def depot_place(self, depot: int) -> int:
        return len(self.customers) + depot

    def shift(self, vehicle: Vehicle) -> Window:
        """When a vehicle may start loading, and when it must have finished."""
        return (
            max(vehicle.start, self.depots[vehicle.depot].open),
            min(vehicle.end, self.depots[vehicle.last_depot].close),
        )
