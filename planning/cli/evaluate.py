"""`milkrun evaluate`."""

from __future__ import annotations

import argparse

from ...monitor import Monitor
from .arguments import add_inputs, add_search, options_of
from .plan import conclude


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "--assignment",
        required=True,
        metavar="TABLE",
        help="day, route, seq, customer; or a saved plan, edited or not",
    )
    parser.add_argument(
        "--reorder", action="store_true", help="put each route's stops in their best order"
    )
    parser.add_argument(
        "--pick", metavar="NAME", help="one plan of a comparison or a front, like tabu or front-3"
    )
    parser.add_argument("--out", required=True, metavar="PLAN.gpkg")
    add_inputs(parser)
    add_search(parser)


def run(args: argparse.Namespace, monitor: Monitor) -> None:
    """Evaluate, save and print the summary."""
    from ..api import evaluate

    plan = evaluate(
        reorder=args.reorder, pick=args.pick, out=args.out, monitor=monitor, **options_of(args)
    )
    conclude(plan, args.out, monitor)
