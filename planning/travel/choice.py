"""Which way of travelling a job asks for."""

from __future__ import annotations

import math
import os

from ...errors import InputError
from ...monitor import Monitor
from ..files import reading_file
from ..limits import MAX_ROADS_MB
from ..options import Inputs, Source, split_layer
from ..tables.case import Case
from ..tables.table import Reading
from .base import Travel
from .direct import DirectTravel


def check_travel(inputs: Inputs, reading: Reading) -> None:
    """Record what is wrong with the choice of travel, without reading any road."""
    others = inputs.roads is not None or inputs.matrix is not None
    if not others and not inputs.distance:
        reading.error("Roads: none were given. Give roads, a matrix, or a distance with a speed.")
    elif others and inputs.distance:
        reading.error(
            f"Roads: {inputs.distance} distances replace roads or a matrix. Give just one."
        )
    elif inputs.distance and not inputs.kmh:
        reading.error(f"Roads: {inputs.distance} distances need a speed. Give one in km/h.")
    if inputs.roads is not None:
        from .roads import road_settings

        source = inputs.roads.data if isinstance(inputs.roads, Source) else inputs.roads
        try:
            road_settings(inputs.road_options)
            if isinstance(source, str | os.PathLike):
                with reading_file(split_layer(source)[0], MAX_ROADS_MB, "Roads: "):
                    pass
        except InputError as error:
            reading.errors += error.problems


def choose_travel(
    case: Case, inputs: Inputs, reading: Reading, threads: int | None, monitor: Monitor
) -> list[Travel]:
    """How each kind of vehicle travels. With both a matrix and roads, the roads only draw."""
    if inputs.distance and inputs.kmh:
        return [DirectTravel(case.positions, inputs.distance, inputs.kmh)] * len(case.vehicles)
    if inputs.matrix is None:
        return _on_roads(case, inputs, threads, monitor)

    from .given import GivenTravel, read_matrix

    needs_km = inputs.objective == "distance" or any(
        vehicle.km_cost or vehicle.max_km < math.inf for vehicle in case.vehicles
    )
    figures = read_matrix(inputs.matrix, case.ids, reading, needs_km)
    if inputs.roads is None:
        return [GivenTravel(figures, Travel(case.positions))] * len(case.vehicles)
    drawn = _on_roads(case, inputs, threads, monitor)
    given = {way: GivenTravel(figures, way) for way in drawn}
    return [given[way] for way in drawn]


def _on_roads(case: Case, inputs: Inputs, threads: int | None, monitor: Monitor) -> list[Travel]:
    from .roads import load_network, road_settings, travel_by_size

    options = inputs.road_options
    network = load_network(inputs.roads, options, monitor.part(0, 0.7), inputs.encoding)
    first = len(case.customers)
    used = {first + depot for own in case.vehicles for depot in (own.depot, own.end_depot)}
    curbs = [customer.curb for customer in case.customers] + ["either"] * len(case.depots)
    sizes = [(vehicle.weight_t, vehicle.height_m) for vehicle in case.vehicles]
    places = case.positions, case.ids, curbs, sorted(used)
    ways = travel_by_size(
        network, road_settings(options), sizes, places, threads, monitor.part(0.7, 1)
    )
    stranded = {
        f'Depots, "{case.depots[depot].id}": {why} Move it to a street, or check its coordinates.'
        for vehicle, size in zip(case.vehicles, sizes, strict=True)
        for depot in (vehicle.depot, vehicle.end_depot)
        if vehicle.count and (why := ways[size].why[first + depot])
    }
    if stranded:
        raise InputError(*sorted(stranded))
    return [ways[size] for size in sizes]
