"""`milkrun compare`."""

from __future__ import annotations

import argparse
from pathlib import Path

from ...errors import Cancelled
from ...monitor import Monitor
from ..options import RIVALS, SEEDS
from .arguments import add_inputs, add_search, options_of
from .console import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    usual = ",".join(RIVALS)
    parser.add_argument("--solvers", default=usual, metavar="A,B,C", help=f"or all ({usual})")
    parser.add_argument(
        "--seeds", type=int, default=SEEDS, metavar="N", help=f"runs of each solver ({SEEDS})"
    )
    parser.add_argument(
        "--assignment", "--today", metavar="TABLE", help="today's routes: day, route, seq, customer"
    )
    parser.add_argument("--out", required=True, metavar="REPORT.html")
    parser.add_argument(
        "--layers", metavar="FILE.gpkg", help="the table and the routes (REPORT.gpkg)"
    )
    add_inputs(parser)
    add_search(parser, racing=True)


def run(args: argparse.Namespace, monitor: Monitor) -> None:
    """Compare, save and print the table. What a cancel left finished is kept beside the output."""
    from ..compare.comparison import compare_solvers

    own = {name: getattr(args, name) for name in ("solvers", "seeds", "out", "layers")}
    comparison, out = compare_solvers(monitor=monitor, **own, **options_of(args)), Path(args.out)
    show(monitor, comparison.summary())
    if comparison.cancelled:
        spare = out.with_stem(f"{out.stem}-cancelled")
        comparison.save(spare)
        raise Cancelled(f'Cancelled. "{out}" is unchanged; what had finished is in "{spare}".')
    monitor.say(f"Saved {out} and {args.layers or out.with_suffix('.gpkg')}")
