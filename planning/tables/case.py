"""All the tables of a job, read together so that their errors come at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ..limits import MAX_DEPOTS, MAX_PRODUCTS, MAX_STOPS
from ..options import Inputs
from .customers import read_customers
from .days import working_days
from .fleet import Period, read_depots, read_products, read_traffic, read_vehicles
from .loads import products_named
from .positions import Positions, is_swapped, read_positions
from .records import ALL_DAY, Customer, Depot, Product, Span, Vehicle
from .table import Reading, Table


@dataclass(frozen=True, eq=False)
class Case:
    """A job as its tables state it. `positions` has the customers, then the depots."""

    customers: list[Customer]
    depots: list[Depot]
    vehicles: list[Vehicle]
    products: list[Product]
    traffic: list[Period]
    days: tuple[str, ...]
    positions: Positions

    @property
    def ids(self) -> list[str]:
        return [customer.id for customer in self.customers] + [depot.id for depot in self.depots]


def read_case(inputs: Inputs, reading: Reading) -> Case:
    """Read every table. Errors are left in `reading`, and the result is sound only without any."""
    product_table = open_limited(reading, "products", inputs.products, MAX_PRODUCTS)
    products = read_products(product_table) if product_table else []
    known = [product.id for product in products]
    for name, source in (("Customers", inputs.customers), ("Depots", inputs.depots)):
        if source is None:
            reading.error(f"{name}: no table was given. Give one.")
    customer_table = open_limited(reading, "customers", inputs.customers, MAX_STOPS, known)
    if customer_table and not products:
        products = [Product(name) for name in products_named(customer_table)]
        known = [product.id for product in products]
        if products and inputs.products is None:
            customer_table.say("there is no products table, so each unit is one unit of load.")
    depot_table = open_limited(reading, "depots", inputs.depots, MAX_DEPOTS, known)
    depots = read_depots(depot_table, products) if depot_table else []

    vehicle_table = open_limited(reading, "vehicles", inputs.vehicles, MAX_STOPS)
    vehicles = read_vehicles(vehicle_table, depots, inputs.capacity) if vehicle_table else []

    customers: list[Customer] = []
    days: tuple[str, ...] = ()
    if customer_table:
        hours = _working_hours(depots, vehicles)
        customers, days = read_customers(customer_table, products, _days(inputs, reading), hours)
    places = [table for table in (customer_table, depot_table) if table]
    located = inputs.matrix is None or inputs.roads is not None
    positions = joint_positions(places, inputs.roads is not None, located)

    if inputs.vehicles is None:
        vehicles = _trucks_as_needed(inputs.capacity, depots, len(customers), reading)
    traffic_table = open_limited(reading, "traffic", inputs.traffic, 288)
    traffic = read_traffic(traffic_table) if traffic_table else []
    _check_units([table for table in (*places, vehicle_table, product_table) if table], reading)
    return Case(customers, depots, vehicles, products, traffic, days, positions)


def joint_positions(tables: list[Table], needs_earth: bool, required: bool = True) -> Positions:
    """The positions of several tables, which must be of one kind and in one region."""
    found = [read_positions(table, needs_earth, required) for table in tables]
    placed = [
        (table, own, np.median(own.xy[np.isfinite(own.xy).all(axis=1)], axis=0))
        for table, own in zip(tables, found, strict=True)
        if np.isfinite(own.xy).all(axis=1).any()
    ]
    for table, own, middle in placed[1:]:
        first, reference, first_middle = placed[0]
        if own.on_earth != reference.on_earth:
            table.reading.error(
                f"{first.title} and {table.name}: only one of them has a CRS. State the other's."
            )
        elif own.on_earth and is_swapped(middle, first_middle):
            table.reading.error(
                f"{first.title} and {table.name}: longitude and latitude are swapped in one of "
                f"them. They lie around ({first_middle[0]:.2f}, {first_middle[1]:.2f}) and "
                f"({middle[0]:.2f}, {middle[1]:.2f}). Exchange the columns."
            )
    xy = np.concatenate([np.empty((0, 2)), *(own.xy for own in found)])
    return Positions(xy, all(own.on_earth for own in found))


def open_limited(
    reading: Reading, name: str, source: object, most: int, products: list[str] | None = None
) -> Table | None:
    """Open a table that was given, unless it has too many rows."""
    table = None if source is None else reading.open(name, source, products or ())
    if table and len(table.rows) > most:
        reading.error(
            f"{table.title}: there are {len(table.rows):,} rows; the limit is {most:,}. "
            "Split the job."
        )
        return None
    return table


def _working_hours(depots: list[Depot], vehicles: list[Vehicle]) -> Span:
    """From the first moment that any vehicle may start to the last that any may end."""
    spans = [own.hours(depots) for own in vehicles if depots] or [own.hours for own in depots]
    opens, closes = zip(*spans or [ALL_DAY], strict=True)
    return min(opens), max(closes)


def _days(inputs: Inputs, reading: Reading) -> tuple[str, ...]:
    try:
        return working_days(inputs.days) if inputs.days else ()
    except InputError as error:
        reading.error(str(error))
        return ()


def _trucks_as_needed(
    capacity: float | None, depots: list[Depot], count: int, reading: Reading
) -> list[Vehicle]:
    if capacity is None:
        reading.error("Vehicles: none were given. Give a vehicles table, or a truck's capacity.")
        return []
    return [
        Vehicle("truck" if len(depots) == 1 else f"truck {own.id}", index, index, count, capacity)
        for index, own in enumerate(depots)
    ]


def _check_units(tables: list[Table], reading: Reading) -> None:
    """Loads are in the user's own unit, which must then be the same everywhere."""
    for measure in ("load", "volume"):
        stated = {
            column.unit: f'{table.name} "{column.heading}"'
            for table in tables
            for column in table.columns.values()
            if column.measure == measure and column.unit
        }
        if len(stated) > 1:
            reading.error(
                f"Units: {' and '.join(stated.values())} differ. Convert them to one unit."
            )
