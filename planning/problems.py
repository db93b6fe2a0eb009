"""From a job's tables and travel figures to the solvers' Problem, in whole numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algorithms import problem as model
from ..algorithms.problem import NEVER, NO_ROAD, NORMAL_SPEED, UNLIMITED
from ..errors import InputError
from ..monitor import Monitor
from .limits import MAX_MATRIX_CELLS
from .options import Inputs
from .tables.case import Case
from .tables.records import Customer, Depot, Span, Vehicle
from .tables.times import DAY_S
from .travel.base import Travel
from .travel.direct import planar
from .units import TICKS_PER_MIN, TICKS_PER_S, LoadScale, down, up

_UNITS_PER_KM = 100_000
_ROWS_AT_ONCE = 256  # so that converting a large matrix needs no second copy of it
_OPEN_ENDED_DAYS = 3  # for which traffic repeats when no depot closes


class Scales(NamedTuple):
    """The whole units of load, of volume and of each product."""

    load: LoadScale
    volume: LoadScale
    quantity: LoadScale

    @classmethod
    def fitting(cls, customers: Sequence[Customer]) -> Scales:
        return cls(
            LoadScale.fitting([load for c in customers for load in (c.demand, c.pickup)]),
            LoadScale.fitting([c.volume for c in customers]),
            LoadScale.fitting([units for c in customers for units in c.quantities.values()]),
        )


def matrix_kinds(case: Case, travel: Sequence[Travel]) -> list[tuple[Travel, float]]:
    """Each way of travelling and speed that needs a matrix. `travel` is by vehicle."""
    kinds = list(dict.fromkeys(zip(travel, (v.speed for v in case.vehicles), strict=True)))
    if len(kinds) * len(case.ids) ** 2 > MAX_MATRIX_CELLS:
        raise InputError(
            f"Vehicles: {len(kinds)} sizes and speeds for {len(case.ids):,} stops need more than "
            f"the limit of {MAX_MATRIX_CELLS:,} travel times. Use fewer kinds, or split the job."
        )
    return kinds


def build_problem(
    case: Case, inputs: Inputs, travel: Sequence[Travel], scales: Scales, monitor: Monitor
) -> model.Problem:
    """Work out the travel times, and state the whole job for the solvers."""
    kinds = matrix_kinds(case, travel)
    time, distance, per_km = _matrices(kinds, len(case.ids), monitor)
    stocked = any(
        stock < math.inf for depot in case.depots for stock in depot.product_stock.values()
    )
    products = [product.id for product in case.products] if stocked else []
    lives = {own.id: own.shelf_min for own in case.products if own.shelf_min < math.inf}
    positions = planar(case.positions)
    return model.Problem(
        time=time,
        distance=distance,
        customers=tuple(_customer(own, scales, products, lives) for own in case.customers),
        depots=tuple(_depot(own, scales, products) for own in case.depots),
        vehicles=tuple(
            _vehicle(own, scales, kinds.index((way, own.speed)), per_km)
            for own, way in zip(case.vehicles, travel, strict=True)
        ),
        days=len(case.days),
        goal=model.Goal(
            inputs.objective,
            float(inputs.balance),
            float(inputs.same_driver),
            inputs.max_late,
            float(inputs.gamma),
            float(inputs.theta),
        ),
        scale=model.Scale(float(TICKS_PER_MIN), per_km),
        traffic=_traffic(case),
        positions=positions if np.isfinite(positions).all() else None,
    )


def _matrices(
    kinds: list[tuple[Travel, float]], size: int, monitor: Monitor
) -> tuple[NDArray[np.int32], NDArray[np.int32], float]:
    time, distance = (np.empty((len(kinds), size, size), np.int32) for _ in range(2))
    ways, places, per_km = list(dict.fromkeys(way for way, _ in kinds)), np.arange(size), 0.0
    for done, way in enumerate(ways):
        share = monitor.part(done / len(ways), (done + 1) / len(ways))
        seconds, metres = way.figures(places, places, share)
        # Room for another size of vehicle to go ten times as far.
        longest_km = 10 * max(float(np.fmax.reduce(metres, axis=None)), 1.0) / 1000
        per_km = per_km or min(_UNITS_PER_KM, 10.0 ** math.floor(math.log10(NEVER / longest_km)))
        for index, speed in ((i, speed) for i, (own, speed) in enumerate(kinds) if own is way):
            for start in range(0, size, _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                ticks = np.ceil(seconds[rows] * (TICKS_PER_S / speed) - 1e-6)
                length = np.rint(metres[rows] * (per_km / 1000))
                drivable = (ticks < NEVER) & (length < NO_ROAD)
                time[index, rows] = np.where(drivable, ticks, NO_ROAD)
                distance[index, rows] = np.where(drivable, length, NO_ROAD)
        del seconds, metres
    return time, distance, float(per_km)


def _ticks(span: Span) -> tuple[int, int]:
    return up(span[0], TICKS_PER_S), down(span[1], TICKS_PER_S, NEVER)


def _customer(
    own: Customer, scales: Scales, products: list[str], lives: dict[str, float]
) -> model.Customer:
    return model.Customer(
        demand=scales.load.need(own.demand),
        unload=up(own.unload_min, TICKS_PER_MIN),
        windows=tuple(map(_ticks, own.windows)),
        days=own.days,
        volume=scales.volume.need(own.volume),
        pickup=scales.load.need(own.pickup),
        quantities=tuple(scales.quantity.need(own.quantities.get(name, 0)) for name in products),
        shelf_lives=tuple(
            max(1, down(lives[name], TICKS_PER_MIN, NEVER))
            for name in own.quantities
            if name in lives
        ),
        optional=own.optional,
        revenue=float(own.revenue),
        late_cost=float(own.late_cost) or None,
        skills=own.skills,
    )


def _depot(own: Depot, scales: Scales, products: list[str]) -> model.Depot:
    return model.Depot(
        *_ticks(own.hours),
        load_time=up(own.load_min, TICKS_PER_MIN),
        stock=scales.load.limit(own.stock),
        product_stock=tuple(
            scales.quantity.limit(own.product_stock.get(name, math.inf)) for name in products
        ),
        fixed_cost=own.fixed_cost,
    )


def _vehicle(own: Vehicle, scales: Scales, matrix: int, per_km: float) -> model.Vehicle:
    start, end = _ticks(own.shift)
    rest = model.Break(up(own.break_min, TICKS_PER_MIN), *_ticks(own.break_window))
    return model.Vehicle(
        count=own.count,
        capacity=scales.load.limit(own.capacity),
        depot=own.depot,
        end_depot=None if own.end_depot == own.depot else own.end_depot,
        matrix=matrix,
        volume=scales.volume.limit(own.volume),
        fixed_cost=own.fixed_cost,
        km_cost=own.km_cost,
        hour_cost=own.hour_cost,
        start=start,
        end=end,
        max_time=down(own.max_min, TICKS_PER_MIN, NEVER),
        max_distance=down(own.max_km, per_km, UNLIMITED),
        max_stops=down(own.max_stops, 1, NEVER),
        trips=own.trips,
        rest=rest if rest.duration else None,
        skills=own.skills,
    )


def _traffic(case: Case) -> tuple[tuple[int, int], ...]:
    """The day's periods, repeated for as long as any vehicle may be out."""
    if all(factor == 1 for _, factor in case.traffic):
        return ()
    last_s = max(depot.hours[1] for depot in case.depots)
    days = math.ceil(last_s / DAY_S) if last_s < math.inf else _OPEN_ENDED_DAYS
    periods: list[tuple[int, int]] = []
    for day in range(days):
        for start_s, factor in case.traffic:
            speed = down(factor, NORMAL_SPEED, NEVER)
            if not periods or periods[-1][1] != speed:
                periods.append(((day * DAY_S + start_s) * TICKS_PER_S, speed))
    return tuple(periods)
