"""`milkrun matrix`."""

from __future__ import annotations

import argparse

from ...monitor import Monitor
from .arguments import add_reading, add_travel, options_of
from .console import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "--points",
        required=True,
        nargs="+",
        metavar="TABLE",
        help="the origins: one table, or several such as customers and depots",
    )
    parser.add_argument("--destinations", metavar="TABLE", help="default: the points themselves")
    parser.add_argument("--lines", choices=("straight", "paths"), help="draw them, in a GeoPackage")
    parser.add_argument("--out", required=True, metavar="MATRIX.csv", help="or a .gpkg")
    parser.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    add_reading(parser)
    add_travel(parser)


def run(args: argparse.Namespace, monitor: Monitor) -> None:
    """Write the matrix and say what it holds."""
    import numpy as np

    from ..od_matrix import find_matrix

    options = options_of(args)
    points, destinations = options.pop("points"), options.pop("destinations", None)
    found = find_matrix(points, destinations, args.lines, args.out, monitor, options)
    height, width = found.seconds.shape
    missing = np.isnan(found.seconds).sum()
    show(monitor, f"{height:,} x {width:,} pairs, {missing:,} with no way. Saved {args.out}")
