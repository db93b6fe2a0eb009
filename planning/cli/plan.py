"""`milkrun plan`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from ...errors import Cancelled
from ...monitor import Monitor
from .arguments import add_inputs, add_search, options_of
from .console import show

_RESTART = ("start", "max_moved", "lock_routes", "lost_routes")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("--out", required=True, metavar="PLAN.gpkg")
    add_inputs(parser)
    add_search(parser)
    again = parser.add_argument_group("planning again from an earlier plan")
    again.add_argument("--start", metavar="PLAN", help="a saved plan or an assignment table")
    again.add_argument(
        "--max-moved", type=int, metavar="N", help="most visits that may pass to another route"
    )
    again.add_argument(
        "--lock-routes",
        metavar="ROUTES",
        help="routes to leave as they are, like 2 or even:2,odd:5",
    )
    again.add_argument("--lost-routes", metavar="ROUTES", help="routes whose truck cannot run")


def run(args: argparse.Namespace, monitor: Monitor) -> None:
    """Plan, save and print the summary."""
    from ..api import plan

    again = {name: getattr(args, name) for name in _RESTART}
    conclude(plan(out=args.out, monitor=monitor, **again, **options_of(args)), args.out, monitor)


def conclude(plan: Any, out: str, monitor: Monitor) -> None:
    """Print a plan's summary. The best plan of a cancelled search is kept beside the output."""
    show(monitor, plan.summary())
    if plan.cancelled:
        spare = Path(out).with_stem(f"{Path(out).stem}-cancelled")
        plan.save(spare)
        raise Cancelled(f'Cancelled. "{out}" is unchanged; the best plan so far is in "{spare}".')
    monitor.say(f"Saved {out}")
