"""Every rule of a single route, compiled. It agrees with `route_report` on feasible routes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...jit import helper_kernel, inline_kernel
from .. import traffic
from ..problem import NO_ROAD, UNLIMITED
from ..solution import RELOAD
from .model import Model, Record, Records, record

_arrival = inline_kernel(traffic.arrival)
_latest_departure = inline_kernel(traffic.latest_departure)

# A call is a place where the truck loads or serves, and the drive that follows.
CALL = record(stop=np.int64, drive=np.int64, earliest=np.int64, not_before=np.int64)
NO_BREAK = -1  # else 2 * call for a break before the call, and one more for a break after it


class Price(NamedTuple):
    """A route's figures. The rest mean nothing unless it is feasible."""

    feasible: bool
    outlay: float  # what the objective charges, less any revenue that it counts
    freshness: float
    duration: int
    late_stops: int


class _Run(NamedTuple):
    on_time: bool  # every hard window and the shift hold
    fresh: bool
    end: int
    drive: int
    late_cost: float
    late_stops: int
    freshness: float


def new_calls(model: Model) -> Records:
    """Working space for `price_route`, one for each thread."""
    return np.zeros(2 * len(model.customers) + 2, CALL)


@helper_kernel
def price_route(
    model: Model, kind: int, stops: NDArray[np.int32], count: int, calls: Records
) -> Price:
    """Check and price the first `count` stops, driven by that kind of vehicle."""
    refused = Price(False, 0.0, 0.0, 0, 0)
    if count == 0:
        return Price(True, 0.0, 0.0, 0, 0)
    vehicle = model.vehicles[kind]
    if not _loads_fit(model, kind, stops, count):
        return refused
    distance, revenue = 0, 0.0
    here = vehicle.home
    calls[0].stop = RELOAD
    for position in range(count + 1):
        there = vehicle.finish
        if position < count:
            stop = stops[position]
            calls[position + 1].stop = stop
            there = vehicle.home if stop == RELOAD else stop
            revenue += 0.0 if stop == RELOAD else model.customers[stop].revenue
        calls[position].drive = model.time[vehicle.matrix, here, there]
        if calls[position].drive >= NO_ROAD:
            return refused
        distance += model.distance[vehicle.matrix, here, there]
        here = there
    if distance > vehicle.max_distance:
        return refused
    run, duration = _best_timetable(model, vehicle, calls, count + 1)
    outlay = vehicle.fixed_rate + vehicle.drive_rate * run.drive + vehicle.distance_rate * distance
    outlay += vehicle.duration_rate * duration + run.late_cost - revenue
    return Price(duration >= 0, outlay, run.freshness, duration, run.late_stops)


@inline_kernel
def plan_value(model: Model, outlay: float, freshness: float) -> float:
    """The compiled `objective.blend`."""
    lines = model.blend
    return max(
        lines[0, 0] + lines[0, 1] * outlay + lines[0, 2] * freshness,
        lines[1, 0] + lines[1, 1] * outlay + lines[1, 2] * freshness,
    )


@inline_kernel
def _loads_fit(model: Model, kind: int, stops: NDArray[np.int32], count: int) -> bool:
    vehicle = model.vehicles[kind]
    trips = 1
    delivered = volume = gained = most_gained = 0
    for position in range(count):
        stop = stops[position]
        if stop == RELOAD:
            trips += 1
            delivered = volume = gained = most_gained = 0
            continue
        customer = model.customers[stop]
        delivered += customer.demand
        volume += customer.volume
        gained += customer.pickup - customer.demand
        most_gained = max(most_gained, gained)
        too_much = delivered + most_gained > vehicle.capacity or volume > vehicle.volume
        if too_much or not model.able[stop, kind]:
            return False
    return trips <= vehicle.trips and count - (trips - 1) <= vehicle.max_stops


@inline_kernel
def _best_timetable(model: Model, vehicle: Record, calls: Records, count: int) -> tuple[_Run, int]:
    """The run that `timetable` picks and its duration, which is -1 if it breaks a rule."""
    best = _Run(False, False, 0, 0, 0.0, 0, 0.0)
    duration = -1
    for option in range(NO_BREAK, 2 * count):
        start, pause = vehicle.start, option
        if option == 0:  # the break is over before the route starts
            start, pause = max(start, vehicle.rest_earliest + vehicle.rest_time), NO_BREAK
        for call in range(count):
            calls[call].not_before = start
        run, rested = _run(model, vehicle, calls, count, pause)
        if option == NO_BREAK:
            if not run.on_time:
                break
            if run.end > vehicle.rest_latest:
                continue
        if rested > vehicle.rest_latest:
            break
        better = run.late_cost < best.late_cost or (
            run.late_cost == best.late_cost and run.end < best.end
        )
        if run.on_time and (duration < 0 or better):
            _hold_back(model, vehicle, calls, count, pause, run.end)
            run, _ = _run(model, vehicle, calls, count, pause)
            if run.fresh and run.end - calls[0].not_before <= vehicle.max_time:
                best, duration = run, run.end - calls[0].not_before
        if option == NO_BREAK:
            break
    return best, duration


@helper_kernel
def _run(model: Model, vehicle: Record, calls: Records, count: int, pause: int) -> tuple[_Run, int]:
    """Drive the calls as early as `not_before` allows. Also gives the start of the break."""
    clock = left_depot = calls[0].not_before
    fresh = True
    drive = late_stops = rested = 0
    late_cost = freshness = 0.0
    for index in range(count):
        call = calls[index]
        if pause == 2 * index:
            rested = max(clock, vehicle.rest_earliest)
            clock = rested + vehicle.rest_time
        if call.stop == RELOAD:
            clock = call.earliest = max(clock, call.not_before)
            if clock > vehicle.last_load:
                clock = UNLIMITED
                break
            clock = left_depot = clock + vehicle.load_time
        else:
            customer = model.customers[call.stop]
            if clock <= customer.close:
                window = customer.first_window
                while model.windows[window, 1] < clock:
                    window += 1
                clock = max(clock, model.windows[window, 0])
            elif customer.soft:
                late_cost += (clock - customer.close) * customer.late_cost
                late_stops += 1
            else:
                clock = UNLIMITED
                break
            call.earliest = clock
            fresh = fresh and clock - left_depot <= customer.shelf_life
            freshness += customer.perishables - customer.decay * (clock - left_depot)
            clock += customer.unload
        if pause == 2 * index + 1:
            rested = max(clock, vehicle.rest_earliest)
            clock = rested + vehicle.rest_time
        arrive = _arrival(model.traffic, clock, call.drive)
        drive += arrive - clock
        clock = arrive
    late_cost /= model.minute
    return _Run(clock <= vehicle.end, fresh, clock, drive, late_cost, late_stops, freshness), rested


@inline_kernel
def _hold_back(
    model: Model, vehicle: Record, calls: Records, count: int, pause: int, end: int
) -> None:
    """Set each trip's start to the latest that keeps `end` and makes nobody later."""
    clock = end
    for index in range(count - 1, -1, -1):
        call = calls[index]
        clock = _latest_departure(model.traffic, clock, call.drive)
        if pause == 2 * index + 1:
            clock = min(clock - vehicle.rest_time, vehicle.rest_latest)
        if call.stop == RELOAD:
            clock = call.not_before = min(clock - vehicle.load_time, vehicle.last_load)
        elif call.earliest > model.customers[call.stop].close:
            clock = call.earliest
        else:
            customer = model.customers[call.stop]
            clock -= customer.unload
            window = customer.last_window
            while window > customer.first_window and model.windows[window, 0] > clock:
                window -= 1
            clock = min(clock, model.windows[window, 1])
        if pause == 2 * index:
            clock = min(clock - vehicle.rest_time, vehicle.rest_latest)
