"""The arguments that several commands share."""

from __future__ import annotations

import argparse
from collections import defaultdict
from dataclasses import fields
from typing import Any

from ...errors import InputError
from ...network.options import RoadOptions
from ..options import DISTANCES, OBJECTIVES, ROAD_OPTIONS, Inputs, Search, Source

_TABLES = (
    *("customers", "depots", "vehicles", "products", "traffic", "matrix"),
    *("assignment", "points", "destinations"),
)


def add_inputs(parser: argparse.ArgumentParser) -> None:
    """Add the inputs of `plan`."""
    tables = parser.add_argument_group(
        "tables", 'CSV, XLSX, ODS or any GIS file. Name a layer or sheet like "a.gpkg|layername=b".'
    )
    tables.add_argument("--customers", required=True, metavar="TABLE")
    tables.add_argument("--depots", required=True, metavar="TABLE")
    tables.add_argument("--vehicles", metavar="TABLE")
    tables.add_argument(
        "--capacity", type=float, metavar="N", help="as many trucks of this size as are needed"
    )
    tables.add_argument("--products", metavar="TABLE", help="weight, price, shelf life per unit")
    tables.add_argument("--traffic", metavar="TABLE", help="speed by time of day: from, to, factor")
    tables.add_argument("--days", metavar="LIST", help="working days, like mon-sat; else detected")
    add_reading(parser)
    travel = add_travel(parser)
    travel.add_argument("--matrix", metavar="TABLE", help="your own from_id, to_id, minutes, km")
    goal = parser.add_argument_group("goal")
    goal.add_argument(
        "--objective",
        choices=OBJECTIVES,
        help="default vehicles: serve the most, then fewest vehicles, then least driving",
    )
    for flag, kind, text in (
        ("--balance", float, "weight of each minute that a route's hours are off the day's mean"),
        ("--same-driver", float, "weight of each further driver that a customer sees"),
        ("--max-late", int, "most late stops a day, where windows are soft"),
        ("--gamma", float, "compromise: weight of the worse-served aim, 0 to 1 (0.5)"),
        ("--theta", float, "compromise: weight of profit against freshness, 0 to 1 (0.5)"),
    ):
        goal.add_argument(flag, type=kind, metavar="N", help=text)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """Add what settles a table that could be read in two ways."""
    group = parser.add_argument_group("reading tables")
    group.add_argument("--crs", help="of x and y, like EPSG:32633; m or km for a plain plane")
    group.add_argument("--encoding", help="of text that is not UTF-8, like cp1251")
    group.add_argument("--decimal", choices=("point", "comma"), help="settles 1,400 and 1.400")
    group.add_argument(
        "--field",
        action="append",
        metavar="TABLE.FIELD=COLUMN",
        help="choose a column by hand, like customers.demand=KG; no column turns a field off",
    )


def add_travel(parser: argparse.ArgumentParser) -> Any:
    """Add roads, and distances in their place."""
    group = add_roads(parser)
    group.add_argument("--distance", choices=DISTANCES, help="in place of roads, with --kmh")
    group.add_argument("--kmh", type=float, metavar="N", help="the speed for --distance")
    return group


def add_roads(parser: argparse.ArgumentParser) -> Any:
    """Add the road source and every road option."""
    group = parser.add_argument_group("roads")
    group.add_argument("--roads", metavar="FILE", help="OSM file, street layer or saved network")
    group.add_argument("--turns", metavar="TABLE", help="banned or delayed turns: ids, or lines")
    group.add_argument("--closures", metavar="LAYER", help="closed or slow points, lines or areas")
    group.add_argument("--classes", metavar="TABLE", help="class, kmh, preference")
    options = parser.add_argument_group("road options")
    for option in fields(RoadOptions):
        about = option.metadata
        text = f"{about['label']}. {about['help']}".replace("%", "%%")
        flag = f"--{option.name.replace('_', '-')}"
        if about["type"] is bool:
            options.add_argument(flag, action="store_true", default=None, help=text)
            continue
        options.add_argument(
            flag,
            type=about["type"],
            choices=about["choices"] or None,
            metavar=None if about["choices"] else "N" if about["type"] is float else "TEXT",
            help=text if option.default is None else f"{text} Default: {option.default}.",
        )
    return group


def add_search(parser: argparse.ArgumentParser, racing: bool = False) -> None:
    """Add the solver and its budget; or, for `racing`, the budget of each run."""
    group = parser.add_argument_group("search")
    if not racing:
        group.add_argument("--solver", metavar="NAME", help="default auto, the strongest")
    group.add_argument("--seconds", type=float, metavar="N", help="all days together (10)")
    group.add_argument("--iterations", type=int, metavar="N", help="a budget that repeats exactly")
    group.add_argument("--seed", type=int, metavar="N")
    group.add_argument(
        "--threads", type=int, metavar="N", help="default: 1" if racing else "default: all cores"
    )
    group.add_argument(
        "--set",
        action="append",
        metavar="NAME=N",
        help="one of a solver's own parameters, like " + ("ants.beta=3" if racing else "beta=3"),
    )


def options_of(args: argparse.Namespace) -> dict[str, Any]:
    """The shared arguments that were given, as keywords for the Python API."""
    known = {option.name for kind in (Inputs, Search) for option in fields(kind)}
    known |= {*ROAD_OPTIONS, *_TABLES}
    options = {k: v for k, v in vars(args).items() if k in known and v is not None}
    if settings := getattr(args, "set", None):
        options["parameters"] = dict(map(_setting, settings))
    chosen: dict[str, dict[str, str | None]] = defaultdict(dict)
    for choice in getattr(args, "field", None) or ():
        target, equals, column = choice.partition("=")
        table, _, field = target.rpartition(".")
        table = table or ("points" if "points" in options else "customers")
        if not equals or table not in _TABLES or table not in options:
            raise InputError(
                f'--field "{choice}" names no table that was given. Write customers.demand=KG.'
            )
        chosen[table][field] = column or None
    for table, named in chosen.items():
        given = options[table]
        several = isinstance(given, list)
        options[table] = [Source(own, named) for own in given] if several else Source(given, named)
    return options


def _setting(written: str) -> tuple[str, float]:
    name, _, value = written.partition("=")
    try:
        return name, float(value)
    except ValueError:
        raise InputError(f'--set "{written}" needs a number. Write it like ants=20.') from None
