"""Who visits whom, in what order. Times and costs come from `evaluate`."""

from __future__ import annotations

from dataclasses import dataclass

from .problem import Driver

RELOAD = -1  # among a route's stops: back to the vehicle's own depot for another trip


@dataclass(frozen=True, order=True)
class Route:
    """One vehicle's work on one day."""

    day: int
    vehicle: int
    unit: int  # which of that kind of vehicle, from 0
    stops: tuple[int, ...]

    @property
    def driver(self) -> Driver:
        return Driver(self.vehicle, self.unit)

    @property
    def customers(self) -> tuple[int, ...]:
        return tuple(stop for stop in self.stops if stop != RELOAD)


@dataclass(frozen=True)
class Solution:
    """The routes of every day. A visit that is on none is unserved."""

    routes: tuple[Route, ...] = ()
