"""`milkrun network`."""

from __future__ import annotations

import argparse

from ...errors import InputError
from ...monitor import Monitor
from ..files import check_output
from ..options import ROAD_TABLES, paths_of
from .arguments import add_reading, add_roads, options_of
from .console import show

_DOWNLOAD = ("place", "extent", "around", "margin_m", "endpoint", "nominatim", "refresh")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("--out", metavar="NETWORK.gpkg", help="save the network, to edit or reuse")
    parser.add_argument("--check", metavar="FINDINGS.gpkg", help="save what is wrong with it")
    parser.add_argument(
        "--points", metavar="TABLE", help="with --check: find those far from a road"
    )
    group = parser.add_argument_group("download, in place of --roads")
    group.add_argument("--place", metavar="NAME")
    group.add_argument(
        "--extent", type=_extent, metavar="W,S,E,N", help="in degrees; write --extent=-8.7,41.1,..."
    )
    group.add_argument("--around", metavar="TABLE", help="the area round these points")
    group.add_argument("--margin-m", type=float, metavar="N", help="with --around (2000)")
    group.add_argument("--endpoint", metavar="URL", help="another Overpass server")
    group.add_argument("--nominatim", metavar="URL", help="another place-search server")
    group.add_argument("--refresh", action="store_true", default=None, help="ignore the cache")
    add_reading(parser)
    add_roads(parser)


def run(args: argparse.Namespace, monitor: Monitor) -> None:
    """Build or download the network; save it, check it, or both."""
    from ..road_api import check, download, network

    options = options_of(args)
    source, points = options.pop("roads", None), options.pop("points", None)
    asked = {name: getattr(args, name) for name in _DOWNLOAD if getattr(args, name) is not None}
    if (source is None) == (not asked):
        raise InputError("Roads: give --roads, or one of --place, --extent and --around.")
    if not (args.out or args.check) or (points and not args.check):
        raise InputError("Give --out for the network, or --check for its faults and any --points.")
    for out in filter(None, (args.out, args.check)):
        tables = (options.get(name) for name in ROAD_TABLES)
        check_output(out, paths_of(source, points, args.around, *tables), (".gpkg",))
    building = monitor.part(0, 0.6 if args.check else 1)
    if asked:
        built = download(**asked, out=args.out, monitor=building, **options)
    else:
        built = network(source, out=args.out, monitor=building, **options)
    lines = [f"{len(built.edges):,} edges, {len(built.rules):,} turn rules."]
    if args.check:
        rest = {name: value for name, value in options.items() if name not in ROAD_TABLES}
        findings = check(built, points, out=args.check, monitor=monitor.part(0.6, 1), **rest)
        lines += [f"{count:>7,}  {kind}" for kind, count in findings["kind"].value_counts().items()]
    show(monitor, "\n".join(lines))
    monitor.say(f"Saved {' and '.join(filter(None, (args.out, args.check)))}")


def _extent(written: str) -> tuple[float, ...]:
    try:
        west, south, east, north = map(float, written.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("write it like 14.3,35.8,14.6,36.0") from None
    return west, south, east, north
