"""The inputs that several tools have."""

from __future__ import annotations

import dataclasses
from typing import Any

from ..network.options import RoadOptions
from ..planning.options import DISTANCES, OBJECTIVES
from ..planning.tables.schema import FIELDS
from .assets import tr
from .toolkit.inputs import (
    Choice,
    Column,
    Crs,
    File,
    Flag,
    Input,
    Layer,
    Number,
    Raster,
    Table,
    Text,
)

SOLVERS = (
    *("auto", "ants", "nearest", "tabu", "savings-annealing", "genetic", "annealing"),
    *("swarm", "swarm-pareto", "exact"),
)


def advanced(*items: Input) -> tuple[Input, ...]:
    """The same inputs, moved under Advanced."""
    return tuple(dataclasses.replace(item, advanced=True) for item in items)


def _road_option(option: dataclasses.Field[Any]) -> Input:
    about = option.metadata
    common = (option.name.upper(), tr(about["label"]), tr(about["help"]), option.default)
    if about["choices"]:
        return Choice(*common, choices=about["choices"])
    if "range" in about:
        return Number(*common, low=about["range"][0], high=about["range"][1])
    if option.name.endswith("_field"):
        return Column(*common, parent="STREETS")
    return {bool: Flag, str: Raster if option.name == "elevation" else Text}[about["type"]](*common)


STREETS = Layer(
    "STREETS",
    tr("Streets"),
    tr("A line layer of streets, or the edges of a saved network."),
    kind="line",
)
OSM_FILE = File(
    "OSM_FILE",
    tr("Or an OpenStreetMap file"),
    tr("Read with its one-ways and turn restrictions, in place of a street layer."),
    filter="OpenStreetMap (*.pbf *.osm *.bz2 *.gz)",
)
TURNS = Layer(
    "TURNS",
    tr("Turn bans"),
    tr("A table of street ids, lines drawn through banned turns, or a saved network's turns."),
)
ROAD_TABLES = advanced(
    Layer(
        "CLOSURES",
        tr("Closures and slow zones"),
        tr("Points, lines or polygons that close or slow the streets they touch."),
        kind="any",
    ),
    Layer(
        "CLASSES",
        tr("Road class table"),
        tr("Your own speed (kmh) and preference for each road class."),
    ),
)
ROAD_OPTIONS = {
    option.name: advanced(_road_option(option))[0] for option in dataclasses.fields(RoadOptions)
}
ROAD_SOURCES = (STREETS, OSM_FILE, TURNS)
ROAD_SETTINGS = (*ROAD_TABLES, *ROAD_OPTIONS.values())

CUSTOMERS = Table(
    "CUSTOMERS",
    tr("Customers"),
    tr("Points, or a table with lon and lat. It may have demand, unload_min, open, close, days."),
    required=True,
)
DEPOTS = Table(
    "DEPOTS",
    tr("Depots"),
    tr("Points, or a table with lon and lat. It may have open, close and stock."),
    required=True,
)
FLEET = (
    Number(
        "CAPACITY",
        tr("Truck capacity (in the unit of demand)"),
        tr("Uses as few trucks of this size as it can."),
        high=1e12,
    ),
    Table(
        "VEHICLES",
        tr("Or a table of vehicles"),
        tr("A row for each kind, with count and capacity, and perhaps costs, shifts and breaks."),
    ),
)
JOB_SETTINGS = advanced(
    Choice(
        "OBJECTIVE",
        tr("Objective"),
        tr("What to make best. vehicles: serve the most, then fewest trucks, then least driving."),
        OBJECTIVES[0],
        choices=OBJECTIVES,
    ),
    Table("PRODUCTS", tr("Products"), tr("Each product's weight, volume, price and shelf life.")),
    Table("TRAFFIC", tr("Speeds by time of day"), tr("A table of from, to and a speed factor.")),
    Text("DAYS", tr("Working days"), tr("Such as mon,tue,wed. Empty: the customers' days.")),
    Number(
        "BALANCE",
        tr("Balance of working time (weight)"),
        tr("Above 0, evens out the drivers' hours at the price of more driving."),
        0.0,
    ),
    Number(
        "SAME_DRIVER",
        tr("Same driver every day (weight)"),
        tr("Above 0, keeps a customer with one driver at the price of more driving."),
        0.0,
    ),
    Number(
        "MAX_LATE",
        tr("Most late stops"),
        tr("A cap on late stops at customers who have a late_cost."),
        high=1e6,
        whole=True,
    ),
    Number(
        "GAMMA",
        tr("Compromise: gamma (0 to 1)"),
        tr("How much the worse of profit and freshness counts, against their weighted sum."),
        0.5,
        high=1,
    ),
    Number(
        "THETA",
        tr("Compromise: theta (0 to 1)"),
        tr("The weight of profit, against freshness."),
        0.5,
        high=1,
    ),
)
NO_ROADS = advanced(
    Table(
        "MATRIX",
        tr("Travel matrix, in place of streets"),
        tr("A table of from_id, to_id, minutes and km between all customers and depots."),
    ),
    Choice(
        "DISTANCE",
        tr("Plain distances, in place of streets"),
        tr("Straight lines, or right angles on a grid."),
        choices=DISTANCES,
    ),
    Number("KMH", tr("Speed for plain distances (km/h)"), tr("Needed with them."), high=1e6),
)
READING = advanced(
    Crs("CRS", tr("CRS of x and y columns"), tr("For tables that have no geometry.")),
    Text("ENCODING", tr("Encoding of text files"), tr("Such as cp1256. Empty: detect.")),
    Choice(
        "DECIMAL",
        tr("Decimal mark"),
        tr("Says how to read a number like 1,400. Empty: detect."),
        choices=("point", "comma"),
    ),
)
CUSTOMER_COLUMNS = {
    field: Column(
        f"CUSTOMER_{field.upper()}",
        label,
        tr(FIELDS["customers"][field].help) + ". " + tr("Empty: detect."),
        advanced=True,
        parent="CUSTOMERS",
    )
    for field, label in {
        "id": tr("Customer id field"),
        "name": tr("Customer name field"),
        "demand": tr("Demand field (load per visit)"),
        "unload_min": tr("Unloading time field (min)"),
        "open": tr("Opening time field"),
        "close": tr("Closing time field"),
        "days": tr("Delivery days field"),
    }.items()
}
OTHER_COLUMNS = Text(
    "FIELDS",
    tr("Other fields"),
    tr("Any table's fields by hand: vehicles.capacity=KG; depots.open=From; customers.volume="),
    advanced=True,
)

SOLVER = Choice(
    "SOLVER", tr("Solver"), tr("auto is the strongest."), "auto", advanced=True, choices=SOLVERS
)
SECONDS = Number(
    "SECONDS",
    tr("Search time (s)"),
    tr("For all days together. Longer gives better plans."),
    10.0,
    high=1e7,
)
SEED = Number(
    "SEED", tr("Random seed"), tr("Another seed, another plan."), 0, advanced=True, whole=True
)
ITERATIONS = Number(
    "ITERATIONS",
    tr("Iterations, in place of search time"),
    tr("With the same seed and threads, gives the same plan every time."),
    advanced=True,
    high=2**31 - 1,
    whole=True,
)
THREADS = Number(
    "THREADS", tr("Threads"), tr("Empty: all cores."), advanced=True, low=1, high=1024, whole=True
)
PARAMETERS = Text(
    "PARAMETERS", tr("Solver settings"), tr("Such as ants=10; beta=2."), advanced=True
)

JOB = (*ROAD_SOURCES, CUSTOMERS, DEPOTS, *FLEET)
JOB_ADVANCED = (
    *JOB_SETTINGS,
    *CUSTOMER_COLUMNS.values(),
    OTHER_COLUMNS,
    *READING,
    *NO_ROADS,
    *ROAD_SETTINGS,
)
SEARCH = (SECONDS, SOLVER, SEED, ITERATIONS, THREADS, PARAMETERS)
