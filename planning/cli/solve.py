"""`milkrun solve`."""

from __future__ import annotations

import argparse
import json

from ...monitor import Monitor
from ..instances.instance import ROUNDINGS
from ..instances.solving import OBJECTIVES, solve
from .arguments import add_search, options_of
from .console import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("instance", metavar="INSTANCE")
    parser.add_argument(
        "--round",
        choices=ROUNDINGS,
        default="exact",
        help="of each arc: none, down to one decimal, or to a whole number",
    )
    parser.add_argument("--first", type=int, metavar="N", help="keep the first N customers")
    parser.add_argument("--objective", choices=OBJECTIVES, help="default vehicles")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    add_search(parser)


def run(args: argparse.Namespace, monitor: Monitor) -> None:
    """Solve the file and print its routes."""
    found = solve(
        args.instance, round=args.round, first=args.first, monitor=monitor, **options_of(args)
    )
    lines = [
        f"Day {route['day']}, depot {route['depot']}: {' '.join(map(str, route['customers']))}"
        for route in found["routes"]
    ]
    verdict = "feasible" if found["feasible"] else "not everyone is served"
    lines.append(f"Cost {found['cost']}, {found['vehicles']} vehicles, {verdict}")
    show(monitor, json.dumps(found) if args.json else "\n".join(lines))
