"""`milkrun sheets`."""

from __future__ import annotations

import argparse

from ...monitor import Monitor
from .console import show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("plan", metavar="PLAN.gpkg", help="a saved plan")
    parser.add_argument("--out", required=True, metavar="FOLDER")


def run(args: argparse.Namespace, monitor: Monitor) -> None:
    """Write the sheets, and print the page to open first."""
    from ..sheets.folder import route_sheets

    show(monitor, str(route_sheets(args.plan, out=args.out, monitor=monitor)[0]))
