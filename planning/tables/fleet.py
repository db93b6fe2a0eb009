"""The tables of depots, vehicles, products and traffic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from ..limits import MAX_NUMBER, MAX_VEHICLES
from . import values
from .loads import by_product, load_and_volume, skills
from .lookup import Lookup, listed
from .records import ALL_DAY, Depot, Product, Span, Vehicle
from .row import Row
from .schema import KM_PER_UNIT
from .table import Table
from .times import DAY_S, clock_text

SLOWEST, FASTEST = 0.05, 5.0  # a speed factor outside these is probably km/h or a percentage
Period = tuple[int, float]  # from this second of the day, this speed factor


def read_products(table: Table) -> list[Product]:
    """The products, each by the unit."""
    if not table.require("id"):
        return []
    table.assign_ids()
    if blank := [row.id for row in table.rows if not row.has("weight")]:
        table.warn(f"{listed(blank)}: no weight is given, so one unit is one unit of load.")
    return [
        Product(
            id=row.id,
            weight=row.amount("weight", 1.0),
            volume=row.amount("volume"),
            price=row.amount("price"),
            shelf_min=_limit_min(row, "shelf_min"),
            unload_min=row.minutes("unload_min"),
            late_cost=row.amount("late_cost"),
        )
        for row in table.rows
    ]


def read_depots(table: Table, products: Sequence[Product]) -> list[Depot]:
    """The depots. Stock that is left empty has no limit."""
    table.require()
    table.assign_ids("D")
    stocked = by_product(table, products)
    return [
        Depot(
            id=row.id,
            name=row.text("name") or row.id,
            hours=row.span("open", "close") or ALL_DAY,
            stock=row.amount("stock", math.inf),
            product_stock={own: row.amount(name, math.inf) for own, name in stocked.items()},
            load_min=row.minutes("load_min"),
            fixed_cost=row.amount("fixed_cost"),
        )
        for row in table.rows
    ]


def read_vehicles(table: Table, depots: Sequence[Depot], capacity: float | None) -> list[Vehicle]:
    """The kinds of vehicle. `capacity` serves those that state none."""
    table.require()
    table.assign_ids("V")
    lookup = Lookup([depot.id for depot in depots], [depot.name for depot in depots])
    vehicles = [_vehicle(row, depots, lookup, capacity or math.inf) for row in table.rows]
    total = sum(vehicle.count for vehicle in vehicles)
    if table.rows and not 0 < total <= MAX_VEHICLES:
        table.reading.error(f"Vehicles: there are {total:,}. Give 1 to {MAX_VEHICLES:,}.")
    if capacity and all(row.has("capacity") for row in table.rows):
        table.warn(f"each states its capacity, so the capacity of {capacity:g} plays no part.")
    return vehicles


def _vehicle(row: Row, depots: Sequence[Depot], lookup: Lookup, capacity: float) -> Vehicle:
    if len(depots) > 1 and not row.has("depot"):
        row.fault("depot", f"is empty. Name one of {listed(lookup.ids)}.")
    depot = _depot(row, "depot", lookup, 0)
    hours = depots[depot].hours if depots else ALL_DAY
    shift = _within(row.span("start", "end") or ALL_DAY, hours)
    capacity, volume = load_and_volume(row, "capacity", capacity, math.inf, zero=False)
    break_min, break_window = row.minutes("break_min"), row.span("break_from", "break_to")
    if break_min and not row.has("break_to"):
        row.fault("break_min", "has no break_to. Give the time by which the break must start.")
    if break_window and not row.has("break_min"):
        row.fault("break_min", "is empty, though the break has hours. Give its length.")
    working = (max(shift[0], hours[0]), min(shift[1], hours[1]))
    hour_cost = row.amount("hour_cost") + 60 * row.amount("minute_cost")
    if hour_cost > MAX_NUMBER:
        row.fault("minute_cost", "is too large. Use a larger unit of money.")
    return Vehicle(
        id=row.id,
        depot=depot,
        end_depot=_depot(row, "end_depot", lookup, depot),
        count=row.whole("count", 1, 0, MAX_VEHICLES),
        capacity=capacity,
        volume=volume,
        fixed_cost=row.amount("fixed_cost"),
        km_cost=row.amount("km_cost"),
        hour_cost=hour_cost,
        speed=_factor(row, "speed"),
        shift=shift,
        max_min=_limit_min(row, "max_min"),
        max_km=row.amount("max_km", math.inf, zero=False) * KM_PER_UNIT[row.unit("max_km") or "km"],
        max_stops=row.whole("max_stops", 0, 1, 10**8) or math.inf,
        trips=row.whole("trips", 1, 1, 100),
        break_min=break_min,
        break_window=_within(break_window or ALL_DAY, working),
        skills=skills(row),
        weight_t=_size(row, "weight_t", 1000, "tonnes"),
        height_m=_size(row, "height_m", 20, "metres"),
    )


def _depot(row: Row, name: str, lookup: Lookup, default: int) -> int:
    found = lookup.find(row.text(name))
    if found is None and row.has(name) and lookup.ids:
        row.fault(name, f"is not a known depot. Use one of {listed(lookup.ids)}.")
    return default if found is None else found


def _within(span: Span, hours: Span) -> Span:
    """Hours such as 01:00-03:00 belong to the next morning in a night that began at 22:00."""
    if span[1] <= hours[0] and span[0] + DAY_S < hours[1] < math.inf:
        return span[0] + DAY_S, span[1] + DAY_S
    return span


def _limit_min(row: Row, name: str) -> float:
    if not (minutes := row.minutes(name, math.inf)):
        row.fault(name, "is zero. Write a number above 0, or leave it empty for no limit.")
    return minutes or math.inf


def _size(row: Row, name: str, most: float, unit: str) -> float | None:
    size = row.amount(name)
    if size > most:
        row.fault(name, f"is over {most:g}. Write it in {unit}.")
    return size or None


def _factor(row: Row, name: str) -> float:
    if values.text(row.cell(name)).endswith("%"):
        factor = row.parse(name, lambda cell: values.number(cell, None, ("%",)) / 100, 1.0)
    else:
        factor = row.signed(name, 1.0)
    if not SLOWEST <= factor <= FASTEST:
        row.fault(name, f"is not a factor of {SLOWEST} to {FASTEST:g}. 0.8 is a fifth slower.")
        return 1.0
    return factor


def read_traffic(table: Table) -> list[Period]:
    """The periods of one day, from midnight. Hours that no row covers run at normal speed."""
    if not table.require("from", "factor"):
        return []
    for row in table.rows:
        for name in ("from", "factor"):
            if not row.has(name):
                row.fault(name, "is empty. Fill it in.")
    timed = [(span, row) for row in table.rows if (span := row.span("from", "to"))]
    starts = sorted(span[0] % DAY_S for span, _ in timed)
    pieces = []
    for (start, end), row in timed:
        start, end = start % DAY_S, start % DAY_S + min(end - start, DAY_S)
        if not row.has("to"):
            end = next((later for later in starts if later > start), DAY_S)
        factor = _factor(row, "factor")
        pieces += [(start, min(end, DAY_S), factor, row), (0, end - DAY_S, factor, row)]
    pieces = sorted((piece for piece in pieces if piece[0] < piece[1]), key=lambda p: p[:2])
    for (_, end, _, earlier), (start, _, _, row) in pairwise(pieces):
        if start < end:
            row.fault(
                "from", f"overlaps row {earlier.number}, which runs to {clock_text(end, True)}."
            )
    factors = {0: 1.0} | {int(end): 1.0 for _, end, _, _ in pieces if end < DAY_S}
    return sorted((factors | {int(start): factor for start, _, factor, _ in pieces}).items())
